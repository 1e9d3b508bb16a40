"""Adjustment of p-values for the number of tests."""

from collections.abc import Sequence

import numpy as np

from .._typing import FloatArray


def round_pvalue(pvalue: float) -> float:
    """Cap a product at one, and keep one such as 3 * (1 / 60) from landing just beside 0.05."""
    return min(1.0, float(f"{pvalue:.15g}"))


def adjust_pvalues(pvalues: Sequence[float], method: str) -> FloatArray:
    """Return the p-values as adjusted by one of statsmodels' methods."""
    from statsmodels.stats.multitest import multipletests

    return np.array([round_pvalue(p) for p in multipletests(pvalues, method=method)[1]])
