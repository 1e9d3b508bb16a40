"""The rows that a short panel's test can use, arranged by period."""

import math

import numpy as np
import scipy

from ..._typing import FloatArray
from ...base.checks import check_integer, listing
from ...base.errors import DataError
from ..long.crossing import MIN_PERIODS as LONG_PERIODS
from ..rows import PanelRows, never_varies

#: Fewer leave a unit almost no neighbours. At most, two N x N matrices take 1.2 GB.
_MIN_UNITS, _MAX_UNITS = 20, 10_000
#: Higher powers are collinear to rounding error, and each term takes up to 20 MB in every fit.
_MAX_DEGREE, _MAX_TERMS = 10, 100
USE_LONG = "For many periods and transitory shocks, use LongPanelMonotonicity."


def check_degree(degree: int, n_regressors: int) -> int:
    """Return the degree of the local polynomials, if they are small enough to be fitted."""
    degree = check_integer("degree", degree, minimum=0)
    if degree > _MAX_DEGREE:
        raise ValueError(f"degree must be at most {_MAX_DEGREE}; got {degree}.")
    if (n_terms := math.comb(degree + n_regressors, degree)) > _MAX_TERMS:
        raise ValueError(
            f"degree={degree} in {n_regressors:,} regressors makes {n_terms:,} terms, and the "
            f"limit is {_MAX_TERMS}. Use a lower degree or fewer regressors."
        )
    return degree


def balance(rows: PanelRows) -> PanelRows:
    """Keep the units that are seen in every period."""
    time = rows.data["time"]
    complete = rows.lengths == len(time.labels)
    if complete.sum() > _MAX_UNITS:
        raise DataError(
            f"The panel has {complete.sum():,} units and the limit is {_MAX_UNITS:,}, because "
            "memory grows with their square. Test a random sample of the units."
        )
    rarest = time.labels[np.bincount(time.values).argmin()]
    subset = f"Consider leaving out the rarest period, {listing([rarest])}."
    remedy = subset if len(complete) >= _MIN_UNITS else ""
    remedy = USE_LONG if len(time.labels) >= LONG_PERIODS else remedy
    return rows.require(complete, f"all {len(time.labels):,} periods", _MIN_UNITS, remedy, subset)


def by_period(rows: PanelRows, values: FloatArray) -> FloatArray:
    """Arrange the values of a balanced panel as (T, N, ...)."""
    return values[rows.order.reshape(len(rows.units), -1).T]


def period_names(rows: PanelRows) -> list[str]:
    """Name each period as in a sentence."""
    return [f"{rows.data['time'].name} = {label}" for label in rows.data["time"].labels]


def check_variation(rows: PanelRows) -> None:
    """Refuse data that cannot rank the units in some period, or at two values of a regressor."""
    endog, exog = rows.data["endog"], rows.data["exog"]
    periods = by_period(rows, np.column_stack([exog.values, endog.values]))
    if not np.ptp(periods[..., :-1], axis=0).any():
        raise never_varies(exog.name)
    for period, columns in zip(period_names(rows), periods, strict=True):
        if not (varies := np.ptp(columns, axis=0)).all():
            raise DataError(
                f"{[*exog.names, endog.name][varies.argmin()]!r} is the same for all units where "
                f"{period}. It must vary within each period; effects of time need no regressor."
            )
        scores = scipy.stats.zscore(columns)
        fit = scores[:, :-1] @ np.linalg.lstsq(scores[:, :-1], scores[:, -1])[0]
        if np.std(scores[:, -1] - fit) < 1e-9:  # no more than rounding error
            raise rows.no_heterogeneity()
