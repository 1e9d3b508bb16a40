"""The data and choices on which the goodness-of-fit tests may not hold their level."""

from collections.abc import Iterator

import numpy as np

from ..base.plan import Plan
from ..numerics.ranks import first_of_ties
from .cir import DiffusionFit
from .fitted import ContinuousFit

#: Repeated values in this share of the steps, times sqrt(n), begin to move the level.
_MOST_REPEATS = 0.8

ONE_SIDED_TRANSFORM = (
    "The transformed process is skewed in finite samples, so a one-sided test rejects too often on "
    'one side and too seldom on the other. Use method="bootstrap" or alternative="two-sided".'
)


def family_cautions(fitted: ContinuousFit, plan: Plan) -> Iterator[str]:
    """Warn of ties, and of too many regressors."""
    n, regressors = len(fitted.z), len(fitted.regressors)
    counts = np.diff(np.flatnonzero(first_of_ties(fitted.z)), append=n)
    # The chance of a tie is the rounded law's mean jump, and half of that is added to D.
    shift = np.sqrt(n) * (counts @ (counts - 1.0)) / (n * (n - 1.0)) / 2
    # Near this shift a 5% test of rounded data starts to reject over 6% of the time.
    if shift > 0.025 + 0.2 / np.sqrt(n):
        yield (
            f"The {n:,} {'residuals' if regressors else 'observations'} take only "
            f"{len(counts):,} distinct values. Such ties inflate the statistic and can cause a "
            "rejection by themselves. Use unrounded data, or spread each value at random over its "
            "rounding interval."
        )
    # Least squares keeps normal residuals normal; any other fit pulls some of them to the mode.
    most = n / 5 if fitted.family.facts.power == 2 else np.sqrt(n) / 2
    if plan.method != "bootstrap" and regressors > most:
        yield (
            f"With {regressors:,} regressors and {n:,} rows the residuals differ from the errors, "
            'and the test can miss its level. Use method="bootstrap".'
        )


def diffusion_cautions(fitted: DiffusionFit) -> Iterator[str]:
    """Warn of a rate that often stands still."""
    repeats, steps = np.count_nonzero(fitted.previous == fitted.current), len(fitted.current)
    if repeats >= _MOST_REPEATS * np.sqrt(steps):
        yield (
            f"The rate is unchanged in {repeats:,} of {steps:,} steps. If rounding is the cause, "
            "the ties inflate the statistic and can cause a rejection by themselves. Use "
            "unrounded or less frequent data."
        )
