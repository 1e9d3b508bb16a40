import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import expit

import ineqtests as it
from ineqtests.sampling.designs import Survey
from ineqtests.sampling.propensity import ALL, OVERLAP, Propensity, Target
from ineqtests.sampling.summands import Means
from tests.reference import dominance, propensity

RNG = np.random.default_rng(0)
ROWS, X, WEIGHTS = np.arange(200), RNG.normal(size=(200, 2)), RNG.uniform(0.3, 3, 200)
TREATED = RNG.random(200) < expit(X @ [1, -0.5])
H = np.column_stack([np.exp(X[:, 0] + RNG.normal(size=200)), X[:, 1] > RNG.normal(size=200)])
TARGETS = {"all": ALL, "overlap": OVERLAP, "treated": Target(1, 0), "controls": Target(0, 1)}
BOTH = np.arange(2)


def fit(covariates=X, target=ALL, weights=WEIGHTS, used=ROWS >= 0):
    names = tuple(f"x{k}" for k in range(covariates.shape[1]))
    variable = it.Variable(covariates.copy(), names) if names else None
    return Propensity(
        [ROWS[TREATED & used], ROWS[~TREATED & used]], "ab", weights, variable, target
    )


def means(logit):
    return [Means(H[rows], logit.shares(rows), rows) for rows in logit.groups]


def gap(logit):
    first, second = means(logit)
    return first.mean - second.mean


@pytest.mark.parametrize("width", [0, 2])
@pytest.mark.parametrize("target", TARGETS)
def test_the_moments_equal_the_literal_formulas(target, width):
    used = ROWS % 7 > 0
    logit, rows = fit(X[:, :width], TARGETS[target], used=used), ROWS[used]
    arguments = TREATED[used], X[used, :width], WEIGHTS[used], target
    gaps, terms, floors, shares = map(
        np.array, zip(*(propensity.reweighted(h, *arguments) for h in H[used].T), strict=True)
    )
    difference = logit.difference(*means(logit))
    pooled = Means(H[rows], logit.pooled_shares(rows), rows)
    assert_allclose(logit.shares(rows), shares[0])
    assert_allclose(gap(logit), gaps)
    assert_allclose(difference.influence(difference.rows, 200, BOTH)[used], terms.T, atol=1e-10)
    assert_allclose(difference.row_variance, np.sum(terms**2, axis=1))
    assert_allclose(logit.null_variance(pooled), floors)
    padded = terms @ np.eye(200)[used]
    for clusters in (ROWS, ROWS // 4):
        expected = [dominance.survey_variance(each, ROWS // 100, clusters) for each in padded]
        assert_allclose(Survey(ROWS // 100, clusters).variances([difference], BOTH)[0], expected)


@pytest.mark.parametrize("target", TARGETS.values())
def test_the_influence_is_the_derivative_of_a_refit(target):
    logit, shifts = fit(target=target), np.random.default_rng(1).normal(size=200) * 1e-6
    difference = logit.difference(*means(logit))
    change = difference.linear_change((shifts[difference.rows] * difference.weights)[None])[0]
    refitted = fit(target=target, weights=WEIGHTS * (1 + shifts))
    assert_allclose(change, gap(refitted) - gap(logit), rtol=1e-4)


def test_units_and_redundant_terms_change_no_weight():
    other = np.column_stack([1e9 + 1e6 * X[:, 0], 1e-6 * X[:, 1], X.sum(axis=1), np.full(200, 0.1)])
    assert_allclose(fit(other).shares(ROWS), fit().shares(ROWS))


@pytest.mark.parametrize(
    "term", [TREATED + 0.1 * X[:, 0] ** 2 * TREATED, TREATED & (ROWS < 9)], ids=["whole", "in part"]
)
def test_separation_names_its_term(term):
    with pytest.raises(it.DataError, match=r"separates the groups: at some values of .*'x2', only"):
        fit(np.column_stack([X, term]))
