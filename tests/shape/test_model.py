import numpy as np
import pandas as pd
import pytest
import scipy.stats

import ineqtests as it
from tests.helpers import assert_rate

Model = it.RegressionShape
RNG = np.random.default_rng(0)
X, NOISE = RNG.uniform(-1, 1, 600), RNG.normal(0, 0.2, 600)


def fit(mean, x=X, **keywords):
    return Model(mean + NOISE, x, **keywords).fit(n_resamples=199, rng=0)


@pytest.mark.parametrize(
    ("mean", "moves", "ending"),
    [
        (X**2, ["falls", "rises"], "it has a U shape."),
        (-(X**2), ["rises", "falls"], "it has an inverted U shape."),
        (np.sin(4 * X), ["falls", "rises", "falls"], "it has both a peak and a trough."),
        (0 * X, [], "not shown to rise or fall in any particular range of x."),
    ],
)
def test_the_verdict_names_the_turn(mean, moves, ending):
    results = fit(mean)
    assert results.verdict.endswith(ending)
    found = results.ranges()["mean"]
    assert found[found != found.shift()].tolist() == moves
    assert results.verdict in results.summary().extra_txt.replace("\n ", "")


def test_an_l_shape_is_not_called_a_u():
    results = fit(2 * np.maximum(-X, 0))
    assert "shape" not in results.verdict
    assert set(results.ranges()["mean"]) == {"falls"}


def test_ranges_find_a_dip_and_depend_on_the_level():
    results = fit(X - 1.5 * np.exp(-(((X - 0.3) / 0.15) ** 2)))
    (start, stop), *others = results.ranges().query("mean == 'falls'")[["start", "stop"]].to_numpy()
    assert not others
    assert -0.2 < start < 0.2 < stop < 0.45
    assert start < results.location["x"] < stop
    assert results.ranges(0.001).empty  # 199 draws cannot reach that level
    with pytest.raises(ValueError, match="alpha"):
        results.ranges(5)


def test_a_test_of_curvature_also_says_where_the_mean_bends():
    results = fit(-(X**2), shape="convex")
    assert results.reject()
    assert set(results.ranges()["mean"]) == {"rises", "falls", "bends down"}
    assert not fit(-(X**2), shape="concave").reject()


def test_groups_are_read_apart():
    group = np.array(["a", "b"] * 298 + ["c"] * 4)
    results = fit(np.where(group == "a", X**2, X), by=pd.Series(group, name="g"))
    assert "a U shape where g is 'a', and to rise where g is 'b'" in results.verdict
    assert list(results.ranges()) == ["g", "start", "stop", "mean"]
    assert results.location["g"] == "a"
    assert "not tested: 1" in str(results.summary())
    labels = results.plot().axes[0].get_legend_handles_labels()[1]
    assert labels[1:] == ["Falls somewhere here (5%)", "Rises somewhere here (5%)"]


def test_controls_remove_a_confounded_fall():
    control = X + RNG.normal(size=600)
    assert fit(0.2 * X - control).reject()
    results = fit(0.2 * X - control, controls=control)
    assert not results.reject(0.5)
    means = results.plot().axes[0].lines[0].get_ydata()
    assert means.mean() == pytest.approx(np.mean(0.2 * X - control + NOISE), abs=0.01)


def test_an_ordered_regressor_is_reported_by_its_labels():
    scale = pd.cut(pd.Series(X, name="x"), 4, labels=["none", "some", "much", "most"])
    results = fit(-X, scale, domain=("some", "most"))
    assert results.ranges().to_numpy().tolist() == [["some", "most", "falls"]]
    assert "from some to most" in results.null_hypothesis
    assert results.plot().axes[0].get_xticklabels()[0].get_text() == "none"


def test_a_sample_that_obeys_every_inequality_has_pvalue_one():
    assert Model(np.arange(100.0), np.arange(100.0)).fit(rng=0).pvalue == 1


def skewed_fan(rng):
    x = rng.uniform(size=200)
    return Model((rng.lognormal(size=200) - np.exp(0.5)) * (1 + 3 * x), x)


def clustered(rng):
    cluster = np.arange(300) // 10
    y, x = rng.normal(size=(2, 30))[:, cluster] + rng.normal(size=(2, 300))
    return Model(y + x, x, shape="convex", clusters=cluster)


def controlled(rng):
    x = rng.uniform(size=200)
    controls = 4 * x[:, None] + rng.normal(size=(200, 3))
    return Model(controls.sum(axis=1) + rng.normal(size=200), x, controls=controls)


@pytest.mark.parametrize("make", [skewed_fan, clustered, controlled])
def test_size(make):
    assert_rate(make, 300, at_most=0.05)


def test_power():
    def make(rng):
        x = rng.uniform(size=200)
        return Model(rng.normal(size=200) - 0.6 * x, x)

    assert_rate(make, 200, at_least=0.68)


def test_all_ranges_hold_together():
    rng = np.random.default_rng(0)
    models = (Model(*rng.normal(size=(2, 200)), shape="convex") for _ in range(200))
    false = sum(not model.fit(n_resamples=199, rng=rng).ranges().empty for model in models)
    assert false <= scipy.stats.binom.isf(0.001, 200, 0.05)
