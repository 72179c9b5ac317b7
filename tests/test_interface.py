"""Programs written against a release keep working, and imports run one way.

`interface.txt` has a line for each public name. A line may be added, or gain an optional argument.
`f (a, b=1)` records a signature, and `f().x` a field or method of what `f` returns.
`x[]` is an item of `x`.
"""

import ast
import inspect
import subprocess
import sys
import typing
from functools import reduce
from pathlib import Path

import pytest

import pricing

PACKAGE = Path(pricing.__file__).parent
RECORD = Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines()


PUT, MARKET = pricing.Option("put", 100, 1), pricing.Market(100, 0.06, 0.2)
CURVE = pricing.rates.YieldCurve.flat(0.05)
# Where annotations do not lead to a result's type, a real result stands for it.
SAMPLES = {
    "grids.finite_difference().columns()[]": lambda: next(
        pricing.grids.finite_difference(PUT, MARKET, 3, 3).columns()
    ),
    "rates.bdt_tree().branches[]": lambda: pricing.rates.bdt_tree(CURVE, 3, 3, 0.1).branches[1],
    "rates.hull_white_tree().branches[]": lambda: pricing.rates.hull_white_tree(
        CURVE, 3, 3, 0.1, 0.01
    ).branches[1],
    "trees.implied().lattice": lambda: (
        pricing.trees.implied(PUT, MARKET, 3, lambda *_: 0.2).lattice
    ),
    "trees.path_dependent().branches()[]": lambda: pricing.trees.path_dependent(
        pricing.AsianOption("put", 100, 1, 3), pricing.trees.trinomial(PUT, MARKET, 3), points=3
    ).branches(1, 1)[0],
    "trees.trinomial().lattice": lambda: pricing.trees.trinomial(PUT, MARKET, 3).lattice,
}


def find(path):
    owner, _, name = path.rpartition(".")
    if owner in SAMPLES:
        return getattr(SAMPLES[owner](), name)
    return reduce(member, path.split("."), pricing)


def member(owner, name):
    if name.endswith("()"):
        maker = member(owner, name[:-2])
        return maker if inspect.isclass(maker) else returned(maker)
    fields = getattr(owner, "__dataclass_fields__", {})
    return fields[name] if name in fields else getattr(owner, name)


def returned(function):
    return typing.get_type_hints(function, {**vars(pricing.rates), **function.__globals__})[
        "return"
    ]


def arguments(signature):
    found = [p for p in signature.parameters.values() if p.name not in ("self", "cls")]
    return [p.replace(annotation=p.empty) for p in found]


def breaks(recorded, function):
    """Say how a call that suited the recorded signature could fail now."""
    old, new = (arguments(inspect.signature(f)) for f in (eval(f"lambda {recorded}: 0"), function))
    for place, argument in enumerate(old):
        by_name = argument.kind in (argument.KEYWORD_ONLY, argument.VAR_KEYWORD)
        if argument not in (new if by_name else new[place : place + 1]):
            return f"{argument} has moved, changed or gone"
    return next(
        (f"{p} is new and required" for p in new if p not in old and p.default is p.empty), ""
    )


def test_every_recorded_name_still_works():
    for path, _, signature in (line.partition(" ") for line in RECORD):
        found = find(path)
        assert not (signature and breaks(signature[1:-1], found)), path


def test_every_public_name_is_recorded():
    public = []
    for name in pricing.__all__:
        inner = getattr(getattr(pricing, name), "__all__", None)
        public += [f"{name}.{each}" for each in inner] if inner else [name]
    assert set(public) - {line.split()[0] for line in RECORD} == set()


@pytest.mark.parametrize(
    ("function", "broken"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: 0, False),
        (lambda b, a=1, *, c=2: 0, True),
        (lambda a, b=2, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, b=1, *, c=2, d: 0, True),
        (lambda a, b=1: 0, True),
    ],
)
def test_a_break_is_noticed(function, broken):
    assert bool(breaks("a, b=1, *, c=2", function)) == broken


NUMERICAL = {"formulas", "trees", "grids", "simulation", "rates", "files"}
# What each part may import, beyond the standard library, NumPy, SciPy and the top-level modules.
ALLOWED = {
    "": set(),
    "contracts": set(),
    "formulas": set(),
    "trees": {"formulas"},
    "grids": {"formulas"},
    "simulation": {"formulas"},
    "files": set(),
    "rates": {"formulas", "files"},
    "book": set(),
    "show": NUMERICAL | {"IPython", "ipywidgets", "matplotlib", "cycler", "PIL"},
    "course": {"pricing"}
    | NUMERICAL
    | {"book", "show", "ipywidgets", "matplotlib", "jupyterlab", "nbformat", "nbclient"},
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (f"{prefix}{alias.name}".removeprefix("pricing.") for alias in node.names)


@pytest.mark.parametrize("part", ALLOWED)
def test_imports_run_one_way(part):
    core = [path for path in PACKAGE.glob("*.py") if path.stem != "__init__"]
    allowed = {part, "contracts", "numpy", "scipy", *(path.stem for path in core)}
    allowed |= sys.stdlib_module_names
    for path in (PACKAGE / part).rglob("*.py") if part else core:
        assert {name.split(".")[0] for name in imports(path)} <= allowed | ALLOWED[part], path


def test_pricing_loads_nothing_that_draws():
    code = (
        f"import sys; from pricing import {', '.join(NUMERICAL)}; "
        "assert not {'matplotlib', 'ipywidgets', 'IPython', 'pricing.book'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
