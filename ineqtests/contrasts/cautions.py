"""The warnings that the tests on contrasts share."""

import numpy as np

from .._typing import IntArray
from ..numerics.ranks import renumber
from ..sampling import Sampling
from .scores import Scores
from .units import unit_codes

#: Ten units have 1,024 patterns of signs, about as many as there are draws by default.
_FEW_UNITS = 10
#: Left uncorrected, about this much skewness makes a test at 5% reject 6.5% of true nulls.
_HARMFUL_SKEWNESS = 0.25


def few_units(sampling: Sampling, *groups: IntArray) -> list[str]:
    """Warn if the rows of every group are worth few independent units of equal weight."""
    count, codes = 0.0, unit_codes(sampling)
    for rows in groups:
        totals = np.bincount(renumber(codes[rows])[1], sampling.weights[rows])
        count = max(count, totals.sum() ** 2 / (totals @ totals))
        if round(count, 6) >= _FEW_UNITS:
            return sampling.cautions() if sampling.time_series else []
    units = "rows" if codes.max() + 1 == len(codes) else "clusters"
    units = "blocks of the series" if sampling.time_series else units
    where, remedy = (" in each group", ", or fewer groups") if len(groups) > 1 else ("", "")
    return [
        f"There are too few {units}{where}: they are worth {count:.1f} of equal weight, and the "
        f"test needs {_FEW_UNITS}. The p-value is rough and the test has little power. It takes "
        f"more {units}{remedy}."
    ]


def skew_ignored(scores: Scores) -> list[str]:
    """Warn if the skew step is off, although the strongest contrast needs it."""
    if scores.skew_correction or scores.left_skewness[scores.peak] < _HARMFUL_SKEWNESS:
        return []
    return [
        "The strongest contrast is skewed, and with skew_correction=False such samples reject true "
        "nulls too often. Leave that argument out."
    ]
