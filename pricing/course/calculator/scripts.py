"""From the form's values to Python, and from that to a result. The lines shown are the lines run.

Only the catalogue's own text and numbers that have been read reach the source, never typed text.
"""

import re
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

import pricing
from pricing import formulas, grids, rates, simulation, trees
from pricing.course.calculator.catalogue import CONTRACTS, METHODS, RATE, UNDERLYINGS
from pricing.course.calculator.fields import FIELDS, Choice
from pricing.guards import InputError

Values = Mapping[str, Any]
START: Values = {
    **{name: field.start for name, field in FIELDS.items()},
    "underlying": "Share",
    "contract": "Call or put",
    "method": "Binomial tree",
}
_NAMES = {name: getattr(pricing, name) for name in pricing.__all__} | {
    module.__name__.rpartition(".")[2]: module
    for module in (formulas, grids, rates, simulation, trees)
}
_FIELD = re.compile(r"\{(\w+)\}")


def templates(values: Values) -> list[str]:
    """The underlying's, the contract's and the method's lines."""
    underlying, contract = UNDERLYINGS[values["underlying"]], CONTRACTS[values["contract"]]
    method = METHODS[values["method"]].source.replace("{horizon}", contract.horizon)
    makes_own_curve = underlying.family == RATE and "curve" not in method
    return ["" if makes_own_curve else underlying.source, contract.source, method]


def fields_in(template: str, values: Values) -> list[str]:
    """The fields that a template reads, with those that its menus' choices bring."""
    found = []
    for name in _FIELD.findall(template):
        field = FIELDS[name]
        option = field.options[values[name]] if isinstance(field, Choice) else ""
        found += [name, *fields_in(option, values)]
    return list(dict.fromkeys(found))


def fields(values: Values) -> list[str]:
    return fields_in("".join(templates(values)), values)


def _fill(template: str, values: Values) -> str:
    def text(match: re.Match[str]) -> str:
        field, value = FIELDS[match[1]], values[match[1]]
        if isinstance(field, Choice):
            return _fill(field.options[value], values)
        return re.sub(r"\.0\b", "", repr(np.asarray(value).tolist()))

    return _FIELD.sub(text, template)


def lines(values: Values) -> list[str]:
    return [_fill(template, values) for template in templates(values)]


def script(values: Values) -> str:
    """A whole program that prints the price."""
    body = "\n".join(filter(None, lines(values)))
    used = sorted(name for name in _NAMES if re.search(rf"(?<![\w.]){name}[.(]", body))
    numpy = "import numpy as np\n" if "np." in body else ""
    return f"{numpy}from pricing import {', '.join(used)}\n\n{body}\nprint(result.price)"


def run(source: str, **given: Any) -> dict[str, Any]:
    """The names that these lines bind."""
    names = {**_NAMES, "np": np, **given}
    exec(source, names)
    return names


def solve(values: Values) -> dict[str, Any]:
    return run("\n".join(lines(values)))


def try_result(values: Values) -> Any:
    """The result, without warnings, or None where the method refuses."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return solve(values)["result"]
        except InputError:
            return None


def try_price(values: Values) -> float:
    return np.nan if (result := try_result(values)) is None else float(result.price)


def contracts_for(values: Values) -> list[str]:
    family = UNDERLYINGS[values["underlying"]].family
    return [name for name, contract in CONTRACTS.items() if contract.family == family]


def methods_for(values: Values) -> list[str]:
    """The methods that take this kind of contract. The numbers typed have no say in it."""
    names = fields_in("".join(templates(values)[:2]), values)
    menus = ["underlying", "contract", *(x for x in names if isinstance(FIELDS[x], Choice))]
    return _methods(tuple((name, values[name]) for name in menus))


@cache
def _methods(chosen: tuple[tuple[str, str], ...]) -> list[str]:
    values = {**START, **dict(chosen), "paths": 2000, "time_steps": 12, "nodes": 41}
    values["barrier"] = 110 if values["barrier_kind"].startswith("Up") else 90
    family = UNDERLYINGS[values["underlying"]].family
    trials = (name for name, method in METHODS.items() if family in method.families)
    return [name for name in trials if try_result({**values, "method": name}) is not None]


def culprit(message: str, values: Values) -> str | None:
    """The box that a refusal is about: the one whose argument it names first."""
    boxes = [name for name in fields(values) if not isinstance(FIELDS[name], Choice)]
    source = "".join(templates(values))
    for name in fields(values):
        if isinstance(field := FIELDS[name], Choice):
            source = source.replace(f"{{{name}}}", field.options[values[name]])
    arguments = {name: name for name in boxes} | dict(re.findall(r"(\w+)=\{(\w+)\}", source))
    words = re.findall(r"\w+", message)
    return next((arguments[word] for word in words if word in arguments), None)
