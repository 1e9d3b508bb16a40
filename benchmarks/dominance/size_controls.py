"""Size and power of StochasticDominance with controls, and of its analytic methods."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import ineqtests as it

from ..harness import Design, MakeModel, Paper

TEST = "StochasticDominance"

#: The errors, given a generator and the first control.
ERRORS: dict[str, Callable[[np.random.Generator, np.ndarray], np.ndarray]] = {
    "normal": lambda rng, x: rng.normal(size=len(x)),
    "exponential": lambda rng, x: rng.exponential(size=len(x)) - 1,
    "lognormal": lambda rng, x: rng.lognormal(size=len(x)),
    "mirrored lognormal": lambda rng, x: -rng.lognormal(size=len(x)),
    "t(4)": lambda rng, x: rng.standard_t(4, len(x)),
    "heteroskedastic": lambda rng, x: np.exp(-np.tanh(x)) * rng.normal(size=len(x)),
    "Likert": lambda rng, x: rng.integers(5, size=len(x)) - x,
}
MEANS: dict[Any, Callable[[np.ndarray], np.ndarray]] = {
    "linear": lambda x: x.sum(axis=1),
    "partially-linear": lambda x: x[:, :-1].sum(axis=1) + 2 * np.sin(1.5 * x[:, -1]),
    "single-index": lambda x: 3 * np.tanh(x.sum(axis=1) / 2),
}
REPLICATIONS = 500
BOOTSTRAP, REFINED = {"n_resamples": 99}, {"method": "refined"}
WILD = Paper(BOOTSTRAP | {"scheme": "wild"}, replications=REPLICATIONS)
PARKER = Paper({"approximation": "parker"}, replications=300)


def regression(
    errors: str,
    rng: np.random.Generator,
    sizes: tuple[int, int] = (200, 200),
    width: int = 1,
    apart: float = 0.5,
    centre: float = 0.0,
    lift: float = 0.0,
    adjustment: str = "linear",
    cluster_size: int = 1,
    **keywords: Any,
) -> it.HypothesisTest:
    """Draw two groups whose errors share a law, and whose `width` controls lie `apart`.

    The second group has the better controls, and its outcome is raised by `lift` besides.
    """
    samples, controls, clusters = {}, {}, {}
    for label, n, second in zip("ab", sizes, (0, 1), strict=True):
        x = rng.normal(size=(n, width))
        noise = ERRORS[errors](rng, x[:, 0])
        if cluster_size > 1:
            clusters[label] = np.arange(n) // cluster_size + second * sizes[0]
            noise += np.repeat(rng.normal(0, 0.6, n // cluster_size), cluster_size)
            x += np.repeat(rng.normal(0, 0.6, (n // cluster_size, width)), cluster_size, axis=0)
        x += second * apart / np.sqrt(width)
        samples[label] = MEANS[adjustment](x) + noise + second * lift
        controls[label] = x + centre
    return it.StochasticDominance.from_samples(
        samples,
        dominant="a",
        controls=controls,
        adjustment=adjustment,
        clusters=clusters or None,
        **keywords,
    )


def samples(
    errors: str, sizes: tuple[int, int], order: int, rng: np.random.Generator, spread: float = 1.0
) -> it.HypothesisTest:
    a, b = (ERRORS[errors](rng, np.zeros(n)) for n in sizes)
    return it.StochasticDominance.from_samples({"a": a, "b": spread * b}, dominant="a", order=order)


def controlled(name: str, errors: str, held_out: bool = True, **arguments: Any) -> Design:
    """Describe a bootstrap design; all but `paper` and `scheme` go to `regression`."""
    paper, fit = arguments.pop("paper", None), BOOTSTRAP
    if scheme := arguments.pop("scheme", None):
        name, fit = f'scheme="{scheme}", {name}', fit | {"scheme": scheme}
    make = partial(regression, errors, **arguments)
    name = f"controls: {name}, {errors} errors, order {arguments.get('order', 1)}"
    return Design(TEST, name, make, "lift" not in arguments, held_out, fit, REPLICATIONS, paper)


def analytic(name: str, make: MakeModel, held_out: bool = True, null: bool = True) -> Design:
    return Design(TEST, f"analytic: {name}", make, null, held_out, REFINED, REPLICATIONS, PARKER)


DESIGNS = [
    controlled("levels removed", "exponential", False, levels="removed", paper=WILD),
    controlled("levels removed", "normal", False, levels="removed", order=2, paper=WILD),
    controlled("linear", "heteroskedastic", order=2),
    controlled("linear, controls 2 s.d. apart", "exponential", apart=2),
    controlled("linear, 300 and 50 rows", "mirrored lognormal", sizes=(300, 50), order=2),
    controlled("linear, 50 and 300 rows", "lognormal", sizes=(50, 300), order=2),
    controlled("ten controls, 300 and 60 rows", "t(4)", sizes=(300, 60), width=10),
    controlled("ten controls, 60 and 300 rows", "t(4)", sizes=(60, 300), width=10, order=2),
    controlled("linear, a control without effect", "Likert", apart=0),
    controlled("linear, 20 clusters a group", "normal", cluster_size=10),
    controlled("partially linear", "t(4)", adjustment="partially-linear", width=2),
    controlled("partially linear", "exponential", adjustment="partially-linear", width=2, order=2),
    controlled("single index", "normal", adjustment="single-index", width=3),
    controlled("single index", "exponential", adjustment="single-index", width=3, order=2),
    controlled("linear, shift of 0.3", "normal", lift=0.3),
    controlled("partially linear, shift of 0.3", "normal", adjustment="partially-linear", lift=0.3),
    controlled(
        "single index, shift of 0.3", "normal", adjustment="single-index", width=3, lift=0.3
    ),
    controlled("linear", "normal", scheme="residual"),
    controlled("levels removed", "exponential", levels="removed", order=2, scheme="residual"),
    controlled("linear", "heteroskedastic", order=2, scheme="residual"),
    controlled("linear, shift of 0.3", "normal", lift=0.3, scheme="residual"),
    Design(
        TEST,
        "analytic: Smirnov, lognormal, 50 and 300 rows",
        partial(samples, "lognormal", (50, 300), 1),
        held_out=True,
        fit={"method": "asymptotic"},
    ),
    analytic(
        "Rice, mirrored lognormal, 50 rows",
        partial(samples, "mirrored lognormal", (50, 50), 2),
        False,
    ),
    analytic(
        "Rice, twice the spread, 500 and 50 rows",
        partial(samples, "normal", (500, 50), 2, spread=2),
        False,
    ),
    analytic("Rice at order 3, t(4), 40 and 200 rows", partial(samples, "t(4)", (40, 200), 3)),
    analytic(
        "Rice, half the spread, 200 rows",
        partial(samples, "normal", (200, 200), 2, spread=0.5),
        null=False,
    ),
    analytic("Durbin, three controls, t(4) errors", partial(regression, "t(4)", width=3, apart=1)),
    analytic("Durbin, heteroskedastic errors", partial(regression, "heteroskedastic", apart=1)),
    analytic(
        "Durbin, level at a distant zero, exponential errors",
        partial(regression, "exponential", centre=3, levels="intercept"),
        False,
    ),
    analytic(
        "Durbin, level at zero, heteroskedastic errors",
        partial(regression, "heteroskedastic", centre=1, apart=0, levels="intercept"),
        False,
    ),
    analytic(
        "Rice, level at zero, heteroskedastic errors",
        partial(regression, "heteroskedastic", centre=1, apart=0, levels="intercept", order=2),
        False,
    ),
    analytic(
        "Rice, ten controls, 60 and 300 rows",
        partial(regression, "t(4)", sizes=(60, 300), width=10, order=2),
    ),
]
