"""The data on which the comparison says little, or is known not to hold its level."""

import numpy as np

from ...base.errors import warn
from ...contrasts.cautions import few_units, skew_ignored
from ...sampling import Sampling
from .options import Claims
from .statistic import Claim

#: Beyond this share of the rows, what is tested no longer describes most of the sample.
_MOST_UNTESTED = 0.5
#: The share of the variance of membership that the covariates leave is below this when a sharp
#: boundary divides the groups, and near twice this under strong confounding with overlap.
_LEAST_OVERLAP = 1 / 3
#: Fewer cells cannot follow a covariate that bends more than once.
_FEWEST_CELLS = 4


def warn_of_poor_overlap(claims: Claims) -> None:
    """Say if two groups can be compared in only a small part of the data."""
    for claim in claims.pairs[::2]:
        untested = claim.tree.sizes @ ~claim.is_tested / len(claim.rows)
        share = np.mean(claims.data["exog"].values[claim.rows] == claim.dominant)
        overlap = claim.exposures.sum() / (len(claim.rows) * share * (1 - share))
        if untested > _MOST_UNTESTED:
            fault = f"{untested:.0%} of their rows lie where one is absent, and are not tested"
        elif overlap < _LEAST_OVERLAP:
            fault = "they meet mostly along a boundary, across which the test must extrapolate"
        else:
            continue
        warn(
            f"{_both(claims, claim)} overlap little in {claims.data['given'].name!r}: {fault}. "
            "Keep only the rows where both groups occur, or give fewer covariates."
        )


def size_cautions(claims: Claims, sampling: Sampling) -> list[str]:
    """Return the reasons to doubt the p-value."""
    cautions = skew_ignored(claims.extreme.scores)
    for claim in filter(claims.is_in_null, claims.pairs):
        rows = claim.rows[claim.is_tested[claim.tree.codes]]
        for group in (claim.dominant, claim.dominated):
            own = rows[claims.data["exog"].values[rows] == group]
            name = claims.groups.names[group]
            cautions += [f"For {name!r}: {caution}" for caution in few_units(sampling, own)]
        if len(claim.tree) < _FEWEST_CELLS and _may_bend(claims, claim):
            cautions.append(
                f"{_both(claims, claim)} fill fewer than {_FEWEST_CELLS} cells, too few to hold "
                f"{claims.data['given'].name!r} fixed unless its effects are smooth and simple. "
                "Add rows or clusters, give fewer covariates, or trim any extreme weights."
            )
    return list(dict.fromkeys(cautions))


def _may_bend(claims: Claims, claim: Claim) -> bool:
    """Tell whether a covariate takes three values in a cell, so that a line need not fit."""
    tree, values = claim.tree, claims.data["given"].values[claim.rows]
    return bool(np.any((tree.lows[tree.codes] < values) & (values < tree.highs[tree.codes])))


def _both(claims: Claims, claim: Claim) -> str:
    first, second = sorted([claim.dominant, claim.dominated])
    return f"{claims.groups.names[first]!r} and {claims.groups.names[second]!r}"
