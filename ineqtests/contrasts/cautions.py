"""The warnings that the tests on contrasts share."""

import numpy as np

from .._typing import IntArray
from ..sampling import Sampling

#: Ten units have 1,024 patterns of signs, about as many as there are draws by default.
_FEW_UNITS = 10


def few_units(sampling: Sampling, rows: IntArray) -> list[str]:
    """Warn if the rows tested are worth few independent units of equal weight."""
    totals = np.bincount(sampling.design.units[rows], sampling.weights[rows])
    count = totals.sum() ** 2 / (totals @ totals)
    if round(count, 6) >= _FEW_UNITS:
        return []
    units = "rows" if np.count_nonzero(totals) == len(rows) else "clusters"
    return [
        f"There are too few {units}: they are worth {count:.1f} of equal weight, and the test "
        f"needs {_FEW_UNITS}. The p-value is rough and the test has little power. More {units} "
        "are the only remedy."
    ]
