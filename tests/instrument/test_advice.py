"""Each step that a message advises gives a result with no warning."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import assert_says
from tests.instrument.samples import experiment, fit

DATA = experiment(n=600)
CROWDED = experiment(n=60_000).assign(cell=lambda d: d.index // 28)
THIN = DATA.assign(cell=np.where(DATA.index < 200, 0, DATA.index // 8))
FINE = DATA.assign(z=30 * DATA.z + DATA.index % 30)[:300]
FINE = FINE[FINE.groupby("z").z.transform("size").between(2, 9)]
DOSES = experiment(doses=3)
TEXT = DOSES.assign(t=np.array(["none", "some", "much"])[DOSES.t])
CURVED = experiment(n=2000, compliance=0)
CURVED["z"] = np.random.default_rng(0).logistic(size=2000) < CURVED.x**2 / 2 - 0.5
NESTED = DATA.assign(cell=np.digitize(DATA.psu, [3, 12]))
SEPARATED = DATA.assign(x=(DATA.index < 20) * DATA.z)

#: A part of the message, the call that raises it, and a call for each step that it advises.
ADVICE = [
    (
        "Covariates go in by or propensity",
        lambda: fit(DATA, "y ~ t + cell"),
        lambda: fit(DATA, by="cell"),
        lambda: fit(DATA, propensity="cell"),
    ),
    ("others in by", lambda: fit(DATA, instrument="z + cell"), lambda: fit(DATA, by="cell")),
    (
        "The instrument 'x' has 600 values",
        lambda: fit(DATA, instrument="x"),
        lambda: fit(DATA.assign(z=pd.qcut(DATA.x + DATA.t, 3))),
    ),
    (
        "The treatment 'x' has 600 values",
        lambda: fit(DATA, "y ~ x"),
        lambda: fit(DATA.assign(t=pd.qcut(DATA.x + DATA.z, 3))),
    ),
    (
        "in any cell of 'x'",
        lambda: fit(DATA, by="x"),
        lambda: fit(DATA, by="I(x > 0)"),
        lambda: fit(DATA, propensity="x"),
    ),
    (
        "the limit is 2,000",
        lambda: fit(CROWDED.assign(z=CROWDED.index % 2), by="cell"),
        lambda: fit(CROWDED, by="I(cell % 2)"),
    ),
    (
        "Only 200 of the 600 rows",
        lambda: fit(THIN, by="cell"),
        lambda: fit(THIN, by="I(cell > 0)"),
        lambda: fit(THIN, propensity="I(cell > 0)"),
    ),
    ("Merge neighbouring values", lambda: fit(FINE), lambda: fit(FINE, instrument="I(z // 30)")),
    (
        "'much', 'none', 'some'",
        lambda: fit(TEXT),
        lambda: fit(DOSES),
        lambda: fit(TEXT.assign(t=pd.Categorical(TEXT.t, ["none", "some", "much"], ordered=True))),
    ),
    ("higher values raise", lambda: fit(DATA.assign(z=1 - DATA.z)), lambda: fit(DATA)),
    (
        "make each series a cluster",
        lambda: fit(DATA, time_series=True),
        lambda: fit(DATA, clusters="psu"),
    ),
    (
        "where cell = 0 rests on",
        lambda: fit(NESTED, by="cell", clusters="psu"),
        lambda: fit(NESTED, by="I(cell > 1)", clusters="psu"),
        lambda: fit(NESTED.query("cell > 0"), by="cell", clusters="psu"),
    ),
    (
        "I(x ** 2)",
        lambda: fit(CURVED, propensity="x"),
        lambda: fit(CURVED, propensity="x + I(x ** 2)"),
    ),
    (
        "Leave out those rows or terms",
        lambda: fit(SEPARATED, propensity="x + cell"),
        lambda: fit(SEPARATED.query("x == 0"), propensity="cell"),
    ),
]


@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice[0])
def test_advice_works(advice):
    message, call, *remedies = advice
    assert_says(message, call)
    for remedy in remedies:
        results = remedy()
        assert not results.cautions + results.data_warnings
