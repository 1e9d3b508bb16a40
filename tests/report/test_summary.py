import csv
import html.parser
import io
import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.iolib.summary
from matplotlib.figure import Figure

import ineqtests as it
from ineqtests.report.cells import PValue, cell_text
from ineqtests.report.latex import escape
from tests.custom import PositiveSlope, slope_model


class Cells(html.parser.HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts += [text] if text.strip() else []


def named(outcome, regressor):
    model = slope_model()
    return PositiveSlope({outcome: model.endog}, {regressor: model.exog[:, 0]}).fit(rng=0)


def csv_cells(summary):
    return [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row if cell]


def test_all_formats_hold_the_same_cells_when_the_header_columns_differ_in_length():
    summary = slope_model().fit(rng=0).summary()
    assert isinstance(summary, statsmodels.iolib.summary.Summary)
    cells = csv_cells(summary)
    assert {"Statistic:", "Dropped (missing):", "asymptotic"} <= set(cells)
    assert Cells(summary.as_html()).texts == cells
    assert summary.as_text().replace("=", "").replace("--", "").split() == " ".join(cells).split()
    assert all(escape(cell) in summary.as_latex() for cell in cells)


def test_names_are_text_in_html_and_inert_in_csv():
    summary = named("<b>R&D, $", "=1+1").summary()
    page = Cells(summary.as_html())
    assert "b" not in page.tags
    assert {"<b>R&D, $", "H0: The correlation of <b>R&D, $ with =1+1 is not positive."} <= set(
        page.texts
    )
    assert {"<b>R&D, $", "'=1+1"} <= set(csv_cells(summary))
    assert not any(cell.startswith(("=", "+", "@")) for cell in csv_cells(summary))


def test_negative_numbers_stay_numbers_in_csv():
    results = slope_model(slope=-1).fit(rng=0)
    assert f"{results.statistic:.3f}" in csv_cells(results.summary())


def test_braces_in_names_and_sentences_are_left_alone():
    assert named("{exog}", "x_{1}").null_hypothesis.startswith(
        "The correlation of {exog} with x_{1} is"
    )


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (PValue(0.001, 0.001), "<=0.001"),
        (PValue(1 / 200, 1 / 200), "<=0.005"),
        (PValue(1e-4, 1e-4), "<=0.001"),
        (PValue(0.002, 0.001), "0.002"),
        (PValue(0.0), "<0.001"),
        (PValue(0.05, starred=True), "0.050**"),
        (1234567, "1,234,567"),
        (0.000123, "1.23e-04"),
        (-0.0, "0.000"),
        ((0.5, "(ranks)"), "0.500 (ranks)"),
    ],
)
def test_cells(cell, text):
    assert cell_text(cell, 3) == text


def test_digits_caption_label_and_extra_notes():
    results = slope_model().fit(rng=0)
    summary = results.summary(0.5)
    summary.add_extra_txt(["Source: 100% ours."])
    latex = summary.as_latex(r"Slope $\beta$", "tab:a_b", digits=5)
    for part in [
        r"\caption{Slope $\beta$}",
        r"\label{tab:a_b}",
        r"100\% ours",
        r"Rejected at 50\%",
    ]:
        assert part in latex
    assert f"{results.statistic:.5f}" in latex
    assert results._repr_html_() == results.summary().as_html()
    assert not re.search("0x[0-9a-f]{6}", repr(results) + repr(results.model))


def test_plots_print_names_literally_and_use_the_given_axes():
    results = named(r"cost $\bad{$", "x")
    ax = Figure().add_subplot()
    assert results.plot(ax=ax) is ax.figure
    ax.figure.savefig(io.BytesIO())
    assert ax.get_ylabel() == r"cost \$\bad{\$"
    with pytest.raises(ValueError, match="no process"):
        results.plot("process")
    with pytest.raises(ValueError, match="'data', 'process', 'null'"):
        results.plot("qq")


def test_compare_adjusts_and_stars():
    results = {slope: slope_model(slope=slope).fit("asymptotic") for slope in (0.1, 0.25, 2)}
    raw = np.array([each.pvalue for each in results.values()])
    table = it.compare(results, adjust="holm", stars=True)
    holm = np.maximum.accumulate(np.minimum(raw[::-1] * [3, 2, 1], 1))[::-1]
    np.testing.assert_allclose(table.to_frame()["adjusted_pvalue"], holm)
    assert list(table.to_frame().index) == [0.1, 0.25, 2]
    assert "<0.001***" in csv_cells(table)
    fdr = it.compare(list(results.values()), adjust="fdr").to_frame()
    np.testing.assert_allclose(fdr["adjusted_pvalue"], np.minimum.accumulate(raw * 3 / [3, 2, 1]))
    assert list(fdr.index) == ["(1)", "(2)", "(3)"]


def test_compare_refuses_bad_input():
    results = slope_model().fit("asymptotic")
    with pytest.raises(ValueError, match="one or more results"):
        it.compare([])
    with pytest.raises(TypeError, match="what fit"):
        it.compare([results.model])
    with pytest.raises(ValueError, match="'holm'"):
        it.compare([results], adjust="bonferoni")


def test_rows_of_different_methods_concatenate():
    model = slope_model()
    frame = pd.concat([model.fit(rng=7).to_frame(), model.fit("asymptotic").to_frame()])
    assert frame["seed"].tolist() == [7, pd.NA]


def test_maketables_reads_results():
    import maketables

    results = slope_model(slope=1).fit(rng=0)
    table = maketables.ETable([results], coef_fmt="b:.3f* \n [p:.3f]").make(type="tex")
    assert f"{results.statistic:.3f}***" in table
    assert "[0.001]" in table
    assert "bootstrap" in table
