"""Tests based on the characteristic or the moment generating function."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._typing import FloatArray
from ..base.checks import as_floats, check_choice
from ..base.distributions import NullLaw, SimulatedLaw, TailLaw
from ..base.domain import check_domain
from ..base.plan import Plan
from ..base.references import cite
from . import plot
from .kernel import PARTS, KernelTransform
from .law import StandardLaw
from .parametric import FamilyTest

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DOMAINS = {"cf": (0.0, 3.0), "mgf": (-5.0, 0.0), "uniform-cf": (0.0, 10.0)}
_GRID_POINTS = 61


class KernelGoodnessOfFit(FamilyTest):
    """Test of a parametric family through its characteristic or moment generating function.

    The kernel is integrated against Khmaladze's compensated empirical process, which removes
    the effect of estimation. The statistic is the largest absolute value over the kernel's
    argument t.

    Parameters
    ----------
    endog, exog, dist, fixed, missing
        As in `GoodnessOfFit`. The family must be regular.
    kernel : {"cf", "mgf", "uniform-cf"}
        exp(itx); exp(tx), for ``dist="expon"`` only; or exp(it F(x)), with F the fitted
        distribution function.
    part : {"modulus", "real", "imag"}
        The part of a complex process to test.
    domain : (float, float), optional
        The range of t: by default (0, 3), (-5, 0) and (0, 10) for the three kernels. The data are
        standardised by the fit, so t has no units.
    weighting : {"uniform", "inverse-se"} or callable, optional
        The weight at each t. The default is ``"inverse-se"`` for ``"mgf"``, else ``"uniform"``.

    Notes
    -----
    The methods of `fit` are ``"asymptotic"``, the default, and a parametric ``"bootstrap"``.
    The asymptotic ``approximation`` is ``"rice"`` where the process is real and smooth, and
    otherwise ``"limit"``, which takes ``n_resamples`` draws of the limiting process.
    The results also have ``params``.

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
    default_method = "asymptotic"

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        dist: Any = "norm",
        fixed: dict[str, float | None] | None = None,
        kernel: str = "cf",
        part: str = "modulus",
        domain: tuple[float, float] | None = None,
        weighting: str | Callable[[FloatArray], FloatArray] | None = None,
        missing: str = "raise",
    ) -> None:
        self._kernel = check_choice("kernel", kernel, _DOMAINS)
        self._part = check_choice("part", part, PARTS)
        low, high = check_domain(_DOMAINS[kernel] if domain is None else domain)[0].tolist()
        self._domain = (low, high)
        self._grid = np.linspace(low, high, _GRID_POINTS)
        if weighting is None:
            weighting = "inverse-se" if kernel == "mgf" else "uniform"
        self._weight = _read_weighting(weighting, self._grid)
        self._weighting = "custom" if callable(weighting) else weighting
        super().__init__(endog, exog, dist, fixed, missing)
        if kernel == "mgf":
            self._check_mgf()
            self._part = "real"
        self._require_regular()

    def _check_mgf(self) -> None:
        if self._family.scipy_name != "expon" or "loc" in self._family.free:
            raise ValueError(
                'kernel="mgf" tests the exponential family with a known loc. Pass dist="expon", '
                'or use kernel="cf".'
            )
        if self._part == "imag":
            raise ValueError('With kernel="mgf" the process is real. Leave out part.')
        if self._domain[1] > 0:
            raise ValueError(f'With kernel="mgf" the domain must not pass 0; got {self._domain}.')

    def _transform(self, law: StandardLaw) -> KernelTransform:
        return KernelTransform(law, self._kernel, self._part, self._grid, self._weight)

    @cached_property
    def _fitted_transform(self) -> KernelTransform:
        return self._transform(self._fit.law)

    @cached_property
    def _observed_process(self) -> FloatArray:
        return self._fitted_transform.process(self._z)

    def _judge(self, z: FloatArray, law: StandardLaw) -> float:
        transform = self._fitted_transform if law == self._fit.law else self._transform(law)
        values = self._observed_process if z is self._z else transform.process(z)
        return float(np.abs(values).max())

    def refusals(self) -> dict[str, str]:
        refusals, law = super().refusals(), self._fit.law
        if self._part == "modulus":
            refusals["rice"] = 'Rice\'s formula needs a real process: part="real" or "imag".'
        elif self._kernel == "cf" and not np.isfinite(law.dist.var(*law.shapes)):
            refusals["rice"] = "Without a finite variance the process is too rough for it."
        return refusals

    def asymptotic_distribution(self, approximation: str = "rice") -> NullLaw:
        scale = 1.0 if self._weight is None else self._weight.max()
        return TailLaw(self._fitted_transform.rice_tail, scale=scale)

    def null_law(self, plan: Plan) -> NullLaw:
        if plan.variant == "limit":
            return SimulatedLaw(plan.simulate(self._fitted_transform.draw_suprema, batch_size=1000))
        return super().null_law(plan)

    def tuning(self, plan: Plan) -> dict[str, Any]:
        own = {
            name: getattr(self, f"_{name}") for name in ("kernel", "part", "domain", "weighting")
        }
        return super().tuning(plan) | own

    def citations(self, plan: Plan) -> list[str]:
        return cite("parker2011inference", "khmaladze1981martingale")

    def compute_process(self) -> pd.DataFrame:
        return pd.DataFrame({"t": self._grid, "process": self._observed_process})

    def locate(self) -> dict[str, Any]:
        return {"t": float(self._grid[np.abs(self._observed_process).argmax()])}

    def summary_header(self, results: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        left, right = super().summary_header(results)
        kernel = self._kernel if self._kernel == "mgf" else f"{self._kernel} ({self._part})"
        domain = "{:g} to {:g}".format(*self._domain)
        return left | {"Kernel": kernel, "Weighting": self._weighting}, right | {"Domain": domain}

    def plot_process(self, ax: "Axes", results: Any) -> None:
        signs = (1,) if self._part == "modulus" else (1, -1)
        critical = results.critical_value(0.05)
        plot.curve_in_band(ax, self._grid, self._observed_process, signs, critical)
        ax.set_xlabel("Argument t of the kernel")


def _read_weighting(weighting: Any, grid: FloatArray) -> FloatArray | None:
    """Return the weights on the grid, or None for those that depend on the fitted law."""
    if not callable(weighting):
        check_choice("weighting, unless a function,", weighting, ("uniform", "inverse-se"))
        return np.ones(len(grid)) if weighting == "uniform" else None
    weight = as_floats([weighting(t) for t in grid])
    if not (
        weight.shape == grid.shape
        and np.isfinite(weight).all()
        and 0 <= weight.min() < weight.sum()
    ):
        raise ValueError(
            "weighting must return one finite, non-negative number for each t in the domain, "
            "and not always zero."
        )
    return weight
