"""What a release promises: its numbers on fixed calls, and its public names and signatures.

``python -m tests.release.record`` stores them for the version that is checked out.
"""

import inspect
import json
import warnings
from pathlib import Path

import numpy as np

import ineqtests as it
from tests.dominance.contract_cases import NORTH, SURVEY
from tests.dominance.samples import survey
from tests.goodness_of_fit.contract_cases import data as gamma_sample
from tests.helpers import Case, contract_cases
from tests.inequality.contract_cases import data as regression

HERE = Path(__file__).parent
DOMINANCE = it.StochasticDominance
CONTROLLED = NORTH | {"controls": "x + z"}


def large_survey():
    return survey(n=140_000)


def large_regression():
    x, noise = np.random.default_rng(1).uniform(size=(2, 9000))
    return {"y": noise - 0.5, "x": x}


#: Options and sample sizes that take paths which no contract case does.
FURTHER_CASES = [
    Case(DOMINANCE, "y ~ g", survey, NORTH | SURVEY, label="survey"),
    Case(DOMINANCE, "y ~ three", survey, {"clusters": "psu", "statistic": "cvm"}, label="shared"),
    Case(DOMINANCE, "y ~ g", survey, {"time_series": True, "order": 2}, label="series"),
    Case(DOMINANCE, "y + z ~ 1", survey, {"grid": 20, "weighting": np.sqrt}, label="paired"),
    Case(DOMINANCE, "y ~ g", survey, CONTROLLED | SURVEY, label="survey-controls"),
    Case(DOMINANCE, "y ~ g", survey, CONTROLLED | {"adjustment": "single-index"}, label="index"),
    Case(DOMINANCE, "y ~ g", survey, {"grid": [1]}, {"combine": "minimum"}, label="minimum"),
    Case(DOMINANCE, "y ~ g", survey, fit={"threshold": 0.05}, label="threshold"),
    Case(DOMINANCE, "y ~ g", survey, fit={"selection": "donald-hsu"}, label="donald-hsu"),
    Case(DOMINANCE, "y ~ g", survey, fit={"selection": "numerical-delta"}, label="delta"),
    Case(DOMINANCE, "y ~ g", large_survey, {"order": 2}, {"scheme": "combined"}, label="large"),
    Case(it.NonDominance, "y ~ three", survey, {"dominant": "a", "order": 2}, label="three"),
    Case(it.LorenzDominance, "y ~ g", survey, {"generalized": True}, label="generalized"),
    Case(it.GoodnessOfFit, "y ~ 1", gamma_sample, {"fixed": {"loc": 2, "scale": 1}}, label="known"),
    Case(it.KernelGoodnessOfFit, "y ~ 1", gamma_sample, {"weighting": np.exp}, label="weighted"),
    Case(it.FunctionalInequality, "y ~ x", regression, {"grid": [5]}, label="five-cells"),
    Case(it.FunctionalInequality, "y ~ x", large_regression, label="large"),
    Case(it.StochasticMonotonicity, "y ~ x", large_regression, fit={"n_jobs": 1}, label="large"),
]
CASES = {str(case): case for case in contract_cases() + FURTHER_CASES}


def fit(case, keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", it.SizeWarning)
        return case.build().fit(n_resamples=19, rng=0, **keywords)


def numbers(results):
    draws = results.null_distribution
    return {
        "method": results.method,
        "variant": results.to_frame()["variant"].iloc[0],
        "statistic": results.statistic,
        "pvalue": results.pvalue,
        "critical_value": results.critical_value(0.1),
        "draws": None if draws is None else [float(f"{draw:.9g}") for draw in draws],
    }


def public_objects():
    """Return the public modules, and one object of each kind that the library returns."""
    models = {case.cls.__name__: case for case in reversed(contract_cases())}
    results = {name: fit(case, case.fit) for name, case in models.items()}
    inequality = results["FunctionalInequality"].model
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        region = inequality.confidence_set(lambda theta, y, x: y - theta, [0, 1], rng=0)
    return {
        "ineqtests": it,
        "ineqtests.datasets": it.datasets,
        "ineqtests.testing": it.testing,
        **{name: each.model for name, each in results.items()},
        **{f"{name}.fit()": each for name, each in results.items()},
        "summary()": results["GoodnessOfFit"].summary(),
        "compare()": it.compare(results),
        "confidence_set()": region,
        "local_power()": inequality.local_power(0.1),
    }


def parameters(member):
    """Return the arguments as ``[name, kind, default]``, or None for a plain value."""
    is_function = inspect.isfunction(member) or inspect.ismethod(member)
    if not (is_function or (inspect.isclass(member) and issubclass(member, it.HypothesisTest))):
        return None
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(member).parameters.values()
    ]


def _valid_fits(case):
    yield case.fit
    if case.fit:
        return
    model = case.build()
    refused = model.refusals()
    for method in model.methods:
        keyword = "scheme" if method == "bootstrap" else "approximation"
        variants = [name for name in model.variants.get(method, ()) if name not in refused]
        yield from [{"method": method, keyword: name} for name in variants] or [{"method": method}]


def _record():
    for name, case in CASES.items():
        for keywords in _valid_fits(case):
            yield {"case": name, "fit": keywords, **numbers(fit(case, keywords))}
    for owner, value in public_objects().items():
        names = getattr(value, "__all__", [name for name in dir(value) if name[0] != "_"])
        yield {"owner": owner, "members": {n: parameters(getattr(value, n)) for n in names}}


if __name__ == "__main__":
    lines = [json.dumps(entry) + "\n" for entry in _record()]
    (HERE / f"{it.__version__}.jsonl").write_text("".join(lines), encoding="utf-8")
