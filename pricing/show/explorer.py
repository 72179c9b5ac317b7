"""A picture with controls."""

import inspect
import sys
import time
import warnings
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import ipywidgets as widgets
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from pricing import guards, markup
from pricing.guards import InputError
from pricing.show import style, svg
from pricing.show.controls import SHEET, Control, panels
from pricing.show.easel import Easel
from pricing.show.render import Bundle, bundle, stored

# Seconds a frame. After three slow frames in a row, or one stalled, sliders redraw on release and
# the picture dims meanwhile. One quick frame brings them back to life.
SLOW, STALLED = 0.15, 1.0
ASLEEP = "This explorer is asleep. To get its sliders, press Run all, or Run > Run All Cells."


@dataclass
class Frame:
    """One call of the explorer's function: what it gave or raised, and what it warned of."""

    result: Any = None
    error: Exception | None = None
    warned: list[warnings.WarningMessage] = field(default_factory=list)
    output: Bundle = field(default_factory=lambda: ({}, {}))
    seconds: float = 0.0

    @property
    def html(self) -> str:
        data, metadata = self.output
        notes = dict.fromkeys(str(warning.message) for warning in self.warned)
        html = "".join(markup.note(escape(note), markup.WARY) for note in notes)
        if "image/png" not in data:
            return html + svg.without_stills(data["text/html"])
        return html + (
            f'<img src="data:image/png;base64,{data["image/png"]}" decoding="sync" alt="Plot" '
            f'width="{metadata["image/png"]["width"]}" style="max-width:100%;display:block">'
        )


def frame_of(function: Callable[[], Any], draw: Callable[[Any], Bundle] = bundle) -> Frame:
    """Call a function and draw what it returns, or say what it raised."""
    frame, began = Frame(), time.perf_counter()
    with warnings.catch_warnings(record=True) as frame.warned:
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        try:
            frame.result = function()
            frame.output = draw(frame.result)
        except Exception as error:  # raised in a callback, it would go to a log nobody reads
            ours = isinstance(error, InputError)
            words = str(error) if ours else f"{type(error).__name__}: {error}"
            note = markup.note(escape(words), markup.WARY if ours else markup.BAD)
            frame.error, frame.output = error, bundle(markup.Panel(note, words))
    if isinstance(frame.result, Figure) and (pyplot := sys.modules.get("matplotlib.pyplot")):
        pyplot.close(frame.result)  # or it would pile up, and show again under the cell
    frame.seconds = time.perf_counter() - began
    return frame


class Explorer:
    """Controls above one screen, whose content is swapped for each frame.

    The screen grows for a taller picture and never shrinks, so the page under it stays still.
    The browser holds back a slider's moves while the kernel is drawing, and then sends only the
    latest, so stale frames are never drawn. Calling an explorer calls its function.
    """

    def __init__(self, function: Callable[..., Any], specs: Mapping[str, Any], height: int | None):
        self.function, self.start = function, _starting_values(function, specs)
        self.title = (inspect.getdoc(function) or function.__name__).splitlines()[0]
        self.controls = {name: Control(name, specs[name], self.start[name]) for name in specs}
        self.front = {name: item for name, item in self.controls.items() if not item.folded}
        self._easel, self._slow_frames = Easel(), 0
        self._first = self.frame = self.compute()
        if self.frame.error and not isinstance(self.frame.error, InputError):
            raise self.frame.error
        self._height = height or 0
        self.screen = widgets.HTML(layout={"overflow": "auto", "flex": "none"})
        self.reset_button = widgets.Button(description="Reset", layout={"width": "80px"})
        self.reset_button.on_click(lambda _: self.reset())
        for item in self.controls.values():
            item.listen(self._moved)
        title = widgets.HTML(f'{SHEET}<b style="font-size:15px">{escape(self.title)}</b>')
        bar = widgets.HBox([self.reset_button, title])
        self.widget = widgets.VBox([bar, *panels(self.controls.values()), self.screen])
        self._show(self.frame)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    def reset(self) -> None:
        """Go back to the starting values, drawing once."""
        for item in self.controls.values():
            item.place(item.start)
        self._show(self._first)

    def offer(self, /, **stops: Sequence[float]) -> None:
        """Name values that the website must draw, as in `offer(vol=[0.1, 0.35])`.

        Its sliders have only a few stops, which are otherwise found in the prose.
        """
        for name, values in stops.items():
            control = self.front.get(name)
            if control is None or not control.numeric:
                raise InputError(f"{name} is not a slider in front of {self.function.__name__}.")
            whole = isinstance(control.stops[0], int)
            numbers = guards.sequence(name, values).tolist()
            control.offered = [int(x) if whole and x.is_integer() else x for x in numbers]

    @property
    def _lags(self) -> bool:
        return self._slow_frames >= 3 or self.frame.seconds > STALLED

    def _moved(self, complaint: str) -> None:
        if complaint:
            self._show(self.frame, markup.note(escape(complaint), markup.WARY))
            return
        if self._lags:
            self.screen.value = (
                f'<div style="opacity:.35;cursor:progress">{self.screen.value}</div>'
            )
        frame = self.compute({name: item.value for name, item in self.controls.items()})
        self._slow_frames = self._slow_frames + 1 if frame.seconds > SLOW else 0
        self._show(frame)

    def _show(self, frame: Frame, note: str = "") -> None:
        self.frame = frame
        self._height = max(self._height, _height(frame))
        self.screen.layout.min_height = f"{self._height}px"
        self.screen.value = f'<div style="line-height:1.4">{note}{frame.html}</div>'
        for item in self.controls.values():
            if item.numeric:
                item.chooser.continuous_update = not self._lags

    def compute(self, values: Mapping[str, Any] | None = None) -> Frame:
        """Return the frame at these values, with the rest at their start. No control moves."""
        return frame_of(lambda: self.function(**{**self.start, **(values or {})}), self._draw)

    def _draw(self, result: object) -> Bundle:
        if not isinstance(result, Figure):
            return bundle(result)
        with self._easel.holding(result):
            return bundle(result, quick=True)

    def _repr_mimebundle_(self, **_: object) -> Bundle:
        """The live widget, and the starting picture for readers without a kernel."""
        first = self._first
        as_it_is = first.error or isinstance(first.result, Figure)
        data, metadata = _asleep(first.output if as_it_is else stored(first.result))
        return markup.live(self, data), metadata

    def __repr__(self) -> str:
        return f"Explorer: {self.title}"


def explore(height: int | None = None, /, **controls: Any) -> Callable[..., Explorer]:
    """Decorate a function with controls, and show it. Its defaults are the starting values.

    The function returns a figure, or any of a tree, a table and a sentence. The first line of its
    docstring is the title. An `InputError` is shown as a sentence in place of the picture.

    Parameters
    ----------
    height : the least height of the screen in pixels, where a taller picture is to come
    controls : for each argument, `(low, high)` or `(low, high, step)` for a slider, a list of
        choices, or a dict from labels to choices. A range or a list of numbers grows to hold the
        starting value, and any number can be typed beside it. `folded` puts controls in a fold.

    Examples
    --------
    >>> def call_price(vol=0.2):
    ...     call = formulas.black_scholes(Option("call", 100, 1), Market(100, 0, vol))
    ...     return f"The call costs {call.price:.2f}."
    >>> explorer = show.explore(vol=(0.05, 0.6))(call_price)
    >>> "11.92" in explorer.compute({"vol": 0.3}).html
    True
    """
    if callable(height) or not controls:
        raise InputError("explore needs controls: write @show.explore(vol=(0.05, 0.60)).")

    def decorate(function: Callable[..., Any]) -> Explorer:
        explorer = Explorer(function, controls, height)
        if get_ipython() is not None:
            display(explorer)
        return explorer

    return decorate


def _starting_values(function: Callable[..., Any], specs: Mapping[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters
    for name in specs:
        if name not in parameters or parameters[name].default is inspect.Parameter.empty:
            raise InputError(
                f"{name} has a control, so {function.__name__} needs an argument {name}=..., "
                "whose default is the starting value."
            )
    return {name: parameters[name].default for name in specs}


def _asleep(output: Bundle) -> Bundle:
    """Say how to wake a stored picture. A plot says it in its pixels: HTML would replace it."""
    data, metadata = output
    if "image/png" in data:
        captioned = style.captioned(b64decode(data["image/png"]), ASLEEP)
        return {**data, "image/png": b64encode(captioned).decode("ascii")}, metadata
    return {**data, "text/html": markup.note(escape(ASLEEP)) + data["text/html"]}, metadata


def _height(frame: Frame) -> int:
    data, metadata = frame.output
    if "image/png" in data:
        return int(metadata["pricing"]["height"]) + 8
    parts = frame.result if isinstance(frame.result, tuple) else (frame.result,)
    html, sentences = data["text/html"], sum(isinstance(part, str) for part in parts)
    return svg.height_of(html) + 30 * sentences + 27 * int(html.count("<tr>")) + 12
