"""The multiscale statistic of one data set: contrasts in the regressor, at every threshold."""

import functools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .._typing import FloatArray, IntArray
from ..base.errors import DataError
from ..base.variable import Variable
from ..contrasts.bins import BinContrasts, Bins
from ..contrasts.cells import CellContrasts
from ..contrasts.options import FEWEST_ROWS
from ..contrasts.outcomes import Outcomes
from ..contrasts.scores import BATCH_SIZE, TIE_TOLERANCE, score_contrasts
from ..contrasts.statistic import Contrasts
from ..contrasts.units import Units, unit_codes
from ..numerics.ranks import midranks
from ..sampling import Sampling
from .evidence import ProcessMap
from .options import Hypothesis

#: Given covariates, the windows of the regressor's ranks: all, three halves and seven quarters.
_WINDOWS = [(k / (2 * n), (k + 2) / (2 * n)) for n in (1, 2, 4) for k in range(2 * n - 1)]
#: Fewer rows leave little once a plane in three covariates is fitted.
_FEWEST_IN_WINDOW = 20


class Places(NamedTuple):
    """Where the contrasts of one set lie.

    `windows` has the regressor's start, middle and stop, and `regions` each covariate's least
    and greatest value, as contrasts by covariates by two.
    """

    group: int
    windows: FloatArray
    regions: FloatArray


class MultiscaleStatistic:
    """The `scores` of every group, window and threshold, and the `rows` of each tested group."""

    batch_size, tie_tolerance = BATCH_SIZE, TIE_TOLERANCE

    def __init__(
        self,
        endog: FloatArray,
        exog: FloatArray,
        hypothesis: Hypothesis,
        data: Mapping[str, Variable],
        sampling: Sampling,
    ) -> None:
        self._x, self._data, self._units = exog[:, 0], data, Units(unit_codes(sampling))
        self.hypothesis, self.sampling = hypothesis, sampling
        fewest = _FEWEST_IN_WINDOW if "given" in data else FEWEST_ROWS
        self.rows = {
            group: rows
            for group, rows in enumerate(hypothesis.scope.tested_groups())
            if len(rows) >= fewest and np.ptp(self._x[rows]) > 0
        }
        if not self.rows:
            where = ", in some group" * ("by" in data)
            raise DataError(
                f"The test needs {fewest} rows in which {data['exog'].name!r} varies{where}. "
                "Use more rows, a wider domain or fewer groups."
            )
        tested = np.concatenate(list(self.rows.values()))
        self.outcomes = Outcomes(endog, tested, hypothesis.order, hypothesis.outcome_domain)
        self._places: list[Places] = []
        # Each set is dropped once it is scored, since together they hold every row many times.
        sets = (each for group in self.rows for each in self._build(group))
        scores = score_contrasts(sets, self.outcomes, self._units, len(tested), True)
        self.scores = scores if hypothesis.signs[0] > 0 else scores.reversed()

    def check_testable(self, data: Mapping[str, Variable]) -> None:
        """Refuse data in which no contrast has a variance."""
        if np.isnan(self.value()):
            names = f"{data['endog'].name!r} and {data['exog'].name!r}"
            cause = (
                "Leave out a covariate that determines either"
                if "given" in data
                else "Widen the domains, or use fewer groups"
            )
            raise DataError(
                f"Nothing can be tested: {names} do not both vary in any window. {cause}."
            )

    def value(self) -> float:
        """Return the statistic, or NaN if no contrast has a variance."""
        return self.scores.statistic

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return the statistic under `size` draws of signs."""
        return self.scores.draw(rng, size)

    @functools.cached_property
    def maps(self) -> list[ProcessMap]:
        """The process of each group."""
        tables = self.scores.by_set(self.scores.values)
        parts: dict[int, list[tuple[FloatArray, ...]]] = {}
        for (group, windows, regions), values in zip(self._places, tables, strict=True):
            parts.setdefault(group, []).append((windows, regions, values.T))
        return [
            self._map(group, *map(np.concatenate, zip(*own, strict=True)))
            for group, own in parts.items()
        ]

    def _map(
        self, group: int, windows: FloatArray, regions: FloatArray, values: FloatArray
    ) -> ProcessMap:
        starts, middles, stops = windows.T
        labels = {
            "start": self._data["exog"].label(starts),
            "stop": self._data["exog"].label(stops),
        }
        for k, name in enumerate(self._data["given"].names if "given" in self._data else ()):
            labels |= {f"{name} from": regions[:, k, 0], f"{name} to": regions[:, k, 1]}
        outcomes, rows = self.outcomes.thresholds, self.rows[group]
        return ProcessMap(
            group, rows, labels, outcomes, middles[:, None], values.T, (starts, stops)
        )

    def _build(self, group: int) -> Iterator[Contrasts]:
        """Yield a group's sets of contrasts, and note where they lie."""
        rows = self.rows[group]
        x, weights = self._x[rows], self.sampling.weights
        if "given" not in self._data:
            bins = BinContrasts(rows, x, weights[rows], Bins(x))
            windows = np.column_stack([bins.starts, bins.middles, bins.stops])
            self._places.append(Places(group, windows, np.empty((len(windows), 0, 2))))
            yield bins
            return
        ranks = midranks(x)
        for inside in _rank_windows(ranks):
            own = rows[inside]
            covariates, units = self._data["given"].values[own], self._units.codes[own]
            cells = CellContrasts(own, covariates, ranks[inside], weights[own], units)
            windows = np.tile(np.quantile(x[inside], [0, 0.5, 1]), (len(cells.sizes), 1))
            self._places.append(Places(group, windows, np.dstack(cells.tree.bounds(cells.covers))))
            yield cells


def _rank_windows(ranks: FloatArray) -> Iterator[IntArray]:
    """Yield the rows of each distinct window in which the regressor varies."""
    seen = set()
    for low, high in _WINDOWS:
        inside = np.flatnonzero((low <= ranks) & (ranks < high))
        if len(inside) >= _FEWEST_IN_WINDOW:
            ends = ranks[inside].min(), ranks[inside].max()
            if ends[0] < ends[1] and ends not in seen:
                seen.add(ends)
                yield inside
