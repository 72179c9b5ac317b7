"""Keep what was drawn for an axis or a label, and paint it again while nothing about it changes.

What is kept is the list of strokes that reached Agg, so painting it again gives the same pixels
whatever lies under or over it. Anything unfamiliar raises `Doubt`, and is drawn in full.
"""

from collections.abc import Callable, Hashable
from copy import copy, deepcopy
from types import MethodType
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, XTick, YAxis, YTick
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import BboxBase, Transform

Strokes = list[tuple[str, list[Any]]]

_MOST_KEPT = 300
_PLAIN = (str, int, float, type(None), np.generic)
_KNOWN = {XAxis, YAxis, XTick, YTick, Line2D, Text, FontProperties, MarkerStyle}
# Links to other objects, and what acts only through the places and the labels of the ticks.
_IGNORED = {
    "figure", "_parent_figure", "axes", "_axes", "callbacks", "_callbacks", "stale_callback",
    "_stale", "_remove_method", "_renderer", "_transformed_path", "draw", "get_tightbbox",
    "major", "minor", "_scale", "units", "converter", "_converter",
}  # fmt: skip
_PROBES = np.array([[0.3, 0.7], [2.0, 5.0], [11.0, 3.0]])


class Doubt(Exception):
    """Something may affect the picture in a way that is not understood."""


class Tracer(RendererAgg):
    """A renderer that remembers the strokes of labels, and of any axis given to `draw_axis`."""

    _renderer: Any

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)  # type: ignore[no-untyped-call]
        self._kept: dict[Hashable, Strokes] = {}
        self.repainted_axes = 0

    def draw_axis(self, axis: Any) -> None:
        try:
            key = _axis_state(axis)
        except Doubt:
            type(axis).draw(axis, self)
        else:
            self.repainted_axes += key in self._kept
            self._paint(key, lambda: type(axis).draw(axis, self))

    def draw_text(self, gc: Any, *arguments: Any, mtext: Any = None, **options: Any) -> None:
        def draw() -> None:
            super(Tracer, self).draw_text(gc, *arguments, **{**options, "mtext": mtext})  # type: ignore[no-untyped-call]

        shaping = [getattr(mtext, name, None) for name in ("_features", "_language")]
        try:
            key = _state([vars(gc), arguments, options, shaping])
        except Doubt:
            draw()
        else:
            self._paint(key, draw)

    def _paint(self, key: Hashable, draw: Callable[[], None]) -> None:
        if (strokes := self._kept.pop(key, None)) is not None:
            for name, arguments in strokes:
                getattr(self._renderer, name)(*arguments)
        elif (strokes := self._record(draw)) is None:
            return
        self._kept[key] = strokes  # last, as the most recently used
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]

    def _record(self, draw: Callable[[], None]) -> Strokes | None:
        tape = _Tape(self._renderer)
        self._use(tape)
        try:
            draw()
        finally:
            self._use(tape.agg)
        return tape.strokes

    def _use(self, agg: Any) -> None:
        self._renderer = agg
        self._update_methods()  # type: ignore[no-untyped-call]


class _Tape:
    """Stands in for Agg, and notes each call on its way there."""

    def __init__(self, agg: Any) -> None:
        self.agg = agg
        self.strokes: Strokes | None = []

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            try:
                if options or not name.startswith("draw_"):
                    raise Doubt
                if self.strokes is not None:
                    self.strokes.append((name, [*map(_frozen, arguments)]))
            except Doubt:
                self.strokes = None
            return getattr(self.agg, name)(*arguments, **options)

        return call


def _frozen(value: Any) -> Any:
    """A copy that later drawing cannot change, and that holds on to no figure."""
    if isinstance(value, (*_PLAIN, tuple)):
        return value
    if isinstance(value, Transform):
        return value.frozen()
    if isinstance(value, np.ndarray | Path):
        return deepcopy(value)
    if isinstance(value, FT2Font):  # how matplotlib 3.9 passes the picture of a text
        return np.array(value.get_image())
    if isinstance(value, GraphicsContextBase) and value.get_clip_path()[0] is None:
        pen, clip = copy(value), value.get_clip_rectangle()
        pen.set_clip_rectangle(None if clip is None else clip.frozen())
        return pen
    raise Doubt


def _axis_state(axis: Any) -> Hashable:
    """Everything that decides how an axis looks: its ticks, their labels, its grid, its name."""
    axes = axis.axes
    aligned = any(list(group) for group in axes.figure._align_label_groups.values())
    moved = any(x._position not in (None, ("outward", 0.0)) for x in axes.spines.values())
    if aligned or moved or has_offset(axis):
        raise Doubt
    ticks = []
    for ticker, places in (
        (axis.major, axis.get_majorticklocs()),
        (axis.minor, axis.get_minorticklocs()),
    ):
        scaled = axis.get_transform().transform(np.array([*axis.get_view_interval(), *places]))
        ticks.append([scaled, ticker.formatter.format_ticks(places)])
    spines = [(spine.get_visible(), spine.get_bounds()) for spine in axes.spines.values()]
    return _state([axis, ticks, spines, axes.bbox])


def is_plain(axes: Any) -> bool:
    return type(axes) is Axes and (type(axes.xaxis), type(axes.yaxis)) == (XAxis, YAxis)


def has_offset(axis: Any) -> bool:
    """Whether a factor such as 1e6 stands at the end of the axis, where it can move the title."""
    axis.major.formatter.set_locs(axis.get_majorticklocs())
    return bool(axis.major.formatter.get_offset())


def _state(value: Any) -> Hashable:
    if isinstance(value, _PLAIN):
        return value
    if type(value) in _KNOWN:
        return tuple(
            x if isinstance(x, _PLAIN) else _state(x)
            for name, x in vars(value).items()
            if name not in _IGNORED
        )
    if isinstance(value, list | tuple):
        return tuple(map(_state, value))
    if isinstance(value, dict):
        return tuple(value), _state([*value.values()])
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return value.shape, value.dtype.str, value.tobytes()
    if isinstance(value, BboxBase):
        return _state(value.get_points())
    if isinstance(value, Transform):
        return _state(value.transform(_PROBES))
    if isinstance(value, Path):
        return _state([value.vertices, value.codes])
    if isinstance(value, MethodType) and type(value.__self__) is MarkerStyle:
        return value.__name__
    raise Doubt
