"""The drawing of any recombining tree, from its rows."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing.guards import InputError
from pricing.markup import Panel, steady
from pricing.show import regions, svg
from pricing.show.style import BLUE, GREY
from pricing.show.tables import Formats, cell, check_formats

NodeRows = Sequence[Any]
BranchesOf = Callable[[int, int], Iterable[tuple[int, float | None]]]
Place = tuple[int, int]

_TOP, _ROOM, _TALLEST = 54, 330, 620


def draw_tree(
    rows: Mapping[str, NodeRows],
    title: str = "",
    *,
    times: Sequence[float] | None = None,
    formats: Formats = ".4f",
    branches: BranchesOf | None = None,
    heights: NodeRows | None = None,
    marks: Mapping[str, NodeRows] | None = None,
    explain: Callable[[int, int], str] | None = None,
    forward: bool = False,
) -> Panel:
    """Draw a tree of your own. One too large for its numbers becomes a picture of regions.

    Parameters
    ----------
    rows : what the nodes show, by name; `rows[name][i][j]` is a number or text for node j of step
        i, lowest first. The first name sets the shape, and None there leaves a hole.
    title : while the reader rolls the tree back, a number after the last colon is hidden
    times : the date of each step
    formats : one number format, or a format by name
    branches : gives the (node of step i + 1, probability or None) pairs of node (i, j).
        By default node j leads to j, j + 1, ... as far as the next row is longer.
    heights : the height of each node, in boxes. By default each row is centred.
    marks : up to three named sets of nodes to set apart, as rows of True and False
    explain : gives the text to show while the pointer is on node (i, j)
    forward : step through the tree from today, rather than back from its end

    Examples
    --------
    >>> picture = show.draw_tree({"asset": [[100], [90, 110]]}, "One step", times=[0, 1])
    >>> "110" in picture.html
    True
    """
    marks = marks or {}
    if not rows or not len(shape := next(iter(rows.values()))) or len(marks) > len(svg.MARKS):
        raise InputError(
            "draw_tree needs at least one named list of rows, and three marks at most."
        )
    check_formats(formats, rows)
    if heights is None:
        heights = [np.arange(len(row)) - (len(row) - 1) / 2 for row in shape]
    layout = None
    if len(shape) <= svg.MOST_STAGES:
        places = [(i, j) for i, row in enumerate(shape) for j, x in enumerate(row) if x is not None]
        lines = {place: _lines(rows, place, formats) for place in places}
        layout = _Layout.fit(lines, {(i, j): float(heights[i][j]) for i, j in places}, len(shape))
    if layout is None:
        return _as_regions(rows, title, times, marks, heights)

    def neighbours(i: int, j: int) -> Iterable[tuple[int, None]]:
        return [(j + k, None) for k in range(len(shape[i + 1]) - len(shape[i]) + 1)]

    picture = _Picture(layout, lines, branches or neighbours, marks, forward)
    legend = (
        "Each node: "
        + " above ".join(rows)
        + "".join(f"  ·  {dress[0]} {name}" for dress, name in zip(svg.MARKS, marks))
    )
    axis, bottom = picture.axis(times), layout.bottom + 30

    def redraw(blank: Collection[tuple[int, ...]] = (), probabilities: bool = True) -> str:
        nodes = (picture.node(place, place in blank, probabilities) for place in lines)
        return svg.heading(svg.unanswered(title, blank), legend) + axis + "".join(nodes)

    in_turn = sorted(lines, key=lambda place: (place[0] if forward else -place[0], -place[1]))
    working = {place: explain(*place) if explain else "" for place in in_turn}
    plain = svg.still(redraw(), bottom, title or "Tree", working=working, redraw=redraw)
    tips = {place: svg.tip_lines(words) for place, words in working.items()}
    body = svg.heading(title, legend, 0 if forward else len(shape) - 1) + axis
    body += "".join(picture.live_node(place, tips[place], bottom + 14) for place in lines)
    if explain:
        body += svg.hint(bottom + 14)
    order = range(len(shape)) if forward else range(len(shape) - 1, -1, -1)
    height = bottom + svg.TIP_LINE * max(map(len, tips.values())) + 6
    prompt = "Build up to step" if forward else "Roll back to step"
    return svg.live(body, height, plain, prompt, [str(step) for step in order])


def _at(rows: NodeRows, place: Place) -> Any:
    step, node = place
    return rows[step][node] if step < len(rows) and rows[step] is not None else None


def _lines(rows: Mapping[str, NodeRows], place: Place, formats: Formats) -> list[tuple[bool, str]]:
    """The lines of text in a node, each with whether it belongs to the first name."""
    texts = [cell(_at(data, place), name, formats) for name, data in rows.items()]
    return [(n == 0, line) for n, text in enumerate(texts) for line in text.splitlines()]


@dataclass(frozen=True)
class _Layout:
    font: int
    width: float
    centres: dict[Place, tuple[float, float]]
    columns: list[float]
    bottom: float

    @classmethod
    def fit(
        cls, lines: dict[Place, list[tuple[bool, str]]], heights: dict[Place, float], steps: int
    ) -> "_Layout | None":
        """Choose the largest type in which the tree fits, or give None if none does."""
        letters = max((len(line) for node in lines.values() for _, line in node), default=1)
        top, span = max(heights.values()), max(heights.values()) - min(heights.values())
        for font in (16, 14, 13, 12):
            width = 0.6 * font * letters + font
            box = _box_height(font, max(map(len, lines.values())))
            gap = min((svg.WIDTH - 60 - width) / max(steps - 1, 1), 260)
            pitch = max(min((_ROOM - box) / max(span, 1), 2.2 * box), box + 4)
            tall = span * pitch + box
            if gap >= width + 14 and tall <= (_TALLEST if font == 12 else _ROOM + 20):
                left = (svg.WIDTH - gap * (steps - 1)) / 2
                columns = [left + gap * step for step in range(steps)]
                centres = {
                    place: (columns[place[0]], _TOP + box / 2 + (top - height) * pitch)
                    for place, height in heights.items()
                }
                return cls(font, width, centres, columns, _TOP + tall)
        return None


def _box_height(font: int, lines: int) -> float:
    return 1.15 * font * lines + 0.5 * font


@dataclass(frozen=True)
class _Picture:
    layout: _Layout
    lines: dict[Place, list[tuple[bool, str]]]
    branches: BranchesOf
    marks: Mapping[str, NodeRows]
    forward: bool

    def axis(self, times: Sequence[float] | None) -> str:
        roomy, labels = len(self.layout.columns) <= 6, []
        for step, x in enumerate(self.layout.columns):
            parts = [f"step {step}"] * (roomy or times is None)
            parts += [] if times is None else [f"t = {steady(times[step], '.3g')}"]
            labels.append(
                svg.text(x, self.layout.bottom + 19, ", ".join(parts), font_size=12, fill="#555b66")
            )
        return "".join(labels)

    def node(self, place: Place, blank: bool, probabilities: bool) -> str:
        edges, labels = self._edges(place)
        mark, first, rest = self._content(place)
        if blank:  # what rolling back starts from stays; a mark would give the decision away
            mark, first, rest = None, first if rest and not self.forward else "", ""
        box = self._box(place, mark)
        return edges + labels * (probabilities and self._labelled(place)) + box + first + rest

    def live_node(self, place: Place, tip: list[str], strip: float) -> str:
        edges, labels = self._edges(place)
        mark, first, rest = self._content(place)
        stage = place[0] if self.forward else len(self.layout.columns) - 1 - place[0]
        always, hover = (labels, "") if self._labelled(place) else ("", labels)
        dressed = "" if mark is None else self._box(place, mark)
        body = edges + always + self._box(place, None)
        if self.forward:
            body += svg.staged(stage, dressed + first + rest)
        else:  # the first name is the tree itself, which is known before any rolling back
            body += svg.staged(stage, dressed + rest) + first
        return svg.node(body, hover + svg.tip(strip, tip))

    def _labelled(self, place: Place) -> bool:
        """Probabilities stand on the first branches, and on all of them in a sparse tree."""
        columns = len(self.layout.columns)
        return len(self.lines) <= 10 and columns <= 4 or place[0] == 0 and columns <= 6

    def _box(self, place: Place, mark: int | None) -> str:
        height = _box_height(self.layout.font, max(len(self.lines[place]), 1))
        return svg.box(*self.layout.centres[place], self.layout.width, height, mark)

    def _content(self, place: Place) -> tuple[int | None, str, str]:
        (x, y), font, lines = self.layout.centres[place], self.layout.font, self.lines[place]
        first, rest = "", ""
        for n, (is_first, line) in enumerate(lines):
            level = y + 1.15 * font * (n - (len(lines) - 1) / 2) + 0.35 * font
            if is_first:
                first += svg.text(x, level, line, font_size=font)
            else:
                rest += svg.text(x, level, line, font_size=font, font_weight="bold", fill=BLUE)
        marked = (n for n, rows in enumerate(self.marks.values()) if _at(rows, place))
        return next(marked, None), first, rest

    def _edges(self, place: Place) -> tuple[str, str]:
        (step, node), centres, half = place, self.layout.centres, self.layout.width / 2
        edges, labels = "", ""
        for child, chance in (
            self.branches(step, node) if step + 1 < len(self.layout.columns) else ()
        ):
            if (step + 1, child) not in centres:
                continue
            (x1, y1), (x2, y2) = centres[place], centres[step + 1, child]
            edges += svg.element("line", x1=x1 + half, y1=y1, x2=x2 - half, y2=y2, stroke=GREY)
            if chance is not None:
                labels += svg.text(
                    (x1 + x2) / 2, y1 + 0.55 * (y2 - y1) + 4, steady(chance, ".4f"),
                    font_size=12, stroke="#fff", stroke_width=5, paint_order="stroke",
                    fill="#555b66" if 0 <= round(chance, 9) <= 1 else "#c00",
                )  # fmt: skip
        return edges, labels


def _as_regions(
    rows: Mapping[str, NodeRows],
    title: str,
    times: Sequence[float] | None,
    marks: Mapping[str, NodeRows],
    heights: NodeRows,
) -> Panel:
    name, shape = next(iter(rows.items()))
    if any(np.asarray(row).dtype.kind not in "iuf" for row in shape):
        name, shape = "level", heights
    strips = [
        regions.Strip(
            step if times is None else times[step],
            np.asarray(shape[step], dtype=float),
            [np.asarray(m[step] if step < len(m) else False) for m in marks.values()],
        )
        for step in regions.sample(len(shape))
    ]
    return regions.draw_regions(strips, title, "step" if times is None else "years", name, [*marks])
