import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import ineqtests as it
from tests.dominance.samples import pair, quick, survey
from tests.reference import dominance as reference

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=60), RNG.normal(0.2, 1.3, size=70)
SPREAD = np.linspace(-1, 1, 200)
FOUR = {
    name: RNG.normal(shift, size=80) for name, shift in zip("abcd", (0, 0, 0.3, 1.5), strict=True)
}


def statistic_of(model):
    return model.compute_statistic(model.endog, model.exog)


@pytest.mark.parametrize("offset", [0, 1e9])
@pytest.mark.parametrize("kind", ["ks", "cvm"])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_statistic_equals_the_literal_sums(order, kind, offset):
    a, b = A.round(1) + offset, B.round(1) + offset
    for first, second in ((a, b), (b, a)):
        expected = reference.statistic(first, second, order, kind)
        actual = statistic_of(pair(first, second, order=order, statistic=kind))
        assert actual == pytest.approx(expected, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("kind", ["ks", "cvm"])
def test_grid_domain_and_weighting(kind):
    grid, weighting = np.linspace(-1, 2, 7), lambda x: 1 / (1 + x**2)
    model = pair(B, A, order=2, statistic=kind, grid=grid, weighting=weighting)
    assert statistic_of(model) == pytest.approx(reference.statistic(B, A, 2, kind, grid, weighting))
    inside = sorted({-2, -0.5, *(x for x in (*A, *B) if -2 < x < -0.5)})
    results = quick(pair(B, A, statistic=kind, domain=(-2, -0.5)))
    assert results.statistic == pytest.approx(reference.statistic(B, A, 1, kind, inside))
    assert results.null_hypothesis.endswith("from -2 to -0.5.")


def test_results_with_a_lambda_as_weighting_pickle():
    results = quick(pair(B, A, order=2, weighting=lambda x: np.exp(-x)))
    assert str(pickle.loads(pickle.dumps(results)).summary()) == str(results.summary())


def test_statistic_of_other_data():
    model = pair(A, B)
    assert model.compute_statistic(-model.endog, model.exog) == statistic_of(pair(-A, -B))


def test_first_order_agrees_with_scipy():
    a, b = np.random.default_rng(1).normal([[0], [0.15]], size=(2, 150))
    exact = stats.ks_2samp(a, b, alternative="greater", method="exact")
    results = pair(a, b).fit(scheme="permutation", selection="none", n_resamples=9999, rng=0)
    assert results.statistic == pytest.approx(np.sqrt(75) * exact.statistic)
    assert results.location == {"y": exact.statistic_location}
    assert results.pvalue == pytest.approx(exact.pvalue, abs=4 * np.sqrt(exact.pvalue / 9999))
    assert results.inference.loc["asymptotic", "pvalue"] == pytest.approx(exact.pvalue, rel=0.03)


def test_separated_samples_in_both_directions():
    samples = {"low": np.arange(50), "high": np.arange(50) + 100}
    high, low = (
        quick(it.StochasticDominance.from_samples(samples, dominant=name))
        for name in ("high", "low")
    )
    assert (high.statistic, high.pvalue) == (0, 1)
    assert (low.statistic, low.reject()) == (pytest.approx(5), True)
    assert high.null_hypothesis == "high dominates low in y at order 1."
    assert high.verdict == low.verdict
    assert "favours high over low" in high.verdict
    assert "NonDominance" in high.verdict


def test_a_mean_preserving_spread():
    first, second = (quick(pair(SPREAD, 3 * SPREAD, dominant=None, order=k)) for k in (1, 2))
    assert first.reject()
    assert "cross" in first.verdict
    assert list(second.pairs["pvalue"]) == [1, 0.005]
    assert (second.pvalue, second.deciding_pair) == (1, ("a", "b"))
    assert quick(pair(SPREAD + 1e9, 3 * SPREAD + 1e9, order=2)).pvalue == 1


def test_equal_samples_cannot_be_told_apart():
    assert "cannot tell" in quick(pair(A, A)).verdict


def test_an_outlier_does_not_hide_a_shift():
    assert quick(pair(A, np.append(A + 1, 1e6), grid=100)).reject()


@pytest.mark.parametrize("kind", ["ks", "cvm"])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_pvalues_do_not_depend_on_units_or_row_order(order, kind):
    def pvalues(change):
        return list(quick(pair(change(A), change(B), order=order, statistic=kind)).pairs["pvalue"])

    expected = pvalues(np.copy)
    for change in (lambda y: 1000 * y, lambda y: y + 1e9, np.sort):
        assert pvalues(change) == expected


@pytest.mark.filterwarnings("ignore::ineqtests.DataWarning")
@given(*[st.lists(st.integers(-5, 5), min_size=3, max_size=12, unique=k) for k in (True, False)])
def test_first_order_depends_on_ranks_alone_and_mirrors(a, b):
    a, b = np.array(a), np.array(b)
    statistic = statistic_of(pair(a, b))
    assert statistic_of(pair(np.exp(a), np.exp(b))) == pytest.approx(statistic)
    assert statistic_of(pair(-b, -a)) == pytest.approx(statistic)


@given(st.permutations([1, 1, 2, 2]), st.permutations([1, 2, 2, 2]))
def test_ties_in_any_order(a, b):
    assert statistic_of(pair(a, b)) == pytest.approx(0.25 * np.sqrt(2))
    assert statistic_of(pair(b, a)) == 0


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
def test_tiny_samples_are_warned_of(method):
    with pytest.warns(it.SizeWarning, match="only"):
        pair([1, 2], [3, 4, 5, 6]).fit(method, rng=0)


@pytest.mark.parametrize("method", ["bootstrap", "asymptotic"])
@pytest.mark.parametrize("dominant", [None, "a", "c", "d"])
def test_many_groups(dominant, method):
    model = it.StochasticDominance.from_samples(FOUR, dominant=dominant)
    results = quick(model, method=method, n_resamples=299)
    pairs = results.pairs
    assert list(pairs) == ["dominant", "dominated", "statistic", "pvalue", "pvalue_holm"]
    assert_allclose(pairs["pvalue_holm"], multipletests(pairs["pvalue"], method="holm")[1])
    expected = [statistic_of(pair(FOUR[a], FOUR[b])) for a in FOUR for b in FOUR if a != b]
    assert_allclose(pairs["statistic"], expected)
    if dominant is None:
        assert (results.statistic, results.pvalue) == (
            pairs["statistic"].min(),
            pairs["pvalue"].max(),
        )
    else:
        own = pairs[pairs["dominant"] == dominant]
        assert results.statistic == own["statistic"].max()
        assert results.pvalue == pytest.approx(min(1, 3 * own["pvalue"].min()))
    for alpha in (*np.arange(1, 100) / 100, min(results.pvalue, 0.999)):
        assert results.reject(alpha) == (results.statistic > results.critical_value(alpha))
    assert "d over a, d over b and d over c;" in results.verdict


def test_too_few_resamples_for_holm():
    with pytest.warns(it.SizeWarning, match="at least 239"):
        quick(it.StochasticDominance.from_samples(FOUR))


def test_the_three_ways_to_give_groups_agree():
    frame = pd.DataFrame({"y": np.append(A, B), "group": ["a"] * 60 + ["b"] * 70})
    expected = quick(pair(A, B)).to_frame()
    for model in (
        it.StochasticDominance.from_formula("y ~ group", frame, dominant="a"),
        it.StochasticDominance(frame["y"], frame["group"], dominant="a"),
    ):
        pd.testing.assert_frame_equal(quick(model).to_frame(), expected)


def test_paired_samples_lose_the_whole_pair():
    data = survey()
    data.loc[3, "z"] = np.nan
    formula = quick(it.StochasticDominance.from_formula("y + z ~ 1", data, dominant="y"))
    samples = {1986: data["y"].drop(3), 1990: data["z"].drop(3)}
    direct = quick(it.StochasticDominance.from_samples(samples, paired=True, dominant=1986))
    assert (formula.nobs, formula.n_dropped) == (239, 1)
    assert (formula.statistic, formula.pvalue) == (direct.statistic, direct.pvalue)


def test_pairing_sharpens_the_test():
    before = np.random.default_rng(0).normal(size=300)
    assert quick(pair(before, before + 0.05, order=2, paired=True)).reject()
    assert not quick(pair(before, before + 0.05, order=2)).reject()


def test_a_missing_value_in_a_sample():
    with pytest.raises(it.DataError, match=r"'b' is missing.*missing=\"drop\""):
        pair(A, np.append(B, np.nan))
    dropped = quick(pair(A, np.append(B, np.nan), missing="drop"))
    assert (dropped.pvalue, dropped.n_dropped) == (quick(pair(A, B)).pvalue, 1)


def test_a_difference_in_the_formula_drops_its_row_from_the_weights():
    data = survey()
    model = it.StochasticDominance.from_formula("y.diff() ~ g", data, weights=data["w"].to_numpy())
    direct = it.StochasticDominance(np.diff(data["y"]), data["g"][1:], weights=data["w"][1:])
    assert (model.n_dropped, statistic_of(model)) == (1, statistic_of(direct))


def test_labels_that_are_not_text():
    model = it.StochasticDominance.from_samples({1990: A, 1986: B}, dominant=1986)
    results = quick(model)
    assert results.null_hypothesis == "group=1986 dominates group=1990 in y at order 1."
    assert results.deciding_pair == (1986, 1990)
    with pytest.raises(it.DataError, match="which are 1990, 1986"):
        it.StochasticDominance.from_samples({1990: A, 1986: B}, dominant="1986")
    crossed = it.StochasticDominance.from_formula(
        "y ~ g + three", survey(), dominant=("north", "a")
    )
    assert "(north, a) dominates (south, c)" in str(crossed.fit("asymptotic").summary())


def test_labels_that_differ_only_in_case():
    with pytest.warns(UserWarning, match="differ only in case"):
        it.StochasticDominance(A, ["Male", "male ", "Female"] * 20)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: pair(A, []), "'b' is empty"),
        (lambda: pair(A, [1.0]), "at least two observations, but 'b' in 'group' has 1"),
        (lambda: pair([1, 1], [1, 1]), "constant"),
        (lambda: it.StochasticDominance(A, ["a"] * 60), "only one group, 'a'"),
        (lambda: it.StochasticDominance(A), "no groups"),
        (lambda: it.StochasticDominance(B, B), "70 groups.*continuous"),
        (lambda: it.StochasticDominance(A, A), "labels and not measurements"),
        (lambda: it.StochasticDominance.from_samples([A, B]), "must name two or more groups"),
        (lambda: it.StochasticDominance.from_formula("y + z ~ g", survey()), "one outcome"),
        (lambda: pair(A, B, paired=True), "70 rows but 'a' has 60"),
        (lambda: pair(A, B, dominant="c"), "which are 'a', 'b'"),
        (lambda: pair(A, B, order=0), "order must be an integer of at least 1"),
        (lambda: pair(A * 1e100, B, order=4), "Rescale"),
        (lambda: pair(A, B, statistic="ad"), "'ks', 'cvm'"),
        (lambda: pair(A, B, domain=(50, 60)), "misses the data"),
        (lambda: pair(A, B, grid=1), "grid must be"),
        (lambda: pair(A, B, grid=[0, np.nan]), "finite points"),
        (lambda: pair(A, B, grid=[0, 2], domain=(0, 1)), "outside the domain"),
        (lambda: pair(A, B, grid=[0], statistic="cvm"), "two or more grid points"),
        (lambda: pair(A, B, weighting=A), "go in weights"),
        (lambda: pair(A, B, weighting=np.negative), "non-negative"),
        (lambda: pair(A, B, weighting=np.zeros_like), "zero at every point"),
        (lambda: pair(A, B, weights=np.ones(130)), "a dict with an entry for each"),
        (lambda: pair(A, B, weights={"a": B**2, "b": A**2}), "each of its 60 values"),
        (lambda: pair(A, B, adjustment="linear"), "Give controls"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()
