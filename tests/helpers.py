"""What the families' tests share."""

import importlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import scipy.stats

import ineqtests as it


@dataclass(frozen=True)
class Case:
    """One model for the contract suite, which collects ``CASES`` from each ``contract_cases.py``.

    ``data()`` returns a small DataFrame without gaps, whose numeric column ``outcome`` is on the
    left of ``formula``. ``keywords`` name columns of it where they describe rows.
    """

    cls: type
    formula: str
    data: Callable
    keywords: dict = field(default_factory=dict)
    fit: dict = field(default_factory=dict)
    outcome: str = "y"
    label: str = ""
    ordered_rows: bool = False

    def __str__(self):
        return f"{self.cls.__name__}-{self.label}".rstrip("-")

    def build(self, data=None, **changes):
        data = self.data() if data is None else data
        return self.cls.from_formula(self.formula, data, **self.keywords | changes)


def contract_cases(name="CASES"):
    """Collect a list from every family's ``contract_cases.py``."""
    paths = sorted(Path(__file__).parent.glob("*/contract_cases.py"))
    modules = [importlib.import_module(f"tests.{p.parent.name}.contract_cases") for p in paths]
    return [case for module in modules for case in getattr(module, name, ())]


def rejections(make_model, replications, *, level=0.05, **fit):
    """Count the rejections in seeded replications, with 199 resamples unless stated."""
    rates = it.rejection_rates(
        make_model, replications, methods={"": fit}, levels=level, rng=0, progress=False
    )
    return round(rates["rate"].iloc[0] * replications)


def assert_rate(make_model, replications, *, at_least=0.0, at_most=1.0, **fit):
    """Fail if a rejection rate in the given range would give such a count under 1 time in 1,000."""
    count = rejections(make_model, replications, **fit)
    low = scipy.stats.binom.ppf(0.001, replications, at_least)
    high = scipy.stats.binom.isf(0.001, replications, at_most)
    assert low <= count <= high, f"{count} of {replications} rejected; expected {low} to {high}"


def assert_says(message, call):
    """Check that a call gives a message, in a warning or in an error."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            call()
            said = [str(warning.message) for warning in caught]
        except ValueError as error:
            said = [str(error)]
    assert any(message in each for each in said), said
