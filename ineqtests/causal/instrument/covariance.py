"""The covariance matrix that a sampling design gives some estimates."""

import numpy as np

from ..._typing import FloatArray
from ...numerics.blocks import MEMORY_BUDGET, block_slices
from ...numerics.ranks import renumber
from ...sampling.designs import Design, Replicates
from ...sampling.summands import Summands


def design_covariance(summands: Summands, count: int, design: Design) -> FloatArray:
    """Return the matrix of `count` estimates whose diagonal is ``design.variances``."""
    if isinstance(design, Replicates):
        changes = design.changes(summands)
        return changes.T @ changes
    units, unit_of_row = renumber(design.units[summands.rows])
    strata, stratum_of_unit = renumber(design.part_of_unit[units])
    sizes = design.part_sizes[strata][stratum_of_unit, None]
    lines = []
    for block in block_slices(count, len(summands.rows), 4 * MEMORY_BUDGET):
        totals = summands.influence(unit_of_row, len(units), np.arange(count)[block])
        in_strata = np.column_stack([np.bincount(stratum_of_unit, each) for each in totals.T])
        deviations = (sizes * totals - in_strata[stratum_of_unit]) / (sizes - 1)
        lines.append(summands.linear_change(deviations[unit_of_row].T * summands.weights))
    return np.vstack(lines)


def symmetric_root(covariance: FloatArray) -> FloatArray:
    """Return the one root that does not depend on how the eigenvectors are chosen."""
    values, vectors = np.linalg.eigh(covariance)
    return (vectors * np.sqrt(values.clip(0))) @ vectors.T
