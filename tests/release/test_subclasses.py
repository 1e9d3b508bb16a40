"""Subclasses as they were written for 0.1.0."""

import numpy as np
import pytest
import scipy.stats

import ineqtests as it
from tests.helpers import contract_cases

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
every_case = pytest.mark.parametrize("case", contract_cases(), ids=str)


def fit(case, cls):
    model = cls.from_formula(case.formula, case.data(), **case.keywords)
    return model.fit(**{"n_resamples": 19, "rng": 0} | case.fit)


@every_case
def test_hooks_that_extend_their_parents_leave_the_numbers_alone(case):
    class Extended(case.cls):
        def compute_statistic(self, endog, exog):
            return super().compute_statistic(endog, exog)

        def null_law(self, plan):
            return super().null_law(plan)

        def refusals(self):
            return super().refusals() | {"jackknife": "we do not trust it."}

        def cautions(self, plan):
            return [*super().cautions(plan), f"Mind {plan.label}."]

        def tuning(self, plan):
            return super().tuning(plan) | {"ours": 1}

        def summary_header(self, results):
            left, right = super().summary_header(results)
            return left | {"Source": "census"}, right

        def summary_notes(self, results):
            return [*super().summary_notes(results), "Provisional."]

    results, parent = fit(case, Extended), fit(case, case.cls)
    assert (results.statistic, results.pvalue) == (parent.statistic, parent.pvalue)
    assert results.settings == parent.settings | {"ours": 1}
    assert all(word in str(results.summary()) for word in ["census", "Provisional.", "Mind"])


@every_case
def test_a_changed_statistic_is_reported(case):
    class Shifted(case.cls):
        def compute_statistic(self, endog, exog):
            return super().compute_statistic(endog, exog) + 1

    assert fit(case, Shifted).statistic == pytest.approx(fit(case, case.cls).statistic + 1)


def test_a_test_with_variants_options_and_attributes_of_its_own():
    class Mean(it.HypothesisTest):
        inputs = {"weights": "weights"}
        variants = {"bootstrap": ("signs", "custom"), "asymptotic": ("normal", "t")}
        options = {"bootstrap": ("scale",)}
        default_method = "asymptotic"
        sampling, comparison = "by mail", None

        def compute_statistic(self, endog, exog):
            return np.average(endog, weights=self.data["weights"].values)

        def resample(self, rng, scheme, scale=1):
            return np.full(self.nobs, scale * len(scheme)), None

        def asymptotic_distribution(self, approximation):
            return scipy.stats.t(3) if approximation == "t" else scipy.stats.norm()

        def refusals(self):
            return {"normal": "the sample is small."}

    model = Mean([0, 1, 4], weights=[1, 2, 1])
    assert model.fit().pvalue == scipy.stats.t.sf(1.5, 3)
    assert set(model.fit(scheme="custom", scale=2).null_distribution) == {12}
    it.testing.check_test(Mean([0, 1, 4], weights=[1, 2, 1]), method="asymptotic")


def test_a_scheme_added_to_a_built_in_test():
    class Blocked(it.StochasticMonotonicity):
        variants = {"bootstrap": ("blocks", "permutation", "iid")}

        def draw_statistics(self, rng, size, scheme):
            if scheme == "blocks":
                return np.arange(size, dtype=float)
            return super().draw_statistics(rng, size, scheme)

    engel = it.datasets.load_engel()
    model = Blocked(engel["foodexp"], engel["income"])
    assert list(model.fit(n_resamples=3).null_distribution) == [0, 1, 2]
    parent = it.StochasticMonotonicity(engel["foodexp"], engel["income"])
    assert model.fit(scheme="permutation", rng=0).pvalue == parent.fit(rng=0).pvalue


def test_a_mixin_in_front_of_a_built_in_test():
    class Provisional(it.HypothesisTest):
        def summary_notes(self, results):
            return [*super().summary_notes(results), "Provisional."]

    class Mixed(Provisional, it.StochasticDominance):
        pass

    results = Mixed(range(40), [0, 1] * 20, order=2).fit(rng=0)
    assert "Provisional." in str(results.summary())
