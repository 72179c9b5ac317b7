"""The main book's worked examples, as values for the form. The numbers come from `book`."""

from collections.abc import Callable
from typing import Any

from pricing.book.examples import Entry, find
from pricing.course.calculator.fields import FIELDS, Choice
from pricing.course.calculator.scripts import START, Values

_INDEX = {"underlying": "Index"}
_GRID = {**_INDEX, "method": "Finite-difference grid", "spacing": "Given"}
_GRID["refine"] = "Off, as in a textbook"
_PATHS = {**_INDEX, "method": "Monte Carlo", "kind": "Call", "reduction": "None"}
_SPREAD = {"underlying": "Two assets", "contract": "Spread option"}
_RATE = {"underlying": "Interest rate"}
_ZERO = {**_RATE, "contract": "Bond option", "coupon": 0.0}
_BDT = {**_RATE, "method": "Black-Derman-Toy tree", "compounding": "Yearly"}

# What the book's inputs do not say: mostly which menus to choose.
PRESETS: dict[str, dict[str, Any]] = {
    "2.4": {"step": "Given factors"},
    "2.6": {"step": "Given factors"},
    "2.11": {},
    "2.13": {},
    "2.18": {"dividends": "A part of the price"},
    "2.20": {"dividends": "Cash"},
    "2.25": {"contract": "Barrier option"},
    "2.29": {**_SPREAD, "method": "Two-asset tree"},
    "3.4": {**_INDEX, "method": "Trinomial tree", "spacing": "Given"},
    "3.8": _GRID,
    "3.10": _GRID,
    "3.14": _GRID,
    "3.17": _GRID,
    "4.3": _PATHS,
    "4.6": {**_PATHS, "reduction": "And antithetic"},
    "4.18": {**_PATHS, **_SPREAD},
    "4.22": {**_PATHS, "contract": "Barrier option", "watched": "On even dates"},
    "4.25": {**_PATHS, "contract": "Asian option", "reduction": "A control, if any"},
    "6.4": {**_ZERO, "method": "Black's formula"},
    "6.6": {**_RATE, "contract": "Swaption", "method": "Black's formula"},
    "6.8": {**_ZERO, "method": "Vasicek formula"},
    "6.9": {**_ZERO, "method": "Cox-Ingersoll-Ross formula"},
    "8.9": {**_ZERO, **_BDT},
    "8.12": {**_BDT, "contract": "Swaption"},
    "9.17": {**_ZERO, "method": "Hull-White tree"},
}
# The other fields that an input fills.
_ALSO = {
    "kind": ["side"], "exercise": ["style"], "maturity": ["expiry"], "swap_rate": ["fixed_rate"],
    "swap_tenor": ["tenor"], "steps": ["time_steps", "fixings"],
    "strike": ["spread_strike", "bond_strike", "fixed_rate"],
    "vol": ["relative_vol", "absolute_vol", "root_vol"],
}  # fmt: skip


def preset(figure: str) -> Values:
    """Every field's value for this figure. Those that it does not read are as at the start."""
    inputs = find(f"clewlow-{figure}").inputs
    values = {**START, **PRESETS[figure]}
    for name, value in {**inputs, **_derived(inputs)}.items():
        for target in (x for x in [name, *_ALSO.get(name, [])] if x in FIELDS):
            if isinstance(field := FIELDS[target], Choice):
                named = (x for x in field.options if x.lower() == value)
                values[target] = next(named, values[target])
            else:
                values[target] = value
    return values


def _derived(inputs: dict[str, Any]) -> dict[str, Any]:
    rules: dict[str, Callable[[Any], dict[str, Any]]] = {
        "up": lambda up: {"down": 1 / up},
        "dividend_time": lambda time: {"ex_dates": [time]},
        "nodes_each_side": lambda side: {"nodes": 2 * side + 1},
        "accrual": lambda period: {"payments_per_year": round(1 / period)},
        "rate": lambda rate: {"yields": [rate, rate]},
        "yields": lambda yields: {"times": list(range(1, len(yields) + 1))},
        "dt": lambda dt: {"rate_steps": round(_horizon(inputs) / dt)},
    }
    found = (rule(inputs[name]) for name, rule in rules.items() if name in inputs)
    return {name: value for values in found for name, value in values.items()}


def _horizon(inputs: dict[str, Any]) -> float:
    return float(inputs.get("bond_maturity") or inputs["maturity"] + inputs["swap_tenor"])


def printed_price(figure: str) -> Entry | None:
    """None where our scan of the figure lacks today's node."""
    entries = (entry for entry in find(f"clewlow-{figure}").values if entry.name == "price")
    return next(entries, None)


def caption(figure: str) -> str:
    example, price = find(f"clewlow-{figure}"), printed_price(figure)
    words = [f"{example.title}."]
    if price:
        why = "Its random draws are not ours." if price.status == "sampled" else price.why
        words += [f"The book prints {price.printed[0]}.", why]
    if example.inferred:
        words.append("Some inputs are inferred from the book's digits.")
    return " ".join(words)
