"""The test of stochastic monotonicity, as users see it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from .._typing import FloatArray, Seed
from ..base.checks import check_integer
from ..base.containers import split_columns
from ..base.dates import check_dates
from ..base.distributions import NullLaw
from ..base.errors import DataError, collecting
from ..base.methods import check_served
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import Header, worded
from ..base.results import HypothesisTestResults
from ..base.rows import shared_index
from ..contrasts.cautions import few_units
from ..contrasts.options import read_sampling
from ..contrasts.reporting import LOCATION_NOTE, sampling_note
from ..sampling import Sampling
from . import asymptotic, cautions, plot, reporting
from .evidence import strongest
from .kernel import KernelStatistic
from .multiscale import MultiscaleStatistic
from .options import Hypothesis, Tuning, choose_statistic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class StochasticMonotonicity(HypothesisTest[HypothesisTestResults]):
    """Test that the whole distribution of an outcome moves one way with a regressor.

    The null hypothesis is that every conditional quantile of the outcome is increasing, or
    decreasing, in the regressor. Independence is part of the null in both directions.

    Parameters
    ----------
    endog : array_like
        The outcome: numbers or, at order 1, ordered categories.
    exog : array_like
        One regressor, or several. Rows are compared when they are ordered in all of them.
    direction : {"increasing", "decreasing"} or a sequence of these
        The direction under the null hypothesis, for all regressors or for each.
    statistic : {"kernel", "multiscale"}, optional
        By default the paper's ``"kernel"``, unless `order`, `given` or the sampling needs
        ``"multiscale"``. That takes one regressor and no tuning, and is usually more powerful.
    order : int
        The order of stochastic dominance by which the outcome moves.
    given : array_like, optional
        Up to three covariates. The null hypothesis is then monotonicity at each of their values.
    outcome_domain : (low, high), optional
        The outcomes at which the conditional distributions are compared. No row is left out.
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
    weights, clusters, strata, lone_clusters, time_series, block_length, replicate_weights
        How the rows were sampled, as in `RegressionShape`.
    frequencies : array_like, optional
        The number of identical rows that each row stands for.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If a column is constant, or no window holds rows to compare.
    ValueError
        If an argument is invalid, or belongs to the other statistic.

    Notes
    -----
    For the kernel statistic, ``fit`` offers ``"bootstrap"`` (the default, with
    ``scheme="permutation"`` or the paper's ``"iid"``), ``"refined"`` (with the paper's
    ``approximation="expansion"`` or ``"rice"``) and ``"asymptotic"``. The multiscale statistic has
    ``"bootstrap"`` with ``scheme="signs"``. See :doc:`/monotonicity`.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> formula = "I(foodexp / income) ~ income"
    >>> it.StochasticMonotonicity.from_formula(formula, engel).fit(rng=0).reject()
    True
    >>> model = it.StochasticMonotonicity.from_formula(formula, engel, direction="decreasing")
    >>> model.fit(rng=0).reject()
    False
    >>> model = it.StochasticMonotonicity.from_formula(formula, engel, statistic="multiscale")
    >>> round(model.fit(rng=0).statistic, 3)
    4.719
    """

    inputs = {
        "given": "regressors",
        "by": "labels",
        **Sampling.inputs,
        "frequencies": "frequencies",
    }
    ordered_inputs = ("endog", "exog")
    variants = {"bootstrap": ("permutation", "iid", "signs"), "refined": ("expansion", "rice")}
    bypasses = {"permutation": ("resample",), "signs": ("resample",)}
    null_hypothesis = worded(lambda self: reporting.claim(self.data, self._hypothesis, "is"))
    alternative_hypothesis = worded(
        lambda self: reporting.claim(self.data, self._hypothesis, "is not")
    )

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        direction: str | Sequence[str] = "increasing",
        statistic: str | None = None,
        order: int = 1,
        given: Any = None,
        outcome_domain: Any = None,
        bandwidth: float | Sequence[float] | str | None = None,
        kernel: str = "epanechnikov",
        domain: Any = None,
        grid: Any = None,
        ranks: bool | None = None,
        variance: str = "projection",
        by: Any = None,
        break_ties: bool | Seed = None,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        time_series: bool = False,
        block_length: float | None = None,
        replicate_weights: Any = None,
        frequencies: Any = None,
        missing: str = "raise",
    ) -> None:
        super().__init__(
            endog,
            exog,
            missing=missing,
            given=given,
            by=by,
            weights=weights,
            clusters=clusters,
            strata=strata,
            replicate_weights=replicate_weights,
            frequencies=frequencies,
        )
        self._hypothesis = Hypothesis(self.data, direction, order, domain, outcome_domain)
        tuning = {"bandwidth": bandwidth, "kernel": kernel, "grid": grid, "ranks": ranks}
        tuning |= {"variance": variance, "break_ties": break_ties}
        statistic = choose_statistic(statistic, self.data, order, time_series, tuning)
        self._tuning = None
        if statistic == "kernel":
            if block_length is not None or lone_clusters != "raise":
                raise ValueError("block_length needs time_series=True, and lone_clusters strata.")
            self._tuning = Tuning(self.data["exog"], self._hypothesis.scope, tuning)
        else:
            self.location_note = LOCATION_NOTE
            self.sampling = read_sampling(
                self.data, time_series, lone_clusters, block_length, follows_series=True
            )
        self._assumptions = sampling_note(self.data, time_series)
        self._statistic = self._build(self.endog, self.exog)
        self._statistic.check_testable(self.data)
        self.batch_size = self._statistic.batch_size
        self.tie_tolerance = self._statistic.tie_tolerance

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
            The arguments of the class. Those that describe rows have a value for each period, and
            refer to that of the outcome. ``missing="drop"`` drops the pairs that touch a gap.

        Raises
        ------
        DataError
            If `y` is not one series of more than `lag` values.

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
        if keywords.get("frequencies") is not None:
            raise ValueError("A series has one row for each period, so it takes no frequencies.")
        rows = {role: keywords[role] for role in cls.inputs if keywords.get(role) is not None}
        index = shared_index([("y", y), *rows.items()])
        for role, values in rows.items():
            keywords[role] = {each.name: each.array[lag:] for each in split_columns(values, role)}
        past = {f"{series.name}(t-{lag})": series.array[:-lag]}
        with collecting():
            check_dates(index, equal_steps=True)
            model = cls({series.name: series.array[lag:]}, past, **keywords)
        if model._assumptions:
            model._assumptions = ["The test assumes that the series is a Markov chain."]
        return model

    def _build(self, endog: FloatArray, exog: FloatArray) -> KernelStatistic | MultiscaleStatistic:
        if self._tuning is not None:
            return KernelStatistic(endog, exog, self._hypothesis, self._tuning)
        return MultiscaleStatistic(endog, exog, self._hypothesis, self.data, self.sampling)

    def observed_statistic(self) -> float:
        return self._statistic.value()

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        return self._build(endog, exog).value()

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Redraw the outcome and the regressors separately, with replacement, in each group."""
        picks = np.empty((2, self.nobs), dtype=int)
        for rows in self._hypothesis.scope.groups:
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
        assert isinstance(self._statistic, KernelStatistic)
        extents = [scan.extent for scan in self._statistic.scans]
        return asymptotic.Tails(extents, self.exog.shape[1], self._statistic.tuning)

    def refusals(self) -> dict[str, str]:
        if isinstance(self._statistic, KernelStatistic):
            return self._tails.refusals() | {"signs": 'it needs statistic="multiscale".'}
        names = ("permutation", "iid", "refined", "asymptotic")
        return dict.fromkeys(names, "it judges the kernel statistic, not the multiscale one.")

    def cautions(self, plan: Plan) -> list[str]:
        if isinstance(self._statistic, KernelStatistic):
            return cautions.kernel_cautions(self._statistic, plan)
        return few_units(self.sampling, *self._statistic.rows.values())

    def tuning(self, plan: Plan) -> dict[str, Any]:
        if isinstance(self._statistic, KernelStatistic):
            return reporting.kernel_settings(self.data, self._statistic)
        return reporting.multiscale_settings(self.data, self._statistic)

    def citations(self, plan: Plan) -> list[str]:
        if self._tuning is None:
            return cite("lee2008monotonicity", "dumbgen2001", "ineqtests")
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
        if isinstance(self._statistic, KernelStatistic):
            right["Bandwidth"] = reporting.bandwidth_cell(self._statistic)
        else:
            left["Statistic"] = (results.statistic, "(multiscale)")
            right["Order"] = self._hypothesis.order
        if "given" in self.data:
            left["Given"] = self.data["given"].name
        if "by" in self.data:
            left["Within"], right["Groups"] = self.data["by"].name, len(self.data["by"].labels)
        return left, right

    def summary_notes(self, results: HypothesisTestResults) -> list[str]:
        if isinstance(self._statistic, KernelStatistic):
            notes = reporting.kernel_notes(self.data, self._statistic)
        else:
            notes = reporting.multiscale_notes(self.data, self._statistic, results.reject())
        return notes + self._assumptions

    def plot_data(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.draw_data(ax, self.data, strongest(self._statistic.maps), results.critical_value(0.05))

    def plot_process(self, ax: "Axes", results: HypothesisTestResults) -> None:
        process = strongest(self._statistic.maps)
        plot.draw_process(ax, self.data, process, results.critical_value(0.05))
