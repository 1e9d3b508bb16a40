"""Adjustment of p-values for the number of tests."""

from collections.abc import Sequence

import numpy as np

from .._typing import FloatArray


def round_pvalue(pvalue: float) -> float:
    """Cap a product at one, and keep one such as 3 * (1 / 60) from landing just beside 0.05."""
    return min(1.0, float(f"{pvalue:.15g}"))


def adjust_pvalues(pvalues: Sequence[float], method: str) -> FloatArray:
    """Return the p-values as adjusted by Holm's method, or another that statsmodels names."""
    if method == "holm":  # statsmodels runs the garbage collector here, for longer than a fit takes
        order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
        adjusted[order] = np.maximum.accumulate(np.sort(pvalues) * np.arange(len(order), 0, -1))
    else:
        from statsmodels.stats.multitest import multipletests

        adjusted = multipletests(pvalues, method=method)[1]
    return np.array(list(map(round_pvalue, adjusted)))
