import numpy as np
import pandas as pd

import ineqtests as it
from tests.helpers import Case


def data():
    rng = np.random.default_rng(1)
    x, z, noise = rng.uniform(size=(3, 80))
    return pd.DataFrame({"y": x * (1 - x) + 0.3 * noise, "x": x, "z": z, "g": ["a", "b"] * 40})


def survey():
    return data().assign(w=1 + np.arange(80) % 3 / 2, c=np.arange(80) // 4)


TEST = it.StochasticMonotonicity
CASES = [
    Case(TEST, "y ~ x", data),
    Case(TEST, "y ~ x + z", data, label="two-regressors"),
    Case(TEST, "y ~ x", data, {"bandwidth": "adaptive", "by": "g"}, label="adaptive-by"),
    Case(TEST, "y ~ x", survey, {"weights": "w", "clusters": "c", "by": "g"}, label="survey-by"),
    Case(TEST, "y ~ x", data, {"given": "z", "order": 2}, label="given"),
]
