"""The reasons to doubt a p-value."""

from ..base.plan import Plan
from .kernel import KernelStatistic

#: The paper's variance estimate can be next to zero, or negative, in a window of fewer rows.
_SPARSE_WINDOW = 10


def kernel_cautions(statistic: KernelStatistic, plan: Plan) -> list[str]:
    """Warn of the paper's choices that can reject too often."""
    cautions, variance = [], statistic.tuning.variance
    fewest = min(run.counts.min() for scan in statistic.scans for run in scan.runs)
    if fewest < _SPARSE_WINDOW and variance != "projection":
        cautions.append(
            f"A window holds only {fewest} rows, where variance={variance!r} is "
            "unstable and the analytic methods can reject far too often. Use a wider "
            'bandwidth, ranks, or variance="projection".'
        )
    if plan.variant == "iid":
        cautions.append(
            'scheme="iid" rejects too often in small samples, and when the outcome has ties. '
            'The default, scheme="permutation", holds its level.'
        )
    return cautions
