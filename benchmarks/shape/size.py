"""Size and power of RegressionShape."""

import contextlib
import dataclasses
import functools
import io
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.stats

import ineqtests as it

from ..harness import Design, rate
from . import samples
from .samples import Sample, lognormal

Draw = Callable[[np.random.Generator, int], np.ndarray]
Outcome = Callable[[np.ndarray, np.ndarray], np.ndarray]

TEST = "RegressionShape"


def binsreg_pvalue(y: np.ndarray, x: np.ndarray, **keywords: Any) -> float:
    """Test an increasing mean with binsreg's defaults."""
    import binsreg

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        test = binsreg.binstest(y, x, deriv=1, testshaper=0, simsseed=0, **keywords)
    return float(np.ravel(test.testshapeR.pval)[0])


class Binsreg(it.HypothesisTest):
    """binsreg's test, with one less its p-value as the statistic."""

    def compute_statistic(self, endog: np.ndarray, exog: np.ndarray) -> float:
        return 1 - binsreg_pvalue(endog.copy(), exog[:, 0].copy())

    def asymptotic_distribution(self) -> Any:
        return scipy.stats.uniform()


class Claims(it.RegressionShape):
    """Rejects at 5% exactly when the verdict holds some words."""

    words = "is shown"

    def null_law(self, plan: it.Plan) -> Any:
        law = super().null_law(plan)
        verdict = self.results_class(self, plan, self.observed_statistic(), law).verdict
        return Constant(0.05 if self.words in verdict else 1.0)


class ClaimsOfU(Claims):
    words = "a U shape"


@dataclasses.dataclass
class Constant:
    pvalue: float

    def sf(self, statistic: float) -> float:
        return self.pvalue


class OnlyAtFivePercent(Design):
    """A design whose rate means nothing at the other levels."""

    def run(self, quick: bool) -> dict[str, Any]:
        return super().run(quick) | {"1%": np.nan, "10%": np.nan}


class BesideBinsreg(Design):
    """A design whose very samples binsreg tests too."""

    def run(self, quick: bool) -> dict[str, Any]:
        row = super().run(quick)
        make = functools.partial(self.make, test=Binsreg)
        row["peer"] = rate(make, row["replications"], self.title)
        return row | {"peer_name": "binsreg", "peer_replications": row["replications"]}


def design(
    name: str,
    sample: Callable[[np.random.Generator], Sample],
    options: dict[str, Any] | None = None,
    kind: type[Design] = Design,
    test: type[it.HypothesisTest] = it.RegressionShape,
    **keywords: Any,
) -> Design:
    def make(rng: np.random.Generator, test: Any = test) -> it.HypothesisTest:
        y, x, arguments = sample(rng)
        return test(y, x, **arguments, **options or {})

    return kind(TEST, name, make, **keywords)


def uniform(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.uniform(size=n)


def discrete(rng: np.random.Generator, n: int) -> np.ndarray:
    return rng.choice(6, n, p=[0.5, 0.25, 0.12, 0.07, 0.04, 0.02]) / 5


def rows(n: int, outcome: Outcome, regressor: Draw = uniform) -> Callable[..., Sample]:
    def sample(rng: np.random.Generator) -> Sample:
        x = regressor(rng, n)
        return outcome(x, rng.normal(size=n)), x, {}

    return sample


def noise(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return e


def skewed_fan(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return lognormal(e) * (1 + 3 * x)


def mostly_zero(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return np.exp(scipy.stats.norm.ppf(np.maximum(scipy.stats.norm.cdf(e) - 0.7, 0) / 0.3))


def dip(x: np.ndarray, e: np.ndarray) -> np.ndarray:
    return x - 1.2 * np.exp(-((x - 0.5) ** 2) / 0.002) + 0.8 * e


def three_controls(rng: np.random.Generator) -> Sample:
    x = rng.uniform(size=200)
    controls = 3 * x[:, None] + rng.normal(size=(200, 3))
    return controls.sum(axis=1) + rng.normal(size=200), x, {"controls": controls}


def many_dummies(rng: np.random.Generator) -> Sample:
    region = rng.integers(60, size=300)
    effects = rng.normal(size=60)[region]
    dummies = region[:, None] == np.arange(1, 60)
    return rng.normal(size=300) - effects, rng.normal(effects), {"controls": dummies}


def villages(rng: np.random.Generator, count: int = 30) -> Sample:
    """Draw unequal clusters, with a regressor and a control that are constant in each."""
    village = np.repeat(np.arange(count), 3 + rng.geometric(1 / 12, count))
    x, shock, control = rng.normal(size=(3, count))[:, village]
    y = shock + control + x + rng.standard_t(4, len(x))
    return y, x, {"clusters": village, "controls": control + x}


def states(rng: np.random.Generator) -> Sample:
    state = np.arange(1000) // 20
    traits = rng.normal(size=(50, 4))
    policy = traits.sum(axis=1) + 2 * rng.normal(size=50)
    y = (rng.normal(size=50) - traits.sum(axis=1))[state] + rng.normal(size=1000)
    return y, policy[state], {"controls": traits[state], "clusters": state}


def oversampled_rich(rng: np.random.Generator) -> Sample:
    """Draw rows with a chance that rises with the outcome, and more so at large x."""
    x, y = rng.uniform(size=3000), rng.gamma(2, size=3000)
    chance = 0.05 + 0.45 * x * (y > 3)
    drawn = rng.uniform(size=3000) < chance
    return -y[drawn], x[drawn], {"weights": 1 / chance[drawn]}


def unequal_groups(rng: np.random.Generator) -> Sample:
    group = rng.choice(5, size=400, p=[0.5, 0.25, 0.15, 0.07, 0.03])
    return rng.poisson(4 / (1 + group)), rng.normal(group), {"by": group}


def large_survey(rng: np.random.Generator) -> Sample:
    household = np.arange(7500) // 3
    y, x = rng.normal(size=(2, 2500))[:, household] + rng.normal(size=(2, 7500))
    return y, x, {"clusters": household, "weights": rng.uniform(1, 4, 2500)[household]}


NOISES: dict[str, tuple[Outcome, Draw]] = {
    "normal": (noise, uniform),
    "normal fan": (lambda x, e: e * (1 + 3 * x), uniform),
    "lognormal": (lambda x, e: lognormal(e), uniform),
    "lognormal fan": (skewed_fan, uniform),
    "lognormal fan, discrete x": (skewed_fan, discrete),
    "binary, 5%": (lambda x, e: e > 1.645, uniform),
    "binary, 10%, discrete x": (lambda x, e: e > 1.282, discrete),
    "70% zeros, lognormal x": (mostly_zero, lambda rng, n: rng.lognormal(size=n)),
}
CONVEX, CONCAVE, DECREASING = ({"shape": each} for each in ("convex", "concave", "decreasing"))
HELD_OUT: dict[str, tuple[Callable[..., Sample], dict[str, Any]]] = {
    "Student's t(3) that narrows, n = 300": (
        rows(300, lambda x, e: scipy.stats.t.ppf(scipy.stats.norm.cdf(e), 3) * (2 - 1.8 * x)),
        DECREASING,
    ),
    "counts with a linear mean, concave, n = 400": (
        rows(400, lambda x, e: scipy.stats.poisson.ppf(scipy.stats.norm.cdf(e), 0.2 + 3 * x)),
        CONCAVE,
    ),
    "flat, then rising, n = 300": (rows(300, lambda x, e: e + 9 * np.maximum(x - 0.6, 0)), {}),
    "normal, n = 30": (rows(30, noise), {}),
    "59 dummies as controls, n = 300": (many_dummies, {}),
    "a policy of 50 states, four state controls": (states, {}),
    "weights that undo an oversampling": (oversampled_rich, {}),
    "counts in five unequal groups, n = 400": (unequal_groups, {}),
    "2,500 weighted households of three": (large_survey, {}),
    "returns with persistent volatility, n = 500": (samples.volatile, {}),
    "overlapping sums against time, n = 400": (samples.overlapping, {}),
    "STAR placebo, classrooms as clusters": (samples.star, {}),
    **{
        f"wealth on shuffled income, {shape}, n = 500": (samples.wealth, {"shape": shape})
        for shape in ("increasing", "decreasing", "convex", "concave")
    },
}
POWER: dict[str, tuple[Outcome, dict[str, Any]]] = {
    "linear fall": (lambda x, e: e - 0.6 * x, {}),
    "linear fall, lognormal": (lambda x, e: lognormal(e) - 1.3 * x, {}),
    "linear fall, lognormal, no skew step": (
        lambda x, e: lognormal(e) - 1.3 * x,
        {"skew_correction": False},
    ),
    "convex, against a parabola": (lambda x, e: e + 2.6 * x * (1 - x), CONVEX),
}
BESIDE_BINSREG: dict[str, tuple[Outcome, bool]] = {
    "normal": (noise, True),
    "lognormal fan": (skewed_fan, True),
    "linear fall": (lambda x, e: e - 0.45 * x, False),
    "hump": (lambda x, e: e + 3 * x * (1 - x), False),
    "narrow dip": (dip, False),
}

DESIGNS = [
    *(
        design(f"{shape}, {name}, n = {n:,}", rows(n, *parts), {"shape": shape})
        for shape in ("increasing", "convex")
        for name, parts in NOISES.items()
        for n in (200, 1000)
    ),
    design("increasing, lognormal fan, discrete x, n = 100", rows(100, skewed_fan, discrete)),
    design(
        "increasing, lognormal fan, no skew step, n = 200",
        rows(200, skewed_fan),
        {"skew_correction": False},
    ),
    design("three controls tied to x, n = 200", three_controls),
    design("30 unequal villages, a control, convex", villages, CONVEX),
    design("15 unequal villages, a control, convex", functools.partial(villages, count=15), CONVEX),
    *(
        design(
            f"series, AR({in_y}) on AR(0.9), n = {n}",
            functools.partial(samples.persistent, n=n, in_x=0.9, in_y=in_y),
        )
        for n, in_y in [(200, 0.5), (200, 0.8), (500, 0.9)]
    ),
    *(design(name, *parts, held_out=True) for name, parts in HELD_OUT.items()),
    design("any range claimed, flat, n = 500", rows(500, noise), {}, OnlyAtFivePercent, Claims),
    design(
        "a U claimed, L shape, n = 500",
        rows(500, lambda x, e: e + 4 * np.maximum(0.5 - x, 0)),
        kind=OnlyAtFivePercent,
        test=ClaimsOfU,
    ),
    design(
        "a U claimed, parabola, n = 500",
        rows(500, lambda x, e: e + 4 * (x - 0.5) ** 2),
        kind=OnlyAtFivePercent,
        test=ClaimsOfU,
        null=False,
    ),
    *(
        design(f"{name}, n = 200", rows(200, outcome), options, null=False)
        for name, (outcome, options) in POWER.items()
    ),
    *(
        design(f"beside binsreg, {name}, n = 500", rows(500, outcome), {}, BesideBinsreg, null=null)
        for name, (outcome, null) in BESIDE_BINSREG.items()
    ),
]
