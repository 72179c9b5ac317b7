"""From a range or a list of choices to a labelled control."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from math import ceil, floor, isclose, isfinite, isnan, log10
from numbers import Integral, Real
from typing import Any

import ipywidgets as widgets

from pricing import guards
from pricing.guards import InputError

_MOST_STOPS = 2000  # far more than a slider has pixels

# A slider's own readout cannot hold a number between or beyond its stops, so a box stands in for
# it. The readout needs no kernel, though, so it covers the box for as long as a drag lasts.
SHEET = (
    "<style>.pricing-slider{position:relative;overflow:visible!important}"
    ".pricing-slider .widget-readout{visibility:hidden;position:absolute;left:100%;z-index:1;"
    "box-sizing:border-box;margin:3px 5px;padding-left:8px;width:82px;height:26px;"
    "text-align:left;pointer-events:none;background:var(--jp-layout-color1,#fff)}"
    ".pricing-slider:has(.noUi-active) .widget-readout{visibility:visible}</style>"
)


@dataclass(frozen=True)
class Folded:
    """The spec of a control that sits in the fold."""

    spec: object


def folded(**controls: Any) -> dict[str, Any]:
    """Mark controls to sit under "More inputs": `explore(vol=..., **folded(spot=(50, 150)))`.

    Parameters
    ----------
    controls : as for `explore`

    Examples
    --------
    >>> more = show.folded(spot=(50, 150), kind=["call", "put"])
    >>> list(more)
    ['spot', 'kind']
    """
    return {name: x if isinstance(x, Folded) else Folded(x) for name, x in controls.items()}


class Control:
    """One argument's control: a slider with a box to type in, a menu or a tick box.

    Attributes
    ----------
    spec : the range, list or dict that it was made from
    stops, labels : the values that it offers, which include `start`, and their names
    numeric : whether it is a slider. Its `value` may then be any number.
    offered : values that the website's slider must have; see `Explorer.offer`
    widget : what to display
    """

    def __init__(self, name: str, spec: object, start: Any):
        self.folded = isinstance(spec, Folded)
        self.spec = spec.spec if isinstance(spec, Folded) else spec
        self.name, self.start, self._value = name, start, start
        self.label = name.replace("_", " ")
        self.stops = _stops(name, self.spec, start)
        self.numeric = not isinstance(self.spec, Mapping) and all(map(_is_number, self.stops))
        self._whole = all(isinstance(x, Integral) for x in self.stops)
        self.labels = _labels(self.spec, self.stops)
        self.offered: list[float] = []
        self._listeners: list[Callable[[str], None]] = []
        self._placing = False
        self.widget = self._build()

    @property
    def value(self) -> Any:
        return self._value

    @value.setter
    def value(self, value: Any) -> None:
        changed = value != self._value
        self.place(value)
        if changed:
            self._tell("")

    def place(self, value: Any) -> None:
        """Take a value and tell no listener. A slider goes to the stop that is nearest to it."""
        if value in self.stops:
            index = self.stops.index(value)
        elif self.numeric and _is_number(value):
            index = min(range(len(self.stops)), key=lambda n: abs(self.stops[n] - value))
        else:
            raise InputError(f"{self.name} must be one of {self.labels}, not {value!r}.")
        self._value, self._placing = value, True
        try:
            if isinstance(self.chooser, widgets.Checkbox):
                self.chooser.value = bool(value)
            else:
                self.chooser.index = index
            if self.numeric:
                self.box.value = self.labels[index] if value in self.stops else _write(value)
        finally:
            self._placing = False

    def listen(self, listener: Callable[[str], None]) -> None:
        """Call `listener("")` after each change, or `listener(why)` when typing is refused."""
        self._listeners.append(listener)

    def _tell(self, complaint: str) -> None:
        for listener in self._listeners:
            listener(complaint)

    def _build(self) -> Any:
        room, index = max(90, 8 * len(self.label) + 8), self.stops.index(self.start)
        look = {
            "description": self.label,
            "layout": {"width": f"{room + (186 if self.numeric else 274)}px"},
            "style": {"description_width": f"{room}px"},
        }
        if set(map(type, self.stops)) == {bool} and not isinstance(self.spec, Mapping):
            look["style"] = {"description_width": "90px"}
            self.chooser = widgets.Checkbox(value=bool(self.start), **look)
        else:
            kind = widgets.SelectionSlider if self.numeric else widgets.Dropdown
            options = [(label, n) for n, label in enumerate(self.labels)]
            self.chooser = kind(options=options, value=index, **look)
        self.chooser.observe(self._chosen, "value")
        if not self.numeric:
            return self.chooser
        self.chooser.add_class("pricing-slider")
        self.box = widgets.Text(
            self.labels[index],
            continuous_update=False,
            tooltip=f"Type any {self.label}, and press Enter",
            layout={"width": "84px"},
        )
        self.box.observe(self._typed, "value")
        return widgets.HBox([self.chooser, self.box])

    def _chosen(self, change: Any) -> None:
        if not self._placing:
            self.value = change.new if isinstance(change.new, bool) else self.stops[change.new]

    def _typed(self, change: Any) -> None:
        if self._placing:
            return
        number = read_number(change.new)
        if number is None:
            self.place(self._value)
            self._tell(
                f"{self.label} must be a number, such as 0.25, 25% or 1/4, "
                f"not {guards.quote(change.new)}. It stays at {self.box.value}."
            )
        else:
            self.value = int(number) if self._whole and number.is_integer() else number


def panels(controls: Collection[Control]) -> list[Any]:
    """Lay out the front controls and, if any is folded, the fold under them."""
    front, rest = (
        widgets.Box([x.widget for x in controls if x.folded == side], layout={"flex_flow": "wrap"})
        for side in (False, True)
    )
    return [front, widgets.Accordion([rest], titles=["More inputs"])] if rest.children else [front]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and not isnan(value)


def read_number(text: str) -> float | None:
    text = text.strip().replace("−", "-")
    if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        text = text.replace(",", "")
    top, slash, bottom = text.partition("/")
    try:
        number = float(text[:-1].strip() + "e-2" if text.endswith("%") else top)
        number /= float(bottom) if slash else 1
    except (ValueError, ZeroDivisionError):
        return None
    return number if isfinite(number) else None


def _write(value: Any) -> str:
    return f"{value:,}" if isinstance(value, Integral) else f"{value:.12g}"


def _labels(spec: object, stops: list[Any]) -> list[str]:
    if isinstance(spec, Mapping):
        return [*map(str, spec), *map(_write, stops[len(spec) :])]
    if isinstance(spec, tuple) and not isinstance(stops[0], Integral):
        places = sorted(map(_places, stops))[len(stops) * 3 // 4]  # so that 0.20 follows 0.19
        return [f"{x:.{places}f}" if round(x, places) == x else _write(x) for x in stops]
    return [_write(x) if _is_number(x) else str(x) for x in stops]


def _stops(name: str, spec: object, start: Any) -> list[Any]:
    if isinstance(spec, tuple) and len(spec) in (2, 3):
        return _range(name, spec, start)
    if not isinstance(spec, list | range | Mapping) or not spec:
        raise InputError(
            f"{name} must be (low, high), (low, high, step) or a list of choices, "
            f"not {guards.quote(spec)}."
        )
    choices = list(spec.values() if isinstance(spec, Mapping) else spec)
    if start in choices:
        return choices
    if not all(map(_is_number, [start, *choices])):
        raise InputError(f"{name} starts at {start!r}, which is not among its choices {choices}.")
    if isinstance(spec, Mapping):
        return [*choices, start]
    return sorted([*choices, start], reverse=choices[0] > choices[-1])


def _range(name: str, spec: tuple[Any, ...], start: Any) -> list[Any]:
    """Evenly spaced stops, over a range that has grown to hold the start."""
    origin, end, *given = guards.sequence(name, spec).tolist()
    guards.number(f"the starting value of {name}", start)
    if origin >= end or (given and given[0] <= 0):
        raise InputError(f"{name} needs a range to move in, from low to high, not {spec}.")
    low, high = min(origin, start), max(end, start)
    whole = all(isinstance(x, Integral) for x in (*spec, start))
    step = given[0] if given else 1 if whole else _step(low, high, start)
    step *= 10 ** max(0, ceil(log10((high - low) / step / _MOST_STOPS)))
    counts = range(ceil((low - origin) / step), floor((high - origin) / step + 1e-9) + 1)
    digits = 10 - floor(log10(step))
    stops = {round(origin + n * step, digits) + 0.0 for n in counts}
    ends = {x for x in (low, high) if not given or x == start}
    stops = {x for x in stops | ends if abs(x - start) > 1e-9 * step} | {start}
    return sorted(map(int if whole else float, stops))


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
