import numpy as np
import pandas as pd

import ineqtests as it
from tests.helpers import Case


def data():
    rng = np.random.default_rng(1)
    x, z, noise, w = rng.uniform(size=(4, 120))
    columns = {"y": 2 * x * (1 - x) + 0.2 * z + 0.5 * noise, "x": x, "z": z, "w": 1 + w}
    return pd.DataFrame(columns | {"g": ["a", "b"] * 60, "c": np.arange(120) // 4})


TEST = it.RegressionShape
CASES = [
    Case(TEST, "y ~ x", data),
    Case(TEST, "y ~ x", data, {"shape": "convex", "controls": "z", "by": "g"}, label="convex-by"),
    Case(TEST, "y ~ x", data, {"weights": "w", "clusters": "c"}, label="survey"),
    Case(TEST, "y ~ x", data, {"time_series": True}, label="series", ordered_rows=True),
]
