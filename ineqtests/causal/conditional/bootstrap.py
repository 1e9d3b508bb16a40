"""The null law of every claim, from random signs on the independent units."""

from ...base.distributions import NullLaw, SimulatedLaw, split_level
from ...base.pairs import PairTest, PairwiseLaw
from ...base.plan import Plan
from .options import Claims
from .statistic import Claim


def sign_law(claims: Claims, plan: Plan, batch_size: int, tolerance: float) -> PairwiseLaw:
    """Judge each claim by its own draws, and the null hypothesis by those that it is about."""
    pairs = []
    for claim in claims.pairs:
        law = SimulatedLaw(plan.simulate(claim.scores.draw, batch_size), tolerance)
        pairs.append(PairTest(claim.dominant, claim.dominated, claim.statistic, law))
    tested = [
        pair for pair, claim in zip(pairs, claims.pairs, strict=True) if claims.is_in_null(claim)
    ]
    return PairwiseLaw(pairs, tested, claims.needs_all)


def as_pairwise(claims: Claims, statistic: float, law: NullLaw) -> PairwiseLaw:
    """Return the law of each pair. One from a subclass's hook judges only the extreme pair."""
    if isinstance(law, PairwiseLaw):
        return law
    pair = PairTest(claims.extreme.dominant, claims.extreme.dominated, statistic, law)
    return PairwiseLaw([pair], [pair], needs_all=True)


def failing_regions(claims: Claims, law: PairwiseLaw, alpha: float) -> list[tuple[Claim, int]]:
    """Return the regions in which a claim is rejected. Several pairs of groups share `alpha`."""
    level = split_level(alpha, len(law.pairs) if len(law.pairs) > 2 else 1)
    found = []
    for pair in law.pairs:
        claim = claims.find(pair.dominant, pair.dominated)
        found += [(claim, region) for region in claim.failures(pair.law.isf(level))]
    return found
