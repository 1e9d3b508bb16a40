"""The data and choices on which the goodness-of-fit tests may not hold their level."""

from collections.abc import Iterator

import numpy as np

from ..base.plan import Plan
from ..numerics.ranks import first_of_ties
from ..sampling import Sampling
from .cir import DiffusionFit
from .fitted import ContinuousFit, FamilyFit, GammaRegressionFit, SuppliedFit
from .options import unit_name
from .quadratic import Clusters
from .recording import find_unit

#: By statistic, a + b / sqrt(n) is the shift of sqrt(n) D by ties at which a 5% test of rounded
#: data rejects about 7% of the time. None stands for the tests that use Khmaladze's transform.
_TIE_SHIFTS = {"ks": (0.04, 0.2), "cvm": (0.1, 0.2), "ad": (0.1, 0.2), None: (0.025, 0.2)}
#: A heap of this many rows, and of this multiple of sqrt(n), adds 0.25 to sqrt(n) D by itself.
_SMALLEST_HEAP, _HEAP = 6, 0.5
#: With fewer clusters, or blocks of a series, the test rejects too seldom and loses power.
_FEW_CLUSTERS, _FEW_BLOCKS = 30, 20
#: Repeated values in this share of the steps, times sqrt(n), begin to move the level.
_MOST_REPEATS = 0.8

ONE_SIDED_TRANSFORM = (
    "The transformed process is skewed in finite samples, so a one-sided test rejects too often on "
    'one side and too seldom on the other. Use method="bootstrap" or alternative="two-sided".'
)


def family_cautions(fitted: FamilyFit, plan: Plan, statistic: str | None) -> Iterator[str]:
    """Warn of ties, of too many regressors, and of a regression that may not be the one meant."""
    n, regressors, family = fitted.nobs, len(fitted.sample.regressors), fitted.family
    if isinstance(fitted, SuppliedFit) and plan.method != "bootstrap":
        yield (
            "Estimates that are much less precise than maximum likelihood make this test reject "
            'too often. Pass a function as estimates, and use method="bootstrap".'
        )
    if isinstance(fitted, ContinuousFit):
        yield from _tie_cautions(fitted, statistic)
    # Least squares keeps normal residuals normal, and the bias of a fit with no dispersion is
    # removed. Any other fit pulls some residuals to the mode.
    is_unbiased = family.facts.power == 2 or (family.is_discrete and len(family.free) == 1)
    if plan.method != "bootstrap" and regressors > (n / 5 if is_unbiased else np.sqrt(n) / 2):
        is_weighted = fitted.sample.weights is not None
        advice = "Use fewer." if is_weighted else 'Use method="bootstrap", or fewer.'
        yield (
            f"With {regressors:,} regressors and {n:,} rows the residuals differ from the errors, "
            f"and the test can miss its level. {advice}"
        )
    is_positive = family.dist.a >= 0 and family.dist.b == np.inf and not family.is_discrete
    if regressors and is_positive and not isinstance(fitted, GammaRegressionFit):
        yield (
            f"This is no generalised linear model: the regressors shift a {family.dist.name!r} "
            "error of constant spread. If they scale the outcome, the test rejects for that alone. "
            "For a gamma GLM use GoodnessOfFit.from_results; otherwise test the errors of the "
            "outcome's logarithm."
        )


def _tie_cautions(fitted: ContinuousFit, statistic: str | None) -> Iterator[str]:
    n, y = fitted.nobs, fitted.sample.y
    starts = np.flatnonzero(first_of_ties(fitted.z))
    if len(starts) == n:
        return
    counts = np.diff(starts, append=n)
    # The chance of a tie is the rounded law's mean jump, and half of that is added to D.
    shift = np.sqrt(n) * (counts @ (counts - 1.0)) / (n * (n - 1.0)) / 2
    limit, in_small_samples = _TIE_SHIFTS[statistic]
    is_heaped = counts.max() > max(_SMALLEST_HEAP, _HEAP * np.sqrt(n), 10 * np.median(counts))
    if shift <= limit + in_small_samples / np.sqrt(n) and not is_heaped:
        return
    advice = "Use unrounded data, or spread each value at random over its rounding interval."
    if not isinstance(fitted, GammaRegressionFit) and (unit := find_unit(y)):
        advice = (
            f"The values lie multiples of {unit:.6g} apart: pass rounding={unit:.6g} to "
            f'GoodnessOfFit, or rounding=({unit:.6g}, "down") if they were rounded down.'
        )
    if is_heaped and counts.argmax() == len(counts) - 1:
        advice = f"If {y.max():g} is a top code, mark its rows with censored in GoodnessOfFit."
    yield (
        f"The {n:,} {'residuals' if fitted.is_regression else 'observations'} take only "
        f"{len(counts):,} distinct values. Such ties inflate the statistic and can cause a "
        f"rejection by themselves. {advice}"
    )


def design_cautions(sampling: Sampling, clusters: Clusters) -> list[str]:
    """Warn of too few clusters, or too short a series."""
    enough = _FEW_BLOCKS if sampling.time_series else _FEW_CLUSTERS
    if (cautions := sampling.cautions()) or clusters.count >= enough:
        return cautions
    return [
        f"The data have only {clusters.count} {unit_name(sampling)}. With fewer than {enough} the "
        "test rejects too seldom, so a large p-value says little. More data are the only remedy."
    ]


def diffusion_cautions(fitted: DiffusionFit) -> Iterator[str]:
    """Warn of a rate that often stands still."""
    repeats, steps = np.count_nonzero(fitted.previous == fitted.current), len(fitted.current)
    if repeats >= _MOST_REPEATS * np.sqrt(steps):
        yield (
            f"The rate is unchanged in {repeats:,} of {steps:,} steps. If rounding is the cause, "
            "the ties inflate the statistic and can cause a rejection by themselves. Use "
            "unrounded or less frequent data."
        )
