"""The test of conditional moment inequalities that users see."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from .._typing import FloatArray, Seed
from ..base.checks import check_choice, check_flag, check_number, explain_keywords
from ..base.distributions import NullLaw
from ..base.domain import check_weighting
from ..base.errors import SizeWarning, warn
from ..base.methods import check_served, make_plan
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import Header, worded
from ..base.results import HypothesisTestResults
from ..sampling import Sampling
from . import options, plot, reporting
from .bootstrap import ContactSetBootstrap
from .cautions import grid_warnings, size_cautions, warn_of_untested_groups
from .inversion import end_points, invert, moments_at, read_parameters
from .power import LocalPower, local_power
from .results import ConfidenceSet
from .statistic import orient

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Beyond this power the centring constant swamps the statistic in floating point.
MAX_P = 40
WEIGHTINGS = ("inverse-se", "uniform", "inverse-rho")


class FunctionalInequality(HypothesisTest[HypothesisTestResults]):
    """Test that conditional means are at most, at least or exactly zero everywhere.

    The statistic of Lee, Song and Whang integrates the ``p``-th power of a kernel estimate
    where it has the wrong sign. By default it is judged by a studentized bootstrap that
    ignores the regions where the inequality is clearly slack, and allows for skewness.

    Parameters
    ----------
    endog : array_like
        The outcomes, one in each column. In a formula, ``y1 + y2 ~ x1 + x2``.
    exog : array_like
        The continuous regressors, one in each column.
    restriction : {"<=", ">=", "=="}
        How every conditional mean compares with zero under the null hypothesis.
    p : float
        The power, from 1 to 40. A larger one favours narrow violations over broad ones.
    weighting : {"inverse-se", "uniform", "inverse-rho"} or callable
        The weight of each point of the domain. ``"inverse-se"`` counts violations in standard
        errors, so units do not matter; ``"inverse-rho"`` is the paper's version of it, the same
        when ``p = 1``. A function receives an array for each regressor, then the group labels
        if there is a ``by``, and returns one column or one for each outcome.
    bandwidth : float or sequence of float, optional
        The full width of a window, in each regressor's units. By default
        ``3 sd n^(-1/(4+d))`` for ``d`` regressors, with ``sd`` at most half the distance
        between the 5% and 95% quantiles.
    domain : (low, high) or sequence of such pairs, optional
        The range tested. By default the 5% to 95% quantiles of each regressor, less any
        windows with fewer than ten rows.
    grid : int or array_like, optional
        The number of points along a regressor, or evenly spaced points; with several
        regressors, one entry for each. So ``[5]`` is five cells, and not one point. By default 8
        per bandwidth (4 for two regressors, then 3).
    by : array_like, optional
        Discrete covariates. The restriction is tested jointly within all their groups.
    weights, clusters, strata : array_like or str, optional
        A survey's sampling weights, primary sampling units and strata.
    lone_clusters : {"raise", "merge"}
        What to do with strata that hold a single cluster.
    frequencies : array_like or str, optional
        How many identical rows each row stands for.
    time_series, replicate_weights
        Not available: giving either is an error that says why.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If a regressor is constant, the domain holds no data, or an outcome is zero throughout it.

    Notes
    -----
    ``fit`` offers ``"bootstrap"`` (the default) and, without a survey's design, the paper's
    ``"asymptotic"``. ``fit(corrections=False)`` leaves out the bootstrap's allowance for skewness.
    The formulas are in :doc:`/inequality`.

    Examples
    --------
    Does food take at least 65% of the budget, on average, at every income?

    >>> engel = it.datasets.load_engel()
    >>> formula = "I(foodexp / income - 0.65) ~ income"
    >>> it.FunctionalInequality.from_formula(formula, engel, restriction=">=").fit(rng=0).reject()
    True
    """

    title = "Functional Inequality Test"
    inputs = {"endog": "numbers", "by": "labels", "frequencies": "frequencies", **Sampling.inputs}
    options = {"bootstrap": ("corrections",)}
    bypasses = {"bootstrap": ("resample",)}
    null_hypothesis = worded(lambda self: reporting.hypotheses(self._restrictions)[0])
    alternative_hypothesis = worded(lambda self: reporting.hypotheses(self._restrictions)[1])

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        restriction: str = "<=",
        p: float = 1,
        weighting: str | Callable[..., Any] | None = "inverse-se",
        bandwidth: Any = None,
        domain: Any = None,
        grid: Any = None,
        by: Any = None,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        frequencies: Any = None,
        time_series: bool = False,
        replicate_weights: Any = None,
        missing: str = "raise",
    ) -> None:
        check_choice("restriction", restriction, reporting.WORDING)
        if not 1 <= check_number("p", p) <= MAX_P:
            raise ValueError(f"p must be at least 1 and at most {MAX_P}; got {p!r}.")
        weighting = check_weighting(weighting, WEIGHTINGS, "inverse-se")
        super().__init__(
            endog,
            exog,
            missing=missing,
            by=by,
            weights=weights,
            clusters=clusters,
            strata=strata,
            frequencies=frequencies,
            replicate_weights=replicate_weights,
        )
        self.sampling = Sampling(
            self.data, time_series=time_series, lone_clusters=lone_clusters, refuses=options.REFUSED
        )
        tuning = {"bandwidth": bandwidth, "domain": domain, "grid": grid}
        self._restrictions = options.read_restrictions(
            self.data, self.sampling, restriction, p, weighting, **tuning
        )
        warn_of_untested_groups(self._restrictions)

    def observed_statistic(self) -> float:
        return self._restrictions.estimate.statistic

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        criterion = self._restrictions.criterion
        if exog is not self.exog:
            windows = criterion.windows.moved(exog, options.group_codes(self.data, len(exog)))
            criterion = dataclasses.replace(criterion, windows=windows)
        return criterion.estimate(orient(endog.T, self._restrictions.sign)).statistic

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        check_served(self, "draw_statistics", keywords.get("scheme"))
        corrections = check_flag("corrections", keywords.get("corrections", True))
        return self._bootstrap(rng, size, corrections)[:, 0]

    def asymptotic_distribution(self) -> NullLaw:
        check_served(self, "asymptotic_distribution")
        return scipy.stats.norm

    def refusals(self) -> dict[str, str]:
        reason = "the normal law is for independent, unweighted rows."
        return {"asymptotic": reason} if self.sampling.is_survey else {}

    def cautions(self, plan: Plan) -> list[str]:
        own, names = self._restrictions, [repr(name) for name in self.data["endog"].names]
        return [*super().cautions(plan), *size_cautions(own, own.outcomes, names, plan)]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        settings = reporting.settings(self._restrictions) | super().tuning(plan)
        return settings | {"corrections": options.has_corrections(plan)}

    def citations(self, plan: Plan) -> list[str]:
        own = self._restrictions
        has_our_weighting = own.weighting == "inverse-se" and own.criterion.loss.p > 1
        is_ours = plan.method == "bootstrap" or has_our_weighting
        design = super().citations(plan) if options.has_clusters(self.data) else []
        return [*cite("lee2012testing", *["ineqtests"] * is_ours), *design]

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_frame(self._restrictions)

    def locate(self) -> dict[str, Any]:
        return reporting.location(self._restrictions)

    def summary_header(self, results: HypothesisTestResults) -> Header:
        (left, right), criterion = super().summary_header(results), self._restrictions.criterion
        if by := self.data.get("by"):
            left["By"] = by.name
        left["Norm"] = f"L{criterion.loss.p:g}, {self._restrictions.weighting}"
        right["Bandwidth"] = tuple(criterion.windows.bandwidth)
        right["Grid points"] = int(criterion.tested.sum())
        return left, right

    def summary_tables(self, results: HypothesisTestResults) -> list[pd.DataFrame]:
        return reporting.layer_tables(self._restrictions)

    def summary_notes(self, results: HypothesisTestResults) -> list[str]:
        allowance = self._bootstrap.allowances[0] if options.has_corrections(results.plan) else 0
        return [reporting.domain_note(self._restrictions), *reporting.correction_notes(allowance)]

    def plot_data(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.plot_means(ax, self._restrictions)

    def plot_process(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.plot_evidence(ax, self._restrictions, results)

    @explain_keywords
    def local_power(self, alternative: Any, *, alpha: float = 0.05) -> LocalPower:
        """Approximate the power against given conditional means, and find the best weighting.

        The regressors and the outcomes' second moments are those of this sample. The
        approximation is the paper's, for its asymptotic test and small violations.

        Parameters
        ----------
        alternative : callable or float
            The conditional mean under the alternative, in the outcome's units. A function is
            called like a ``weighting`` function.
        alpha : float
            The level of the test.

        Returns
        -------
        LocalPower
            With ``power``, ``drift``, ``optimal_power``, ``optimal_weighting``, and ``by_rate``
            for the limits at the paper's two rates.

        Examples
        --------
        >>> rng = np.random.default_rng(0)
        >>> model = it.FunctionalInequality(rng.normal(size=500), rng.random(500))
        >>> found = model.local_power(lambda x: 0.3 * (x > 0.7))
        >>> found.power < found.optimal_power
        True
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        if self.sampling.is_survey:
            raise ValueError(
                "local_power approximates the asymptotic test, which takes no weights, clusters "
                "or strata. Simulate the power with rejection_rates."
            )
        function = alternative if callable(alternative) else lambda *_: alternative
        grid = self._restrictions.criterion.windows.grid
        means = options.evaluate_on_grid("alternative", function, grid, self.data)
        return local_power(self._restrictions, orient(means, self._restrictions.sign), alpha)

    @explain_keywords
    def confidence_set(
        self,
        moments: Callable[[Any, FloatArray, FloatArray], Any],
        parameters: Any,
        *,
        alpha: float = 0.05,
        method: str | None = None,
        corrections: bool | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> ConfidenceSet:
        """Find the parameters whose moments the test does not reject.

        At each point the moments replace the outcomes, and all else in the model stays. Every
        point is judged on the same resamples. A warning says if the set is empty or touches
        the edge of the grid.

        Parameters
        ----------
        moments : callable
            ``moments(theta, endog, exog)`` returns the moment columns: an array with a row
            for each row of the model, or a list of columns. ``theta`` is a number, or an array
            if there are several parameters; ``endog`` and ``exog`` are two-dimensional.
        parameters : array_like, dict or DataFrame
            The values of one parameter; a dict from each parameter's name to its values, which
            are crossed; or a table with one point in each row.
        alpha : float
            One minus the confidence level.
        method, corrections, n_resamples, rng, n_jobs, progress
            As in `fit`.

        Returns
        -------
        ConfidenceSet
            With ``points``, ``bounds``, ``is_empty``, ``touches_edge``, ``settings``,
            ``summary()``, ``plot()``, and ``to_frame()`` for every point's p-value.

        Examples
        --------
        A mean that is known only to lie between two columns:

        >>> rng = np.random.default_rng(0)
        >>> low = np.floor(rng.normal(5, 1, size=500))
        >>> model = it.FunctionalInequality({"low": low, "high": low + 1}, rng.random(500))
        >>> def moments(theta, endog, exog):
        ...     return [endog[:, 0] - theta, theta - endog[:, 1]]
        >>> model.confidence_set(moments, np.linspace(4, 6, 11), rng=0).bounds
                   lower  upper
        parameter
        theta        4.4    5.4
        """
        if not callable(moments):
            raise TypeError(f"moments must be a function of (theta, endog, exog): {moments!r:.60}.")
        alpha = check_number("alpha", alpha, above=0, below=1)
        plan = make_plan(self, method, n_resamples, rng, n_jobs, progress, corrections=corrections)
        if plan.method == "bootstrap" and alpha < 1 / (n_resamples + 1):
            raise ValueError(f"{n_resamples} resamples can reject nothing at {alpha=}. Use more.")
        points = read_parameters(parameters)

        evaluate = functools.partial(moments_at, self._restrictions, moments)
        columns = map(evaluate, points.to_numpy(copy=True))
        statistics, pvalues = invert(self._restrictions.criterion, columns, plan, self.batch_size)
        table = points.assign(statistic=statistics, pvalue=pvalues, accepted=pvalues > alpha)

        ends = np.vstack([evaluate(point) for point in points.to_numpy()[end_points(table)]])
        cautions = self.sampling.cautions()
        cautions += size_cautions(self._restrictions, ends, ["A moment"] * len(ends), plan)
        settings = {"method": plan.method, **self.tuning(plan)}
        if plan.method == "bootstrap":
            settings |= {"n_resamples": plan.n_resamples, "seed": plan.seed}
        design, counts = self.sampling.header()
        header = design, {"Observations": self.nobs, "Dropped (missing)": self.n_dropped, **counts}
        for message in cautions:
            warn(message, SizeWarning)
        for message in grid_warnings(table):
            warn(message)
        return ConfidenceSet(table, alpha, settings, header, cautions, self.data_warnings)

    @functools.cached_property
    def _bootstrap(self) -> ContactSetBootstrap:
        own = self._restrictions
        return ContactSetBootstrap(own.criterion, own.outcomes[None], [own.estimate])
