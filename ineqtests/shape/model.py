"""The test of a regression's shape, as users see it."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.checks import check_choice, check_flag, listing
from ..base.errors import DataError
from ..base.methods import check_served
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..base.reporting import Header, worded
from ..contrasts.cautions import few_units, skew_ignored
from ..contrasts.options import Scope, read_sampling
from ..contrasts.reporting import LOCATION_NOTE, group_label, sampling_note, scope_notes
from ..contrasts.scores import BATCH_SIZE, TIE_TOLERANCE
from ..sampling import Sampling
from . import plot, reporting
from .evidence import Evidence, Setting
from .options import SHAPES
from .results import RegressionShapeResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RegressionShape(HypothesisTest[RegressionShapeResults]):
    """Test that the mean of an outcome is increasing, decreasing, convex or concave in a regressor.

    No functional form is assumed, and there is no bandwidth to choose. A flat mean has all four
    shapes. The results also say where the mean is shown to rise or fall, and whether it has a U.

    Parameters
    ----------
    endog : array_like
        The outcome.
    exog : array_like
        One regressor. For a monotone shape it may be ordered categories.
    shape : {"increasing", "decreasing", "convex", "concave"}
        The shape under the null hypothesis.
    controls : array_like, optional
        Columns that enter the mean linearly. Categories become dummies.
    by : array_like, optional
        Discrete columns. The null hypothesis is then that the shape holds in every group, each
        with its own bins and its own coefficients on the controls.
    domain : (low, high), optional
        The range of the regressor that is tested. Rows outside it are left out.
    skew_correction : bool
        Whether to allow for skewed noise. False gains power, but rejects too often if the noise
        is skewed and its spread varies.
    weights, clusters, strata : array_like, optional
        Sampling weights, and the labels of independent clusters and of their strata.
    lone_clusters : {"raise", "merge"}
        What to do with a stratum of one cluster. Merging changes no result of this test.
    time_series : bool
        Whether the rows are one series in time order, with stationary noise.
    block_length : float, optional
        The span of a series' dependence, as in `StochasticDominance`; by default estimated.
    replicate_weights : array_like, optional
        Refused, because the test needs the clusters themselves.
    frequencies : array_like, optional
        The number of identical rows that each row stands for.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value.

    Raises
    ------
    DataError
        If the regressor has too few values, determines a control, or leaves no noise.
    ValueError
        If an argument is invalid, or the sampling is one that the test cannot follow.

    Notes
    -----
    ``fit`` offers ``"bootstrap"`` with ``scheme="signs"``. See :doc:`/formulas/contrasts`.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> results = it.RegressionShape.from_formula("I(foodexp / income) ~ income", engel).fit(rng=0)
    >>> round(results.statistic, 4), results.reject()
    (5.0576, True)
    >>> model = it.RegressionShape.from_formula("foodexp ~ income", engel, shape="concave")
    >>> model.fit(rng=0).reject()
    False
    """

    inputs = {
        "controls": "regressors",
        "by": "labels",
        **Sampling.inputs,
        "frequencies": "frequencies",
    }
    ordered_inputs = ("exog",)
    variants = {"bootstrap": ("signs",)}
    bypasses = {"signs": ("resample",)}
    location_note = LOCATION_NOTE
    results_class = RegressionShapeResults
    batch_size, tie_tolerance = BATCH_SIZE, TIE_TOLERANCE
    null_hypothesis = worded(lambda self: reporting.hypothesis(self.evidence.setting, self._shape))
    alternative_hypothesis = worded(
        lambda self: reporting.hypothesis(self.evidence.setting, f"not {self._shape}")
    )

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        shape: str = "increasing",
        controls: Any = None,
        by: Any = None,
        domain: Any = None,
        skew_correction: bool = True,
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
            controls=controls,
            by=by,
            weights=weights,
            clusters=clusters,
            strata=strata,
            replicate_weights=replicate_weights,
            frequencies=frequencies,
        )
        self._shape = check_choice("shape", shape, SHAPES)
        scope = Scope(self.data, domain)
        if len(names := self.data["exog"].names) > 1:
            raise DataError(
                f"The test takes one regressor; got {listing(names)}. Pass the others as controls "
                "or, if they are discrete, as by."
            )
        if SHAPES[shape].degree == 2:
            self.data["exog"].require_numbers("curvature depends on distances")
        self.sampling = read_sampling(
            self.data, time_series, lone_clusters, block_length, follows_series=True
        )
        skew_correction = check_flag("skew_correction", skew_correction)
        setting = Setting(self.data, scope, self.sampling, SHAPES[shape], skew_correction)
        self.evidence = Evidence(self.endog, self.exog[:, 0], setting)
        if np.isnan(self.evidence.scores.statistic):
            raise DataError(
                f"{self.data['endog'].name!r} has no noise in the rows tested: it is constant, "
                "linear in the regressor, or determined by the controls. There is nothing to test."
            )

    def observed_statistic(self) -> float:
        return self.evidence.scores.statistic

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        return Evidence(endog, exog[:, 0], self.evidence.setting).scores.statistic

    def draw_statistics(
        self, rng: np.random.Generator, size: int, scheme: str = "signs", **keywords: Any
    ) -> FloatArray:
        check_served(self, "draw_statistics", scheme)
        return self.evidence.scores.draw(rng, size)

    def cautions(self, plan: Plan) -> list[str]:
        groups = [each.contrasts.rows for each in self.evidence.sets]
        return [*few_units(self.sampling, *groups), *skew_ignored(self.evidence.scores)]

    def tuning(self, plan: Plan) -> dict[str, Any]:
        setting, bins = self.evidence.setting, [each.contrasts.bins for each in self.evidence.sets]
        ends = min(each.lows[0] for each in bins), max(each.highs[-1] for each in bins)
        return {
            "shape": self._shape,
            "domain": tuple(self.data["exog"].label(float(end)) for end in ends),
            "bins": sum(map(len, bins)),
            "skew_correction": setting.skew_correction,
            **super().tuning(plan),
        }

    def citations(self, plan: Plan) -> list[str]:
        return cite("dumbgen2001", "ineqtests")

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_frame(self.evidence)

    def locate(self) -> dict[str, Any]:
        group, contrasts, values = self.evidence.strongest()
        middle = float(contrasts.middles[np.nanargmax(values)])
        return {self.data["exog"].name: middle} | group_label(self.data, group)

    def summary_header(self, results: RegressionShapeResults) -> Header:
        left, right = super().summary_header(results)
        right["Bins"] = results.settings["bins"]
        if "controls" in self.data:
            left["Controls"] = self.data["controls"].name
        if "by" in self.data:
            left["Within"], right["Groups"] = self.data["by"].name, len(self.data["by"].labels)
        return left, right

    def summary_notes(self, results: RegressionShapeResults) -> list[str]:
        notes = scope_notes(self.evidence.setting.scope, len(self.evidence.sets))
        notes += ["The controls are assumed to enter linearly."] * ("controls" in self.data)
        return [results.verdict, *notes, *sampling_note(self.data, self.sampling.time_series)]

    def plot_data(self, ax: "Axes", results: RegressionShapeResults) -> None:
        plot.draw_means(ax, self.evidence, results.ranges())

    def plot_process(self, ax: "Axes", results: RegressionShapeResults) -> None:
        plot.draw_process(ax, self.evidence, results.critical_value(0.05))
