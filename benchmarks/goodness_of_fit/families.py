"""Try every continuous family of SciPy on its own draws, and print how each sample ends.

Run ``python -m benchmarks.goodness_of_fit.families``. The shapes are those of SciPy's own tests.
"""

import argparse
import collections
import time
import traceback
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from scipy.stats._distr_params import distcont

import ineqtests as it

from .. import storage
from ..harness import seed_of

#: Only whether the bootstrap runs is of interest.
RESAMPLES = 9


def attempt(name: str, shapes: tuple[float, ...], number: int, n: int) -> dict[str, object]:
    """Return the method that a plain fit took, or the refusal. Any other exception is a crash."""
    rng = np.random.default_rng(seed_of(name, number))
    sample, start = getattr(stats, name).rvs(*shapes, size=n, random_state=rng), time.process_time()
    try:
        results = it.GoodnessOfFit(sample, dist=name).fit(
            n_resamples=RESAMPLES, rng=0, progress=False
        )
        outcome, reason = results.method, results.model.analytic_obstacle() or ""
    except Exception as error:
        place = Path(traceback.extract_tb(error.__traceback__)[-1].filename)
        is_ours = isinstance(error, ValueError) and place.is_relative_to(Path(it.__file__).parent)
        outcome, reason = "refused" if is_ours else "crashed", str(error)
    seconds = round(time.process_time() - start, 2)
    return {"family": name, "sample": number, "outcome": outcome, "s": seconds, "reason": reason}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help="by default all; only then is the table stored")
    parser.add_argument("--samples", type=int, default=10)
    parser.add_argument("--n", type=int, default=100)
    arguments, rows = parser.parse_args(), []
    warnings.simplefilter("ignore")
    for name, shapes in dict(reversed(distcont)).items():
        if name in (arguments.families or [name]):
            own = [attempt(name, shapes, k, arguments.n) for k in range(arguments.samples)]
            outcomes = dict(collections.Counter(row["outcome"] for row in own))
            print(name, outcomes, f"slowest {max(row['s'] for row in own)} s", flush=True)
            rows += own
    table = pd.DataFrame(rows).sort_values(["family", "sample"]).assign(commit=storage.commit())
    print(pd.crosstab(table["sample"], table["outcome"], margins=True))
    if not arguments.families:
        storage.write("families", "goodness_of_fit", table)


if __name__ == "__main__":
    main()
