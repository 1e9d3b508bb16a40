"""The rules that every test class keeps."""

import csv
import io
import pickle
import re
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ineqtests as it
from tests.helpers import contract_cases

CASES = contract_cases()

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")


@pytest.fixture(params=CASES, ids=str)
def case(request):
    return request.param


def fit(case, data=None, **changes):
    return case.build(data, **changes).fit(**{"n_resamples": 39, "rng": 0} | case.fit)


def test_every_public_class_has_a_case():
    public = [value for value in vars(it).values() if isinstance(value, type)]
    tests = {cls for cls in public if issubclass(cls, it.HypothesisTest)} - {it.HypothesisTest}
    assert tests == {case.cls for case in CASES}


def test_check_test_passes(case):
    it.testing.check_test(case.build(), n_resamples=39, **case.fit)


def test_the_callers_data_are_neither_changed_nor_aliased(case):
    data = case.data()
    model = case.build(data)
    model.fit(**{"n_resamples": 19, "rng": 0} | case.fit).summary()
    pd.testing.assert_frame_equal(data, case.data())
    assert not np.shares_memory(model.endog, data[case.outcome].to_numpy())


@pytest.mark.parametrize(
    "convert",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype(object),
        lambda frame: {name: column.to_numpy() for name, column in frame.items()},
        pl.from_pandas,
    ],
    ids=["nullable", "pyarrow", "object", "dict", "polars"],
)
def test_every_container_gives_the_same_result(case, convert):
    data = case.data()
    data[case.outcome] = data[case.outcome].mask(np.arange(len(data)) == len(data) - 1)
    expected, actual = fit(case, data), fit(case, convert(data))
    assert expected.n_dropped >= 1
    pd.testing.assert_frame_equal(actual.to_frame(), expected.to_frame())


def test_a_missing_outcome_is_the_same_as_a_deleted_row(case):
    data = case.data()
    holed = data.assign(**{case.outcome: data[case.outcome].mask(data.index == data.index[-1])})
    results, deleted = fit(case, holed), fit(case, data.iloc[:-1])
    assert (results.statistic, results.pvalue) == (deleted.statistic, deleted.pvalue)
    assert results.n_dropped == deleted.n_dropped + 1
    with pytest.raises(it.DataError, match='missing="drop"'):
        case.build(holed, missing="raise")


def test_the_order_of_the_rows_does_not_matter(case):
    if case.ordered_rows:
        pytest.skip("the rows are a time series")
    shuffled = case.data().sample(frac=1, random_state=0)
    assert fit(case, shuffled).statistic == pytest.approx(fit(case).statistic, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y.index == y.index[0], np.inf), "1 infinite value"),
        (lambda y: y.astype(str).mask(y.index == y.index[0], "1,200"), "text, such as '1,200'"),
        (lambda y: pd.date_range("2020-01-01", periods=len(y)), "dates"),
    ],
    ids=["infinite", "text", "dates"],
)
def test_an_outcome_that_is_not_finite_numbers_is_refused(case, spoil, message):
    data = case.data()
    data[case.outcome] = spoil(data[case.outcome].astype(float))
    with pytest.raises(it.DataError, match=message):
        case.build(data)


@pytest.mark.parametrize("rows", [0, 1])
def test_too_few_rows_are_refused(case, rows):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        with pytest.raises(it.DataError):
            fit(case, case.data().iloc[:rows])


def test_misspelt_names_are_answered_with_the_valid_ones(case):
    with pytest.raises(TypeError, match=r"no argument 'bandwith'.*'missing'"):
        case.build(bandwith=0.3)
    model = case.build()
    with pytest.raises(ValueError, match="Did you mean 'bootstrap'"):
        model.fit("boostrap")
    with pytest.raises(TypeError, match="Did you mean 'n_resamples'"):
        model.fit(n_resample=9)


def test_results_are_complete_and_pickle_plainly(case):
    results = fit(case)
    assert results.method in results.model.methods
    assert results.inference.index[0] == results.method
    assert list(results.inference.columns) == ["pvalue", "10%", "5%", "1%"]
    assert case.outcome in results.null_hypothesis
    assert "{" not in results.null_hypothesis + results.alternative_hypothesis
    assert isinstance(results.process, pd.DataFrame)
    assert isinstance(results.location, dict)
    assert results.settings["seed"] == 0
    assert results.bibtex().startswith("@")
    assert str(pickle.loads(pickle.dumps(results)).summary()) == str(results.summary())


def test_text_and_csv_hold_the_same_cells(case):
    summary = fit(case).summary()
    words = set(summary.as_text().replace(",", "").split())
    for row in csv.reader(io.StringIO(summary.as_csv())):
        for cell in row:
            assert set(re.sub("^'(?=[-=+@])", "", cell).replace(",", "").split()) <= words


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
@pytest.mark.parametrize("case", contract_cases(), ids=str)
def test_labels_replace_every_name_and_change_no_number(case):
    results = case.build().fit(**{"n_resamples": 19, "rng": 0, **case.fit})
    roles = [role for role in ("endog", "exog") if role in results.model.data]
    names = [name for role in roles for name in results.model.data[role].names]
    labels = {name: f"Term{chr(65 + k)}" for k, name in enumerate(names)}
    before = str(results.summary())
    summary = results.summary(labels=labels)
    notes = [
        note for note in summary.extra_txt.splitlines() if not note.startswith(("Warn", "Had"))
    ]
    text = " ".join([*map(str, summary.tables), *notes])
    assert all(word in text for word in labels.values())
    assert not [
        name
        for name in names
        if name != "a" and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text)
    ]
    assert results.relabel(labels).inference.equals(results.inference)
    assert str(results.summary()) == before
