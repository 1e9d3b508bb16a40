import numpy as np
import pytest
from scipy import integrate, stats

import ineqtests as it
from tests.helpers import assert_rate

Y = np.random.default_rng(0).normal(0.1, 1.2, 60)


def model(values=Y, law=None, **keywords):
    samples = {"law": law or stats.norm(), "sample": values}
    return it.StochasticDominance.from_samples(samples, **keywords)


@pytest.mark.parametrize(("dominant", "side"), [("sample", "greater"), ("law", "less")])
def test_order_1_is_scipys_one_sided_test(dominant, side):
    theirs = stats.ks_1samp(Y, stats.norm.cdf, alternative=side)
    results = model(dominant=dominant).fit(selection="none", n_resamples=9999, rng=0)
    assert results.statistic == pytest.approx(np.sqrt(60) * theirs.statistic)
    assert results.pvalue == pytest.approx(theirs.pvalue, abs=0.02)
    assert results.nobs == 60


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("law", [stats.norm(), stats.expon(-2), stats.t(7)])
def test_higher_orders_agree_with_quadrature(law, order):
    def literal(x):
        own = np.mean(np.maximum(x - Y, 0) ** (order - 1))
        known = integrate.quad(lambda y: (x - y) ** (order - 1) * law.pdf(y), law.support()[0], x)[
            0
        ]
        return (own - known * (x > law.support()[0])) / (order - 1)

    process = model(law=law, order=order, dominant="sample").fit("refined").process[::9]
    expected = list(map(literal, process.iloc[:, 0]))
    assert list(process["difference"]) == pytest.approx(expected, abs=1e-6)


def test_a_law_of_counts():
    counts, values = np.random.default_rng(1).poisson(3.5, 80), np.arange(15)
    gaps = stats.poisson.cdf(values, 3) - np.mean(counts <= values[:, None], axis=1)
    results = model(counts, stats.poisson(3), dominant="law").fit(rng=0)
    assert results.statistic == pytest.approx(np.sqrt(80) * gaps.max())


@pytest.mark.parametrize(
    ("order", "printed"), [(2, [0.37771, 0.47974, 0.67387]), (3, [0.19102, 0.24520, 0.34680])]
)
def test_parkers_table_3_3(order, printed):
    uniform = model(
        stats.norm.cdf(Y), stats.uniform(), order=order, domain=(0, 1), dominant="sample"
    )
    assert list(uniform.fit("refined").critical_values) == pytest.approx(printed, abs=1e-4)


def test_a_formula_and_a_table_of_counts_give_the_same():
    table = {"y": [1.0, 2, 3, 4], "count": [5, 20, 20, 5]}
    law = stats.norm(2.2, 1)
    counted = it.StochasticDominance.from_formula("y ~ 1", table, frequencies="count", against=law)
    expanded = model(np.repeat(table["y"], table["count"]), law)
    assert counted.fit(rng=0).pvalue == expanded.fit(rng=0).pvalue
    assert list(counted.groups) == ["y", "norm"]


def test_the_band_covers_the_true_difference():
    y = np.random.default_rng(2).normal(0.3, 1, 2000)
    results = model(y, dominant="sample").fit(rng=0)
    bands = results.bands()
    truth = stats.norm.cdf(bands.index - 0.3) - stats.norm.cdf(bands.index)
    assert (bands["lower"] <= truth).all()
    assert (truth <= bands["upper"]).all()
    assert set(results.ranges()["favours"]) == {"sample"}


def test_size_on_a_long_tail_and_power():
    law = stats.lognorm(1)

    def make(rng, factor=1):
        return model(factor * rng.lognormal(size=50), law, dominant="sample", order=2)

    assert_rate(make, 200, at_most=0.05)
    assert_rate(lambda rng: make(rng, 0.5), 30, at_least=0.9)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"law": stats.norm}, "frozen"),
        ({"law": stats.norm(0, -1)}, "valid parameters"),
        ({"law": stats.cauchy(), "order": 2}, "finite variance"),
        ({"weights": {"sample": np.exp(Y)}}, "takes no weights"),
        ({"time_series": True}, "takes no time_series"),
        ({"paired": True}, "unpaired"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ValueError, match=message):
        model(**keywords)


def test_other_classes_refuse_a_law():
    with pytest.raises(ValueError, match="in StochasticDominance"):
        it.LorenzDominance.from_samples({"a": np.exp(Y), "b": stats.expon()})
