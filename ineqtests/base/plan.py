"""How one call of ``fit`` judges the statistic."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .engine import Draw, simulate

#: Each method, in order of preference, with the keyword that chooses its variant.
VARIANT_KEYWORDS = {
    "bootstrap": "scheme",
    "refined": "approximation",
    "asymptotic": "approximation",
}


@dataclass(frozen=True)
class Plan:
    """The checked arguments of ``fit``, as hooks receive them.

    Attributes
    ----------
    method : str
        ``"bootstrap"``, ``"refined"`` or ``"asymptotic"``.
    variant : str or None
        The scheme or approximation, if the method has any.
    options : dict
        The test's own arguments to ``fit`` that the user gave.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> it.StochasticMonotonicity.from_formula("foodexp ~ income", engel).fit().plan.label
    'bootstrap (permutation)'
    """

    method: str
    variant: str | None
    n_resamples: int
    seed: int
    n_jobs: int | None = None
    progress: bool | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def keywords(self) -> dict[str, Any]:
        """The variant and the options, as keywords for the method's hook."""
        variant = {} if self.variant is None else {VARIANT_KEYWORDS[self.method]: self.variant}
        return {**variant, **self.options}

    @property
    def label(self) -> str:
        """The method and its variant, as a summary prints them."""
        return self.method if self.variant is None else f"{self.method} ({self.variant})"

    def simulate(self, draw: Draw, batch_size: int = 64, stream: int = 0) -> np.ndarray:
        """Return ``n_resamples`` rows of ``draw(rng, size)``, seeded and in parallel.

        ``batch_size`` may depend on the data, never on the machine. Calls that differ in
        ``stream`` are independent.
        """
        return simulate(
            draw,
            self.n_resamples,
            seed=self.seed,
            batch_size=batch_size,
            stream=stream,
            n_jobs=self.n_jobs,
            progress=self.progress,
        )
