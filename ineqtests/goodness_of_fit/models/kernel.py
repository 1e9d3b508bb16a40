"""Tests based on the characteristic or the moment generating function."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..._typing import FloatArray
from ...base.checks import check_choice
from ...base.distributions import NullLaw, SimulatedLaw, TailLaw
from ...base.domain import check_domain, check_weighting, evaluate_weighting
from ...base.methods import check_served
from ...base.plan import Plan
from ...base.references import cite
from ...base.reporting import Header
from ..fitted import ContinuousFit
from ..kernel import PARTS, KernelTransform, mgf_domain
from ..plot import path_in_band
from ..results import MaximumLikelihoodResults
from ..statistic import Path
from .base import FamilyTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DOMAINS = {"cf": (0.0, 3.0), "mgf": (-5.0, 0.0), "uniform-cf": (0.0, 10.0)}
#: The processes are smooth in t, so a finer grid would add little to their supremum.
_GRID_POINTS = 61


class KernelGoodnessOfFit(FamilyTest[ContinuousFit]):
    """Test of a parametric family through its characteristic or moment generating function.

    The kernel is integrated against Khmaladze's compensated empirical process, which removes
    the effect of estimation. The statistic is the largest absolute value over the kernel's
    argument t.

    Parameters
    ----------
    endog, exog, dist, fixed, frequencies, missing
        As in `GoodnessOfFit`. The family must be continuous and regular.
    estimates : dict or callable, optional
        As in `KhmaladzeGoodnessOfFit`.
    kernel : {"cf", "mgf", "uniform-cf"}
        exp(itx), exp(tx), or exp(it F(x)), with F the fitted distribution function.
    part : {"modulus", "real", "imag"}
        The part of a complex process to test.
    domain : (float, float), optional
        The range of t: by default (0, 3), (-5, 0) and (0, 10) for the three kernels. Outside the
        exponential family, ``"mgf"`` takes the widest range in which no tail dominates. The data
        are standardised by the fit, so t has no units.
    weighting : {"uniform", "inverse-se"} or callable, optional
        The weight at each t, as a function of one value or of an array. The default is
        ``"inverse-se"`` for ``"mgf"``, else ``"uniform"``.

    Raises
    ------
    DataError
        If the data lie outside the family's support, or the family is not regular at the fit.

    Notes
    -----
    The methods of `fit` are ``"asymptotic"``, the default, and a parametric ``"bootstrap"``.
    The asymptotic ``approximation`` is ``"rice"`` where the process is real and smooth, and
    otherwise ``"limit"``, which takes ``n_resamples`` draws of the limiting process.
    The results also have ``params``, ``bse``, ``llf`` and ``aic``.

    For a family on the positive half-line that has a shape, such as the gamma, ``"cf"`` uses the
    characteristic function of the logarithm.

    References
    ----------
    Parker, T. M. (2011). Inference for Parametric Empirical Processes, chapter 2. Dissertation,
    University of Illinois at Urbana-Champaign.

    Examples
    --------
    >>> strikes = it.datasets.load_strikes()
    >>> results = it.KernelGoodnessOfFit(strikes["duration"], dist="expon", kernel="mgf").fit()
    >>> results.reject(0.05), results.settings["approximation"]
    (False, 'rice')
    """

    title = "Kernel Goodness-of-Fit Test"
    variants = {"asymptotic": ("rice", "limit")}
    bypasses = {"limit": ("asymptotic_distribution",)}
    default_method = "asymptotic"

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dist: Any = "norm",
        fixed: dict[str, float | None] | None = None,
        estimates: Mapping[str, float] | Callable[..., Mapping[str, float]] | None = None,
        kernel: str = "cf",
        part: str = "modulus",
        domain: tuple[float, float] | None = None,
        weighting: str | Callable[..., ArrayLike] | None = None,
        frequencies: Any = None,
        missing: str = "raise",
    ) -> None:
        self._kernel = check_choice("kernel", kernel, _DOMAINS)
        self._part = check_choice("part", part, PARTS)
        low, high = check_domain(_DOMAINS[kernel] if domain is None else domain)[0].tolist()
        default = "inverse-se" if kernel == "mgf" else "uniform"
        weighting = check_weighting(weighting, ("uniform", "inverse-se"), default)
        self._weighting = "custom" if callable(weighting) else weighting
        super().__init__(endog, exog, frequencies=frequencies, missing=missing)
        self.fitted = self.fit_regular(dist, fixed, estimates)
        if kernel == "mgf":
            if part == "imag":
                raise ValueError('With kernel="mgf" the process is real. Leave out part.')
            self._part = "real"
            if self.fitted.family.facts.is_exponential and "loc" in self.fitted.fixed:
                kernel, widest = "exponential mgf", (-np.inf, 0.0)
            else:
                widest = mgf_domain(self.fitted.law)
                low, high = widest if domain is None else (low, high)
            if low < widest[0] or high > widest[1]:
                raise ValueError(
                    f'With kernel="mgf" and this law, the domain must not pass '
                    f"{widest[high > widest[1]]:.3g}, where a tail takes over; got {domain}."
                )
        self._domain, grid = (low, high), np.linspace(low, high, _GRID_POINTS)
        weights = _weights_on(grid, weighting)
        self._transform = KernelTransform(self.fitted.law, kernel, self._part, grid, weights)

    def path_of(self, fitted: ContinuousFit) -> Path:
        transform = self._transform
        if fitted.law != transform.law:
            transform = replace(transform, law=fitted.law)
        values = transform.process(fitted.z)
        return Path(transform.grid, values, values)

    def refusals(self) -> dict[str, str]:
        refusals, law = super().refusals(), self.fitted.law
        if self._part == "modulus":
            refusals["rice"] = 'Rice\'s formula needs a real process: part="real" or "imag".'
        elif self._kernel == "cf" and not np.isfinite(law.dist.var(*law.shapes)):
            refusals["rice"] = "Without a finite variance the process is too rough for it."
        return refusals

    def asymptotic_distribution(self, approximation: str = "rice") -> NullLaw:
        check_served(self, "asymptotic_distribution", approximation)
        scale = 1.0 if self._transform.weight is None else self._transform.weight.max()
        return TailLaw(self._transform.rice_tail, scale=scale)

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant == "limit":
            return SimulatedLaw(plan.simulate(self._transform.draw_suprema, batch_size=1000))
        return super().null_law(plan)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        own = {"kernel": self._kernel, "part": self._part, "domain": self._domain}
        return super().tuning(plan) | own | {"weighting": self._weighting}

    def citations(self, plan: Plan) -> list[str]:
        return cite("parker2011inference", "khmaladze1981martingale", "ineqtests")

    def compute_process(self) -> pd.DataFrame:
        return pd.DataFrame({"t": self.observed_path.points, "process": self.observed_path.after})

    def locate(self) -> dict[str, Any]:
        path = self.observed_path
        return {"t": float(path.points[path.supremum(self.side)[1]])}

    def summary_header(self, results: MaximumLikelihoodResults) -> Header:
        left, right = super().summary_header(results)
        kernel = self._kernel if self._kernel == "mgf" else f"{self._kernel} ({self._part})"
        domain = "{:.3g} to {:.3g}".format(*self._domain)
        return left | {"Kernel": kernel, "Weighting": self._weighting}, right | {"Domain": domain}

    def plot_process(self, ax: "Axes", results: MaximumLikelihoodResults) -> None:
        side = "greater" if self._part == "modulus" else "two-sided"
        path_in_band(ax, self.observed_path, side, results.critical_value(0.05))
        ax.set_xlabel("Argument t of the kernel")


def _weights_on(grid: FloatArray, weighting: str | Callable[..., ArrayLike]) -> FloatArray | None:
    """Return the weights, or None for those that depend on the fitted law."""
    if not callable(weighting):
        return np.ones(len(grid)) if weighting == "uniform" else None
    weights = evaluate_weighting(weighting, [grid], by_point=True)
    if len(weights) > 1 or not weights.any():
        raise ValueError("weighting must return one number for each t, and not always zero.")
    return weights[0]
