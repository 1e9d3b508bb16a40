"""The base class of every test: it holds the data and runs the chosen method."""

import copy
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, cast

import numpy as np
import pandas as pd

from .._typing import FloatArray, Seed
from .checks import check_keywords, explain_keywords
from .data import read_inputs
from .dates import check_dates
from .distributions import NullLaw, SimulatedLaw
from .errors import DataError, SizeWarning, collecting, warn
from .methods import ValidMethods, make_plan
from .overrides import METHOD_HOOKS, draw_one_by_one, judge, observe
from .plan import Plan
from .reporting import Header, default_header, draw_data, draw_process, sampling_of
from .results import HypothesisTestResults, Results
from .variable import Kind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


Constructor = TypeVar("Constructor", bound=Callable[..., None])


def _keeps_warnings(constructor: Constructor) -> Constructor:
    @functools.wraps(constructor)
    def construct(self: "HypothesisTest[Any]", *arguments: Any, **keywords: Any) -> None:
        with collecting() as messages:
            constructor(self, *arguments, **keywords)
        self.data_warnings = tuple(messages)

    return cast(Constructor, construct)


class HypothesisTest(Generic[Results]):
    """Base class of every test, and of your own.

    A subclass defines `compute_statistic`, whose large values reject, and at least one of
    `resample`, `draw_statistics`, `asymptotic_distribution` and `refined_distribution`.

    Parameters
    ----------
    endog : array_like
        The outcome.
    exog : array_like, optional
        The regressors, one in each column, without an intercept.
    missing : {"raise", "drop"}
        What to do with rows that have a missing value in any input.
    **rows : array_like, optional
        The further row inputs that a subclass lists in `inputs`.

    Attributes
    ----------
    endog, exog : ndarray
        Clean, read-only copies of the inputs. ``exog`` is None if there is none.
    data : dict
        Each input that was given, with its ``values``, ``names`` and, for labels, ``levels``.
    kept : ndarray
        True for each of the caller's rows that is used.
    nobs, n_dropped : int
        The numbers of rows used and dropped.
    data_warnings : tuple of str
        Each `DataWarning` that was raised while the model was built.

    Raises
    ------
    DataError
        If an input has missing or infinite values, is not numeric, or differs in length.

    Examples
    --------
    >>> class PositiveSlope(it.HypothesisTest):
    ...     null_hypothesis = "The correlation of {endog} with {exog} is not positive."
    ...
    ...     def compute_statistic(self, endog, exog):
    ...         return np.sqrt(len(endog)) * np.corrcoef(endog, exog[:, 0])[0, 1]
    ...
    ...     def resample(self, rng):
    ...         return rng.permutation(self.endog), self.exog
    >>> engel = it.datasets.load_engel()
    >>> PositiveSlope.from_formula("foodexp ~ income", engel).fit(rng=0).pvalue
    0.001
    """

    endog: FloatArray
    data_warnings: tuple[str, ...] = ()

    #: How each row input is read. ``"number"`` and ``"weights"`` give an array of shape (n,),
    #: ``"numbers"`` one of shape (n, k), ``"regressors"`` the same with dummies for categories
    #: and no constant column, and ``"labels"`` integer codes of shape (n,). ``"frequencies"``
    #: repeats each row of all the others.
    inputs: Mapping[str, Kind] = {"endog": "number", "exog": "numbers"}
    #: The numeric inputs of which the test can use just the order. They may be ordered categories.
    ordered_inputs: Sequence[str] = ()
    #: Whether the rows are one series at equal steps, which an index of dates must bear out.
    is_series: bool = False
    #: The names of each method's schemes or approximations, the default first.
    variants: Mapping[str, Sequence[str]] = {}
    #: The further keywords of `fit` that each method takes.
    options: Mapping[str, Sequence[str]] = {}
    #: The hooks that a method or a variant does not call. If a subclass overrides one that the
    #: default variant passes over, the default becomes ``"custom"``, which calls it.
    bypasses: Mapping[str, Sequence[str]] = {}
    #: The method that `fit` uses by default; otherwise the first of `methods`.
    default_method: str | None = None
    #: The number of draws that share a random stream. It must not depend on the machine.
    batch_size: int = 64
    #: The relative rounding error within which a draw ties with the statistic.
    tie_tolerance: float = 1e-10
    #: The class of the object that `fit` returns.
    results_class: type[Results] = cast("type[Results]", HypothesisTestResults)
    #: The heading of the summary; by default the words of the class's name.
    title: str = ""
    #: A sentence, in which ``{endog}``, ``{exog}`` and other inputs stand for the users' names.
    null_hypothesis: str = "The null hypothesis holds for {endog}."
    #: The same for the alternative.
    alternative_hypothesis: str = "The null hypothesis does not hold."
    #: What the summary says of `locate` after a rejection.
    location_note: str = "The evidence is strongest near {where}."

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name in {"__init__", "fit"} & vars(cls).keys():
            setattr(cls, name, explain_keywords(vars(cls)[name]))
        if "__init__" in vars(cls):
            cls.__init__ = _keeps_warnings(cls.__init__)  # type: ignore[method-assign]

    @_keeps_warnings
    def __init__(
        self, endog: Any, exog: Any = None, *, missing: str = "raise", **rows: Any
    ) -> None:
        kinds = self._kinds()
        check_keywords(type(self).__name__, rows, [*kinds, "missing"])
        given = {"endog": endog, "exog": exog, **rows}
        self.data, self.kept, index, self.n_dropped = read_inputs(
            given, kinds, self.ordered_inputs, missing
        )
        if self.is_series:
            check_dates(index, equal_steps=True)
        self.endog = self.data["endog"].values
        self.exog: Any = self.data["exog"].values if "exog" in self.data else None
        self.nobs = len(self.endog)
        self.formula: str | None = None

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.formula or self.data['endog'].name}, n={self.nobs}>"

    @classmethod
    def _kinds(cls) -> dict[str, Kind]:
        return {**HypothesisTest.inputs, **cls.inputs}

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        subset: Any = None,
        eval_env: Any = 0,
        missing: str = "drop",
        **keywords: Any,
    ) -> Self:
        """Build the test from a formula and a table.

        Parameters
        ----------
        formula : str
            Outcomes on the left of ``~`` and regressors or groups on the right, as in patsy.
        data : DataFrame or dict
            A pandas or polars DataFrame, or a dict of columns.
        subset : array_like, optional
            A boolean mask, or index labels, of the rows to use.
        eval_env : int or patsy.EvalEnvironment
            How many frames above the caller to look for the functions that the formula names.
        missing : {"drop", "raise"}
            What to do with rows that have a missing value in any input.
        **keywords
            The arguments of the class. Those that describe rows may be column names.

        Returns
        -------
        HypothesisTest
            The model, ready for `fit`.

        Examples
        --------
        >>> engel = it.datasets.load_engel()
        >>> it.StochasticMonotonicity.from_formula("foodexp ~ np.log(income)", engel)
        <StochasticMonotonicity: foodexp ~ np.log(income), n=235>
        """
        import patsy

        from .formula import evaluate_formula
        from .source import Source

        kinds = cls._kinds()
        arguments = {k: v for k, v in keywords.items() if k in kinds and v is not None}
        environment = patsy.EvalEnvironment.capture(eval_env, reference=1)
        with collecting():
            source = Source(data, subset, environment)
            if cls.is_series or keywords.get("time_series") is True:
                source.check_time_order()
            inputs = evaluate_formula(
                formula, source, arguments, kinds, cls.ordered_inputs, missing
            )
            endog, exog = inputs.pop("endog"), inputs.pop("exog")
            sides = (endog,) if exog is None else (endog, exog)
            model = cls(*sides, missing=missing, **{**keywords, **inputs})
        model.formula = formula
        return model

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods that are valid for this model."""
        return ValidMethods(self).methods

    def fit(
        self,
        method: str | None = None,
        *,
        approximation: str | None = None,
        scheme: str | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        **options: Any,
    ) -> Results:
        """Compute the statistic and judge it.

        Parameters
        ----------
        method : {"bootstrap", "refined", "asymptotic"}, optional
            One of `methods`. By default the class's own choice, or the method to which the
            given ``approximation`` or ``scheme`` belongs.
        approximation : str, optional
            The variant of an analytic method.
        scheme : str, optional
            The variant of the bootstrap.
        n_resamples : int
            The number of draws, for a method that simulates.
        rng : int or numpy.random.Generator, optional
            The source of the draws. ``results.settings["seed"]`` repeats any run.
        n_jobs : int, optional
            The number of joblib workers, or -1 for all cores. It never changes the result.
        progress : bool, optional
            Whether to show a progress bar. By default one appears after two seconds.
        **options
            Further arguments that the class lists in `options`.

        Returns
        -------
        HypothesisTestResults
            Read-only results.

        Examples
        --------
        >>> engel = it.datasets.load_engel()
        >>> model = it.StochasticMonotonicity.from_formula("foodexp ~ income", engel)
        >>> model.fit("refined").reject()
        False
        """
        given = {"approximation": approximation, "scheme": scheme, **options}
        plan = make_plan(self, method, n_resamples, rng, n_jobs, progress, **given)
        statistic = observe(self)
        if math.isnan(statistic):
            raise DataError(
                f"The statistic of {type(self).__name__} is undefined on these data. "
                "Check for a constant column or too few rows."
            )
        law = judge(self, plan)
        # The copy keeps later changes to the model from reaching what is computed on demand.
        results = self.results_class(copy.copy(self), plan, statistic, law)
        for message in results.cautions:
            warn(message, SizeWarning)
        return results

    def compute_statistic(self, endog: Any, exog: Any) -> float:
        """Return the statistic of one data set. Large values reject."""
        raise NotImplementedError(f"{type(self).__name__} must define compute_statistic.")

    def observed_statistic(self) -> float:
        """Return the statistic of the model's own data. Override it to reuse earlier work."""
        return self.compute_statistic(self.endog, self.exog)

    def resample(self, rng: np.random.Generator) -> tuple[Any, Any]:
        """Return ``(endog, exog)`` for one data set on which the null hypothesis holds."""
        raise NotImplementedError(f"{type(self).__name__} does not define resample.")

    def draw_statistics(self, rng: np.random.Generator, size: int, **keywords: Any) -> FloatArray:
        """Return ``size`` statistics under the null hypothesis, with NaN for a failed draw.

        Override it to replace the loop over `resample` with a batched one. A class that lists
        `variants` or `options` receives them as keywords, here and in the other hooks of a method.
        """
        return draw_one_by_one(self, rng, size, **keywords)

    def asymptotic_distribution(self) -> NullLaw:
        """Return the limit law of the statistic: anything with ``sf`` and ``isf``."""
        raise NotImplementedError(f"{type(self).__name__} has no asymptotic distribution.")

    def refined_distribution(self) -> NullLaw:
        """Return an analytic law that corrects the limit for finite samples."""
        raise NotImplementedError(f"{type(self).__name__} has no refined distribution.")

    def null_law(self, plan: Plan) -> NullLaw:
        """Return the law that judges the statistic, by calling the hook of ``plan.method``.

        Override it where one hook is not enough, as when several sets of draws from
        ``plan.simulate`` are combined.
        """
        if plan.method == "bootstrap":
            draw = functools.partial(self.draw_statistics, **plan.keywords)
            return SimulatedLaw(plan.simulate(draw, self.batch_size), self.tie_tolerance)
        return getattr(self, METHOD_HOOKS[plan.method][0])(**plan.keywords)

    def refusals(self) -> dict[str, str]:
        """Return the methods and variants that are not valid for this model, with the reasons."""
        return sampling_of(self).refusals()

    def cautions(self, plan: Plan) -> list[str]:
        """Return the reasons to doubt the level of ``plan`` on these data, each with a remedy.

        `fit` raises each as a `SizeWarning`, and the summary repeats it.
        """
        return sampling_of(self).cautions()

    def tuning(self, plan: Plan) -> dict[str, Any]:
        """Return every tuning value in use, for ``results.settings``."""
        return sampling_of(self).settings()

    def citations(self, plan: Plan) -> list[str]:
        """Return the BibTeX entries of the papers behind ``plan``."""
        return sampling_of(self).citations(plan)

    def compute_process(self) -> pd.DataFrame | None:
        """Return the process behind the statistic, in the data's units."""
        return None

    def locate(self) -> dict[str, Any] | None:
        """Return where the process peaks, by variable name."""
        return None

    def summary_header(self, results: Results) -> Header:
        """Return the left and right columns of the summary's header, as two dicts by label.

        A value is text, a number, or a tuple of those to be joined by spaces.
        """
        return default_header(self, results)

    def summary_tables(self, results: Results) -> list[pd.DataFrame]:
        """Return further tables. A column whose name contains "p-value" prints as p-values."""
        return []

    def summary_notes(self, results: Results) -> list[str]:
        """Return sentences to print after the decision."""
        return []

    def plot_data(self, ax: "Axes", results: Results) -> None:
        """Draw the data so that they picture the hypothesis."""
        draw_data(ax, self.data["endog"], self.data.get("exog"))

    def plot_process(self, ax: "Axes", results: Results) -> None:
        """Draw the evidence against its critical value; by default from ``results.process``."""
        draw_process(ax, results)
