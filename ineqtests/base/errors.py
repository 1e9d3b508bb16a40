"""The library's error and warning classes."""

import contextlib
import sys
import warnings
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]
# Unlike Python's warning filters, these belong to one thread, so no other code is affected.
_SILENCED: ContextVar[tuple[type[Warning], ...]] = ContextVar("silenced", default=())
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class DataError(ValueError):
    """The data cannot be tested as given. The message names the cause and the remedy.

    Examples
    --------
    >>> it.StochasticMonotonicity([1.0] * 20, range(20))
    Traceback (most recent call last):
    ineqtests.base.errors.DataError: 'y' is constant...
    """


class UnavailableError(ValueError):
    """The method or variant that was asked for is not valid for this model."""


class RejectsTooOften(str):
    """A caution that concerns only a rejection, so that a summary without one puts it last."""


class DataWarning(UserWarning):
    """The data may not mean what the test takes them to mean. The summary repeats the warning.

    Examples
    --------
    >>> import warnings
    >>> warnings.simplefilter("error", it.DataWarning)
    >>> it.GoodnessOfFit([12, 16, 9, 99, 12, 14, 99])
    Traceback (most recent call last):
    ineqtests.base.errors.DataWarning: 'y' is 99 in 2 rows, far from its other values...
    """


class SizeWarning(UserWarning):
    """The chosen procedure may not hold its nominal level on these data.

    The summary repeats each such warning as a note.

    Examples
    --------
    Make it an error, so that no doubtful p-value passes unseen:

    >>> import warnings
    >>> warnings.simplefilter("error", it.SizeWarning)
    """


@contextlib.contextmanager
def silenced(category: type[Warning]) -> Iterator[None]:
    """Keep `warn` from issuing one class of warnings."""
    token = _SILENCED.set((*_SILENCED.get(), category))
    try:
        yield
    finally:
        _SILENCED.reset(token)


@contextlib.contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather the warnings about the data while a model is built, and issue each only once."""
    messages = [] if (outer := _COLLECTED.get()) is None else outer
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Issue a warning that points at the first line outside this package."""
    collected = _COLLECTED.get() if category is DataWarning else None
    if category in _SILENCED.get() or message in (collected or ()):
        return
    if collected is not None:
        collected.append(message)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
