"""Monte Carlo studies of size and power."""

import functools
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import joblib
import numpy as np
import pandas as pd

from ._typing import FloatArray, Seed
from .base.checks import check_integer, check_number
from .base.engine import check_run, make_seed, simulate
from .base.errors import SizeWarning
from .base.model import HypothesisTest
from .base.results import ALPHAS

__all__ = ["rejection_rates"]

#: A replication is slow, so small batches keep workers and the progress bar moving.
_BATCH_SIZE = 5


def rejection_rates(
    make_model: Callable[[np.random.Generator], HypothesisTest[Any]],
    n_replications: int = 1000,
    *,
    methods: str | Sequence[str] | Mapping[str, Mapping[str, Any]] | None = None,
    levels: float | Sequence[float] = ALPHAS,
    n_resamples: int = 199,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Estimate how often a test rejects on simulated data.

    Parameters
    ----------
    make_model : callable
        From a ``numpy.random.Generator`` to a model of one simulated data set.
    n_replications : int
        The number of data sets. Every method judges the same ones.
    methods : str, sequence of str or dict, optional
        The methods to compare; by default all that are valid for the model. A dict maps labels
        of your own to keywords of ``fit``, as in ``{"paper": {"scheme": "iid"}, "default": {}}``.
    levels : float or sequence of floats
        The nominal levels.
    n_resamples : int
        The number of draws in each fit. With 199 the three usual levels are attainable.
    rng : int or numpy.random.Generator, optional
        The source of all data and draws. ``rates.attrs["seed"]`` repeats any run.
    n_jobs : int, optional
        The number of joblib workers, or -1 for all cores. It never changes the result.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after two seconds.

    Returns
    -------
    pandas.DataFrame
        A row for each ``method`` and ``level``, with the rejection ``rate``, its standard error
        ``se``, and the share of fits that ``warned`` of their size. Those warnings are not shown.

    Examples
    --------
    >>> def independent(rng):
    ...     return it.StochasticMonotonicity(rng.normal(size=50), rng.uniform(size=50))
    >>> rates = it.rejection_rates(independent, 100, rng=0)
    >>> bool(rates.loc[("bootstrap", 0.05), "rate"] < 0.12)
    True
    """
    n_replications = check_integer("n_replications", n_replications)
    alphas = [check_number("levels", alpha, 0, 1) for alpha in np.ravel(levels).tolist()]
    check_run(n_jobs, progress)
    seed = make_seed(rng)
    if methods is None:
        methods = _build(make_model, np.random.default_rng(seed)).methods
    if not isinstance(methods, Mapping):
        methods = {name: {"method": name} for name in np.ravel(methods).tolist()}
    if not methods or not alphas:
        raise ValueError("methods and levels must not be empty.")
    fits = [{"n_resamples": n_resamples, **keywords} for keywords in methods.values()]
    outcomes = simulate(
        functools.partial(_replicate, make_model, fits),
        n_replications,
        seed=seed,
        batch_size=_BATCH_SIZE,
        n_jobs=n_jobs,
        progress=progress,
    )
    rates = np.mean(outcomes[:, :, :1] <= alphas, axis=0).ravel()
    table = pd.DataFrame(
        {
            "rate": rates,
            "se": np.sqrt(rates * (1 - rates) / n_replications),
            "warned": np.repeat(outcomes[:, :, 1].mean(axis=0), len(alphas)),
        },
        index=pd.MultiIndex.from_product([list(methods), alphas], names=["method", "level"]),
    )
    table.attrs.update(seed=seed, n_replications=n_replications)
    return table


def _build(make_model: Callable[..., Any], rng: np.random.Generator) -> HypothesisTest[Any]:
    model = make_model(rng) if callable(make_model) else make_model
    if not (callable(make_model) and isinstance(model, HypothesisTest)):
        raise TypeError(
            "make_model must be a function that takes a random generator and returns a model "
            f"that has not been fitted; got {model!r:.80}."
        )
    return model


def _replicate(
    make_model: Callable[..., Any], fits: list[dict[str, Any]], rng: np.random.Generator, size: int
) -> FloatArray:
    """Return the p-value of each fit on ``size`` data sets, and whether it carried a caution."""
    outcomes = np.empty((size, len(fits), 2))
    with warnings.catch_warnings(), joblib.parallel_config(backend="sequential"):
        warnings.simplefilter("ignore", SizeWarning)
        for outcome in outcomes:
            model, seed = _build(make_model, rng), make_seed(rng)
            for row, keywords in zip(outcome, fits, strict=True):
                results = model.fit(**keywords, rng=seed, progress=False)
                row[:] = results.pvalue, bool(results.cautions)
    return outcomes
