"""Small experiments with an outcome y, a treatment t and an instrument z."""

import numpy as np
import pandas as pd

import ineqtests as it

SURVEY = {"weights": "w", "clusters": "psu", "strata": "stratum"}


def experiment(seed=0, n=240, values=2, doses=2, compliance=0.5, direct=0.0):
    """The instrument is valid if `direct` is zero. No compliance makes every inequality bind."""
    rng = np.random.default_rng(seed)
    psu, z = np.arange(n) % 24, rng.integers(values, size=n)
    x, taste, noise = rng.normal(size=(3, n))
    t = np.digitize(taste + compliance * (z - z.mean()), np.linspace(-1, 1, doses + 1)[1:-1])
    y = t + x / 2 + noise + rng.normal(size=24)[psu] / 2 + direct * z
    columns = {"y": y, "t": t, "z": z, "x": x, "cell": rng.integers(2, size=n), "psu": psu}
    return pd.DataFrame(columns | {"stratum": psu % 3, "w": rng.uniform(1, 3, n)})


def build(data, formula="y ~ t", instrument="z", **keywords):
    return it.InstrumentValidity.from_formula(formula, data, instrument=instrument, **keywords)


def fit(data, formula="y ~ t", **keywords):
    return build(data, formula, **keywords).fit(n_resamples=99, rng=0)
