"""Each step that a message advises gives a clean result."""

import numpy as np
import pytest
from scipy import stats

import ineqtests as it

RNG = np.random.default_rng(0)
ROW = np.arange(600)
Y, X = RNG.normal(10, 2, 600), RNG.normal(size=(600, 20))
COUNTS, TOP_CODED = RNG.poisson(3, 600), np.minimum(Y, 12)


def fit(endog=Y, method=None, cls=it.GoodnessOfFit, **keywords):
    draws = {"n_resamples": 19, "rng": 0} if method == "bootstrap" else {}
    return cls(endog, **keywords).fit(method, **draws)


@pytest.mark.parametrize(
    ("call", "message", "remedy"),
    [
        ({"rounding": "inch"}, '"auto"', {"endog": Y.round(), "rounding": "auto"}),
        (
            {"rounding": 1, "endog": Y.round(), "statistic": "ks"},
            '"ad" or "cvm"',
            {"statistic": "cvm"},
        ),
        ({"statistic": "ad", "alternative": "less"}, "Leave out alternative", {"statistic": "ad"}),
        (
            {"censored": 12 + 0 * Y},
            "outcome >= code",
            {"endog": TOP_CODED, "censored": TOP_CODED >= 12},
        ),
        ({"clusters": ROW % 6}, "at least 10 clusters", {"clusters": ROW % 40}),
        (
            {"weights": Y, "replicate_weights": np.exp(X / 9) * Y[:, None]},
            "weights alone",
            {"weights": Y},
        ),
        (
            {"endog": COUNTS, "dist": "skellam"},
            "freeze it",
            {"endog": COUNTS, "dist": stats.skellam(4, 1)},
        ),
        (
            {"endog": COUNTS + 1, "exog": X[:, 0], "dist": "geom"},
            'fixed={"n": 1}',
            {"endog": COUNTS, "exog": X[:, 0], "dist": "nbinom", "fixed": {"n": 1}},
        ),
        (
            {"endog": COUNTS, "dist": "poisson", "cls": it.KhmaladzeGoodnessOfFit},
            "use GoodnessOfFit",
            {"endog": COUNTS, "dist": "poisson"},
        ),
        (
            {"endog": COUNTS % 2, "dist": "binom", "fixed": {"n": 1}},
            "nothing is left to test",
            {"endog": COUNTS % 2, "dist": "binom", "fixed": {"n": 1, "p": 0.5}},
        ),
        (
            {"dist": "uniform", "method": "refined"},
            'method="bootstrap"',
            {"dist": "uniform", "method": "bootstrap"},
        ),
        ({"dist": stats.norm(), "fixed": {"loc": 1}}, "Leave out fixed", {"dist": stats.norm()}),
    ],
)
def test_errors(call, message, remedy):
    with pytest.raises(ValueError, match=message):
        fit(**call)
    assert not fit(**remedy).cautions


@pytest.mark.parametrize(
    ("call", "message", "remedy"),
    [
        ({"endog": Y.round()}, "pass rounding=1 ", {"rounding": 1}),
        (
            {"endog": np.floor(2 * Y) / 2, "dist": "gamma"},
            "0.5, .down",
            {"rounding": (0.5, "down")},
        ),
        ({"endog": TOP_CODED}, "If 12 is a top code", {"censored": TOP_CODED >= 12}),
        ({"exog": X, "dist": "logistic"}, "20 regressors", {"method": "bootstrap"}),
        ({"clusters": ROW % 12}, "only 12 clusters", {"clusters": ROW % 40}),
        ({"time_series": True, "block_length": 50}, "blocks", {"block_length": None}),
    ],
)
def test_warnings(call, message, remedy):
    with pytest.warns(it.SizeWarning, match=message):
        fit(**call)
    assert not fit(**call | remedy).cautions


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="This SciPy has no such class.")
def test_scipys_newer_classes_are_named():
    with pytest.raises(ValueError, match="not supported"):
        fit(dist=stats.Normal())
