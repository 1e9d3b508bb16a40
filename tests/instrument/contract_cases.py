from functools import partial

import ineqtests as it
from tests.helpers import Case
from tests.instrument.samples import SURVEY, experiment

TEST, Z = it.InstrumentValidity, {"instrument": "z"}
ordered = partial(experiment, n=360, values=3, doses=3, direct=1)

CASES = [
    Case(TEST, "y ~ t", partial(experiment, direct=1.5), Z),
    Case(TEST, "y ~ t", ordered, Z | SURVEY | {"by": "cell", "propensity": "x"}, label="survey"),
]
