"""Why a column is not numbers, and the conversion that makes it so without corrupting it."""

import numbers

import pandas as pd
from pandas.io.stata import StataMissingValue

from .checks import listing
from .errors import DataError
from .variable import AS_SCORES

_NUMBER = r"[-+]?\d(?:[\d,.'\s]*\d)?"
_CURRENCY = r"[A-Z]{0,2}[$€£¥₹]|(?:USD|EUR|GBP|CHF|JPY)\s"
_AMOUNT = rf"^(?P<before>{_CURRENCY})?\s*(?P<number>{_NUMBER})\s*(?P<after>[^\d\s.,)][^\d]*)?$"
#: A scale of 0 to 10 has eleven points. A column with more distinct numbers is a measurement.
_LONGEST_SCALE = 11
#: The share of amounts among a measurement's distinct values, which leaves room for a few words.
_NEARLY_ALL = 0.9


def is_categorical(column: pd.Series) -> bool:
    """Tell whether a column is meant as categories, and is not numbers in another form."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return not _has_labelled_codes(column)
    text = pd.Series(column.dropna().unique(), dtype=object)
    if pd.api.types.infer_dtype(text) != "string":
        return False
    parts = text.str.strip().str.extract(_AMOUNT).dropna(subset="number")
    if (parts["after"].isna() | (parts["after"] == "%")).any():
        return False
    commonest_unit = parts["after"].value_counts().max() if len(parts) else 0
    return not commonest_unit > max(_LONGEST_SCALE, _NEARLY_ALL * len(text))


def refuse_stata_codes(name: object, distinct: pd.Index | pd.Series) -> None:
    """Refuse the objects that pandas makes of Stata's missing values on request."""
    if distinct.dtype == object and any(isinstance(v, StataMissingValue) for v in distinct):
        raise DataError(
            f"{name!r} holds Stata's missing values as objects. Read the file without "
            "convert_missing=True, and they count as missing."
        )


def not_numbers(column: pd.Series) -> DataError:
    """Explain why a column cannot be read as numbers, and how to convert it."""
    values = column.dropna()
    kind, example = pd.api.types.infer_dtype(values), values.iloc[:1]
    if kind == "categorical":
        what, remedy = "categories", _for_categories(column)
    elif kind.startswith("timedelta") or column.dtype.kind == "m":
        what, remedy = "durations", _convert("pandas.to_timedelta(column) / pandas.Timedelta('1D')")
    elif kind.startswith(("date", "time", "period")) or column.dtype.kind == "M":
        start = "column.dt.start_time" if kind == "period" else "pandas.to_datetime(column)"
        what, remedy = (
            "dates or times",
            _convert(f"({start} - {start}.min()) / pandas.Timedelta('1D')"),
        )
    elif kind == "complex":
        what, remedy = "complex numbers", "Take the real part or the modulus."
    else:
        refuse_stata_codes(column.name, values.drop_duplicates())
        what, (example, remedy) = "text", _for_text(values.astype(str))
    return DataError(
        f"{column.name!r} must be numeric, but it holds {what}, such as {listing(example)}. "
        + remedy
    )


def _convert(code: str) -> str:
    return f"Convert it first: {code}"


def _has_labelled_codes(column: pd.Series) -> bool:
    """Tell whether categories are a measurement in which Stata or SPSS labels a few codes."""
    categories = column.cat.categories
    n_numbers = sum(isinstance(c, numbers.Real) for c in categories if categories.dtype == object)
    return _LONGEST_SCALE < n_numbers < len(categories)


def _for_categories(column: pd.Series) -> str:
    categories = column.cat.categories
    words = [each for each in categories if not isinstance(each, numbers.Real)]
    if not words:
        return _convert("column.astype(float)")
    if _has_labelled_codes(column):
        return (
            f"These are numbers, with labels for the codes {listing(words, limit=3)}. Read the "
            "file with convert_categoricals=False, and set those codes to missing."
        )
    if pd.to_numeric(pd.Series(words, dtype=str), errors="coerce").notna().all():
        return _convert("column.astype(float)")
    if not column.cat.ordered:
        code = "column.cat.reorder_categories([...], ordered=True)"
        return f"If they have an order, declare it with {code}."
    return f"To treat them as equally spaced, convert it first: {AS_SCORES}"


def _for_text(text: pd.Series) -> tuple[list[str], str]:
    """Return a value that is not a number, and the remedy."""
    distinct = text.drop_duplicates()
    bare = distinct.str.strip()
    is_odd = pd.to_numeric(bare, errors="coerce").isna()
    if not is_odd.any():
        return list(distinct[:1]), _convert("pandas.to_numeric(column)")
    parts = bare.astype(object).str.extract(_AMOUNT)
    is_amount = parts["number"].notna()
    words, example = list(distinct[is_odd & ~is_amount]), list(distinct[is_odd][:1])
    if len(words) == len(distinct):
        return example, (
            "If these are levels in an order, declare it with "
            "pandas.Categorical(column, categories=[...], ordered=True)."
        )
    # A spreadsheet's errors, such as #DIV/0!, hold no number. Other words with digits may.
    if unclear := [w for w in words if any(map(str.isdigit, w)) and not w.startswith("#")]:
        return unclear[:1], "Rewrite such values as plain numbers."
    if words == [text.iloc[0]] and (text == words[0]).sum() == 1:
        return words, (
            "If the first row holds units, read the file with skiprows=[1]; if the value is "
            f"missing, with na_values={words!r}."
        )
    units = sorted({unit.strip() for unit in parts[["before", "after"]].stack().dropna()})
    if len(units) > 1:
        return example, f"It mixes the units {listing(units, limit=5)}. Convert them to one."
    return example, _for_amounts(parts["number"][is_amount], units, words)


def _for_amounts(amounts: pd.Series, units: list[str], words: list[str]) -> str:
    """Give the options of ``read_csv``, and the code, that read these amounts as numbers."""
    has_decimal_comma = amounts.str.contains(r",(?:\d{1,2}|\d{4,})$|\.\d{3},|^[-+]?0,").any()
    point = "," if has_decimal_comma else "."
    separators = set("".join(amounts.str.replace(r"[-+\d]", "", regex=True))) - {point}
    if amounts.str.count(r"\.").max() > 1:
        separators.add(".")
    options = [f'thousands="{mark}"' for mark in sorted(separators)]
    options += ['decimal=","'] * bool(has_decimal_comma)
    options += [f"na_values={words[:10]!r}"] * bool(words)
    steps = [f".str.replace({mark!r}, '')" for mark in [*units, *sorted(separators)]]
    steps += [".str.replace(',', '.')"] * bool(has_decimal_comma)
    coerce = ", errors='coerce'" if words else ""
    code = f"pandas.to_numeric(column{''.join(steps)}{coerce})"
    doubt = ""
    if separators == {","} and not amounts.str.contains(r"\.|,.*,").any():
        doubt = 'If the comma is a decimal mark, read the file with decimal=",". Otherwise: '
    elif units and "." not in separators and amounts.str.fullmatch(r"\d{1,3}(\.\d{3})?").all():
        has_point = amounts.str.contains(r"\.").any()
        doubt = "If a point separates thousands, remove it. Then: " if has_point else ""
    if units:
        return doubt + _convert(code)
    return f"{doubt}Read the file with {', '.join(options)}, or convert it first: {code}"
