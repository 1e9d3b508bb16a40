"""Programs written for a release keep working, and keep their numbers."""

import json

import pytest

from tests.helpers import contract_cases
from tests.release import record

ENTRIES = [
    json.loads(line)
    for path in sorted(record.HERE.glob("*.jsonl"))
    for line in path.read_text(encoding="utf-8").splitlines()
]
FITS = [entry for entry in ENTRIES if "case" in entry]
OWNERS = [entry for entry in ENTRIES if "owner" in entry]
#: The cases whose bootstrap draws a later release changed, as the changelog says.
REDRAWN = contract_cases("REDRAWN")


def test_the_record_is_there():
    assert len(FITS) > 100
    assert len(OWNERS) > 20


@pytest.mark.parametrize(
    "stored", FITS, ids=lambda e: " ".join(map(str, [e["case"], *e["fit"].values()]))
)
def test_a_released_call_keeps_its_numbers(stored):
    found = record.numbers(record.fit(record.CASES[stored["case"]], stored["fit"]))
    assert (found.pop("method"), found.pop("variant")) == (stored["method"], stored["variant"])
    if stored["case"] in REDRAWN and stored["method"] == "bootstrap":
        found = {"statistic": found["statistic"], "draws": stored["draws"]}
    assert (found["draws"] is None) == (stored["draws"] is None)
    for name, value in found.items():
        assert value is None or value == pytest.approx(stored[name], rel=1e-6, abs=1e-9), name


@pytest.fixture(scope="module")
def public_objects():
    return record.public_objects()


@pytest.mark.parametrize("stored", OWNERS, ids=lambda entry: entry["owner"])
def test_a_released_name_keeps_its_arguments(stored, public_objects):
    for name, before in stored["members"].items():
        now = record.parameters(getattr(public_objects[stored["owner"]], name))
        if before is not None:
            assert not incompatibilities(before, now), name


def incompatibilities(before, now):
    """List the arguments that were dropped, moved, given another default, or added without one."""
    faults = [old for old in before if old not in now and old[1] != "VAR_KEYWORD"]
    faults += [
        old for k, old in enumerate(before) if "POSITIONAL" in old[1] and [old] != now[k : k + 1]
    ]
    return faults + [
        new for new in now if new not in before and new[2] is None and "VAR" not in new[1]
    ]


def test_incompatible_signatures_are_noticed():
    before = record.parameters(lambda a, b=1, *, c=2: None)
    assert not incompatibilities(before, record.parameters(lambda a, b=1, d=0, *, c=2, e=3: None))
    for changed in [
        lambda a, b=1: None,
        lambda a, d=0, b=1, *, c=2: None,
        lambda a, b=1, *, c=3: None,
        lambda a, b=1, *, c=2, e: None,
    ]:
        assert incompatibilities(before, record.parameters(changed))
