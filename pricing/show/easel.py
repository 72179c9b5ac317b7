"""Draw one frame after another, reusing what matplotlib would work out afresh for each."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


class Easel:
    """Keeps a canvas, whose renderer remembers the size of each label, and the layouts so far."""

    def __init__(self) -> None:
        self._canvas = FigureCanvasAgg()
        self._layouts: dict[Hashable, list[Any]] = {}

    @contextmanager
    def holding(self, picture: Figure) -> Iterator[None]:
        """Draw inside this, and the axes stay put as long as their labels take the same room."""
        own, self._canvas.figure = picture.canvas, picture
        picture.set_canvas(self._canvas)
        try:
            key = _arrangement(picture)
            if key in self._layouts:
                picture.set_layout_engine("none")
                for axes, place in zip(picture.axes, self._layouts[key]):
                    axes.set_position(place)
            yield
            if key is not None:
                places = [axes.get_position(original=True).frozen() for axes in picture.axes]
                self._layouts.setdefault(key, places)
        finally:
            picture.set_canvas(own)


def _arrangement(picture: Figure) -> Hashable:
    if picture.get_layout_engine() is None or picture.texts or picture.legends:
        return None  # nothing to fit, or more to place than the axes
    return (*picture.get_size_inches(), *map(_room, picture.axes))


def _room(axes: Any) -> Hashable:
    legend = axes.get_legend()
    words = [axes.get_title("left"), axes.get_title(), axes.get_xlabel(), axes.get_ylabel()]
    return (
        axes.get_position(original=True).bounds,
        tuple(len(text.splitlines()) for text in words),
        legend and tuple(_shape(text.get_text()) for text in legend.get_texts()),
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
