"""Draw one frame after another, reusing what matplotlib would work out afresh for each."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pricing.show import style
from pricing.show.tracing import Tracer, has_offset, is_plain


class Easel(FigureCanvasAgg):
    """A canvas that keeps the layouts so far, and a renderer that keeps axes and labels."""

    def __init__(self) -> None:
        super().__init__()
        self._layouts: dict[Hashable, tuple[list[Any], list[Any]]] = {}
        self._tracer: tuple[Hashable, Tracer] | None = None
        self._settings = ""

    def get_renderer(self) -> Tracer:
        (width, height), dpi = self.get_width_height(physical=True), self.figure.dpi
        key = (width, height, dpi, self._settings)
        if self._tracer is None or self._tracer[0] != key:
            self._tracer = key, Tracer(width, height, dpi)
        return self._tracer[1]

    @contextmanager
    def holding(self, picture: Figure) -> Iterator[None]:
        """Draw inside this, and the axes stay put as long as their labels take the same room."""
        own, self.figure, self._settings = picture.canvas, picture, style.settings()
        picture.set_canvas(self)
        try:
            key = _arrangement(picture)
            if key in self._layouts:
                picture.set_layout_engine("none")
                for axes, place in zip(picture.axes, self._layouts[key][0]):
                    axes.set_position(place)
                for text, place in zip(_headings(picture), self._layouts[key][1]):
                    text.set_position(place)
            settled = key in self._layouts or picture.get_layout_engine() is None
            with _kept_axes(picture.axes if settled and not picture.subfigs else []):
                yield
            if key is not None and key not in self._layouts:
                self._layouts[key] = (
                    [axes.get_position(original=True).frozen() for axes in picture.axes],
                    [text.get_position() for text in _headings(picture)],
                )
        finally:
            picture.set_canvas(own)


@contextmanager
def _kept_axes(all_axes: list[Any]) -> Iterator[None]:
    """Have the tracer draw each axis of a figure whose layout is settled."""
    changes: list[tuple[Any, str, Any]] = []
    for axes in filter(is_plain, all_axes):
        changes += [
            (x, "draw", partial(Tracer.draw_axis, axis=x)) for x in (axes.xaxis, axes.yaxis)
        ]
        if not has_offset(axes.yaxis):  # a title has all the ticks made, to look for an offset
            changes.append((axes.yaxis, "get_tightbbox", lambda *_, **__: None))
    try:
        for axis, name, method in changes:
            setattr(axis, name, method)
        yield
    finally:
        for axis, name, _ in changes:
            vars(axis).pop(name, None)


def _headings(picture: Any) -> list[Any]:
    return [text for text in picture.texts if getattr(text, "_autopos", False)]


def _arrangement(picture: Any) -> Hashable:
    if picture.get_layout_engine() is None or picture.subfigs:
        return None
    legends = [
        (x._loc, x._ncols, x._outside_loc, x.get_title().get_text(), _words(x))
        for x in picture.legends
    ]
    headings = [(x.get_position(), x.get_text().count("\n")) for x in _headings(picture)]
    return (*picture.get_size_inches(), *legends, *headings, *map(_room, picture.axes))


def _words(legend: Any) -> Hashable:
    return tuple(_shape(text.get_text()) for text in legend.get_texts())


def _room(axes: Any) -> Hashable:
    legend = axes.get_legend()
    words = [axes.get_title("left"), axes.get_title(), axes.get_xlabel(), axes.get_ylabel()]
    return (
        axes.get_position(original=True).bounds,
        tuple(len(text.splitlines()) for text in words),
        legend and _words(legend),
        _ticks(axes.xaxis),
        _ticks(axes.yaxis),
    )


def _ticks(axis: Any) -> Hashable:
    """The shape of the longest label, and whether the last one overhangs the end of the axis."""
    places, (low, high) = axis.get_majorticklocs(), sorted(axis.get_view_interval())
    labels = axis.get_major_formatter().format_ticks(places)
    slack = 1e-9 * (high - low)
    shown = [(x, text) for x, text in zip(places, labels) if low - slack <= x <= high + slack]
    longest = max((_shape(str(text)) for _, text in shown), key=len, default="")
    return longest, bool(shown and high - shown[-1][0] < 0.04 * (high - low))


def _shape(text: str) -> str:
    return re.sub(r"\d", "0", text)  # all digits are equally wide
