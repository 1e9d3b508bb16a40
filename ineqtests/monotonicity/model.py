"""The test of stochastic monotonicity, as users see it."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from .._typing import FloatArray, IntArray, Seed
from ..base import checks
from ..base.columns import split_columns
from ..base.data import shared_index
from ..base.distributions import NullLaw, SimulatedLaw, TailLaw
from ..base.domain import check_bandwidth, check_domain, check_grid
from ..base.engine import make_seed
from ..base.errors import DataError
from ..base.plan import Plan
from ..numerics.kernels import KERNELS
from . import asymptotic
from .bootstrap import MOST_SWEPT_ROWS, Search, Sweep
from .evidence import score
from .reporting import MonotonicityReporting
from .statistic import VARIANCES
from .windows import Scan, Smoother

_SIGNS = {"increasing": 1.0, "decreasing": -1.0}
_FEWEST_ROWS = 5
_SPARSE_WINDOW = 10
_TIE_STREAM = 2**31


class StochasticMonotonicity(MonotonicityReporting):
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
        self._groups = self._check_rows()
        dimension = self.exog.shape[1]
        directions = [direction] * dimension if np.ndim(direction) == 0 else list(direction)
        if len(directions) != dimension:
            raise ValueError(f"direction needs one entry for each regressor; got {direction!r}.")
        self._directions = [checks.check_choice("direction", d, _SIGNS) for d in directions]
        adaptive = isinstance(bandwidth, str)
        if adaptive:
            checks.check_choice("A bandwidth that is not a number", bandwidth, ["adaptive"])
        automatic = adaptive or bandwidth is None
        self._smoother = Smoother(
            signs=np.array([_SIGNS[each] for each in self._directions]),
            bandwidth=None if automatic else check_bandwidth(bandwidth, dimension),
            adaptive=adaptive,
            ranks=automatic if ranks is None else checks.check_flag("ranks", ranks),
            kernel=checks.check_choice("kernel", kernel, KERNELS),
            variance=checks.check_choice("variance", variance, VARIANCES),
            domain=None if domain is None else check_domain(domain, dimension),
            grid=check_grid(grid, dimension),
        )
        self._check_tuning()
        self.null_hypothesis, self.alternative_hypothesis = self._claim("is"), self._claim("is not")
        self._tie_seed = None
        if isinstance(break_ties, bool | np.bool_):
            self._tie_seed = make_seed(None) if break_ties else None
        elif break_ties is not None:
            self._tie_seed = make_seed(break_ties, "break_ties")
        self._scans = self._smoother.scans(self.exog, self._groups)
        if not self._scans:
            raise DataError(
                f"No window holds enough rows that differ in {self.data['exog'].name!r} to be "
                "compared. Use a wider bandwidth, or a domain and grid that cover the data."
            )
        self._order = self._order_outcomes(self.endog)
        self.batch_size = 256 if self.nobs <= 2000 else 16 if self._is_searched(self.nobs) else 64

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
        lag = checks.check_integer("lag", lag)
        series, *others = split_columns(y, "y")
        if others or len(series) <= lag:
            raise DataError(f"from_series needs one series of more than lag={lag} values.")
        if keywords.get("by") is not None:
            shared_index([("y", y), ("by", keywords["by"])])
            columns = split_columns(keywords["by"], "by")
            keywords["by"] = {column.name: column.array[lag:] for column in columns}
        past = {f"{series.name}(t-{lag})": series.array[:-lag]}
        return cls({series.name: series.array[lag:]}, past, **keywords)

    def _check_rows(self) -> list[IntArray]:
        """Refuse degenerate data, and return the rows of each group."""
        if self.exog is None:
            raise DataError('The test needs a regressor: pass exog, or a formula such as "y ~ x".')
        if self.nobs < _FEWEST_ROWS:
            raise DataError(f"The test needs at least {_FEWEST_ROWS} rows; got {self.nobs}.")
        self.data["endog"].require_variation()
        self.data["exog"].require_variation()
        if (by := self.data.get("by")) is None:
            return [np.arange(self.nobs)]
        sizes = np.bincount(by.values)
        if sizes.mean() < _FEWEST_ROWS:
            raise DataError(
                f"{by.name!r} splits {self.nobs:,} rows into {len(sizes):,} groups, too many to "
                "test within. by must be discrete: cut a continuous control into a few classes."
            )
        return np.split(np.argsort(by.values, kind="stable"), np.cumsum(sizes)[:-1])

    def _check_tuning(self) -> None:
        smoother, several = self._smoother, self.exog.shape[1] > 1
        if smoother.adaptive and (several or not smoother.ranks):
            raise ValueError('bandwidth="adaptive" works on the ranks of a single regressor.')
        if smoother.variance == "density" and several:
            raise ValueError('variance="density" is defined for a single regressor only.')
        if (inside := int(smoother.contains(self.exog).sum())) < _FEWEST_ROWS:
            raise DataError(
                f"The domain is empty or nearly so: it holds {inside} rows, and the test needs "
                f"{_FEWEST_ROWS}. Give it in the units of {self.data['exog'].name!r}."
            )
        if isinstance(smoother.grid, np.ndarray) and not smoother.contains(smoother.grid).all():
            raise ValueError("Every point of the grid must lie in the domain.")

    def _order_outcomes(self, endog: FloatArray) -> IntArray:
        """Return integers in the order of the outcomes, equal where those count as tied."""
        if self._tie_seed is None:
            return np.unique(endog, return_inverse=True)[1]
        # A stream of its own keeps the order apart from data simulated with the same seed.
        rng = np.random.default_rng([self._tie_seed, _TIE_STREAM])
        return np.argsort(np.lexsort([rng.permutation(len(endog)), endog]))

    def compute_statistic(self, endog: FloatArray, exog: FloatArray) -> float:
        scans = self._scans if exog is self.exog else self._smoother.scans(exog, self._groups)
        order = self._order if endog is self.endog else self._order_outcomes(endog)
        scores = [self._score(scan.supremum(order), scan) for scan in scans]
        return max(scores, default=np.nan)

    def _score(self, supremum: Any, scan: Scan) -> Any:
        return score(supremum, scan, self._smoother.adaptive)

    def resample(self, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """Redraw the outcome and the regressors separately, with replacement, in each group."""
        picks = np.empty((2, self.nobs), dtype=int)
        for rows in self._groups:
            picks[:, rows] = rows[rng.integers(len(rows), size=(2, len(rows)))]
        return self.endog[picks[0]], self.exog[picks[1]]

    def draw_statistics(
        self, rng: np.random.Generator, size: int, scheme: str = "permutation", **keywords: Any
    ) -> FloatArray:
        if scheme == "iid":
            return super().draw_statistics(rng, size, **keywords)
        scores = [
            self._score(suprema, scan)
            for scans, sampler in self._samplers
            for scan, suprema in zip(scans, sampler.draw(rng, size).T, strict=True)
        ]
        return np.max(scores, axis=0)

    def _is_searched(self, n: int) -> bool:
        return n > MOST_SWEPT_ROWS and self.exog.shape[1] == 1

    @functools.cached_property
    def _samplers(self) -> list[tuple[list[Scan], Sweep | Search]]:
        samplers = []
        for _, group in itertools.groupby(self._scans, key=lambda scan: scan.group):
            scans = list(group)
            n = len(scans[0].rows)
            sampler = Search if self._is_searched(n) else Sweep
            samplers.append((scans, sampler(n, [scan.blocks for scan in scans])))
        return samplers

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant == "permutation" and self._is_searched(self.nobs):
            # The search adds in single precision, so ties need a wider allowance.
            return SimulatedLaw(plan.simulate(self.draw_statistics, self.batch_size), 1e-5)
        return super().null_law(plan)

    @property
    def _extent(self) -> float:
        return sum(scan.extent for scan in self._scans)

    @property
    def _crossing_constant(self) -> float:
        return asymptotic.crossing_constant(self._extent, self.exog.shape[1], self._smoother.kernel)

    def asymptotic_distribution(self) -> NullLaw:
        norming = asymptotic.norming_constant(self._crossing_constant, self.exog.shape[1])
        return TailLaw(functools.partial(asymptotic.gumbel_tail, norming=norming))

    def refined_distribution(self, approximation: str = "expansion") -> NullLaw:
        if approximation == "rice":
            kernel, extent, count = self._smoother.kernel, self._extent, len(self._scans)
            return TailLaw(
                functools.partial(
                    asymptotic.rice_tail, extent=extent, kernel=kernel, n_groups=count
                )
            )
        dimension = self.exog.shape[1]
        tail = functools.partial(
            asymptotic.expansion_tail, constant=self._crossing_constant, dimension=dimension
        )
        return TailLaw(tail, lower=asymptotic.turning_point(dimension))

    def refusals(self) -> dict[str, str]:
        analytic, dimension = ("refined", "asymptotic"), self.exog.shape[1]
        if self._smoother.adaptive:
            return dict.fromkeys(analytic, "the formulas hold for one bandwidth, not for several.")
        refusals = {"rice": "it is derived for one regressor."} if dimension > 1 else {}
        peak = asymptotic.turning_point(dimension)
        shortest = min(scan.extent for scan in self._scans)
        constant = asymptotic.crossing_constant(shortest, dimension, self._smoother.kernel)
        if asymptotic.expected_crossings(peak, constant, dimension) < 1:
            reason = "the domain is too short for the bandwidth, so the paper's law is undefined."
            refusals |= dict.fromkeys(analytic if refusals else ("expansion", "asymptotic"), reason)
        return refusals

    def cautions(self, plan: Plan) -> list[str]:
        cautions = []
        fewest = min(block.counts.min() for scan in self._scans for block in scan.blocks)
        if fewest < _SPARSE_WINDOW and self._smoother.variance != "projection":
            cautions.append(
                f"A window holds only {fewest} rows, where variance={self._smoother.variance!r} is "
                "unstable and the analytic methods can reject far too often. Use a wider "
                'bandwidth, ranks, or variance="projection".'
            )
        if plan.variant == "iid":
            cautions.append(
                'scheme="iid" rejects too often in small samples, and when the outcome has ties. '
                'The default, scheme="permutation", holds its level.'
            )
        return cautions
