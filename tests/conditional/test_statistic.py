import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ineqtests import ConditionalDominance
from tests.conditional.samples import study
from tests.reference import conditional as reference

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
DATA = study()
RUN = {"n_resamples": 39, "rng": 0}


def build(data=DATA, **keywords):
    keywords = {"given": "x", "dominant": "treated"} | keywords
    return ConditionalDominance.from_formula("y ~ arm", data, **keywords)


@pytest.mark.parametrize(("order", "expected"), [(1, 12.5271), ("mean", 6.3625)])
def test_visits_to_the_doctor(order, expected):
    rows = sm.datasets.randhie.load_pandas().data
    keywords = {"given": "disea", "dominant": 1, "order": order}
    model = ConditionalDominance.from_formula("mdvis ~ idp", rows, **keywords)
    assert model.observed_statistic() == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(
    ("columns", "order", "keywords"),
    [
        (["x"], 1, {}),
        (["k"], 3, {}),
        (["x", "z"], "mean", {}),
        (["x", "z"], "mean", {"skew_correction": False}),
        (["k", "x", "z"], "mean", {"weights": "w"}),
        (["x"], 1, {"weights": "w", "clusters": "psu"}),
        (["psu"], 2, {"clusters": "psu", "strata": "area"}),
        (["z", "x"], "mean", {"clusters": "psu"}),
    ],
)
@pytest.mark.parametrize("dominant", ["treated", "control"])
def test_agrees_with_the_literal_formula(columns, order, keywords, dominant):
    data = DATA.assign(arm=DATA["arm"].mask(DATA["x"] < 0.15, "control"))
    model = build(data, given=columns, order=order, dominant=dominant, **keywords)
    w, units = (
        data[keywords[k]].values if k in keywords else None for k in ("weights", "clusters")
    )
    sides = data["y"].values, data["arm"].values == dominant, data[columns].to_numpy(float)
    skew = keywords.get("skew_correction", True)
    found = list(reference.contrasts(*sides, order, w, units, skew))
    expected = sorted(score - penalty for _, score, penalty, _ in found)
    results = model.fit(**RUN)
    assert_allclose(np.sort(results.process["process"].dropna()), expected, atol=1e-6)
    assert results.statistic == pytest.approx(expected[-1])

    coins = np.random.default_rng(1).integers(2, size=(5, len(found[0][3])), dtype=np.int8)
    draws = model.draw_statistics(np.random.default_rng(1), 5)
    assert_allclose(draws, reference.draws(found, len(data), 2 * coins - 1), atol=1e-4)


@pytest.mark.parametrize(
    ("order", "curve"),
    [
        ("mean", lambda y, v: y),
        (1, lambda y, v: 1.0 * (y <= v)),
        (3, lambda y, v: np.maximum(v - y, 0) ** 2 / 2),
    ],
)
def test_a_difference_is_a_regression_coefficient_in_the_datas_units(order, curve):
    data = study(4000, effect=0.5).assign(old=lambda frame: frame["x"] > 0.5)
    process = build(data, given="old", order=order).fit(**RUN).process
    whole = process[process["rows"] == 4000]
    row = whole.iloc[len(whole) // 2]
    exog = np.column_stack([data["arm"] == "treated", data["old"], np.ones(4000)])
    fit = sm.OLS(curve(data["y"].values, row.get("y")), exog).fit()
    assert row["difference"] == pytest.approx(fit.params[0], rel=1e-3)
    # The floor lifts the robust standard error to about the classical one.
    assert row["std_error"] == pytest.approx(max(fit.HC1_se[0], fit.bse[0]), rel=0.05)


@settings(max_examples=8)
@given(st.floats(1e-6, 1e6), st.floats(-100, 100), st.sampled_from([1, 2, "mean"]))
def test_units_do_not_matter(scale, shift, order):
    moved = DATA.assign(
        **{name: scale * (DATA[name] + shift) for name in "yxz"}, w=scale * DATA["w"]
    )
    before, after = (
        build(data, given="x + z", weights="w", order=order).fit(**RUN) for data in (DATA, moved)
    )
    assert after.statistic == pytest.approx(before.statistic, abs=1e-6)
    assert after.pvalue == before.pvalue


def test_order_one_needs_only_the_ranks_of_the_outcome():
    ranked = build(DATA.assign(y=DATA["y"].rank()))
    assert ranked.observed_statistic() == build().observed_statistic()


def test_a_plane_in_the_covariates_leaves_the_means_alone():
    tilted = DATA.assign(y=DATA["y"] + 50 * DATA["x"] - 7 * DATA["z"])
    before, after = (build(data, given="x + z", order="mean") for data in (DATA, tilted))
    assert after.observed_statistic() == pytest.approx(before.observed_statistic())


def test_weights_that_are_equal_within_groups_change_nothing():
    weights = np.where(DATA["arm"] == "treated", 0.3, 7.1)
    assert build(weights=weights).observed_statistic() == build().observed_statistic()


def test_rows_of_weight_zero_are_as_if_absent():
    is_used = DATA.index % 5 > 0
    whole, part = build(weights=DATA["w"] * is_used), build(DATA[is_used], weights="w")
    assert whole.observed_statistic() == pytest.approx(part.observed_statistic())


def test_a_series_is_cut_into_blocks_that_act_as_clusters():
    series = build(time_series=True, block_length=3).fit(**RUN)
    assert series.pvalue == build(clusters=DATA.index // 6).fit(**RUN).pvalue
    assert series.statistic != build().observed_statistic()
