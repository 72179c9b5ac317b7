"""From a range or a list of choices to a labelled control."""

from collections.abc import Mapping
from math import floor, isclose, log10
from typing import Any

import ipywidgets as widgets

from pricing import guards
from pricing.guards import InputError


def control(name: str, spec: object, start: Any) -> Any:
    """Make the control for one argument, at its starting value."""
    label = name.replace("_", " ")
    room = max(90, 8 * len(label) + 8)
    look = {
        "description": label,
        "value": start,
        "layout": {"width": f"{room + 240}px"},
        "style": {"description_width": f"{room}px"},
    }
    if isinstance(spec, tuple) and len(spec) in (2, 3):
        return _slider(name, spec, start, look)
    if not isinstance(spec, list | range | Mapping):
        raise InputError(
            f"{name} must be (low, high), (low, high, step) or a list of choices, "
            f"not {guards.quote(spec)}."
        )
    choices = list(spec.values() if isinstance(spec, Mapping) else spec)
    if start not in choices:
        raise InputError(f"{name} starts at {start!r}, which is not among its choices {choices}.")
    if all(isinstance(choice, bool) for choice in choices) and not isinstance(spec, Mapping):
        return widgets.Checkbox(**{**look, "style": {"description_width": "90px"}})
    if isinstance(spec, Mapping):
        return widgets.Dropdown(options=list(spec.items()), **look)
    if all(isinstance(choice, int | float) for choice in choices):
        labels = [f"{x:,}" if isinstance(x, int) else f"{x:g}" for x in choices]
        return widgets.SelectionSlider(options=list(zip(labels, choices)), **look)
    return widgets.Dropdown(options=choices, **look)


def _slider(name: str, spec: tuple[Any, ...], start: Any, look: dict[str, Any]) -> Any:
    low, high = guards.sequence(name, spec)[:2].tolist()
    guards.number(f"the starting value of {name}", start, at_least=low, at_most=high)
    if low == high:
        raise InputError(f"{name} needs a range to move in, not {spec}.")
    if all(isinstance(x, int) for x in (*spec, start)):
        return widgets.IntSlider(min=low, max=high, step=spec[2] if spec[2:] else 1, **look)
    step = spec[2] if spec[2:] else _step(low, high, start)
    places = max(_places(step), min(_places(start), 4))
    return widgets.FloatSlider(min=low, max=high, step=step, readout_format=f".{places}f", **look)


def _step(low: float, high: float, start: float) -> float:
    """A round step, of which the range holds 30 or more, that can come back to the start."""
    unit = 10.0 ** floor(log10((high - low) / 30))
    for step in (5 * unit, unit, unit / 2):
        counts = [(x - low) / step for x in (start, high)]
        if counts[1] >= 30 and all(isclose(n, round(n), abs_tol=1e-6) for n in counts):
            return step
    return unit


def _places(value: float) -> int:
    return len(f"{value:.10f}".rstrip("0").partition(".")[2])
