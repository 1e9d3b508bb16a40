import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from ineqtests import DataError, FunctionalInequality, SizeWarning
from tests.inequality.samples import noise

Y, X = noise()


@pytest.fixture
def frame():
    y, x = noise(600, 2, 2)
    data = pd.DataFrame(np.hstack([y, x]), columns=["a", "b", "age", "tenure"])
    data["sex"] = np.tile(["f", "m"], 300)
    data["b"] += 2.0 * ((data["sex"] == "m") & data["age"].between(0.6, 0.8))
    return data


@pytest.mark.parametrize(
    ("y", "x", "keywords", "message"),
    [
        ({"fine": Y[:, 0], "nil": 0 * Y[:, 0]}, X, {}, "'nil' is zero in every row"),
        (Y * (X > 0.8), X, {"domain": (0, 0.5)}, "zero in every row near the domain"),
        (Y, np.ones(300), {}, "'x' is constant"),
        (Y, ["north", "south"] * 150, {}, "must be numeric.*'north'"),
        (Y, None, {}, "needs a continuous regressor"),
        (Y, X > 0.98, {}, "default domain is empty"),
        (Y, X, {"domain": (0.6, 0.4)}, "is empty"),
        (Y, X, {"domain": (5, 6)}, "empty of data.*'x' runs from"),
        (Y, X, {"by": X}, "300 groups"),
        (Y, X > 0.5, {"by": X > 0.5}, "constant within each group"),
        (*noise(regressors=12), {}, "grid would have .* fewer regressors"),
        (Y, X, {"bandwidth": 1e-200}, "grid would have"),
        (*noise(2000), {"grid": 240_000}, "kernel weights"),
    ],
)
def test_untestable_data_are_refused(y, x, keywords, message):
    with pytest.raises(DataError, match=message):
        FunctionalInequality(y, x, **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"p": 0.5}, "p must be at least 1"),
        ({"p": np.inf}, "p must be a finite number"),
        ({"restriction": "<"}, "'<=', '>=', '=='"),
        ({"weighting": "inverse_se"}, "Did you mean 'inverse-se'"),
        ({"weighting": lambda x: x - 0.5}, "non-negative"),
        ({"weighting": lambda x: 0 * x}, "positive somewhere"),
        ({"weighting": lambda x: x[:3]}, "one value for each grid point"),
        ({"weighting": lambda x: [x, x]}, "one for each of the 1 outcomes"),
        ({"weighting": lambda x: x * np.nan}, "finite"),
        ({"bandwidth": [0.2, 0.3]}, "bandwidth must be"),
        ({"grid": 0}, "grid must be an integer"),
        ({"grid": [0.1, 0.2, 0.9]}, "evenly spaced"),
        ({"grid": [0.1, 0.2, 0.3], "domain": (0, 1)}, "fix the domain"),
    ],
)
def test_bad_arguments_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        FunctionalInequality(Y, X, **keywords)


def test_a_function_is_told_what_it_must_take():
    with pytest.raises(TypeError, match=r"2 argument.*group labels"):
        FunctionalInequality(Y, X, by=np.arange(300) % 2, weighting=lambda x: x)


@pytest.mark.parametrize(
    ("y", "x", "keywords", "method", "message"),
    [
        (Y, X, {}, "asymptotic", 'estimated weighting.*method="bootstrap"'),
        (Y, X, {"weighting": "inverse-rho", "p": 2}, "asymptotic", "estimated weighting"),
        (Y[:99], X[:99], {}, None, "99 rows, fewer than 100.*rejection_rates"),
        (Y, X, {"by": np.arange(300) % 4}, None, "75 rows per group"),
        (Y, np.ceil(5 * X), {}, None, "only 5 values.*Pass it as by"),
        (Y, X, {"bandwidth": 0.02}, None, "fewer than 10 rows"),
        (0.02 - (Y > 2), X, {"weighting": "uniform"}, "asymptotic", 'skewed.*method="bootstrap"'),
        (Y, X, {"weighting": "uniform", "grid": 4}, "asymptotic", "finer grid"),
        (Y, np.ceil(12 * X), {"weighting": "uniform", "bandwidth": 2}, "asymptotic", "far apart"),
    ],
)
def test_doubtful_cases_warn_with_a_remedy(y, x, keywords, method, message):
    with pytest.warns(SizeWarning, match=message):
        results = FunctionalInequality(y, x, **keywords).fit(method, n_resamples=19, rng=0)
    assert len(results.cautions) == 1


@pytest.mark.parametrize(("sign", "restriction"), [(-1, "<="), (1, ">="), (1, "==")])
def test_skewness_warns_only_without_the_corrections(sign, restriction):
    model = FunctionalInequality(sign * ((Y > 2) - 0.02), X, restriction=restriction)
    with pytest.warns(SizeWarning, match="skewed.*Leave the corrections on"):
        model.fit(corrections=False, n_resamples=19)
    assert model.fit(n_resamples=19).cautions == []


@pytest.mark.parametrize(
    ("y", "keywords"),
    [((Y > 2) - 0.02, {}), (0.02 - (Y > 2), {"weighting": "uniform"}), (0.9 - (Y > 2), {})],
)
def test_harmless_skewness_passes(y, keywords):
    assert FunctionalInequality(y, X, **keywords).fit(corrections=False).cautions == []


def test_a_group_too_small_to_test_is_named():
    with pytest.warns(UserWarning, match="'rare' of 'by' have too few rows"):
        FunctionalInequality(Y, X, by=["rare"] * 3 + ["common"] * 297)


@pytest.mark.parametrize("p", [1, 2.5, 40])
@pytest.mark.parametrize("weighting", ["inverse-se", "uniform"])
@pytest.mark.parametrize(("shift", "pvalue"), [(-0.25, 1.0), (-5, 1.0), (1, 0.01)])
def test_clear_cases(shift, pvalue, weighting, p):
    model = FunctionalInequality(1e9 * (Y + shift), X, p=p, weighting=weighting)
    assert model.fit(n_resamples=99, rng=0).pvalue == pvalue


def rising_with_outlier(y_value, x_value):
    y, x = noise(1000)
    y += 3 * (x - 0.6)
    y[0], x[0] = y_value, x_value
    return FunctionalInequality(y, x)


@pytest.mark.parametrize("outlier", [(0, 1e6), (1e6, 0.1)])
def test_an_outlying_regressor_or_violation_does_no_harm(outlier):
    assert rising_with_outlier(*outlier).fit(n_resamples=99, rng=0).reject()


def test_an_outlier_on_the_side_of_the_null_hides_a_violation_with_a_warning():
    with pytest.warns(SizeWarning, match="outliers .* hide every violation"):
        assert not rising_with_outlier(-1e6, 0.1).fit(n_resamples=99, rng=0).reject()


def test_several_columns_make_groups_together(frame):
    frame["old"] = frame["tenure"] > 0.5
    model = FunctionalInequality.from_formula("a ~ age", frame, by=["sex", "old"])
    found = model.local_power(
        lambda age, group: [0.3 * np.array([g == ("m", True) for g in group])]
    )
    weights = found.optimal_weighting([0.5, 0.5], [("m", True), ("f", True)])
    assert weights[0] > weights[1] == 0
    assert model.fit(n_resamples=19).process["sex, old"].nunique() == 4


def test_default_domain_leaves_out_the_empty_corners():
    y, x = noise(500, regressors=2)
    x[:, 1] = x[:, 0] + 0.2 * x[:, 1]
    results = FunctionalInequality(y, x).fit(n_resamples=19)
    assert (results.process["x2"] - results.process["x1"]).abs().max() < 0.5
    assert "with too few rows nearby" in " ".join(results.summary().as_text().split())


def test_results_point_to_the_violation(frame):
    results = FunctionalInequality.from_formula("a + b ~ age", frame, by="sex").fit(rng=0)
    assert results.location == {"age": pytest.approx(0.7, abs=0.05), "sex": "m", "outcome": "b"}
    assert results.null_hypothesis == (
        "The mean of each of a, b given age and sex is at most zero throughout the domain."
    )
    shares = results.process.groupby(["outcome", "sex"])["contribution"].sum()
    assert shares.sum() == pytest.approx(1)
    assert shares.idxmax() == ("b", "m")
    assert "b, sex = m" in results.summary().as_text()


def test_process_keeps_the_sign_of_the_data():
    process = FunctionalInequality(Y + 10, X, restriction=">=").fit(n_resamples=9).process
    assert_allclose(process["estimate"], 10, atol=0.5)
    assert (process["violation"] < 0).all()
    assert not process["contact"].any()


def test_a_weighting_function_does_not_stop_pickling():
    model = FunctionalInequality(Y, X, weighting=lambda x: x)
    assert pickle.loads(pickle.dumps(model)).fit(rng=0).pvalue == model.fit(rng=0).pvalue


def test_curves_show_each_mean_and_where_it_violates(frame):
    results = FunctionalInequality.from_formula("a + b ~ age", frame, by="sex").fit(rng=0)
    expected = results.process.query("outcome == 'b' and sex == 'm'")
    for kind, column in [("data", "estimate"), ("process", "violation")]:
        figure = results.plot(kind)
        lines = {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}
        assert_allclose(lines["b, sex = m"], expected[column])
        assert len(figure.axes[0].collections) == 4
    average, critical = map(float, re.findall(r"\d+\.\d+", figure.axes[0].get_title()))
    assert average > critical


@pytest.mark.parametrize(
    ("formula", "n_maps"), [("b ~ age + tenure", 1), ("a + b ~ age + tenure", 2)]
)
def test_two_regressors_get_maps(frame, formula, n_maps):
    results = FunctionalInequality.from_formula(formula, frame).fit(n_resamples=19)
    expected = results.process.query("outcome == 'b'").pivot(index="tenure", columns="age")
    figure = results.plot("data")
    maps = [image.get_array() for axes in figure.axes for image in axes.images]
    assert len(maps) == n_maps
    assert_allclose(maps[-1], expected["estimate"])
    evidence = results.plot("process").axes[0].images[0].get_array()
    assert evidence.max() == results.process["violation"].max()


def test_more_regressors_are_held_where_the_evidence_peaks():
    results = FunctionalInequality(*noise(2000, regressors=3)).fit(n_resamples=19)
    axes = results.plot("process").axes[0]
    assert axes.images[0].get_array().max() == results.process["violation"].max()
    assert f"x3 = {results.location['x3']:.4g}" in axes.get_xlabel()
