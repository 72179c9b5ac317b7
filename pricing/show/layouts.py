"""Reuse a figure's layout from frame to frame. Fitting the axes is half the cost of drawing."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure

# Where the axes went, for each arrangement of labels that has been seen.
Layouts = dict[Hashable, list[Any]]


@contextmanager
def remembered(picture: Figure, layouts: Layouts) -> Iterator[None]:
    """Draw inside this, and the axes stay put as long as their labels take the same room."""
    if picture.get_layout_engine() is None or picture.texts or picture.legends:
        yield  # nothing to fit, or more to place than the axes
        return
    key = (*picture.get_size_inches(), *map(_room, picture.axes))
    if key in layouts:
        picture.set_layout_engine("none")
        for axes, place in zip(picture.axes, layouts[key]):
            axes.set_position(place)
    yield
    layouts.setdefault(key, [axes.get_position(original=True).frozen() for axes in picture.axes])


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
