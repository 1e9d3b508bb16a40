"""Size and power of the four goodness-of-fit tests."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import ineqtests as it

from ..harness import Design, Paper, Peer
from . import size_quadratic

Draw = Callable[[np.random.Generator, int], Any]

DURBIN, KHMALADZE, KERNEL = it.GoodnessOfFit, it.KhmaladzeGoodnessOfFit, it.KernelGoodnessOfFit
MGF = {"dist": "expon", "kernel": "mgf"}


def sample(law: Any) -> Draw:
    return lambda rng, n: (law.rvs(size=n, random_state=rng),)


def regression(law: Any, regressors: int) -> Draw:
    def draw(rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
        x = rng.lognormal(size=(n, regressors))
        return x.sum(axis=1) + law.rvs(size=n, random_state=rng), x

    return draw


def group_effects(size: int) -> Draw:
    return lambda rng, n: (rng.normal(size=n), np.eye(n // size).repeat(size, axis=0)[:, 1:])


def rounded(step: float) -> Draw:
    return lambda rng, n: (np.round(rng.normal(size=n) / step),)


def mirrored_gamma(rng: np.random.Generator, n: int) -> tuple[np.ndarray]:
    return (-rng.gamma(20, size=n),)


def design(
    cls: type,
    name: str,
    n: int,
    draw: Draw,
    model: dict[str, Any] | None = None,
    printed: dict[str, Any] | None = None,
    **keywords: Any,
) -> Design:
    """Return a design; `printed` holds the keywords of the paper's model, where it differs."""

    def make(changes: dict[str, Any], rng: np.random.Generator) -> it.HypothesisTest:
        return cls(*draw(rng, n), **model or {}, **changes)

    if printed is not None:
        keywords["paper"] = Paper(make=functools.partial(make, printed))
    return Design(cls.__name__, f"{name}, n = {n:,}", functools.partial(make, {}), **keywords)


def true_law(cls: type, law: Any, n: int, **keywords: Any) -> Design:
    name = law.dist.name + "".join(f"({shape:g})" for shape in law.args)
    return design(cls, name, n, sample(law), {"dist": law.dist.name}, **keywords)


def stable(cls: type, alpha: float, n: int) -> Design:
    draw = sample(stats.levy_stable(alpha, 0))
    return design(cls, f"stable({alpha:g})", n, draw, {"dist": "stable"}, held_out=True)


def scipys_monte_carlo(model: it.GoodnessOfFit, rng: np.random.Generator) -> float:
    options = {"statistic": "ks", "n_mc_samples": 199, "random_state": rng}
    return stats.goodness_of_fit(stats.norm, model.endog, **options).pvalue


def cir_path(
    rng: np.random.Generator,
    n: int,
    kappa: float = 0.5,
    theta: float = 0.06,
    sigma: float = 0.15,
    dt: float = 1 / 12,
) -> np.ndarray:
    decay, rates = np.exp(-kappa * dt), [theta]
    c = 2 * kappa / (sigma**2 * (1 - decay))
    for _ in range(n - 1):
        df, noncentrality = 4 * kappa * theta / sigma**2, 2 * c * decay * rates[-1]
        rates.append(rng.noncentral_chisquare(df, noncentrality) / (2 * c))
    return np.array(rates)


def cir(name: str, n: int, *parameters: float, **keywords: Any) -> Design:
    def draw(rng: np.random.Generator, n: int) -> tuple[np.ndarray]:
        return (cir_path(rng, n, *parameters),)

    return design(it.CIRGoodnessOfFit, name, n, draw, **keywords)


def not_cir(name: str, shocks: Draw, power: float = 0.5) -> Design:
    def draw(rng: np.random.Generator, n: int) -> tuple[np.ndarray]:
        rates = [1.0]
        for shock in shocks(rng, n - 1):
            # Without a cap, steps of this size can explode.
            volatility = 0.15 * min(rates[-1] ** power, 8)
            rates.append(abs(0.04 + 0.96 * rates[-1] + volatility * shock))
        return (np.array(rates),)

    return design(it.CIRGoodnessOfFit, name, 500, draw, null=False)


def rounded_cir(rng: np.random.Generator, n: int) -> tuple[np.ndarray]:
    return (np.ceil(cir_path(rng, n) / 0.0025),)


UNSHIFTED, SCIPY = (
    Paper({"approximation": "p2"}, name="unshifted"),
    Peer("SciPy", scipys_monte_carlo),
)
RLS = {"compensator": "rls"}
FALLING = {"weighting": np.exp}
NORMAL, EXPONENTIAL = stats.norm(), stats.expon()
QUICK_TO_FIT = [NORMAL, EXPONENTIAL, stats.gamma(2), stats.weibull_min(1.5), stats.lognorm(1)]
NOT_NORMAL = {
    "normal against t(5)": sample(stats.t(5)),
    "normal against gamma(20)": sample(stats.gamma(20)),
    "normal against -gamma(20)": mirrored_gamma,
}
NOT_EXPONENTIAL = "expon against gamma(1.3)", 200, sample(stats.gamma(1.3))


def by_quartiles(endog: np.ndarray, exog: None) -> dict[str, float]:
    return {"loc": np.median(endog), "scale": stats.iqr(endog, scale="normal")}


def sample_of(law: Any) -> Draw:
    return lambda rng, n: (law.rvs(n, random_state=rng),)


FURTHER_TRANSFORMS = [
    design(cls, name, n, sample_of(law), keywords, held_out=True, null=" against " not in name)
    for cls, name, law, keywords in [
        (it.KhmaladzeGoodnessOfFit, "norm, CvM", stats.norm(), {"statistic": "cvm"}),
        (
            it.KhmaladzeGoodnessOfFit,
            "expon, CvM",
            stats.expon(),
            {"statistic": "cvm", "dist": "expon"},
        ),
        (
            it.KhmaladzeGoodnessOfFit,
            "norm, CvM, against gamma(8)",
            stats.gamma(8),
            {"statistic": "cvm"},
        ),
        (
            it.KhmaladzeGoodnessOfFit,
            "norm, by quartiles",
            stats.norm(),
            {"estimates": by_quartiles},
        ),
        (it.KernelGoodnessOfFit, "norm, mgf", stats.norm(), {"kernel": "mgf"}),
        (it.KernelGoodnessOfFit, "gamma, mgf", stats.gamma(2), {"kernel": "mgf", "dist": "gamma"}),
        (it.KernelGoodnessOfFit, "norm, mgf, against gamma(8)", stats.gamma(8), {"kernel": "mgf"}),
    ]
    for n in (50, 300)
]
DESIGNS = [
    *(
        true_law(
            DURBIN,
            law,
            n,
            replications=5000,
            paper=UNSHIFTED if n == 20 else None,
            peer=SCIPY if law is NORMAL and n == 20 else None,
        )
        for law in QUICK_TO_FIT
        for n in (20, 100, 1000)
    ),
    *(
        true_law(DURBIN, law, n, replications=3000)
        for law in (stats.logistic(), stats.cauchy())
        for n in (20, 100, 1000)
    ),
    *(
        design(DURBIN, "norm errors, 2 regressors", n, regression(NORMAL, 2), replications=5000)
        for n in (20, 100, 1000)
    ),
    design(
        DURBIN,
        "expon, one-sided",
        50,
        sample(EXPONENTIAL),
        {"dist": "expon", "alternative": "less"},
        replications=5000,
        paper=UNSHIFTED,
    ),
    true_law(DURBIN, stats.gamma(0.2), 30, held_out=True, replications=2000),
    true_law(DURBIN, stats.invgauss(2), 50, held_out=True),
    true_law(DURBIN, stats.fisk(3), 50, held_out=True),
    stable(DURBIN, 1.2, 100),
    design(
        DURBIN,
        "t(4) errors, 3 regressors",
        200,
        regression(stats.t(4), 3),
        {"dist": "t"},
        held_out=True,
    ),
    design(DURBIN, "norm errors, groups of 5", 100, group_effects(5), held_out=True),
    design(DURBIN, "norm errors, groups of 2", 100, group_effects(2), held_out=True),
    design(
        DURBIN,
        "laplace errors, 10 regressors",
        100,
        regression(stats.laplace(), 10),
        {"dist": "laplace"},
    ),
    design(DURBIN, "norm rounded to 0.0065", 1000, rounded(0.0065), replications=2000),
    design(DURBIN, "norm rounded to 0.01", 1000, rounded(0.01), replications=2000),
    design(DURBIN, "norm rounded to 0.1", 100, rounded(0.1)),
    *(
        design(cls, f"{label}norm rounded to {step}", n, rounded(step), keywords, held_out=True)
        for cls, label, keywords in [
            (DURBIN, "", {}),
            (DURBIN, "ad, ", {"statistic": "ad"}),
            (it.KhmaladzeGoodnessOfFit, "", {}),
        ]
        for n, step in [(30, 0.05), (30, 0.2), (300, 0.01), (300, 0.04)]
    ),
    *(
        design(DURBIN, name, 200, draw, null=False, paper=UNSHIFTED, peer=SCIPY)
        for name, draw in NOT_NORMAL.items()
    ),
    design(DURBIN, *NOT_EXPONENTIAL, {"dist": "expon"}, null=False, paper=UNSHIFTED),
    *(
        true_law(KHMALADZE, law, n, replications=3000, printed=RLS if n == 100 else None)
        for law in (NORMAL, EXPONENTIAL)
        for n in (100, 1000)
    ),
    true_law(KHMALADZE, stats.cauchy(), 100),
    true_law(KHMALADZE, stats.laplace(), 101, replications=3000),
    design(KHMALADZE, "norm errors, 2 regressors", 200, regression(NORMAL, 2), replications=3000),
    design(
        KHMALADZE,
        "cauchy, one-sided",
        50,
        sample(stats.cauchy()),
        {"dist": "cauchy", "alternative": "less"},
    ),
    true_law(KHMALADZE, stats.gamma(0.5), 100, held_out=True, replications=2000),
    true_law(KHMALADZE, stats.weibull_min(3), 200, held_out=True),
    true_law(KHMALADZE, stats.gumbel_r(), 100, held_out=True, replications=2000),
    *(design(KHMALADZE, name, 200, draw, null=False) for name, draw in NOT_NORMAL.items()),
    design(KHMALADZE, *NOT_EXPONENTIAL, {"dist": "expon"}, RLS, null=False),
    *(true_law(KERNEL, NORMAL, n, replications=2000) for n in (100, 1000)),
    *(
        true_law(KERNEL, law, 100, replications=2000)
        for law in (stats.cauchy(), stats.logistic(), stats.laplace())
    ),
    *(
        design(KERNEL, f"norm, {part} part", 100, sample(NORMAL), {"part": part}, replications=2000)
        for part in ("real", "imag")
    ),
    design(
        KERNEL, "norm, uniform-cf", 100, sample(NORMAL), {"kernel": "uniform-cf"}, replications=2000
    ),
    design(KERNEL, "expon, mgf", 100, sample(EXPONENTIAL), MGF, FALLING, replications=3000),
    true_law(KERNEL, stats.gamma(3), 100),
    true_law(KERNEL, stats.lognorm(1), 200),
    true_law(KERNEL, stats.weibull_min(0.7), 150, held_out=True),
    stable(KERNEL, 1.4, 100),
    *(design(KERNEL, name, 200, draw, null=False) for name, draw in NOT_NORMAL.items()),
    design(
        KERNEL, "expon, mgf, against gamma(1.3)", *NOT_EXPONENTIAL[1:], MGF, FALLING, null=False
    ),
    *(cir("monthly", n) for n in (100, 500)),
    cir("slow and quiet", 100, 0.2, 0.06, 0.07),
    cir("Feller's condition fails", 300, 0.2, 0.03, 0.2),
    cir("yearly", 100, 2, 0.05, 0.3, 1),
    cir("weekly", 1000, 1, 0.04, 0.12, 1 / 52, held_out=True),
    cir("quarterly, near a unit root", 200, 0.03, 0.04, 0.06, 0.25, held_out=True),
    cir("volatile", 150, 3, 0.04, 0.8, held_out=True),
    design(it.CIRGoodnessOfFit, "rounded to a quarter point", 200, rounded_cir, held_out=True),
    not_cir("t(5) shocks", lambda rng, n: rng.standard_t(5, n) * np.sqrt(0.6)),
    not_cir("5% jumps", lambda rng, n: rng.normal(size=n) * np.where(rng.random(n) < 0.05, 3, 0.8)),
    not_cir("volatility grows as r^1.5", lambda rng, n: rng.normal(size=n), power=1.5),
    *FURTHER_TRANSFORMS,
    *size_quadratic.DESIGNS,
]
