"""Each step that a message advises gives a result with no warning."""

import numpy as np
import pandas as pd
import pytest

import ineqtests as it
from tests.helpers import assert_says
from tests.panel.samples import long, long_panel, panel, short

SHORT, LONG = panel(), long_panel()
RNG = np.random.default_rng(1)
DATED = LONG.assign(date=pd.Timestamp("2020") + pd.to_timedelta(LONG.period, "D"))
BY_DATE = DATED.set_index(["date", "unit"])
TWINS = SHORT.drop(columns="period")
THIN = panel(n_units=60, n_periods=3).query("period < 2 or unit < 25")
TAILED = SHORT.assign(x=np.exp(3 * SHORT.x))
FACTOR = RNG.normal(size=30)[LONG.unit] * RNG.normal(size=36)[LONG.period]
TEXT = LONG.assign(period="t" + LONG.period.astype(str))
WIDE = long_panel(n_units=80)
LEVEL = 2 * RNG.normal(size=80)[WIDE.unit]
PERSISTENT = WIDE.assign(x=np.exp(WIDE.x + LEVEL), y=WIDE.y + LEVEL)
SIGNS = LONG.assign(x=(-1.0) ** LONG.period, z=(-1.0) ** (LONG.period // 2))
SEPARATE = LONG.assign(x=LONG.unit + np.tanh(LONG.x) / 3)
from_index = it.LongPanelMonotonicity.from_formula


def rank(data=LONG, **keywords):
    return long(data, statistic="rank", **keywords)


def fit(model, **keywords):
    return model.fit(n_resamples=19, rng=0, **keywords)


#: A part of the message, the call that raises it, and a call for each step that it advises.
ADVICE = [
    (
        "Pass entity and time, or call swaplevel",
        lambda: from_index("y ~ x", BY_DATE),
        lambda: from_index("y ~ x", BY_DATE, entity="unit", time="date"),
        lambda: from_index("y ~ x", BY_DATE.swaplevel()),
    ),
    (
        "cumcount",
        lambda: it.ShortPanelMonotonicity.from_formula("y ~ x", TWINS, entity="unit"),
        lambda: short(TWINS.assign(period=TWINS.groupby("unit").cumcount())),
        lambda: from_index("y ~ x", LONG.set_index(["unit", "period"])),
    ),
    (
        "Remove or average",
        lambda: short(pd.concat([SHORT, SHORT[:1]])),
        lambda: short(pd.concat([SHORT, SHORT[:1]]).drop_duplicates(["unit", "period"])),
        lambda: short(pd.concat([SHORT, SHORT[:1]]).groupby(["unit", "period"]).mean()),
    ),
    ("rarest period, 2", lambda: short(THIN), lambda: short(THIN[THIN.period != 2])),
    (
        "random sample of the units",
        lambda: short(panel(n_units=10_001)),
        lambda: short(panel(n_units=10_001).query("unit < 50")),
    ),
    ("use LongPanelMonotonicity", lambda: fit(short(LONG)), lambda: long(LONG)),
    ("use ShortPanelMonotonicity", lambda: long(SHORT), lambda: short(SHORT)),
    ('method="bootstrap"', lambda: fit(short(SHORT), method="asymptotic"), lambda: short(SHORT)),
    ("unrounded", lambda: fit(short(SHORT.round({"y": 0}))), lambda: short(SHORT)),
    (
        "its logarithm or its ranks",
        lambda: fit(short(TAILED)),
        lambda: short(TAILED, "y ~ np.log(x)"),
        lambda: short(TAILED, "y ~ x.rank()"),
    ),
    (
        "larger bandwidth",
        lambda: fit(short(SHORT, bandwidth=1e-9)),
        lambda: short(SHORT, bandwidth=0.5),
    ),
    ("at most 10; got 1000", lambda: short(SHORT, degree=1000), lambda: short(SHORT, degree=10)),
    (
        "120 terms, and the limit is 100",
        lambda: short(SHORT, "y ~ x * z", degree=7),
        lambda: short(SHORT, "y ~ x * z", degree=2),
        lambda: short(SHORT, "y ~ x", degree=7),
    ),
    ('"rank" needs only 5', lambda: long(LONG[LONG.unit < 15]), lambda: rank(LONG[LONG.unit < 15])),
    ("Use fewer cells", lambda: rank(cells=30), lambda: rank(cells=2)),
    ("varies more within units", lambda: rank(SEPARATE), lambda: rank(SEPARATE, index="z")),
    (
        "Pass an index",
        lambda: long(SIGNS, "y ~ x + z"),
        lambda: long(SIGNS, "y ~ x + z", index="x"),
    ),
    (
        "Remove the factors",
        lambda: fit(long(LONG.assign(y=LONG.y + FACTOR))),
        lambda: long(LONG),
    ),
    (
        "Transform the regressor",
        lambda: fit(long(PERSISTENT)),
        lambda: long(PERSISTENT, "y ~ np.log(x)"),
        lambda: long(PERSISTENT, "I(y - np.log(x)) ~ x"),
    ),
    ('average="within-cell"', lambda: fit(rank(average="all-periods")), rank),
    ('scheme="shifted-residuals"', lambda: fit(rank(), scheme="monotone-fit"), rank),
    ('statistic="crossing" holds', lambda: fit(rank(WIDE)), lambda: long(WIDE)),
    (
        "numbers, dates or an ordered category",
        lambda: long(TEXT),
        lambda: long(TEXT.assign(period=TEXT.period.str[1:].astype(int))),
        lambda: long(DATED.assign(period=DATED.date)),
        lambda: long(TEXT.assign(period=pd.Categorical(TEXT.period, TEXT.period[:36], True))),
    ),
]


@pytest.mark.filterwarnings("ignore:The rank test may over-reject, because its bootstrap")
@pytest.mark.parametrize("advice", ADVICE, ids=lambda advice: advice[0])
def test_advice_works(advice):
    message, call, *remedies = advice
    assert_says(message, call)
    for remedy in remedies:
        results = fit(remedy())
        left = results.cautions + results.data_warnings
        # No step ends the rank test's standing warning.
        assert [text for text in left if "understate the noise" not in text] == []


def test_the_summary_names_the_units_and_the_periods():
    with pytest.warns(it.DataWarning, match="first level of the index, 'period'"):
        model = from_index("y ~ x", LONG.set_index(["period", "unit"]))
    text = " ".join(str(model.fit().summary()).split())
    assert all(words in text for words in ["Entity: period", "Time: unit", "other way round"])
