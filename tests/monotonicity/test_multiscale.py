import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ineqtests as it
from tests.helpers import assert_rate
from tests.reference import contrasts as reference

Model = it.StochasticMonotonicity
N = 113
RNG = np.random.default_rng(0)
X, Z, W = RNG.normal(size=N), RNG.normal(size=N), RNG.uniform(1, 5, N)
Y = RNG.lognormal(size=N) - np.sin(2 * X)
CLUSTERS = RNG.permutation(N) % 19


def multiscale(y=Y, x=X, **keywords):
    return Model(y, x, statistic="multiscale", **keywords)


def test_the_value_on_engels_data():
    engel = it.datasets.load_engel()
    model = Model.from_formula("I(foodexp / income) ~ income", engel, statistic="multiscale")
    assert round(model.observed_statistic(), 4) == 4.7190


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(("direction", "sign"), [("increasing", 1), ("decreasing", -1)])
@pytest.mark.parametrize("survey", [False, True])
def test_the_statistic_is_the_literal_one(order, direction, sign, survey):
    y = Y.round() if survey else Y
    outcomes = reference.outcomes_of(y, order, reference.thresholds_of(y))
    literal = {"w": W, "units": CLUSTERS} if survey else {}
    design = {"weights": W, "clusters": CLUSTERS} if survey else {}
    found = multiscale(y, order=order, direction=direction, **design).observed_statistic()
    assert found == pytest.approx(reference.statistic(outcomes, sign * X, **literal))


def test_the_draws_share_their_signs_across_thresholds():
    y, signs = Y.round(), 2 * np.random.default_rng(1).integers(2, size=(9, N), dtype=np.int8) - 1
    expected = reference.draws(reference.outcomes_of(y, 1, reference.thresholds_of(y)), X, signs)
    found = multiscale(y).draw_statistics(np.random.default_rng(1), 9, scheme="signs")
    np.testing.assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize(
    "keywords",
    [{"order": 2}, {"given": Z}, {"weights": W}, {"clusters": CLUSTERS}, {"time_series": True}],
)
def test_an_argument_that_needs_it_chooses_the_multiscale_statistic(keywords):
    results = Model(Y, X, **keywords).fit(n_resamples=19, rng=0)
    assert (results.settings["statistic"], results.plan.variant) == ("multiscale", "signs")
    assert results.model.methods == ("bootstrap",)
    assert Model(Y, X).fit("refined").settings["statistic"] == "kernel"


@settings(max_examples=5)
@given(st.floats(0.1, 3), st.floats(-50, 50))
def test_order_one_uses_only_ranks_and_higher_orders_no_units(scale, shift):
    moved = multiscale(np.exp(scale * Y) + shift, np.exp(scale * X), given=scale * Z + shift)
    assert moved.observed_statistic() == pytest.approx(multiscale(given=Z).observed_statistic())
    second = multiscale(scale * Y + shift, order=2).observed_statistic()
    assert second == pytest.approx(multiscale(order=2).observed_statistic())


def test_a_shrinking_spread_fails_at_order_one_and_holds_at_order_two():
    x = np.linspace(0, 1, 600)
    y = np.random.default_rng(0).normal(size=600) * (2 - 1.8 * x)
    assert multiscale(y, x).fit(rng=0).reject(0.01)
    assert not multiscale(y, x, order=2).fit(rng=0).reject(0.1)
    assert multiscale(y, -x, order=2).fit(rng=0).reject(0.01)


@pytest.mark.parametrize("statistic", ["kernel", "multiscale"])
def test_the_outcome_domain_confines_the_test(statistic):
    x = np.linspace(0, 1, 1000)
    y = np.random.default_rng(0).normal(size=1000) * (2 - 1.8 * x)
    low, high = (
        Model(y, x, statistic=statistic, outcome_domain=ends).fit(n_resamples=199, rng=0)
        for ends in [(-9, -0.2), (0.2, 1)]
    )
    assert high.reject(0.01)
    assert not low.reject(0.2)
    assert high.process["y"].between(0.2, 1).all()
    assert high.process["statistic"].max() == pytest.approx(high.statistic)
    assert high.null_hypothesis.endswith("for y from 0.2 to 1.")


def test_an_outcome_domain_without_rows_tests_the_split_that_it_makes():
    gap = np.sort(Y)[60:62] + np.array([1e-9, -1e-9])
    for statistic in ("kernel", "multiscale"):
        confined = Model(Y, X, statistic=statistic, outcome_domain=gap).observed_statistic()
        assert confined == Model(gap[0] < Y, X, statistic=statistic).observed_statistic()


def test_a_rare_outcome_keeps_its_threshold():
    x = np.arange(1000)
    for y in (x < 30, x < 970):
        assert multiscale(y, x).fit(n_resamples=199, rng=0).reject(0.01)


def test_given_removes_a_confounded_fall_and_finds_a_hidden_one():
    z, u, e = np.random.default_rng(0).normal(size=(3, 600))
    assert multiscale(e - 2 * z, z + u).fit(n_resamples=199, rng=0).reject(0.01)
    assert not multiscale(e - 2 * z, z + u, given=z).fit(n_resamples=199, rng=0).reject()
    y = e + 3 * z + u * np.where(z > 0.7, -1, 0.5)
    assert not multiscale(y, z + u).fit(n_resamples=199, rng=0).reject(0.5)
    results = multiscale(y, z + u, given=pd.Series(z, name="z")).fit(n_resamples=199, rng=0)
    peak = results.process.loc[results.process["statistic"].idxmax()]
    assert results.reject(0.01)
    failing = results.process.query(f"statistic > {results.critical_value(0.05)}")
    assert failing["z from"].max() > 0
    assert failing["z to"].min() > 0.7
    assert f"z from {peak['z from']:.4g}" in " ".join(results.summary().extra_txt.split())


@pytest.mark.parametrize("statistic", ["kernel", "multiscale"])
def test_ordered_categories_name_the_domains(statistic):
    y, x = (pd.qcut(pd.Series(each), 4, labels=list("abcd")) for each in (Y, X))
    keywords = {"domain": ("b", "d"), "outcome_domain": ("a", "b"), "statistic": statistic}
    results = Model(y, x, **keywords).fit(n_resamples=19, rng=0)
    keywords |= {"domain": (1, 3), "outcome_domain": (0, 1)}
    assert results.statistic == Model(y.cat.codes, x.cat.codes, **keywords).observed_statistic()
    assert "x from b to d and y from a to b" in results.null_hypothesis
    assert results.location["y"] in "ab"


def test_from_series_lags_every_row_input():
    results = Model.from_series(Y, given=Z, weights=W).fit(n_resamples=19, rng=0)
    assert (
        results.statistic == Model(Y[1:], Y[:-1], given=Z[1:], weights=W[1:]).observed_statistic()
    )
    assert "a Markov chain" in results.summary().extra_txt
    assert "independent rows" in Model(Y, X).fit("refined").summary().extra_txt


def test_size_in_clusters():
    def make(rng):
        cluster = np.arange(200) // 8
        shock, x = rng.normal(size=(2, 25))[:, cluster]
        return Model(np.round(shock + rng.normal(size=200)), x, clusters=cluster)

    assert_rate(make, 300, at_most=0.05)


def test_power_against_a_growing_spread():
    x = np.linspace(0, 1, 200)
    assert_rate(lambda rng: multiscale(rng.normal(size=200) * (0.5 + x), x), 80, at_least=0.72)
