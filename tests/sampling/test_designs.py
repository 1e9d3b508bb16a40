from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

from ineqtests.sampling.designs import IndependentRows, Survey, TimeSeries, automatic_block_length
from ineqtests.sampling.multipliers import random_subsets
from ineqtests.sampling.summands import Means
from tests.reference import dominance as reference

RNG = np.random.default_rng(0)
ROWS = np.arange(120)
VALUES = signal.lfilter([1], [1, -0.6], RNG.normal(size=120))
WEIGHTS, GROUPS = RNG.uniform(0.2, 3, 120), RNG.permutation(120) % 2
STRATA, CLUSTERS = ROWS // 40, ROWS // 5 % 8
SERIES, FIRST = TimeSeries(GROUPS, np.array([6.0, 1.5])), np.arange(1)


def means(weights):
    rows = [np.flatnonzero(group == GROUPS) for group in (0, 1)]
    return [Means(VALUES[own], weights[own], own) for own in rows]


def row_terms(weights):
    """Each row's part in the difference of the groups' means."""
    terms = np.zeros(120)
    for own, sign in ((GROUPS == 0, 1), (GROUPS == 1, -1)):
        shares = weights[own] / weights[own].sum()
        terms[own] = sign * shares * (VALUES[own] - shares @ VALUES[own])
    return terms


@pytest.mark.parametrize("clusters", [ROWS, CLUSTERS], ids=["rows", "shared clusters"])
def test_survey_variance_equals_the_textbook_formula(clusters):
    variance = Survey(STRATA, clusters).variances(means(WEIGHTS), FIRST)[0]
    assert_allclose(variance, reference.survey_variance(row_terms(WEIGHTS), STRATA, clusters))


def test_series_variance_equals_the_sum_over_lags():
    expected = np.zeros(2)
    for group, block in enumerate(SERIES.block_lengths):
        whole = reference.stationary_variance(VALUES[group == GROUPS], block)
        half = reference.stationary_variance(VALUES[group == GROUPS], max(1, block / 2))
        expected += whole, max(whole, 2 * whole - half) * (1 + 2 * block / 60)
    assert_allclose(SERIES.variances(means(np.ones(120)), FIRST)[:, 0], expected)


@pytest.mark.parametrize(
    ("design", "weights"),
    [
        (Survey(STRATA, CLUSTERS), WEIGHTS),
        (IndependentRows(GROUPS), np.ones(120)),
        (SERIES, np.ones(120)),
    ],
    ids=["survey", "independent", "series"],
)
def test_multipliers_have_the_variance_of_the_design(design, weights):
    multipliers = design.multipliers(np.random.default_rng(1), 20_000)[:, design.units]
    changes = (multipliers - 1) @ row_terms(weights)
    assert_allclose(np.mean(changes**2), design.variances(means(weights), FIRST)[0], rtol=0.05)


def test_every_subset_is_equally_likely():
    subsets = random_subsets(np.random.default_rng(0), 30_000, 6, 2)
    assert (subsets.sum(axis=1) == 2).all()
    counts = Counter(map(bytes, subsets))
    assert len(counts) == 15
    assert stats.chisquare(list(counts.values())).pvalue > 0.001


def test_series_are_subsampled_in_matched_windows():
    design = TimeSeries(np.repeat([0, 1], [10, 20]), np.ones(2))
    marks = design.subsamples(np.array([3, 6]), np.random.default_rng(0), 500)
    for window, length in ((marks[:, :10], 3), (marks[:, 10:], 6)):
        elapsed = np.arange(window.shape[1]) - window.argmax(axis=1)[:, None]
        assert_array_equal(window, (elapsed >= 0) & (elapsed < length))
        assert window.any(axis=0).all()
    assert np.corrcoef(marks[:, :10].argmax(axis=1), marks[:, 10:].argmax(axis=1))[0, 1] > 0.98


def test_block_length_sees_dependence_in_the_size_of_returns():
    rng = np.random.default_rng(0)
    noise = rng.normal(size=2000)
    volatility = np.exp(signal.lfilter([0.2], [1, -0.97], rng.normal(size=2000)))
    assert automatic_block_length(noise) < 4
    assert automatic_block_length(noise * volatility) > 20
