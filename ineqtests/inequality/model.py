"""The test of conditional moment inequalities that users see."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from .._typing import FloatArray, IntArray, Seed
from ..base.checks import check_choice, check_number, explain_keywords, listing
from ..base.distributions import NullLaw
from ..base.errors import DataError, SizeWarning, warn
from ..base.methods import make_plan
from ..base.plan import Plan
from .asymptotic import Loss
from .bootstrap import ContactSetBootstrap
from .cautions import design_cautions, rarity_cautions, skewness_cautions
from .confidence_set import ConfidenceSet
from .inversion import end_points, invert, read_parameters
from .power import LocalPower, local_power
from .reporting import WORDING, InequalityReporting
from .statistic import Criterion
from .tuning import as_columns, evaluate_on_grid, make_windows
from .windows import Windows

#: Beyond this power the centring constant swamps the statistic in floating point.
MAX_P = 40
WEIGHTINGS = ("inverse-se", "uniform", "inverse-rho")


class FunctionalInequality(InequalityReporting):
    """Test that conditional means are at most, at least or exactly zero everywhere.

    The statistic of Lee, Song and Whang integrates the ``p``-th power of a kernel estimate
    where it has the wrong sign. By default it is judged by a studentized bootstrap that
    ignores the regions where the inequality is clearly slack. Rows must be independent.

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
        regressors, one entry for each. By default 8 per bandwidth (4 for two regressors, then 3).
    by : array_like, optional
        Discrete covariates. The restriction is tested jointly within all their groups.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Notes
    -----
    ``fit`` offers ``"bootstrap"`` (the default) and the paper's ``"asymptotic"``. The formulas
    are in :doc:`/inequality`.

    Examples
    --------
    Does food take at least 65% of the budget, on average, at every income?

    >>> engel = it.datasets.load_engel()
    >>> formula = "I(foodexp / income - 0.65) ~ income"
    >>> it.FunctionalInequality.from_formula(formula, engel, restriction=">=").fit(rng=0).reject()
    True
    """

    inputs = {"endog": "numbers", "exog": "numbers", "by": "labels"}

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        restriction: str = "<=",
        p: float = 1,
        weighting: str | Callable[..., Any] = "inverse-se",
        bandwidth: Any = None,
        domain: Any = None,
        grid: Any = None,
        by: Any = None,
        missing: str = "raise",
    ) -> None:
        self._restriction = check_choice("restriction", restriction, WORDING)
        if not 1 <= check_number("p", p) <= MAX_P:
            raise ValueError(f"p must be at least 1 and at most {MAX_P}; got {p!r}.")
        if not callable(weighting):
            check_choice("weighting, unless a function,", weighting, WEIGHTINGS)
        super().__init__(endog, exog, missing=missing, by=by)
        if self.exog is None:
            raise DataError("FunctionalInequality needs a continuous regressor, as in 'y ~ x'.")
        self.data["exog"].require_variation()

        windows, tested = make_windows(self.data["exog"], self._groups(), bandwidth, domain, grid)
        self._weighting_name = weighting if isinstance(weighting, str) else "function"
        loss = Loss(float(p), two_sided=restriction == "==")
        rho_power = {"inverse-se": 0, "inverse-rho": p - 1}.get(self._weighting_name, p)
        weights = self._weights(weighting, windows)
        self._criterion = Criterion(windows, loss, tested, rho_power, weights)
        self._estimate = self._criterion.estimate(self._oriented(self.endog.T))
        self._check_coverage()
        self._state_hypotheses()

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        if endog is self.endog and exog is self.exog:
            return self._estimate.statistic
        own = self._criterion.windows
        groups = self._groups() if "by" in self.data else np.zeros(len(exog), dtype=int)
        windows = own if exog is self.exog else Windows(exog, groups, own.grid, own.bandwidth)
        criterion = dataclasses.replace(self._criterion, windows=windows)
        return criterion.estimate(self._oriented(endog.T)).statistic

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        return self._bootstrap(rng, size)[:, 0]

    def asymptotic_distribution(self) -> NullLaw:
        return scipy.stats.norm

    def cautions(self, plan: Plan) -> list[str]:
        names = [repr(name) for name in self.data["endog"].names]
        return self._cautions(self._oriented(self.endog.T), names, plan.method)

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
        function = alternative if callable(alternative) else lambda *_: alternative
        grid, outcomes = self._criterion.windows.grid, self._oriented(self.endog.T)
        means = evaluate_on_grid("alternative", function, grid, self._labels, len(outcomes))
        return local_power(
            self._criterion, outcomes, self._estimate, self._oriented(means), self._labels, alpha
        )

    @explain_keywords
    def confidence_set(
        self,
        moments: Callable[[Any, FloatArray, FloatArray], Any],
        parameters: Any,
        *,
        alpha: float = 0.05,
        method: str | None = None,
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
        method, n_resamples, rng, n_jobs, progress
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
            raise TypeError(
                f"moments must be a function of (theta, endog, exog); got {moments!r:.60}."
            )
        alpha = check_number("alpha", alpha, above=0, below=1)
        plan = make_plan(self, method, n_resamples, rng, n_jobs, progress)
        if plan.method == "bootstrap" and alpha < 1 / (n_resamples + 1):
            raise ValueError(
                f"{n_resamples} resamples can reject nothing at alpha={alpha}. Use more."
            )
        points = read_parameters(parameters)

        evaluate = functools.partial(self._moments_at, moments)
        columns = map(evaluate, points.to_numpy(copy=True))
        statistics, pvalues = invert(self._criterion, columns, plan, self.batch_size)
        table = points.assign(statistic=statistics, pvalue=pvalues, accepted=pvalues > alpha)

        ends = np.vstack([evaluate(point) for point in points.to_numpy()[end_points(table)]])
        cautions = list(dict.fromkeys(self._cautions(ends, ["A moment"] * len(ends), plan.method)))
        settings = {"method": plan.method, **self.tuning(plan)}
        if plan.method == "bootstrap":
            settings |= {"n_resamples": plan.n_resamples, "seed": plan.seed}
        header = {
            "Observations": self.nobs,
            "Dropped (missing)": self.n_dropped,
            "Bandwidth": settings["bandwidth"],
        }
        found = ConfidenceSet(table, alpha, settings, header, cautions)
        for message in cautions:
            warn(message, SizeWarning)
        for message in found._grid_warnings():
            warn(message)
        return found

    @functools.cached_property
    def _bootstrap(self) -> ContactSetBootstrap:
        outcomes = self._oriented(self.endog.T)
        return ContactSetBootstrap(self._criterion, outcomes[None], [self._estimate])

    def _oriented(self, columns: FloatArray) -> FloatArray:
        """Sign outcomes so that positive values violate an inequality."""
        return -columns if self._restriction == ">=" else columns

    def _groups(self) -> IntArray:
        if "by" not in self.data:
            return np.zeros(self.nobs, dtype=int)
        by = self.data["by"]
        if 5 * (count := by.values.max() + 1) > self.nobs:
            raise DataError(
                f"{by.name!r} makes {count:,} groups of {self.nobs:,} rows, too many for by. "
                "If it is continuous, make it a regressor."
            )
        return by.values

    def _weights(self, weighting: str | Callable[..., Any], windows: Windows) -> FloatArray:
        grid = windows.grid
        if isinstance(weighting, str):
            return np.ones((1, grid.size))
        weights = evaluate_on_grid("weighting", weighting, grid, self._labels, self.endog.shape[1])
        if weights.min() < 0 or not weights[:, windows.rows_per_cell > 0].any():
            raise ValueError(
                "weighting must be non-negative, and positive somewhere near the data."
            )
        return weights

    def _check_coverage(self) -> None:
        """Refuse an outcome that cannot be tested, and name any group that is not."""
        tested = self._criterion.tested
        for name, roots in zip(self.data["endog"].names, self._estimate.root_squares, strict=True):
            if not roots[tested].any():
                raise DataError(
                    f"{name!r} is zero in every row near the domain, so it satisfies any "
                    "restriction and has no standard error. Leave it out, or change the domain."
                )
        if not self._estimate.weights.any():
            raise DataError("weighting is zero wherever there is something to test. Widen it.")
        if self._labels is not None:
            untested = self._labels[~tested.reshape(len(self._labels), -1).any(axis=1)]
            if len(untested):
                warn(
                    f"The groups {listing(untested)} of {self.data['by'].name!r} have too few rows "
                    "in the domain and are not tested. Merge them with others to include them."
                )

    def _cautions(self, outcomes: FloatArray, names: list[str], method: str) -> list[str]:
        cautions = design_cautions(self._criterion, self.data["exog"], method)
        cautions += rarity_cautions(self._criterion, outcomes, names)
        return cautions + skewness_cautions(self._criterion, outcomes, names, method)

    def _moments_at(self, moments: Callable[..., Any], point: FloatArray) -> FloatArray:
        theta = float(point[0]) if len(point) == 1 else point
        values = moments(theta, self.endog, self.exog)
        columns = as_columns(f"moments, at theta = {theta},", values, self.nobs, "row")
        weights = self._criterion.weighting
        if len(weights) not in (1, len(columns)):
            raise ValueError(
                f"weighting has {len(weights)} columns but there are {len(columns)} moments. "
                "Use a weighting with one column."
            )
        return self._oriented(columns)
