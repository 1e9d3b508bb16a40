import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ineqtests as it
from tests.custom import PositiveSlope, Reader

NAN = np.nan


@pytest.fixture
def data():
    return pd.DataFrame(
        {
            "y": [1.0, 2, 4, 8, 16, 32],
            "x": [3.0, 1, 4, 1, 5, 9],
            "w": [1.0, 2, 3, 4, 5, 6],
            "g": list("abcabc"),
        },
        index=[7, 7, 8, 9, 9, 3],
    )


@pytest.mark.parametrize(
    "values",
    [
        [1, 2, None, 4],
        (1, 2, NAN, 4),
        np.array([1, 2, None, decimal.Decimal(4)], dtype=object),
        np.array([[1], [2], [NAN], [4]]),
        np.ma.masked_equal([1, 2, -99, 4], -99),
        pd.Series([1, 2, pd.NA, 4], dtype=object),
        pd.array([1, 2, None, 4], dtype="UInt8"),
        pd.Series([1, 2, None, 4], dtype="float32[pyarrow]"),
        pd.Series(pd.arrays.ArrowExtensionArray(pa.array([1, 2, NAN, 4]))),
        pl.Series([1, 2, None, 4]),
        pl.DataFrame({"y": [1, 2, None, 4]}),
        pa.array([1, 2, None, 4]),
        pa.table({"y": [1, 2, None, 4]}),
    ],
)
def test_every_container_of_numbers_is_read(values):
    model = PositiveSlope(values, range(4), missing="drop")
    assert_array_equal(model.endog, [1, 2, 4])
    assert_array_equal(model.exog, [[0], [1], [3]])
    assert (model.nobs, model.n_dropped) == (3, 1)
    with pytest.raises(it.DataError, match=r"'y' is missing in 1 of 4 rows.*missing=\"drop\""):
        PositiveSlope(values, range(4))


def test_arrays_are_copied_and_read_only():
    y = np.arange(4.0)
    model = PositiveSlope(y, y)
    y[0] = 9
    assert model.endog[0] == model.exog[0, 0] == 0
    assert y.flags.writeable
    assert not model.endog.flags.writeable


@pytest.mark.parametrize(
    ("endog", "exog", "message"),
    [
        ([1, 2, 3], [1, 2], "'x' has 2 rows but 'y' has 3"),
        ([], [], "data are empty"),
        ([NAN, NAN], [1, 2], "'y' is missing in every row"),
        (3.0, 2.0, "one column of values"),
        (np.ones((2, 2, 2)), [1, 2], "one column of values"),
        (np.ones((2, 2)), [1, 2], "one column as the outcome; got 'y1', 'y2'"),
        ("y", "x", "use from_formula"),
        ([1j, 2], [1, 2], "complex"),
        (["1,200", "950", "n/a"], [1, 2, 3], r"text, such as '1,200'.*to_numeric"),
        (pd.Categorical([1, 2]), [1, 2], "categories.*astype"),
        (
            pd.Series([1, 2]),
            pd.Series([1, 2], index=[1, 0]),
            "indexes of 'endog' and 'exog' differ",
        ),
    ],
)
def test_bad_arrays_are_refused(endog, exog, message):
    with pytest.raises(it.DataError, match=message):
        PositiveSlope(endog, exog, missing="drop")


@pytest.mark.parametrize(
    ("formula", "error", "message"),
    [
        ("y - w ~ x", ValueError, r"I\(y - w\)"),
        ("y + 1 ~ x", ValueError, r"I\(y \+ 1\)"),
        ("y - 1 ~ x", ValueError, r"I\(y - 1\)"),
        ("-y ~ x", ValueError, r"I\(-y\)"),
        ("y / w ~ x", ValueError, r"I\(y / w\)"),
        ("y * w ~ x", ValueError, r"I\(y \* w\)"),
        ("y ~ x**2", ValueError, r"I\(x\*\*2\)"),
        ("y ~ x + x", ValueError, r"I\(x \+ x\)"),
        ("y ~ 2 * x", ValueError, r"I\(2 \* x\)"),
        ("y ~ x^2", ValueError, "not a power"),
        ("y ~ x | w", ValueError, "no meaning"),
        ("y ~ log(x)", it.DataError, "Did you mean np.log"),
        ("y", ValueError, "outcome on the left"),
        ("~ x", ValueError, "outcome on the left"),
        ("y ~ (x", ValueError, "Cannot read"),
        ("y ~ `x`", ValueError, "backticks"),
        ("y ~ odd name", ValueError, r'Q\("odd name"\)'),
        ("y ~ xx", it.DataError, "'xx' is not a column.*Did you mean 'x'"),
        ("y ~ Q('x ')", it.DataError, "'x ' is not a column"),
        ("y ~ sum", it.DataError, "one value for each row"),
        ("np.log(y - 1) ~ x", it.DataError, r"'np.log\(y - 1\)' has 1 infinite value"),
        ("y ~ g", it.DataError, "'g' must be numeric"),
        ("y ~ np.log(g)", it.DataError, "'g' must be numeric"),
        ("y ~ C(x)", it.DataError, "holds categories"),
    ],
)
def test_bad_formulas_are_refused(data, formula, error, message):
    with pytest.raises(error, match=message):
        Reader.from_formula(formula, data)


def test_rows_missing_in_any_input_go_together(data):
    holed = data.assign(y=[NAN, 2, 4, 8, 16, 32], w=[1, 2, 3, NAN, 5, 6])
    for weights in ("w", holed["w"], holed["w"].to_numpy()):
        model = Reader.from_formula("y ~ x", holed, weights=weights)
        assert_array_equal(model.endog.ravel(), [2, 4, 16, 32])
        assert_array_equal(model.data["weights"].values, [2, 3, 5, 6])
        assert model.n_dropped == 2


def test_missing_values_cannot_hide_in_a_transformation(data):
    holed = data.assign(y=[NAN, 2, 0, 8, 16, 32], x=[3, NAN, 4, 1, 5, 10])
    model = Reader.from_formula("I(1.0 * (y > 1)) ~ center(x)", holed)
    assert_array_equal(model.endog.ravel(), [0, 1, 1, 1])
    assert_allclose(model.exog.ravel(), [-1, -4, 0, 5])


def test_a_difference_drops_its_first_row_from_every_input(data):
    model = Reader.from_formula("y.diff() ~ x", data, weights=np.arange(6))
    assert_array_equal(model.data["weights"].values, [1, 2, 3, 4, 5])
    assert (model.n_dropped, model.data["endog"].name) == (1, "y.diff()")


def test_a_lag_never_reaches_across_a_dropped_row(data):
    model = Reader.from_formula(
        "I(y.diff() > 5) + y.diff() ~ x", data.assign(x=[3, 1, NAN, 1, 5, 9])
    )
    assert_array_equal(model.endog, [[0, 1], [0, 4], [1, 8], [1, 16]])


def test_an_undefined_transformation_is_reported(data):
    with pytest.warns(UserWarning, match="undefined in 2 of the rows"):
        assert Reader.from_formula("np.log(y - 3) ~ x", data).n_dropped == 2


def test_small_integers_do_not_wrap_round():
    frame = pl.DataFrame({"a": [1, 200], "b": [2, 100]}, schema={"a": pl.UInt8, "b": pl.UInt8})
    assert_array_equal(
        Reader.from_formula("I(a - b) + I(a + b) ~ 1", frame).endog, [[-1, 3], [100, 300]]
    )


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(big ** 2)", [1e20, 4e20]),
        ("np.square(big)", [1e20, 4e20]),
        ("I(flag + (big > 0) - 1)", [1, 0]),
        ("I(~flag & (big > 0))", [0, 1]),
        ("I(single <= 0.1)", [1, 0]),
    ],
)
def test_arithmetic_means_what_it_says(term, expected):
    frame = {"big": [10**10, 2 * 10**10], "flag": [True, False], "single": np.float32([0.1, 0.2])}
    assert_array_equal(Reader.from_formula(f"{term} ~ 1", frame).endog.ravel(), expected)


def test_columns_of_other_objects_keep_their_rows(data):
    data = data.set_axis([5, 3, 1, 0, 2, 4])
    other = data.assign(w=data.w.mask(data.w == 2))
    model = Reader.from_formula("I(y - other.w) + I(other['w'] > 3) ~ x", data, subset=data.x < 9)
    assert_array_equal(model.endog, [[0, 0], [1, 0], [4, 1], [11, 1]])
    other = other.sort_index()
    with pytest.raises(it.DataError, match=r"indexes .* differ"):
        Reader.from_formula("I(y - other.w) ~ x", data)


@pytest.mark.parametrize("term", ["y.sort_values()", "y.groupby(g).rolling(2).mean().droplevel(0)"])
def test_a_term_that_reorders_the_rows_is_refused(data, term):
    with pytest.raises(it.DataError, match="in the same order"):
        Reader.from_formula(f"{term} ~ x", data[::-1].reset_index(drop=True))


def test_a_lag_cannot_hide_a_missing_value(data):
    holed = data.assign(y=[1, NAN, 4, 8, 16, 32])
    with pytest.raises(it.DataError, match="Take the lag first"):
        Reader.from_formula("y.gt(5).shift() ~ x", holed)
    assert_array_equal(
        Reader.from_formula("I(y.shift() > 5) ~ x", holed).endog.ravel(), [0, 0, 1, 1]
    )


def test_booleans_are_one_column(data):
    flags = data.assign(b=pd.array([True, None, False, True, True, False], dtype="boolean"))
    assert_array_equal(Reader.from_formula("b ~ I(x > 3)", flags).endog.ravel(), [1, 0, 1, 1, 0])


def test_odd_names_are_shown_plainly(data):
    odd = data.rename(columns={"y": "log wage", "x": "Q", "g": "C"})
    model = Reader.from_formula('Q("log wage") ~ Q', odd, by="C.str.upper()")
    assert (model.data["endog"].name, model.data["exog"].name) == ("log wage", "Q")
    assert list(model.data["by"].levels) == ["A", "B", "C"]


def test_formulas_see_the_callers_names(data):
    def halve(values):
        return values / 2

    shift, stale = 10, np.arange(6)  # noqa: F841
    assert Reader.from_formula("halve(y + shift) ~ x", data).endog[0, 0] == 5.5
    with pytest.warns(UserWarning, match="'stale' is not a column"):
        model = Reader.from_formula("y ~ stale", data, subset=data.x > 3)
    assert_array_equal(model.exog.ravel(), [2, 4, 5])


def test_subsets(data):
    for subset in (data["g"] == "c", [False, False, True] * 2, [3, 8]):
        model = Reader.from_formula("y ~ x", data, subset=subset, weights=np.arange(6))
        assert_array_equal(model.data["weights"].values, [2, 5])
        assert model.n_dropped == 0
    for subset, message in [
        ([False] * 6, "selects none"),
        ([99], "lacks 99"),
        ([True], "has 1 rows"),
    ]:
        with pytest.raises(it.DataError, match=message):
            Reader.from_formula("y ~ x", data, subset=subset)


def test_labels_keep_their_type_and_lose_unused_levels(data):
    labels = data.assign(
        year=[1986, 1978, NAN, 1978, 1986, 1986], g=pd.Categorical(data["g"], list("zcba"))
    )
    assert Reader.from_formula("y ~ 1", labels, by="year").data["by"].levels.tolist() == [
        1978,
        1986,
    ]
    assert Reader.from_formula("y ~ 1", labels, by="g").data["by"].levels.tolist() == list("cba")
    joint = Reader.from_formula("y ~ 1", labels, by=["g", "year"]).data["by"]
    assert joint.levels[joint.values].tolist()[:2] == [("a", 1986), ("b", 1978)]


def test_large_integer_labels_stay_distinct_when_rows_are_dropped():
    frame = {"y": [NAN, 1, 2], "id": 2**60 + np.arange(3)}
    assert len(Reader.from_formula("y ~ 1", frame, by="id").data["by"].levels) == 2


def test_an_index_level_can_be_named(data):
    model = Reader.from_formula("y ~ x", data.set_index("g"), by="g")
    assert_array_equal(model.data["by"].values, [0, 1, 2, 0, 1, 2])


def test_labels_that_differ_in_case_or_spaces_are_shown():
    with pytest.warns(UserWarning, match="'Male', 'male '"):
        Reader([1, 2, 3], by=["Male", "male ", "Female"])


@pytest.mark.parametrize(("weights", "message"), [([1, -1], "1 negative"), ([0, 0], "all zero")])
def test_bad_weights_are_refused(weights, message):
    with pytest.raises(it.DataError, match=message):
        Reader([1, 2], weights=weights)


def test_regressors_take_dummies_and_interactions(data):
    def controls(formula, frame=data):
        return Reader.from_formula("y ~ 1", frame, controls=formula).data["controls"]

    assert controls("x + g").names == ("x", "g[T.b]", "g[T.c]")
    assert controls("x * g").name == "x, g, x:g"
    assert controls("C(x)", data.assign(y=[1, 2, NAN, 4, 5, 6])).values.shape == (5, 3)
    assert_array_equal(controls("x * w").values[:, 2], data.x * data.w)
    assert controls("x * g").values.shape == (6, 5)
    with pytest.raises(it.DataError, match="such as '1,200'"):
        controls("g", data.assign(g=["1,200", "950", "n/a"] * 2))
    with pytest.raises(ValueError, match="intercept is always fitted"):
        controls("x - 1")


def test_bad_tables_are_refused(data):
    with pytest.raises(it.DataError, match=r"'W' is not a column.*Did you mean 'w'"):
        Reader.from_formula("y ~ x", data, by=["g", "W"])
    with pytest.raises(it.DataError, match="several columns named 'x'"):
        Reader.from_formula("y ~ x", data.rename(columns={"w": "x"}))
    with pytest.raises(it.DataError, match="data must be"):
        Reader.from_formula("y ~ x", data.to_numpy())
    with pytest.raises(it.DataError, match=r"indexes .* differ"):
        Reader.from_formula("y ~ x", data, weights=data["w"].sort_index())
    with pytest.raises(it.DataError, match="'x' has 2 rows"):
        Reader.from_formula("y ~ x", {"y": [1, 2, 3], "x": [1, 2]})
