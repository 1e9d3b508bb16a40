import numpy as np
import pytest
from scipy import stats

import ineqtests as it
from ineqtests.goodness_of_fit.asymptotic import durbin_tail, irregularity
from ineqtests.goodness_of_fit.law import StandardLaw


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


def test_a_shape_that_runs_to_zero_is_held_there():
    y = stats.weibull_min(1.8).ppf((np.arange(100) + 0.5) / 100)
    rice, rayleigh = (it.GoodnessOfFit(y, dist=name).fit() for name in ("rice", "rayleigh"))
    assert rice.params["b"] == 0
    assert "b is estimated at the end of its range." in str(rice.summary())
    assert rice.pvalue == pytest.approx(rayleigh.pvalue, abs=1e-4)


def test_a_triangular_law_has_a_tail_or_is_called_irregular():
    for mode in np.linspace(0.13, 0.15, 11):
        law = StandardLaw(stats.triang, (mode,), ("c",))
        assert irregularity(law) or durbin_tail(law, "p2", True, 0, 0.68) > 0


def test_a_search_stops_before_the_density_becomes_slow():
    y = stats.ncf(30, 30, 3000).rvs(50, random_state=np.random.default_rng(0))
    with pytest.raises(it.DataError, match="did not converge"):
        it.GoodnessOfFit(y, dist="ncf", fixed={"dfn": 30, "dfd": 30, "scale": 1})


def test_a_plain_fit_takes_the_bootstrap_and_says_why():
    y = np.random.default_rng(0).uniform(size=50)
    results = it.GoodnessOfFit(y, dist="uniform").fit(n_resamples=19, rng=0)
    assert results.method == "bootstrap"
    assert "Only the bootstrap is valid" in str(results.summary())


def test_the_summary_gives_the_textbooks_extreme_value_shape():
    y = stats.genextreme.rvs(-0.2, size=300, random_state=0)
    results = it.GoodnessOfFit(y, dist="genextreme").fit()
    assert f"= {-results.params['c']:.3g}." in " ".join(str(results.summary()).split())
