"""Data as people bring them, on every class and argument that they can reach."""

import inspect
import re
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from tests.helpers import contract_cases

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
CASES = contract_cases()
PANELS = (it.ShortPanelMonotonicity, it.LongPanelMonotonicity)
HEALTH = ["poor", "fair", "good", "very good", "excellent"]
ORDINAL_BY_DEFAULT = {
    *("StochasticMonotonicity", "StochasticDominance", "NonDominance"),
    *("ConditionalDominance", "InstrumentValidity"),
}


def cases(rule=lambda case: True):
    return pytest.mark.parametrize("case", list(filter(rule, CASES)), ids=str)


def takes(case, argument):
    return argument in inspect.signature(case.cls).parameters


def fit(case, data, **changes):
    return case.build(data, **changes).fit(**{"n_resamples": 19, "rng": 0} | case.fit)


def numbers(results):
    return pytest.approx([results.statistic, results.pvalue, results.nobs, results.n_dropped])


def columns_used(case, roles):
    """Return the data's columns that the formula's right side, or these arguments, name."""
    given = {"exog": case.formula.split("~")[1], **case.keywords}
    texts = [given[role] for role in roles if isinstance(given.get(role), str)]
    words = {word for text in texts for word in re.findall(r"\w+", text)}
    return [name for name in case.data() if name in words]


def roles(case, *kinds):
    inputs = {**it.HypothesisTest.inputs, **case.cls.inputs}
    return [role for role, kind in inputs.items() if kind in kinds]


def data_warnings(case, data, **changes):
    """Return the warnings about the data, which come whether or not the data are then refused."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        try:
            kept = case.build(data, **changes).data_warnings
        except it.DataError:
            kept = None
    messages = tuple(str(each.message) for each in raised if each.category is it.DataWarning)
    assert kept in (None, messages)
    return " ".join(messages)


@cases()
def test_a_missing_code_is_named_in_every_numeric_input(case):
    numeric = roles(case, "number", "numbers", "regressors", "weights")
    for name in [case.outcome, *columns_used(case, numeric)]:
        data = case.data()
        if data[name].dtype.kind in "iuf":
            data.loc[data.index[::12], name] = 99999
            assert f"{name!r} is 99999 in {len(data[::12])} rows" in data_warnings(case, data)


@cases()
def test_a_blank_is_named_in_every_input_of_labels(case):
    for name in columns_used(case, roles(case, "labels")):
        data = case.data().astype({name: object})
        data.loc[data[name] == data[name].iloc[-1], name] = "."
        assert f"{name!r} is '.' in" in data_warnings(case, data)


@cases()
def test_amounts_as_text_are_refused_in_every_numeric_input(case):
    for name in [case.outcome, *columns_used(case, roles(case, "number", "numbers", "regressors"))]:
        data = case.data()
        if data[name].dtype.kind == "f":
            with pytest.raises(it.DataError, match='decimal=","'):
                case.build(
                    data.assign(**{name: data[name].map("{:.2f}".format).str.replace(".", ",")})
                )
            with pytest.raises(it.DataError, match=r"such as '[^']* €'"):
                case.build(data.assign(**{name: data[name].map("{:.2f} €".format)}))


@cases(lambda case: not case.ordered_rows and case.cls not in PANELS)
def test_frequencies_give_the_result_of_the_expanded_rows(case):
    table = case.data()
    table["count"] = np.arange(len(table)) % 7 // 3 + (np.arange(len(table)) % 7 > 0)
    table[case.outcome] = table[case.outcome].mask(table.index == table.index[6])
    counted = fit(case, table, frequencies="count")
    expanded = fit(case, table.loc[table.index.repeat(table["count"])])
    assert [counted.statistic, counted.pvalue, counted.nobs, counted.n_dropped] == numbers(expanded)
    assert counted.n_dropped == 3


@cases(lambda case: takes(case, "weights") and not case.label and not case.keywords.get("clusters"))
def test_whole_weights_on_distinct_rows_point_to_frequencies(case):
    table = case.data()
    table["count"] = 1 + np.arange(len(table)) % 3
    assert "pass it as frequencies" in fit(case, table, weights="count").summary().extra_txt
    table["count"] /= 2
    assert "frequencies" not in fit(case, table, weights="count").summary().extra_txt


@cases(lambda case: not case.label)
def test_a_design_that_a_class_lacks_is_pointed_elsewhere(case):
    for argument in ["weights", "clusters", "strata", "frequencies"]:
        if not takes(case, argument):
            with pytest.raises(TypeError, match=r"takes no such design.*'StochasticDominance'"):
                case.build(**{argument: case.outcome})


@cases()
def test_ordered_categories_are_used_by_their_order_or_refused_with_advice(case):
    data = case.data()
    scale = pd.qcut(data[case.outcome].rank(method="first"), 5, labels=HEALTH)
    scale = scale.mask(data.index == data.index[-1])
    try:
        results = fit(case, data.assign(**{case.outcome: scale}))
    except it.DataError as error:
        results = str(error)
    if isinstance(results, str):
        assert "column.cat.codes.where(column.notna())" in results
        assert case.label or case.cls.__name__ not in ORDINAL_BY_DEFAULT
        return
    stretched = np.exp(scale.cat.codes.where(scale.notna()))
    if case.cls is not it.NonDominance:  # which covers more of a scale than of numbers
        expected = fit(case, data.assign(**{case.outcome: stretched}))
        assert [results.statistic, results.pvalue] == pytest.approx(
            [expected.statistic, expected.pvalue]
        )
    assert results.n_dropped >= 1
    assert results.location.get(case.outcome, HEALTH[0]) in HEALTH
    figure = results.plot()
    ticks = {
        t.get_text() for ax in figure.axes for t in ax.get_xticklabels() + ax.get_yticklabels()
    }
    assert case.cls in PANELS or ticks & set(HEALTH)


@cases(lambda case: case.ordered_rows)
def test_a_series_that_runs_newest_first_is_reported(case):
    data = case.data()
    data.index = pd.date_range("1950-01-01", periods=len(data), freq="MS")
    assert data_warnings(case, data) == ""
    assert "sort_index()" in data_warnings(case, data[::-1])
    assert "'date' runs newest first" in data_warnings(case, data[::-1].reset_index(names="date"))
    assert ("1 hole" in data_warnings(case, data.drop(data.index[20]))) == case.cls.is_series


def has_plain_clusters(case):
    return takes(case, "clusters") and not case.keywords.keys() & {
        "time_series",
        "replicate_weights",
    }


@cases(lambda case: has_plain_clusters(case) and (not case.label or "clusters" in case.keywords))
def test_two_stages_give_the_result_of_the_first(case):
    data = case.data()
    village = data[case.keywords["clusters"]] if "clusters" in case.keywords else data.index // 2
    data = data.assign(village=village, household=range(len(data)))
    with pytest.warns(it.DataWarning, match="'village' holds the others"):
        staged = fit(case, data, clusters="village + household")
    first = fit(case, data, clusters="village")
    assert (staged.statistic, staged.pvalue) == (first.statistic, first.pvalue)
    assert "Warning: Of the clusters" in staged.summary().extra_txt


@cases(lambda case: has_plain_clusters(case) and (not case.label or "clusters" in case.keywords))
def test_rows_of_weight_zero_stay_in_the_design_without_an_outcome(case):
    data, design = case.data(), {"weights": "share", "clusters": "village", "strata": "region"}
    row = np.arange(len(data))
    data = data.assign(village=row // 2, region=row >= 4, share=(1 + row % 3) * (row > 1))
    holed = data.assign(**{case.outcome: data[case.outcome].mask(row < 2)})
    results, whole = fit(case, holed, **design, missing="raise"), fit(case, data, **design)
    assert [results.statistic, results.pvalue, results.nobs, results.n_dropped] == numbers(whole)
    with pytest.raises(it.DataError, match="subpopulation"):
        case.build(data[2:], **design)


@cases()
@pytest.mark.parametrize("factor", [1e160, 1e-160])
def test_a_vast_or_tiny_regressor_gives_the_same_result_or_one_refusal(case, factor):
    data = case.data()
    for name in columns_used(case, roles(case, "number", "numbers", "regressors"))[:1]:
        if data[name].dtype.kind == "f":
            try:
                found = fit(case, data.assign(**{name: data[name] * factor})).statistic
            except it.DataError as error:
                found = str(error)
            assert "Rescale it" in str(found) or found == pytest.approx(fit(case, data).statistic)


@cases(lambda case: not case.label)
def test_single_precision_gives_the_result_of_double(case):
    data = case.data().round(3)
    single = data.astype(dict.fromkeys(data.select_dtypes(float), np.float32))
    assert fit(case, single).statistic == fit(case, data).statistic


@cases()
def test_dollar_signs_are_drawn_and_the_callers_labels_kept(case):
    data = case.data()
    names = {name: rf"{name}_$ \bad_$" for name in [case.outcome, *columns_used(case, ["exog"])]}
    formula = re.sub(
        r"\w+", lambda m: f"Q({names[m[0]]!r})" if m[0] in names else m[0], case.formula
    )
    keywords = dict(case.keywords)
    for name in data.select_dtypes(exclude=["number", "bool"]):
        if keywords.get("dominant") in list(data[name]):
            keywords["dominant"] += "_$"
        data[name] = data[name].astype(str) + "_$"
    for name, odd in names.items():
        data[odd] = data[name]
    model = case.cls.from_formula(formula, data, **keywords)
    results = model.fit(**{"n_resamples": 19, "rng": 0} | case.fit)
    for kind in set(results.plot_kinds) - {"null"}:
        figure, ax = plt.subplots(dpi=20)
        ax.set_xlabel(r"$\beta$")
        results.plot(kind, ax=ax)
        figure.draw_without_rendering()
        assert ax.get_xlabel() == r"$\beta$"
        assert all(text.get_parse_math() for text in [ax.title, ax.xaxis.label, ax.yaxis.label])
