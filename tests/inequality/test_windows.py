import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse, stats

from ineqtests.inequality import windows as windows_module
from ineqtests.inequality.bootstrap import ContactSetBootstrap
from ineqtests.inequality.loss import Loss
from ineqtests.inequality.statistic import Criterion, conditional_means
from ineqtests.inequality.windows import Grid, Windows
from tests.reference import inequality as reference


def make_windows(x, h, shape, domain=(0.1, 0.9), groups=None):
    groups = np.zeros(len(x), dtype=int) if groups is None else groups
    grid = Grid(np.tile(domain, (x.shape[1], 1)), shape, groups.max() + 1)
    return Windows(x, groups, grid, np.array(h))


def dense_weights(windows, x, groups=0):
    points, point_groups = windows.grid.points()
    weights = reference.kernel((points[:, None] - x) / windows.bandwidth).prod(axis=2)
    return weights * (point_groups[:, None] == groups)


@pytest.mark.parametrize(
    ("h", "shape"),
    [([0.2], (30,)), ([5.0], (7,)), ([0.01], (9,)), ([0.3, 0.1], (9, 20)), ([0.3] * 3, (6, 5, 4))],
)
def test_sums_agree_with_the_dense_kernel_matrix(h, shape):
    rng = np.random.default_rng(0)
    x, y, groups = (
        rng.random((2500, len(h))),
        rng.normal(size=(2, 2500)),
        rng.integers(2, size=2500),
    )
    windows = make_windows(x, h, shape, groups=groups)
    weights = dense_weights(windows, x, groups)
    assert_allclose(windows.sum(y), y @ weights.T, atol=1e-9)
    assert_allclose(windows.sum(y, power=2), y @ weights.T**2, atol=1e-9)
    assert_array_equal(windows.rows_per_cell, (weights > 0).sum(axis=1))


def test_rows_on_the_edge_of_a_window_are_outside_it():
    x = np.repeat([0.1, 0.3, 0.7, 0.9], 5)[:, None]
    assert_array_equal(make_windows(x, [0.4], (1,)).rows_per_cell, [0])


def test_counts_are_multinomial_across_blocks(monkeypatch):
    monkeypatch.setattr(windows_module, "BLOCK_ROWS", 3)
    x = np.linspace(0, 1, 14)[:, None]
    windows = make_windows(x, [0.2], (8,), domain=(0.25, 0.75))
    counts = np.hstack(list(windows.counts(np.random.default_rng(0), 40_000)))
    assert len(windows.blocks) == 3
    assert counts.shape[1] < 14
    assert_allclose(counts.mean(axis=0), 1, atol=0.02)
    assert_allclose(np.cov(counts.T), np.eye(counts.shape[1]) - 1 / 14, atol=0.03)
    assert np.mean(counts == 0) == pytest.approx(stats.binom.pmf(0, 14, 1 / 14), abs=0.003)


@pytest.mark.parametrize("uniform", [False, True])
@pytest.mark.parametrize(("p", "two_sided"), [(1, False), (1.5, False), (2, True)])
@pytest.mark.parametrize(("h", "shape"), [([0.2], (12,)), ([0.13, 0.25], (12, 9))])
def test_draws_agree_with_resampling_the_rows(monkeypatch, h, shape, p, two_sided, uniform):
    monkeypatch.setattr(windows_module, "BLOCK_ROWS", 400)
    rng = np.random.default_rng(1)
    x = rng.random((900, len(h)))
    y = rng.normal(size=(900, 2)) * [1, 3] - 4 * np.maximum(x[:, :1] - 0.6, 0)
    windows = make_windows(x, h, shape)
    assert any(sparse.issparse(block.kernel) for block in windows.blocks) == (len(h) == 2)
    everywhere = np.ones(windows.grid.size)
    criterion = Criterion(windows, Loss(p, two_sided), everywhere > 0, p * uniform, everywhere)
    estimate = criterion.estimate(y.T)
    draws = ContactSetBootstrap(criterion, y.T[None], [estimate])(
        np.random.default_rng(2), 5, False
    )

    rows = np.concatenate([block.rows for block in windows.blocks])
    counts = np.hstack(list(windows.counts(np.random.default_rng(2), 5))).astype(int)
    resamples = [np.repeat(rows, count) for count in counts]
    means, contact = reference.mean_losses(
        y, x, h, windows.grid.domain, shape, resamples, p, two_sided, uniform
    )
    assert contact.all() == two_sided
    assert_allclose(draws[:, 0], means * estimate.weights[contact.T].sum() - estimate.centre)


def test_conditional_means_are_weighted_least_squares():
    import statsmodels.api as sm

    rng = np.random.default_rng(3)
    x, y = rng.random((300, 1)), 1e6 + rng.normal(size=300)
    windows = make_windows(x, [0.3], (4,))
    means, errors = conditional_means(windows, y[None])
    for cell, weights in enumerate(dense_weights(windows, x)):
        fit = sm.WLS(y, np.ones(300), weights).fit(cov_type="HC0")
        assert_allclose([means[0, cell], errors[0, cell]], [fit.params[0], fit.bse[0]], rtol=1e-8)
