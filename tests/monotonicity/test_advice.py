"""Each step that a message advises gives a clean result."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from ineqtests.monotonicity import windows

RNG = np.random.default_rng(0)
ROW = np.arange(100)
X, Y, Z = RNG.normal(size=(3, 100))
FOUR = RNG.normal(size=(100, 4))
SCALE = pd.qcut(pd.Series(X), 5, labels=list("abcde"))
SCORES = SCALE.cat.codes.where(SCALE.notna())


def fit(endog=Y, exog=X, scheme=None, **keywords):
    model = it.StochasticMonotonicity(endog, exog, **keywords)
    return model.fit(scheme=scheme, n_resamples=19, rng=0)


@pytest.mark.parametrize(
    ("call", "message", "remedies"),
    [
        ({"exog": None}, "needs a regressor", [{}]),
        ({"by": Z}, "must be discrete", [{"by": Z > 0}]),
        ({"domain": (50, 60)}, "units of 'x'", [{"domain": (-1, 1)}]),
        ({"outcome_domain": (50, 60)}, "the outcome's units", [{"outcome_domain": (-1, 1)}]),
        ({"outcome_domain": 3}, "outcome_domain must be a pair", [{"outcome_domain": (0, 3)}]),
        (
            {"bandwidth": 0.1, "grid": [8, 9]},
            "No window",
            [{"bandwidth": 9, "grid": [8, 9]}, {"bandwidth": 0.1, "grid": [0, 1]}],
        ),
        (
            {"bandwidth": 1e-4, "exog": X.round(1) + Z / 1e5},
            "limit is 100,000",
            [
                {"bandwidth": 1},
                {"bandwidth": 1e-4, "exog": X.round(1) + Z / 1e5, "domain": (-0.15, 0.15)},
                {"bandwidth": 1e-4, "exog": X.round(1) + Z / 1e5, "grid": [0, 0.1]},
            ],
        ),
        (
            {"statistic": "kernel", "clusters": ROW // 4},
            "Leave statistic out",
            [{"clusters": ROW // 4}],
        ),
        ({"order": 2, "bandwidth": 1}, "'order' calls for, takes no bandwidth", [{"order": 2}]),
        ({"order": 2, "exog": np.c_[X, Z]}, "others as given", [{"order": 2, "given": Z}]),
        ({"given": FOUR}, "at most 3", [{"given": FOUR[:, :3]}, {"given": FOUR.sum(axis=1)}]),
        ({"given": Z, "by": ROW % 10}, "fewer groups", [{"given": Z, "by": ROW % 2}]),
        ({"given": Z, "domain": (0, 0.3)}, "wider domain", [{"given": Z, "domain": (0, 3)}]),
        (
            {"exog": X > 0, "given": np.c_[X > 0, Z]},
            "Leave out a covariate",
            [{"exog": X > 0, "given": Z}],
        ),
        ({"order": 2, "by": Y > 0, "endog": Y > 0}, "fewer groups", [{"order": 2, "endog": Y > 0}]),
        (
            {"scheme": "signs"},
            'statistic="multiscale"',
            [{"scheme": "signs", "statistic": "multiscale"}],
        ),
        ({"block_length": 2}, "needs time_series", [{"block_length": 2, "time_series": True}]),
        (
            {"endog": SCALE, "order": 2},
            "order 2 depends on distances",
            [{"endog": SCORES, "order": 2}],
        ),
        (
            {"exog": SCALE, "bandwidth": 2},
            "depends on distances",
            [{"exog": SCORES, "bandwidth": 2}],
        ),
    ],
)
def test_errors(call, message, remedies):
    with pytest.raises(ValueError, match=message):
        fit(**call)
    assert all(not fit(**remedy).cautions for remedy in remedies)


@pytest.mark.parametrize(
    ("call", "message", "remedies"),
    [
        ({"scheme": "iid"}, "rejects too often", [{"scheme": "permutation"}]),
        (
            {"bandwidth": 0.3, "variance": "density"},
            "A window holds only",
            [
                {"bandwidth": 3, "variance": "density"},
                {"bandwidth": 0.3, "variance": "density", "ranks": True},
                {"bandwidth": 0.3, "variance": "projection"},
            ],
        ),
        ({"clusters": ROW % 5}, "too few clusters", [{"clusters": ROW % 20}]),
    ],
)
def test_warnings(call, message, remedies):
    with pytest.warns(it.SizeWarning, match=message):
        fit(**call)
    assert all(not fit(**remedy).cautions for remedy in remedies)


def test_limits_of_size(monkeypatch):
    monkeypatch.setattr(windows, "_MOST_PAIRWISE_ROWS", 60)
    monkeypatch.setattr(windows, "_MOST_WEIGHTS", 500)
    with pytest.raises(it.DataError, match="random subsample"):
        fit(exog=np.c_[X, Z])
    with pytest.raises(it.DataError, match="smaller grid, or fewer rows"):
        fit()
    remedies = [fit(Y[:50], np.c_[X, Z][:50]), fit(by=Z > 0), fit(grid=4), fit(Y[:50], X[:50])]
    assert not any(results.cautions for results in remedies)


def test_the_mean_is_tested_by_another_class():
    with pytest.raises(ValueError, match="use RegressionShape"):
        fit(order="mean")
    assert not it.RegressionShape(Y, X).fit(n_resamples=19, rng=0).cautions


def test_breaking_ties_ends_the_note_on_them():
    assert "break_ties restores it" in " ".join(fit(Y > 0).summary().extra_txt.split())
    assert "many ties" not in fit(Y > 0, break_ties=0).summary().extra_txt


def test_a_series_is_checked_against_its_dates():
    series = pd.Series(Y, pd.date_range("2000", periods=100, freq="MS"))
    holed, build = series.drop(series.index[9]), it.StochasticMonotonicity.from_series
    for spoilt, message in [(series[::-1], "sort_index"), (holed, "1 hole")]:
        with pytest.warns(it.DataWarning, match=message):
            assert build(spoilt).data_warnings
    assert not build(series[::-1].sort_index()).data_warnings
    assert not build(holed.reindex(series.index), missing="drop").data_warnings
    with pytest.raises(ValueError, match="no frequencies"):
        build(series, frequencies=ROW)
