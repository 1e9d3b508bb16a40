"""The layout that ``docs/contributing.md`` describes."""

import ast
import importlib.util
import inspect
from pathlib import Path

import pytest

import ineqtests as it

PACKAGE = Path(it.__file__).parent
MODULES = sorted(path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py"))
#: A shared package may import those before it. A family may import them all.
SHARED = ["_typing", "numerics", "report", "base", "sampling", "contrasts"]
#: Within a family a file may import those before it. Files of other names stop at the null laws.
JOBS = [
    "statistic",
    "options",
    "asymptotic",
    "bootstrap",
    "cautions",
    "reporting",
    "plot",
    "results",
    "model",
]
NESTED = [module for module in MODULES if "/" in module]
IN_FAMILIES = [module for module in NESTED if module.split("/")[0] not in SHARED]


def parse(module):
    return ast.parse((PACKAGE / module).read_text(encoding="utf-8"))


def imports(module):
    """Return the dotted names that a module imports when it runs, each as a list of its parts."""
    tree = parse(module)
    tree.body = [n for n in tree.body if "TYPE_CHECKING" not in ast.unparse(n).split("\n")[0]]
    package = ".".join(["ineqtests", *module.split("/")[:-1]])
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            is_package = PACKAGE.parent.joinpath(*source.split(".")).is_dir()
            names += [f"{source}.{alias.name}" if is_package else source for alias in node.names]
    return [name.split(".") for name in names if name != "ineqtests.__version__"]


def job_of(parts):
    return "model" if {"models", "__init__.py"} & set(parts) else parts[-1].removesuffix(".py")


@pytest.mark.parametrize("module", NESTED)
def test_imports_point_one_way(module):
    own = module.split("/")[0]
    allowed = SHARED[: SHARED.index(own)] if own in SHARED else SHARED
    assert {name[1] for name in imports(module) if name[0] == "ineqtests"} <= {own, *allowed}


@pytest.mark.parametrize("module", IN_FAMILIES)
def test_a_familys_files_keep_to_their_jobs(module):
    family, job = module.split("/")[0], job_of(module.split("/"))
    used = {job_of(name) for name in imports(module) if name[:2] == ["ineqtests", family]}
    assert not used & set(JOBS[JOBS.index(job if job in JOBS else "bootstrap") + 1 :])
    if job == "statistic":
        assert not {"pandas", "matplotlib", "report"} & {p for n in imports(module) for p in n[:2]}


@pytest.mark.parametrize("name", it.__all__)
def test_public_names(name):
    value = getattr(it, name)
    if inspect.isclass(value) or inspect.isfunction(value):
        assert ">>>" in value.__doc__
    if inspect.isclass(value) and issubclass(value, it.HypothesisTest):
        lineage = [cls for cls in value.__mro__ if cls.__module__.startswith("ineqtests")]
        assert len(lineage[1:]) <= 3
        assert {job_of(cls.__module__.split(".")) for cls in lineage} == {"model"}


def foreign_names(scope):
    """Return the private attributes that a class reads without defining them itself."""
    attributes = [node for node in ast.walk(scope) if isinstance(node, ast.Attribute)]
    own = set()
    if isinstance(scope, ast.ClassDef):
        own = {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
        own |= {node.name for node in scope.body if isinstance(node, ast.FunctionDef)}
    private = {n.attr for n in attributes if n.attr.startswith("_") and not n.attr.endswith("__")}
    return private - own - {"_replace", "_asdict", "_getframe"}


@pytest.mark.parametrize("module", MODULES)
def test_private_names_stay_in_their_class(module):
    assert not {name for scope in parse(module).body for name in foreign_names(scope)}


@pytest.mark.parametrize("module", MODULES)
def test_each_numerical_constant_gives_its_reason(module):
    lines = (PACKAGE / module).read_text(encoding="utf-8").splitlines()
    for node in parse(module).body:
        if isinstance(node, ast.Assign):
            leaves = [n.value for n in ast.walk(node.value) if isinstance(n, ast.Constant)]
            if leaves and all(type(leaf) in (int, float) for leaf in leaves):
                assert lines[node.lineno - 2].startswith("#"), lines[node.lineno - 1]
