"""The syntax of formulas: their terms, the names they use, and arithmetic they would ignore."""

import ast
import re
from collections.abc import Callable, Container, Iterator
from typing import Any

import numpy as np
import patsy
from patsy.infix_parser import ParseNode
from patsy.parse_formula import parse_formula

from .data import check_width
from .lags import sees_all_rows
from .variable import Kind

_COMPARISONS = {"gt", "ge", "lt", "le", "eq", "ne", "isin", "between"}
_CAPS = {"where", "mask", "replace", "clip", "minimum", "maximum", "rank"}
#: The kinds of array that each operator, method or function must have converted to floats.
_WIDENED_KINDS: dict[object, str] = {
    **dict.fromkeys([ast.Add, ast.Sub, "add", "sub", "subtract"], "b"),
    **dict.fromkeys([ast.Mult, ast.Pow, "mul", "multiply", "pow", "rpow", "power", "square"], "i"),
    **dict.fromkeys(["prod", "cumprod"], "i"),
}
#: The name under which rewritten expressions call `as_float`.
AS_FLOAT = "_as_float_"


def _parse(formula: str) -> ParseNode:
    if "`" in formula:
        raise ValueError(f'Write Q("odd name") in place of backticks in {formula!r}.')
    try:
        return parse_formula(formula)
    except patsy.PatsyError as error:
        hint = 'A column whose name is not a plain word is written Q("odd name").'
        raise ValueError(f"Cannot read the formula: {error}\n{hint}") from None


def split_formula(formula: str) -> tuple[str, str]:
    """Return the text on the two sides of the tilde."""
    if not isinstance(formula, str):
        raise TypeError(f'The formula comes first, as text such as "y ~ x"; got {formula!r:.60}.')
    tree = _parse(formula)
    if len(tree.args) != 2:
        raise ValueError(
            f'A formula needs an outcome on the left of "~", as in "y ~ x" or "y ~ 1"; '
            f"got {formula!r}."
        )
    tilde = tree.token.origin
    return formula[: tilde.start].strip(), formula[tilde.end :].strip()


def parse_terms(side: str, kind: Kind, *, on_right: bool) -> list[patsy.Term]:
    """Return the terms of one side of a formula, without the intercept."""
    leaves = list(_leaves(_parse(side).args[-1], side, kind, on_right))
    if kind != "regressors" and len(set(leaves)) < len(leaves):
        raise _ambiguous(side)
    try:
        description = patsy.ModelDesc.from_formula(side)
    except patsy.PatsyError:
        raise _ambiguous(side) from None
    if kind == "regressors" and patsy.INTERCEPT not in description.rhs_termlist:
        raise ValueError(f"An intercept is always fitted, so it cannot be removed as in {side!r}.")
    return [term for term in description.rhs_termlist if term.factors]


def _leaves(node: ParseNode, side: str, kind: Kind, on_right: bool) -> Iterator[str]:
    """Yield the expressions under a node, refusing operators that do not mean what they seem to."""
    if node.type == "PYTHON_EXPR":
        yield node.token.extra
        return
    operands = node.args
    if node.type in ("ONE", "ZERO"):
        allowed = on_right
    elif node.type == "-":
        allowed = operands[-1].type == "ONE"
    elif node.type == "**":
        allowed, operands = kind == "regressors" and operands[0].type == "+", operands[:1]
    elif node.type == "*":
        allowed = kind == "regressors"
    else:
        allowed = node.type in ("+", ":")
    if not allowed:
        raise _ambiguous(side)
    for operand in operands:
        yield from _leaves(operand, side, kind, on_right)


def _ambiguous(side: str) -> ValueError:
    return ValueError(
        f"In a formula, the operators in {side!r} add and remove terms; they do no arithmetic. "
        f"Put arithmetic inside I(), as in I({side})."
    )


def display_name(code: str) -> str:
    """Return a term's name without the quoting that formulas need."""
    return re.sub(r"""\bQ\((["'])(.*?)\1\)""", r"\2", code)


def names_used(code: str) -> list[str]:
    """Return the names that an expression reads as values, quoted ones included."""
    try:
        nodes = list(ast.walk(ast.parse(code, mode="eval")))
    except SyntaxError:
        raise ValueError(
            f'Cannot read the term {code!r}. If it is a column, write Q("{code}").'
        ) from None
    calls = [node for node in nodes if isinstance(node, ast.Call)]
    if any(isinstance(node, ast.BitXor) for node in nodes):
        raise ValueError(f"In {code!r}, ^ is not a power. Use ** inside I(), as in I(x ** 2).")
    if isinstance(getattr(nodes[1], "op", None), ast.BitOr):
        raise ValueError(f"| has no meaning in a formula. For a logical or, write I({code}).")
    called = [call.func for call in calls]
    called += [module for call in calls if (module := _numpy_in(call))]
    names = [node.id for node in nodes if isinstance(node, ast.Name) and node not in called]
    for call in calls:
        if getattr(call.func, "id", "") == "Q" and isinstance(call.args[0], ast.Constant):
            names.append(str(call.args[0].value))
    return list(dict.fromkeys(names))


def _numpy_in(call: ast.Call) -> ast.expr | None:
    """Return the ``np`` of a call such as ``np.log(y)``, which is no column of that name."""
    owner = getattr(call.func, "value", None)
    is_function = call.args and hasattr(np, getattr(call.func, "attr", ""))
    return owner if is_function and getattr(owner, "id", "") == "np" else None


def lift_columns(
    code: str, store_lag: Callable[[str], str], store_outside: Callable[[str], str | None]
) -> str:
    """Replace the parts of an expression that must be read whole by the names they are given.

    Lags are computed before incomplete rows go, or they would reach across the gaps. Columns of
    other objects, such as ``fit.resid``, must lose the same rows as the data's own.
    """

    class Lifter(ast.NodeTransformer):
        def visit_Call(self, node: ast.Call) -> ast.AST:
            if sees_all_rows(node):
                return ast.Name(store_lag(ast.unparse(node)))
            return self.generic_visit(node)

        def visit_Attribute(self, node: ast.AST) -> ast.AST:
            has_call = any(isinstance(part, ast.Call) for part in ast.walk(node))
            name = None if has_call else store_outside(ast.unparse(node))
            return ast.Name(name) if name else self.generic_visit(node)

        visit_Subscript = visit_Attribute

    names_used(code)
    return ast.unparse(Lifter().visit(ast.parse(code, mode="eval")))


def hides_gaps(code: str) -> bool:
    """Tell whether an expression has a comparison, which turns a missing value into False."""
    nodes = ast.walk(ast.parse(code, mode="eval"))
    return any(isinstance(n, ast.Compare) or getattr(n, "attr", "") in _COMPARISONS for n in nodes)


def treats_extremes(code: str) -> bool:
    """Tell whether an expression compares, caps or replaces values, as one does a missing code."""
    nodes = ast.walk(ast.parse(code, mode="eval"))
    return hides_gaps(code) or any(getattr(node, "attr", "") in _CAPS for node in nodes)


def prepare(code: str, columns: Container[str]) -> tuple[str, dict[str, str]]:
    """Rewrite an expression so that it means what it says.

    Booleans add as numbers and not as "or", products of integers do not overflow, and a function
    that shares its name with a column is called by an alias. Return the code and those aliases.
    """
    aliases = {}

    def widened(operand: ast.expr, kinds: str) -> ast.expr:
        return ast.Call(ast.Name(AS_FLOAT), [operand, ast.Constant(kinds)], [])

    class Rewriter(ast.NodeTransformer):
        def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
            self.generic_visit(node)
            if kinds := _WIDENED_KINDS.get(type(node.op)):
                node.left, node.right = widened(node.left, kinds), widened(node.right, kinds)
            return node

        def visit_Call(self, node: ast.Call) -> ast.AST:
            self.generic_visit(node)
            _check_spline(node)
            module, method = _numpy_in(node), node.func
            if isinstance(method, ast.Attribute) and (kinds := _WIDENED_KINDS.get(method.attr)):
                node.args = [widened(argument, kinds) for argument in node.args]
                method.value = module or widened(method.value, kinds)
            called = module or node.func
            if isinstance(called, ast.Name) and called.id in columns:
                aliases[called.id] = called.id = f"_called_{called.id}_"
            return node

    return ast.unparse(Rewriter().visit(ast.parse(code, mode="eval"))), aliases


def _check_spline(call: ast.Call) -> None:
    for keyword in call.keywords:
        size = getattr(keyword.value, "value", None)
        if keyword.arg in ("df", "degree") and isinstance(size, int):
            check_width(ast.unparse(call), 1, size)


def as_float(values: Any, kinds: str) -> Any:
    """Convert an array to floats if its type is of one of these kinds."""
    is_narrow = np.ndim(values) and getattr(getattr(values, "dtype", None), "kind", "-") in kinds
    return values.astype(float) if is_narrow else values
