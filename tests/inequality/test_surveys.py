"""Weights, clusters and strata."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from ineqtests import FunctionalInequality
from ineqtests.inequality import clusters as clusters_module
from tests.helpers import assert_rate
from tests.inequality.samples import noise
from tests.reference import inequality as reference

RUN = {"n_resamples": 99, "rng": 0}
Y, X = noise(600, 2, 2)
CLUSTERS, WEIGHTS = np.arange(600) // 6, np.random.default_rng(1).uniform(1, 5, 600)
SURVEY = {"weights": WEIGHTS, "clusters": CLUSTERS, "strata": CLUSTERS % 7}


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize("d", [1, 2])
def test_ratios_and_draws_agree_with_the_literal_formula(monkeypatch, d, is_sparse):
    monkeypatch.setattr("ineqtests.inequality.windows.BLOCK_ROWS", 50)
    if is_sparse:
        monkeypatch.setattr(clusters_module, "MEMORY_BUDGET", 600)
        monkeypatch.setattr(clusters_module, "cells_per_row", lambda *_: [0])
    y, x, shape = Y[:, 0] + 1 - 3 * X[:, 0], X[:, :d], (12,) * d
    model = FunctionalInequality(y, x, bandwidth=0.25, domain=(0.1, 0.9), grid=shape, **SURVEY)
    units = model.sampling.design.units
    totals, masses = reference.survey_terms(y, x, 0.25, [(0.1, 0.9)] * d, shape, WEIGHTS, units)
    ratios = totals.sum(axis=1) / np.sqrt(np.sum(totals**2, axis=1))
    assert_allclose(model.fit(**RUN).process["violation"], ratios)

    def statistic(ratios):
        deviation = np.sqrt((0.25 * 12 / 0.8) ** d * 12**d * reference.q(1, 1, False, d))
        return (np.maximum(ratios, 0).sum() - 12**d * reference.mean_loss(1, False)) / deviation

    assert model.observed_statistic() == pytest.approx(statistic(ratios), rel=1e-6)
    contact = ratios >= -np.sqrt(np.log(600))
    assert not contact.all()
    multipliers = model.sampling.design.multipliers(np.random.default_rng(2), 4)
    expected = [statistic(reference.survey_draw(totals, masses, m)[contact]) for m in multipliers]
    draws = model.draw_statistics(np.random.default_rng(2), 4, corrections=False)
    assert_allclose(draws, expected, rtol=1e-6)


def test_standard_errors_are_those_of_clustered_least_squares():
    model = FunctionalInequality(Y[:, 0], X[:, 0], bandwidth=0.3, grid=4, **SURVEY)
    for _, point in model.fit(**RUN).process.iterrows():
        weights = WEIGHTS * reference.kernel((point["x"] - X[:, 0]) / 0.3)
        options = {"groups": CLUSTERS, "use_correction": False}
        fit = sm.WLS(Y[:, 0], np.ones(600), weights).fit(cov_type="cluster", cov_kwds=options)
        assert_allclose([point["estimate"], point["std_error"]], [fit.params[0], fit.bse[0]])


def test_equal_weights_change_nothing():
    weighted = FunctionalInequality(Y, X, weights=np.full(600, 7.3)).fit(**RUN)
    assert_allclose(
        weighted.null_distribution, FunctionalInequality(Y, X).fit(**RUN).null_distribution
    )


def test_copies_of_a_row_in_its_cluster_add_no_evidence():
    tuning = {"bandwidth": 0.4, "domain": (0.1, 0.9), "p": 2}
    rows = np.repeat(np.arange(600), 3)
    copied = FunctionalInequality(Y[rows], X[rows], clusters=rows, **tuning)
    once = FunctionalInequality(Y, X, **tuning)
    assert copied.observed_statistic() == pytest.approx(once.observed_statistic())


@pytest.mark.parametrize("design", [{}, {"clusters": CLUSTERS}])
def test_rows_of_weight_zero_do_not_shape_the_windows(design):
    is_used = np.arange(600) % 3 > 0
    y, x = np.where(is_used, Y[:, 0], 5 * Y[:, 1]), np.where(is_used, X[:, 0], 2 * X[:, 1])
    whole = FunctionalInequality(y, x, weights=WEIGHTS * is_used, **design).fit(**RUN)
    rows = {role: values[is_used] for role, values in (design | {"weights": WEIGHTS}).items()}
    part = FunctionalInequality(y[is_used], x[is_used], **rows).fit(**RUN)
    assert whole.statistic == pytest.approx(part.statistic)
    assert whole.settings["bandwidth"] == part.settings["bandwidth"]


def test_a_group_without_weight_is_named():
    by = np.arange(600) % 3
    with pytest.warns(UserWarning, match="groups 2 of 'by' have too few rows"):
        model = FunctionalInequality(Y[:, 0], X[:, 0], by=by, weights=by < 2, clusters=CLUSTERS)
    assert set(model.fit(**RUN).process["by"]) == {0, 1}


def test_a_confidence_set_follows_the_design():
    means = np.linspace(-0.6, 0.6, 5)
    model = FunctionalInequality(Y[:, 0], X[:, 0], restriction="==", **SURVEY)
    found = model.confidence_set(lambda theta, y, x: y - theta, means, **RUN)
    alone = [FunctionalInequality(Y[:, 0] - m, X[:, 0], restriction="==", **SURVEY) for m in means]
    assert list(found.to_frame()["pvalue"]) == [each.fit(**RUN).pvalue for each in alone]
    assert "Clusters: 100" in " ".join(str(found.summary()).split())


def test_only_clusters_and_strata_cite_rao_and_wu():
    assert "rao1988" in FunctionalInequality(Y, X, **SURVEY).fit(**RUN).bibtex()
    assert "rao1988" not in FunctionalInequality(Y, X, weights=WEIGHTS).fit(**RUN).bibtex()


def test_clusters_hold_the_level_that_independent_rows_lose():
    clusters = np.arange(450) // 15

    def make_model(rng, mean=0.0, **design):
        y = mean + rng.normal(size=30)[clusters] + rng.normal(size=450)
        return FunctionalInequality(y, rng.random(450), **design)

    assert_rate(lambda rng: make_model(rng, clusters=clusters), 300, at_least=0.04, at_most=0.06)
    assert_rate(make_model, 100, at_least=0.2)
    assert_rate(lambda rng: make_model(rng, 0.8, clusters=clusters), 40, at_least=0.95)
