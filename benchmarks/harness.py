"""What the studies share.

Each family has up to three modules. ``size.py`` defines ``DESIGNS``, a list of `Design`.
``replication.py`` defines ``run(quick)``, which yields each printed figure's `Cell`, or a `Block`.
``speed.py`` defines ``run(quick)``, which yields `Ratio` and `Cost` rows.
"""

import math
import multiprocessing
import resource
import sys
import time
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

import ineqtests as it

MakeModel = Callable[[np.random.Generator], it.HypothesisTest]

QUICK_REPLICATIONS = 2


def seed_of(*names: object) -> int:
    """Derive a seed from a study's own name, so that no seed is ever chosen."""
    return zlib.crc32(" ".join(map(str, names)).encode())


def rate(make: MakeModel, replications: int, name: str, level: float = 0.05, **fit: Any) -> float:
    """Return how often ``make(rng).fit(**fit)`` rejects, with 199 resamples unless stated."""
    rates = it.rejection_rates(
        make, replications, methods={name: fit}, levels=level, rng=seed_of(name), progress=False
    )
    return float(rates["rate"].iloc[0])


@dataclass(frozen=True)
class Paper:
    """The printed procedure: keywords of ``fit``, and another model if it needs one.

    Any other procedure of this library that stands beside the default must give its own `name`.
    """

    fit: Mapping[str, Any] = field(default_factory=dict)
    make: MakeModel | None = None
    replications: int = 1000
    name: str = "paper"


@dataclass(frozen=True)
class Peer:
    """Another package's test, as a function from a model and a generator to a p-value."""

    name: str
    pvalue: Callable[[Any, np.random.Generator], float]
    replications: int = 1000


@dataclass(frozen=True)
class Design:
    """One way to simulate data. ``held_out`` designs played no part in choosing the default."""

    test: str
    name: str
    make: MakeModel
    null: bool = True
    held_out: bool = False
    fit: Mapping[str, Any] = field(default_factory=dict)
    replications: int = 1000
    paper: Paper | None = None
    peer: Peer | None = None

    @property
    def title(self) -> str:
        """The name from which the design's seed derives."""
        return f"{self.test} {self.name}"

    def rates(self, count: int) -> Any:
        """Return the rejection rates of the default, by level."""
        return it.rejection_rates(
            self.make, count, methods={"": self.fit}, rng=seed_of(self.title), progress=False
        ).loc[""]

    def run(self, quick: bool) -> dict[str, Any]:
        """Return the design's row of the table of size and power."""
        name = self.title

        def count(replications: int) -> int:
            return QUICK_REPLICATIONS if quick else replications

        rates = self.rates(count(self.replications))
        row = {"test": self.test, "design": self.name, "null": self.null, "held_out": self.held_out}
        row |= {"replications": count(self.replications), "warned": rates["warned"].iloc[0]}
        row |= {f"{level:.0%}": rates.loc[level, "rate"] for level in (0.01, 0.05, 0.10)}
        row |= {"unwarned": rates.loc[0.05, "unwarned"], "refused": rates["refused"].iloc[0]}
        if paper := self.paper:
            row["paper"] = rate(
                paper.make or self.make, count(paper.replications), name, **paper.fit
            )
            row["paper_replications"] = count(paper.replications)
        if peer := self.peer:
            streams = np.random.default_rng(seed_of(name)).spawn(count(peer.replications))
            row["peer"] = np.mean([peer.pvalue(self.make(rng), rng) <= 0.05 for rng in streams])
            row |= {"peer_name": peer.name, "peer_replications": len(streams)}
        return row


@dataclass(frozen=True)
class Cell:
    """Our value beside a printed one. They match if they differ by at most ``tolerance``.

    ``table`` names the source and says how ours was made: replications, resamples, omissions.
    ``printed`` is NaN where the paper gives no number. Where we compute one printed cell twice,
    ``reading`` is "described" for the text's procedure and "inferred" for what the table suggests.
    """

    table: str
    row: str
    column: str
    printed: float
    ours: float
    tolerance: float
    reading: str = ""


@dataclass(frozen=True)
class Block:
    """The cells of a table, or of one of its rows, which are stored and resumed together."""

    table: str
    cells: Callable[[], Iterable[Cell]]
    row: str | None = None


def rate_tolerance(printed: float, ours: float, their_count: int, our_count: int) -> float:
    """Return three standard errors of the difference between two simulated rates."""
    pooled = (printed * their_count + ours * our_count + 1) / (their_count + our_count + 2)
    return 3 * math.sqrt(pooled * (1 - pooled) * (1 / their_count + 1 / our_count))


@dataclass(frozen=True)
class Ratio:
    """A ratio of two times from one run, with the bound that it should keep.

    One that names a ``peer`` is that peer's time over ours, and the manual lists it.
    """

    test: str
    what: str
    value: float
    at_least: float = math.nan
    at_most: float = math.nan
    peer: str = ""


@dataclass(frozen=True)
class Cost:
    """The CPU time of a job, and the peak memory of a fresh process that ran it."""

    test: str
    what: str
    n: int
    seconds: float
    megabytes: float
    listed: bool = False


def seconds(job: Callable[[], object], repeats: int = 3) -> float:
    """Return the least CPU time that a job takes in ``repeats`` runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def costs(
    test: str,
    what: str,
    prepare: Callable[[int], Callable[[], object]],
    quick: bool,
    sizes: Sequence[int] = (1000, 10_000, 100_000, 1_000_000),
    growth_at_most: float = math.nan,
    listed: bool = False,
) -> Iterator[Cost | Ratio]:
    """Yield a job's cost at each size, then how much the last step in size multiplied its time.

    ``prepare(n)`` makes the data and returns the job. It must be a module's own function, or a
    ``functools.partial`` of one, since a fresh process runs it. The manual shows the ``listed``
    jobs, which are default fits.
    """
    if quick:
        yield Cost(test, what, sizes[0], *_measure(prepare, sizes[0], sizes[0], repeats=1))
        return
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, mp_context=context, max_tasks_per_child=1) as pool:
        rows = [
            Cost(test, what, n, *pool.submit(_measure, prepare, sizes[0], n).result(), listed)
            for n in sizes
        ]
    yield from rows
    if len(rows) > 1:
        label = f"{what}: time at n = {sizes[-1]:,} over time at n = {sizes[-2]:,}"
        yield Ratio(test, label, rows[-1].seconds / rows[-2].seconds, at_most=growth_at_most)


def _measure(
    prepare: Callable[[int], Callable[[], object]], smallest: int, n: int, repeats: int = 3
) -> tuple[float, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", it.SizeWarning)
        prepare(min(smallest, 1000))()  # pays for the imports
        job = prepare(n)
        best = seconds(job, 1)
        if best < 2 and repeats > 1:
            best = min(best, seconds(job, repeats - 1))
    return best, _peak_megabytes()


def _peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would include the parent's peak on Linux
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak / 1000
