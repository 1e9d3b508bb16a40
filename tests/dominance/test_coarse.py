"""Draws by cells have the law of draws by rows."""

import numpy as np
import pytest
from scipy import signal, stats

import ineqtests as it
from ineqtests.dominance import bootstrap, coarse
from ineqtests.dominance.statistic import Integrator
from ineqtests.sampling import designs

RNG = np.random.default_rng(0)
LOSSES = np.sort(-RNG.lognormal(0, 1.5, 9000))
GRID = LOSSES[[3, 700, 4000, 8000]]


@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_mean_and_variance_of_a_curve_are_exact(order):
    rows = coarse.CoarseRows.from_sorted(LOSSES, GRID, order)
    integrate, exact = Integrator(rows.nodes, GRID, order), Integrator(LOSSES, GRID, order)
    terms = np.maximum(GRID - LOSSES[:, None], 0) ** (order - 1) / np.prod(range(1, order))
    means = (rows.counts[:, None] * rows.means).reshape(1, -1)
    assert integrate([means]) == pytest.approx(exact([np.ones((1, 9000))]))
    rng = np.random.default_rng(1)
    for weights, variance in [
        (rows.with_replacement(rng, 20_000), 9000 * terms.var(axis=0)),
        (rows.without_replacement(rng, 20_000, 3000), 2000 * terms.var(axis=0)),
    ]:
        assert integrate([weights]).var(axis=0) == pytest.approx(variance, rel=0.05)


def test_a_permutation_that_takes_every_row_has_no_noise():
    rows = coarse.CoarseRows.from_sorted(LOSSES, GRID, 2)
    weights = rows.without_replacement(np.random.default_rng(1), 1, len(LOSSES))
    assert weights[0] == pytest.approx((rows.counts[:, None] * rows.means).ravel())


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
@pytest.mark.parametrize(
    ("cls", "sign", "keywords", "fit"),
    [
        (it.StochasticDominance, -1, {"order": 2, "grid": 20}, {"scheme": "iid"}),
        (it.StochasticDominance, -1, {"order": 3, "grid": 20}, {"scheme": "permutation"}),
        (it.LorenzDominance, 1, {}, {}),
    ],
)
def test_the_null_law_on_skewed_data(cls, sign, keywords, fit, monkeypatch):
    a, b = sign * np.random.default_rng(2).lognormal(0, 1.5, (2, 17_000))
    model = cls.from_samples({"a": a, "b": b}, dominant="a", **keywords)
    by_cells = model.fit(**fit, selection="none", rng=0).null_distribution
    monkeypatch.setattr(coarse, "_FEWEST_ROWS", np.inf)
    by_rows = model.fit(**fit, selection="none", rng=0).null_distribution
    assert not np.allclose(by_cells, by_rows)
    assert stats.ks_2samp(by_cells, by_rows).pvalue > 0.001


@pytest.mark.parametrize("order", [1, 2])
def test_draws_on_a_thinned_grid_have_the_law_of_those_on_all_of_it(order, monkeypatch):
    a, b = np.split(np.random.default_rng(3).lognormal(size=9000), [3000])
    model = it.StochasticDominance.from_samples({"a": a, "b": b}, dominant="a", order=order)
    model.batch_size = 1  # so that both fits see the same resamples
    thinned = model.fit(n_resamples=199, rng=0)
    monkeypatch.setattr(bootstrap, "_MOST_DRAWN_POINTS", np.inf)
    whole = model.fit(n_resamples=199, rng=0)
    assert thinned.statistic == whole.statistic
    assert len(thinned.law.deciding.kept) == 9000
    gaps = thinned.null_distribution - whole.null_distribution
    assert abs(gaps.mean()) < 0.005
    assert gaps.std() < 0.03


@pytest.mark.parametrize("paired", [True, False])
def test_draws_by_stretches_of_a_long_series_have_the_stationary_law(paired, monkeypatch):
    shocks = np.random.default_rng(4).normal(size=(2, 60_000))
    a, b = np.exp(signal.lfilter([1], [1, -0.2], shocks + 0.5 * paired * shocks[::-1]))
    model = it.StochasticDominance.from_samples(
        {"a": a, "b": b}, dominant="a", order=2, grid=20, paired=paired, time_series=True
    )
    fit = {"selection": "none", "n_resamples": 499, "rng": 0}
    by_stretches = model.fit(**fit).null_distribution
    monkeypatch.setattr(designs, "_SHORTEST_STRETCH", np.inf)
    by_rows = model.fit(**fit).null_distribution
    assert not np.allclose(by_stretches, by_rows)
    assert stats.ks_2samp(by_stretches, by_rows).pvalue > 0.001
