import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

import ineqtests as it
from ineqtests.base.distributions import CombinedLaw, SimulatedLaw, TailLaw
from tests.custom import PositiveSlope, slope_model


def run_python(code):
    environment = os.environ | {"MPLBACKEND": "Agg"}
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, env=environment
    ).stdout


def test_a_custom_test_works_from_arrays_and_from_a_formula():
    engel = it.datasets.load_engel().iloc[:30]
    share = engel.foodexp / engel.income
    formula = PositiveSlope.from_formula("I(-foodexp / income) ~ income", engel).fit(rng=0)
    arrays = PositiveSlope(-share, engel.income).fit(rng=0)
    assert (formula.statistic, formula.pvalue) == (arrays.statistic, arrays.pvalue)
    assert arrays.null_hypothesis == "The correlation of y with income is not positive."
    outside = scipy.stats.pearsonr(-share, engel.income, alternative="greater")
    assert arrays.statistic == pytest.approx(np.sqrt(30) * outside.statistic)
    assert arrays.pvalue == pytest.approx(outside.pvalue, abs=0.03)
    assert arrays.inference.loc["asymptotic", "5%"] == pytest.approx(1.644854)
    assert "Positive Slope Test" in str(arrays.summary())


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"method": "refined"},
            "does not define it. The valid methods are 'bootstrap', 'asymptotic'",
        ),
        ({"scheme": "iid"}, "scheme does not apply"),
        ({"n_resamples": 0}, "at least 1"),
        ({"n_resamples": 99.5}, "an integer"),
        ({"n_jobs": 0}, "number of workers"),
        ({"rng": -1}, "rng must be"),
        ({"progress": "yes"}, "True or False"),
    ],
)
def test_bad_arguments_of_fit_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        slope_model().fit(**keywords)


def test_a_variant_implies_its_method_and_no_other():
    model = slope_model(cls=it.StochasticMonotonicity)
    assert model.fit(approximation="rice").method == "refined"
    with pytest.raises(ValueError, match="It belongs to 'bootstrap'"):
        model.fit("refined", scheme="iid")
    with pytest.raises(ValueError, match="'permutation', 'iid'"):
        model.fit(scheme="wild")


def test_results_are_read_only():
    model = slope_model()
    results = model.fit(rng=0)
    before = str(results.summary())
    for name in ("pvalue", "anything"):
        with pytest.raises(AttributeError, match="read-only"):
            setattr(results, name, 0)
    results.null_distribution[:] = 0
    results.settings["seed"] = 1
    model.null_hypothesis = "Another."
    assert str(results.summary()) == before
    assert results.null_distribution.any()


@pytest.mark.parametrize("alpha", [0, 1, 5, np.nan, "5%"])
def test_a_level_must_be_a_probability(alpha):
    with pytest.raises(ValueError, match="alpha must be"):
        slope_model().fit("asymptotic").reject(alpha)


@given(
    st.lists(st.integers(-3, 3), min_size=1, max_size=60),
    st.integers(-4, 4),
    st.sampled_from([0.01, 0.05, 0.1, 0.2, 0.25, 0.29, 0.5]),
)
def test_draws_give_agreeing_pvalues_and_critical_values(draws, statistic, alpha):
    law = SimulatedLaw(np.array(draws) * 0.1)
    value = statistic / 10
    assert law.sf(value) == (1 + sum(draw >= statistic for draw in draws)) / (len(draws) + 1)
    assert (law.sf(value) <= alpha) == (value > law.isf(alpha))


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_a_tail_formula_is_inverted_at_any_scale(scale):
    law = TailLaw(scipy.stats.expon(scale=scale).sf, scale=scale / 100)
    assert law.isf(0.05) == pytest.approx(-scale * np.log(0.05), rel=1e-10)
    both = CombinedLaw([law, scipy.stats.expon(scale=2 * scale)], {-1: 1})
    assert both.sf(both.isf(0.05)) == pytest.approx(0.05)


def test_too_few_resamples_cannot_reject_and_say_so():
    results = slope_model(slope=5).fit(n_resamples=9, rng=0)
    assert (results.pvalue, results.critical_value(0.05)) == (0.1, np.inf)
    assert "no rejection is possible" in str(results.summary())


def test_failed_draws_are_counted_and_reported():
    class Flaky(PositiveSlope):
        share = 0.2

        def draw_statistics(self, rng, size):
            return np.where(rng.uniform(size=size) < self.share, np.nan, rng.normal(size=size))

    model = slope_model(cls=Flaky)
    with pytest.warns(it.SizeWarning, match="could not be computed"):
        results = model.fit(rng=0)
    assert results.settings["n_failed"] == 999 - len(results.null_distribution) > 100
    model.share = 0.9
    with pytest.raises(it.DataError, match="too many"):
        model.fit(rng=0)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_undefined_statistic_is_an_error():
    with pytest.raises(it.DataError, match="undefined"):
        PositiveSlope(np.ones(9), np.arange(9)).fit()


def test_changing_a_statistic_but_not_its_law_warns():
    class Doubled(it.StochasticMonotonicity):
        def compute_statistic(self, endog, exog):
            return 2 * super().compute_statistic(endog, exog)

    with pytest.warns(it.SizeWarning, match="Override draw_statistics too") as caught:
        slope_model(cls=Doubled).fit(rng=0)
    assert caught[0].filename == __file__


def test_results_of_a_formula_with_a_local_function_load_in_a_new_process(tmp_path):
    def share(part, whole):
        return part / whole

    engel = it.datasets.load_engel().assign(secret="private")
    results = it.StochasticMonotonicity.from_formula("share(foodexp, income) ~ income", engel).fit()
    path = tmp_path / "results.pickle"
    path.write_bytes(pickle.dumps(results))
    assert b"private" not in path.read_bytes()
    code = (
        f"import pickle; r = pickle.load(open({str(path)!r}, 'rb')); r.plot(); print(r.summary())"
    )
    assert run_python(code).strip() == str(results.summary()).strip()


def test_importing_loads_nothing_slow():
    loaded = set(run_python("import sys, ineqtests; print(*sys.modules)").split())
    assert "ineqtests.monotonicity" in loaded
    assert not loaded & {"matplotlib", "arch", "statsmodels", "patsy", "scipy.stats", "dask"}
