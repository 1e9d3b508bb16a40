import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

import ineqtests as it
from ineqtests.contrasts import units
from tests.reference import contrasts as reference

Model = it.RegressionShape
SHAPES = {"increasing": (-1, 1), "decreasing": (1, 1), "convex": (-1, 2), "concave": (1, 2)}
N = 130
RNG = np.random.default_rng(0)
X, Q, W = RNG.lognormal(size=N), RNG.normal(size=(N, 2)), RNG.uniform(1, 5, N)
Y = np.sin(2 * X) + Q[:, 0] + RNG.lognormal(size=N)
CLUSTERS = RNG.permutation(N) % 17


def test_values_on_engels_data():
    engel = it.datasets.load_engel()
    share = Model.from_formula("I(foodexp / income) ~ income", engel).fit(rng=0)
    assert (round(share.statistic, 4), share.settings["bins"]) == (5.0576, 23)
    convex = Model.from_formula("foodexp ~ income", engel, shape="convex")
    assert round(convex.observed_statistic(), 4) == 1.0563


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("x", [X, X.round(), X.round(1)], ids=["continuous", "discrete", "tied"])
@pytest.mark.parametrize(
    ("y", "ours", "literal"),
    [
        (Y, {}, {}),
        (1.0 * (Y > 2), {}, {}),
        (Y, {"skew_correction": False}, {"skew": False}),
        (1.0 * (Y > 2), {"weights": W, "clusters": CLUSTERS}, {"w": W, "units": CLUSTERS}),
        (Y, {"controls": Q, "weights": W}, {"controls": Q, "w": W}),
        (Y, {"controls": Q, "clusters": CLUSTERS}, {"controls": Q, "units": CLUSTERS}),
    ],
    ids=["plain", "binary", "no-skew-step", "survey", "controls", "clustered-controls"],
)
def test_every_window_is_that_of_the_literal_formula(shape, x, y, ours, literal):
    sign, degree = SHAPES[shape]
    process = Model(y, x, shape=shape, **ours).compute_process()
    t, values, *_ = zip(*reference.contrasts(sign * y, x, degree, **literal), strict=True)
    np.testing.assert_allclose(np.sort(process["t"]), np.sort(t), atol=1e-7)
    np.testing.assert_allclose(np.sort(process["statistic"]), np.sort(values), atol=1e-7)


def test_groups_share_the_penalty_and_nothing_else():
    group = np.arange(N) % 3 == 0
    expected = max(
        reference.statistic([-Y[own]], X[own], controls=Q[own], n=N) for own in (group, ~group)
    )
    assert Model(Y, X, by=group, controls=Q).observed_statistic() == pytest.approx(expected)


def test_a_regressor_and_controls_that_are_constant_in_clusters_get_wider_bins():
    cluster = np.arange(N) % 26
    x, controls = X[cluster], Q[cluster]
    results = Model(Y, x, controls=controls, clusters=cluster).fit(rng=0)
    assert results.settings["bins"] == 5
    expected = reference.statistic([-Y], x, controls=controls, units=cluster)
    assert results.statistic == pytest.approx(expected)


def test_two_values_give_the_robust_score_test():
    """With equal groups the floor is the factor n / (n - 1) on White's variance under the null."""
    x = np.arange(N) % 2
    moments = (x - 0.5) * (Y - Y.mean())
    centred = sm.OLS(moments, np.ones(N)).fit(cov_type="HC0").tvalues[0]
    expected = centred / np.sqrt(1 + centred**2 / N) * np.sqrt((N - 1) / N)
    model = Model(Y, x, shape="decreasing", skew_correction=False)
    assert model.observed_statistic() == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
@pytest.mark.parametrize("shape", ["increasing", "concave"])
def test_the_draws_are_those_of_all_patterns_of_signs(shape):
    clusters, (sign, degree) = CLUSTERS % 5, SHAPES[shape]
    patterns = np.array(list(itertools.product([-1, 1], repeat=5)))
    expected = reference.draws([sign * Y], X, patterns, degree=degree, w=W, units=clusters)
    draws = Model(Y, X, shape=shape, weights=W, clusters=clusters).fit(rng=0).null_distribution
    distances = np.abs(draws[:, None] - expected)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-5


@pytest.mark.parametrize(
    "keywords", [{}, {"controls": Q}, {"clusters": CLUSTERS, "controls": Q, "shape": "convex"}]
)
def test_pools_leave_the_statistic_exact(monkeypatch, keywords):
    expected = Model(Y, X, weights=W, **keywords).compute_process()
    monkeypatch.setattr(units, "MOST_POOLS", 7)
    monkeypatch.setattr(units, "_BLOCK_TOTALS", 300)
    pd.testing.assert_frame_equal(Model(Y, X, weights=W, **keywords).compute_process(), expected)


def test_pools_keep_the_law_of_the_draws_whatever_the_order_of_the_rows(monkeypatch):
    rng = np.random.default_rng(1)
    y, x = np.sort(rng.exponential(size=8000)), rng.uniform(size=8000)
    pooled = Model(y, x).fit(n_resamples=3999, rng=0).null_distribution
    monkeypatch.setattr(units, "MOST_POOLS", 8000)
    separate = Model(y, x).fit(n_resamples=3999, rng=0).null_distribution
    levels = [0.5, 0.9, 0.95]
    np.testing.assert_allclose(np.quantile(pooled, levels), np.quantile(separate, levels), atol=0.1)


@given(st.floats(-6, 6), st.floats(-100, 100), st.sampled_from(list(SHAPES)))
def test_units_do_not_matter(power, shift, shape):
    scale = 10**power
    expected = Model(Y, X, shape=shape, controls=Q, weights=W).observed_statistic()
    y, x, q = (scale * (each + shift) for each in (Y + 3 * Q[:, 1], X, Q))
    moved = Model(y, x, shape=shape, controls=q, weights=scale * W)
    assert moved.observed_statistic() == pytest.approx(expected, abs=1e-6)


def test_monotonicity_ignores_the_regressors_scale_and_convexity_ignores_lines():
    assert Model(Y, np.log(X)).observed_statistic() == Model(Y, X).observed_statistic()
    tilted, plain = (Model(y, X, shape="convex").observed_statistic() for y in (Y + 9 * X, Y))
    assert tilted == pytest.approx(plain)


def test_redundant_controls_and_weightless_rows_change_nothing():
    expected = Model(Y, X, controls=Q).observed_statistic()
    redundant = np.column_stack([Q, Q.sum(axis=1)])
    assert Model(Y, X, controls=redundant).observed_statistic() == pytest.approx(expected)
    inside = X < 3
    kept = Model(Y[inside], X[inside]).observed_statistic()
    assert Model(Y, X, weights=1.0 * inside).observed_statistic() == pytest.approx(kept)
    assert Model(Y, X, domain=(0, 3)).observed_statistic() == pytest.approx(kept)
