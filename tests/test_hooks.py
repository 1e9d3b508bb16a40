"""In every class, an override is used or refused with the reason."""

import numpy as np
import pytest
import scipy.stats

from tests.helpers import contract_cases

pytestmark = [
    pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning"),
    pytest.mark.parametrize("case", contract_cases(), ids=str),
]
ANALYTIC = ("refined", "asymptotic")


def subclass(case, **hooks):
    cls = type("Mine", (case.cls,), hooks)
    return cls.from_formula(case.formula, case.data(), **case.keywords)


def fit(model, method, **keywords):
    """Return the results, or None if the method is refused with a reason."""
    if method not in model.methods:
        with pytest.raises(ValueError, match="is not available") as refusal:
            model.fit(method)
        assert model.refusals()[method] in str(refusal.value)
        return None
    results = model.fit(method, n_resamples=19, rng=0, **keywords)
    assert results.plan.label in str(results.summary())
    return results


def valid_variants(model, method):
    keyword = "scheme" if method == "bootstrap" else "approximation"
    names = model.variants.get(method, ()) if method in model.methods else ()
    return [{keyword: name} for name in names if name not in model.refusals()]


def test_resample_is_used(case):
    model = subclass(case, resample=lambda self, rng, **_: (self.endog, self.exog))
    if results := fit(model, "bootstrap"):
        assert results.null_distribution == pytest.approx([results.statistic] * 19, abs=1e-4)
        assert not any("overrides" in caution for caution in results.cautions)


def test_draw_statistics_is_used_or_named_in_a_warning(case):
    model = subclass(case, draw_statistics=lambda self, rng, size, **_: np.full(size, 123.0))
    if results := fit(model, "bootstrap"):
        assert set(results.null_distribution) == {123}
        assert results.pvalue == 1
        results.plot("process")
    for variant in valid_variants(model, "bootstrap"):
        results = fit(model, "bootstrap", **variant)
        is_named = any("Mine overrides draw_statistics" in each for each in results.cautions)
        assert is_named != (set(results.null_distribution) == {123})


@pytest.mark.parametrize("method", ANALYTIC)
def test_an_analytic_law_is_used_or_named_in_a_warning(case, method):
    law = scipy.stats.norm(0, 123)
    model = subclass(case, **{f"{method}_distribution": lambda self, **_: law})
    if results := fit(model, method):
        assert results.law is law
    for variant in valid_variants(model, method):
        results = fit(model, method, **variant)
        assert any("Mine overrides" in each for each in results.cautions) != (results.law is law)


def test_null_law_is_used(case):
    law = scipy.stats.norm(0, 123)
    model = subclass(case, null_law=lambda self, plan: law)
    assert all(fit(model, method).law is law for method in model.methods)


def test_a_changed_statistic_is_resampled_or_named_in_a_warning(case):
    model = subclass(case, compute_statistic=lambda self, endog, exog: 123.0)
    for method in model.methods:
        results = fit(model, method)
        is_named = any("Mine overrides compute_statistic" in each for each in results.cautions)
        assert results.statistic == 123
        assert is_named or set(results.null_distribution) == {123}


def test_the_observed_statistic_is_that_of_a_copy_of_the_data(case):
    model = case.build()
    copies = [None if side is None else side.copy() for side in (model.endog, model.exog)]
    assert model.compute_statistic(*copies) == pytest.approx(model.observed_statistic(), abs=1e-4)


@pytest.mark.parametrize("method", ["bootstrap", *ANALYTIC])
def test_a_hook_serves_its_variant_or_raises(case, method):
    model = case.build()
    refused = model.refusals()
    for variant in [*model.variants.get(method, ()), "misspelt"]:
        is_valid = method in model.methods and variant not in {"misspelt", *refused}
        try:
            if method == "bootstrap":
                served = model.draw_statistics(np.random.default_rng(0), 3, scheme=variant)
            else:
                served = getattr(model, f"{method}_distribution")(approximation=variant)
        except (ValueError, TypeError, NotImplementedError):
            continue
        assert is_valid, variant
        if method == "bootstrap":
            assert served.shape == (3,)
        else:
            results = fit(model, method, approximation=variant)
            assert served.sf(results.statistic) == results.pvalue, variant
