"""The test of stochastic monotonicity, as users see it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from .._typing import FloatArray, Seed
from ..base.checks import check_integer
from ..base.columns import split_columns
from ..base.data import shared_index
from ..base.distributions import NullLaw
from ..base.errors import DataError
from ..base.methods import check_served
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import Header
from ..base.results import HypothesisTestResults
from . import asymptotic, cautions, plot, reporting
from .evidence import strongest
from .kernel import KernelStatistic
from .options import Hypothesis, Tuning

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class StochasticMonotonicity(HypothesisTest[HypothesisTestResults]):
    """Test that the whole distribution of an outcome moves one way with a regressor.

    The null hypothesis is that every conditional quantile of the outcome is increasing, or
    decreasing, in the regressor. Independence is part of the null in both directions.

    Parameters
    ----------
    endog : array_like
        The outcome.
    exog : array_like
        One regressor, or several. Rows are compared when they are ordered in all of them.
    direction : {"increasing", "decreasing"} or a sequence of these
        The direction under the null hypothesis, for all regressors or for each.
    bandwidth : float, sequence of floats or "adaptive", optional
        Half the width of a window, in the regressor's units. By default it is chosen on ranks.
        ``"adaptive"`` combines up to six bandwidths, and finds narrow violations.
    kernel : {"epanechnikov", "biweight"}
        The shape of the windows.
    domain : (low, high), or one such pair for each regressor, optional
        The range tested. On ranks, rows outside it are left out. In the data's units, the
        windows are centred within it and reach one bandwidth beyond.
    grid : int or array_like, optional
        The windows' centres in the data's units, or their number for each regressor. By
        default they are a quarter of a bandwidth apart.
    ranks : bool, optional
        Whether to replace each regressor by its rank, scaled to (0, 1). By default True unless
        ``bandwidth`` is a number; with True, that number is a share of the sample.
    variance : {"projection", "u-statistic", "density"}
        How the process is standardised. The last two are the paper's.
    by : array_like, optional
        Discrete controls. The null hypothesis is then that monotonicity holds in every group.
    break_ties : bool, int or numpy.random.Generator, optional
        Order tied outcomes at random, with this seed. It restores power for a very discrete
        outcome, but the statistic then depends on the seed.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Notes
    -----
    ``fit`` offers ``"bootstrap"`` (the default, with ``scheme="permutation"`` or the paper's
    ``"iid"``), ``"refined"`` (with the paper's ``approximation="expansion"`` or ``"rice"``) and
    ``"asymptotic"``. The formulas are in :doc:`/monotonicity`.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> formula = "I(foodexp / income) ~ income"
    >>> it.StochasticMonotonicity.from_formula(formula, engel).fit(rng=0).reject()
    True
    >>> model = it.StochasticMonotonicity.from_formula(formula, engel, direction="decreasing")
    >>> model.fit(rng=0).reject()
    False
    """

    inputs = {"by": "labels"}
    variants = {"bootstrap": ("permutation", "iid"), "refined": ("expansion", "rice")}
    bypasses = {"permutation": ("resample",)}

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        direction: str | Sequence[str] = "increasing",
        bandwidth: float | Sequence[float] | str | None = None,
        kernel: str = "epanechnikov",
        domain: Any = None,
        grid: Any = None,
        ranks: bool | None = None,
        variance: str = "projection",
        by: Any = None,
        break_ties: bool | Seed = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(endog, exog, missing=missing, by=by)
        self._hypothesis = Hypothesis(self.data, direction, domain)
        windows = {"bandwidth": bandwidth, "kernel": kernel, "grid": grid, "ranks": ranks}
        self._tuning = Tuning(
            self._hypothesis, windows | {"variance": variance, "break_ties": break_ties}
        )
        self._statistic = KernelStatistic(self.endog, self.exog, self._hypothesis, self._tuning)
        if not self._statistic.scans:
            raise DataError(
                f"No window holds enough rows that differ in {self.data['exog'].name!r} to be "
                "compared. Use a wider bandwidth, or a domain and grid that cover the data."
            )
        self.batch_size = self._statistic.batch_size
        self.tie_tolerance = self._statistic.tie_tolerance
        self.null_hypothesis = reporting.claim(self.data, self._hypothesis, "is")
        self.alternative_hypothesis = reporting.claim(self.data, self._hypothesis, "is not")

    @classmethod
    def from_series(cls, y: Any, lag: int = 1, **keywords: Any) -> Self:
        """Test whether a Markov chain is stochastically monotone in its own past.

        Parameters
        ----------
        y : array_like
            One series, in time order.
        lag : int
            How many periods back the regressor lies.
        **keywords
            The arguments of the class. ``by`` has one value for each period, and refers to the
            period of the outcome. ``missing="drop"`` drops the pairs that touch a gap.

        Examples
        --------
        >>> unemployment = it.datasets.load_macrodata()["unemp"]
        >>> it.StochasticMonotonicity.from_series(unemployment).fit(rng=0).null_hypothesis
        'unemp is stochastically increasing in unemp(t-1).'
        """
        lag = check_integer("lag", lag)
        series, *others = split_columns(y, "y")
        if others or len(series) <= lag:
            raise DataError(f"from_series needs one series of more than lag={lag} values.")
        if keywords.get("by") is not None:
            shared_index([("y", y), ("by", keywords["by"])])
            columns = split_columns(keywords["by"], "by")
            keywords["by"] = {column.name: column.array[lag:] for column in columns}
        past = {f"{series.name}(t-{lag})": series.array[:-lag]}
        return cls({series.name: series.array[lag:]}, past, **keywords)

    def observed_statistic(self) -> float:
        return self._statistic.value()

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        return KernelStatistic(endog, exog, self._hypothesis, self._tuning).value()

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Redraw the outcome and the regressors separately, with replacement, in each group."""
        picks = np.empty((2, self.nobs), dtype=int)
        for rows in self._hypothesis.groups:
            picks[:, rows] = rows[rng.integers(len(rows), size=(2, len(rows)))]
        return self.endog[picks[0]], self.exog[picks[1]]

    def draw_statistics(
        self, rng: np.random.Generator, size: int, scheme: str = "permutation", **keywords: Any
    ) -> FloatArray:
        check_served(self, "draw_statistics", scheme)
        if scheme == "iid":
            return super().draw_statistics(rng, size, **keywords)
        return self._statistic.draw(rng, size)

    def asymptotic_distribution(self) -> NullLaw:
        check_served(self, "asymptotic_distribution")
        return self._tails.gumbel()

    def refined_distribution(self, approximation: str = "expansion") -> NullLaw:
        check_served(self, "refined_distribution", approximation)
        return self._tails.rice() if approximation == "rice" else self._tails.expansion()

    @property
    def _tails(self) -> asymptotic.Tails:
        extents = [scan.extent for scan in self._statistic.scans]
        return asymptotic.Tails(extents, self.exog.shape[1], self._tuning)

    def refusals(self) -> dict[str, str]:
        return self._tails.refusals()

    def cautions(self, plan: Plan) -> list[str]:
        return cautions.kernel_cautions(self._statistic, plan)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        return reporting.kernel_settings(self.data, self._statistic)

    def citations(self, plan: Plan) -> list[str]:
        is_ours = self._tuning.ranks or self._tuning.variance == "projection"
        is_ours |= plan.variant in ("permutation", "rice")
        return cite("lee2008monotonicity", *["ineqtests"] * is_ours)

    def compute_process(self) -> pd.DataFrame:
        frames = [each.frame(self.data) for each in self._statistic.maps]
        return pd.concat(frames, ignore_index=True)

    def locate(self) -> dict[str, Any]:
        return strongest(self._statistic.maps).location(self.data)

    def summary_header(self, results: HypothesisTestResults) -> Header:
        left, right = super().summary_header(results)
        right["Bandwidth"] = reporting.bandwidth_cell(self._statistic)
        if "by" in self.data:
            left["Within"], right["Groups"] = self.data["by"].name, len(self._hypothesis.groups)
        return left, right

    def summary_notes(self, results: HypothesisTestResults) -> list[str]:
        return reporting.kernel_notes(self._statistic)

    def plot_data(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.draw_data(ax, self.data, strongest(self._statistic.maps), results.critical_value(0.05))

    def plot_process(self, ax: "Axes", results: HypothesisTestResults) -> None:
        process = strongest(self._statistic.maps)
        plot.draw_process(ax, self.data, process, results.critical_value(0.05))
