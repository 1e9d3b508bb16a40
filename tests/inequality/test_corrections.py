"""The floor and the skew step, which move the bootstrap's draws and not the statistic."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from ineqtests import FunctionalInequality
from tests.helpers import assert_rate
from tests.inequality.contract_cases import REDRAWN
from tests.inequality.samples import noise
from tests.reference import inequality as reference
from tests.release import record
from tests.release.test_release import FITS

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")
RUN = {"n_resamples": 19, "rng": 0}


def allowance(model):
    corrected, plain = (model.fit(corrections=flag, **RUN) for flag in (True, False))
    assert corrected.statistic == plain.statistic
    shifts = corrected.null_distribution - plain.null_distribution
    assert np.ptp(shifts) < 1e-12
    return shifts[0]


@pytest.mark.parametrize("case", REDRAWN)
def test_without_them_the_draws_are_those_of_the_first_release(case):
    stored = next(entry for entry in FITS if entry["case"] == case)
    results = record.fit(record.CASES[case], {"corrections": False})
    assert results.pvalue == stored["pvalue"]
    assert_allclose(results.null_distribution, stored["draws"], rtol=1e-6)


def test_visits_to_the_doctor():
    rows = sm.datasets.randhie.load_pandas().data[:500]
    model = FunctionalInequality(rows["mdvis"] - 4, rows["disea"], restriction=">=")
    results = model.fit(**RUN)
    assert results.statistic == pytest.approx(2.2667, abs=5e-5)
    assert results.statistic - allowance(model) == pytest.approx(1.1041, abs=5e-5)
    assert "critical values are raised by 1.163" in " ".join(str(results.summary()).split())
    assert results.settings["corrections"]
    assert results.inference.loc["asymptotic", "pvalue"] == pytest.approx(0.0117, abs=5e-5)


@pytest.mark.parametrize("restriction", ["<=", "=="])
@pytest.mark.parametrize("design", ["rows", "weights", "clusters"])
@pytest.mark.parametrize(("shape", "share"), [((14,), 1), ((14,), 0.08), ((5, 4), 1)])
def test_agrees_with_the_literal_formula(shape, share, design, restriction):
    rng, d = np.random.default_rng(3), len(shape)
    x, clusters = rng.random((400, d)), rng.integers(50, size=400)
    y = 4 - 4 * x[:, 0] - rng.lognormal(size=400) - 0.3 * rng.lognormal(size=50)[clusters]
    y *= rng.random(400) < share
    w = np.ones(400) if design == "rows" else rng.uniform(1, 4, 400)
    rows = {"weights": w, "clusters": clusters if design == "clusters" else None}
    tuning = {"bandwidth": 0.3, "domain": (0.1, 0.9), "grid": shape, "restriction": restriction}
    model = FunctionalInequality(y, x, p=2, **tuning, **rows)

    layout = (x, 0.3, [(0.1, 0.9)] * d, shape, w, rows["clusters"])
    before, after, _ = reference.corrected_ratios(y, *layout)
    is_equality = restriction == "=="
    after = after + is_equality * reference.corrected_ratios(-y, *layout)[1]
    lost = np.sum(reference.loss(before, 2, is_equality) - after**2)
    cells_per_window = np.prod(0.3 * np.array(shape) / 0.8)
    deviation = np.sqrt(cells_per_window * len(before) * reference.q(1, 2, is_equality, d))
    assert lost > 0
    assert_allclose(allowance(model), lost / deviation, rtol=1e-6)


def test_a_tail_on_the_side_of_the_violation_needs_nothing():
    y, x = noise()
    assert allowance(FunctionalInequality(np.exp(y) - 1.5, x)) == 0


def test_a_skewed_group_is_corrected_although_another_cancels_it():
    y, x = noise()
    skewed = 2 - np.exp(y)
    mirrored = FunctionalInequality(
        np.vstack([skewed, -skewed]), np.vstack([x, x]), by=np.repeat([0, 1], 300)
    )
    assert allowance(mirrored) > 0.5 * allowance(FunctionalInequality(skewed, x)) > 0


def test_corrections_belong_to_the_bootstrap():
    model = FunctionalInequality(*noise())
    with pytest.raises(ValueError, match="corrections does not apply to method='asymptotic'"):
        model.fit("asymptotic", corrections=False)
    with pytest.raises(ValueError, match="corrections must be True or False"):
        model.fit(corrections="no")


@pytest.mark.parametrize("corrections", [True, False])
def test_a_confidence_set_takes_them(corrections):
    y, x = noise()
    run = {"corrections": corrections, "n_resamples": 199, "rng": 0}
    found = FunctionalInequality(-np.exp(y), x).confidence_set(
        lambda theta, y, x: y + theta, [1.9], alpha=0.005, **run
    )
    alone = FunctionalInequality(1.9 - np.exp(y), x).fit(**run)
    assert found.to_frame()["pvalue"][0] == alone.pvalue
    assert found.settings["corrections"] == corrections


def test_they_hold_the_level_under_a_long_tail():
    def make_model(rng):
        return FunctionalInequality(np.exp(0.5) - rng.lognormal(size=200), rng.random(200))

    assert_rate(make_model, 500, at_least=0.03, at_most=0.05)
    assert_rate(make_model, 500, at_least=0.11, corrections=False)
