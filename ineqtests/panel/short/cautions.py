"""The cases in which a short panel's test may not hold its level."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from ...base.plan import Plan
from ..rows import PanelRows
from .options import LONG_PERIODS, USE_LONG, by_period

#: The bandwidth follows the standard deviation, so one this far above the bulk's oversmooths it.
_MAX_SPREAD_OVER_BULK = 2
#: Once most values are tied, the rounding decides the ranks.
_MAX_SHARE_TIED = 0.5


def short_cautions(rows: PanelRows, plan: Plan) -> Iterator[str]:
    """Warn of the normal limit, of ties, of heavy tails and of many periods."""
    if plan.method == "asymptotic":
        yield 'The normal limit rejects most true hypotheses. Use method="bootstrap".'
    endog, exog = rows.data["endog"], rows.data["exog"]
    periods = by_period(rows, endog.values)
    tied = np.mean([pd.Series(y).duplicated(keep=False).mean() for y in periods])
    if tied > _MAX_SHARE_TIED:
        yield (
            f"{tied:.0%} of the values of {endog.name!r} are tied within their period. The "
            "hypothesis implies a continuous outcome, so rounding alone can cause a rejection. "
            "Use unrounded values if there are any."
        )
    for name, column in zip(exog.names, exog.values.T, strict=True):
        bulk = scipy.stats.iqr(np.unique(column), scale="normal")
        if column.std() > _MAX_SPREAD_OVER_BULK * bulk:
            yield (
                f"{name!r} has outliers or a heavy tail, so no one bandwidth suits all its values "
                "and the test can over-reject. Use its logarithm or its ranks, which leaves the "
                "hypothesis as it is."
            )
    if len(periods) >= LONG_PERIODS:
        yield f"Over {len(periods):,} periods any transitory shock causes a rejection. {USE_LONG}"
