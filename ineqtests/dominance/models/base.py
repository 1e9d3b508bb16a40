"""What the three dominance tests share."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from ..._typing import FloatArray, IntArray
from ...base.groups import name_groups, read_groups, stack_samples
from ...base.model import HypothesisTest
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import worded
from ...base.variable import Kind
from ...sampling import Sampling
from .. import plot, reporting
from ..comparison import CurveComparison, compare_groups
from ..known_law import is_law
from ..options import Tuning, check_single_sample
from ..results import PairwiseResults, pairwise_law

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Results = TypeVar("Results", bound=PairwiseResults)


class GroupComparison(HypothesisTest[Results]):
    """A test that compares the curves of two or more groups, pair by pair."""

    inputs: Mapping[str, Kind] = {
        "endog": "numbers",
        "exog": "labels",
        "propensity": "regressors",
        "frequencies": "frequencies",
        **Sampling.inputs,
    }
    comparison: CurveComparison
    takes_known_law = False
    groups: pd.Index
    null_hypothesis = worded(lambda self: reporting.hypotheses(self.comparison)[0])
    alternative_hypothesis = worded(lambda self: reporting.hypotheses(self.comparison)[1])

    def __init__(
        self, endog: Any, exog: Any, tuning: Tuning, dominant: Hashable | None, **keywords: Any
    ) -> None:
        names = ("time_series", "block_length", "lone_clusters", "replicate_scale")
        self._design_arguments = {name: keywords.pop(name) for name in names}
        super().__init__(endog, exog, **keywords)
        if tuning.against:
            check_single_sample(self.data, self._design_arguments)
            outcome = self.data["endog"]
            labels = pd.Index([outcome.name, tuning.against.label], tupleize_cols=False)
            groups = name_groups(labels, outcome, dominant)
        else:
            groups = read_groups(self.data, dominant)
        if self.exog is not None:
            self.endog = self.endog[:, 0]
        self.comparison = compare_groups(
            self.endog, self.exog, self.data, groups, tuning, self._design_arguments
        )
        self.groups, self.sampling = groups.labels, self.comparison.sampling

    @classmethod
    def from_samples(cls, samples: Any, paired: bool = False, **keywords: Any) -> Self:
        """Build the test from one sample for each group.

        Parameters
        ----------
        samples : dict or DataFrame
            Each group's label and its values. In `StochasticDominance`, one of two may be a frozen
            SciPy distribution.
        paired : bool
            Whether the samples hold the same units in the same order, as before and after a
            treatment or two assets on the same days.
        **keywords
            The arguments of the class. Unless the samples are paired, each one that describes
            rows, such as ``weights``, is a dict with the same labels as `samples`.

        Returns
        -------
        HypothesisTest
            The model, ready for `fit`.

        Examples
        --------
        >>> samples = {"low": np.arange(50), "high": np.arange(50) + 100}
        >>> results = it.StochasticDominance.from_samples(samples, dominant="low").fit(rng=0)
        >>> round(results.statistic, 3), results.pvalue
        (5.0, 0.001)
        """
        if isinstance(samples, Mapping) and any(map(is_law, samples.values())):
            if len(samples) != 2 or paired or not cls.takes_known_law:
                raise ValueError(
                    "A known law can stand for one of two unpaired samples in StochasticDominance. "
                    "Otherwise pass a sample."
                )
            (label, values), law = sorted(samples.items(), key=lambda item: is_law(item[1]))
            for role in keywords.keys() & cls.inputs.keys():
                if isinstance(keywords[role], Mapping):
                    keywords[role] = keywords[role].get(label)
            if keywords.get("dominant") == label:
                keywords["dominant"] = str(label)
            return cls({str(label): values}, against=dict([law]), **keywords)
        sides, keywords = stack_samples(samples, paired, cls.inputs, keywords)
        return cls(*sides, **keywords)

    def observed_statistic(self) -> float:
        return self.comparison.statistic

    def compute_statistic(self, endog: FloatArray, exog: IntArray | None) -> float:
        groups, tuning = self.comparison.groups, self.comparison.tuning
        other = compare_groups(endog, exog, self.data, groups, tuning, self._design_arguments)
        return other.statistic

    def tuning(self, plan: Plan) -> dict[str, Any]:
        comparison = self.comparison
        grid, dominant = comparison.grid, comparison.groups.dominant
        return {
            "dominant": None if dominant is None else self.groups.tolist()[dominant],
            "domain": comparison.ends,
            "grid": len(grid),
            **super().tuning(plan),
            "effective_sizes": dict(zip(comparison.sampled.labels, comparison.sizes, strict=True)),
            **({"target": comparison.tuning.target} if comparison.propensity else {}),
        }

    def citations(self, plan: Plan) -> list[str]:
        reweighting = cite("hirano2003", "ineqtests") if self.comparison.propensity else []
        return [*super().citations(plan), *reweighting]

    def compute_process(self) -> pd.DataFrame:
        return reporting.process_frame(self.comparison)

    def locate(self) -> dict[str, Any]:
        comparison = self.comparison
        return {comparison.axis: float(comparison.grid[comparison.peak(comparison.extreme)])}

    def summary_tables(self, results: Results) -> list[pd.DataFrame]:
        pairs = reporting.pair_tables(self.comparison, pairwise_law(results))
        return [reporting.group_table(self.comparison), *pairs]

    def plot_data(self, ax: "Axes", results: Results) -> None:
        plot.integrated_curves(ax, self.comparison, results.plan)

    def plot_quantiles(self, ax: "Axes", results: Results) -> None:
        """Draw the difference of two groups' quantiles, with its simultaneous band."""
        plot.quantiles(ax, self.comparison, results.bands("quantiles"))
