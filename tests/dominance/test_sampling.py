import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ineqtests as it
from tests.dominance.samples import DESIGNS, autoregression, pair, quick, survey, under_design

CLASSES = [it.StochasticDominance, it.NonDominance, it.LorenzDominance]
every_class = pytest.mark.parametrize("cls", CLASSES)


def outcome(results):
    return results.statistic, results.pvalue


@every_class
@pytest.mark.parametrize("design", DESIGNS)
def test_units_of_the_outcome_change_no_pvalue(design, cls):
    data = survey()
    keywords = {} if cls is it.LorenzDominance else {"order": 2}
    scaled = data.assign(y=1000 * data["y"], z=1000 * data["z"])
    first, second = (quick(under_design(design, cls, d, **keywords)) for d in (data, scaled))
    assert_allclose(first.pairs["pvalue"], second.pairs["pvalue"], rtol=1e-8)


@every_class
def test_scale_of_the_weights_changes_nothing(cls):
    data = survey()
    scaled = data.assign(w=data["w"] * np.where(data["g"] == "north", 1000, 3))
    first, second = (quick(under_design("survey", cls, frame)) for frame in (data, scaled))
    assert outcome(first) == pytest.approx(outcome(second), rel=1e-9)


@every_class
def test_integer_weights_are_repeated_rows(cls):
    data = survey().assign(w=np.arange(240) % 4)
    keywords = {"domain": (0.6, 1.5)} if cls is it.NonDominance else {}
    weighted = under_design("weights", cls, data, **keywords)
    repeated = under_design("independent", cls, data.loc[data.index.repeat(data["w"])], **keywords)
    first, second = (quick(model).process for model in (weighted, repeated))
    expected = np.interp(first.iloc[:, 0], second.iloc[:, 0], second["difference"])
    assert_allclose(first["difference"], expected, atol=1e-12)


@every_class
def test_copying_rows_within_their_clusters_adds_no_evidence(cls):
    data = survey()
    copied = data.loc[data.index.repeat(10)]
    first, second = (quick(under_design("survey", cls, frame)) for frame in (data, copied))
    assert second.pvalue == pytest.approx(first.pvalue, abs=0.04)


def test_equal_weights_leave_the_statistic_alone():
    data = survey().assign(w=7.0)
    weighted, plain = (quick(under_design(name, data=data)) for name in ("weights", "independent"))
    assert weighted.statistic == pytest.approx(plain.statistic)


@every_class
def test_gaps_in_different_columns_with_a_repeated_index(cls):
    data = survey().set_axis(np.arange(240) // 2)
    holed = data.copy()
    holed.iloc[3, 0] = holed.iloc[8, holed.columns.get_loc("w")] = np.nan
    dropped, deleted = (quick(under_design("survey", cls, d)) for d in (holed, holed.dropna()))
    assert (outcome(dropped), dropped.n_dropped) == (outcome(deleted), 2)


def test_row_inputs_of_separate_samples():
    groups = dict(iter(survey().groupby("g")))
    columns = {"weights": "w", "clusters": "psu", "strata": "stratum", "controls": "x"}
    rows = {role: {k: g[name] for k, g in groups.items()} for role, name in columns.items()}
    samples = {label: group["y"] for label, group in groups.items()}
    direct = it.StochasticDominance.from_samples(samples, dominant="north", **rows)
    formula = under_design("survey", controls="x")
    pd.testing.assert_frame_equal(quick(direct).to_frame(), quick(formula).to_frame())


@every_class
def test_the_summary_describes_the_design(cls):
    results = quick(under_design("shared clusters", cls))
    text = " ".join(str(results.summary()).split())
    for cell in ("Strata: 1", "Clusters: 48", "Shared clusters: 48", "Effective size"):
        assert cell in text
    assert all(40 < size <= 80.001 for size in results.settings["effective_sizes"].values())


def test_cluster_codes_count_within_their_stratum():
    data = survey()
    results = quick(under_design("survey", data=data.assign(psu=data["psu"] % 8)))
    assert outcome(results) == outcome(quick(under_design("survey")))
    assert [results.settings[key] for key in ("n_strata", "n_clusters", "n_shared")] == [6, 48, 0]


@every_class
def test_four_clusters_are_too_few(cls):
    model = under_design("independent", cls, clusters=np.arange(240) // 60)
    with pytest.warns(it.SizeWarning, match="too few clusters"):
        quick(model)


@every_class
def test_a_stratum_left_with_one_cluster(cls):
    data = survey()
    data.loc[data["psu"].between(9, 15), "y"] = np.nan
    with pytest.raises(it.DataError, match=r"'stratum' = 1 has only one.*lone_clusters='merge'"):
        under_design("survey", cls, data)
    settings = quick(under_design("survey", cls, data, lone_clusters="merge")).settings
    assert (settings["n_strata"], settings["n_clusters"]) == (5, 41)


def test_lone_strata_are_merged_within_each_group():
    merged = under_design("survey", strata="psu", lone_clusters="merge")
    assert outcome(quick(merged)) == outcome(quick(under_design("survey", strata=None)))


@pytest.mark.parametrize("order", [1, 2])
def test_weights_that_grow_with_a_long_tail_are_warned_of(order):
    a, b = np.random.default_rng(0).lognormal(size=(2, 200))
    with pytest.warns(it.SizeWarning, match="In 'a' the weights grow"):
        quick(pair(a, b, order=order, weights={"a": a**0.5, "b": np.ones(200)}))


def test_dependence_lowers_the_effective_size_and_pairs_share_blocks():
    rng = np.random.default_rng(0)
    a, b = autoregression(rng, 1000, 0.8), rng.normal(size=1000)
    apart = quick(pair(a, b, time_series=True)).settings
    assert apart["block_length"][0] > 10 > apart["block_length"][1]
    assert apart["effective_sizes"]["a"] < 300 < apart["effective_sizes"]["b"]
    paired = quick(pair(a, b, time_series=True, paired=True)).settings
    assert paired["block_length"] == apart["block_length"][:1]
    assert quick(pair(a, b, time_series=True, block_length=7)).settings["block_length"] == (7, 7)


@pytest.mark.parametrize("cls", [it.StochasticDominance, it.NonDominance])
def test_a_series_too_short_for_its_persistence_is_warned_of(cls):
    rng = np.random.default_rng(0)
    with pytest.warns(it.SizeWarning, match="series of 'b' is worth only"):
        quick(pair(rng.normal(size=200), autoregression(rng, 200, 0.9), cls, time_series=True))


def test_series_may_be_interleaved():
    data = survey()
    interleaved = data.iloc[np.argsort(np.arange(240) % 120, kind="stable")]
    first, second = (quick(under_design("series", data=frame)) for frame in (data, interleaved))
    assert outcome(first) == pytest.approx(outcome(second))


@pytest.mark.parametrize("cls", [it.StochasticDominance, it.LorenzDominance])
@pytest.mark.parametrize("design", ["paired", "series", "paired series"])
def test_subsampling_finds_a_clear_violation(design, cls):
    data = survey(n=600)
    data["z"] = np.sqrt(data["y"]) + 1
    data["y"] = (
        np.where(data["g"] == "south", data["z"], data["y"]) if design == "series" else data["y"]
    )
    with pytest.warns(it.SizeWarning, match="Subsampling"):
        assert quick(under_design(design, cls, data), scheme="subsampling").reject()


@every_class
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"weights": "I(-w)"}, "non-negative"),
        ({"weights": "I(0 * w)"}, "all zero"),
        ({"weights": "I(1.0 * (g == 'north'))"}, "positive weight, but 'south' in 'g' has 0"),
        ({"clusters": "g"}, "All of 'north' lies in one cluster"),
        ({"lone_clusters": "merge"}, "no strata"),
        ({"time_series": True, "weights": "w"}, "cannot be combined"),
        ({"time_series": "yes"}, "True or False"),
        ({"block_length": 5}, "only with time_series=True"),
        ({"time_series": True, "block_length": 0.5}, "at least 1"),
        ({"time_series": True, "block_length": 500}, "exceeds the 120 rows"),
        ({"time_series": True, "subset": range(125)}, "at least 20 rows, but 'south' has 5"),
    ],
)
def test_a_bad_design_names_its_cause(cls, keywords, message):
    with pytest.raises(ValueError, match=message):
        under_design("independent", cls, **keywords)
