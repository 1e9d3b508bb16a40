"""What the summaries say of a fitted law."""

from collections.abc import Iterator

import pandas as pd

from .fitted import ContinuousFit, FittedLaw

AT_BOUND = (
    "The estimates lie on the edge of the stationary models: these data do not determine kappa and "
    "theta."
)


def hypothesis(fitted: ContinuousFit, alternative: str | None = None) -> str:
    """Word the null hypothesis, or the given alternative."""
    family, subject = fitted.family, "{endog}"
    if fitted.regressors:
        subject = "The error in the regression of {endog} on {exog}"
    if alternative in ("greater", "less"):
        side = "above" if alternative == "greater" else "below"
        return f"{subject} has a distribution function somewhere {side} the fitted one."
    law = (
        f"a law of the {family.dist.name} family" if family.free else f"the {family.dist.name} law"
    )
    stated = [k for k in family.names if k in family.fixed and k not in family.customary]
    if stated:
        law += " with " + ", ".join(f"{name} = {family.fixed[name]:g}" for name in stated)
    return f"{subject} {'does not follow' if alternative else 'follows'} {law}."


def parameter_table(fitted: FittedLaw) -> pd.DataFrame:
    """Return the summary's table of parameters."""
    rows = [(k, "fixed" if k in fitted.fixed else "estimated", v) for k, v in fitted.params.items()]
    return pd.DataFrame(rows, columns=["Parameter", "Status", "Value"])


def family_notes(fitted: ContinuousFit) -> Iterator[str]:
    """Say what was held without being asked for, and whether the fit ended at the normal law."""
    family = fitted.family
    if family.customary:
        held = " and ".join(f"{name} at {value:g}" for name, value in family.customary.items())
        release = dict.fromkeys(family.customary)
        yield f"This family holds {held} by default; fixed={release} lifts that."
    if fitted.law.free != family.free:
        yield f"{family.free[0]} is estimated at the end of its range, where the law is normal."
