"""The options that only the papers' own procedures use."""

import numpy as np
import pytest
from scipy import stats

import ineqtests as it

pytestmark = pytest.mark.filterwarnings("ignore::ineqtests.SizeWarning")

RNG = np.random.default_rng(0)
SAMPLES = {"a": RNG.normal(0, 1.3, 64), "b": RNG.normal(0.1, 1, 64)}


def model(samples=SAMPLES, **keywords):
    return it.StochasticDominance.from_samples(samples, dominant="a", **keywords)


@pytest.mark.parametrize(
    ("order", "name", "number"),
    [(1, "cube-root", 0.5 / 4), (2, "cube-root", 3 / 4), (2, ("cube-root", 1), 1 / 4)],
)
def test_the_threshold_by_name(order, name, number):
    named, plain = (
        model(order=order).fit(scheme="iid", threshold=t, rng=0) for t in (name, number)
    )
    assert named.settings["threshold"] == pytest.approx(number)
    assert named.null_distribution == pytest.approx(plain.null_distribution)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_taper_is_the_papers_weight(order):
    def q(x):
        power = max(order - 1, 1)
        above, below = 0.3 / (0.3 + abs(x - 0.5) ** power), 0.3 / (0.3 + abs(x + 1) ** power)
        return np.where(x > 0.5, above, np.where(x < -1, below, 1))

    named, literal = (
        model(order=order, weighting=w).fit(rng=0) for w in [("taper", -1, 0.5, 0.3), q]
    )
    assert named.process["process"].to_numpy() == pytest.approx(literal.process["process"])
    assert named.pvalue == literal.pvalue


def test_the_default_taper_has_no_units():
    cents = {label: 100 * values + 7 for label, values in SAMPLES.items()}
    one, other = (model(s, order=3, weighting="taper").fit(rng=0) for s in (SAMPLES, cents))
    assert other.statistic == pytest.approx(100**2 * one.statistic)
    assert one.statistic < model(order=3).fit(rng=0).statistic


def windows(size):
    """The statistic of every window of consecutive rows, as in Parker's (3.59)."""
    a, b = SAMPLES.values()
    grid = np.sort(np.append(a, b))[:, None]
    gaps = [
        np.mean(a[i : i + size] <= grid, axis=1) - np.mean(b[i : i + size] <= grid, axis=1)
        for i in range(64 - size + 1)
    ]
    return np.sqrt(size / 2) * np.max(gaps, axis=1)


def test_several_subsample_sizes():
    sizes, series = [8, 16, 32], model(time_series=True, block_length=1)
    options = {"scheme": "subsampling", "subsample_size": sizes, "n_resamples": 9999, "rng": 0}
    mean = series.fit(**options)
    quantiles = [np.quantile(windows(size), 0.5, method="inverted_cdf") for size in sizes]
    assert mean.critical_value(0.5) == pytest.approx(np.mean(quantiles), abs=0.05)
    assert mean.null_distribution.mean() == pytest.approx(
        np.mean([windows(size).mean() for size in sizes]), abs=0.01
    )
    median = series.fit(**options, subsample_rule="median-pvalue")
    pvalues = [np.mean(windows(size) >= median.statistic - 1e-9) for size in sizes]
    assert median.pvalue == pytest.approx(np.median(pvalues), abs=0.015)
    with pytest.raises(ValueError, match="several values"):
        series.fit(scheme="subsampling", subsample_rule="median-pvalue")


@pytest.mark.parametrize("paired", [False, True])
def test_the_residual_bootstrap_agrees_with_a_loop(paired):
    rng = np.random.default_rng(1)
    x, common = rng.normal(size=(2, 40))
    samples = {label: x + 2 * common + rng.normal(size=40) for label in "ab"}
    design = np.column_stack([np.ones(40), x])

    def residuals(y):
        return y - design @ np.linalg.lstsq(design, y)[0]

    errors = [residuals(y) for y in samples.values()]
    grid = np.sort(np.concatenate(errors))[:, None]

    def gap(a, b):
        return np.maximum(grid - a, 0).mean(axis=1) - np.maximum(grid - b, 0).mean(axis=1)

    literal = []
    for rows in rng.integers(40, size=(1000, 2, 40)):
        drawn = residuals(errors[0][rows[0]]), residuals(errors[1][rows[0 if paired else 1]])
        literal.append(np.sqrt(20) * max((gap(*drawn) - gap(*errors)).max(), 0))
    controls = x if paired else dict.fromkeys("ab", x)
    test = model(samples, order=2, controls=controls, levels="removed", paired=paired)
    results = test.fit(scheme="residual", selection="none", rng=0)
    assert stats.ks_2samp(results.null_distribution.round(9), np.round(literal, 9)).pvalue > 0.001
    assert "independent of the controls" in results.cautions[0]
