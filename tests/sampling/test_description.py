import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import ineqtests as it
from tests.dominance.samples import REPLICATES, survey, with_half_samples

DATA = survey()
VALUES = DATA[["y", "x"]].to_numpy()


class Described(it.HypothesisTest):
    inputs = it.Sampling.inputs


def sampling(groups=None, **columns):
    return it.Sampling(Described.from_formula("y ~ 1", DATA, **columns).data, groups)


def clustered_errors(rows):
    """The standard errors of the columns' weighted means, as statsmodels gives them."""
    frame = DATA[rows]
    models = [sm.WLS(column, np.ones(len(frame)), frame["w"]) for column in VALUES[rows].T]
    return [m.fit(cov_type="cluster", cov_kwds={"groups": frame["psu"]}).bse[0] for m in models]


def test_standard_errors_without_groups_equal_those_of_statsmodels():
    described, expected = sampling(weights="w", clusters="psu"), clustered_errors(DATA["y"] > 0)
    assert_allclose(described.standard_error(VALUES), expected)
    assert_allclose(described.standard_error(VALUES[:, 0]), expected[0])
    assert (described.label, described.settings()["n_clusters"]) == ("survey", 48)


@pytest.mark.parametrize(("column", "n_shared"), [("g", 0), ("three", 48)])
def test_standard_errors_with_groups_equal_those_of_statsmodels(column, n_shared):
    groups = DATA[column].factorize()[0]
    described = sampling(groups, weights="w", clusters="psu")
    expected = [clustered_errors(groups == code) for code in np.unique(groups)]
    assert_allclose(described.standard_error(VALUES), expected)
    assert described.settings()["n_shared"] == n_shared


def test_independent_rows_have_the_usual_standard_error():
    described = sampling()
    assert_allclose(described.standard_error(VALUES), DATA[["y", "x"]].sem())
    assert (described.label, described.degrees_of_freedom) == ("independent", 239)


def test_multipliers_redraw_whole_clusters_within_their_strata():
    described = sampling(clusters="psu", strata="stratum")
    multipliers = described.multipliers(np.random.default_rng(0), 50)
    assert not np.ptp(multipliers.reshape(50, 48, 5), axis=2).any()
    assert_allclose(multipliers.reshape(50, 6, 40).mean(axis=2), 1)


def test_few_clusters_are_warned_of():
    assert not sampling(clusters="psu").cautions()
    assert "too few clusters" in sampling(clusters="three").cautions()[0]


def test_half_samples_give_the_standard_errors_and_multipliers_of_their_design():
    data = with_half_samples(DATA)
    columns = Described.from_formula("y ~ 1", data, weights="w", replicate_weights=REPLICATES).data
    replicated = it.Sampling(columns, replicate_scale=4 / 64)
    expected = sampling(weights="w", clusters="psu", strata="I(psu // 2)").standard_error(VALUES)
    assert_allclose(replicated.standard_error(VALUES), expected)
    shares = replicated.weights / replicated.weights.sum()
    shifts = replicated.multipliers(np.random.default_rng(0), 5000) - 1
    assert_allclose(
        np.std(shifts * shares @ (VALUES - shares @ VALUES), axis=0), expected, rtol=0.05
    )
    assert replicated.degrees_of_freedom == 63


def test_a_test_refuses_a_design_with_its_own_reason():
    refuses = {"time_series": "it sorts the rows.", "clusters": "it counts rows."}
    data, clustered = (
        Described.from_formula("y ~ 1", DATA, clusters=c).data for c in (None, "psu")
    )
    assert it.Sampling(data, refuses=refuses).has_independent_rows
    with pytest.raises(ValueError, match="time_series is not available: it sorts the rows"):
        it.Sampling(data, time_series=True, refuses=refuses)
    with pytest.raises(ValueError, match="clusters is not available: it counts rows"):
        it.Sampling(clustered, refuses=refuses)
