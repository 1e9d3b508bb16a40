"""Seeded data that the tests of this family share."""

import numpy as np
import pandas as pd


def study(n=240, seed=0, effect=0.0):
    """A treatment that is likelier at high x, with covariates of several kinds and a design."""
    rng, row = np.random.default_rng(seed), np.arange(n)
    x, z = rng.random(n), rng.normal(size=n)
    treated = rng.random(n) < 0.25 + 0.5 * x
    gain = effect(x) if callable(effect) else effect
    columns = {
        "y": x + z**2 / 4 + gain * treated + rng.gamma(2, 0.7, n),
        "arm": np.where(treated, "treated", "control"),
        "x": x,
        "z": z,
        "k": rng.integers(4, size=n),
        "three": rng.choice(list("abc"), n),
        "w": rng.uniform(1, 3, n),
    }
    return pd.DataFrame(columns | {"psu": row // 3, "area": row // 60})
