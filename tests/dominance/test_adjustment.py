import pickle

import numpy as np
import patsy
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from ineqtests.base.errors import DataError, SizeWarning
from ineqtests.dominance.adjustment import LEVEL_NOTES, MODELS, Regression, adjust
from ineqtests.dominance.regression import Spline
from tests.dominance.samples import quick, survey, under_design
from tests.reference.dominance_analytic import linear_residuals

NAMES = ["age", "income"]


def make_groups(seed=0, sizes=(40, 60), weighted=False, mean=lambda x: x @ [1.0, -2.0]):
    rng = np.random.default_rng(seed)
    groups = []
    for number, n in enumerate(sizes):
        exog = rng.normal(1 + 0.2 * number, 1, (n, 2))
        weights = rng.uniform(0.5, 3, n) if weighted else np.ones(n)
        groups.append(Regression("abc"[number], mean(exog) + rng.normal(size=n), exog, weights))
    return groups


def draw_counts(groups, size, seed=1):
    rng = np.random.default_rng(seed)
    return [rng.multinomial(len(g.endog), [1 / len(g.endog)] * len(g.endog), size) for g in groups]


def slopes_removed(endog, exog):
    return endog - exog @ np.linalg.lstsq(sm.add_constant(exog), endog)[0][1:]


def weighted_residuals(endog, exog, weights):
    return sm.WLS(endog, sm.add_constant(exog), weights).fit().resid


@pytest.mark.parametrize("levels", LEVEL_NOTES)
@pytest.mark.parametrize("weighted", [False, True])
def test_linear_fit_and_refit_match_statsmodels(levels, weighted):
    groups = make_groups(sizes=(40, 60, 30), weighted=weighted)
    adjustment = adjust("linear", levels, groups, NAMES)
    literal = linear_residuals([(g.endog, g.exog, g.weights) for g in groups], levels)
    np.testing.assert_allclose(np.hstack(adjustment.residuals), np.hstack(literal), atol=1e-10)

    weights = [c * g.weights for c, g in zip(draw_counts(groups, 3), groups, strict=True)]
    for draw, refitted in enumerate(np.hstack(adjustment.refit(weights))):
        resample = [(g.endog, g.exog, w[draw]) for g, w in zip(groups, weights, strict=True)]
        error = refitted - np.hstack(linear_residuals(resample, levels))
        if levels == "mean":
            # A shift common to all groups is left out, and so is a product of two small errors.
            assert np.ptp(error) < 0.1
        else:
            np.testing.assert_allclose(error, 0, atol=1e-7)


def test_refit_carries_the_uncertainty_of_the_average_controls():
    rng = np.random.default_rng(2)
    exogs = rng.normal(size=(2, 400, 1))
    groups = [
        Regression(slope, slope * x[:, 0] + 0.1 * rng.normal(size=400), x, np.ones(400))
        for slope, x in zip([0, 3], exogs, strict=True)
    ]
    adjustment = adjust("linear", "mean", groups, ["x"])
    counts = draw_counts(groups, 500)
    a, b = (np.average(u, 1, w) for u, w in zip(adjustment.refit(counts), counts, strict=True))
    assert np.var(a - b) == pytest.approx(9 / 800, rel=0.2)
    assert adjustment.estimation_effect(0, 1).shift_variance == pytest.approx(9 / 800, rel=0.2)


def test_partially_linear_fit_and_refit_match_patsys_natural_spline():
    groups = make_groups(weighted=True, mean=lambda x: x[:, 0] + np.sin(2 * x[:, 1]))
    adjustment = adjust("partially-linear", "removed", groups, NAMES)
    weights = [c * g.weights for c, g in zip(draw_counts(groups, 1), groups, strict=True)]
    _, endog, exog, base = groups[1]
    low, *inner, high = Spline(exog[:, 1]).knots
    basis = patsy.cr(exog[:, 1], knots=inner, lower_bound=low, upper_bound=high)
    design = np.column_stack([basis, exog[:, 0]])
    for ours, w in [(adjustment.residuals[1], base), (adjustment.refit(weights)[1][0], weights[1])]:
        np.testing.assert_allclose(ours, sm.WLS(endog, design, w.ravel()).fit().resid, atol=1e-6)


@pytest.mark.parametrize(
    ("model", "mean"),
    [
        ("partially-linear", lambda x: 2 * x[:, 0] + 3 * np.sin(1.5 * x[:, 1])),
        ("single-index", lambda x: 4 * np.tanh(x @ [1.0, -1.0])),
        ("single-index", lambda x: (x @ [1.0, -1.0]) ** 2),
    ],
)
def test_curved_models_recover_the_errors_and_the_gap_in_levels(model, mean):
    a, b = make_groups(sizes=(3000, 3000), mean=mean)
    residuals = adjust(model, None, [a._replace(endog=a.endog + 1), b], NAMES).residuals
    assert np.std(residuals[1] - (b.endog - mean(b.exog))) < 0.15
    assert residuals[0].mean() - residuals[1].mean() == pytest.approx(1, abs=0.1)


def test_single_index_refit_is_close_to_a_fit_from_scratch():
    groups = make_groups(sizes=(2000, 2000), mean=lambda x: 4 * np.tanh(x @ [1.0, -1.0]))
    adjustment = adjust("single-index", "removed", groups, NAMES)
    weights = np.random.default_rng(3).exponential(size=(2, 1, 2000))
    reweighted = [g._replace(weights=w[0]) for g, w in zip(groups, weights, strict=True)]
    scratch = adjust("single-index", "removed", reweighted, NAMES).residuals[0]
    error = adjustment.refit(weights)[0][0] - scratch
    assert np.std(error) < 0.25 * np.std(adjustment.residuals[0] - scratch)


@pytest.mark.parametrize("model", MODELS)
@settings(max_examples=5, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), factor=st.floats(1e-3, 1e3), offset=st.floats(-1e5, 1e5))
def test_units_of_outcome_controls_and_weights_do_not_matter(model, seed, factor, offset):
    groups = make_groups(seed, weighted=True)
    changed = [
        Regression(g.label, factor * g.endog + offset, g.exog * [1e3, 1e-2] + offset, g.weights * k)
        for k, g in zip([factor, 7], groups, strict=True)
    ]
    before, after = (np.hstack(adjust(model, None, g, NAMES).residuals) for g in (groups, changed))
    np.testing.assert_allclose((after - offset) / factor, before, atol=1e-4)


@pytest.mark.parametrize("model", [*MODELS, weighted_residuals])
def test_original_weights_give_the_original_residuals_after_pickling(model):
    groups = make_groups(weighted=True)
    adjustment = adjust(model, None, groups, NAMES)
    if not callable(model):
        adjustment = pickle.loads(pickle.dumps(adjustment))
    refitted = adjustment.refit([g.weights[None] for g in groups])
    np.testing.assert_allclose(np.hstack(refitted)[0], np.hstack(adjustment.residuals), atol=1e-9)


@pytest.mark.parametrize(
    ("function", "levels"), [(slopes_removed, "intercept"), (weighted_residuals, "removed")]
)
def test_a_function_is_refitted_like_the_model_it_imitates(function, levels):
    groups = make_groups()
    custom, linear = adjust(function, None, groups, NAMES), adjust("linear", levels, groups, NAMES)
    counts = draw_counts(groups, 4)
    used = np.hstack(counts) > 0
    pairs, wild = (
        [np.hstack(each.refit(counts))[used] for each in (custom, linear)],
        [
            np.hstack(each.redraw(True, False, np.random.default_rng(0), 4))
            for each in (custom, linear)
        ],
    )
    np.testing.assert_allclose(*pairs, atol=1e-7)
    np.testing.assert_allclose(*wild, atol=1e-9)
    assert ("levels were removed" in custom.describe()) == (levels == "removed")


def test_wild_multipliers_keep_three_moments_and_are_shared_by_pairs():
    group = make_groups(sizes=(4000,))[0]
    group = group._replace(endog=np.random.default_rng(4).exponential(size=4000))
    adjustment = adjust("linear", "removed", [group, group], NAMES)
    a, b = adjustment.redraw(is_wild=True, is_paired=True, rng=np.random.default_rng(0), size=200)
    np.testing.assert_array_equal(a, b)
    for power in (2, 3):
        assert np.mean(a**power) == pytest.approx(np.mean(adjustment.residuals[0] ** power), 0.05)


def test_resample_that_misses_a_category_survives_and_one_that_misses_a_group_fails():
    groups = make_groups()
    for group in groups:
        group.exog[:, 0] = np.arange(len(group.endog)) < 2
    weights = [np.ones((2, len(group.endog))) for group in groups]
    weights[0][0, :2] = weights[0][1] = 0
    refitted = np.hstack(adjust("linear", None, groups, NAMES).refit(weights))
    assert np.abs(refitted[0]).max() < 10
    assert np.isnan(refitted[1]).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("levels", ["mean", "removed"])
def test_description_names_the_controls_and_the_fate_of_the_levels(model, levels):
    sentence = adjust(model, levels, make_groups(), NAMES).describe()
    assert all(name in sentence for name in NAMES)
    assert ("levels were kept" in sentence) == (levels == "mean")


@pytest.mark.parametrize("model", ["linear", "partially-linear"])
def test_a_fit_carried_far_beyond_its_data_draws_a_caution(model):
    data, smooth = survey(), {"controls": "x", "adjustment": model}
    data["y"] = np.log(data["y"])  # which the control only shifts
    assert quick(under_design("independent", data=data, **smooth)).cautions == []
    data["x"] += 3 * (data["g"] == "south")
    with pytest.warns(SizeWarning, match="outside its range of 'x'"):
        quick(under_design("independent", data=data, **smooth))


@pytest.mark.parametrize(
    ("model", "levels", "message"),
    [
        ("liner", None, "must be one of .*'linear'"),
        ("linear", "keep", "must be one of .*'mean'"),
        ("single-index", "intercept", "no intercept"),
        (slopes_removed, "mean", "does not apply"),
        (lambda y, x: y[:, None], None, "one residual for each row"),
        (lambda y, x: y * np.nan, None, "40 missing or infinite residuals for group a"),
    ],
)
def test_bad_arguments_are_named(model, levels, message):
    with pytest.raises(ValueError, match=message):
        adjust(model, levels, make_groups(), NAMES)


def test_a_function_must_take_the_weights_that_a_design_needs():
    with pytest.raises(ValueError, match="must accept the weights"):
        adjust(slopes_removed, None, make_groups(weighted=True), NAMES)
    groups = make_groups()
    adjustment = adjust(slopes_removed, None, groups, NAMES)
    with pytest.raises(ValueError, match="must accept the weights"):
        adjustment.refit([1.1 * counts for counts in draw_counts(groups, 1)])


@pytest.mark.parametrize(
    ("model", "spoil", "message"),
    [
        ("linear", lambda y, x: (y[:4], x[:4]), "Group a has 4 rows"),
        ("linear", lambda y, x: (x @ [2.0, 1.0], x), "outcome of group a exactly"),
        ("single-index", lambda y, x: (0 * y + 0.1, x), "outcome of group a exactly"),
        ("linear", lambda y, x: (y, x * [0, 1]), "within it, age is constant"),
        ("partially-linear", lambda y, x: (y, 1.0 * (x > 1)), "last control, income"),
        ("single-index", lambda y, x: (y, 1.0 * (x > 1)), "Add a continuous control"),
    ],
)
def test_degenerate_data_are_named(model, spoil, message):
    a, b = make_groups()
    endog, exog = spoil(a.endog, a.exog)
    with pytest.raises(DataError, match=message):
        adjust(model, None, [Regression("a", endog, exog, np.ones(len(endog))), b], NAMES)


@pytest.mark.parametrize("model", MODELS)
def test_a_control_repeated_in_every_group_changes_nothing(model):
    groups = make_groups()
    repeated = [g._replace(exog=g.exog[:, [0, 0, 1]]) for g in groups]
    np.testing.assert_allclose(
        np.hstack(adjust(model, None, repeated, ["age", *NAMES]).residuals),
        np.hstack(adjust(model, None, groups, NAMES).residuals),
        atol=1e-6,
    )


def test_analytic_pvalues_need_a_linear_model_its_levels_and_at_order_one_a_density():
    groups = make_groups()
    assert adjust("linear", None, groups, NAMES).analytic_obstacle(1) is None
    for model, levels in [("linear", "removed"), ("single-index", None), (slopes_removed, None)]:
        assert "linear" in adjust(model, levels, groups, NAMES).analytic_obstacle(2)
    rounded = adjust("linear", None, [g._replace(endog=g.endog.round()) for g in groups], NAMES)
    assert "ties" in rounded.analytic_obstacle(1)
    assert rounded.analytic_obstacle(2) is None
