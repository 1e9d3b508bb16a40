"""Tables and plots that go into a paper as they are."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from ineqtests.report.cells import column_texts

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(
    {"g": np.arange(300) % 2, "state": np.arange(300) // 30, "x": RNG.normal(size=300)}
)
DATA["y"] = RNG.normal(DATA["g"])


def dominance(formula="y ~ g", data=DATA, **keywords):
    return it.StochasticDominance.from_formula(formula, data, **keywords).fit(
        n_resamples=199, rng=0
    )


def words(summary):
    return " ".join(str(summary).split())


def test_labels_rename_groups_and_leave_the_english_alone():
    data = DATA.assign(g=np.where(DATA["g"], "a", "order"))
    labels = {"a": "Union", "order": "Others", "y": "Log wage"}
    results = dominance(data=data, dominant="a", controls="x")
    text = words(results.summary(labels=labels))
    assert "H0: Union dominates Others in the residuals of Log wage on x" in text
    assert "at order 1" in text
    assert "a linear function" in text
    axes = results.plot(labels=labels).axes[0]
    assert [t.get_text() for t in axes.get_legend().get_texts()] == ["Union", "Others"]
    assert axes.get_xlabel() == "adjusted Log wage"
    with pytest.raises(TypeError, match="labels must map"):
        results.summary(labels=["Union"])


def test_codes_keep_their_variable_unless_they_have_labels():
    results = dominance(data=DATA.assign(g=np.where(DATA["g"], "yes", "no")), dominant="yes")
    assert results.null_hypothesis.startswith("g=yes dominates g=no")
    assert results.relabel({"g": "union"}).null_hypothesis.startswith("union=yes dominates")
    coded = dominance(dominant=1).relabel({1: "Treated", "g=0": "Control"})
    assert coded.null_hypothesis.startswith("Treated dominates Control")


def test_without_notes_the_hypothesis_and_the_warnings_stay():
    with pytest.warns(it.SizeWarning):
        results = dominance(dominant=0, clusters="state", data=DATA[:90])
    notes = results.summary(notes=False).extra_txt.splitlines()
    assert [note.split()[0] for note in notes] == ["H0:", notes[1].split()[0], "Warning:", "*"]
    assert "at 5%" in notes[1]


def test_compare_shows_both_directions():
    results = dominance(dominant=1)
    table = it.compare({"wages": results}, both_directions=True, labels={1: "men", 0: "women"})
    assert "wages women dominates men 300" in words(table)
    assert list(table.to_frame()["pvalue"]) == list(results.pairs["pvalue"])


def test_fixed_effects_are_counted():
    assert "bs(x, df=4) (4 columns)" in words(dominance(controls="bs(x, df=4)").summary())
    assert "C(state) (9 dummies)" in words(dominance(controls="x + C(state)").summary())
    errors = it.GoodnessOfFit.from_formula("y ~ x + C(state)", DATA).fit()
    assert "C(state) (9 dummies)" in words(errors.summary())
    assert "[T." not in words(errors.summary())


@pytest.mark.parametrize(
    ("cells", "texts"),
    [
        ([3.29e-16, -2.5], ["0.000", "-2.500"]),
        ([0.00411, 0.207], ["0.0041", "0.2070"]),
        ([2e-9, 5.0], ["2.00e-09", "5.00e+00"]),
    ],
)
def test_a_column_has_one_format(cells, texts):
    assert column_texts(cells, 3) == texts


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
def test_many_groups_become_panels():
    figure = dominance("y ~ state").plot()
    assert [axes.get_title() for axes in figure.axes[1:]] == [f"state={k}" for k in range(10)]


def test_a_long_tail_does_not_squash_the_quantiles():
    y = np.append(DATA["y"][1:], 500)
    assert it.StochasticMonotonicity(y, DATA["x"]).fit("refined").plot().axes[0].get_ylim()[1] < 10


def test_a_dated_series_has_dates_on_its_axis():
    rates = it.datasets.load_macrodata()["tbilrate"]
    rates.index = pd.period_range("1959Q1", periods=len(rates), freq="Q")
    (line,) = it.CIRGoodnessOfFit(rates, dt=0.25).fit().plot().axes[0].lines
    assert line.get_xdata()[-1] == np.datetime64("2009-07-01")
