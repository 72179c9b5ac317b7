"""A matplotlib figure as compact SVG, at a fraction of the cost of `savefig`.

The explorers' easel keeps layouts and axes from frame to frame. This gives it a pen that writes
whole-number relative paths with no ids, so that equal strokes are equal text. What the pen cannot
draw faithfully, or only at great length, is drawn as a PNG.
"""

from base64 import b64encode
from collections.abc import Callable, Hashable
from html import escape
from math import cos, radians, sin
from typing import Any

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from pricing.show import style
from pricing.show.easel import Easel

FINE = 4  # units of the drawing to a pixel
MOST_CHARACTERS, MOST_SHAPES = 150_000, 500
_COMMANDS = {1: ("m", 1), 2: ("l", 1), 3: ("q", 2), 4: ("c", 3)}  # by matplotlib's path code


class NeedsPixels(Exception):
    """The figure is better drawn as a PNG."""


class Pen(RendererBase):
    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__()
        self.width, self.height, self.dpi = width, height, dpi
        self.strokes: list[str] = []
        self._ruler: Any = RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call]
        self._page = Affine2D().scale(FINE, -FINE).translate(0, FINE * height)
        # With `_paint`, these are what `Tracer.draw_axis` asks of a renderer.
        self._kept: dict[Hashable, list[str]] = {}
        self.repainted_axes = 0

    def _paint(self, key: Hashable, draw: Callable[[], None]) -> None:
        if key in self._kept:
            self.strokes += self._kept[key]
        else:
            before = len(self.strokes)
            draw()
            self._kept[key] = self.strokes[before:]

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.width, self.height

    def points_to_pixels(self, points: Any) -> Any:
        return points * self.dpi / 72

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return self._ruler.get_text_width_height_descent(s, prop, ismath)

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        line = rgbFace is None
        path = path.cleaned(
            transform, remove_nans=True, curves=True, simplify=line and path.should_simplify,
            clip=(-9, -9, self.width + 9, self.height + 9) if line else None,
        )  # fmt: skip
        if outline := _outline(self._page.transform(path.vertices), path.codes):
            self._add(gc, f'<path {self._dress(gc, rgbFace)} d="{outline}"/>')

    def draw_markers(
        self, gc: Any, marker: Any, shape: Any, path: Any, trans: Any, rgbFace: Any = None
    ) -> None:
        marker = marker.cleaned(shape, curves=True)
        outline = _outline(marker.vertices * [FINE, -FINE], marker.codes)
        places = self._page.transform(trans.transform(path.vertices))
        places = places[np.isfinite(places).all(axis=1)].round().clip(-1e6, 1e6).astype(int)
        if len(places) > MOST_SHAPES:
            raise NeedsPixels
        marks = "".join(f'<path d="M{x} {y}{outline}"/>' for x, y in places.tolist())
        self._add(gc, f"<g {self._dress(gc, rgbFace)}>{marks}</g>")

    def draw_path_collection(self, *arguments: Any, **options: Any) -> None:
        _, _, paths, _, offsets, *_ = arguments
        if max(len(paths), len(offsets)) > MOST_SHAPES:
            raise NeedsPixels
        super().draw_path_collection(*arguments, **options)

    def draw_image(self, *_: Any, **__: Any) -> None:
        raise NeedsPixels

    draw_gouraud_triangles = draw_quad_mesh = draw_image

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float,
        ismath: Any = False, mtext: Any = None,
    ) -> None:  # fmt: skip
        if ismath:
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        # The reader's font is narrower than the one measured, so a label keeps its own anchor.
        side = "center" if angle else mtext.get_horizontalalignment() if mtext else "left"
        share, anchor = {"left": (0, "start"), "center": (0.5, "middle"), "right": (1, "end")}[side]
        along = share and share * self.get_text_width_height_descent(s, prop, False)[0]
        x = round(FINE * (x + along * cos(radians(angle))))
        y = round(FINE * (self.height - y - along * sin(radians(angle))))
        look = f'{_colour("fill", gc, gc.get_rgb())} font-size="{self._units(prop.get_size())}"'
        look += f' transform="rotate({-angle:g} {x} {y})"' * bool(angle)
        look += ' font-weight="bold"' * (prop.get_weight() in ("bold", 700))
        look += ' font-style="italic"' * (prop.get_style() != "normal")
        self._add(gc, f'<text x="{x}" y="{y}" text-anchor="{anchor}" {look}>{escape(s)}</text>')

    def _units(self, points: float) -> str:
        return f"{FINE * self.points_to_pixels(points):.3g}"

    def _dress(self, gc: Any, face: Any) -> str:
        if gc.get_hatch():
            raise NeedsPixels
        parts = ['fill="none"' if face is None else _colour("fill", gc, face)]
        if gc.get_linewidth():
            cap = gc.get_capstyle().replace("projecting", "square")
            parts += [
                _colour("stroke", gc, gc.get_rgb()),
                f'stroke-width="{self._units(gc.get_linewidth())}" stroke-linecap="{cap}"',
            ]
            if (dashes := gc.get_dashes()[1]) is not None:
                parts.append(f'stroke-dasharray="{" ".join(map(self._units, dashes))}"')
        return " ".join(parts)

    def _add(self, gc: Any, stroke: str) -> None:
        if gc.get_clip_path()[0] is not None:
            raise NeedsPixels
        if (clip := gc.get_clip_rectangle()) is not None:
            (x, low), (right, y) = self._page.transform(clip.get_points()).round().astype(int)
            stroke = (
                f'<svg x="{x}" y="{y}" width="{right - x}" height="{low - y}" '
                f'viewBox="{x} {y} {right - x} {low - y}">{stroke}</svg>'
            )
        self.strokes.append(stroke)


class Plotter(Easel):
    """Draws the frames of one explorer."""

    def __init__(self) -> None:
        super().__init__()
        self._pens: dict[Hashable, Pen] = {}
        self._pixels: Easel | None = None

    def get_renderer(self) -> Any:
        size = (*self.get_width_height(physical=True), self.figure.dpi)
        if size not in self._pens:
            self._pens[size] = Pen(*size)
        return self._pens[size]

    def html(self, picture: Figure) -> str:
        if self._pixels is None:
            try:
                return self._svg(picture)
            except NeedsPixels:
                self._pixels = Easel()
        with self._pixels.holding(picture):
            data = b64encode(style.png(picture)).decode("ascii")
        width, height = picture.get_size_inches() * style.PIXELS_PER_INCH
        return (
            f'<img class="plot" alt="{escape(describe(picture))}" width="{width:.0f}" '
            f'height="{height:.0f}" decoding="sync" src="data:image/png;base64,{data}">'
        )

    def _svg(self, picture: Figure) -> str:
        with self.holding(picture):
            pen = self.get_renderer()
            pen.strokes = []
            picture.draw(pen)
        body = "".join(pen.strokes)
        if len(body) > MOST_CHARACTERS:
            raise NeedsPixels
        return (
            f'<svg class="plot" role="img" aria-label="{escape(describe(picture))}" '
            f'viewBox="0 0 {FINE * pen.width} {FINE * pen.height}">{body}</svg>'
        )


def describe(picture: Figure) -> str:
    """A text alternative: each panel's title, axes and legend."""
    sentences = [picture.get_suptitle()]
    for axes in picture.axes:
        sentences += [axes.get_title("left"), axes.get_title()]
        sentences.append(" against ".join(filter(None, [axes.get_ylabel(), axes.get_xlabel()])))
    for legend in filter(None, [*(axes.get_legend() for axes in picture.axes), *picture.legends]):
        sentences.append("Shows " + "; ".join(text.get_text() for text in legend.get_texts()))
    return " ".join(". ".join(["Plot", *filter(None, sentences)]).replace("$", "").split())


def _colour(name: str, gc: Any, colour: Any) -> str:
    alpha = gc.get_alpha() if gc.get_forced_alpha() or len(colour) < 4 else colour[3]
    return f'{name}="{to_hex((*colour[:3], alpha), keep_alpha=alpha < 1)}"'


def _outline(vertices: Any, codes: Any) -> str:
    """Path data, each point relative to the last, starting from wherever the pen is."""
    if np.abs(vertices).max(initial=0) > 1e7:  # beyond a browser's arithmetic
        raise NeedsPixels
    points, codes = vertices.round().astype(int).tolist(), codes.tolist()
    parts, (x, y), start, n = [], (0, 0), (0, 0), 0
    while n < len(codes) and codes[n] != Path.STOP:
        letter, count = _COMMANDS.get(codes[n], ("z", 1))
        if letter == "z":
            parts.append(letter)
            x, y = start
        else:
            parts.append(letter + " ".join(f"{a - x} {b - y}" for a, b in points[n : n + count]))
            x, y = points[n + count - 1]
            start = (x, y) if letter == "m" else start
        n += count
    return "".join(parts).replace(" -", "-")
