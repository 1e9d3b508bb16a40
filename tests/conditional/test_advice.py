"""Every step that a message advises ends in a result without a warning."""

import numpy as np
import pytest

import ineqtests as it
from tests.conditional.samples import study

DATA = study(600)
ROW, X, Z = DATA.index, DATA["x"], DATA["z"]
RUN = {"n_resamples": 19, "rng": 0}


def run(formula="y ~ arm", columns=None, **keywords):
    data = DATA.assign(**columns or {})
    keywords = {"given": "x", "order": "mean"} | keywords
    return it.ConditionalDominance.from_formula(formula, data, **keywords).fit(**RUN)


def arm(is_treated):
    return {"columns": {"arm": is_treated}}


#: The arguments that draw a message, a part of it, and the changes that it advises.
ADVICE = [
    ({"given": "x + z + three"}, "at most 3", [{"given": "x + three"}, {"given": "I(x + z)"}]),
    ({"given": "I(0 * x)"}, "is constant", [{"given": "x"}]),
    ({"formula": "y ~ area"}, "Merge some", [{"formula": "y ~ I(area // 5)"}]),
    (arm(DATA["k"] > 1) | {"given": "k"}, "whatever decides the group", [{"given": "x"}]),
    ({"formula": "I(2 * x) ~ arm"}, "whatever decides the outcome", [{"given": "z"}]),
    (
        arm((X > 0.65) & (ROW % 2 > 0)),
        "lie where one is absent.*Keep only the rows",
        [{"subset": X > 0.65}],
    ),
    (arm(X + Z / 4 > 0.5) | {"given": "z + x"}, "fewer covariates", [{"given": "z"}]),
    (
        arm(np.abs(X - 0.5) + np.abs(Z) / 4 + (DATA["w"] - 2) / 3 > 0.45) | {"given": "z + x + w"},
        "along a boundary",
        [{"given": "x + w"}],
    ),
    (arm(ROW < 60) | {"clusters": "area"}, "two clusters, and better ten", [{"clusters": "psu"}]),
    (arm(ROW < 60) | {"clusters": ROW // 15}, "For 'arm=True'.*too few", [{"clusters": "psu"}]),
    (
        {"subset": ROW < 38, "given": "x + z + k"},
        "fewer than 4 cells",
        [{"subset": None}, {"given": "x"}],
    ),
    (
        {"weights": np.where(ROW % 15, 1, 40.5)},
        "trim any extreme weights",
        [{"weights": np.where(ROW % 15, 1, 3.5)}],
    ),
    (
        {"formula": "np.exp(y) ~ arm", "skew_correction": False, "subset": ROW < 200},
        "Leave that argument out",
        [{"skew_correction": True}],
    ),
    (
        {"weights": "w", "replicate_weights": ["w", "x"]},
        "Pass the survey's clusters and strata",
        [{"replicate_weights": None, "clusters": "psu", "strata": "area"}],
    ),
    ({"strata": ROW < 1}, "lone_clusters='merge'", [{"lone_clusters": "merge"}]),
]


@pytest.mark.parametrize(("call", "message", "remedies"), ADVICE, ids=[row[1] for row in ADVICE])
def test_advice(call, message, remedies):
    with pytest.raises((ValueError, UserWarning), match=message):
        run(**call)
    for remedy in remedies:
        assert not run(**call | remedy).cautions


@pytest.mark.parametrize(
    ("call", "name", "formula", "keywords"),
    [
        ({"given": None}, "StochasticDominance", "y ~ arm", {}),
        ({"formula": "y ~ 1"}, "FunctionalInequality", "I(y - z) ~ x", {}),
        ({"formula": "y ~ area"}, "StochasticMonotonicity", "y ~ area", {"given": "x"}),
    ],
)
def test_advice_to_use_another_test(call, name, formula, keywords):
    with pytest.raises(it.DataError, match=name):
        run(**call)
    assert not getattr(it, name).from_formula(formula, DATA, **keywords).fit(**RUN).cautions


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"order": "means"}, "Did you mean 'mean'"),
        ({"order": 0}, "at least 1"),
        ({"skew_correction": "no"}, "True or False"),
        ({"dominant": "treatd"}, "Did you mean 'treated'"),
        ({"formula": "I(0 * y) ~ arm"}, "is constant"),
    ],
)
def test_bad_arguments_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        run(**keywords)
