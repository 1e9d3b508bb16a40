"""The test of an instrument's validity."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._typing import FloatArray, IntArray
from ...base.checks import check_number
from ...base.methods import check_served
from ...base.model import HypothesisTest
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header, worded
from ...base.results import HypothesisTestResults
from ...base.variable import Kind
from ...sampling import Sampling
from . import cautions, plot, reporting
from .bootstrap import MultiplierBootstrap
from .evidence import Evidence, value_names
from .options import REFUSED, check_roles
from .statistic import N_BINS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class InstrumentValidity(HypothesisTest[HypothesisTestResults]):
    """Test that an instrument is random, is excluded from the outcome, and has no defiers.

    Together these imply that the compliers' outcomes have non-negative densities: a higher value
    of the instrument cannot make any range of outcomes more frequent among the untreated, or less
    frequent among the treated. A rejection refutes the instrument; passing does not confirm it.

    Parameters
    ----------
    endog : array_like
        The outcome. Only its order is used, so it may be an ordered category.
    exog : array_like
        The treatment, with two or more levels from least to most.
    instrument : array_like
        The instrument, whose higher values must raise the treatment. Adjacent values are compared,
        in sorted order or in that of their categories.
    by : array_like, optional
        Discrete columns given which the instrument is valid. Every cell is tested, except where a
        side of the comparison has under 10 rows.
    propensity : array_like, optional
        Covariates given which the instrument is valid. A logit of the instrument on them reweights
        each comparison, and the p-value allows for its error.
    trim : float
        The least standard deviation by which an interval's indicator is divided. Small values
        favour narrow intervals, and large ones wide intervals.
    frequencies : array_like, optional
        The number of identical rows that each row stands for.
    weights, clusters, strata, lone_clusters, replicate_weights, replicate_scale
        The sampling design, as in `StochasticDominance`.
    time_series : bool
        Must be False: the test has no variance for dependent rows outside clusters.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.

    Raises
    ------
    DataError
        If the treatment or the instrument is constant or has over 60 values, if no comparison has
        enough rows, or if the propensity separates two values of the instrument.

    See Also
    --------
    StochasticDominance : Compares treated and untreated compliers, given a valid ``instrument``.

    Notes
    -----
    The statistic is the largest studentised violation over all comparisons and intervals. The
    inequalities are Kitagawa's, and Sun's for an ordered treatment. The bins, the floor on the
    standard errors and the multiplier bootstrap with a contact set are this library's own.

    References
    ----------
    Kitagawa, T. (2015). A test for instrument validity. Econometrica, 83, 2043-2063.

    Sun, Z. (2023). Instrument validity for heterogeneous causal effects. Journal of Econometrics,
    237, 105523.

    Examples
    --------
    The offer raises take-up. In the second outcome it also has an effect of its own:

    >>> rng = np.random.default_rng(0)
    >>> offer = rng.integers(2, size=2000)
    >>> treated = rng.uniform(size=2000) < 0.3 + 0.3 * offer
    >>> y = treated + rng.normal(size=2000)
    >>> for outcome in (y, y + 1.5 * offer):
    ...     print(it.InstrumentValidity(outcome, treated, instrument=offer).fit(rng=0).reject())
    False
    True
    """

    title = "Instrument Validity Test"
    alternative_hypothesis = (
        "{instrument} is confounded, lowers {exog} for some, or affects {endog} in another way."
    )
    inputs: Mapping[str, Kind] = {
        "exog": "labels",
        "instrument": "labels",
        "by": "labels",
        "propensity": "regressors",
        "frequencies": "frequencies",
        **Sampling.inputs,
    }
    ordered_inputs: Sequence[str] = ("endog",)
    variants: Mapping[str, Sequence[str]] = {"bootstrap": ("multiplier",)}
    bypasses: Mapping[str, Sequence[str]] = {"bootstrap": ("resample",)}
    null_hypothesis = worded(lambda self: reporting.null_hypothesis(self._evidence))

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        instrument: Any = None,
        by: Any = None,
        propensity: Any = None,
        trim: float = 0.15,
        frequencies: Any = None,
        weights: Any = None,
        clusters: Any = None,
        strata: Any = None,
        lone_clusters: str = "raise",
        replicate_weights: Any = None,
        replicate_scale: float | None = None,
        time_series: bool = False,
        missing: str = "raise",
    ) -> None:
        super().__init__(
            endog,
            exog,
            instrument=instrument,
            by=by,
            propensity=propensity,
            frequencies=frequencies,
            weights=weights,
            clusters=clusters,
            strata=strata,
            replicate_weights=replicate_weights,
            missing=missing,
        )
        trim = check_number("trim", trim, above=0)
        check_roles(self.data)
        self.sampling = Sampling(
            self.data,
            self.data["instrument"].values,
            names=value_names(self.data["instrument"]),
            time_series=time_series,
            lone_clusters=lone_clusters,
            replicate_scale=replicate_scale,
            refuses=REFUSED,
            reweighted=True,
        )
        self._evidence = Evidence(self.endog, self.exog, self.data, self.sampling, trim)
        self._bootstrap = MultiplierBootstrap(self._evidence)
        cautions.warn_of_data(self._evidence)

    @property
    def location_note(self) -> str:  # type: ignore[override]
        return reporting.violation_note(self._evidence).replace("{", "{{").replace("}", "}}")

    def observed_statistic(self) -> float:
        return self._evidence.statistic

    def compute_statistic(self, endog: FloatArray, exog: IntArray) -> float:
        return Evidence(endog, exog, self.data, self.sampling, self._evidence.trim).statistic

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        check_served(self, "draw_statistics", keywords.get("scheme"))
        return self._bootstrap(rng, size)

    def refusals(self) -> dict[str, str]:
        # The sampling's refusals concern schemes that redraw rows. This one suits every design.
        return {}

    def cautions(self, plan: Plan) -> list[str]:
        return list(self._cautions)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        evidence = self._evidence
        counts = {"n_comparisons": len(evidence.pairs), "n_skipped": evidence.n_skipped}
        return {"trim": evidence.trim, "bins": N_BINS, **counts, **super().tuning(plan)}

    def citations(self, plan: Plan) -> list[str]:
        keys = ["sun2023"] if len(self.data["exog"].labels) > 2 else []
        keys += ["hirano2003"] if "propensity" in self.data else []
        return cite("kitagawa2015", *keys, "ineqtests")

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_frame(self._evidence)

    def locate(self) -> dict[str, Any]:
        return reporting.location(self._evidence)

    def summary_header(self, results: HypothesisTestResults) -> Header:
        left, right = super().summary_header(results)
        roles = {"Outcome": "endog", "Treatment": "exog", "Instrument": "instrument"}
        roles |= {"By": "by", "Propensity": "propensity"}
        names = {label: self.data[role].name for label, role in roles.items() if role in self.data}
        del left["Group"]
        count = sum(len(each.violations) for each in self._evidence.inequalities)
        return names | left, right | {"Inequalities": count, "Trim": self._evidence.trim}

    def summary_tables(self, results: HypothesisTestResults) -> list[pd.DataFrame]:
        return [reporting.comparison_table(self._evidence)]

    def summary_notes(self, results: HypothesisTestResults) -> list[str]:
        return list(reporting.notes(self._evidence))

    def plot_data(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.densities(ax, self._evidence)

    def plot_process(self, ax: "Axes", results: HypothesisTestResults) -> None:
        plot.ratios(ax, self._evidence, results.critical_value(0.05))

    @functools.cached_property
    def _cautions(self) -> list[str]:
        return list(cautions.size_cautions(self._evidence))
