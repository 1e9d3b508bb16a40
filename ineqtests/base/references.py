"""The package's bibliography, which ``references.bib`` holds."""

import functools
import importlib.resources
import re


def cite(*keys: str) -> list[str]:
    """Return the BibTeX entries with these keys. The package's own is ``"ineqtests"``."""
    return [_entries()[key] for key in keys]


@functools.cache
def _entries() -> dict[str, str]:
    from .. import __version__

    text = importlib.resources.files("ineqtests").joinpath("references.bib").read_text("utf-8")
    entries = re.finditer(r"^@\w+\{(.+?),$.*?^\}", text, re.MULTILINE | re.DOTALL)
    return {entry[1]: entry[0].replace("VERSION", __version__) for entry in entries}
