"""The test of monotonicity in an unobserved attribute, for panels with few periods."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ..._typing import FloatArray
from ...base.checks import check_integer, listing
from ...base.distributions import NullLaw
from ...base.domain import check_bandwidth
from ...base.errors import DataError, warn
from ...base.plan import Plan
from ...base.reporting import fill_names
from .. import plot
from ..long.crossing import MIN_PERIODS as LONG_PERIODS
from ..model import PanelTest
from ..ranks import rank_discrepancy, unit_discrepancies
from .bootstrap import SCHEMES, Structure, quantile_bandwidth
from .statistic import MAX_UNITS, Smoother, Statistic, compute_statistic, default_bandwidth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MIN_UNITS = 20
_MAX_SPREAD_OVER_BULK = 2
_USE_LONG = "For many periods and transitory shocks, use LongPanelMonotonicity."


class ShortPanelMonotonicity(PanelTest):
    """Test that one fixed attribute orders the units' outcomes, from a few periods.

    The null hypothesis is ``y[i, t] = g_t(x[i, t], a[i])``, with ``g_t`` strictly increasing in an
    unobserved scalar ``a`` that is independent of ``x``. A unit's rank among the units with the
    same ``x`` is then the same in every period. Twins or siblings may serve as periods.

    Parameters
    ----------
    endog : array_like
        A continuous outcome, with one row for each unit and period, in any order.
    exog : array_like
        The regressors, without an intercept.
    entity, time : array_like, optional
        Each row's unit and period; by default the two levels of the data's index. Units that
        lack a period are dropped and counted. From 20 to 10,000 units must remain.
    bandwidth : float or sequence of float, optional
        The standard deviation of the Gaussian kernel, in each regressor's units. By default
        ``0.5 * s * N ** (-1 / (3 + d))`` for ``d`` regressors with standard deviations ``s``.
    degree : int
        The degree of the local polynomials that estimate the ranks.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    See Also
    --------
    LongPanelMonotonicity : Allows transitory shocks, given many periods.

    Notes
    -----
    The null hypothesis allows no shock or measurement error that varies over time, so either
    causes a rejection, as does an endogenous regressor.

    The default ``scheme="per-period"`` resamples from each period's own conditional quantiles.
    ``"pooled"`` and ``"nadaraya-watson"`` are the paper's two schemes. ``method="asymptotic"``
    over-rejects severely, and warns.

    References
    ----------
    Su, L., Hoderlein, S. and White, H. (2010). Testing monotonicity in unobservables with panel
    data. Working paper, sections 3 and 5.1.

    Examples
    --------
    Here the attribute lowers the outcome wherever ``x`` is negative:

    >>> rng = np.random.default_rng(0)
    >>> unit, period = np.divmod(np.arange(200), 2)
    >>> x, attribute = rng.normal(size=200), rng.uniform(size=100)[unit]
    >>> model = it.ShortPanelMonotonicity(x * attribute, x, entity=unit, time=period)
    >>> model.fit(rng=0).pvalue
    0.001
    """

    title = "Short Panel Monotonicity Test"
    null_hypothesis = "Given {exog}, {endog} is strictly increasing in one fixed attribute."
    variants: Mapping[str, Sequence[str]] = {"bootstrap": tuple(SCHEMES)}
    batch_size = 250

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        entity: Any = None,
        time: Any = None,
        bandwidth: Any = None,
        degree: int = 1,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, exog, entity=entity, time=time, missing=missing)
        self._degree = check_integer("degree", degree, minimum=0)
        self._n_periods = len(self._labels("time"))
        self._balance()
        self._endog, self._exog = self._by_period(self.endog), self._by_period(self.exog)
        self._check_variation()
        if bandwidth is None:
            self._bandwidth = default_bandwidth(self._exog)
        else:
            self._bandwidth = check_bandwidth(bandwidth, self.exog.shape[1])
        self._smoothers = self._make_smoothers(self._exog)
        self._structures: dict[str, Structure] = {}

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        if self._is_own(endog, exog):
            return self._statistic.value
        smoothers = self._make_smoothers(self._by_period(exog))
        return compute_statistic(self._by_period(endog), smoothers).value

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        scheme = keywords.get("scheme", "per-period")
        if scheme not in self._structures:
            self._structures[scheme] = SCHEMES[scheme](self._endog, self._exog)
        outcomes = self._structures[scheme].outcomes(rng.random((size, self._n_units)))
        if scheme != "per-period":
            return np.array([compute_statistic(y, self._smoothers).value for y in outcomes])
        ranks = [each.conditional_ranks(outcomes[:, t]) for t, each in enumerate(self._smoothers)]
        return self._statistic.standardize(rank_discrepancy(np.stack(ranks, axis=1)))

    def asymptotic_distribution(self) -> NullLaw:
        return scipy.stats.norm

    def cautions(self, plan: Plan) -> list[str]:
        cautions = []
        if plan.method == "asymptotic":
            cautions.append(
                'The normal limit rejects most true hypotheses. Use method="bootstrap".'
            )
        tied = np.mean([pd.Series(y).duplicated(keep=False).mean() for y in self._endog])
        if tied > 0.5:
            cautions.append(
                f"{tied:.0%} of the values of {self.data['endog'].name} are tied within their "
                "period. The hypothesis implies a continuous outcome, so rounding alone can cause "
                "a rejection. Use unrounded values if there are any."
            )
        for name, column in zip(self.data["exog"].names, self.exog.T, strict=True):
            distinct = np.unique(column)
            bulk = scipy.stats.iqr(distinct, scale="normal")
            if column.std() > _MAX_SPREAD_OVER_BULK * bulk:
                cautions.append(
                    f"{name} has outliers or a heavy tail, so no one bandwidth suits all its "
                    "values and the test can over-reject. Use its logarithm or its ranks, which "
                    "leaves the hypothesis as it is."
                )
        if self._n_periods >= LONG_PERIODS:
            cautions.append(
                f"Over {self._n_periods:,} periods any transitory shock causes a rejection. "
                + _USE_LONG
            )
        return cautions

    def tuning(self, plan: Plan) -> dict[str, Any]:
        tuning = {"bandwidth": _plain(self._bandwidth), "degree": self._degree}
        if plan.method == "bootstrap":
            tuning["quantile_bandwidth"] = _plain(quantile_bandwidth(self._exog))
        return tuning

    def compute_process(self) -> pd.DataFrame:
        ranks, bias, scale = self._statistic
        process = pd.DataFrame(ranks.T, columns=[f"rank ({name})" for name in self._period_names])
        process["contribution"] = (unit_discrepancies(ranks) - bias / self._n_units) / scale
        process.insert(0, self.data["entity"].name, self._units, allow_duplicates=True)
        return process

    def locate(self) -> dict[str, Any]:
        largest = unit_discrepancies(self._statistic.ranks).argmax()
        return {self.data["entity"].name: self._units.tolist()[largest]}

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        left["Bandwidth"] = tuple(part for h in self._bandwidth for part in ("and", h))[1:]
        right["Degree"] = self._degree
        return left, right

    def summary_notes(self, results: Any) -> list[str]:
        shocks = fill_names(
            "So may a transitory shock, or an error of measurement in {endog}.", self.data
        )
        return [f"{note} {shocks}" for note in super().summary_notes(results)]

    def plot_data(self, ax: "Axes", results: Any) -> None:
        plot.rank_against_rank(ax, self._statistic.ranks, self._period_names)
        ax.set_title(fill_names("Ranks of {endog} given {exog}", self.data))

    def plot_process(self, ax: "Axes", results: Any) -> None:
        ranks, bias, scale = self._statistic
        critical = results.critical_value(0.05)
        plot.running_total(ax, unit_discrepancies(ranks) / scale, bias / scale, critical)

    @functools.cached_property
    def _statistic(self) -> Statistic:
        statistic = compute_statistic(self._endog, self._smoothers)
        if np.isnan(statistic.value):
            raise DataError(
                f"With the bandwidth {_plain(self._bandwidth)} no unit has neighbours among which "
                "to be ranked. Use a larger bandwidth or fewer regressors."
            )
        return statistic

    @property
    def _period_names(self) -> list[str]:
        return [f"{self.data['time'].name} = {label}" for label in self._labels("time")]

    def _make_smoothers(self, exog: FloatArray) -> list[Smoother]:
        return [Smoother(period, self._bandwidth, self._degree) for period in exog]

    def _by_period(self, values: FloatArray) -> FloatArray:
        """Arrange rows as (T, N, ...)."""
        return values[self._order.reshape(self._n_units, self._n_periods).T]

    def _balance(self) -> None:
        complete = np.bincount(self.data["entity"].values) == self._n_periods
        count = int(complete.sum())
        found = f"{count:,} of the {len(complete):,} units have all {self._n_periods:,} periods"
        rarest = self._labels("time")[np.bincount(self.data["time"].values).argmin()]
        subset = f"Consider leaving out the rarest period, {listing([rarest])}."
        if count < _MIN_UNITS:
            remedy = f" {subset}" if len(complete) >= _MIN_UNITS else ""
            remedy = f" {_USE_LONG}" if self._n_periods >= LONG_PERIODS else remedy
            raise DataError(f"Too few units: {found}, and the test needs {_MIN_UNITS}.{remedy}")
        if count > MAX_UNITS:
            raise DataError(
                f"The panel has {count:,} units and the limit is {MAX_UNITS:,}, because memory "
                "grows with their square. Test a random sample of the units."
            )
        if 2 * count < len(complete):
            warn(f"Only {found}, and the others are dropped. {subset}")
        self._keep_units(complete)

    def _check_variation(self) -> None:
        if not np.ptp(self._exog, axis=0).any():
            raise self._never_varies(self.data["exog"].name)
        names = [*self.data["exog"].names, self.data["endog"].name]
        for period, y, x in zip(self._period_names, self._endog, self._exog, strict=True):
            columns = np.column_stack([x, y])
            if not (varies := np.ptp(columns, axis=0)).all():
                raise DataError(
                    f"{names[varies.argmin()]!r} is the same for all units where {period}. It must "
                    "vary within each period; effects of time need no regressor."
                )
            scores = scipy.stats.zscore(columns)
            fit = scores[:, :-1] @ np.linalg.lstsq(scores[:, :-1], scores[:, -1])[0]
            if np.std(scores[:, -1] - fit) < 1e-9:
                raise self._no_heterogeneity()


def _plain(values: FloatArray) -> float | list[float]:
    return values.squeeze().tolist()
