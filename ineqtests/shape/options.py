"""The shapes that can be tested."""

from typing import NamedTuple


class Shape(NamedTuple):
    """A null hypothesis: the derivative that it restricts, and what would contradict it."""

    degree: int
    violation: str


#: What the mean does where each derivative is negative, and where it is positive.
MOVES = {1: ("falls", "rises"), 2: ("bends down", "bends up")}
SHAPES = {
    "increasing": Shape(1, "falls"),
    "decreasing": Shape(1, "rises"),
    "convex": Shape(2, "bends down"),
    "concave": Shape(2, "bends up"),
}
