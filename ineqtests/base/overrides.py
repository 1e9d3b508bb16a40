"""Which class defines each hook, so that no override is passed over in silence."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import FloatArray
from .distributions import NullLaw, SimulatedLaw
from .plan import Plan

if TYPE_CHECKING:
    from .model import HypothesisTest

#: Each method's hooks. By default a hook is called by the next, and the last by ``null_law``.
METHOD_HOOKS = {
    "bootstrap": ("resample", "draw_statistics"),
    "refined": ("refined_distribution",),
    "asymptotic": ("asymptotic_distribution",),
}
#: The variant that calls a subclass's hook, where its parent's default variant would not.
CUSTOM = "custom"


def is_defined(model: "HypothesisTest[Any]", hook: str) -> bool:
    """Tell whether a hook comes from a class other than `HypothesisTest`."""
    from .model import HypothesisTest

    return _definer(model, hook) is not HypothesisTest


def passed_over(model: "HypothesisTest[Any]", method: str, variant: str | None) -> str | None:
    """Return the hook of a subclass that one of its parent's variants would not call."""
    own = [h for h in (*METHOD_HOOKS[method], "null_law") if _is_newer(model, h, "bypasses")]
    skipped = model.bypasses.get(variant or method) or model.bypasses.get(method, ())
    return own[-1] if own and own[-1] in skipped else None


def observe(model: "HypothesisTest[Any]") -> float:
    """Return the statistic of the model's own data, by the hook that was defined last."""
    if _is_newer(model, "compute_statistic", "observed_statistic"):
        return float(model.compute_statistic(model.endog, model.exog))
    return float(model.observed_statistic())


def judge(model: "HypothesisTest[Any]", plan: Plan) -> NullLaw:
    """Return the null law of a plan."""
    if not _is_custom(model, plan):
        return model.null_law(plan)
    hook = getattr(model, METHOD_HOOKS[plan.method][-1])
    if plan.method != "bootstrap":
        return hook(**plan.options)
    if not _is_newer(model, "draw_statistics", "bypasses"):
        hook = functools.partial(draw_one_by_one, model)
    return SimulatedLaw(plan.simulate(functools.partial(hook, **plan.options), model.batch_size))


def draw_one_by_one(
    model: "HypothesisTest[Any]", rng: np.random.Generator, size: int, **keywords: Any
) -> FloatArray:
    """Return the statistics of `size` data sets from ``resample``."""
    samples = (model.resample(rng, **keywords) for _ in range(size))
    return np.array([model.compute_statistic(*sample) for sample in samples], dtype=float)


def override_cautions(model: "HypothesisTest[Any]", plan: Plan) -> list[str]:
    """Warn where a subclass changed the test, but the law is one that was made for its parent."""
    if _is_custom(model, plan):
        return []
    if hook := passed_over(model, plan.method, plan.variant):
        return [
            f"{_definer(model, hook).__name__} overrides {hook}, which {plan.label} does not call. "
            "Leave that variant out of fit, and the override is used."
        ]
    source, is_bootstrap = METHOD_HOOKS[plan.method][-1], plan.method == "bootstrap"
    if is_bootstrap and is_defined(model, "resample") and not is_defined(model, source):
        return []
    source = "null_law" if _is_newer(model, "null_law", source) else source
    changes = ["compute_statistic"] if is_defined(model, source) else []
    if is_bootstrap and not is_ours(model, source):
        changes.append("resample")
    return [
        f"{_definer(model, hook).__name__} overrides {hook} but inherits its null distribution "
        f"from {_definer(model, source).__name__}, so the two may not match. Override {source} too."
        for hook in changes
        if _is_newer(model, hook, source) and not is_ours(model, hook)
    ]


def _is_custom(model: "HypothesisTest[Any]", plan: Plan) -> bool:
    return plan.variant == CUSTOM and CUSTOM not in model.variants.get(plan.method, ())


def is_ours(model: "HypothesisTest[Any]", hook: str) -> bool:
    """Tell whether a hook comes from this package."""
    return _definer(model, hook).__module__.startswith("ineqtests.")


def _is_newer(model: "HypothesisTest[Any]", hook: str, other: str) -> bool:
    """Tell whether `hook` was defined in a subclass of the class that defines `other`."""
    lineage = type(model).__mro__
    return lineage.index(_definer(model, hook)) < lineage.index(_definer(model, other))


def _definer(model: "HypothesisTest[Any]", hook: str) -> type:
    return next(cls for cls in type(model).__mro__ if hook in vars(cls))
