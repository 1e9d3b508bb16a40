"""What a Dask cluster needs to be fast: the model sent once, and freed memory used again."""

import contextlib
import ctypes
import os
import platform
import threading
from collections.abc import Iterator
from typing import Any

#: The numbers by which glibc's ``mallopt`` knows its two thresholds.
_TRIM, _MMAP = -1, -3
#: The thresholds that glibc reaches by itself when nobody has set them.
_UNHINDERED = {_TRIM: 2**26, _MMAP: 2**25}
#: Where glibc leaves the second threshold once the first is set.
_STARTING_MMAP = 2**17

_lock = threading.Lock()
_running: list[None] = []


def sent_once(backend: Any, value: object) -> Any:
    """Put a value on every worker of a Dask backend, and return what stands for it in a task."""
    if type(backend).__name__ != "DaskDistributedBackend":
        return value
    return backend.client.scatter([value], broadcast=True, hash=False)[0]


@contextlib.contextmanager
def reusing_memory() -> Iterator[None]:
    """Let the C allocator hand freed arrays out again, and restore its settings afterwards.

    Dask sets ``MALLOC_TRIM_THRESHOLD_`` in its workers, under which the kernel maps and clears
    every large temporary array afresh. That takes longer than the arithmetic on it.
    """
    if (settings := _imposed_thresholds()) is None:
        yield
        return
    libc = ctypes.CDLL(None)
    with _lock:
        _running.append(None)
        for option, value in _UNHINDERED.items():
            libc.mallopt(option, value)
    try:
        yield
    finally:
        with _lock:
            _running.pop()
            if not _running:
                for option, value in settings.items():
                    libc.mallopt(option, value)
                libc.malloc_trim(0)


def _imposed_thresholds() -> dict[int, int] | None:
    """Return the thresholds that the environment has fixed, if they hinder reuse."""
    trim = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    mmap = os.environ.get("MALLOC_MMAP_THRESHOLD_", str(_STARTING_MMAP))
    if not (trim.isdecimal() and mmap.isdecimal() and platform.libc_ver()[0] == "glibc"):
        return None
    return {_TRIM: int(trim), _MMAP: int(mmap)} if int(trim) < _UNHINDERED[_TRIM] else None
