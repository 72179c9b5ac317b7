"""Drawings, tables and sentences set one under another, as SVG, PNG or PDF."""

import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from textwrap import wrap

from matplotlib.figure import Figure
from matplotlib.patches import BoxStyle, PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from pricing.show import svg
from pricing.show.shapes import Label, Outline, printable, shapes
from pricing.show.style import GREY
from pricing.show.tables import Table

_LINE, _MARGIN, _PAGE = 21, 14, 1200  # pixels; a page has about the shape of A4
_POINTS = 0.625  # to a pixel, which makes a drawing 19 cm wide
_NARROWER = 0.88  # matplotlib's own typeface is wider than the screen's


def strips(parts: Iterable[object]) -> Iterator[svg.Drawing]:
    """Each part as drawings, between which a page may end."""
    for part in parts:
        if isinstance(part, svg.Drawing):
            yield part
        elif isinstance(part, Table):
            yield from _table(part)
        else:
            lines = [x for line in str(part).splitlines() for x in wrap(line, 104)]
            body = (
                svg.left_text(_MARGIN + 16 * (n > 0), 16 + _LINE * n, line, font_size=14)
                for n, line in enumerate(lines)
            )
            yield svg.Drawing("".join(body), _LINE * len(lines) + 5)


def _table(table: Table) -> Iterator[svg.Drawing]:
    letters = [max(map(len, column)) + 3 for column in zip(*table.rows)]
    letter = min(8.4, (svg.WIDTH - 2 * _MARGIN) / sum(letters))
    edges = [_MARGIN + letter * n for n in accumulate(letters, initial=0)]
    if table.title:
        yield svg.Drawing(svg.left_text(_MARGIN, 20, table.title, font_weight="bold"), 28)
    for n, row in enumerate(table.rows):
        body = "".join(
            svg.text(low + letter, 16, text, text_anchor="start")
            if left
            else svg.text(high - letter, 16, text, text_anchor="end")
            for text, left, low, high in zip(row, table.left, edges, edges[1:])
        )
        body = svg.element("g", body, font_size=letter / 0.6)
        rule = svg.element("line", x1=edges[0], y1=22, x2=edges[-1], y2=22, stroke=GREY)
        yield svg.Drawing(body + rule * (n == 0), 24)


def as_svg(drawings: Sequence[svg.Drawing]) -> bytes:
    tops = list(accumulate((drawing.height for drawing in drawings), initial=0.0))
    body = "".join(
        svg.element("g", drawing.body, transform=f"translate(0 {top:.1f})")
        for drawing, top in zip(drawings, tops)
    )
    size = f'<svg width="{svg.WIDTH}" height="{round(tops[-1])}"'
    return printable(svg.document(body, tops[-1]).replace("<svg", size, 1)).encode("utf-8")


def as_png(drawings: Sequence[svg.Drawing]) -> bytes:
    return figure_as(_trace(drawings), "png")


def as_pdf(drawings: Sequence[svg.Drawing]) -> bytes:
    from matplotlib.backends.backend_pdf import PdfPages  # slow to import

    pages: list[list[svg.Drawing]] = [[]]
    for drawing in drawings:
        if pages[-1] and sum(x.height for x in pages[-1]) + drawing.height > _PAGE:
            pages.append([])
        pages[-1].append(drawing)
    file = io.BytesIO()
    with PdfPages(file) as pdf:
        for page in pages:
            pdf.savefig(_trace(page, _PAGE if len(pages) > 1 else 1))
    return file.getvalue()


def figure_as(picture: Figure, kind: str) -> bytes:
    file = io.BytesIO()
    picture.savefig(file, format=kind, dpi=240)
    return file.getvalue()


def _trace(drawings: Sequence[svg.Drawing], least: float = 1) -> Figure:
    height = max(sum(drawing.height for drawing in drawings), least)
    picture = Figure(figsize=(svg.WIDTH * _POINTS / 72, height * _POINTS / 72))
    top = 0.0
    for drawing in drawings:
        page = Affine2D().translate(0, top - height).scale(1 / svg.WIDTH, -1 / height)
        for shape in shapes(drawing.body):
            artist = _text(shape) if isinstance(shape, Label) else _patch(shape)
            artist.set(transform=page + picture.transFigure, zorder=1)  # in the order of drawing
            picture.add_artist(artist)
        top += drawing.height
    return picture


def _text(label: Label) -> Text:
    return Text(
        *label.at, label.words, color=label.colour, size=label.size * _POINTS * _NARROWER,
        family="DejaVu Sans", weight="bold" if label.bold else "normal",
        ha={"start": "left", "middle": "center", "end": "right"}[label.anchor],
        rotation=90 * label.upright, rotation_mode="anchor", parse_math=False, usetex=False,
        bbox={"color": "white", "pad": 0.3} if label.halo else None,
    )  # fmt: skip


def _patch(shape: Outline) -> PathPatch:
    path = Path.make_compound_path(*(Path(x, closed=x[0] == x[-1]) for x in shape.lines))
    if shape.radius:
        (left, top), _, (right, bottom), *_ = shape.lines[0]
        path = BoxStyle.Round(0, shape.radius)(left, top, right - left, bottom - top, 1)
    hatched = shape.hatch is not None
    return PathPatch(
        path, facecolor=shape.fill or "none", alpha=shape.opacity if shape.opacity < 1 else None,
        edgecolor=svg.MARKS[shape.hatch or 0][2] if hatched else shape.stroke or "none",
        linewidth=shape.width * _POINTS if shape.stroke else 0,
        linestyle=(0, [x / shape.width for x in shape.dashes]) if shape.dashes else "-",
        hatch=("////", "xxxx", "...")[shape.hatch or 0] if hatched else None,
    )  # fmt: skip
