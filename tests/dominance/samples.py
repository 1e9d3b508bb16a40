"""Small data sets that several test files use."""

import numpy as np
import pandas as pd
from scipy import linalg, signal

import ineqtests as it

REPLICATES = [f"r{k}" for k in range(64)]
HALF_SAMPLES = {"weights": "w", "replicate_weights": REPLICATES, "replicate_scale": 4 / 64}


def survey(seed=0, n=240):
    """Two regions of incomes, with every column that a design or a control may need."""
    rng = np.random.default_rng(seed)
    row = np.arange(n)
    x = rng.normal(size=n)
    y = np.exp(0.3 * x + 0.2 * rng.normal(size=n // 5).repeat(5) + 0.3 * rng.normal(size=n))
    return pd.DataFrame(
        {
            "y": y,
            "z": y * rng.lognormal(0, 0.3, size=n),
            "x": x,
            "g": np.where(row < n // 2, "north", "south"),
            "three": np.array(["a", "b", "c"])[row % 3],
            "w": rng.uniform(0.5, 2, size=n),
            "psu": row // 5,
            "stratum": row // 40,
        }
    )


def observational(rng=0, n=400, slope=0.7, effect=0.0):
    """A treatment `t` that follows `x`, and as an offer moves half the rows into `took`."""
    rng = np.random.default_rng(rng)
    x, row = rng.normal(size=n), np.arange(n)
    t = (slope * x > rng.logistic(size=n)).astype(int)
    kind = rng.integers(4, size=n)
    return pd.DataFrame(
        {
            "y": np.exp(0.6 * x + 0.8 * rng.normal(size=n) + effect * t),
            "x": x,
            "t": t,
            "took": np.where(kind < 2, kind, t),
            "w": rng.uniform(0.5, 2, size=n),
            "psu": row // 5,
            "stratum": row // 100,
        }
    )


def with_half_samples(data):
    """Pair the clusters into strata, and add fully balanced replicates with Fay's factor of 0.5."""
    signs = np.kron(linalg.hadamard(64)[:, 1:], [1, -1])[:, data["psu"]]
    replicates = {
        name: data["w"] * (1 + row / 2) for name, row in zip(REPLICATES, signs, strict=True)
    }
    return pd.concat([data.assign(stratum=data["psu"] // 2), pd.DataFrame(replicates)], axis=1)


def autoregression(rng, n, rho):
    return signal.lfilter([np.sqrt(1 - rho**2)], [1, -rho], rng.normal(size=n + 100))[100:]


def pair(a, b, cls=it.StochasticDominance, **keywords):
    """The model for two samples, by default with the first as the dominant one."""
    return cls.from_samples({"a": a, "b": b}, **{"dominant": "a"} | keywords)


def quick(model, **keywords):
    return model.fit(**{"n_resamples": 199, "rng": 0} | keywords)


DESIGNS = {
    "independent": ("y ~ g", {}),
    "paired": ("y + z ~ 1", {}),
    "weights": ("y ~ g", {"weights": "w"}),
    "survey": ("y ~ g", {"weights": "w", "clusters": "psu", "strata": "stratum"}),
    "shared clusters": ("y ~ three", {"clusters": "psu"}),
    "paired survey": ("y + z ~ 1", {"weights": "w", "clusters": "psu"}),
    "series": ("y ~ g", {"time_series": True}),
    "paired series": ("y + z ~ 1", {"time_series": True}),
}
FIRST_GROUP = {"y ~ g": "north", "y + z ~ 1": "y", "y ~ three": "a"}


def under_design(name, cls=it.StochasticDominance, data=None, **keywords):
    formula, design = DESIGNS[name]
    keywords = {"dominant": FIRST_GROUP[formula], **design, **keywords}
    return cls.from_formula(formula, survey() if data is None else data, **keywords)
