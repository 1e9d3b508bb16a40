"""The read-only results that every test returns."""

import copy
import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar

import pandas as pd

from .._typing import FloatArray
from ..report import canvas, plots
from ..report.cells import PValue, in_prose
from ..report.layout import Report, frame_table, header_table, heading
from .checks import check_choice, check_flag, check_number
from .distributions import NullLaw
from .errors import DataError, RejectsTooOften
from .methods import ValidMethods
from .overrides import is_ours, judge, override_cautions
from .plan import Plan
from .relabel import relabelled
from .reporting import fill_names, frequency_note, names_in, ordered_variables

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ..report.summary import Summary
    from .model import HypothesisTest

#: The levels that tables customarily show.
ALPHAS = (0.10, 0.05, 0.01)
#: Failed draws may be the extreme ones, so a larger share could move a p-value by over 0.01.
_MOST_FAILED = 0.01


class HypothesisTestResults:
    """The outcome of `HypothesisTest.fit`. It is read-only.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> model = it.StochasticMonotonicity.from_formula("I(foodexp / income) ~ income", engel)
    >>> results = model.fit(rng=0)
    >>> round(results.statistic, 4), results.reject(0.05)
    (1.8603, True)
    >>> list(results.inference.index)
    ['bootstrap', 'refined', 'asymptotic']
    """

    #: The model that was fitted.
    model: "HypothesisTest[Any]"
    #: The checked arguments of ``fit``.
    plan: Plan
    #: The test statistic. Large values reject.
    statistic: float
    #: The null law that judges the statistic.
    law: NullLaw
    #: The p-value by the chosen method.
    pvalue: float
    #: The kinds of `plot`. Each but ``"null"`` calls the model's hook ``plot_<kind>``.
    plot_kinds: tuple[str, ...] = ("data", "process", "null")

    def __init__(
        self, model: "HypothesisTest[Any]", plan: Plan, statistic: float, law: NullLaw
    ) -> None:
        pvalue = float(law.sf(statistic))
        vars(self).update(model=model, plan=plan, statistic=statistic, law=law, pvalue=pvalue)
        if not 0 <= pvalue <= 1:
            raise DataError(
                f"The {plan.label} law gives no p-value for the statistic {statistic:g} "
                f"(its sf returned {pvalue}). Try another method."
            )
        self._critical: dict[float, float] = {}

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"Results are read-only: {name!r} cannot be set.")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return (
            f"<{type(self.model).__name__} results: statistic={self.statistic:.4g}, "
            f"pvalue={self.pvalue:.4g}, method={self.method!r}>"
        )

    def _repr_html_(self) -> str:
        return self.summary().as_html()

    @property
    def method(self) -> str:
        """The method that decides the test."""
        return self.plan.method

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return self.model.nobs

    @property
    def n_dropped(self) -> int:
        """The number of rows dropped as incomplete."""
        return self.model.n_dropped

    @property
    def null_hypothesis(self) -> str:
        """The null hypothesis, in the data's own names."""
        return fill_names(self.model.null_hypothesis, self.model.data)

    @property
    def alternative_hypothesis(self) -> str:
        """The alternative hypothesis, in the data's own names."""
        return fill_names(self.model.alternative_hypothesis, self.model.data)

    @property
    def null_distribution(self) -> FloatArray | None:
        """The bootstrap draws, or None for an analytic method."""
        return (
            self._draws.copy() if self.method == "bootstrap" and self._draws is not None else None
        )

    @property
    def process(self) -> pd.DataFrame | None:
        """The process behind the statistic, or None if the test has none."""
        if self._process is None:
            return None
        process, ordered = self._process.copy(), ordered_variables(self.model.data)
        for position, (name, column) in enumerate(self._process.items()):
            if name in ordered and column.dtype.kind == "f":
                process.isetitem(position, ordered[name].label(column.to_numpy()))
        return process

    @property
    def location(self) -> dict[str, Any] | None:
        """Where the process peaks, in the data's units, or None if the test has none."""
        if (location := self.model.locate()) is None:
            return None
        ordered = ordered_variables(self.model.data)
        return {
            name: ordered[name].label(at) if name in ordered and isinstance(at, float) else at
            for name, at in location.items()
        }

    @property
    def settings(self) -> dict[str, Any]:
        """Every tuning value used. ``fit(rng=settings["seed"])`` repeats the draws."""
        plan = self.plan
        settings = {"method": plan.method, **plan.keywords, **self.model.tuning(plan)}
        if self._draws is not None:
            settings |= {"n_resamples": plan.n_resamples, "n_failed": self._n_failed}
        return copy.deepcopy(settings | {"seed": plan.seed})

    @property
    def cautions(self) -> list[str]:
        """The reasons to doubt this p-value, each of which was raised as a `SizeWarning`."""
        return list(self._cautions)

    @property
    def data_warnings(self) -> list[str]:
        """The doubts about the data, each of which was raised as a `DataWarning`."""
        return list(self.model.data_warnings)

    @property
    def critical_values(self) -> pd.Series:
        """The critical values at the levels 0.10, 0.05 and 0.01."""
        values = [self.critical_value(alpha) for alpha in ALPHAS]
        return pd.Series(values, index=pd.Index(ALPHAS, name="alpha"), name="critical_value")

    @property
    def inference(self) -> pd.DataFrame:
        """The p-value and critical values by the chosen method and each valid analytic one."""
        return pd.DataFrame(
            [[row.pvalue, *row.critical_values] for row in self._rows],
            index=pd.Index([row.method for row in self._rows], name="method"),
            columns=["pvalue", *(f"{alpha:.0%}" for alpha in ALPHAS)],
        )

    def critical_value(self, alpha: float) -> float:
        """Return the value that the statistic must exceed for a rejection at level ``alpha``.

        It is infinite if there are too few resamples to reject at that level.
        """
        alpha = check_number("alpha", alpha, above=0, below=1)
        if alpha not in self._critical:
            value, rejected = float(self.law.isf(alpha)), self.reject(alpha)
            # A root finder's last digits must not contradict the p-value.
            is_close = math.isclose(value, self.statistic, rel_tol=1e-7, abs_tol=1e-12)
            if is_close and (self.statistic > value) != rejected:
                value = math.nextafter(self.statistic, -math.inf) if rejected else self.statistic
            self._critical[alpha] = value
        return self._critical[alpha]

    def reject(self, alpha: float = 0.05) -> bool:
        """Tell whether the null hypothesis is rejected at level ``alpha``."""
        return self.pvalue <= check_number("alpha", alpha, above=0, below=1)

    def relabel(self, labels: Mapping[Any, str] | None) -> Self:
        """Return these results with other words for their terms and groups, to print or to plot.

        Parameters
        ----------
        labels : dict
            From a term such as ``"np.log(wage)"``, a group's label, or a name such as ``"z=1"``,
            to the words to print. Other keys are ignored, and warnings keep the data's names.
        """
        other = relabelled(self, self.model.data, labels)
        if other is not self:
            vars(other).update(_cautions=self._cautions)
            vars(other).pop("_process", None)
        return other

    def summary(
        self,
        alpha: float = 0.05,
        *,
        digits: int = 3,
        labels: Mapping[Any, str] | None = None,
        notes: bool = True,
    ) -> "Summary":
        """Return the results as a table.

        Parameters
        ----------
        alpha : float
            The level at which the decision is worded.
        digits : int
            The number of decimals.
        labels : dict, optional
            The words to print for terms and groups, as in `relabel`.
        notes : bool
            False keeps only the hypothesis, the decision, the method and any warning.

        Returns
        -------
        Summary
            A statsmodels summary with ``as_text``, ``as_html``, ``as_latex`` and ``as_csv``.
        """
        from ..report.summary import Summary

        if labels is not None:
            return self.relabel(labels).summary(alpha, digits=digits, notes=notes)
        inference = self.inference.drop(columns="pvalue").reset_index(drop=True)
        marks = [" *", *(" (!)" * self._has_own_doubts(row) for row in self._other_rows)]
        inference.insert(0, "p-value", [row._pvalue_cell for row in self._rows])
        inference.insert(
            0, "Method", [r.plan.label + m for r, m in zip(self._rows, marks, strict=True)]
        )
        tables = [header_table(*self.model.summary_header(self)), frame_table(inference)]
        # The p-values of further tables are single ones, before any correction for their number.
        single = 0.0 if self._draws is None else 1 / (len(self._draws) + 1)
        tables += [frame_table(frame, single) for frame in self.model.summary_tables(self)]
        report = Report(heading(self.model), tables, self._notes(alpha, check_flag("notes", notes)))
        return Summary(report, digits)

    def plot(
        self,
        kind: str = "data",
        ax: "Axes | None" = None,
        *,
        labels: Mapping[Any, str] | None = None,
    ) -> "Figure":
        """Draw the hypothesis, the evidence or the null distribution.

        Parameters
        ----------
        kind : {"data", "process", "null"}
            ``"data"`` pictures the hypothesis, ``"process"`` shows the evidence against its
            critical value, and ``"null"`` shows the null law with the statistic marked. Some
            tests add kinds of their own.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.
        labels : dict, optional
            The words to print for terms and groups, as in `relabel`.

        Returns
        -------
        matplotlib.figure.Figure
            The figure drawn on.
        """
        if labels is not None:
            return self.relabel(labels).plot(kind, ax)
        check_choice("kind", kind, self.plot_kinds)
        ordered = ordered_variables(self.model.data)
        scales = {name: variable.categories for name, variable in ordered.items()}
        is_literal = kind == "null" or is_ours(self.model, f"plot_{kind}")
        with canvas.canvas(ax, None if is_literal else names_in(self.model.data), scales) as axes:
            if kind == "null":
                critical = self.critical_value(0.05)
                plots.null_law(axes, self.law, self._draws, self.statistic, critical)
                axes.set_title(f"Null distribution: {self.plan.label}")
            else:
                getattr(self.model, f"plot_{kind}")(axes, self)
        return canvas.figure_of(axes)

    def to_frame(self) -> pd.DataFrame:
        """Return the results as one tidy row, with the same columns for every test."""
        simulated = self._draws is not None
        row = {
            "test": type(self.model).__name__,
            "null_hypothesis": self.null_hypothesis,
            "statistic": self.statistic,
            "pvalue": self.pvalue,
            "method": self.method,
            "variant": self.plan.variant or "",
            **{f"{alpha:.0%}": self.critical_value(alpha) for alpha in ALPHAS},
            "nobs": self.nobs,
            "n_dropped": self.n_dropped,
            "n_resamples": self.plan.n_resamples if simulated else 0,
            "seed": pd.array([self.plan.seed]) if simulated else pd.array([None], dtype="Int64"),
        }
        return pd.DataFrame(row)

    def bibtex(self) -> str:
        """Return the BibTeX entries of the papers behind the method that was used."""
        return "\n\n".join(dict.fromkeys(self.model.citations(self.plan)))

    @property
    def __maketables_coef_table__(self) -> pd.DataFrame:
        row = {"b": self.statistic, "se": math.nan, "p": self.pvalue}
        return pd.DataFrame(row, index=pd.Index(["Statistic"], name="Coefficient"))

    @property
    def __maketables_depvar__(self) -> str:
        return self.model.data["endog"].name

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        return ["N", "method"]

    @property
    def __maketables_stat_labels__(self) -> dict[str, str]:
        return {"method": "Method", "pvalue": "p-value", "n_dropped": "Dropped (missing)"}

    def __maketables_stat__(self, key: str) -> Any:
        return self.nobs if key == "N" else self.to_frame().iloc[0].get(key)

    @property
    def _draws(self) -> FloatArray | None:
        return getattr(self.law, "draws", None)

    @property
    def _n_failed(self) -> int:
        return getattr(self.law, "n_failed", 0)

    @property
    def _resolution(self) -> float:
        return getattr(self.law, "resolution", 0.0)

    @property
    def _pvalue_cell(self) -> PValue:
        return PValue(self.pvalue, self._resolution)

    @functools.cached_property
    def _cautions(self) -> list[str]:
        cautions = [*self.model.cautions(self.plan), *override_cautions(self.model, self.plan)]
        if self._n_failed > _MOST_FAILED * self.plan.n_resamples:
            cautions.append(
                f"The statistic could not be computed in {self._n_failed:,} of "
                f"{self.plan.n_resamples:,} resamples. The p-value rests on the others; a larger "
                "sample or a simpler model would avoid this."
            )
        return cautions

    @functools.cached_property
    def _process(self) -> pd.DataFrame | None:
        return self.model.compute_process()

    @property
    def _rows(self) -> list["HypothesisTestResults"]:
        return [self, *self._other_rows]

    @functools.cached_property
    def _other_rows(self) -> list["HypothesisTestResults"]:
        """The same statistic judged by each other analytic method, computed when first read."""
        valid = ValidMethods(self.model)
        plans = [
            dataclasses.replace(
                self.plan, method=method, variant=valid.default_variant(method), options={}
            )
            for method in valid.methods
            if method not in (self.method, "bootstrap")
        ]
        return [
            HypothesisTestResults(self.model, plan, self.statistic, judge(self.model, plan))
            for plan in plans
        ]

    def _has_own_doubts(self, row: "HypothesisTestResults") -> bool:
        return not set(row.cautions) <= set(self.cautions)

    def _notes(self, alpha: float, teaches: bool) -> list[str]:
        rejected, level = self.reject(alpha), f"{100 * alpha:.4g}%"
        if rejected:
            decision = f"Rejected at {level}."
            if teaches and (location := self.location):
                where = ", ".join(f"{k} = {in_prose(value)}" for k, value in location.items())
                decision += " " + self.model.location_note.format(where=where)
        elif self._resolution > alpha:
            decision = f"Not rejected at {level}: no rejection is possible with so few resamples."
        else:
            decision = (
                f"Not rejected at {level}." + " This does not show that H0 is true." * teaches
            )
        cautions = self.cautions
        notes = [f"H0: {self.null_hypothesis}", decision]
        if teaches:
            notes += [*self.model.summary_notes(self), *frequency_note(self.model)]
        moot = [c for c in cautions if isinstance(c, RejectsTooOften) and not rejected]
        notes += [f"Warning: {c}" for c in [*self.data_warnings, *cautions] if c not in moot]
        notes += [f"Had the test rejected, this would matter: {caution}" for caution in moot]
        if any(map(self._has_own_doubts, self._other_rows)):
            notes.append("(!) May miss its level here." + " Fit that method to see why." * teaches)
        return [*notes, f"* Decides the test.{self._simulation_note()}"]

    def _simulation_note(self) -> str:
        if self._draws is None:
            return ""
        count = self.plan.n_resamples
        error = math.sqrt(self.pvalue * (1 - self.pvalue) / (count - self._n_failed))
        what = "resamples" if self.method == "bootstrap" else "draws"
        failed = f" ({self._n_failed:,} failed)" if self._n_failed else ""
        error_text = f"{error:.3f}" if error >= 0.0005 else "<0.001"
        return f" {count:,} {what}{failed}, seed {self.plan.seed}, Monte Carlo error {error_text}."


if TYPE_CHECKING:
    import typing_extensions

    # The default spares a user's subclass from naming its results. Only type checkers read it.
    Results = typing_extensions.TypeVar(
        "Results", bound=HypothesisTestResults, default=HypothesisTestResults
    )
else:
    Results = TypeVar("Results")
