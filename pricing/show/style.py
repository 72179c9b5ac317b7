"""The course's one plot style. Pictures carry their own white paper, to suit either theme."""

import io
import pickle
from functools import lru_cache
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from matplotlib.transforms import TransformNode
from PIL import Image, ImageDraw, ImageFont

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
INK, GREY = "#1f2430", "#7c828c"

WIDTH = 9.0  # inches; a notebook column on a 1280-pixel projector
PIXELS_PER_INCH = 96


def use_style() -> None:
    matplotlib.rcParams.update(
        {
            "axes.edgecolor": GREY,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, "#56b4e9", INK]),
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "axes.titlesize": 12,
            "axes.formatter.useoffset": False,
            "figure.facecolor": "white",
            "font.size": 11,
            "grid.color": "#e8eaee",
            "legend.edgecolor": "none",
            "legend.fontsize": 10,
            "legend.framealpha": 0.85,
            "lines.linewidth": 2,
            "lines.markersize": 5,
        }
    )


def figure(columns: int = 1, rows: int = 1, height: float = 3.6, **options: Any) -> tuple[Any, Any]:
    """Return a figure as wide as the page, and its axes.

    The figure appears when it is a cell's last line or an explorer's result, and only then.

    Parameters
    ----------
    columns, rows : how many plots lie side by side, and one above another
    height : in inches
    options : for `Figure.subplots`, such as `sharey=True`

    Examples
    --------
    >>> fig, (left, right) = show.figure(columns=2)
    >>> lines = left.plot([90, 100, 110], [0, 0, 10])
    >>> len(fig.axes)
    2
    """
    if all(type(x) in (bool, int, float, str) for x in (columns, rows, height, *options.values())):
        blank = _pickled(settings(), columns, rows, height, **options)
        picture, axes = pickle.loads(blank)  # three times as fast as making it
        return picture, axes
    return _blank(columns, rows, height, **options)


def _blank(columns: int, rows: int, height: float, **options: Any) -> tuple[Any, Any]:
    picture = Figure(figsize=(WIDTH, height), dpi=120, layout="constrained")
    return picture, picture.subplots(rows, columns, **options)


@lru_cache(32, typed=True)
def _pickled(_settings: str, /, *size: Any, **options: Any) -> bytes:
    file = io.BytesIO()
    _FigurePickler(file).dump(_blank(*size, **options))
    return file.getvalue()


class _FigurePickler(pickle.Pickler):
    """A transform files those that depend on it under their `id`, and a copy keeps the old ids.

    A new transform at one of those addresses would displace an axis, which then misses the layout.
    """

    def reducer_override(self, part: Any) -> Any:
        if not isinstance(part, TransformNode):
            return NotImplemented
        reduced: Any = part.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
        make, arguments, state, *_ = reduced
        return make, arguments, {**state, "_parents": {-k: x for k, x in state["_parents"].items()}}


def settings() -> str:
    """matplotlib's settings as they stand. What was kept under other settings is of no use."""
    return repr([*dict.values(matplotlib.rcParams)])


def png(picture: Figure, quick: bool = False) -> bytes:
    """Render a figure. A palette makes the file a third of the size, and is quicker to write."""
    canvas = picture.canvas
    if not isinstance(canvas, FigureCanvasAgg):
        canvas = FigureCanvasAgg(picture)
    pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
    return encode(Image.frombuffer("RGBA", size, pixels), quick)


def encode(image: Image.Image, quick: bool = False) -> bytes:
    file = io.BytesIO()
    palette = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    palette.save(file, "png", compress_level=1 if quick else 6)
    return file.getvalue()


def captioned(picture: bytes, words: str) -> bytes:
    """Put a line of text above a PNG."""
    image = Image.open(io.BytesIO(picture))
    line = image.width // 30
    page = Image.new("RGB", (image.width, image.height + line), "white")
    page.paste(image, (0, line))
    pen, font = ImageDraw.Draw(page), ImageFont.truetype(findfont("DejaVu Sans"), line * 0.46 + 1)
    pen.rectangle((0, 0, line // 8, line * 0.9), GREY)
    pen.text((line / 2, line * 0.45), words, INK, font, anchor="lm")
    return encode(page)
