import numpy as np
import pandas as pd
import pytest

import ineqtests as it

Model = it.StochasticMonotonicity
RNG = np.random.default_rng(0)
X = RNG.uniform(size=300)
HUMP = 4 * X * (1 - X) + 0.2 * RNG.normal(size=300)


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((np.ones(300), X), {}, "'y' is constant"),
        ((HUMP, np.column_stack([X, np.ones(300)])), {}, "'x2' is constant"),
        ((HUMP[:4], X[:4]), {}, "at least 5 rows; got 4"),
        ((HUMP,), {}, "needs a regressor"),
        ((HUMP, ["low", "high"] * 150), {}, "holds text, such as 'low'"),
        ((HUMP, pd.date_range("2020", periods=300)), {}, "holds dates"),
        ((HUMP, X), {"domain": (2, 3)}, "domain is empty"),
        ((HUMP, X), {"domain": (0.6, 0.4)}, "is empty"),
        ((HUMP, X.round(1)), {"bandwidth": 0.01}, "No window"),
        ((HUMP, X), {"bandwidth": 1e-7}, "limit is 100,000"),
        ((HUMP, X), {"by": X}, "must be discrete"),
    ],
)
def test_bad_data_are_refused(arguments, keywords, message):
    with pytest.raises(it.DataError, match=message):
        Model(*arguments, **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"direction": "up"}, "'increasing', 'decreasing'"),
        ({"direction": ["increasing"] * 2}, "one entry for each regressor"),
        ({"bandwidth": 0}, "positive number"),
        ({"bandwidth": "auto"}, "'adaptive'"),
        ({"bandwidth": "adaptive", "ranks": False}, "on the ranks"),
        ({"grid": 1}, "at least 2"),
        ({"grid": [0.1, np.nan]}, "finite points"),
        ({"grid": [0.1, 0.9], "domain": (0, 0.5)}, "lie in the domain"),
        ({"kernel": "gaussian"}, "'biweight'"),
    ],
)
def test_bad_arguments_are_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        Model(HUMP, X, **keywords)


@pytest.mark.parametrize(
    ("dimension", "variance", "cause"), [(3, "projection", "three"), (2, "u-statistic", "variance")]
)
def test_a_quadratic_job_past_the_limit_is_refused(dimension, variance, cause):
    y, *x = np.random.default_rng(0).normal(size=(1 + dimension, 20_001))
    with pytest.raises(it.DataError, match=rf"With {cause}.*limit is 20,000 rows.*subsample"):
        Model(y, np.transpose(x), variance=variance)


def test_two_regressors_go_past_that_limit_until_their_weights_are_too_many():
    rng = np.random.default_rng(0)
    x = rng.uniform(size=(20_001, 2))
    y = rng.normal(x[:, 0] - 3 * np.abs(x[:, 1] - 0.7))
    results = Model(y, x, grid=6).fit(n_resamples=39, rng=0)
    assert results.reject()
    assert results.location["x2"] > 0.7
    with pytest.raises(it.DataError, match="limit is 40,000,000"):
        Model(y, x, grid=300)


def test_methods_that_do_not_hold_are_absent():
    adaptive = Model(HUMP, X, bandwidth="adaptive")
    assert adaptive.methods == ("bootstrap",)
    with pytest.raises(ValueError, match="one bandwidth"):
        adaptive.fit("refined")
    short = Model(HUMP, X, bandwidth=2)
    with pytest.raises(ValueError, match="too short"):
        short.fit("asymptotic")
    assert "asymptotic" not in Model(HUMP, X, bandwidth=2, by=np.arange(300) % 10).methods
    assert short.fit("refined").settings["approximation"] == "rice"
    with pytest.raises(ValueError, match="one regressor"):
        Model(HUMP, np.column_stack([X, X[::-1]])).fit(approximation="rice")


def test_the_domain_confines_the_test():
    assert Model(HUMP, X).fit(rng=0).location["x"] > 0.6
    rising = Model(HUMP, X, domain=(0, 0.5)).fit(rng=0)
    assert not rising.reject(0.5)
    assert rising.statistic == Model(HUMP[X <= 0.5], X[X <= 0.5]).fit(rng=0).statistic
    assert rising.null_hypothesis == "y is stochastically increasing in x for x from 0 to 0.5."


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"bandwidth": "adaptive"},
        {"by": X > 0.3},
        {"direction": "decreasing", "grid": [0.4, 0.2]},
    ],
)
def test_the_process_peaks_at_the_statistic_and_its_location(keywords):
    results = Model(HUMP, X, **keywords).fit(n_resamples=9, rng=0)
    peak = results.process.loc[results.process["statistic"].idxmax()]
    assert peak["statistic"] == pytest.approx(results.statistic)
    assert {name: peak[name] for name in results.location} == results.location


def test_every_step_of_a_discrete_regressor_is_tested():
    rng = np.random.default_rng(0)
    x = rng.choice(3, size=20_000, p=[0.49, 0.49, 0.02])
    assert Model(rng.normal(np.array([0.2, 0, 1])[x]), x).fit("refined").reject(0.01)


def test_controls_remove_a_confounded_decrease():
    group = np.arange(300) % 3
    y, x = HUMP * 0.1 + X - 3 * group, X + group
    assert Model(y, x).fit(rng=0).reject()
    assert not Model(y, x, by=group).fit(rng=0).reject()


def test_from_series_pairs_rows_before_dropping_gaps():
    y = pd.Series(HUMP, name="z").mask(np.arange(300) == 10)
    results = Model.from_series(y, lag=2, missing="drop").fit("refined")
    assert results.statistic == Model(y, y.shift(2), missing="drop").fit("refined").statistic
    assert (results.nobs, results.n_dropped) == (296, 2)
    with pytest.raises(it.DataError, match=r"indexes .* differ"):
        Model.from_series(y, by=pd.Series(X > 0.5)[::-1], missing="drop")
    assert results.null_hypothesis == "z is stochastically increasing in z(t-2)."


def test_breaking_ties_is_seeded_and_recorded():
    binary = HUMP > 0.7
    drawn = Model(binary, X, break_ties=True).fit("refined")
    repeated = Model(binary, X, break_ties=drawn.settings["break_ties"]).fit("refined")
    assert repeated.statistic == drawn.statistic
    assert drawn.statistic >= Model(binary, X).fit("refined").statistic - 1e-12
    assert (
        Model(HUMP, X, break_ties=0).fit("refined").statistic
        == Model(HUMP, X).fit("refined").statistic
    )


def test_sparse_windows_warn_with_the_papers_variance():
    with pytest.warns(it.SizeWarning, match="holds only"):
        Model(HUMP, X, bandwidth=0.01, variance="u-statistic").fit("refined")


def test_the_plot_marks_a_failure_only_where_there_is_one():
    def legend(results):
        return [text.get_text() for text in results.plot().axes[0].get_legend().get_texts()]

    assert "Order fails at 5%" in legend(Model(HUMP, X).fit(rng=0))
    assert legend(Model(X + 0.01 * HUMP, X).fit(rng=0)) == ["Median", "Quartiles", "10% and 90%"]
