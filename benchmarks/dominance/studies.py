"""Rows of the size study that count something other than a test's own rejections."""

import contextlib
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import QUICK_REPLICATIONS, Design, seed_of

TEST = "StochasticDominance"
#: The points of the grid in these studies, as their names say.
POINTS = 60
NEW, POWER = {"held_out": True}, {"null": False, "replications": 500}


def both_directions(results: Any) -> Sequence[float]:
    return [pair.pvalue for pair in results.law.pairs]


def unwarned(results: Any) -> Sequence[float]:
    """Return the p-values of both directions, or none that reject if the fit carries a warning."""
    return [1.0, 1.0] if results.cautions else both_directions(results)


@dataclass(frozen=True)
class Study(Design):
    """The highest rate among several outcomes of each fit.

    ``measure(results)`` returns p-values, or flags for events at the 5% level, such as a band
    that misses. The rates are among the samples that are not refused.
    """

    measure: Callable[[Any], Sequence[Any]] = both_directions

    def run(self, quick: bool) -> dict[str, Any]:
        count = QUICK_REPLICATIONS if quick else self.replications
        outcomes, warned = [], []
        for rng in np.random.default_rng(seed_of(self.test, self.name)).spawn(count):
            with warnings.catch_warnings(), contextlib.suppress(it.DataError):
                warnings.simplefilter("ignore", UserWarning)
                results = self.make(rng).fit(**{"n_resamples": 199, **self.fit}, rng=rng)
                outcomes.append(self.measure(results))
                warned.append(bool(results.cautions))
        found = np.array(outcomes)
        row = {"test": self.test, "design": self.name, "null": self.null, "held_out": self.held_out}
        row |= {"replications": count, "warned": np.mean(warned), "refused": 1 - len(found) / count}
        rejected = found if found.dtype == bool else found <= 0.05
        row["unwarned"] = np.mean(rejected & ~np.array(warned)[:, None], axis=0).max()
        if found.dtype == bool:
            return row | {"1%": np.nan, "5%": found.mean(axis=0).max(), "10%": np.nan}
        return row | {f"{k:.0%}": np.mean(found <= k, axis=0).max() for k in (0.01, 0.05, 0.10)}


def misses(bands: Any, truth: Any) -> bool:
    return bool(((bands["lower"] > truth + 1e-12) | (bands["upper"] < truth - 1e-12)).any())
