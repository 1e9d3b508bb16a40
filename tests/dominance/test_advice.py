"""Every step that a message advises ends in a fit that raises nothing."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from tests.dominance.samples import (
    HALF_SAMPLES,
    REPLICATES,
    autoregression,
    observational,
    with_half_samples,
)

RNG = np.random.default_rng(1)  # another stream than that of the data
ROW = np.arange(600)
DATA = with_half_samples(observational(n=600))
X, T = DATA["x"], DATA["t"]
NOISE = RNG.normal(size=600)
DATA = DATA.assign(
    three=ROW % 3,
    shifted=X + NOISE,
    spread=np.exp(0.6 * X) * NOISE,
    apart=X + 3 * T,
    steep=1 * (RNG.logistic(size=600) < 4 * X),
    curved=1 * (RNG.logistic(size=600) < X**2 - 1),
    rare=1 * ((ROW < 30) & (T == 1)),
    faint=np.where(ROW < 50, T, ROW % 2),
    walk=autoregression(RNG, 600, 0.99),
    scale=pd.qcut(DATA["y"], 4, labels=list("dcba")),
    mostly=np.where(ROW % 25 < 1, NOISE, 0),
    heavy=(1 - ROW / 601) ** -0.8,
    lone=np.where(ROW < 5, -1, DATA["stratum"] // 10),
    half=ROW // 300,
)
FACTORS = DATA[REPLICATES].div(DATA["w"] * 10, axis=0)
NON, LORENZ = {"cls": it.NonDominance}, {"cls": it.LorenzDominance}
SERIES = {"time_series": True, "formula": "shifted ~ half"}
OFFER = {"formula": "y ~ took", "instrument": "t"}
CONTROLS = {"formula": "shifted ~ t", "controls": "x"}
TO_PROPENSITY = {"controls": None, "propensity": "x"}


def run(cls=it.StochasticDominance, formula="y ~ t", data=DATA, fit=None, then=None, **keywords):
    model = cls.from_formula(formula, data, **{"dominant": 1} | keywords)
    results = model.fit(**{"n_resamples": 39, "rng": 0} | (fit or {}))
    if then is not None:
        results.bands(**then)
    return results


#: A call, what it says, and each change that this advises.
ADVICE = [
    ({"target": 1}, "Give propensity too", [{"propensity": "x"}]),
    ({"propensity": "x", "target": "treated"}, "target must be", [{"target": 1}]),
    (OFFER | {"propensity": "x", "target": 1}, "Leave out target", [{"target": "all"}]),
    ({"propensity": "x", "controls": "w"}, "covariates in propensity", [TO_PROPENSITY]),
    (OFFER | {"controls": "x"}, "covariates in propensity", [TO_PROPENSITY]),
    (
        {"formula": "y + w ~ 1", "dominant": "y", "propensity": "x"},
        "same rows",
        [{"propensity": None}],
    ),
    (
        {"formula": "y ~ three", "propensity": "x"},
        "takes two groups",
        [{"subset": ROW % 3 < 2}, {"formula": "y ~ I(1 * (three > 0))"}],
    ),
    ({"propensity": "x + rare"}, "separates.*'rare'", [{"propensity": "x"}, {"subset": ROW >= 30}]),
    (
        {"formula": "y ~ steep", "propensity": "x"},
        "covariates overlap, or pass",
        [{"target": "overlap"}, {"subset": X.abs() < 0.5}],
    ),
    (
        {"formula": "y ~ curved", "propensity": "x", "target": "overlap"},
        r"I\(x \*\* 2\), or a spline",
        [{"propensity": "x + I(x ** 2)"}, {"propensity": "bs(x, df=4)"}],
    ),
    (
        {"propensity": "x", "time_series": True},
        "or for clusters",
        [{"time_series": False, "clusters": "psu"}],
    ),
    (OFFER | {"instrument": "I(1 - t)"}, "sort the other way", [{"instrument": "I(1 - (1 - t))"}]),
    (
        OFFER | {"instrument": "I(t + rare)"},
        "two values",
        [{"subset": ROW >= 30}, {"instrument": "I(t + rare > 0)"}],
    ),
    (OFFER | {"instrument": "faint"}, "instrument is weak", [{"instrument": "t"}]),
    (CONTROLS | {"formula": "spread ~ t"}, "spread or shape", [TO_PROPENSITY]),
    (
        CONTROLS | {"controls": "apart"},
        "extrapolation",
        [{"subset": DATA["apart"].between(1.2, 2)}],
    ),
    (
        CONTROLS | {"controls": "I(x + 9)", "levels": "intercept"},
        "zero lies outside",
        [{"levels": "mean"}, {"controls": "center(x + 9)"}],
    ),
    ({"levels": "mean", "formula": "shifted ~ t"}, "Give controls too", [{"controls": "x"}]),
    (
        CONTROLS | {"controls": "x + rare"},
        "cannot be estimated",
        [{"controls": "x"}, {"levels": "removed"}],
    ),
    (
        CONTROLS | {"controls": "x + half", "adjustment": "partially-linear"},
        "continuous control last",
        [{"controls": "half + x"}, {"adjustment": "linear"}],
    ),
    (
        CONTROLS | {"adjustment": "single-index", "levels": "intercept"},
        "no intercept",
        [{"levels": "mean"}, {"levels": "removed"}],
    ),
    (
        CONTROLS | {"adjustment": lambda y, x: y - x[:, 0], "levels": "mean"},
        "Leave levels out",
        [{"levels": None}],
    ),
    (
        CONTROLS | {"adjustment": lambda y, x: y - x[:, 0], "weights": "w"},
        "must accept",
        [{"adjustment": lambda y, x, weights: y - x[:, 0]}],
    ),
    (CONTROLS | {"fit": {"scheme": "wild"}}, "wild bootstrap", [{"fit": {}}]),
    (HALF_SAMPLES | CONTROLS, "Use propensity", [TO_PROPENSITY]),
    (HALF_SAMPLES | {"replicate_scale": None}, "need replicate_scale", [HALF_SAMPLES]),
    (HALF_SAMPLES | {"clusters": "psu"}, "take the place", [{"clusters": None}]),
    (HALF_SAMPLES | {"weights": None}, "Give them with weights", [HALF_SAMPLES]),
    (HALF_SAMPLES | {"replicate_weights": "r1"}, "each replicate", [HALF_SAMPLES]),
    (HALF_SAMPLES | {"replicate_weights": REPLICATES[1:4]}, "too few replicates", [HALF_SAMPLES]),
    (
        HALF_SAMPLES | {"weights": "I(10 * w)", "replicate_weights": 10 * FACTORS},
        "multiply them by it",
        [{"replicate_weights": (10 * FACTORS).mul(10 * DATA["w"], axis=0)}],
    ),
    (
        HALF_SAMPLES | {"weights": "I(w * half)"},
        "leave the other rows out",
        [{"subset": ROW >= 300}],
    ),
    ({"replicate_scale": 0.05}, "only with replicate_weights", [{"replicate_scale": None}]),
    (
        {"clusters": "psu", "strata": "lone"},
        "subpopulation",
        [{"lone_clusters": "merge"}, {"strata": "I(lone > 0)"}],
    ),
    (
        SERIES | {"weights": "w"},
        "each series a cluster",
        [{"time_series": False, "clusters": "psu"}],
    ),
    (SERIES | {"frequencies": "three"}, "a row for each date", [{"frequencies": None}]),
    (SERIES | {"formula": "walk ~ half"}, "its changes", [{"formula": "walk.diff() ~ half"}]),
    (SERIES | {"statistic": "cvm"}, "Use statistic='ks'", [{"statistic": "ks"}]),
    ({"weighting": "inverse-se", "statistic": "cvm"}, "Use statistic='ks'", [{"statistic": "ks"}]),
    (
        {"formula": "shifted ~ t", "weighting": "inverse-se", "weights": "I(x + 9)"},
        "Leave out weighting",
        [{"weighting": None}],
    ),
    (
        {"formula": "scale ~ t", "order": 2},
        "distances",
        [{"formula": "scale.cat.codes.where(scale.notna()) ~ t"}],
    ),
    ({"formula": "I(y * 1e40) ~ t", "order": 5}, "Rescale", [{"formula": "y ~ t"}]),
    ({"domain": (200, 300)}, "misses the data", [{"domain": (1, 3)}]),
    ({"domain": (1, 2), "grid": [1, 3]}, "Give only one", [{"domain": None}, {"grid": None}]),
    ({"fit": {"threshold": 0.1}}, "fixed threshold", [{"fit": {}}]),
    ({"dominant": None, "fit": {"combine": "minimum"}}, "minimum over pairs", [{"fit": {}}]),
    ({"order": 2, "fit": {"corrections": False}}, "Without its corrections", [{"fit": {}}]),
    (
        {"order": 2, "fit": {"approximation": "parker"}},
        "dominated sample",
        [{"fit": {"method": "refined"}}],
    ),
    ({"fit": {"scheme": "subsampling"}}, "Subsampling", [{"fit": {}}]),
    (
        {"formula": "y ~ rare", "fit": {"scheme": "iid"}},
        "unequal sample sizes",
        [{"fit": {"scheme": "combined"}}],
    ),
    ({"formula": "y ~ three"}, "at least 119", [{"fit": {"n_resamples": 119}}]),
    ({"then": {"alpha": 0.01}}, "n_resamples=1000", [{"fit": {"n_resamples": 1000}}]),
    (CONTROLS | {"then": {"kind": "quantiles"}}, "no band", [{"then": {"kind": "distribution"}}]),
    ({"then": {"pair": (0, 2)}}, "two of the groups 0, 1", [{"then": {"pair": (0, 1)}}]),
    (NON | {"dominant": None}, "needs dominant", [{"dominant": 0}]),
    (NON | {"formula": "mostly ~ t"}, "Give a domain", [{"domain": (-0.5, 0.5)}]),
    (NON | {"order": 2, "domain": (1, 9)}, "End it at or below", [{"domain": (1, 4)}]),
    (NON | SERIES | {"order": 2, "block_length": 8}, "Test at order 1", [{"order": 1}]),
    (LORENZ | {"formula": "I(-y) ~ t"}, "Pass generalized=True", [{"generalized": True}]),
    (
        LORENZ | {"formula": "heavy ~ half"},
        "with them capped",
        [{"formula": "heavy.clip(upper=8) ~ half"}],
    ),
]


@pytest.mark.parametrize(("call", "message", "remedies"), ADVICE, ids=[row[1] for row in ADVICE])
def test_the_advice_works(call, message, remedies):
    # The test suite turns warnings into errors.
    with pytest.raises((ValueError, it.SizeWarning), match=message):
        run(**call)
    for remedy in remedies:
        assert not run(**call | remedy).cautions
