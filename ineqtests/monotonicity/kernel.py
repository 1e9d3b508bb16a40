"""The paper's kernel statistic of one data set, with its draws and its process."""

import functools
import itertools
from collections.abc import Mapping

import numpy as np

from .._typing import FloatArray
from ..base.errors import DataError
from ..base.variable import Variable
from ..numerics.ranks import spaced_ranks
from .bootstrap import Search, Sweep
from .evidence import ProcessMap
from .options import Hypothesis, Tuning
from .statistic import is_sparse
from .windows import Scan, build_scans

#: As many as a picture of the process can show.
_MAPPED_OUTCOMES = 100
#: A stream of its own keeps the order of ties apart from data simulated with the same seed.
_TIE_STREAM = 2**31


class KernelStatistic:
    """The windows of every group and bandwidth, and `codes` that put the outcomes in order."""

    def __init__(
        self, endog: FloatArray, exog: FloatArray, hypothesis: Hypothesis, tuning: Tuning
    ) -> None:
        self._endog, self.hypothesis, self.tuning = endog, hypothesis, tuning
        self.scans = build_scans(exog, hypothesis, tuning)
        if tuning.tie_seed is None:
            self.codes = np.unique(endog, return_inverse=True)[1]
        else:
            rng = np.random.default_rng([tuning.tie_seed, _TIE_STREAM])
            self.codes = np.argsort(np.lexsort([rng.permutation(len(endog)), endog]))
        if hypothesis.outcome_domain is not None:
            # The process is read after each code, so outcomes beyond either end share one.
            counts = np.searchsorted(np.sort(endog), hypothesis.outcome_domain, "right")
            ordered = np.concatenate([[-1], np.sort(self.codes), [len(endog)]])
            self.codes = np.clip(self.codes, ordered[counts[0]], ordered[counts[1] + 1])
        is_searched = self._is_searched(len(endog))
        # A batch of the sweep holds all its orders at once, and a search gains nothing from one.
        self.batch_size = 256 if len(endog) <= 2000 else 16 if is_searched else 64
        # The search adds in single precision, so ties need a wider allowance.
        self.tie_tolerance = 1e-5 if is_searched else 1e-10

    def check_testable(self, data: Mapping[str, Variable]) -> None:
        """Refuse data in which no rows can be compared."""
        if not self.scans:
            raise DataError(
                f"No window holds enough rows that differ in {data['exog'].name!r} to be "
                "compared. Use a wider bandwidth, or a domain and grid that cover the data."
            )

    def value(self) -> float:
        """Return the statistic, or NaN if no window holds rows to compare."""
        peaks = [self._score(scan.supremum(self.codes), scan) for scan in self.scans]
        return float(max(peaks, default=np.nan))

    def draw(self, rng: np.random.Generator, size: int) -> FloatArray:
        """Return the statistic with the rows of each group in `size` random orders."""
        suprema = np.hstack([sampler.draw(rng, size) for sampler in self.samplers])
        return np.max(list(map(self._score, suprema.T, self.scans)), axis=0)

    @functools.cached_property
    def samplers(self) -> list[Sweep | Search]:
        """The quicker way to draw, for each group."""
        samplers = []
        for _, group in itertools.groupby(self.scans, key=lambda scan: scan.group):
            scans = list(group)
            n = len(scans[0].rows)
            sampler = Search if self._is_searched(n) else Sweep
            samplers.append(sampler(n, [scan.runs for scan in scans]))
        return samplers

    @functools.cached_property
    def maps(self) -> list[ProcessMap]:
        """The process of each scan, at evenly spread outcomes and at the one where it peaks."""
        return [self._map(scan) for scan in self.scans]

    def _map(self, scan: Scan) -> ProcessMap:
        codes = self.codes[scan.rows]
        by_outcome = np.argsort(codes)
        ordered = codes[by_outcome]
        processes = (run.process(codes) for run in scan.runs)
        _, peak = max((sums.max(), at[sums.max(axis=1).argmax()]) for at, sums in processes)
        levels = np.union1d(ordered[spaced_ranks(len(codes), _MAPPED_OUTCOMES)], peak)
        values = self._score(np.hstack([run.process_at(codes, levels) for run in scan.runs]), scan)
        outcomes = self._endog[scan.rows[by_outcome[np.searchsorted(ordered, levels)]]]
        centres = scan.centres[np.concatenate([run.points for run in scan.runs])]
        if (domain := self.hypothesis.outcome_domain) is not None:
            kept = outcomes <= max(domain[1], outcomes[0])
            outcomes, values = np.clip(outcomes[kept], *domain), values[kept]
        labels = {"bandwidth": scan.bandwidth.repeat(len(centres))} if self.tuning.adaptive else {}
        return ProcessMap(scan.group, scan.rows, labels, outcomes, centres, values)

    def _score(self, values: FloatArray | float, scan: Scan) -> FloatArray:
        """Put values of the process on the statistic's scale, which evens out the bandwidths."""
        if self.tuning.adaptive:
            return 2 * np.maximum(values, 0) ** 2 + np.log(scan.bandwidth[0])
        return np.asarray(values)

    def _is_searched(self, n: int) -> bool:
        return is_sparse(n, len(self.hypothesis.signs), self.tuning.variance)
