import numpy as np
import pytest
from numpy.testing import assert_allclose

from ineqtests.inequality.loss import Loss
from tests.reference import inequality as reference


@pytest.mark.parametrize(
    ("two_sided", "d", "expected"),
    [
        (False, 1, [0.26042145, 0.45332777, 0.88659977]),
        (False, 2, [0.20409580, 0.34469289, 0.65025657]),
        (True, 1, [0.20835245, 0.51072476, 1.20490620]),
        (True, 2, [0.12193874, 0.30580203, 0.72589948]),
    ],
)
def test_variance_constants(two_sided, d, expected):
    found = [Loss(p, two_sided).integrated_covariance(1.0, d) for p in (1, 1.5, 2)]
    assert_allclose(found, expected, atol=2e-8, rtol=0)


def test_squared_loss_has_a_rational_constant():
    # The covariance of two squared normals is 2 t^2, and t(v) is a polynomial.
    overlap = np.polynomial.Polynomial([1, -1]) ** 3 * np.polynomial.Polynomial([1, 3, 1])
    assert Loss(2, True).integrated_covariance(1.0, 1) == pytest.approx(4 * (overlap**2).integ()(1))


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(("p", "d"), [(1, 1), (1.1, 2), (2, 1), (3, 3)])
def test_series_agrees_with_quadrature_at_any_correlation(p, d, two_sided):
    correlations = np.array([-1, -0.999, -0.6, 0, 0.3, 0.95, 1])
    expected = [reference.q(r, p, two_sided, d) for r in correlations]
    found = Loss(p, two_sided).integrated_covariance(correlations, d)
    assert_allclose(found, expected, rtol=2e-6, atol=1e-7)


def test_means_printed_in_the_paper():
    assert Loss(1, False).mean == pytest.approx(0.39894, abs=5e-6)
    assert Loss(2, False).mean == pytest.approx(0.5)


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize("p", [1, 1.5, 2])
def test_gain_agrees_with_quadrature(p, two_sided):
    shifts = np.array([-12, -0.4, 0, 2.5])
    loss = Loss(p, two_sided)
    expected = [reference.mean_loss(p, two_sided, shift) for shift in shifts]
    assert_allclose(loss.mean + loss.gain(shifts), expected, atol=1e-7)
