"""One table across tests, samples or specifications."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..numerics.pvalues import adjust_pvalues
from .cells import STAR_LEVELS, PValue
from .layout import Report, Table, heading

if TYPE_CHECKING:
    from ..base.results import HypothesisTestResults
    from .summary import Comparison

#: Each adjustment, with its name in statsmodels and in a note.
_ADJUSTMENTS = {
    "holm": ("holm", "Holm's method, which controls the familywise error rate"),
    "fdr_bh": ("fdr_bh", "the Benjamini-Hochberg method, which controls the false discovery rate"),
    "fdr_by": ("fdr_by", "the Benjamini-Yekutieli method, which controls the false discovery rate"),
}
_OBSERVED = ("endog", "censored")
_ADJUSTMENTS["fdr"] = _ADJUSTMENTS["fdr_bh"]


def compare(
    results: "Sequence[HypothesisTestResults] | Mapping[Any, HypothesisTestResults]",
    *,
    stars: bool = False,
    adjust: str | None = None,
    labels: Mapping[Any, str] | None = None,
    both_directions: bool = False,
) -> "Comparison":
    """Set several results side by side.

    Parameters
    ----------
    results : list or dict of HypothesisTestResults
        The rows of the table. A dict's keys label them; a list's rows are numbered.
    stars : bool
        Whether to mark p-values at or below 0.10, 0.05 and 0.01: the adjusted ones, if any.
    adjust : {"holm", "fdr", "fdr_bh", "fdr_by"}, optional
        Add p-values adjusted for the number of tests. ``"holm"`` and ``"fdr_by"`` hold under any
        dependence. ``"fdr"`` is ``"fdr_bh"``, which needs independent or positively related tests.
    labels : dict, optional
        The words to print for terms and groups, as in `HypothesisTestResults.relabel`.
    both_directions : bool
        Whether a dominance test gets a row for each ordered pair of its groups.

    Returns
    -------
    Comparison
        A table with ``as_text``, ``as_html``, ``as_latex``, ``as_csv`` and ``to_frame``. Fits
        of one sample by maximum likelihood get a column for the AIC.

    Examples
    --------
    >>> engel = it.datasets.load_engel()
    >>> results = {
    ...     direction: it.StochasticMonotonicity.from_formula(
    ...         "I(foodexp / income) ~ income", engel, direction=direction
    ...     ).fit(rng=0)
    ...     for direction in ["increasing", "decreasing"]
    ... }
    >>> it.compare(results, adjust="holm").to_frame()["statistic"].round(2).to_dict()
    {'increasing': 1.86, 'decreasing': 0.14}
    """
    from .summary import Comparison

    labelled = {key: each.relabel(labels) for key, each in _label(results).items()}
    if adjust is not None and adjust not in _ADJUSTMENTS:
        choices = ", ".join(map(repr, _ADJUSTMENTS))
        raise ValueError(f"adjust must be one of {choices}, or None; got {adjust!r}.")
    entries = [
        (label, each, *test)
        for label, each in labelled.items()
        for test in _tests_of(each, both_directions)
    ]
    keys, fits, claims, statistics, pvalues = map(list, zip(*entries, strict=True))
    frame = pd.concat([each.to_frame() for each in fits])
    frame.index = pd.Index(keys, name="label", tupleize_cols=False)
    heads = ["", "Null hypothesis" if any(claims) else "Method", "Obs.", "Statistic", "p-value"]
    rows: list[list[Any]] = [
        [
            str(label),
            claim if any(claims) else each.method,
            each.nobs,
            statistic,
            PValue(pvalue, getattr(each.law, "resolution", 0.0), starred=stars and not adjust),
        ]
        for label, each, claim, statistic, pvalue in entries
    ]
    if (is_pair := np.array(claims) != "").any():
        frame = frame.assign(statistic=statistics, pvalue=pvalues)
        frame.loc[is_pair, "null_hypothesis"] = list(filter(None, claims))
        frame.loc[is_pair, ["10%", "5%", "1%"]] = np.nan
    notes = [f"H0 for {label}: {each.null_hypothesis}" for label, each in labelled.items()]
    if any(claims):
        notes.append("Each row tests one direction of that hypothesis.")
    notes += [
        f"Warning for {label}: {doubt}"
        for label, each in labelled.items()
        for doubt in [*each.data_warnings, *each.cautions]
    ]
    if aics := _comparable_aics(fits):
        frame["aic"] = aics
        heads.insert(3, "AIC")
        for row, aic in zip(rows, aics, strict=True):
            row.insert(3, aic)
    if adjust:
        method, description = _ADJUSTMENTS[adjust]
        adjusted = adjust_pvalues(frame["pvalue"].tolist(), method)
        frame.insert(frame.columns.get_loc("pvalue") + 1, "adjusted_pvalue", adjusted)
        heads.append("Adjusted")
        for row, value in zip(rows, adjusted, strict=True):
            is_bound = row[-1].value <= row[-1].resolution
            row.append(PValue(value, value if is_bound else 0.0, starred=stars))
        notes.append(f"Adjusted p-values are by {description}.")
    if stars:
        marks = (f"{'*' * n} p <= {level:.2f}" for n, level in enumerate(STAR_LEVELS, start=1))
        notes.append(f"Stars: {', '.join(marks)}.")
    titles = {heading(each.model) for each in labelled.values()}
    title = titles.pop() if len(titles) == 1 else "Comparison of Tests"
    table = Table(rows, "ll" + "r" * (len(heads) - 2), heads)
    return Comparison(Report(title, [table], notes), frame)


def _tests_of(results: "HypothesisTestResults", by_pair: bool) -> list[tuple[str, float, float]]:
    """Return the claim, the statistic and the p-value of each ordered pair, or of the whole."""
    for table in results.model.summary_tables(results) if by_pair else ():
        if "Null hypothesis" in table:
            rows = table[["Null hypothesis", "Statistic", "p-value"]]
            return list(rows.itertuples(index=False, name=None))
    return [("", results.statistic, results.pvalue)]


def _comparable_aics(results: list["HypothesisTestResults"]) -> list[float]:
    """Return the AICs of fits to one sample, unless a density would stand beside a probability."""
    aics = [getattr(each, "aic", None) for each in results]
    if None in aics:
        return []
    measures = {(bool(s.get("discrete")), s.get("rounding")) for s in (r.settings for r in results)}
    samples = [
        [variable.values for role, variable in each.model.data.items() if role in _OBSERVED]
        for each in results
    ]
    is_one_sample = all(np.array_equal(sample, samples[0]) for sample in samples)
    return [float(aic or 0) for aic in aics] if is_one_sample and len(measures) == 1 else []


def _label(results: object) -> dict[Any, "HypothesisTestResults"]:
    if isinstance(results, Sequence):
        results = {f"({number})": each for number, each in enumerate(results, start=1)}
    if not isinstance(results, Mapping) or not results:
        raise ValueError(
            f"compare takes a list or dict of one or more results; got {results!r:.80}."
        )
    for label, each in results.items():
        if not hasattr(each, "critical_value"):
            raise TypeError(f"compare takes what fit() returns, but {label} is {each!r:.80}.")
    return dict(results)
