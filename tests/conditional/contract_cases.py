import ineqtests as it
from tests.conditional.samples import study
from tests.helpers import Case

TEST = it.ConditionalDominance
TREATED = {"given": "x", "dominant": "treated"}
DESIGN = {"weights": "w", "clusters": "psu", "strata": "area"}
CASES = [
    Case(TEST, "y ~ arm", study, TREATED),
    Case(TEST, "y ~ three", study, {"given": "x + z", "order": "mean"}, label="three-means"),
    Case(TEST, "y ~ arm", study, TREATED | DESIGN | {"order": 2}, label="survey"),
    Case(
        TEST, "y ~ arm", study, TREATED | {"time_series": True}, label="series", ordered_rows=True
    ),
]
