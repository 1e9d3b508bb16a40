import ineqtests as it
from tests.dominance.samples import HALF_SAMPLES, observational, survey, with_half_samples
from tests.helpers import Case

SURVEY = {"weights": "w", "clusters": "psu", "strata": "stratum"}
NORTH = {"dominant": "north"}

CASES = [
    Case(it.StochasticDominance, "y ~ g", survey),
    Case(it.StochasticDominance, "y ~ three", survey, {"dominant": "b", "order": 2}, label="three"),
    Case(it.StochasticDominance, "y ~ g", survey, NORTH | {"controls": "x"}, label="controls"),
    Case(
        it.StochasticDominance,
        "y + z ~ 1",
        survey,
        {"time_series": True},
        label="paired-series",
        ordered_rows=True,
    ),
    Case(it.NonDominance, "y ~ g", survey, NORTH | SURVEY),
    Case(it.LorenzDominance, "y ~ g", survey, SURVEY | {"statistic": "cvm"}),
    Case(
        it.StochasticDominance,
        "y ~ t",
        observational,
        SURVEY | {"propensity": "x", "target": 1, "weighting": "inverse-se"},
        label="propensity",
    ),
    Case(
        it.StochasticDominance, "y ~ took", observational, {"instrument": "t"}, label="instrument"
    ),
    Case(it.LorenzDominance, "y ~ t", observational, {"propensity": "x"}, label="propensity"),
    Case(
        it.NonDominance,
        "y ~ g",
        lambda: with_half_samples(survey()),
        NORTH | HALF_SAMPLES,
        label="replicates",
    ),
]
#: The guard against rare losses widens the draws from order 2.
REDRAWN = ["StochasticDominance-series", "StochasticDominance-large"]
