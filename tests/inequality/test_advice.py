"""Every step that a message advises ends in a result without a warning."""

import numpy as np
import pytest

import ineqtests as it
from tests.inequality.samples import noise

(Y, X), (Y2, X2) = (each[:, 0] for each in noise()), noise(600, 2, 2)
WIDE = noise(2000, regressors=12)
ROW = np.arange(300)
SKEWED, OUTLYING = 0.03 - (Y > 1.9), np.where(ROW == 0, -300.5, Y)
RARE = Y * (ROW % 40 == 0)
UNIFORM = {"weighting": "uniform"}
NORMAL = {"method": "asymptotic"}


def run(endog=Y, exog=X, method=None, corrections=None, **keywords):
    model = it.FunctionalInequality(endog, exog, **keywords)
    return model.fit(method, corrections=corrections, n_resamples=19, rng=0)


def invert(parameters=(-1, 0, 1), moments=lambda t, y, x: y - t, weighting=None, **keywords):
    model = it.FunctionalInequality(Y2, X2[:, 0], restriction="==", weighting=weighting)
    return model.confidence_set(moments, parameters, **{"n_resamples": 99, "rng": 0} | keywords)


#: The arguments that draw a message, a part of it, and the changes that it advises.
FITS = [
    ({"endog": np.c_[Y, 0 * Y]}, "Leave it out", [{"endog": Y}]),
    ({"endog": Y * (X > 0.7), "domain": (0, 0.4)}, "change the domain", [{"domain": (0.7, 1)}]),
    ({"by": X2[:300, 0]}, "make it a regressor", [{"by": None, "exog": np.c_[X, X2[:300, 0]]}]),
    ({"exog": np.c_[X, ROW % 2], "by": ROW % 2}, "leave it to by", [{"exog": X}]),
    (
        {"exog": np.where(ROW < 288, 0, X)},
        "Pass a domain, or move a discrete regressor to by",
        [{"domain": (-0.1, 0.1)}],
    ),
    ({"exog": ROW % 3}, "Pass it as by", [{"exog": X, "by": ROW % 3}]),
    ({"domain": (1.2, 1.4)}, "Move the domain", [{"domain": (0.2, 0.4)}, {"bandwidth": 2}]),
    ({"grid": [0.3, 0.4, 0.5], "domain": (0, 1)}, "give their number", [{"grid": 9}]),
    ({"grid": 300_000}, "a coarser grid", [{"grid": 30}]),
    (dict(zip(["endog", "exog"], WIDE, strict=True)), "an index", [{"exog": WIDE[1].sum(1)}]),
    ({"by": ROW % 4}, "Merge groups", [{"by": ROW % 2}]),
    ({"by": ROW < 3}, "Merge them", [{"by": ROW < 150}]),
    ({"endog": Y[:80], "exog": X[:80]}, "Add data", [{"endog": Y, "exog": X}]),
    ({"bandwidth": 0.02}, "Widen the bandwidth", [{"bandwidth": 0.1}]),
    ({"bandwidth": 0.1, "grid": 5}, "finer grid or a wider", [{"grid": 20}, {"bandwidth": 0.3}]),
    (NORMAL, "estimated weighting", [{"method": "bootstrap"}, UNIFORM]),
    (NORMAL | UNIFORM | {"grid": 4}, "finer grid", [{"grid": 20}, {"method": "bootstrap"}]),
    (
        NORMAL | UNIFORM | {"exog": np.ceil(12 * X), "bandwidth": 2},
        "too far apart",
        [{"bandwidth": 4}, {"method": "bootstrap"}],
    ),
    (NORMAL | UNIFORM | {"endog": SKEWED}, "skewed", [{"method": "bootstrap"}]),
    ({"endog": SKEWED, "corrections": False}, "corrections on", [{"corrections": None}]),
    ({"endog": OUTLYING}, "transform the outcome", [{"endog": np.clip(OUTLYING, -3, 3)}]),
    ({"endog": RARE}, "nonzero in only", [UNIFORM, {"bandwidth": 0.8}]),
    ({"weighting": lambda x: x < 0.3, "endog": Y * (X > 0.6)}, "Widen it", [UNIFORM]),
    ({"time_series": True}, "make each a cluster", [{"time_series": False, "clusters": ROW // 6}]),
    (
        {"weights": 1 + X, "replicate_weights": np.c_[1 + X, 2 - X]},
        "Pass the survey's clusters and strata",
        [{"replicate_weights": None, "clusters": ROW // 6, "strata": ROW // 60}],
    ),
    (NORMAL | {"weights": 1 + X}, "valid methods are 'bootstrap'", [{"method": "bootstrap"}]),
    ({"clusters": ROW // 75}, "too few clusters", [{"clusters": ROW // 10}]),
    ({"strata": ROW < 1}, "lone_clusters='merge'", [{"lone_clusters": "merge"}]),
]
SETS = [
    ({"parameters": [2, 3]}, "wider or finer grid", {"parameters": [-1, 0, 1, 2, 3]}),
    ({"parameters": [0, 1]}, "Widen the grid", {"parameters": [-1, 0, 1]}),
    ({"n_resamples": 9}, "Use more", {"n_resamples": 99}),
    ({"parameters": {"pvalue": [-1, 0, 1]}}, "rename", {"parameters": {"mean": [-1, 0, 1]}}),
    ({"parameters": {"a": range(10**6 + 1)}}, "coarser grid", {"parameters": {"a": [-1, 0, 1]}}),
    (
        {"weighting": lambda x: [x, x], "moments": lambda t, y, x: y[:, 0] - t},
        "one column",
        {"weighting": lambda x: x},
    ),
]


@pytest.mark.parametrize(("call", "message", "remedies"), FITS, ids=[row[1] for row in FITS])
def test_advice_on_a_fit(call, message, remedies):
    with pytest.raises((ValueError, UserWarning), match=message):
        run(**call)
    for remedy in remedies:
        assert not run(**call | remedy).cautions


@pytest.mark.parametrize(("call", "message", "remedy"), SETS, ids=[row[1] for row in SETS])
def test_advice_on_a_confidence_set(call, message, remedy):
    with pytest.raises((ValueError, UserWarning), match=message):
        invert(**call)
    assert invert(**call | remedy).points.to_numpy().tolist() == [[0]]


def test_the_power_of_a_survey_is_simulated():
    def make_model(rng):
        return it.FunctionalInequality(rng.normal(0.6, 1, 300), X, clusters=ROW // 6)

    with pytest.raises(ValueError, match="Simulate the power with rejection_rates"):
        make_model(np.random.default_rng(0)).local_power(0.6)
    assert it.rejection_rates(make_model, 5, rng=0)["rate"].min() == 1


def test_what_cannot_be_drawn_has_another_view():
    many = run(*noise(600, 13, 2))
    with pytest.raises(ValueError, match=r'Use plot\("process"\)'):
        many.plot()
    assert many.plot("process").axes[0].images
    found = invert(dict.fromkeys("abc", (-1, 0, 1)), lambda t, y, x: y - np.abs(t).sum())
    with pytest.raises(ValueError, match="Use bounds"):
        found.plot()
    assert found.bounds.to_numpy().tolist() == [[0, 0]] * 3
