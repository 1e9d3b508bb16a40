import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests

import ineqtests as it
from tests.panel.samples import long, long_panel
from tests.reference import panel as reference

rank_may_warn = pytest.mark.filterwarnings("ignore:The rank test may over-reject")


def hochberg(pvalues):
    return multipletests(pvalues, method="simes-hochberg")[1].min()


def statistic(model):
    return model.compute_statistic(model.endog, model.exog)


def test_printed_statistic_equals_the_literal_sums_with_ties_three_periods_and_two_regressors():
    data = long_panel(n_units=20, n_periods=3).round({"y": 0})
    distance = (stats.zscore(data[["x", "z"]].to_numpy()) ** 2).sum(axis=1)
    cell = ((stats.rankdata(distance) - 1) // 20).reshape(20, 3)
    weights = np.array([cell == k for k in range(3)])
    expected = reference.long_statistic(data.y.to_numpy().reshape(20, 3), weights, False)
    model = long(data, "y ~ x + z", statistic="rank", average="all-periods")
    assert_allclose(statistic(model), expected)


def test_default_average_is_the_cell_mean_of_cubic_residuals():
    data = long_panel()
    residuals = data.y - np.polynomial.Polynomial.fit(data.x, data.y, 3)(data.x)
    cell = ((stats.rankdata(data.x) - 1) // 360).reshape(30, 36)
    weights = np.array([cell == k for k in range(3)])
    expected = reference.long_statistic(residuals.to_numpy().reshape(30, 36), weights, True)
    assert_allclose(statistic(long(data, statistic="rank")), expected)


def test_several_numbers_of_cells_are_combined_by_hochberg():
    data = long_panel(slope=1)
    separate = [long(data, cells=count).fit().pvalue for count in (3, 5, 8)]
    results = long(data, cells=[3, 5, 8]).fit()
    assert min(separate) < 0.1
    assert_allclose(results.pvalue, hochberg(separate))
    assert_allclose(results.process.evidence.max(), results.statistic)


@pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
@pytest.mark.parametrize("seed", range(3))
def test_hochberg_law_agrees_with_statsmodels_and_with_itself(seed):
    def fit(cells):
        # The paper's scheme does not depend on the cells, so all these fits share their resamples.
        model = long(long_panel(seed, slope=0.4), statistic="rank", cells=cells)
        return model.fit(scheme="monotone-fit", n_resamples=59, rng=0)

    results, parts = fit([2, 3, 4]), [fit(count) for count in (2, 3, 4)]
    assert_allclose(results.pvalue, hochberg([part.pvalue for part in parts]))
    assert_allclose(results.null_distribution, sum(part.null_distribution for part in parts))
    assert results.model.draw_statistics(np.random.default_rng(0), 4).shape == (4,)
    law = results.law
    for alpha in (0.05, 0.1, 0.5):
        assert law.sf(law.isf(alpha) + 1e-7) <= alpha < law.sf(law.isf(alpha) - 1e-7)


@rank_may_warn
def test_rank_statistics_of_several_partitions_add_up():
    data = long_panel(slope=2)
    results = long(data, statistic="rank", cells=[2, 3]).fit(n_resamples=99, rng=0)
    parts = [statistic(long(data, statistic="rank", cells=count)) for count in (2, 3)]
    assert_allclose([results.statistic, results.process.contribution.sum()], sum(parts))
    assert results.reject()
    assert results.statistic > results.critical_value(0.05)


def test_weight_functions_can_reproduce_quantile_cells():
    data = long_panel()
    median = data.x.median()
    functions = {"low": lambda x: x <= median, "high": lambda x: 7.0 * (x > median)}
    model = long(data, statistic="rank", cells=functions)
    assert_allclose(statistic(model), statistic(long(data, statistic="rank", cells=2)))


def test_smooth_weight_functions_find_a_reversal_and_pickle():
    cells = [lambda x: stats.norm.pdf(x[:, 0], -2), lambda x: stats.norm.pdf(x[:, 0], 1)]
    results = long(long_panel(slope=4), "y ~ x + z", cells=cells).fit()
    assert pickle.loads(pickle.dumps(results)).reject()


@pytest.mark.parametrize(
    "cells", [1, 51, 2.5, "3", [], [np.abs], [3, np.abs], [np.abs, np.sin], [np.abs, np.mean]]
)
def test_invalid_cells_are_refused(cells):
    with pytest.raises(ValueError, match=r"cells must be|non-negative weight"):
        long(long_panel(), cells=cells)


def test_an_index_sees_what_the_distance_misses():
    data = long_panel(n_units=60, slope=2)
    results = long(data, "y ~ x + z", index="x").fit()
    assert results.reject(0.01)
    assert results.location["x"].startswith("(-inf")
    assert not long(data, "y ~ x + z").fit().reject()


@rank_may_warn
@pytest.mark.parametrize("name", ["crossing", "rank"])
def test_unbalanced_panels_drop_only_the_units_that_are_too_short(name):
    data = long_panel(n_units=40, n_periods=60, slope=3).sample(frac=0.7, random_state=0)
    data = data[(data.unit != 5) | (data.groupby("unit").cumcount() < 2)]
    results = long(data, statistic=name).fit(n_resamples=99, rng=0)
    assert results.reject()
    assert (results.nobs, results.n_dropped) == (len(data) - 2, 2)


def test_a_binary_regressor_gives_two_cells():
    data = long_panel().assign(x=lambda d: d.x > -1)
    assert long(data).fit().settings["cells"] == 2


def test_crossing_ignores_period_effects_and_cubics():
    data = long_panel(slope=1)
    moved = data.assign(y=data.y + np.sqrt(data.period) + data.x**3)
    assert_allclose(long(moved).fit().process.t, long(data).fit().process.t, atol=1e-6)


def test_the_summary_says_whose_test_it_is():
    text = " ".join(long(long_panel()).fit().summary().as_text().split())
    for phrase in ["endogenous", "library's own", "independent units", 'statistic="rank"']:
        assert phrase in text


def test_a_common_factor_warns_and_serial_correlation_does_not():
    data, rng = long_panel(n_units=60), np.random.default_rng(1)
    factor = rng.normal(size=60)[data.unit] * rng.normal(size=36)[data.period]
    with pytest.warns(it.SizeWarning, match="different units are correlated"):
        long(data.assign(y=data.y + 0.5 * factor)).fit()
    walks = rng.normal(size=(60, 36)).cumsum(axis=1).ravel()
    assert long(data.assign(y=data.y + 0.2 * walks)).fit().cautions == []


@pytest.mark.parametrize(
    ("shape", "model", "fit", "message"),
    [
        ({}, {}, {}, "understate the noise"),
        ({}, {"average": "all-periods"}, {}, "origin of the outcome"),
        ({}, {}, {"scheme": "monotone-fit"}, "over-rejects"),
        ({"n_units": 80}, {}, {}, "more than twice"),
        ({"n_periods": 24}, {}, {}, "only 8.0 periods"),
        ({"slope": 0.5}, {}, {}, "much larger in some cells"),
    ],
)
def test_the_rank_test_warns_where_it_over_rejects(shape, model, fit, message):
    with pytest.warns(it.SizeWarning) as caught:
        long(long_panel(**shape), statistic="rank", **model).fit(n_resamples=9, **fit)
    assert any(message in str(warning.message) for warning in caught)


def test_each_statistic_has_its_own_method():
    assert long(long_panel()).methods == ("asymptotic",)
    assert long(long_panel(), statistic="rank").methods == ("bootstrap",)
    with pytest.raises(ValueError, match="average applies only"):
        long(long_panel(), average="all-periods")


def test_text_periods_warn_unless_they_sort_by_time():
    data = long_panel()
    with pytest.warns(UserWarning, match="'t0', 't1', 't10'"):
        long(data.assign(period="t" + data.period.astype(str)))
    quarters = (2000 + data.period // 4).astype(str) + "Q" + (1 + data.period % 4).astype(str)
    assert statistic(long(data.assign(period=quarters))) == statistic(long(data))


@rank_may_warn
@pytest.mark.parametrize("name", ["crossing", "rank"])
def test_size_and_power(name):
    def rejections(count, **design):
        models = (long(long_panel(seed, **design), statistic=name) for seed in range(count))
        return sum(model.fit(n_resamples=59, rng=0).reject(0.1) for model in models)

    # Shocks that swamp the attribute make every inequality bind.
    assert stats.binomtest(rejections(80, noise=50), 80, 0.1, "greater").pvalue > 0.01
    assert rejections(20, n_units=50, n_periods=50, slope=1) >= 17
