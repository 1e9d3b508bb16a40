import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import ineqtests as it
from ineqtests.dominance.contrast import Contrast
from ineqtests.dominance.selection import select
from ineqtests.dominance.statistic import Distance
from tests.dominance.samples import pair, quick, survey, under_design
from tests.reference import dominance as reference

RNG = np.random.default_rng(0)
A, B = RNG.normal(size=200), RNG.normal(0.1, 1, size=200)


@pytest.mark.parametrize("kind", ["ks", "cvm"])
def test_selection_rules_equal_their_formulas(kind):
    grid, rate, slack = np.linspace(0, 3, 30), np.sqrt(120), np.sqrt(np.log(np.log(500)))
    difference, error, ones = 0.2 * np.cos(2 * grid) - 0.1, np.full(30, 0.05), np.ones(30)
    contrast = Contrast(0, 1, (200, 300), difference, error, ones, error, 498, estimates=())
    change, step = np.random.default_rng(1).normal(0, 0.05, size=30), rate ** (-1 / 16)

    def f(curve):
        return reference.distance(curve, grid, kind)

    recentring = difference * (np.sqrt(300) * difference < -0.1 * slack)
    slope = f(difference + step * rate * change) - f(difference)
    expected = {
        ("none", None): f(rate * change),
        ("contact", None): f(rate * change * (difference >= -slack * error)),
        ("contact", 0.07): f(rate * change * (np.abs(difference) < 0.07)),
        ("contact", 1e-9): np.inf,
        ("donald-hsu", None): f(rate * (change + recentring)),
        ("numerical-delta", None): slope / step ** (1 if kind == "ks" else 2),
    }
    for rule, value in expected.items():
        gauge = select(contrast, Distance.on_grid(kind, grid), *rule)
        assert_allclose([gauge(change[None]), gauge(-change[None], -1)], value)


def test_the_pvalue_counts_the_draws_that_are_shown():
    results = quick(pair(A, B, order=2))
    assert results.pvalue == (1 + np.sum(results.null_distribution >= results.statistic)) / 200


@pytest.mark.parametrize("scheme", ["combined", "iid", "permutation", "multiplier"])
def test_every_scheme_finds_smirnovs_critical_value(scheme):
    results = quick(pair(A, B), scheme=scheme, selection="none", n_resamples=1999)
    assert results.critical_value(0.1) == pytest.approx(np.sqrt(np.log(10) / 2), abs=0.09)


@pytest.mark.parametrize("time_series", [False, True])
def test_subsamples_are_measured_at_their_own_rate(time_series):
    model = pair(np.arange(100.0), np.arange(200.0) + 100, time_series=time_series)
    with pytest.warns(it.SizeWarning):
        results = quick(model, scheme="subsampling", subsample_size=25)
    assert_allclose(results.null_distribution, results.statistic / 2)


@pytest.mark.parametrize("selection", ["contact", "donald-hsu", "numerical-delta"])
def test_selection_lowers_the_critical_value_where_curves_are_apart(selection):
    model = pair(A, 3 * B - 1, order=2, dominant="a")
    least_favourable = quick(model, scheme="iid", selection="none").critical_value(0.05)
    assert quick(model, scheme="iid", selection=selection).critical_value(0.05) < least_favourable


def test_the_papers_minimum_has_smaller_draws_than_either_pair():
    with pytest.warns(it.SizeWarning, match="minimum over pairs"):
        least = quick(pair(A, B, dominant=None), scheme="iid", combine="minimum")
    ordered = [quick(pair(A, B, dominant=name), scheme="iid") for name in "ab"]
    assert least.statistic == min(results.statistic for results in ordered)
    assert_allclose(least.null_distribution, np.minimum(*(r.null_distribution for r in ordered)))


@pytest.mark.parametrize(
    ("build", "keywords", "message"),
    [
        (lambda: pair(A, B), {"threshold": 0.1}, "fixed threshold"),
        (lambda: pair(A, B), {"scheme": "subsampling"}, "Subsampling"),
        (lambda: pair(A, B[:50]), {"scheme": "iid"}, "skewed outcomes"),
        (lambda: pair(A, B[:50]), {"scheme": "multiplier"}, "skewed outcomes"),
        (lambda: pair(A, B[:50]), {"scheme": "permutation"}, "unequal spreads"),
        (lambda: pair(A, B, order=2), {"approximation": "parker"}, "dominated sample alone"),
        (lambda: under_design("independent", controls="x"), {"scheme": "wild"}, "wild bootstrap"),
        (lambda: under_design("survey"), {"corrections": False}, "Without its corrections"),
        (lambda: under_design("series", statistic="cvm"), {}, "CvM"),
    ],
)
def test_variants_that_reject_too_often_say_so(build, keywords, message):
    with pytest.warns(it.SizeWarning, match=message):
        results = quick(build(), **keywords)
    assert message in " ".join(str(results.summary()).split())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"selection": "contacts"}, "Did you mean 'contact'"),
        ({"selection": "none", "threshold": 0.1}, "no contact set"),
        ({"threshold": -1}, "above 0"),
        ({"scheme": "subsampling", "selection": "none"}, "selection does not apply"),
        ({"scheme": "subsampling", "subsample_size": 200}, "below the 200 rows"),
        ({"subsample_size": 20}, "needs scheme='subsampling'"),
        ({"corrections": False}, "has none"),
        ({"combine": "minimum"}, "needs dominant=None"),
        ({"scheme": "wild"}, "needs controls"),
        ({"scheme": "rao-wu"}, "needs weights, clusters or strata"),
        ({"method": "asymptotic", "selection": "none"}, "does not apply"),
    ],
)
def test_no_option_is_silently_ignored(keywords, message):
    with pytest.raises(ValueError, match=message):
        pair(A, B).fit(**keywords)


@pytest.mark.parametrize(
    ("design", "keywords", "methods", "scheme"),
    [
        ("independent", {}, ("bootstrap", "asymptotic"), "combined"),
        ("independent", {"order": 2}, ("bootstrap", "refined"), "combined"),
        ("independent", {"weighting": np.exp}, ("bootstrap",), "combined"),
        ("independent", {"order": 2, "statistic": "cvm"}, ("bootstrap",), "combined"),
        ("independent", {"controls": "x"}, ("bootstrap", "refined"), "iid"),
        ("independent", {"controls": "x", "levels": "removed"}, ("bootstrap",), "iid"),
        ("paired", {"order": 2}, ("bootstrap",), "iid"),
        ("weights", {}, ("bootstrap",), "rao-wu"),
        ("survey", {"controls": "x"}, ("bootstrap",), "rao-wu"),
        ("series", {"order": 2}, ("bootstrap",), "stationary"),
        ("paired series", {"controls": "x"}, ("bootstrap",), "stationary"),
    ],
)
def test_only_valid_methods_are_offered(design, keywords, methods, scheme):
    model = under_design(design, **keywords)
    assert model.methods == methods
    assert quick(model, n_resamples=19).settings["scheme"] == scheme


@pytest.mark.parametrize(
    "keywords",
    [{"order": 2}, {"order": 3, "weighting": lambda x: np.exp(-x)}, {"controls": "x", "order": 2}],
    ids=["plain", "weighted", "controls"],
)
def test_rices_formula_is_close_to_the_bootstrap(keywords):
    model = under_design("independent", data=survey(n=2000), grid=100, **keywords)
    drawn = quick(model, selection="none", n_resamples=1999).critical_value(0.05)
    assert model.fit("refined").critical_value(0.05) == pytest.approx(drawn, rel=0.12)


def test_a_moderate_violation_with_a_skewed_gap_is_warned_of():
    loss = stats.lognorm(1).ppf(np.arange(0.5, 60) / 60)
    skewed, symmetric = loss.mean() - loss, stats.norm(0, loss.std()).ppf(np.arange(0.5, 60) / 60)
    before, options = np.zeros(60), {"order": 2, "paired": True}
    with pytest.warns(it.SizeWarning, match='"a dominates b" is a skewed gap'):
        quick(pair(before, skewed + 0.6, **options))
    for after in (symmetric + 0.6, skewed + 3, skewed):
        assert not quick(pair(before, after, **options)).cautions


def plain_residuals(endog, exog):
    return endog - exog @ np.linalg.lstsq(exog - exog.mean(axis=0), endog)[0]


@pytest.mark.parametrize(
    "adjustment", ["linear", "partially-linear", "single-index", plain_residuals]
)
def test_controls_remove_a_gap_that_they_explain(adjustment):
    x = {"a": A, "b": B + 0.6}
    noise = np.random.default_rng(1).normal(size=200)
    a, b = 2 * x["a"] + noise, 2 * x["b"] + noise[::-1]
    assert quick(pair(a, b)).reject()
    results = quick(pair(a, b, controls=x, adjustment=adjustment))
    assert not results.reject()
    assert "Removed from each group" in str(results.summary())
    lifted = quick(pair(a, b + 1, controls=x, adjustment=adjustment))
    assert lifted.reject()
    assert "NonDominance" not in lifted.verdict


def test_a_callable_is_refitted_like_the_linear_model():
    own = quick(under_design("independent", controls="x", adjustment=plain_residuals, order=2))
    linear = quick(under_design("independent", controls="x", levels="intercept", order=2))
    assert_allclose(own.null_distribution, linear.null_distribution, atol=1e-9)


def test_the_contact_set_reaches_the_root_of_the_iterated_logarithm():
    rng = np.random.default_rng(0)
    a, b = rng.normal(0.15, 1, 300), rng.normal(size=200)
    results = it.StochasticDominance.from_samples({"a": a, "b": b}, dominant="a").fit(rng=0)
    grid = results.process.iloc[:, [0]].to_numpy()
    own, other = np.mean(a <= grid, axis=1), np.mean(b <= grid, axis=1)
    errors = np.sqrt(own * (1 - own) / 300 + other * (1 - other) / 200)
    literal = own - other >= -np.sqrt(np.log(np.log(500))) * errors
    assert 0 < literal.mean() < 1
    assert list(results.law.deciding.kept) == list(literal)
