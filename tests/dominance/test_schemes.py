import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from ineqtests.dominance.contrast import contrast_all, effective_sizes
from ineqtests.dominance.curves import Curve, Sample
from ineqtests.dominance.schemes import Permutation, Reweighting, RowBootstrap
from ineqtests.sampling.designs import Survey, TimeSeries
from tests.reference import dominance as reference

RNG = np.random.default_rng(0)
ROWS = np.arange(120)
VALUES = signal.lfilter([1], [1, -0.6], RNG.normal(size=120))
WEIGHTS, GROUPS = RNG.uniform(0.2, 3, 120), RNG.permutation(120) % 2
STRATA, CLUSTERS = ROWS // 40, ROWS // 5 % 8
GRID, POINTS = np.array([-1.0, 0.0, 0.7, 2.0]), np.arange(4)


def make_curves(weights=None, order=2, grid=GRID, values=VALUES):
    weights = np.ones(120) if weights is None else weights
    rows = [np.flatnonzero(group == GROUPS) for group in (0, 1)]
    return [Curve(Sample.from_rows(values[r], weights[r], r), grid, order) for r in rows]


def row_terms(point):
    """Each row's part in the difference of the weighted curves of order 2."""
    terms, summands = np.zeros(120), reference.summands(VALUES, point, 2)
    for group, sign in ((0, 1), (1, -1)):
        own = group == GROUPS
        shares = WEIGHTS[own] / WEIGHTS[own].sum()
        terms[own] = sign * shares * (summands[own] - shares @ summands[own])
    return terms


def resample(scheme, size=20_000):
    return next(iter(scheme(np.random.default_rng(1), size)))


@pytest.mark.parametrize("clusters", [ROWS, CLUSTERS], ids=["rows", "shared clusters"])
def test_survey_variance_equals_the_textbook_formula(clusters):
    variance = Survey(STRATA, clusters).variances(make_curves(WEIGHTS), POINTS)[0]
    assert_allclose(
        variance, [reference.survey_variance(row_terms(x), STRATA, clusters) for x in GRID]
    )


@pytest.mark.parametrize(
    ("design", "weights"),
    [(Survey(STRATA, CLUSTERS), WEIGHTS), (TimeSeries(GROUPS, np.array([6.0, 1.5])), None)],
    ids=["survey", "series"],
)
def test_resamples_have_the_variance_of_the_design(design, weights):
    curves = make_curves(weights)
    changes = resample(Reweighting(curves, 4, design, design.multipliers))
    assert_allclose((changes**2).mean(axis=0), design.variances(curves, POINTS)[0], rtol=0.05)


def test_resamples_are_the_same_from_cluster_totals_as_from_rows():
    design, fine = Survey(STRATA, CLUSTERS), np.linspace(-1, 2, 3001)
    coarse, full = (
        resample(
            Reweighting(make_curves(WEIGHTS, grid=grid), len(grid), design, design.multipliers), 5
        )
        for grid in (fine[::1000], fine)
    )
    assert_allclose(coarse, full[:, ::1000], atol=1e-12)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("values", [VALUES, np.sign(VALUES)], ids=["distinct", "tied"])
def test_row_schemes_have_their_textbook_variances(values, order):
    a, b = curves = make_curves(order=order, values=values, grid=GRID[1:3])
    bootstrap, permutation = resample(RowBootstrap(curves)), resample(Permutation(curves))
    assert_allclose((bootstrap**2).mean(axis=0), (a.variance + b.variance) / 60, rtol=0.05)
    pooled = a.pooled_variance(b, 0.5) * 120 / 119
    assert_allclose((permutation**2).mean(axis=0), pooled * 2 / 60, rtol=0.05)


def test_rows_drawn_in_several_blocks_have_the_same_variances(monkeypatch):
    monkeypatch.setattr("ineqtests.dominance.schemes.CACHE_BUDGET", 25)
    a, b = curves = make_curves(grid=GRID[1:3])
    bootstrap, permutation = (resample(kind(curves), 4000) for kind in (RowBootstrap, Permutation))
    assert_allclose((bootstrap**2).mean(axis=0), (a.variance + b.variance) / 60, rtol=0.1)
    assert_allclose((permutation**2).mean(axis=0), a.pooled_variance(b, 0.5) * 4 / 119, rtol=0.1)


def test_equal_weights_give_the_usual_sizes_and_degrees_of_freedom():
    design, curves = Survey(GROUPS), make_curves()
    sizes = effective_sizes([curve.sample for curve in curves], design)
    assert_allclose(sizes, 60)
    assert contrast_all(curves, sizes, design)[0].degrees_of_freedom == pytest.approx(118)
