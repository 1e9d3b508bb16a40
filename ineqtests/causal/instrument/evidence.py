"""All the comparisons of one data set, which the test holds."""

from collections.abc import Mapping

import numpy as np

from ..._typing import FloatArray, IntArray
from ...base.variable import Variable
from ...sampling import Sampling
from ...sampling.propensity import Propensity
from .options import Pair, find_pairs
from .statistic import Inequalities


class Evidence:
    """The `inequalities` of each of the `pairs`, whose largest ratios are the `peaks`.

    `deciding` is the position of the highest peak, `degrees` has each pair's degrees of freedom,
    and `outer` the codes of the treatment's lowest and highest levels.
    """

    def __init__(
        self,
        endog: FloatArray,
        levels: IntArray,
        data: Mapping[str, Variable],
        sampling: Sampling,
        trim: float,
    ) -> None:
        self.data, self.sampling, self.trim = data, sampling, trim
        self.pairs, self.n_skipped = find_pairs(data)
        used = levels[sampling.weights > 0]
        self.outer, self.n_rows = (int(used.min()), int(used.max())), len(used)
        self.inequalities = [
            Inequalities(endog, levels, self.outer, self._reweight(pair), sampling.design, trim)
            for pair in self.pairs
        ]
        self.peaks = np.array([each.ratios.max() for each in self.inequalities]).clip(0)
        self.deciding, self.statistic = int(self.peaks.argmax()), float(self.peaks.max())
        self.degrees = np.array([e.degrees_of_freedom(sampling.design) for e in self.inequalities])
        is_compared = np.zeros(len(endog), dtype=bool)
        for each in self.inequalities:
            is_compared[each.propensity.rows] = True
        self.n_compared = int(is_compared.sum())

    def name(self, pair: Pair) -> str:
        """Name a comparison inside a sentence."""
        lower, higher = value_names(self.data["instrument"])[pair.step : pair.step + 2]
        return f"from {lower} to {higher}{self._where(pair)}"

    def _where(self, pair: Pair) -> str:
        """Name a pair's cell as the end of a phrase, or return nothing if there are no cells."""
        by = self.data.get("by")
        return f" where {by.name} = {pair.cell}" if by else ""

    def _reweight(self, pair: Pair) -> Propensity:
        values = value_names(self.data["instrument"])
        names = [values[step] + self._where(pair) for step in (pair.step + 1, pair.step)]
        covariates = self.data.get("propensity")
        return Propensity([pair.higher, pair.lower], names, self.sampling.weights, covariates)


def value_names(variable: Variable) -> list[str]:
    """Name each value of the treatment or the instrument as in a sentence."""
    return [f"{variable.name}={label}" for label in variable.labels]
