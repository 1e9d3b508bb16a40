"""The arguments of the test that a model fitted by statsmodels implies."""

from typing import Any

import numpy as np
import pandas as pd

from ..base.checks import check_keywords
from .conditional import Linkage
from .options import GeneralizedLinear

_MODELS = (
    "OLS, Poisson, NegativeBinomial (nb2 or geometric), NegativeBinomialP (p=2), or GLM with the "
    "Poisson, NegativeBinomial or Gamma family, or the Gaussian with its identity link"
)
_ROW_KEYWORDS = ("weights", "clusters", "strata", "censored")
_OTHER_KEYWORDS = ("statistic", "alternative", "lone_clusters", "time_series", "block_length")
_LINEAR_KEYWORDS = ("dist", "fixed", "rounding")


def read_results(fitted: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments of the test, among them the caller's own `keywords`."""
    dist, fixed, link = _law_of(fitted)
    valid = (*_ROW_KEYWORDS, *_OTHER_KEYWORDS, *(() if link else _LINEAR_KEYWORDS))
    check_keywords(f"from_results, for this {type(fitted.model).__name__},", keywords, valid)
    _check_assumptions(fitted, keywords)
    rows = {k: _rows_of(fitted.model, k, v) for k, v in keywords.items() if k in _ROW_KEYWORDS}
    arguments = _arguments(fitted, dist, fixed, link)
    return (
        arguments | keywords | rows | {"fixed": arguments["fixed"] | (keywords.get("fixed") or {})}
    )


def _law_of(fitted: Any) -> tuple[str, dict[str, float], Any]:
    """Return the family, what it holds, and the link, which a linear regression lacks."""
    from statsmodels.discrete import discrete_model as discrete
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM
    from statsmodels.regression.linear_model import OLS

    model: Any = getattr(fitted, "model", None)
    # Subclasses, such as GEE and the zero-inflated models, imply other laws.
    kind, name = type(model), type(fitted if model is None else model).__name__
    if kind is OLS:
        return "norm", {}, None
    if kind is discrete.Poisson:
        return "poisson", {}, families.links.Log()
    if kind in (discrete.NegativeBinomial, discrete.NegativeBinomialP):
        form = model.loglike_method if kind is discrete.NegativeBinomial else model.parameterization
        if form in ("nb2", 2, "geometric"):
            return "nbinom", {"n": 1.0} if form == "geometric" else {}, families.links.Log()
        name += f" with the variance {form!r}"
    if kind is GLM:
        family, link = model.family, model.family.link
        if type(family) is families.NegativeBinomial:
            return "nbinom", {"n": 1 / family.alpha}, link
        if type(family) in (families.Poisson, families.Gamma):
            return type(family).__name__.lower(), {}, link
        if type(family) is families.Gaussian and getattr(link, "power", None) == 1:
            return "norm", {}, None
        name += f" with the {type(family).__name__} family and the {type(link).__name__} link"
    raise TypeError(f"from_results takes the results of statsmodels' {_MODELS}; got {name}.")


def _check_assumptions(fitted: Any, keywords: dict[str, Any]) -> None:
    for name in ("freq_weights", "var_weights"):
        if np.any(getattr(fitted.model, name, 1) != 1):
            raise ValueError(
                f"The model has {name}, which the test cannot follow. Fit it without them: on "
                "repeated rows if they are counts, or with weights passed to from_results if they "
                "are sampling weights."
            )
    covariance = getattr(fitted, "cov_type", "nonrobust").lower()
    is_described = keywords.get("clusters") is not None or keywords.get("time_series")
    if covariance.startswith(("cluster", "hac", "nw")) and not is_described:
        raise ValueError(
            f"The model has cov_type={covariance!r}, so its rows are not independent. Say how they "
            "depend on each other, with clusters=... or time_series=True."
        )


def _arguments(fitted: Any, dist: str, fixed: dict[str, float], link: Any) -> dict[str, Any]:
    model = fitted.model
    index = model.data.row_labels
    endog = pd.Series(model.endog, index, name=model.endog_names)
    exog = pd.DataFrame(model.exog, index, model.exog_names[: model.exog.shape[1]])
    is_constant = (exog.max() == exog.min()).to_numpy()
    has_intercept, exog = bool(exog.loc[:, is_constant].any(axis=None)), exog.loc[:, ~is_constant]
    # statsmodels has already taken the logarithm of the exposure.
    parts = [getattr(model, name, None) for name in ("offset", "exposure")]
    offsets = [np.asarray(part, dtype=float) for part in parts if part is not None]
    offset = np.sum(offsets, axis=0) if offsets else None
    family: Any = dist
    if link is None:
        if offset is not None:
            endog = (endog - offset).rename(f"{endog.name} - offset")
        if not has_intercept and model.k_constant:  # A full set of dummies holds the constant.
            shares = np.linalg.lstsq(exog, np.ones(len(exog)))[0] * exog.std().to_numpy()
            exog = exog.drop(columns=exog.columns[np.argmax(np.abs(shares) > 1e-8)])
        elif not has_intercept:
            fixed = {"loc": 0.0}
    elif exog.shape[1] or offset is not None:
        guess = model.exog @ np.asarray(fitted.params)[: model.exog.shape[1]]
        family = GeneralizedLinear(dist, Linkage(link, has_intercept, offset, guess))
    return {"endog": endog, "exog": exog if exog.shape[1] else None, "dist": family, "fixed": fixed}


def _rows_of(model: Any, argument: str, value: Any) -> Any:
    """Return a column of the formula's table, or a Series, on the rows that the model kept."""
    if isinstance(value, str):
        frame = getattr(model.data, "frame", None)
        if frame is None or value not in frame:
            raise ValueError(
                f"{argument}={value!r} is not a column of the table from which the model's formula "
                "was read. Pass the values themselves."
            )
        value = pd.Series(frame[value], name=value)
    labels = model.data.row_labels
    if isinstance(value, pd.Series) and labels is not None and value.index.is_unique:
        return value.loc[labels] if labels.isin(value.index).all() else value
    return value
