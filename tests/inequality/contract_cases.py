import numpy as np
import pandas as pd

import ineqtests as it
from tests.helpers import Case


def data():
    rng = np.random.default_rng(1)
    (x, z), (y, w) = rng.uniform(size=(2, 240)), rng.normal(size=(2, 240))
    return pd.DataFrame({"y": y + x - 0.5, "w": w, "x": x, "z": z, "g": ["a", "b"] * 120})


def survey():
    row = np.arange(240)
    return data().assign(size=1.5 + row % 4, psu=row // 4, area=row // 80)


DESIGN = {"weights": "size", "clusters": "psu", "strata": "area"}
TEST = it.FunctionalInequality
CASES = [
    Case(TEST, "y ~ x", data),
    Case(TEST, "y + w ~ x + z", data, {"restriction": "==", "p": 2}, label="two-by-two"),
    Case(TEST, "y ~ x", data, {"by": "g", "weighting": "uniform"}, label="uniform-by"),
    Case(TEST, "y + w ~ x", survey, DESIGN, label="survey"),
]
#: The skew step raises these cases' draws. ``corrections=False`` gives those of 0.1.0.
REDRAWN = [
    f"FunctionalInequality{label}" for label in ("", "-two-by-two", "-uniform-by", "-five-cells")
]
