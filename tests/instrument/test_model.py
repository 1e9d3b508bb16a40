"""What InstrumentValidity accepts, says and draws."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from tests.instrument.samples import build, experiment, fit

DATA = experiment(direct=1.5)


def words(results):
    return " ".join(str(results.summary()).split())


def test_the_location_and_the_summary_give_the_largest_violation():
    results = fit(DATA, by="cell")
    row = results.process.nlargest(1, "ratio").iloc[0]
    where = {"cell": row.cell, "z from": 0, "z to": 1, "t": row.treatment}
    where |= {"y from": row.start, "y to": row.stop}
    assert (results.location, results.statistic) == (where, row.ratio)
    assert f"where cell = {row.cell}, the share with t = {row.treatment} and y" in words(results)
    assert f"by {row.violation:.3f}" in words(results)


def test_categories_give_the_order_and_come_back_as_labels():
    data = experiment(values=3, doses=3, direct=1.5)
    grades, sizes = ["poor", "fair", "good"], ["none", "small", "large"]
    named = data.assign(y=pd.qcut(data.y, 3, grades), z=pd.cut(data.z, 3, labels=sizes))
    named["t"] = pd.cut(data.t, 3, labels=sizes)
    results = fit(named)
    assert results.statistic == fit(data.assign(y=named.y.cat.codes)).statistic
    assert results.location["y from"] in grades
    assert set(results.process.start) == set(grades)
    ticks = results.plot(ax=Figure().add_subplot()).axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == grades


def test_frequencies_stand_for_rows():
    rows = DATA[["y", "t", "z"]].round()
    table = rows.value_counts().reset_index(name="count")
    counted, expanded = fit(table, frequencies="count"), fit(rows)
    assert counted.statistic == pytest.approx(expanded.statistic)
    assert (counted.pvalue, counted.nobs) == (expanded.pvalue, expanded.nobs)


def test_small_comparisons_are_skipped_and_reported():
    data = DATA.assign(cell=np.where(DATA.index < 15, 2, DATA.cell))
    results = fit(data, by="cell")
    assert (results.settings["n_comparisons"], results.settings["n_skipped"]) == (2, 1)
    assert "1 comparison is skipped" in words(results)
    assert "leaves 225 rows" in words(results)


def test_a_cell_without_one_of_the_values_does_not_compare_across_it():
    data = experiment(n=400, values=3).query("cell == 0 or z != 1")
    assert set(fit(data, by="cell").process.cell) == {0}


def test_a_propensity_removes_a_confounder_that_otherwise_rejects():
    data = experiment(n=2000, compliance=0)
    data["z"] = np.random.default_rng(1).logistic(size=2000) < data.x
    data["y"] += data.x
    assert fit(data).reject()
    results = fit(data, propensity="x")
    assert not results.reject()
    assert "The worst imbalance is in x" in words(results)
    assert "hirano2003" in results.bibtex()


def test_the_data_plot_shows_each_groups_shares_and_shades_where_they_cross():
    ax = Figure().add_subplot()
    fit(DATA).plot(ax=ax)
    low_0, low_1, low_crossing, high_0, high_1, _ = (each.get_data() for each in ax.patches)
    treated = DATA.groupby("z").t.mean()
    assert [high_0.values.sum(), high_1.values.sum()] == pytest.approx(list(treated))
    assert [low_0.values.sum(), low_1.values.sum()] == pytest.approx(list(treated - 1))
    excess = (low_0.values - low_1.values).clip(0)
    assert low_crossing.baseline - low_crossing.values == pytest.approx(excess)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda d: d.assign(y=d.y > 1),
        lambda d: d.assign(y=np.round(9 * d.y)),
        lambda d: d.assign(y=np.exp(3 * d.y) * (d.y > 1)),
        lambda d: d.assign(t=d.t * d.cell, y=d.y + 3 * d.z * (1 - d.cell)),
    ],
    ids=["binary", "integers", "zeros and a long tail", "nobody treated in the deciding cell"],
)
def test_the_process_plot_peaks_at_the_statistic(spoil):
    results, ax = fit(spoil(DATA), by="cell"), Figure().add_subplot()
    results.plot("process", ax=ax)
    heights = np.concatenate([line.get_ydata() for line in ax.lines[:2]])
    assert heights.max() == results.statistic
    assert results.plot(ax=Figure().add_subplot()).axes[0].has_data()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"instrument": None}, "needs a treatment and an instrument"),
        ({"formula": "y ~ 1"}, "needs a treatment and an instrument"),
        ({"formula": "y ~ I(0 * t)"}, "is constant"),
        ({"formula": "I(0 * y) ~ t"}, "is constant"),
        ({"instrument": "I(0 * z)"}, "is constant"),
        ({"trim": 0}, "trim must be"),
    ],
)
def test_unusable_input_is_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        build(DATA, **keywords)
