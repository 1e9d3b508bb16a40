"""Each step that a message advises gives a clean result."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from ineqtests.contrasts import scores

RNG = np.random.default_rng(0)
ROW = np.arange(200)
X, Y, Z = RNG.normal(size=(3, 200))
SCALE = pd.qcut(pd.Series(X), 5, labels=list("abcde"))
WIDE = RNG.normal(size=(200, 170))
LONE = {"clusters": ROW // 5, "strata": np.minimum(ROW // 5, 2)}


def fit(endog=Y, exog=X, **keywords):
    return it.RegressionShape(endog, exog, **keywords).fit(n_resamples=19, rng=0)


@pytest.mark.parametrize(
    ("call", "message", "remedies"),
    [
        ({"exog": None}, "needs a regressor", [{}]),
        ({"exog": np.ones(200)}, "'x' is constant", [{}]),
        ({"exog": np.c_[X, Z > 0]}, "one regressor", [{"controls": Z > 0}, {"by": Z > 0}]),
        ({"shape": "convx"}, "Did you mean 'convex'", [{"shape": "convex"}]),
        ({"exog": X > 0, "shape": "convex"}, "too few distinct values", [{"exog": X > 0}]),
        ({"exog": X > 0, "domain": (0.5, 2)}, "Widen", [{"exog": X > 0, "domain": (0, 2)}]),
        ({"domain": (50, 60)}, "units of 'x'", [{"domain": (-1, 1)}]),
        (
            {"weights": 1.0 * (ROW < 4)},
            "5 rows of positive weight",
            [{"weights": 1.0 * (ROW < 40)}],
        ),
        ({"by": Z}, "must be discrete", [{"by": np.digitize(Z, [-0.5, 0.5])}]),
        ({"controls": np.c_[Z, 2 * X]}, "determines a control", [{"controls": Z}]),
        ({"controls": WIDE}, "too few rows for 170 controls", [{"controls": WIDE[:, :9]}]),
        ({"controls": Z, "by": ROW % 20}, "larger groups", [{"controls": Z, "by": ROW % 2}]),
        ({"endog": 3 * X, "shape": "convex"}, "no noise", [{"shape": "convex"}]),
        ({"controls": 2 * Y}, "no noise", [{"controls": Z}]),
        (LONE, "lone_clusters='merge'", [LONE | {"lone_clusters": "merge"}]),
        (
            {"exog": SCALE, "shape": "concave"},
            "curvature depends on distances",
            [{"exog": SCALE.cat.codes.where(SCALE.notna()), "shape": "concave"}],
        ),
        (
            {"weights": np.exp(Z / 9), "replicate_weights": np.exp(WIDE / 9)},
            "clusters and strata instead",
            [{"weights": np.exp(Z / 9), "clusters": ROW // 5, "strata": ROW // 50}],
        ),
    ],
)
def test_errors(call, message, remedies):
    with pytest.raises(ValueError, match=message):
        fit(**call)
    assert all(not fit(**remedy).cautions for remedy in remedies)


@pytest.mark.parametrize(
    ("call", "message", "remedy"),
    [
        ({"clusters": ROW % 6}, "too few clusters: they are worth 6.0", {"clusters": ROW % 20}),
        (
            {"clusters": ROW % 20, "by": ROW % 5},
            "in each group.*fewer groups",
            {"clusters": ROW % 20, "by": ROW % 2},
        ),
        ({"weights": np.exp(8 * Z)}, "too few rows", {"weights": np.exp(Z)}),
        ({"time_series": True, "block_length": 20}, "too few blocks", {"time_series": True}),
        (
            {"endog": np.exp(2 * Y), "skew_correction": False},
            "Leave that argument out",
            {"endog": np.exp(2 * Y)},
        ),
    ],
)
def test_warnings(call, message, remedy):
    with pytest.warns(it.SizeWarning, match=message):
        fit(**call)
    assert not fit(**remedy).cautions


def test_too_many_groups_for_memory(monkeypatch):
    monkeypatch.setattr(scores, "_MOST_SHARES", 2000)
    with pytest.raises(it.DataError, match="several parts"):
        fit(by=ROW % 2 == 0, domain=(-9, 9))
    assert not fit(Y[:60], X[:60], by=ROW[:60] % 2).cautions


def test_the_summary_says_when_rows_are_taken_to_be_independent():
    assert "assumes independent rows" in str(fit().summary())
    assert "assumes independent rows" not in str(fit(clusters=ROW // 5).summary())
