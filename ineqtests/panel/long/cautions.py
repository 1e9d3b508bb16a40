"""The cases in which a long panel's test may not hold its level."""

from collections.abc import Iterator

import numpy as np

from ..._typing import FloatArray, IntArray
from ...base.checks import listing
from ...base.errors import warn
from ...base.variable import Variable
from .cells import Panel, group_means, quantile_edges
from .crossing import MIN_UNITS
from .dependence import excess_correlation
from .options import CutPanel

#: The rank test's excess of rejections grows with N / T and as cells empty. Both are judgements.
_MAX_UNITS_PER_PERIOD, _MIN_PERIODS_PER_CELL = 2, 10
#: That excess appears where the attribute's effect differs across cells. This too is a judgement.
_MAX_RATIO_OF_EFFECTS = 1.5
#: With less of a regressor's variance between units, beyond chance, they fill a cell much alike.
_MAX_SHARE_BETWEEN_UNITS = 0.2
#: Steps that can follow what a cubic cannot, and the share of variance that they may explain.
_FIT_BINS, _MAX_UNFITTED_SHARE = 20, 0.01
_SORTS_BY_TIME = r"\D*(\d+|\d{4}\D.*)"


def power_cautions(counts: IntArray, cut: CutPanel) -> Iterator[str]:
    """Warn if few units are seen both in some cell and outside it, given their `counts`."""
    if counts.min() < MIN_UNITS:
        yield (
            f"Only {counts.min()} of the {cut.panel.n_units:,} units are seen both in the cell "
            f"{cut.partitions[-1].labels[counts.argmin()]} of {cut.index_name!r} and outside it, "
            f"and the test needs {MIN_UNITS}. It has little power there, so a large p-value says "
            "little. It takes a regressor that moves more within units, such as a growth rate, or "
            "more units or periods."
        )


def regressor_cautions(residuals: FloatArray, cut: CutPanel) -> Iterator[str]:
    """Flag regressors whose level differs between units and whose effect the cubic misses.

    Units then sit at different places within a cell, where the missed effect tells them apart.
    """
    within, chance = cut.panel.within(residuals), cut.panel.n_units / len(residuals)
    for name, x in zip(cut.rows.data["exog"].names, cut.rows.sorted("exog").T, strict=True):
        if 1 - cut.panel.within(x).var() / x.var() < chance + _MAX_SHARE_BETWEEN_UNITS:
            continue
        bins = np.searchsorted(quantile_edges(x, _FIT_BINS), x)
        # By chance the steps explain bins / n, and hardly ever three times as much.
        limit = _MAX_UNFITTED_SHARE + 3 * _FIT_BINS / len(x)
        if group_means(bins, within).var() > limit * within.var():
            yield (
                f"The level of {name!r} differs between units, and a cubic does not fit its "
                "effect. What is left can pass for a second attribute and cause a rejection. "
                "Transform the regressor, or subtract a better fit from the outcome."
            )


def factor_cautions(residuals: FloatArray, cut: CutPanel) -> Iterator[str]:
    """Warn if the units are not independent."""
    if correlation := excess_correlation(residuals, cut.panel, cut.finest_cells()):
        yield (
            f"The residuals of different units are correlated, typically by {correlation:.2f} in "
            "either direction. A common factor can pass for a second attribute and cause a "
            "rejection. Remove the factors from the outcome first."
        )


def rank_cautions(
    panel: Panel, effects: FloatArray, within_cell: bool, scheme: str | None
) -> Iterator[str]:
    """Say why the bootstrap may over-reject, given the attribute's `effects` in the cells."""
    if not within_cell:
        yield (
            'With average="all-periods" the test over-rejects, and its result depends on the '
            'origin of the outcome. Use average="within-cell".'
        )
    if scheme == "monotone-fit":
        yield 'scheme="monotone-fit" over-rejects. Use scheme="shifted-residuals".'
    n_periods, found = panel.lengths.mean(), []
    if panel.n_units > _MAX_UNITS_PER_PERIOD * n_periods:
        found.append(
            f"the {panel.n_units:,} units are more than twice the {n_periods:,.0f} periods"
        )
    if (per_cell := n_periods / len(effects)) < _MIN_PERIODS_PER_CELL:
        found.append(f"a unit has only {per_cell:.1f} periods in a cell")
    if effects.max() > _MAX_RATIO_OF_EFFECTS * effects.min():
        found.append("the attribute's effect is much larger in some cells than in others")
    # These signs miss panels on which it rejected 14% of true nulls, so their absence clears none.
    reasons = " and ".join(found) or "its bootstrap can understate the noise in the ranks"
    yield (
        f"The rank test may over-reject, because {reasons}. "
        f'Given {MIN_UNITS} units or more, statistic="crossing" holds its level better.'
    )


def warn_of_text_periods(time: Variable) -> None:
    """Warn of periods whose alphabetical order may not be their order in time."""
    labels = time.labels
    # Text that is not in alphabetical order came with the order of its categories.
    if labels.inferred_type != "string" or not labels.is_monotonic_increasing:
        return
    patterns = labels.str.replace(r"\d", "0", regex=True)
    if patterns.nunique() > 1 or not labels.str.fullmatch(_SORTS_BY_TIME).all():
        warn(
            f"{time.name!r} is text, so the periods are taken in the order "
            f"{listing(labels, limit=3)}. If that is not their order in time, convert them to "
            "numbers, dates or an ordered category."
        )
