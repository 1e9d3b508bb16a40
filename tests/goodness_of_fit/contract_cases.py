import numpy as np
import pandas as pd

import ineqtests as it
from tests.helpers import Case


def data():
    rng = np.random.default_rng(1)
    return pd.DataFrame({"y": rng.gamma(2, size=60), "x": rng.normal(size=60)})


def rates():
    return pd.DataFrame({"y": np.convolve(data()["y"], 0.7 ** np.arange(10), "valid")})


def counts():
    rng = np.random.default_rng(2)
    return data().assign(y=rng.poisson(4, 60))


def survey():
    rng = np.random.default_rng(3)
    frame = pd.DataFrame({"y": rng.normal(9, 2, 120), "w": rng.uniform(1, 2, 120)})
    return frame.assign(town=np.arange(120) % 40, is_open=rng.random(120) < 0.2)


CASES = [
    Case(it.GoodnessOfFit, "y ~ 1", data, {"dist": "gamma"}),
    Case(it.GoodnessOfFit, "y ~ x", data, {"alternative": "greater"}, label="regression"),
    Case(it.GoodnessOfFit, "y ~ x", data, {"statistic": "ad"}, label="ad"),
    Case(it.GoodnessOfFit, "y ~ x", counts, {"dist": "poisson"}, label="counts"),
    Case(it.GoodnessOfFit, "y ~ 1", counts, {"rounding": "auto"}, label="rounded"),
    Case(it.GoodnessOfFit, "y ~ 1", survey, {"censored": "is_open"}, label="censored"),
    Case(it.GoodnessOfFit, "y ~ 1", survey, {"weights": "w", "clusters": "town"}, label="survey"),
    Case(it.KhmaladzeGoodnessOfFit, "y ~ x", data),
    Case(it.KernelGoodnessOfFit, "y ~ 1", data),
    Case(it.KernelGoodnessOfFit, "y ~ 1", data, {"dist": "expon", "kernel": "mgf"}, label="mgf"),
    Case(it.CIRGoodnessOfFit, "y ~ 1", rates, fit={"method": "asymptotic"}, ordered_rows=True),
]
