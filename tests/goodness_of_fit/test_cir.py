import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ineqtests as it
from ineqtests.goodness_of_fit.cir import Transition, compensated_path
from tests.reference import goodness_of_fit as reference


def simulate(n, kappa=0.5, theta=0.06, sigma=0.15, dt=0.25):
    """Draw from the Poisson mixture of gamma laws, which the library does not use."""
    rng, rates = np.random.default_rng(0), [theta]
    c = 2 * kappa / (sigma**2 * (1 - np.exp(-kappa * dt)))
    for _ in range(n - 1):
        count = rng.poisson(c * rates[-1] * np.exp(-kappa * dt))
        rates.append(rng.gamma(count + 2 * kappa * theta / sigma**2) / c)
    return np.array(rates)


RATES = simulate(150)


def test_the_parameters_are_recovered():
    results = it.CIRGoodnessOfFit(simulate(20_000), dt=0.25).fit()
    expected = {"kappa": 0.5, "theta": 0.06, "sigma": 0.15}
    assert results.params.to_dict() == pytest.approx(expected, rel=0.08)
    assert not results.reject(0.01)


def test_the_process_jumps_at_the_conditional_transforms():
    model = it.CIRGoodnessOfFit(RATES, dt=0.25)
    levels = np.sort(reference.cir_levels(RATES, **model.fit().params, dt=0.25))
    path = model.observed_path
    np.testing.assert_allclose(path.points[path.after > path.before], levels[levels <= 0.95])


def test_with_short_steps_the_transform_is_that_of_normal_errors():
    model = it.CIRGoodnessOfFit(simulate(13, dt=1e-4))
    arguments = model.fitted.transition.arguments(model.endog[:-1])
    levels = stats.ncx2.cdf(model.endog[1:], *arguments)
    scores = reference.normal_extended_score, reference.normal_gamma
    expected = reference.compensated_process(levels, 0.95, *scores) / np.sqrt(0.95)
    assert model.fit().process["process"].iloc[-1] == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("error", [[1.1, 1, 1], [1, 0.98, 1], [1, 1, 1.08]])
def test_an_error_in_the_estimates_leaves_little_trace(error):
    truth = Transition(0.007, 0.88, 380.0)
    previous = np.repeat(np.quantile(RATES, (np.arange(20) + 0.5) / 20), 500)
    levels = (np.arange(10_000).reshape(500, 20).T.ravel() + 0.5) / 10_000
    current = stats.ncx2.ppf(levels, *truth.arguments(previous))
    wrong = Transition(*np.multiply(truth, error))
    plain = stats.kstest(stats.ncx2.cdf(current, *wrong.arguments(previous)), "uniform").statistic
    assert 100 * plain > 1
    assert compensated_path(wrong, previous, current, 0.95).supremum("two-sided")[0] < 0.25


def test_units_of_rate_and_time_move_only_the_parameters():
    plain, scaled = it.CIRGoodnessOfFit(RATES).fit(), it.CIRGoodnessOfFit(100 * RATES, dt=4).fit()
    assert scaled.pvalue == pytest.approx(plain.pvalue)
    np.testing.assert_allclose(scaled.params / plain.params, [1 / 4, 100, 5])


def test_no_step_spans_a_missing_rate():
    def fit(*pieces):
        data = pd.DataFrame({"rate": np.r_[pieces[0], np.nan, pieces[1]]})
        return it.CIRGoodnessOfFit.from_formula("rate ~ 1", data).fit()

    results = fit(RATES[:70], RATES[70:])
    assert results.statistic == pytest.approx(fit(RATES[70:], RATES[:70]).statistic)
    assert results.n_dropped == 1
    assert len(results.model.resample(np.random.default_rng(0))[0]) == 150


def test_a_trending_rate_gets_a_note():
    results = it.CIRGoodnessOfFit(RATES + np.exp(np.linspace(-3, 1, 150))).fit()
    assert "edge of the stationary models" in str(results.summary())
    assert (results.params > 0).all()


def test_rounded_rates_get_a_warning():
    with pytest.warns(it.SizeWarning, match="ties"):
        it.CIRGoodnessOfFit(np.ceil(RATES * 100)).fit()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((RATES - 0.03,), "support"),
        ((RATES[:8],), "Too few rows"),
        ((np.ones(30),), "constant"),
        ((1 + 0.9 ** np.arange(30),), "no random steps"),
        ((RATES, RATES), "no regressors"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        it.CIRGoodnessOfFit(*arguments)
