"""The test of monotonicity in an unobserved attribute, for panels with few periods."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from ..._typing import FloatArray
from ...base.distributions import NullLaw
from ...base.domain import check_bandwidth
from ...base.errors import DataError, RejectsTooOften
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header, fill_names
from .. import plot
from ..ranks import rank_discrepancy, unit_discrepancies
from ..results import PanelResults
from ..short.bootstrap import SCHEMES, Structure, quantile_bandwidth
from ..short.cautions import short_cautions
from ..short.options import balance, by_period, check_degree, check_variation, period_names
from ..short.statistic import PeriodWeights, Statistic, compute_statistic, default_bandwidth
from .base import PanelTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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
        The degree of the local polynomials that estimate the ranks: at most 10, with at most 100
        terms.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If the units are too few or too many, a unit has two rows in one period, or a regressor
        does not vary both within units and within periods.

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
    bypasses: Mapping[str, Sequence[str]] = {"bootstrap": ("resample",)}
    batch_size = 250
    varies_by_period = True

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
        self._degree = check_degree(degree, self.exog.shape[1])
        self.restrict(balance(self.panel))
        check_variation(self.panel)
        self._endog, self._exog = (
            by_period(self.panel, self.endog),
            by_period(self.panel, self.exog),
        )
        if bandwidth is None:
            self._bandwidth = default_bandwidth(self._exog)
        else:
            self._bandwidth = check_bandwidth(bandwidth, self.exog.shape[1])
        self._weights = [PeriodWeights(x, self._bandwidth, self._degree) for x in self._exog]
        self._structures: dict[str, Structure] = {}

    def observed_statistic(self) -> float:
        return self._statistic.value

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        periods = by_period(self.panel, exog)
        weights = [PeriodWeights(x, self._bandwidth, self._degree) for x in periods]
        return compute_statistic(by_period(self.panel, endog), weights).value

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        scheme = keywords.get("scheme", "per-period")
        check_served(self, "draw_statistics", scheme)
        outcomes = self._structure(scheme)(rng.random((size, len(self.panel.units))))
        if scheme != "per-period":
            return np.array([compute_statistic(y, self._weights).value for y in outcomes])
        ranks = [each.conditional_ranks(outcomes[:, t]) for t, each in enumerate(self._weights)]
        return self._statistic.standardize(rank_discrepancy(np.stack(ranks, axis=1)))

    def asymptotic_distribution(self) -> NullLaw:
        return scipy.stats.norm

    def cautions(self, plan: Plan) -> list[str]:
        return list(map(RejectsTooOften, short_cautions(self.panel, plan)))

    def tuning(self, plan: Plan) -> dict[str, Any]:
        tuning = {"bandwidth": self._bandwidth.squeeze().tolist(), "degree": self._degree}
        if plan.variant in SCHEMES:
            tuning["quantile_bandwidth"] = quantile_bandwidth(self._exog).squeeze().tolist()
        return tuning

    def citations(self, plan: Plan) -> list[str]:
        is_ours = plan.variant == "per-period"
        return cite("su2010testing", "ineqtests") if is_ours else cite("su2010testing")

    def estimate_attribute(self) -> FloatArray:
        return self._statistic.ranks.mean(axis=0).clip(0, 1)

    def estimate_structure(self, ranks: FloatArray) -> FloatArray:
        attributes = np.repeat(ranks[:, None], len(self.panel.units), axis=1)
        return self._structure("per-period")(attributes).transpose(0, 2, 1).reshape(len(ranks), -1)

    def compute_process(self) -> pd.DataFrame:
        ranks, bias, scale = self._statistic
        parts = (unit_discrepancies(ranks) - bias / ranks.shape[1]) / scale
        names = [f"rank ({name})" for name in period_names(self.panel)]
        return self.panel.unit_table(ranks, names, parts)

    def locate(self) -> dict[str, Any]:
        return self.panel.largest(unit_discrepancies(self._statistic.ranks))

    def summary_header(self, results: PanelResults) -> Header:
        left, right = super().summary_header(results)
        left["Bandwidth"] = tuple(part for h in self._bandwidth for part in ("and", h))[1:]
        return left, right | {"Degree": self._degree}

    def summary_notes(self, results: PanelResults) -> list[str]:
        shocks = "So may a transitory shock, or an error of measurement in {endog}."
        return [
            f"{note} {fill_names(shocks, self.data)}" for note in super().summary_notes(results)
        ]

    def plot_data(self, ax: "Axes", results: PanelResults) -> None:
        plot.rank_against_rank(ax, self._statistic.ranks, period_names(self.panel))
        ax.set_title(fill_names("Ranks of {endog} given {exog}", self.data))

    def plot_process(self, ax: "Axes", results: PanelResults) -> None:
        ranks, bias, scale = self._statistic
        critical = results.critical_value(0.05)
        plot.running_total(ax, unit_discrepancies(ranks) / scale, bias / scale, critical)

    def _structure(self, scheme: str) -> Structure:
        if scheme not in self._structures:
            self._structures[scheme] = SCHEMES[scheme](self._endog, self._exog)
        return self._structures[scheme]

    @functools.cached_property
    def _statistic(self) -> Statistic:
        statistic = compute_statistic(self._endog, self._weights)
        if np.isnan(statistic.value):
            raise DataError(
                f"With the bandwidth {self._bandwidth.squeeze().tolist()} no unit has neighbours "
                "among which to be ranked. Use a larger bandwidth or fewer regressors."
            )
        return statistic
