"""What the summaries say of a fitted law."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..report.cells import counted, variable_of
from .estimation import slope_names
from .fitted import ContinuousFit, FamilyFit, FittedLaw, GammaRegressionFit, SuppliedFit
from .statistic import Path

#: More are fixed effects, which a table counts. `params` holds them all.
_MOST_DUMMIES = 4
AT_BOUND = (
    "The estimates lie on the edge of the stationary models: these data do not determine kappa and "
    "theta."
)


def _models_mean(fitted: FamilyFit) -> bool:
    return fitted.is_regression and (
        fitted.family.is_discrete or isinstance(fitted, GammaRegressionFit)
    )


def value_name(fitted: FamilyFit, outcome: str) -> str:
    """Name the quantity whose law is the same in every row."""
    if isinstance(fitted, GammaRegressionFit):
        return f"{outcome} / fitted mean"
    return "residual" if fitted.is_regression else outcome


def hypothesis(fitted: FamilyFit, alternative: str | None = None) -> str:
    """Word the null hypothesis, or the given alternative."""
    family, subject = fitted.family, "{endog}"
    if _models_mean(fitted):
        subject = "{endog}, given " + ("{exog}," if fitted.sample.regressors else "its offset,")
    elif fitted.is_regression:
        subject = "The error in the regression of {endog} on {exog}"
    if alternative in ("greater", "less"):
        side = "above" if alternative == "greater" else "below"
        return f"{subject} has a distribution function somewhere {side} the fitted one."
    law = (
        f"a law of the {family.dist.name} family" if family.free else f"the {family.dist.name} law"
    )
    stated = [k for k in family.names if k in family.fixed and k not in family.customary]
    if family.is_discrete and family.fixed["loc"] == 0 and "loc" in stated:
        stated.remove("loc")
    if stated:
        law += " with " + ", ".join(f"{name} = {family.fixed[name]:g}" for name in stated)
    return f"{subject} {'does not follow' if alternative else 'follows'} {law}."


def parameter_table(fitted: FittedLaw) -> pd.DataFrame:
    """Return the summary's table of parameters."""
    rows = [(k, "fixed" if k in fitted.fixed else "estimated", v) for k, v in fitted.params.items()]
    return pd.DataFrame(rows, columns=["Parameter", "Status", "Value"])


def name_slopes(table: pd.DataFrame, fitted: FamilyFit, names: Sequence[str]) -> pd.DataFrame:
    """Give the slopes their present names, and count the dummies of a variable that has many."""
    family = fitted.family
    slopes = table.index[~table["Parameter"].isin([*family.names, "Intercept"])]
    if len(slopes) != len(names):
        return table
    table.loc[slopes, "Parameter"] = slope_names(family, names)
    variables = table["Parameter"].map(variable_of)
    counts = variables.map(variables.value_counts())
    is_many = counts > _MOST_DUMMIES
    table.loc[is_many, table.columns[2:]] = np.nan
    table.loc[is_many, "Parameter"] = variables.map(
        table["Parameter"].groupby(variables).agg(counted)
    )
    return table[~(is_many & variables.duplicated())]


def process_table(fitted: FamilyFit, path: Path, side: str, name: str) -> pd.DataFrame:
    """Return a process by fitted probability and, where the rows share a law, by value."""
    table = pd.DataFrame({"fitted_cdf": path.points, "process": path.extremes(side)})
    if (values := fitted.quantiles(path.points)) is None:
        return table
    table.insert(0, name, values, allow_duplicates=True)
    return table[np.isfinite(values)].reset_index(drop=True)


def peak(fitted: FamilyFit, path: Path, side: str, name: str) -> dict[str, float]:
    """Return where a process is largest."""
    level = path.points[[path.supremum(side)[1]]]
    if level == 0 and isinstance(fitted, ContinuousFit):
        return {name: float(fitted.unscale(fitted.z)[0])}
    values = fitted.quantiles(level)
    return {"fitted_cdf": float(level[0])} if values is None else {name: float(values[0])}


def recording_header(fitted: FamilyFit) -> dict[str, str | int]:
    """Return the lines of a summary's header that say how the outcome was recorded."""
    lines: dict[str, str | int] = {}
    if fitted.recording.unit and not fitted.family.is_discrete:
        lines["Rounding"] = f"{fitted.recording.unit:.6g} ({fitted.recording.direction})"
    if fitted.sample.censored is not None:
        lines["Censored"] = int(fitted.sample.censored.sum())
    return lines


def family_notes(fitted: FamilyFit) -> Iterator[str]:
    """Say what was assumed without being asked for, and how to read the estimates."""
    family = fitted.family
    if family.customary and not (family.is_discrete or _models_mean(fitted)):
        held = " and ".join(f"{name} at {value:g}" for name, value in family.customary.items())
        release = dict.fromkeys(family.customary)
        yield f"This family holds {held} by default; fixed={release} lifts that."
    if isinstance(fitted, SuppliedFit):
        yield (
            "The estimates were supplied. The test assumes that their error shrinks with the root "
            "of this sample's size, and cannot detect one that does not."
        )
    if fitted.is_at_end:
        limit = "Poisson" if family.is_discrete else "normal"
        name = next((name for name in family.free if name not in fitted.law.free), family.free[0])
        where = f", where the law is {limit}" * bool(family.is_discrete or family.facts.normal_end)
        yield f"{name} is estimated at the end of its range{where}."
    if family.facts.opposite_sign:
        ours, theirs = family.facts.opposite_sign
        yield (
            f"SciPy's {ours} has the opposite sign to the {theirs} of most textbooks and of R: "
            f"{theirs} = {-fitted.params[ours] + 0.0:.3g}."
        )
    if _models_mean(fitted):
        yield "The test is of the law around the fitted mean, and says little of the mean's form."
    if fitted.sample.censored is not None:
        relation = "at least" if fitted.recording.is_inclusive else "more than"
        yield (
            f"A censored row is read as {relation} its value, and its censoring point as "
            "independent of its outcome."
        )
