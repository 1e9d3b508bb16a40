import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from tests.dominance.samples import pair, quick
from tests.reference import dominance as reference

RNG = np.random.default_rng(0)
EQUAL, UNEQUAL = RNG.lognormal(0, 0.3, size=90), RNG.lognormal(1, 0.7, size=60)


def lorenz(a, b, **keywords):
    return quick(pair(a, b, it.LorenzDominance, **keywords))


@pytest.mark.parametrize("kind", ["ks", "cvm"])
@pytest.mark.parametrize("generalized", [False, True])
def test_statistic_equals_the_literal_sums(generalized, kind):
    a, b = (EQUAL, UNEQUAL) if generalized else (UNEQUAL, EQUAL)
    shares = np.array([k / 180 for k in range(1, 180 + generalized) if k % 2 == 0 or k % 3 == 0])
    first, second = (
        np.array([reference.lorenz_ordinate(x, np.ones(len(x)), p, generalized) for p in shares])
        for x in (a, b)
    )
    expected = reference.distance(6 * (second - first), shares, kind)
    results = lorenz(a, b, generalized=generalized, statistic=kind)
    assert results.statistic == pytest.approx(expected, rel=1e-10)


def test_the_more_equal_group_dominates_until_means_count():
    assert "favours a over b" in lorenz(EQUAL, UNEQUAL).verdict
    assert "favours b over a" in lorenz(EQUAL, UNEQUAL, generalized=True).verdict


def test_proportional_incomes_have_the_same_curve():
    results = lorenz(EQUAL, 3.7 * EQUAL)
    assert list(results.pairs["statistic"]) == [0, 0]
    assert list(results.pairs["pvalue"]) == [1, 1]


def test_generalised_test_ignores_a_common_shift():
    first, second = (lorenz(EQUAL[:45] + k, EQUAL[45:] + k, generalized=True) for k in (0, 1e9))
    assert list(first.pairs["pvalue"]) == list(second.pairs["pvalue"])


def test_gini_and_the_diagonal_are_shown():
    results = lorenz(EQUAL, UNEQUAL)
    expected = {"a": reference.gini(EQUAL, np.ones(90)), "b": reference.gini(UNEQUAL, np.ones(60))}
    assert results.gini.to_dict() == pytest.approx(expected)
    assert f"{expected['b']:.3f}" in str(results.summary())
    lines = {line.get_label(): line.get_xydata() for line in results.plot().axes[0].lines}
    assert lines["Equality"].tolist() == [[0, 0], [1, 1]]
    assert lines["a"][250, 1] == pytest.approx(np.sort(EQUAL)[:45].sum() / EQUAL.sum())


def test_negative_incomes_are_counted():
    with pytest.warns(UserWarning, match="has 2 negative values"):
        results = lorenz(np.append(EQUAL, [-5, -1, 0]), UNEQUAL)
    assert "2 negative values" in str(results.summary())


def test_a_mean_that_is_not_positive_needs_the_generalised_curve():
    centred = EQUAL - EQUAL.mean()
    with pytest.raises(it.DataError, match="generalized=True"):
        lorenz(centred, UNEQUAL)
    results = lorenz(centred, UNEQUAL, generalized=True)
    assert results.reject()
    assert list(results.gini.index) == ["b"]


def test_a_tail_without_a_variance_is_warned_of():
    heavy = stats.pareto(1.5).ppf(np.arange(0.5, 400) / 400)
    with pytest.warns(it.SizeWarning, match="upper tail of 'b'"):
        lorenz(EQUAL, heavy)
