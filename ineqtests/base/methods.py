"""The methods and variants that a model offers, and the choice among them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from .._typing import Seed
from .checks import check_choice, check_integer, check_keywords, listing
from .engine import check_run, make_seed
from .errors import UnavailableError
from .overrides import CUSTOM, METHOD_HOOKS, is_defined, passed_over
from .plan import VARIANT_KEYWORDS, Plan

if TYPE_CHECKING:
    from .model import HypothesisTest

#: Enough for a p-value of one in ten million. The draws are kept, and more would take hours.
MAX_RESAMPLES = 10_000_000


def make_plan(
    model: "HypothesisTest[Any]",
    method: str | None,
    n_resamples: int,
    rng: Seed,
    n_jobs: int | None,
    progress: bool | None,
    **given: Any,
) -> Plan:
    """Check the arguments of ``fit``, in which None stands for a variant or option not given."""
    own = dict.fromkeys(name for names in model.options.values() for name in names)
    common = ["method", "approximation", "scheme", "n_resamples", "rng", "n_jobs", "progress"]
    check_keywords(f"{type(model).__name__}.fit", given, [*common, *own])
    check_run(n_jobs, progress)
    given = {name: value for name, value in given.items() if value is not None}
    method, variant = ValidMethods(model).choose(method, given)
    options = {name: value for name, value in given.items() if name in own}
    n_resamples = check_integer("n_resamples", n_resamples, limit=MAX_RESAMPLES)
    return Plan(method, variant, n_resamples, make_seed(rng), n_jobs, progress, options)


def check_served(model: "HypothesisTest[Any]", hook: str, variant: str | None = None) -> None:
    """Refuse a call of a hook whose method or variant is not valid here, or goes another way."""
    method = next(name for name, hooks in METHOD_HOOKS.items() if hook in hooks)
    keyword = VARIANT_KEYWORDS[method]
    ValidMethods(model).choose(method, {} if variant is None else {keyword: variant})
    if variant is not None and hook in model.bypasses.get(variant, ()):
        raise ValueError(f"{hook} does not serve {keyword}={variant!r}. Pass that to fit.")


class ValidMethods:
    """The methods and variants that a test implements, less those that its data rule out."""

    def __init__(self, model: "HypothesisTest[Any]") -> None:
        self.owner, self.default = type(model).__name__, model.default_method
        self.options, self.refusals = model.options, model.refusals()
        self.variants = {
            method: tuple(model.variants.get(method, ()))
            for method, hooks in METHOD_HOOKS.items()
            if method in model.variants or any(is_defined(model, hook) for hook in hooks)
        }
        for method in self.variants:
            if passed_over(model, method, self.default_variant(method)):
                self.variants[method] = (CUSTOM, *self.variants[method])

    @property
    def methods(self) -> tuple[str, ...]:
        """The valid methods."""
        return tuple(method for method in self.variants if method not in self.refusals)

    def default_variant(self, method: str) -> str | None:
        """Return the first variant of a method that is not refused."""
        return next((name for name in self.variants[method] if name not in self.refusals), None)

    def choose(self, method: str | None, given: Mapping[str, Any]) -> tuple[str, str | None]:
        """Return the method and variant that the keywords given to ``fit`` ask for."""
        if method is None:
            method = self._implied_method(given)
        check_choice("method", method, VARIANT_KEYWORDS)
        if method not in self.methods:
            reason = self.refusals.get(method, f"{self.owner} does not define it.")
            raise UnavailableError(
                f"method={method!r} is not available: {reason} "
                f"The valid methods are {listing(self.methods)}."
            )
        for keyword in given:
            if not self._takes(method, keyword):
                others = [other for other in self.methods if self._takes(other, keyword)]
                scope = f"It belongs to {listing(others)}" if others else "No valid method takes it"
                raise ValueError(f"{keyword} does not apply to method={method!r}. {scope}.")
        keyword = VARIANT_KEYWORDS[method]
        if keyword not in given:
            return method, self.default_variant(method)
        variant = given[keyword]
        if isinstance(variant, str) and variant in self.refusals:
            raise UnavailableError(
                f"{keyword}={variant!r} is not available: {self.refusals[variant]}"
            )
        valid = [name for name in self.variants[method] if name not in self.refusals]
        return method, check_choice(f"With method={method!r}, {keyword}", variant, valid)

    def _takes(self, method: str, keyword: str) -> bool:
        if keyword == VARIANT_KEYWORDS[method]:
            return bool(self.variants[method])
        return keyword in self.options.get(method, ())

    def _implied_method(self, given: Mapping[str, Any]) -> str:
        """Return the default method, or another if the keywords fit only that one."""
        if not self.variants:
            raise NotImplementedError(
                f"{self.owner} cannot judge its statistic. Define resample, draw_statistics, "
                "refined_distribution or asymptotic_distribution."
            )
        candidates = [self.default] if self.default else []
        candidates += [*self.methods, *self.variants]
        takers = [m for m in candidates if all(self._takes(m, keyword) for keyword in given)]
        named = [m for m in takers if given.get(VARIANT_KEYWORDS[m]) in self.variants[m]]
        return (named or takers or candidates)[0]
