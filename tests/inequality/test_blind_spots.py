import numpy as np
import pytest

import ineqtests as it

X, NOISE = np.random.default_rng(0).uniform(size=(2, 1000))


def test_a_rare_outcome_warns_unless_the_weighting_is_uniform():
    rare = np.resize([2.5] + [0] * 99 + [-2.5] + [0] * 99, 1000)
    with pytest.warns(it.SizeWarning, match="nonzero in only about 2"):
        it.FunctionalInequality(rare, X).fit(n_resamples=19)
    assert not it.FunctionalInequality(rare, X, weighting="uniform").fit(n_resamples=19).cautions


def test_a_grid_with_holes_warns():
    with pytest.warns(it.SizeWarning, match="between the windows"):
        it.FunctionalInequality(NOISE - 0.5, X, bandwidth=0.05, grid=5).fit(n_resamples=19)


def test_a_list_of_axes_is_not_read_as_points():
    axes = [np.linspace(0, 1, 5)] * 2
    with pytest.raises(ValueError, match="list of arrays"):
        it.FunctionalInequality(NOISE, X).confidence_set(lambda theta, y, x: y - theta[0], axes)
