"""The data on which the test of an instrument may mislead."""

from collections.abc import Iterator

import numpy as np

from ...base.checks import listing
from ...base.errors import warn
from ...sampling.balance import balance_cautions
from .evidence import Evidence, value_names
from .options import FEWEST_ROWS

#: An instrument that has compliers hardly ever shows a first stage so many errors below zero.
_WRONG_WAY = 2.0
#: With fewer, Student's 5% critical value is over a fifth above the normal one.
_FEW_DEGREES = 5
#: A minority of the rows may not stand for the sample.
_LEAST_COMPARED = 0.5


def warn_of_data(evidence: Evidence) -> None:
    """Warn if the treatment's order is a guess, or if most rows are in no comparison."""
    treatment = evidence.data["exog"]
    labels = treatment.labels
    # Text that is not in alphabetical order came with the order of its categories.
    if len(labels) > 2 and labels.inferred_type == "string" and labels.is_monotonic_increasing:
        warn(
            f"{treatment.name!r} is text, so its levels are taken in the order "
            f"{listing(labels, limit=5)}. If that is not from least to most, convert them to "
            "numbers or an ordered category."
        )
    if evidence.n_compared < _LEAST_COMPARED * evidence.n_rows:
        has_cells = "by" in evidence.data
        warn(
            f"Only {evidence.n_compared:,} of the {evidence.n_rows:,} rows are compared, since a "
            f"comparison needs {FEWEST_ROWS} rows on each side. "
            + ("Use fewer cells, or propensity." if has_cells else "Merge neighbouring values.")
        )


def size_cautions(evidence: Evidence) -> Iterator[str]:
    """Warn of too few clusters, of an instrument that points down, and of a poor propensity."""
    sampling, fewest = evidence.sampling, int(evidence.degrees.argmin())
    found = sampling.cautions()
    if not found and "by" in evidence.data and evidence.degrees[fewest] < _FEW_DEGREES:
        found = [
            f"The comparison {evidence.name(evidence.pairs[fewest])} rests on "
            f"{evidence.degrees[fewest]:.1f} degrees of freedom, too few clusters or rows of "
            "appreciable weight, so the p-value is rough and the whole test has little power. "
            "Merge its cell with another, or leave it out."
        ]
    yield from found
    yield from _order_cautions(evidence)
    if "propensity" in evidence.data:
        for each in evidence.inequalities:
            if found := list(balance_cautions(each.propensity, sampling.design)):
                yield from found
                break


def _order_cautions(evidence: Evidence) -> Iterator[str]:
    """Warn if a step of the instrument lowers the treatment, on average over the cells."""
    steps = [pair.step for pair in evidence.pairs]
    sizes = np.array([len(each.changes.rows) for each in evidence.inequalities])
    effects, errors = sizes * np.transpose([each.first_stage() for each in evidence.inequalities])
    is_down = np.bincount(steps, effects) < -_WRONG_WAY * np.sqrt(np.bincount(steps, errors**2))
    if is_down.any():
        treatment, step = evidence.data["exog"], is_down.argmax()
        lower, higher = value_names(evidence.data["instrument"])[step : step + 2]
        yield (
            f"{treatment.name!r}, in the order {listing(treatment.labels, limit=5)}, is lower with "
            f"{higher!r} than with {lower!r}, which alone can cause a rejection. If the instrument "
            "is meant to work that way, recode it so that its higher values raise the treatment."
        )
