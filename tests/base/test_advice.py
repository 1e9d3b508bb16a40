"""Files as people save them: each message names the cause, and its advice gives the clean data."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ineqtests as it
from tests.custom import Reader

WAGES = np.array([822.83, 1400.5, 769, 12350.25, np.nan, 945.3] * 3) + np.repeat([0, 1, 2], 6)
WHOLE = np.round(WAGES)


def saved(cells, first_row=""):
    rows = "".join(f"{cell};{k}\n" for k, cell in enumerate(cells))
    return lambda **options: pd.read_csv(io.StringIO(f"y;x\n{first_row}{rows}"), sep=";", **options)


def written(values, pattern, marks=",.", gap=""):
    swap = str.maketrans(",.", marks)
    return [gap if np.isnan(value) else pattern.format(value).translate(swap) for value in values]


def outcome(data):
    return Reader.from_formula("y ~ x", data).endog.ravel()


def refusal(data):
    with pytest.raises(it.DataError) as raised:
        outcome(data)
    return str(raised.value)


def follow_code(message, column):
    code = re.search(r"(?:onvert it first: |use (?=column))([^;]*?)(?:;.*|\.)?$", message)[1]
    return eval(code, {"column": column, "pandas": pd})


def follow_options(message, read):
    options = re.search(
        r"[Rr]ead the file with (.*?)(?:, or convert|\.$|;)", message.split("Otherwise")[-1]
    )
    return eval(f"read({options[1]})", {"read": read})


@pytest.mark.parametrize(
    ("values", "pattern", "marks", "gap", "option"),
    [
        (WAGES, "{:.2f}", ".,", "", 'decimal=","'),
        (WAGES, "{:,.2f}", ".,", "", 'thousands="."'),
        (WAGES, "{:,.2f}", ",.", "", 'thousands=","'),
        (WAGES, "{:,.2f}", " ,", "", 'thousands=" "'),
        (WAGES, "{:,.2f}", "'.", "", 'thousands="\'"'),
        (WHOLE, "{:,.0f}", ",.", "", 'thousands=","'),
        (WHOLE * 1000, "{:,.0f}", ".,", "", 'thousands="."'),
        (WAGES, "{:.2f}", ",.", ".", "na_values=['.']"),
        (WAGES, "{:.2f}", ".,", "k.A.", "na_values=['k.A.']"),
    ],
)
def test_numbers_written_as_text(values, pattern, marks, gap, option):
    read = saved(written(values, pattern, marks, gap))
    message, clean = refusal(read()), values[~np.isnan(values)]
    assert option in message
    assert_allclose(outcome(follow_options(message, read)), clean)
    assert_allclose(outcome(read().assign(y=follow_code(message, read()["y"]))), clean)


@pytest.mark.parametrize(
    ("pattern", "marks"),
    [
        ("{:,.2f} €", ".,"),
        ("${:,.2f}", ",."),
        ("{:.2f}%", ",."),
        ("EUR {:.2f}", ".,"),
        ("{:.2f}kg", ",."),
    ],
)
def test_numbers_with_a_unit(pattern, marks):
    data = saved(written(WAGES, pattern, marks))()
    clean = data.assign(y=follow_code(refusal(data), data["y"]))
    assert_allclose(outcome(clean), WAGES[~np.isnan(WAGES)])
    with pytest.raises(it.DataError, match="must be numeric"):
        Reader.from_formula("x ~ 1", data, controls="y")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["5 kg", "700 g"], "mixes the units 'g', 'kg'"),
        (["12", "(1,200)"], r"'\(1,200\)'. Rewrite"),
        (["12", "\N{MINUS SIGN}3"], "Rewrite"),
        (["1.400 €", "769 €"], "If a point separates thousands"),
        (["1,400", "0,769"], 'with decimal=","'),
    ],
)
def test_no_conversion_is_advised_that_could_corrupt(cells, message):
    assert re.search(message, refusal(saved(cells)()))


def test_labels_with_digits_are_still_categories():
    for labels in [["1st", "2nd", "3rd"], ["18-24", "25-34", "35+"], [f"S{k}" for k in range(20)]]:
        model = Reader(np.arange(len(labels) * 2.0), controls=labels * 2)
        assert model.data["controls"].values.shape[1] == len(labels) - 1


def test_a_row_of_units_is_shown_even_if_it_is_dropped():
    read = saved(written(WAGES, "{}"), first_row="EUR;\n")
    message = refusal(read())
    assert "such as 'EUR'" in message
    assert_allclose(outcome(follow_options(message, read)), WAGES[~np.isnan(WAGES)])
    with pytest.raises(it.DataError, match="such as 'EUR'"):
        Reader.from_formula("np.log(y) ~ x", read())


@pytest.mark.parametrize("values", [WHOLE, np.array([770, 1400, 850, 2150, 990.0])])
def test_thousands_that_pandas_read_as_decimals(values):
    read = saved(written(values, "{:,.0f}", ".,"))
    with pytest.warns(it.DataWarning, match='thousands="."') as raised:
        outcome(read())
    clean = follow_options(str(raised[0].message), read)
    assert_array_equal(outcome(clean), values[~np.isnan(values)])


def test_a_stata_measurement_with_a_labelled_code(tmp_path):
    path, wages = tmp_path / "wages.dta", np.append(np.arange(100, 1500, 100), 99999)
    frame = pd.DataFrame({"y": wages, "x": range(15)})
    frame.to_stata(path, value_labels={"y": {99999: "refused"}})
    labelled = pd.read_stata(path)
    assert "convert_categoricals=False" in refusal(labelled)
    for call in [
        lambda: Reader.from_formula("x ~ 1", labelled, controls="y"),
        lambda: it.StochasticMonotonicity.from_formula("y ~ x", labelled),
    ]:
        with pytest.raises(it.DataError, match="convert_categoricals=False"):
            call()
    data = pd.read_stata(path, convert_categoricals=False)
    with pytest.warns(it.DataWarning, match="99999 in 1 row,") as raised:
        outcome(data)
    assert_array_equal(
        outcome(data.assign(y=follow_code(str(raised[0].message), data["y"]))), wages[:-1]
    )


def test_statas_missing_values_as_objects(tmp_path):
    pd.DataFrame({"y": [1, 2, np.nan], "x": [1, 2, 3]}).to_stata(path := tmp_path / "gaps.dta")
    data = pd.read_stata(path, convert_missing=True)
    assert "without convert_missing=True" in refusal(data)
    with pytest.raises(it.DataError, match="without convert_missing=True"):
        Reader(data["x"], by=data["y"])
    assert_array_equal(outcome(pd.read_stata(path)), [1, 2])


DAYS = pd.Series(pd.to_datetime(["2020-01-03", None, "2020-01-01"]))


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pd.Categorical(["high", None, "low"], ["low", "mid", "high"], ordered=True), [2, 0]),
        (pd.Categorical([20, None, 5]), [20, 5]),
        (pd.Categorical(["20", None, "5"]), [20, 5]),
        (["20", None, "5"], [20, 5]),
        (DAYS, [2, 0]),
        (DAYS.dt.date, [2, 0]),
        (DAYS.dt.to_period("D"), [2, 0]),
        (DAYS - DAYS.min(), [2, 0]),
    ],
)
def test_other_types_keep_their_gaps_when_converted(column, expected):
    data = pd.DataFrame({"y": column, "x": [1, 2, 3]})
    assert_array_equal(outcome(data.assign(y=follow_code(refusal(data), data["y"]))), expected)


def test_words_are_told_how_to_become_ordered():
    data = pd.DataFrame({"y": ["low", "high"], "x": [1, 2]})
    assert "pandas.Categorical(column, categories=[...], ordered=True)" in refusal(data)
    data["y"] = data["y"].astype("category")
    assert "reorder_categories([...], ordered=True)" in refusal(data)
    data["y"] = data["y"].cat.reorder_categories(["low", "high"], ordered=True)
    assert_array_equal(outcome(data.assign(y=follow_code(refusal(data), data["y"]))), [0, 1])


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_blank_labels(dtype):
    labels = pd.Series(["a", "", "b", ".", ".a", "a"], dtype=dtype)
    with pytest.warns(it.DataWarning, match=r"is '' or '\.' or '\.a' in 3 rows") as raised:
        Reader(range(6), by=labels)
    model = Reader(range(6), by=follow_code(str(raised[0].message), labels), missing="drop")
    assert (model.data["by"].levels.tolist(), model.n_dropped) == (["a", "b"], 3)


@pytest.mark.parametrize(
    ("text", "named", "options"),
    [
        ("y;x\n1;2\n3;4\n", 'sep=";"', {"sep": ";"}),
        ("y\tx\n1\t2\n3\t4\n", r'sep="\t"', {"sep": "\t"}),
        ("Wages,\ny,x\n1,2\n3,4\n", "skiprows", {"skiprows": 1}),
        ("Wages\ny,x\n1,2\n3,4\n", "skiprows", {"skiprows": 1}),
        ("y, x\n1, 2\n3, 4\n", "Did you mean ' x'", {"skipinitialspace": True}),
    ],
)
def test_a_header_that_was_not_read(text, named, options):
    assert named in refusal(pd.read_csv(io.StringIO(text)))
    assert_array_equal(outcome(pd.read_csv(io.StringIO(text), **options)), [1, 3])


def test_rows_that_end_in_a_separator():
    text = "y,x,z\n1.5,2,7,\n3.5,4,8,\n"
    with pytest.warns(it.DataWarning, match="index_col=False"):
        outcome(pd.read_csv(io.StringIO(text)))
    assert_array_equal(outcome(pd.read_csv(io.StringIO(text), index_col=False)), [1.5, 3.5])


def test_lazy_tables():
    import dask.dataframe
    import polars

    frame = pd.DataFrame({"y": [1.0, 3], "x": [2.0, 4]})
    for lazy in [dask.dataframe.from_pandas(frame), polars.from_pandas(frame).lazy()]:
        method = re.search(r"call \.(\w+)\(\)", refusal(lazy))[1]
        assert_array_equal(outcome(getattr(lazy, method)()), [1, 3])
    with pytest.raises(it.DataError, match="compute"):
        Reader(dask.dataframe.from_pandas(frame)["y"])


def test_advice_on_formulas_and_alignment():
    data = pd.DataFrame(
        {"y": [4.0, np.nan, 9], "x": [1.0, 2, 4], "a b": [1, 2, 3]}, index=[2, 0, 1]
    )
    for wrong, advice, term, expected in [
        ("y - x", "I(y - x)", "I(y - x)", [3, 5]),
        ("sqrt(y)", "np.sqrt", "np.sqrt(y)", [2, 3]),
        ("`a b`", 'Q("odd name")', 'Q("a b")', [1, 2, 3]),
        ("x^2", "I(x ** 2)", "I(x ** 2)", [1, 4, 16]),
    ]:
        with pytest.raises(ValueError, match=re.escape(advice)):
            Reader.from_formula(f"{wrong} ~ x", data)
        assert_array_equal(Reader.from_formula(f"{term} ~ x", data).endog.ravel(), expected)
    with pytest.raises(it.DataError, match=r"\.to_numpy\(\)"):
        Reader(data["x"], data["x"].sort_index())
    assert Reader(data["x"], data["x"].sort_index().to_numpy()).nobs == 3
