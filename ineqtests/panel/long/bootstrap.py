"""Resamples of a long panel: a fit that obeys the null hypothesis, plus another unit's residuals.

A donor's series is wrapped around to the length of the unit that receives it, which keeps its
serial dependence and serves unbalanced panels.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._typing import FloatArray, IntArray
from ...numerics.blocks import block_sizes
from ...numerics.ranks import midranks
from ..ranks import rank_discrepancy
from .cells import Panel, group_spreads
from .monotone_fit import monotone_fit
from .statistic import Averages, cell_ranks

#: The outcomes drawn at once, which decides what a seed gives.
_BUDGET = 2**17


@dataclass(frozen=True)
class ResidualBootstrap:
    """The paper's scheme, or ours if the residuals are in units of a `spread` for each row.

    Ours also shifts all donors' series by one random lag, so that a regressor common to the units
    cannot carry the alternative into the draws, and centres the errors within each unit.
    """

    panel: Panel
    fit: FloatArray
    residuals: FloatArray
    spread: FloatArray | None = None

    def discrepancies(
        self, averages: Sequence[Averages], rng: np.random.Generator, size: int
    ) -> FloatArray:
        """Return (size, len(averages)) draws of D, from resamples that all the maps share."""
        draws = []
        for count in block_sizes(size, len(self.fit), _BUDGET):
            endog = np.ascontiguousarray(self.outcomes(rng, count).T)
            draws.append([rank_discrepancy(cell_ranks(average(endog))) for average in averages])
        return np.concatenate(draws, axis=1).T

    def outcomes(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return (size, n) resampled outcomes."""
        starts, lengths = self.panel.starts, self.panel.lengths
        donors = rng.integers(len(lengths), size=(size, len(lengths)))
        lags = 0 if self.spread is None else rng.integers(lengths.max(), size=(size, 1))
        rows = np.repeat(lags - starts + np.zeros_like(donors), lengths, axis=1)
        rows += np.arange(len(self.fit))
        rows %= np.repeat(lengths[donors], lengths, axis=1)
        rows += np.repeat(starts[donors], lengths, axis=1)
        errors = self.residuals.take(rows)
        if self.spread is not None:
            errors = self.panel.within(errors * self.spread)
        return self.fit + errors


def monotone_fit_bootstrap(endog: FloatArray, exog: FloatArray, panel: Panel) -> ResidualBootstrap:
    """Prepare the scheme of section 5.2, whose attribute is the rank of the unit's mean."""
    fit = monotone_fit(endog, exog, midranks(panel.unit_means(endog))[panel.unit])
    return ResidualBootstrap(panel, fit, endog - fit)


def shifted_residual_bootstrap(
    endog: FloatArray, index: FloatArray, panel: Panel, cell: IntArray
) -> ResidualBootstrap:
    """Prepare our scheme, whose errors have the spread of the residuals in each row's `cell`."""
    attribute = midranks(panel.unit_means(endog))[panel.unit]
    fit = monotone_fit(endog, index[:, None], attribute, narrowing=0.5)
    # Smoothing pulls the extreme units inward, so each unit gets its own mean back.
    residuals = panel.within(endog - fit)
    spread = group_spreads(cell, residuals)
    return ResidualBootstrap(panel, endog - residuals, residuals / spread, spread)
