"""Size and power of Anderson-Darling's and Cramer-von Mises' statistics, on data of every kind."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

import ineqtests as it

from ..harness import Design, Peer
from ..shape.samples import autoregression

#: Draws the arguments of the constructor.
Draw = Callable[[np.random.Generator], dict[str, Any]]

TEST = "GoodnessOfFit, quadratic"
NEW, POWER = {"held_out": True}, {"null": False, "replications": 1000}


def design(name: str, draw: Draw, statistic: str = "ad", **row: Any) -> Design:
    def make(rng: np.random.Generator) -> it.HypothesisTest:
        return it.GoodnessOfFit(**draw(rng), statistic=statistic)

    return Design(TEST, f"{statistic}: {name}", make, **{"replications": 2000} | row)


def rows(law: Any, n: int, **arguments: Any) -> Draw:
    arguments.setdefault("dist", law.dist.name)
    return lambda rng: {"endog": law.rvs(size=n, random_state=rng), **arguments}


def rounded(draw: Draw, unit: float, direction: str = "nearest", rounding: Any = None) -> Draw:
    record = {"nearest": np.round, "down": np.floor, "up": np.ceil}[direction]

    def recorded(rng: np.random.Generator) -> dict[str, Any]:
        sample = draw(rng)
        values = unit * record(sample["endog"] / unit)
        return sample | {"endog": values, "rounding": rounding or (unit, direction)}

    return recorded


def censored(draw: Draw, limits: Any) -> Draw:
    """Censor at a top code, or at points drawn from a frozen law."""

    def recorded(rng: np.random.Generator) -> dict[str, Any]:
        sample = draw(rng)
        y = sample["endog"]
        limit = limits if np.isscalar(limits) else limits.rvs(size=len(y), random_state=rng)
        return sample | {"endog": np.minimum(y, limit), "censored": y > limit}

    return recorded


def linear(n: int, width: int, law: Any = None, is_dummy: bool = False) -> Draw:
    law = law or stats.norm()

    def draw(rng: np.random.Generator) -> dict[str, Any]:
        x = 1.0 * rng.integers(2, size=(n, width)) if is_dummy else rng.normal(size=(n, width))
        y = 0.37 * x.sum(axis=1) + law.rvs(size=n, random_state=rng)
        return {"endog": y, "exog": x, "dist": law.dist.name}

    return draw


def regressors(rng: np.random.Generator, n: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Return normal regressors, and a mean that is log-linear in them."""
    x = rng.normal(size=(n, width))
    return x, np.exp(1 + 0.5 * x.sum(axis=1) / np.sqrt(width))


def counts(n: int, width: int, dist: str, size: float = np.inf, zeros: float = 0.0) -> Draw:
    def draw(rng: np.random.Generator) -> dict[str, Any]:
        x, mean = regressors(rng, n, width)
        y = rng.poisson(mean * (rng.gamma(size, 1 / size, n) if np.isfinite(size) else 1))
        return {"endog": y * (rng.random(n) >= zeros), "exog": x, "dist": dist}

    return draw


def gamma_glm(n: int, width: int, n_clusters: int = 0, **row: Any) -> Design:
    def make(rng: np.random.Generator) -> it.HypothesisTest:
        import statsmodels.api as sm

        x, mean = regressors(rng, n, width)
        cluster = np.arange(n) % (n_clusters or n)
        y = mean * stats.gamma.ppf(special.ndtr(correlated(rng, cluster, 0.3)), 2) / 2
        family = sm.families.Gamma(sm.families.links.Log())
        fitted = sm.GLM(y, sm.add_constant(x), family=family).fit()
        return it.GoodnessOfFit.from_results(fitted, clusters=cluster if n_clusters else None)

    name = f"ad: gamma GLM, {width} regressors, n = {n}"
    name += f", {n_clusters} clusters" if n_clusters else ""
    return Design(TEST, name, make, replications=2000, **row)


def correlated(rng: np.random.Generator, cluster: np.ndarray, share: float) -> np.ndarray:
    """Draw standard normal scores, of which a share of the variance is common to a cluster."""
    common = rng.normal(size=cluster.max() + 1)[cluster]
    return np.sqrt(share) * common + np.sqrt(1 - share) * rng.normal(size=len(cluster))


def clustered(
    law: Any,
    count: int,
    size: int,
    share: float = 0.3,
    *,
    is_uneven: bool = False,
    is_weighted: bool = False,
    stratum: int = 0,
    **arguments: Any,
) -> Draw:
    """Draw clusters whose rows have a given law. Strata hold `stratum` clusters each."""

    def draw(rng: np.random.Generator) -> dict[str, Any]:
        cluster = np.repeat(np.arange(count), rng.geometric(1 / size, count) if is_uneven else size)
        sample = {"endog": law.ppf(special.ndtr(correlated(rng, cluster, share)))}
        if is_weighted:
            sample["weights"] = rng.lognormal(0, 0.5, len(cluster))
        if stratum:
            sample["strata"] = cluster // stratum
        return sample | {"clusters": cluster, "dist": law.dist.name} | arguments

    return draw


def clustered_counts(rng: np.random.Generator) -> dict[str, Any]:
    cluster, (x, mean) = np.arange(600) // 12, regressors(rng, 600, 2)
    y = stats.poisson.ppf(special.ndtr(correlated(rng, cluster, 0.3)), mean)
    return {"endog": y, "exog": x, "dist": "poisson", "clusters": cluster}


def clustered_errors(rng: np.random.Generator) -> dict[str, Any]:
    cluster = np.arange(600) // 15
    x, errors = correlated(rng, cluster, 0.8), correlated(rng, cluster, 0.4)
    return {"endog": x + errors, "exog": x, "clusters": cluster}


def bands_of_the_outcome(rng: np.random.Generator) -> dict[str, Any]:
    """Draw 100 rows from each of three bands of a normal law, which only weights put together."""
    edges, strata = np.array([0, 0.6, 0.9, 1]), np.arange(300) // 100
    y = special.ndtri(rng.uniform(edges[strata], edges[strata + 1]))
    return {"endog": y, "weights": np.diff(edges)[strata], "strata": strata}


def informative_weights(rng: np.random.Generator) -> dict[str, Any]:
    y = rng.normal(size=3000)
    weights = 1 + 4 * special.expit(2 * y)
    kept = np.flatnonzero(rng.random(3000) < 1 / weights)[:300]
    return {"endog": y[kept], "weights": weights[kept]}


def series(coefficient: float, law: Any = None, n: int = 500, **arguments: Any) -> Draw:
    def draw(rng: np.random.Generator) -> dict[str, Any]:
        scores = autoregression(rng, n, coefficient)
        y = law.ppf(special.ndtr(scores)) if law else scores
        return {"endog": y, "time_series": True, **arguments}

    return draw


def garch(rng: np.random.Generator, n: int) -> np.ndarray:
    values, variance = rng.normal(size=n + 200), 1.0
    for t, shock in enumerate(values.tolist()):
        values[t] = value = shock * variance**0.5
        variance = 0.05 + 0.1 * value**2 + 0.85 * variance
    return values[200:]


@functools.cache
def garch_margin() -> np.ndarray:
    return np.sort(garch(np.random.default_rng(0), 1_000_000))


def normal_garch(rng: np.random.Generator) -> dict[str, Any]:
    margin = garch_margin()
    levels = (np.searchsorted(margin, garch(rng, 500)) + 0.5) / (len(margin) + 1)
    return {"endog": special.ndtri(levels), "time_series": True}


def shapiro_wilk(model: it.HypothesisTest, rng: np.random.Generator) -> float:
    return stats.shapiro(model.endog).pvalue


def two_humps(rng: np.random.Generator) -> dict[str, Any]:
    return {"endog": rng.normal(2.5 * rng.integers(2, size=100))}


NORMAL, HEIGHTS, WEIBULL = stats.norm(), stats.norm(68, 2.8), stats.weibull_min(1.5)
FAMILIES = {
    "normal": NORMAL,
    "exponential": stats.expon(),
    "extreme value": stats.gumbel_r(),
    "logistic": stats.logistic(),
    "gamma(2)": stats.gamma(2),
}
CONTINUOUS = [
    *(
        design(f"{name}, n = {n}", rows(law, n), statistic)
        for statistic in ("ad", "cvm")
        for name, law in FAMILIES.items()
        for n in (20, 100)
    ),
    design("Laplace, n = 20", rows(stats.laplace(), 20)),
    design("generalised extreme value, n = 100", rows(stats.genextreme(-0.1), 100)),
    design("Weibull(0.7), n = 40", rows(stats.weibull_min(0.7), 40), **NEW),
    design("inverse Gaussian(0.5), n = 50", rows(stats.invgauss(0.5), 50), **NEW),
]
COARSE = [
    design("Poisson(0.5), n = 50", rows(stats.poisson(0.5), 50)),
    design("Poisson(5), n = 30", rows(stats.poisson(5), 30)),
    design("Poisson(5), n = 30", rows(stats.poisson(5), 30), "cvm"),
    design("Poisson(0.1), n = 100", rows(stats.poisson(0.1), 100)),
    design("negative binomial of size 1.5, n = 100", rows(stats.nbinom(1.5, 0.3), 100)),
    design(
        "negative binomial on Poisson data, n = 100", rows(stats.poisson(3), 100, dist="nbinom")
    ),
    design("geometric, n = 50", rows(stats.geom(0.3), 50)),
    design("binomial, n = 50", rows(stats.binom(10, 0.3), 50, fixed={"n": 10})),
    design("heights in inches, n = 1,000", rounded(rows(HEIGHTS, 1000), 1, rounding="auto")),
    design("heights in inches, n = 30,000", rounded(rows(HEIGHTS, 30_000), 1)),
    design("normal to 0.1, n = 100", rounded(rows(NORMAL, 100), 0.1)),
    design("gamma(2) to 1, n = 200", rounded(rows(stats.gamma(2), 200), 1)),
    design("normal, 20% top-coded, n = 200", censored(rows(NORMAL, 200), 0.8416)),
    design("Weibull, 40% censored, n = 100", censored(rows(WEIBULL, 100), stats.expon(scale=1.6))),
    design("gamma(2) rounded down, n = 200", rounded(rows(stats.gamma(2), 200), 1, "down"), **NEW),
    design("counts of 4 or more merged, n = 200", censored(rows(stats.poisson(2), 200), 3), **NEW),
    design(
        "lifetimes rounded up and censored, n = 150",
        censored(rounded(rows(stats.weibull_min(1.2, scale=10), 150), 1, "up"), stats.geom(0.05)),
        **NEW,
    ),
    design("one Zipf law, n = 100", rows(stats.zipf(3), 100, dist=stats.zipf(3)), **NEW),
]
REGRESSIONS = [
    design("OLS, 3 regressors, n = 50", linear(50, 3)),
    design("OLS, 10 regressors, n = 100", linear(100, 10)),
    *(design(f"Poisson, {k} regressors, n = 100", counts(100, k, "poisson")) for k in (2, 10, 20)),
    design("negative binomial, 2 regressors, n = 200", counts(200, 2, "nbinom", 2)),
    design("negative binomial, 10 regressors, n = 100", counts(100, 10, "nbinom", 2)),
    gamma_glm(100, 2),
    gamma_glm(100, 10),
    design("rounded OLS, a dummy, n = 1,000", rounded(linear(1000, 1, is_dummy=True), 1)),
    design("rounded OLS, a normal regressor, n = 1,000", rounded(linear(1000, 1), 1)),
    design("logistic errors, 2 regressors, n = 100", linear(100, 2, stats.logistic()), **NEW),
]
SAMPLED = [
    design("30 clusters of 20", clustered(NORMAL, 30, 20)),
    design("30 clusters of 20", clustered(NORMAL, 30, 20), "cvm"),
    design("30 clusters of 20, exponential", clustered(stats.expon(), 30, 20)),
    design("40 unequal clusters, Poisson", clustered(stats.poisson(3), 40, 15, is_uneven=True)),
    design(
        "50 unequal weighted clusters, correlation 0.6",
        clustered(NORMAL, 50, 12, 0.6, is_uneven=True, is_weighted=True),
    ),
    design("10 clusters of 40", clustered(NORMAL, 10, 40)),
    design("informative weights, n = 300", informative_weights),
    *(design(f"AR({each}), n = 500", series(each)) for each in (0.5, 0.9)),
    design("GARCH with a normal margin, n = 500", normal_garch),
    design("40 strata of 2 clusters, gamma", clustered(stats.gamma(3), 80, 8, stratum=2), **NEW),
    design("strata that are bands of the outcome, n = 300", bands_of_the_outcome, **NEW),
    design("OLS in 40 clusters", clustered_errors, **NEW),
    design("Poisson regression in 50 clusters", clustered_counts, **NEW),
    gamma_glm(600, 2, 40, **NEW),
    design(
        "60 weighted clusters, rounded and top-coded",
        censored(rounded(clustered(HEIGHTS, 60, 10, is_weighted=True), 1), 71),
        **NEW,
    ),
    design("series of counts, n = 900", series(0.6, stats.poisson(4), 900, dist="poisson"), **NEW),
]
NOT_NORMAL = {
    "t(5)": rows(stats.t(5), 100, dist="norm"),
    "gamma(20)": rows(stats.gamma(20), 100, dist="norm"),
    "two humps": two_humps,
}
ALTERNATIVES = [
    *(
        design(f"normal against {name}, n = 100", draw, statistic, **POWER, peer=peer)
        for name, draw in NOT_NORMAL.items()
        for statistic, peer in [("ks", None), ("cvm", None), ("ad", Peer("Shapiro", shapiro_wilk))]
    ),
    design(
        "Poisson against overdispersion, n = 100",
        rows(stats.nbinom(2, 2 / 3), 100, dist="poisson"),
        **POWER,
    ),
    design(
        "rounded normal against gamma(20), n = 300",
        rounded(rows(stats.gamma(20), 300, dist="norm"), 3),
        **POWER,
    ),
    design(
        "censored exponential against Weibull(1.5), n = 100",
        censored(rows(WEIBULL, 100, dist="expon"), stats.expon(scale=1.6)),
        **POWER,
    ),
    design("Poisson regression against size 5, n = 100", counts(100, 2, "poisson", 5), **POWER),
    design(
        "Poisson regression against 10% more zeros, n = 100",
        counts(100, 2, "poisson", zeros=0.1),
        **POWER,
    ),
    design("30 clusters, normal against t(5)", clustered(stats.t(5), 30, 20, dist="norm"), **POWER),
    design("AR(0.5), normal against t(5)", series(0.5, stats.t(5)), **POWER),
]
DESIGNS = [*CONTINUOUS, *COARSE, *REGRESSIONS, *SAMPLED, *ALTERNATIVES]
