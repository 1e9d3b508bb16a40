"""Numbers that look like measurements and are not: missing codes, and misread thousands."""

import numpy as np

from .._typing import FloatArray
from .checks import listing
from .errors import warn

#: Surveys fill a field with nines.
_NINES = {10.0**width - 1 for width in range(2, 12)}
#: They also count down from those, repeat another high digit, or add decimals.
_HIGH_CODES = {nines - below for nines in _NINES for below in range(4)}
_HIGH_CODES |= {nines / 9 * digit for nines in _NINES for digit in (6, 7, 8)}
_HIGH_CODES |= {nines / shift for nines in _NINES for shift in (10, 100) if nines / shift > 99}
#: A short scale needs only one digit, and any code may be negative.
_CODES = _HIGH_CODES | {7, 8, 9} | {-code for code in [*_HIGH_CODES, *range(1, 10)]}
#: A survey has up to five codes at one end, such as "refused" and "not applicable".
_MOST_CODES = 5
#: The fewest rows that make a heap at a code of one digit, of two, and of more. A shorter code is
#: more often a true value.
_FEWEST_ROWS = (5, 2, 1)
#: So many rows at one long code need less of a gap: a top code would have data just below it.
_LARGE_HEAP = 10
#: The least gap, as a share of the code and of the others' range. 92, 95 and 99 are just years.
_SMALL_GAP = 0.25
#: Enough rows to rule out either fault in nearly all data that do not have it.
_SAMPLE_ROWS = 10_000


def warn_of_codes(name: object, values: FloatArray, low: float, high: float) -> None:
    """Warn of a heap at a customary missing code, far from the other values."""
    for sign, end in [(1, high), (-1, low)]:
        if end not in _CODES or sign * end < 0:
            continue
        # More rows only narrow a gap, so a sample that shows none spares the passes over them all.
        sample = np.append(values[:: 1 + len(values) // _SAMPLE_ROWS], [end] * _LARGE_HEAP)
        is_constant = len(np.unique(sample)) <= 2
        if (is_constant or _far_heap(sign * sample, sign)) and (
            heap := _far_heap(sign * values, sign)
        ):
            codes = [int(code) if code % 1 == 0 else code for code in sorted(heap)]
            count = sum(heap.values())
            warn(
                f"{name!r} is {' or '.join(map(listing, zip(codes)))} in {count:,} "
                f"row{'s' * (count > 1)}, far from its other values. If that is a code for "
                f"missing data, use column.mask(column.isin({codes})); it now counts as a value."
            )


def _far_heap(values: FloatArray, sign: int) -> dict[float, int]:
    """Peel codes off the top, and return their counts once what is left lies far below them."""
    heap: dict[float, int] = {}
    rest, top = values, float(values.max())
    while top > 0 and sign * top in _CODES and len(heap) < _MOST_CODES:
        code, below = top, rest[rest < top]
        heap[sign * code], rest = len(rest) - len(below), below
        if not len(rest):
            break
        top, count = float(rest.max()), sum(heap.values())
        gap, spread = code - top, top - float(rest.min())
        if not spread or count < _FEWEST_ROWS[int(code > 9) + int(code > 100)]:
            continue
        needed = spread * (_SMALL_GAP if code > 900 and count >= _LARGE_HEAP else 1)
        is_far = gap >= max(needed, _SMALL_GAP * code, 2)
        if sign > 0 and code <= 9:  # beside a scale from 0 or 1, and not 8 beside 4 and 6
            is_far = is_far and 9 in heap and top - spread in (0, 1)
        if is_far or (sign < 0 and top <= 0 and _is_negative_code(code, count, -rest, len(heap))):
            return heap
    return {}


def _is_negative_code(size: float, count: int, others: FloatArray, n_codes: int) -> bool:
    """Tell the only negative values from the low end of a variable that runs through zero."""
    has_few_near_zero = np.sum((others > 0) & (others <= 5)) < count / 2
    return bool(
        size >= 7
        or (n_codes == 1 and others.min() > 0)
        or (others.max() >= 100 and has_few_near_zero)
    )


def warn_of_thousands(name: object, values: FloatArray, low: float, high: float) -> None:
    """Warn if amounts from 1,000 up seem to have been written 1.400, and read as 1.4."""
    if not (0 <= low < 100 < high < 1000):
        return
    for part in (values[:_SAMPLE_ROWS], values):
        hundreds, small = part[part > 100], part[part <= 100]
        if (hundreds % 1).any():
            return
    thousands = small[small % 1 > 0] * 1000
    if len(np.unique(hundreds)) < 3 or not len(thousands) or thousands.min() < 1000:
        return
    if np.abs(thousands - thousands.round()).max() > 1e-6:
        return
    # Amounts that are rounded to tens show no third decimal, but still leave the tens empty.
    if (thousands.round() % 10).any() or small.max() < 20:
        warn(
            f"{name!r} has whole numbers in the hundreds, such as {hundreds[0]:g}, beside small "
            f"ones such as {thousands[0] / 1000:.3f}. If the point separates thousands, read the "
            'file with thousands=".", decimal=",".'
        )
