"""The evidence for the departures from the printed formulas."""

import numpy as np
from numpy.testing import assert_allclose

from ineqtests.numerics.local_polynomial import local_polynomial_weights
from ineqtests.panel.short.statistic import PeriodWeights, compute_statistic, default_bandwidth
from tests.panel.samples import long, long_panel
from tests.reference import panel as reference


def test_the_variance_counts_each_period_once_for_every_pair_of_the_others():
    rng = np.random.default_rng(0)
    exog = rng.uniform(size=(5, 100, 1))
    smoothers = [PeriodWeights(x, default_bandwidth(exog), 1) for x in exog]
    draws = [compute_statistic(exog[..., 0] + a, smoothers).value for a in rng.random((150, 100))]
    # With five periods the printed variance is a quarter of ours, which would double this.
    assert 0.75 < np.std(draws) < 1.35


def test_unguarded_weights_explode_at_an_isolated_point():
    exog = np.array([[0.0], [0.5], [0.99], [1.0], [2.0]])
    assert np.abs(reference.fit_weights(exog, exog[4], 0.2, 1, omit=4, guard=False)).max() > 50
    assert np.abs(local_polynomial_weights(exog, exog, 0.2, 1, np.arange(5))[4]).max() <= 1


def test_only_the_printed_average_depends_on_the_origin_of_the_outcome():
    def statistics(average):
        models = (
            long(long_panel(slope=1).eval(f"y = y + {shift}"), statistic="rank", average=average)
            for shift in (0, 100)
        )
        return [model.compute_statistic(model.endog, model.exog) for model in models]

    assert_allclose(*statistics("within-cell"))
    assert abs(np.diff(statistics("all-periods"))) > 1
