"""The contract that every test keeps, as a check to run on your own."""

import copy
import io
import math
import pickle
from collections.abc import Callable
from typing import Any

import joblib
import numpy as np

from .base.errors import SizeWarning, silenced
from .base.model import HypothesisTest
from .base.results import ALPHAS, HypothesisTestResults
from .report.cells import PValue

__all__ = ["check_test"]

_Fit = Callable[..., HypothesisTestResults]


def check_test(model: HypothesisTest[Any], *, n_resamples: int = 199, **fit_keywords: Any) -> None:
    """Check that a model keeps the contract of `HypothesisTest`, by each of its methods.

    The contract: the same seed gives the same draws, for any number of workers, without touching
    NumPy's global state; the statistic does not depend on the method; p-values and critical
    values agree; the model and its results pickle; summaries and plots work; and the data are
    left unchanged. It says nothing of the test's size: use `~ineqtests.rejection_rates` for that.

    Parameters
    ----------
    model : HypothesisTest
        A model of a small data set.
    n_resamples : int
        The number of draws in each fit.
    **fit_keywords
        Arguments of ``fit``. If any are given, only that fit is checked.

    Raises
    ------
    AssertionError
        With a line for each part of the contract that is broken.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> it.testing.check_test(it.StochasticMonotonicity.from_formula("foodexp ~ income", engel))
    """
    if not isinstance(model, HypothesisTest):
        raise TypeError(f"check_test takes a model built on some data; got {model!r:.80}.")
    fits = [fit_keywords] if fit_keywords else [{"method": name} for name in model.methods]
    before = copy.deepcopy((model.endog, model.exog))
    failures, statistics = [], []
    with silenced(SizeWarning):
        for keywords in fits or [{}]:
            keywords = {"n_resamples": n_resamples, "rng": 0, "progress": False, **keywords}

            def fit(
                subject: HypothesisTest[Any] = model, keywords: Any = keywords, **changes: Any
            ) -> HypothesisTestResults:
                return subject.fit(**keywords | changes)

            try:
                results = fit()
            except Exception as error:
                failures.append(f"{keywords.get('method', 'fit')}, fitting: {_explain(error)}")
                continue
            statistics.append(results.statistic)
            for name, check in _CHECKS.items():
                try:
                    check(results, fit)
                except Exception as error:
                    failures.append(f"{results.method}, {name}: {_explain(error)}")
    if len(set(statistics)) > 1:
        failures.append(f"the statistic must not depend on the method, but it was {statistics}.")
    if not all(map(np.array_equal, before, (model.endog, model.exog))):
        failures.append("input left unchanged: fitting changed the model's endog or exog.")
    if failures:
        lines = "".join(f"\n- {failure}" for failure in failures)
        raise AssertionError(f"{type(model).__name__} breaks the contract:{lines}")


def _explain(error: Exception) -> str:
    if isinstance(error, AssertionError):
        return str(error)
    hint = " The input must be left unchanged: work on a copy." if "read-only" in str(error) else ""
    return f"{type(error).__name__}: {error}.{hint}"


def _require(condition: Any, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def _same(first: HypothesisTestResults, second: HypothesisTestResults) -> bool:
    numbers_agree = (first.statistic, first.pvalue) == (second.statistic, second.pvalue)
    draws: Any = (first.null_distribution, second.null_distribution)
    return numbers_agree and np.array_equal(*draws)


def _check_seeding(results: HypothesisTestResults, fit: _Fit) -> None:
    global_state: Any = np.random.get_state
    before = pickle.dumps(global_state())
    again = fit()
    _require(
        pickle.dumps(global_state()) == before,
        "fitting used NumPy's global generator. Draw from the rng that the hook receives.",
    )
    _require(_same(results, again), "the same seed gave other results. Draw from rng alone.")
    unseeded = fit(rng=None)
    _require(
        _same(unseeded, fit(rng=unseeded.settings["seed"])), "the recorded seed did not repeat."
    )
    if (draws := results.null_distribution) is not None and draws.any():
        other: Any = unseeded.null_distribution
        _require(not np.array_equal(draws, other), "another seed gave the same draws. Use rng.")


def _check_workers(results: HypothesisTestResults, fit: _Fit) -> None:
    with joblib.parallel_config(backend="threading"):
        parallel = fit(n_jobs=2)
    _require(
        _same(results, parallel),
        "two workers gave other results than one. A draw must not change the model's state.",
    )


def _check_agreement(results: HypothesisTestResults, fit: _Fit) -> None:
    own_level = [results.pvalue] if 1e-8 < results.pvalue < 0.5 else []
    for alpha in [*ALPHAS, *own_level]:
        critical = results.critical_value(alpha)
        _require(
            (results.statistic > critical) == results.reject(alpha),
            f"at level {alpha:.4g} the p-value is {results.pvalue:.6g}, but the statistic is "
            f"{results.statistic:.9g} and the critical value {critical:.9g}. isf must invert sf.",
        )
    for alpha, critical in results.critical_values.items():
        step = 1e-6 * max(abs(critical), abs(results.statistic), 1e-6)
        if math.isfinite(critical):
            _require(
                results.law.sf(critical + step) <= alpha <= results.law.sf(critical - step),
                f"the p-value does not cross {alpha} at that critical value. isf must invert sf.",
            )


def _check_pickling(results: HypothesisTestResults, fit: _Fit) -> None:
    from joblib.externals.loky.backend.reduction import dumps

    # As for a worker process, a class defined in a notebook or a function travels by value.
    restored = pickle.loads(dumps(results))
    _require(_same(results, restored), "the results changed when pickled and loaded.")
    _require(str(restored.summary()) == str(results.summary()), "the summary changed.")
    _require(_same(results, fit(restored.model)), "the loaded model gave other results.")


def _check_summaries(results: HypothesisTestResults, fit: _Fit) -> None:
    summary = results.summary()
    shown = PValue(results.pvalue, getattr(results.law, "resolution", 0.0)).text(3).lstrip("<=")
    for form in ("text", "html", "latex", "csv"):
        _require(shown in getattr(summary, f"as_{form}")(), f"as_{form} lacks the p-value.")
    _require(not results.inference.isna().any(axis=None), "the inference table holds NaN.")
    _require(len(results.to_frame()) == 1, "to_frame must give one row.")


def _check_plots(results: HypothesisTestResults, fit: _Fit) -> None:
    from matplotlib.figure import Figure

    for kind in results.plot_kinds:
        if kind == "process" and results.process is None:
            continue
        ax = Figure(dpi=30).add_subplot()
        figure = results.plot(kind, ax=ax)
        _require(any(axes.has_data() for axes in figure.axes), f"plot({kind!r}) drew nothing.")
        figure.savefig(io.BytesIO(), format="raw")


_CHECKS = {
    "reproducible draws": _check_seeding,
    "any n_jobs": _check_workers,
    "agreement of p-value and critical values": _check_agreement,
    "pickling": _check_pickling,
    "summaries": _check_summaries,
    "plots": _check_plots,
}
