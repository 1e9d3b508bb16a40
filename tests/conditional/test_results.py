import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ineqtests import ConditionalDominance
from tests.conditional.samples import study

RUN = {"n_resamples": 199, "rng": 0}


def fit(data, formula="y ~ arm", **keywords):
    return ConditionalDominance.from_formula(formula, data, **{"given": "x"} | keywords).fit(**RUN)


@pytest.fixture(scope="module")
def mixed():
    """The treatment helps below 0.7 and harms above, and nobody below 0.2 is treated."""
    data = study(2000, effect=lambda x: np.where(x < 0.7, 1.5, -1.5))
    return data[(data["x"] > 0.2) | (data["arm"] == "control")]


def test_each_direction_fails_where_it_should(mixed):
    results = fit(mixed, dominant="treated")
    assert results.null_hypothesis == (
        "treated dominates control in y at order 1 at every value of x."
    )
    assert results.location["x"] > 0.7
    assert list(results.pairs["pvalue"]) == [0.005, 0.005]
    regions = results.regions()
    harmed, helped = (regions[regions["dominant"] == arm] for arm in ("treated", "control"))
    assert helped["x from"].max() < 0.7 < harmed["x to"].min()
    assert (regions["x to"] - regions["x from"]).max() < 0.15
    assert helped["x from"].min() > 0.15
    assert (regions["difference"] > 0).all()
    assert (np.diff(regions.sort_values("x from")[["x from", "x to"]].values.ravel()) > 0).all()
    assert "cross: dominance is rejected both ways" in results.verdict
    assert f'control" fails for some x from {harmed["x from"].iloc[0]:.4g} to' in results.verdict


def test_untested_rows_are_counted(mixed):
    results = fit(mixed, dominant="treated")
    ((_, absent, low, high, rows),) = results.untested.values
    assert (absent, low) == ("treated", mixed["x"].min())
    assert 0.12 < high < mixed.query("arm == 'treated'")["x"].min()
    assert rows == np.sum(mixed["x"] <= high)
    text = " ".join(str(results.summary()).split())
    assert f"{rows} of {len(mixed):,} rows, in 1 region: x from" in text
    process = results.process
    assert process.loc[process["x to"] <= high, "process"].isna().all()


def test_a_group_that_a_covariate_decides_is_untested_although_present():
    data = study(400).assign(x=np.repeat([0, 1, 5], [150, 8, 242]))
    data.loc[:157, "arm"] = np.where(data.loc[:157, "x"], "treated", "control")
    data.loc[153:157, "x"] = 5
    assert fit(data).untested[["absent", "x to", "rows"]].values.tolist() == [[None, 1, 153]]


def test_a_sample_that_obeys_the_null_has_nothing_against_it():
    results = fit(study(effect=4), dominant="treated", order="mean")
    assert results.pvalue == 1
    assert results.untested.empty
    assert set(results.regions()["dominant"]) == {"control"}
    assert "favours treated over control" in results.verdict
    assert "y" not in results.location
    assert_allclose(results.regions()["difference"], -4, atol=1.5)


def test_without_a_dominant_group_both_directions_must_fall(mixed):
    one_way, both_ways = fit(study(effect=2)), fit(mixed)
    assert one_way.pvalue == one_way.pairs["pvalue"].max() > 0.5
    assert one_way.statistic == one_way.pairs["statistic"].min()
    assert both_ways.reject()
    assert both_ways.alternative_hypothesis.startswith("Neither of control and treated dominates")


def test_several_groups_are_compared_pair_by_pair():
    data = study(600)
    data["y"] += 1.5 * (data["three"] == "c")
    results = fit(data, "y ~ three", dominant="a", order="mean")
    pairs = results.pairs.set_index(["dominant", "dominated"])
    alone = fit(data[data["three"] != "b"], "y ~ three", dominant="a", order="mean")
    assert results.statistic == pairs.loc[("a", "c"), "statistic"] == pytest.approx(alone.statistic)
    assert results.pvalue == 2 * pairs.loc[("a", "c"), "pvalue"]
    assert "favours c over a and c over b" in results.verdict
    assert set(results.regions()["dominated"]) == {"c"}


def test_regions_are_empty_exactly_when_neither_direction_is_rejected():
    results = fit(study(effect=0.3), order="mean")
    least = results.pairs["pvalue"].min()
    assert len(results.regions(least)) > 0
    assert results.regions(least - 1e-9).empty
    assert list(results.regions(least - 1e-9)) == list(results.process)


def test_ordered_outcomes_keep_their_labels(mixed):
    scale = pd.qcut(mixed["y"], 3, labels=["low", "middle", "high"])
    assert set(fit(mixed.assign(y=scale)).regions()["y"]) <= {"low", "middle"}


def test_a_category_is_a_covariate():
    data = study(900)
    data["y"] -= 2 * ((data["three"] == "b") & (data["arm"] == "treated"))
    regions = fit(data, given="three", dominant="treated").regions()
    assert regions[["three[T.b] from", "three[T.b] to"]].values.tolist() == [[1, 1]]


@pytest.mark.parametrize("given", ["x", "z + k + x"])
def test_plots_show_the_gap_the_evidence_and_the_untested(mixed, given):
    results = fit(mixed, given=given, dominant="treated", order="mean")
    ax = results.plot().axes[0]
    x, gaps = ax.lines[0].get_data()
    assert ax.get_xlabel() == "x"
    assert np.nanmax(gaps[x > 0.8]) < -0.5 < 0.5 < np.nanmin(gaps[(x > 0.3) & (x < 0.5)])
    assert len(ax.patches) == (given == "x")

    rejected = results.plot("process").axes[0].collections[-1].get_segments()
    assert max(segment[0, 1] for segment in rejected) == results.statistic

    dots = {
        each.get_label(): each.get_offsets() for each in results.plot("regions").axes[0].collections
    }
    assert sum(map(len, dots.values())) == len(mixed)
    assert len(dots["Untested: no overlap"]) == results.untested["rows"].sum()
    assert len(dots['"treated dominates control" fails']) > 200


def test_the_map_of_an_order_is_red_where_the_claim_fails(mixed):
    mesh = fit(mixed, dominant="treated").plot().axes[0].collections[0].get_array()
    assert mesh[:, -1].max() > 0.3
    assert mesh[:, 6].min() < -0.3
