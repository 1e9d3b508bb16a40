"""From a model's data to its fitted law, by way of checks that the data can belong to it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._typing import BoolArray
from ..base.checks import listing
from ..base.errors import DataError
from ..base.variable import Variable
from ..report.cells import in_words
from .cir import DiffusionFit
from .coarse import CoarseFit
from .estimation import Estimate, Family, reach_of
from .facts import EstimationError
from .fitted import ContinuousFit, GammaRegressionFit, SuppliedFit
from .law import shape_names
from .options import GeneralizedLinear, Rounding, read_censored, read_family
from .recording import Recording, Sample, find_unit, is_on_lattice

#: Three parameters are fitted to the steps, and fewer than this leave next to nothing to test.
_FEWEST_STEPS = 10


def fit_family(
    data: Mapping[str, Variable],
    dist: Any,
    fixed: Any,
    rounding: Rounding | None = None,
    estimates: Any = None,
) -> ContinuousFit | CoarseFit:
    """Fit the family that the arguments name to a model's rows of positive weight."""
    sample, name, linkage = _read_sample(data), data["endog"].name, None
    if isinstance(dist, GeneralizedLinear):
        family = read_family(dist.name, fixed, has_regressors=dist.name != "gamma")
        used = rows_used(data)
        offset, guess = (
            v if v is None else v[used] for v in (dist.linkage.offset, dist.linkage.guess)
        )
        linkage = replace(dist.linkage, offset=offset, guess=guess)
    else:
        family = read_family(dist, fixed, bool(sample.regressors))
    _check_size(family, sample, name)
    recording = _read_recording(family, sample, rounding, name)
    models_mean = family.is_discrete or linkage is not None
    if models_mean or not sample.regressors:
        _check_support(family, sample, recording, name)
    if sample.regressors:
        has_intercept = linkage.has_intercept if linkage else models_mean or "loc" in family.free
        _check_regressors(sample, name, has_intercept, None if models_mean else family)
    try:
        if linkage and not family.is_discrete:
            if sample.censored is not None:
                raise ValueError("A gamma model of the mean takes no censored rows.")
            return GammaRegressionFit(family, sample, linkage)
        if recording.unit or sample.censored is not None:
            return CoarseFit(family, sample, recording, linkage)
        if estimates is not None:
            return SuppliedFit(family, sample, estimates)
        return ContinuousFit(family, sample)
    except EstimationError as error:
        if estimates is not None:
            raise DataError(
                f"The estimates give no law of {family.dist.name!r} that could produce {name!r}. "
                "Check that they are finite, and have SciPy's meanings."
            ) from None
        cause = _explain_failure(family, sample, *error.args)
        raise DataError(
            f"Maximum likelihood did not converge for {family.dist.name!r}. {cause}"
        ) from None


def rows_used(data: Mapping[str, Variable]) -> BoolArray | slice:
    """Select the rows of positive weight."""
    return data["weights"].values > 0 if "weights" in data else slice(None)


def _read_sample(data: Mapping[str, Variable]) -> Sample:
    used, exog = rows_used(data), data.get("exog")
    y, weights = data["endog"].values[used], None
    if "weights" in data:
        weights = data["weights"].values[used] / data["weights"].values.max()
        weights /= weights.mean()
    censored = read_censored(data["censored"], used) if "censored" in data else None
    x, names = (exog.values[used], exog.names) if exog else (np.empty((len(y), 0)), ())
    return Sample(y, x, names, weights, censored)


def _check_size(family: Family, sample: Sample, name: str) -> None:
    count = len(family.free) + len(sample.regressors)
    if len(sample.y) < count + 3:
        raise DataError(
            f"Too few rows: with {count} estimated parameters the test needs at least "
            f"{count + 3}, and there are {len(sample.y)}. Add data, or hold parameters with fixed."
        )
    if sample.censored is not None and (seen := np.count_nonzero(~sample.censored)) < count + 3:
        raise DataError(
            f"Only {seen} rows are not censored, and the test needs at least {count + 3}. Check "
            "that censored marks the censored rows, and not the events."
        )
    Variable(sample.y[:], (name,)).require_variation()


def _read_recording(
    family: Family, sample: Sample, rounding: Rounding | None, name: str
) -> Recording:
    y, recording = sample.y, Recording()
    if family.is_discrete:
        if rounding:
            raise ValueError(f"{family.dist.name!r} is a law of counts. Leave out rounding.")
        # A law that lists its own values need not keep to the whole numbers.
        listed = getattr(family.dist, "xk", [])
        is_whole = len(listed) < 2 or not np.any(np.mod(listed, 1))
        recording = Recording(1.0 if is_whole else min(np.diff(listed).min(), 1) / 2, "up")
    elif rounding and (unit := rounding.unit or find_unit(y)):
        if not is_on_lattice(np.sort(pd.unique(y)), unit):
            found = find_unit(y)
            advice = f"They show a unit of {found:.6g}." if found else "Leave out rounding."
            raise DataError(
                f"The values of {name!r} do not lie whole multiples of {unit:g} apart, as they "
                f"would if rounded to it. {advice}"
            )
        recording = Recording(unit, rounding.direction, float(y.min()))
    if sample.censored is None or not recording.unit:
        return recording
    # An exact row that shares its value with a censored one shows that censored means "more than".
    is_shared = np.isin(pd.unique(y[sample.censored]), pd.unique(y[~sample.censored])).any()
    return recording._replace(is_inclusive=not is_shared)


def _check_support(family: Family, sample: Sample, recording: Recording, name: str) -> None:
    """Refuse data that no choice of the free parameters can produce."""
    (lower, upper), reached = reach_of(family)
    y, advice = sample.y, 'Choose another family, or move the support with fixed={"loc": ...}.'
    if family.facts.is_circular and "loc" in family.free and "scale" in family.fixed:
        if np.ptp(y) > 2 * np.pi * family.fixed["scale"] * (1 + 1e-9):
            raise DataError(
                f"{name!r} spans more than a circle. For angles in degrees, pass "
                'fixed={"scale": 180 / np.pi}.'
            )
        return
    if family.is_discrete:
        outside = (y < lower) | (y > upper)
        values = pd.unique(y[~outside]) - family.fixed["loc"]
        is_off = values % 1 != 0 if recording.unit == 1 else ~np.isin(values, family.dist.xk)
        if is_off.any():
            raise DataError(
                f"{name!r} holds {values[is_off][0] + family.fixed['loc']:g}, which "
                f"{family.dist.name!r} cannot produce. Test counts themselves, and not rates; for "
                "other values, choose a continuous family."
            )
    elif recording.unit or sample.censored is not None:
        low, high = recording.edges(sample)
        slack = 1e-6 * recording.unit  # An edge on the end of the support may miss it by rounding.
        outside = (high <= lower + slack) | (low >= upper - slack)
        outside &= ~((low == high) & np.isin(y, np.array([lower, upper])[reached]))
    else:
        outside = (
            (y < lower) | (y > upper) | ((y == lower) & ~reached[0]) | ((y == upper) & ~reached[1])
        )
        if outside.any() and lower <= y.min() and y.max() <= upper:
            advice += " If they were rounded to its end, pass rounding to GoodnessOfFit."
    if outside.any():
        support = f"{'[' if reached[0] else '('}{lower:g}, {upper:g}{']' if reached[1] else ')'}"
        raise DataError(
            f"{name!r} has {outside.sum():,} of {len(y):,} values, such as {y[outside][0]:g}, "
            f"outside {support}, the support of {family.dist.name!r}. {advice}"
        )


def _check_regressors(
    sample: Sample, name: str, has_intercept: bool, errors: Family | None
) -> None:
    """Refuse regressors that leave the slopes undetermined, or no `errors` to test."""
    columns = np.c_[sample.x, sample.y - (errors.fixed.get("loc", 0.0) if errors else 0.0)]
    columns -= columns.mean(axis=0) * has_intercept
    sizes = np.maximum(np.abs(columns).max(axis=0), np.finfo(float).tiny)
    *pivots, unexplained = np.abs(np.diag(np.linalg.qr(columns / sizes, "r")))
    # Least squares loses half its digits at the first bound, and nearly all at the second.
    if redundant := [x for x, pivot in zip(sample.regressors, pivots, strict=True) if pivot < 1e-8]:
        raise DataError(
            f"The regressors are collinear: the others determine {listing(redundant)}. "
            "Leave those out."
        )
    if errors and unexplained < 1e-11:
        raise DataError(
            f"The regressors fit {name!r} exactly, so there are no errors to test. Check "
            "that the outcome is not among them."
        )


def _explain_failure(family: Family, sample: Sample, best: Estimate | None = None) -> str:
    """Say what stopped the search, as far as its best point shows, and what to do."""
    held = tuple(name for name in family.free if name not in ("loc", "scale")) or family.free[:1]
    cause = "Its likelihood may keep rising towards a limit of the family or an end of its support"
    if best is not None:
        z = best.standardize(sample.y, sample.x)
        # An end this near the data has been pressed against them.
        is_touched = np.abs(best.law.support - np.array([z.min(), z.max()])) < 1e-4 * np.ptp(z)
        if is_touched.any() and (movers := _movers(family, best)):
            held = movers
            cause = "Its likelihood rises until an end of the support meets the data"
        elif runaways := best.law.runaways():
            held = tuple(runaways)
            limits = [f"{name} runs to {value:.2g}" for name, value in runaways.items()]
            cause = f"Its likelihood rises towards a limit of the family: {in_words(limits)}"
        else:
            cause = "Its likelihood stops rising at a kink, or along a ridge"
    example = ", ".join(f'"{name}": ...' for name in held)
    advice = f"Hold {in_words(held)}, as in fixed={{{example}}}, or c" if held else "C"
    return f"{cause}. {advice}hoose another family."


def _movers(family: Family, best: Estimate) -> tuple[str, ...]:
    """Return the free parameters that move an end of the support."""
    ends = np.isfinite(best.law.support)
    support = np.array(best.law.support)[ends]
    moves = {"loc": True, "scale": support.any()}
    for index, name in enumerate(shape_names(family.dist)):
        moved = best.law.with_shape(index, best.law.shapes[index] * (1 - 1e-6))
        moves[name] = (np.array(moved.support)[ends] != support).any()
    return tuple(name for name in family.free if moves[name])


def fit_diffusion(rates: Variable, kept: BoolArray, dt: float) -> DiffusionFit:
    """Fit the Cox-Ingersoll-Ross diffusion to the rates that were `kept` of a series."""
    if (steps := np.count_nonzero(kept[1:] & kept[:-1])) < _FEWEST_STEPS:
        raise DataError(
            f"Too few rows: the test needs at least {_FEWEST_STEPS} pairs of consecutive "
            f"rates, and {rates.name!r} has {steps}. Use a longer series."
        )
    rates.require_variation()
    if count := np.count_nonzero(rates.values <= 0):
        raise DataError(
            f"{rates.name!r} is zero or negative in {count:,} rows, outside (0, inf), the "
            "support of a Cox-Ingersoll-Ross diffusion. Test a period with positive rates."
        )
    fitted = DiffusionFit(rates.values, np.flatnonzero(kept), dt)
    # The noise of a step is then under a ten-thousandth of the rate.
    if fitted.transition.precision * rates.values.mean() > 1e9:
        raise DataError(
            f"{rates.name!r} is an almost exact function of its last value, so there are no "
            "random steps to test. Check that it is not a trend or an index."
        )
    return fitted
