"""What a functional inequality test says of itself in summaries, frames and plots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.model import HypothesisTest
from ..base.plan import Plan
from ..base.references import cite
from ..report.cells import in_prose
from .bootstrap import contact_set
from .plot import Surface, plot_evidence, plot_means
from .statistic import Criterion, Estimate, conditional_means, divide

if TYPE_CHECKING:
    from matplotlib.axes import Axes


#: What the conditional mean is under each restriction, and under its alternative.
WORDING = {
    "<=": ("at most zero", "positive"),
    ">=": ("at least zero", "negative"),
    "==": ("zero", "not zero"),
}


class InequalityReporting(HypothesisTest):
    """The reporting hooks of `FunctionalInequality`."""

    title = "Functional Inequality Test"

    _restriction: str
    _weighting_name: str
    _criterion: Criterion
    _estimate: Estimate

    def tuning(self, plan: Plan) -> dict[str, Any]:
        windows = self._criterion.windows
        return {
            "restriction": self._restriction,
            "p": self._criterion.loss.p,
            "weighting": self._weighting_name,
            "bandwidth": tuple(windows.bandwidth.tolist()),
            "domain": tuple(map(tuple, windows.grid.domain.tolist())),
            "grid": windows.grid.shape,
        }

    def citations(self, plan: Plan) -> list[str]:
        return cite("lee2012testing")

    def compute_process(self) -> pd.DataFrame:
        criterion, estimate = self._criterion, self._estimate
        means, errors = conditional_means(criterion.windows, self.endog.T)
        outcome, cell = np.nonzero(np.broadcast_to(criterion.tested, means.shape))
        values = {
            "outcome": np.array(self.data["endog"].names)[outcome],
            "estimate": means[outcome, cell],
            "std_error": errors[outcome, cell],
            "contact": contact_set(criterion, estimate)[outcome, cell],
            "contribution": self._shares()[outcome, cell],
            "violation": self._violations()[outcome, cell],
        }
        return pd.concat([self._coordinates(cell), pd.DataFrame(values)], axis=1)

    def locate(self) -> dict[str, Any]:
        outcome, cell = self._peak()
        location = self._coordinates([cell]).to_dict("records")[0]
        names = self.data["endog"].names
        return location | ({"outcome": names[outcome]} if len(names) > 1 else {})

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        if by := self.data.get("by"):
            left["By"] = by.name
        left["Norm"] = f"L{self._criterion.loss.p:g}, {self._weighting_name}"
        right["Bandwidth"] = tuple(self._criterion.windows.bandwidth)
        right["Grid points"] = int(self._criterion.tested.sum())
        return left, right

    def summary_tables(self, results: Any) -> list[pd.DataFrame]:
        """Show which outcome and group the evidence comes from, if there are several."""
        labels = self._layer_labels()
        if len(labels) == 1:
            return []
        peaks = self._counted_violations().reshape(len(labels), -1).max(axis=1)
        table = {
            "Restriction on": labels,
            "Largest violation (s.e.)": np.where(np.isfinite(peaks), np.maximum(peaks, 0), np.nan),
            "Share of total": self._shares().reshape(len(labels), -1).sum(axis=1),
        }
        return [pd.DataFrame(table)]

    def summary_notes(self, results: Any) -> list[str]:
        counts = self._criterion.windows.rows_per_cell
        ranges = " and ".join(
            f"{name} from {in_prose(low)} to {in_prose(high)}"
            for name, (low, high) in zip(
                self.data["exog"].names, self._criterion.windows.grid.domain, strict=True
            )
        )
        note = f"The domain is {ranges}."
        if skipped := np.sum(~self._criterion.tested):
            reason = "too few" if counts[~self._criterion.tested].any() else "no"
            note += (
                f" Left out: {skipped:,} of {len(counts):,} grid points with {reason} rows nearby."
            )
        return [note]

    def plot_data(self, ax: "Axes", results: Any) -> None:
        means, errors = conditional_means(self._criterion.windows, self.endog.T)
        plot_means(ax, self._surface(), means, errors, self._restriction)

    def plot_process(self, ax: "Axes", results: Any) -> None:
        estimate, loss = self._estimate, self._criterion.loss
        average, critical = (
            (max(value + estimate.centre, 0) / estimate.weights.sum()) ** (1 / loss.p)
            for value in (results.statistic, results.critical_value(0.05))
        )
        plot_evidence(ax, self._surface(), self._violations(), average, critical)

    @property
    def _labels(self) -> pd.Index | None:
        return self.data["by"].levels if "by" in self.data else None

    def _state_hypotheses(self) -> None:
        holds, fails = WORDING[self._restriction]
        each, some = ("each of ", "one of ") if self.endog.shape[1] > 1 else ("", "")
        given = "{exog} and {by}" if "by" in self.data else "{exog}"
        mean = f"The mean of %s{{endog}} given {given} is"
        self.null_hypothesis = f"{mean % each} {holds} throughout the domain."
        self.alternative_hypothesis = f"{mean % some} {fails} somewhere in the domain."

    def _layer_labels(self) -> list[str]:
        names = self.data["endog"].names
        if self._labels is None:
            return list(names)
        groups = [f"{self.data['by'].name} = {label}" for label in self._labels]
        return [f"{name}, {group}" for name in names for group in groups]

    def _coordinates(self, cells: Any) -> pd.DataFrame:
        points, groups = self._criterion.windows.grid.points()
        frame = pd.DataFrame(points[cells], columns=self.data["exog"].names)
        if self._labels is not None:
            frame[self.data["by"].name] = self._labels[groups[cells]]
        return frame

    def _violations(self) -> FloatArray:
        """Return the studentized estimates, signed so that positive values violate the null."""
        values = self._estimate.studentized
        return np.abs(values) if self._criterion.loss.two_sided else values

    def _counted_violations(self) -> FloatArray:
        return np.where(self._estimate.weights > 0, self._violations(), -np.inf)

    def _peak(self) -> tuple[int, int]:
        return divmod(int(self._counted_violations().argmax()), self._criterion.windows.grid.size)

    def _shares(self) -> FloatArray:
        losses = self._estimate.weights * self._criterion.loss(self._estimate.studentized)
        return divide(losses, losses.sum())

    def _surface(self) -> Surface:
        criterion, names = self._criterion, self.data["exog"].names
        grid = criterion.windows.grid
        return Surface(grid, criterion.tested, names, self._layer_labels(), self._peak()[1])
