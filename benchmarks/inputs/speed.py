"""What the checks of the data add to the fastest fits, and to reading a million rows."""

import contextlib
from collections.abc import Callable, Iterator
from unittest import mock

import numpy as np

import ineqtests as it
from benchmarks.harness import Ratio, seconds
from ineqtests.base import codes

CHECKS = {
    "ineqtests.base.data": ["warn_of_codes", "warn_of_thousands", "check_readable", "is_dated"],
    "ineqtests.base.labels": ["warn_of_codes", "look_alikes", "_warn_of_blanks"],
}


def find_nothing(*_: object) -> list[object]:
    return []


@contextlib.contextmanager
def without_checks() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for module, names in CHECKS.items():
            for name in names:
                stack.enter_context(mock.patch(f"{module}.{name}", find_nothing))
        yield


def overhead(job: Callable[[], object], repeats: int) -> float:
    """Return the median ratio of the time with the checks to that without, over paired runs."""
    ratios = []
    for _ in range(repeats):
        checked = seconds(job)
        with without_checks():
            ratios.append(checked / seconds(job))
    return float(np.median(ratios))


def run(quick: bool) -> Iterator[Ratio]:
    rng = np.random.default_rng(0)
    y, group = rng.normal(size=1000), np.repeat(["a", "b"], 500)
    jobs = {
        "GoodnessOfFit": lambda: it.GoodnessOfFit(y).fit(),
        "NonDominance": lambda: it.NonDominance(y, group, dominant="a").fit(),
    }
    for test, job in jobs.items():
        what = "1,000 rows: time with the checks of the data over time without"
        yield Ratio(test, what, overhead(job, 1 if quick else 50), at_most=1.1)

    n = 1000 if quick else 1_000_000
    columns = {
        "incomes": rng.lognormal(10, 1, n),
        "amounts in the hundreds": rng.uniform(1, 900, n),
        "a scale that ends at 9": rng.integers(1, 10, n).astype(float),
        "incomes with a top code": np.minimum(rng.lognormal(10, 1, n), 99999),
    }
    for name, values in columns.items():
        arguments = name, values, values.min(), values.max()
        one_pass = seconds(lambda values=values: values[values > 0], 5)
        slowest = max(
            seconds(lambda check=check, arguments=arguments: check(*arguments), 5)
            for check in (codes.warn_of_codes, codes.warn_of_thousands)
        )
        what = f"{name}: the slowest check over one pass that selects a million rows"
        yield Ratio("Checks of the data", what, slowest / max(one_pass, 1e-9), at_most=1)
