"""Seeded rejection rates, each judged by a binomial test."""

import numpy as np
from scipy.special import expit

from ineqtests import ConditionalDominance
from tests.helpers import assert_rate


def confounded(rng, n=200, d=1, effect=0.0, order="mean", bend=1):
    x = rng.normal(size=(n, d))
    index = np.sum(x**bend - (bend - 1), axis=1) / np.sqrt(d * bend)
    treated = rng.random(n) < expit(index)
    y = 3 * index + effect * treated + rng.normal(size=n)
    return ConditionalDominance(y, treated, given=x, dominant=False, order=order)


def test_confounding_is_not_taken_for_an_effect():
    assert_rate(confounded, 300, at_least=0.03, at_most=0.05)
    assert_rate(lambda rng: confounded(rng, order=1), 100, at_most=0.05)


def test_nor_is_a_curvature_that_the_cells_share():
    assert_rate(lambda rng: confounded(rng, 300, 3, bend=2), 200, at_most=0.05)


def test_an_effect_is_found():
    assert_rate(lambda rng: confounded(rng, effect=0.7), 60, at_least=0.9)


def test_groups_assigned_by_cluster():
    clusters = np.arange(400) // 10

    def make_model(rng, **design):
        y = rng.normal(size=40)[clusters] + rng.normal(size=400)
        keywords = {"given": rng.random(400), "dominant": 1, "order": "mean"}
        return ConditionalDominance(y, clusters % 2, **keywords, **design)

    assert_rate(lambda rng: make_model(rng, clusters=clusters), 200, at_most=0.05)
    assert_rate(make_model, 100, at_least=0.2)


def test_weights_that_the_groups_tie_to_the_outcome_in_opposite_ways():
    def make_model(rng):
        y, treated = rng.normal(size=2000), rng.random(2000) < 0.5
        weights = np.where((y > 0) == treated, 10, 1)
        kept = rng.random(2000) < 0.4 / weights
        keywords = {"given": rng.random((kept.sum(), 2)), "dominant": True, "order": "mean"}
        return ConditionalDominance(y[kept], treated[kept], weights=weights[kept], **keywords)

    assert_rate(make_model, 200, at_most=0.05)
