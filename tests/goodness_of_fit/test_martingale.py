from functools import partial

import numpy as np
import pytest
from scipy import stats

from ineqtests.goodness_of_fit import martingale
from ineqtests.goodness_of_fit.law import StandardLaw
from ineqtests.numerics.blocks import block_slices
from tests.reference import goodness_of_fit as reference

NORMAL = StandardLaw(stats.norm, (), ("loc", "scale"))
EXPONENTIAL = StandardLaw(stats.expon, (), ("scale",))


def exponential_sample(n, shape=1.0):
    x = np.sort(np.random.default_rng(0).gamma(shape, size=n))
    return x / x.mean()


def test_the_general_transform_is_the_papers_integral():
    z = np.sort(stats.zscore(np.random.default_rng(0).standard_t(5, size=12)))
    path, points = martingale.general_path(z, NORMAL, 0.95), np.array([0.4, 0.95])
    scores = reference.normal_extended_score, reference.normal_gamma
    expected = [reference.compensated_process(stats.norm.cdf(z), t, *scores) for t in points]
    np.testing.assert_allclose(path.at(points) * np.sqrt(0.95), expected, atol=1e-3)


def test_the_closed_form_is_the_papers_integral():
    z = exponential_sample(10)
    scores = reference.exponential_extended_score, reference.exponential_gamma
    expected = reference.compensated_process(stats.expon.cdf(z), stats.expon.cdf(1.3), *scores)
    assert reference.exponential_process(z, 1.3) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("shape", [0.2, 1.0, 4.0])
@pytest.mark.parametrize("trim", [0.9, 1.0])
def test_the_exponential_supremum_misses_nothing_between_observations(shape, trim):
    z = exponential_sample(15, shape)
    points = np.r_[np.linspace(0, z[-1] + 3, 2000), z, z - 1e-12, -np.log(0.1)]
    points = points[points <= (-np.log(0.1) if trim < 1 else np.inf)]
    values = np.array([reference.exponential_process(z, point) for point in points]) / trim**0.5
    path = martingale.exponential_path(z, trim)
    assert path.supremum("greater")[0] == pytest.approx(values.max(), abs=1e-4)
    assert path.supremum("less")[0] == pytest.approx(-values.min(), abs=1e-4)


@pytest.mark.parametrize("n", [40, 200_000])
def test_the_general_transform_meets_the_closed_form(n):
    z = exponential_sample(n)
    general = martingale.general_path(z, EXPONENTIAL, 0.95)
    exact = martingale.exponential_path(z, 0.95)
    np.testing.assert_allclose(general.at(exact.points + 1e-13), exact.after, atol=1e-3)


def test_ties_jump_together():
    z = np.repeat([0.5, 1.0, 1.5], 4)
    path = martingale.exponential_path(z, 1.0)
    assert sorted(set(np.round((path.after - path.before) * np.sqrt(12)))) == [0, 4]


@pytest.mark.parametrize("block", [7, 1000])
def test_recursive_least_squares_is_one_regression_for_each_cell(block, monkeypatch):
    monkeypatch.setattr(martingale, "block_slices", partial(block_slices, budget=block))
    z = exponential_sample(40)
    expected = reference.least_squares_process(
        stats.expon.cdf(z), 60, reference.exponential_extended_score
    )
    path = martingale.least_squares_path(z, EXPONENTIAL, 1.0, 60)
    np.testing.assert_allclose(path.after[1:], expected, atol=1e-7)


@pytest.mark.parametrize(
    "law",
    [
        NORMAL,
        StandardLaw(stats.cauchy, (), ("loc", "scale")),
        StandardLaw(stats.laplace, (), ("loc", "scale")),
        StandardLaw(stats.t, (4.0,), ("df", "loc", "scale")),
    ],
    ids=lambda law: law.dist.name,
)
def test_an_error_in_the_estimates_leaves_no_trace(law):
    n = 100_000
    z = law.quantile(stats.norm.ppf((np.arange(n) + 0.5) / n))
    z = (z + 3 / np.sqrt(n)) * (1 + 3 / np.sqrt(n))
    assert np.sqrt(n) * stats.kstest(z, law.cdf).statistic > 1
    assert martingale.general_path(z, law, 0.95).supremum("two-sided")[0] < 0.15
