import numpy as np
import pytest
from scipy import stats

import ineqtests as it


def test_a_circular_law_is_refused():
    with pytest.raises(ValueError, match="vonmises_line"):
        it.GoodnessOfFit(np.linspace(1, 5, 50), dist=stats.vonmises(2, loc=3))


def test_a_normal_law_truncated_on_one_side():
    law = stats.truncnorm(0, np.inf)
    y = law.rvs(size=80, random_state=0)
    assert it.GoodnessOfFit(y, dist=law).fit().pvalue == pytest.approx(
        stats.kstest(y, law.cdf).pvalue
    )
    scaled = it.GoodnessOfFit(y, dist="truncnorm", fixed={"a": 0, "b": np.inf, "loc": 0}).fit()
    assert scaled.pvalue == pytest.approx(
        it.GoodnessOfFit(y, dist="halfnorm").fit().pvalue, abs=1e-3
    )


# A small sample can have an irregular estimate, and then a few of the bootstrap's refits fail.
@pytest.mark.filterwarnings("ignore:The statistic could not be computed")
@pytest.mark.parametrize(
    ("law", "n", "samples"),
    [
        (stats.invgauss(0.5), 100, 10),
        (stats.genextreme(0.25), 40, 10),
        (stats.genextreme(-0.25), 40, 5),
        (stats.pearson3(0.5), 100, 5),
        (stats.nct(8, 1), 200, 1),
        (stats.vonmises_line(4), 100, 2),
    ],
    ids=lambda value: getattr(getattr(value, "dist", None), "name", None),
)
def test_a_regular_family_is_not_refused(law, n, samples):
    for y in law.rvs((samples, n), random_state=np.random.default_rng(0)):
        results = it.GoodnessOfFit(y, dist=law.dist.name).fit(n_resamples=9, rng=0)
        assert results.llf >= law.logpdf(y).sum()


def test_a_plain_fit_takes_the_bootstrap_and_says_why():
    y = np.random.default_rng(0).uniform(size=50)
    results = it.GoodnessOfFit(y, dist="uniform").fit(n_resamples=19, rng=0)
    assert results.method == "bootstrap"
    assert "Only the bootstrap is valid" in str(results.summary())


def test_the_summary_gives_the_textbooks_extreme_value_shape():
    y = stats.genextreme.rvs(-0.2, size=300, random_state=0)
    results = it.GoodnessOfFit(y, dist="genextreme").fit()
    assert f"= {-results.params['c']:.3g}." in " ".join(str(results.summary()).split())
