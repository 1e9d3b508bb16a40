"""From the user's data and arguments to the claims that are tested."""

import itertools
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

import numpy as np

from ..._typing import FloatArray, IntArray
from ...base.errors import DataError
from ...base.groups import Groups, read_groups, rows_by_group
from ...base.variable import Variable
from ...contrasts.cells import check_covariates
from ...contrasts.outcomes import Order
from ...contrasts.units import Units, unit_codes
from ...sampling import Sampling
from .statistic import Claim, Sample, weigh_claim

#: Each pair of groups holds up to 22 MB for its draws, and six groups make fifteen pairs.
MOST_GROUPS = 6


@dataclass(frozen=True)
class Claims:
    """The claim of every ordered pair of groups, each followed by its reverse."""

    data: Mapping[str, Variable]
    groups: Groups
    order: Order
    skew_correction: bool
    pairs: list[Claim]

    @property
    def needs_all(self) -> bool:
        """Whether the null falls only if all its claims do."""
        return self.groups.dominant is None

    def is_in_null(self, claim: Claim) -> bool:
        return self.groups.dominant in (None, claim.dominant)

    @property
    def extreme(self) -> Claim:
        """The claim that gives the statistic."""
        tested = filter(self.is_in_null, self.pairs)
        return (min if self.needs_all else max)(tested, key=lambda claim: claim.statistic)

    def find(self, dominant: int, dominated: int) -> Claim:
        return next(c for c in self.pairs if (c.dominant, c.dominated) == (dominant, dominated))

    def words(self, claim: Claim) -> str:
        return self.groups.claim(claim.dominant, claim.dominated)


def read_compared_groups(data: Mapping[str, Variable], dominant: Hashable | None) -> Groups:
    """Return the groups, once the data are seen to hold all that the test needs."""
    if "exog" not in data:
        raise DataError(
            'The test needs groups, as in "y ~ group". For two outcomes of the same rows, test '
            "their difference with FunctionalInequality."
        )
    if "given" not in data:
        raise DataError(
            'The test needs covariates, as in given="age". Without any, use StochasticDominance.'
        )
    if (count := len(data["exog"].labels)) > MOST_GROUPS:
        raise DataError(
            f"{data['exog'].name!r:.60} gives {count:,} groups, and at most {MOST_GROUPS} can be "
            "compared. Merge some or, if they are ordered, use StochasticMonotonicity with given."
        )
    groups = read_groups(data, dominant)
    rows_by_group(data, data["exog"].values, groups.names)
    data["endog"].require_variation()
    return groups


def read_claims(
    endog: FloatArray,
    exog: IntArray,
    data: Mapping[str, Variable],
    groups: Groups,
    sampling: Sampling,
    order: Order,
    skew_correction: bool,
) -> Claims:
    """Weigh the evidence on every pair of groups, refusing a pair that cannot be compared."""
    covariates, units = check_covariates(data["given"]), Units(unit_codes(sampling))
    sample, pairs = Sample(endog, exog, covariates, sampling.weights, units), []
    unit = "block" if sampling.time_series else "cluster"
    for code, name in enumerate(groups.names):
        if np.ptp(units.codes[(exog == code) & (sampling.weights > 0)]) == 0:
            raise DataError(
                f"All of {name!r} lies in one {unit}, so its sampling error cannot be estimated. "
                f"Each group needs at least two {unit}s, and better ten."
            )
    for first, second in itertools.combinations(range(len(groups)), 2):
        claim = weigh_claim(sample, first, second, order, skew_correction)
        both, given = f"{groups.names[first]!r} and {groups.names[second]!r}", data["given"].name
        if not claim.is_tested.any():
            raise DataError(
                f"{both} do not overlap in {given!r}, so they cannot be compared at any value. "
                "Leave out of given whatever decides the group."
            )
        if math.isnan(claim.statistic):
            raise DataError(
                f"Where {both} overlap, {data['endog'].name!r} does not vary once {given!r} is "
                "held fixed. Leave out of given whatever decides the outcome, or add rows."
            )
        pairs += [claim, claim.reversed()]
    return Claims(data, groups, order, skew_correction, pairs)
