"""Monte Carlo studies of size and power."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import joblib
import numpy as np
import pandas as pd

from ._typing import Seed
from .base.checks import check_integer, check_number
from .base.engine import check_run, make_seed, simulate
from .base.errors import DataError, SizeWarning, UnavailableError, silenced, warn
from .base.model import HypothesisTest
from .base.results import ALPHAS

__all__ = ["rejection_rates"]

#: A replication is slow, so small batches keep workers and the progress bar moving.
_BATCH_SIZE = 5
#: So many give a rate to within 0.0001, and take days for all but the fastest tests.
MAX_REPLICATIONS = 10_000_000
#: A design of which so many data sets in a row are refused has a fault of its own.
_MOST_ATTEMPTS = 20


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
        ``unwarned`` is the share that rejected without one. ``refused`` counts the data sets that
        the test would not take; the rest is about the others.

    Warns
    -----
    DataWarning
        If a data set was refused, with the first reason. If all were, that error is raised.

    Examples
    --------
    >>> def independent(rng):
    ...     return it.StochasticMonotonicity(rng.normal(size=50), rng.uniform(size=50))
    >>> rates = it.rejection_rates(independent, 100, rng=0)
    >>> bool(rates.loc[("bootstrap", 0.05), "rate"] < 0.12)
    True
    """
    n_replications = check_integer("n_replications", n_replications, limit=MAX_REPLICATIONS)
    alphas = [check_number("levels", alpha, 0, 1) for alpha in np.ravel(levels).tolist()]
    check_run(n_jobs, progress)
    seed = make_seed(rng)
    if methods is None:
        methods = _valid_methods(make_model, np.random.default_rng(seed))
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
    pvalues, warned = outcomes[:, :, 0].astype(float), outcomes[:, :, 1].astype(bool)
    answered = np.sum(~np.isnan(pvalues), axis=0)
    for label, count, errors in zip(methods, answered, outcomes[:, :, 2].T, strict=True):
        if count < n_replications:
            error = next(filter(None, errors))
            if not count:
                raise error
            warn(
                f"{label!r} refused {n_replications - count:,} of {n_replications:,} data sets, "
                f"and its rates are those of the others. The first reason: {error}"
            )
    counts = np.repeat(answered, len(alphas))
    rejected = pvalues[:, :, None] <= alphas
    rates = rejected.sum(axis=0).ravel() / counts
    table = pd.DataFrame(
        {
            "rate": rates,
            "se": np.sqrt(rates * (1 - rates) / counts),
            "warned": np.repeat(warned.sum(axis=0), len(alphas)) / counts,
            "unwarned": np.sum(rejected & ~warned[:, :, None], axis=0).ravel() / counts,
            "refused": n_replications - counts,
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


def _valid_methods(make_model: Callable[..., Any], rng: np.random.Generator) -> tuple[str, ...]:
    for _ in range(_MOST_ATTEMPTS):
        with contextlib.suppress(DataError):
            return _build(make_model, rng).methods
    return _build(make_model, rng).methods


def _replicate(
    make_model: Callable[..., Any], fits: list[dict[str, Any]], rng: np.random.Generator, size: int
) -> np.ndarray:
    """Return each fit's p-value on ``size`` data sets, whether it warned, and any refusal."""
    outcomes = np.empty((size, len(fits), 3), dtype=object)
    with silenced(SizeWarning), joblib.parallel_config(backend="sequential"):
        for outcome in outcomes:
            try:
                model, seed = _build(make_model, rng), make_seed(rng)
            except DataError as error:
                outcome[:] = np.nan, False, error.with_traceback(None)
                continue
            for row, keywords in zip(outcome, fits, strict=True):
                try:
                    results = model.fit(**keywords, rng=seed, progress=False)
                    row[:] = results.pvalue, bool(results.cautions), None
                except (DataError, UnavailableError) as error:
                    row[:] = np.nan, False, error.with_traceback(None)
    return outcomes
