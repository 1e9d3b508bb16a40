"""Checks that rows which are taken to be in time order are so, by the dates that they carry."""

import datetime
import re

import numpy as np
import pandas as pd

from .errors import warn

_WRITTEN_DATE = re.compile(r"\d{4}-(0\d|1[0-2])\b|\d\d?[/.]\d\d?[/.]\d{4}$")
_FORMATS = ("ISO8601", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y")
#: Dates are regular if this share of their steps is the commonest one.
_REGULAR = 0.8
#: Markets close for holidays and emergencies, but rarely for longer than a working week.
_LONGEST_CLOSURE = 5


def is_dated(index: pd.Index | None) -> bool:
    """Tell whether an index, or one of its levels, holds dates, periods or years."""
    if index is None or not len(index):
        return False
    if isinstance(index, pd.MultiIndex):
        return any(map(is_dated, index.levels))
    if index.dtype.kind in "iuf":
        return str(index.name).lower() == "year"
    first = index[0]
    is_written = isinstance(first, str) and _WRITTEN_DATE.match(first)
    return bool(is_written) or isinstance(first, datetime.date | pd.Period)


def check_dates(index: pd.Index | None, equal_steps: bool = False, grouped: bool = False) -> None:
    """Warn if the dates of one series do not rise or, with `equal_steps`, have holes.

    The rows of `grouped` series may be interleaved, so only their prevailing direction is checked.
    """
    if index is None or (dates := _read(index)) is None or len(dates) < 2:
        return
    falls, rises = np.sum(dates[1:] < dates[:-1]), np.sum(dates[1:] > dates[:-1])
    if falls > (rises if grouped else 0):
        first = int(np.argmax(dates[1:] < dates[:-1]))
        parse = "Convert it with pandas.to_datetime, and call" if _is_text(index) else "Call"
        warn(
            f"The rows are taken to be in time order, but in the index {_show(dates[first + 1])} "
            f"follows {_show(dates[first])}. {parse} sort_index() on the data."
        )
    elif equal_steps and not grouped and (holes := _holes(dates)).size:
        warn(
            f"The rows are taken to be equal steps apart, but the index has {holes.size:,} "
            f"hole{'s' * (holes.size > 1)}, the first after {_show(dates[holes[0]])}. Give each "
            "missing date a row of missing values, as reindex does."
        )


def check_date_column(column: pd.Series) -> None:
    """Warn if a column of dates shows that the table runs newest first."""
    dates = _read(pd.Index(column))
    if dates is not None and dates.is_monotonic_decreasing and dates[0] > dates[-1]:
        warn(
            f"The rows are taken to be in time order, but {column.name!r} runs newest first. "
            "Reverse them, as with data[::-1]."
        )


def _is_text(index: pd.Index) -> bool:
    return not isinstance(index, pd.MultiIndex) and isinstance(index[0], str)


def _read(index: pd.Index) -> pd.Index | None:
    if not is_dated(index):
        return None
    if isinstance(index, pd.MultiIndex):
        return _read(index.get_level_values(list(map(is_dated, index.levels)).index(True)))
    if isinstance(index, pd.PeriodIndex):
        return index.start_time
    if index.dtype.kind in "iuf" or isinstance(index, pd.DatetimeIndex):
        return index
    formats = _FORMATS if _is_text(index) else (None,)
    readings = [pd.to_datetime(index, errors="coerce", format=f, utc=True) for f in formats]
    whole = [dates for dates in readings if not dates.hasnans]
    return max(whole, key=lambda dates: dates.is_monotonic_increasing, default=None)


def _show(date: object) -> str:
    return str(date).removesuffix("+00:00").removesuffix(" 00:00:00")


def _holes(dates: pd.Index) -> np.ndarray:
    """Return the positions after which regular dates skip a step."""
    if dates.hasnans:
        return np.array([])
    if not isinstance(dates, pd.DatetimeIndex):
        steps = np.diff(dates)
    else:
        days = dates.tz_localize(None).to_numpy("datetime64[D]")
        steps = np.diff(days).astype(int)
        if np.median(steps) >= 28:
            steps = np.round(steps / (365.25 / 12))
        elif np.median(steps) <= 1 and (dates.day_of_week < 5).all():
            return np.flatnonzero(np.busday_count(days[:-1], days[1:]) > 1 + _LONGEST_CLOSURE)
    usual = np.median(steps)
    is_regular = usual > 0 and np.mean(steps == usual) >= _REGULAR
    return np.flatnonzero(is_regular & (steps > 1.5 * usual))
