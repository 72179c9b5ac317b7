"""How the two-asset tree draws itself: its steps side by side, each a square of nodes."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby, product

import numpy as np

from pricing.arrays import Array
from pricing.markup import Panel, steady
from pricing.show import digits, regions, svg
from pricing.show.drawings.asset_trees import arithmetic, name
from pricing.show.render import draw
from pricing.show.style import BLUE, GREY
from pricing.trees.two_asset_tree import TwoAssetTree

_TOP, _TALLEST, _FOOT, _LABEL = 78, 700, 46, "#555b66"
_LETTER = 7.2  # the width of a digit in 12-pixel type
_MOVES = {"both up": (1, 1), "first up only": (0, 1), "second up only": (1, 0), "both down": (0, 0)}
_SIDE, _SHADES = 216, ("#f0f6fb", "#cfe3f3", "#a3c9e6", "#6ea9d4")


@dataclass(frozen=True)
class _Square:
    """One step on the page: its bottom left corner, the size of a cell, and the prices shown."""

    step: int
    asset: Array
    left: float
    bottom: float
    width: float
    height: float

    def centre(self, k: int, j: int) -> tuple[float, float]:
        return self.left + (j + 0.5) * self.width, self.bottom - (k + 0.5) * self.height

    def box(self, k: int, j: int, marked: bool) -> str:
        return svg.box(*self.centre(k, j), self.width - 3, self.height - 3, 0 if marked else None)

    def axes(self, every: int, decimals: list[int]) -> str:
        size, labels = self.asset.shape[1], ""
        for n in range(size // 2 % every, size, every):
            first, second = map(digits.number, self.asset[:, n], decimals)
            x, y = self.centre(n, n)
            labels += svg.text(x, self.bottom + 14, first)
            labels += svg.text(self.left - 4, y + 4, second, text_anchor="end")
        middle = self.left + size * self.width / 2
        labels += svg.text(middle, self.bottom + 31, f"step {self.step}", font_weight="bold")
        return svg.element("g", labels, font_size=12, fill=_LABEL)


@draw.register
def draw_two_assets(tree: TwoAssetTree) -> Panel:
    spots = tree.lattice.asset(0)[:, 0]
    title = f"{name(tree.option)}, {tree.steps:,} step{'s' * (tree.steps > 1)}: "
    title += digits.price(tree.price, spots.max())
    decimals = [digits.asset_places(spot) for spot in spots]
    if tree.steps < svg.MOST_STAGES:
        for least in (4, 2, 1):
            shown = digits.value_places(tree.price, tree.value, least)
            if squares := _arrange(tree, shown, decimals):
                return _with_numbers(tree, title, squares, shown, decimals)
    return _as_regions(tree, title, [max(n - 2, 0) for n in decimals])


def _arrange(tree: TwoAssetTree, shown: int, decimals: list[int]) -> list[_Square]:
    """Set the steps out like words, in as many lines as they need; or none, if the page is full."""
    first, second = (len(digits.number(x, n)) for x, n in zip(tree.asset[-1][:, -1], decimals))
    letters = len(digits.number(max(abs(row).max() for row in tree.value), shown))
    width, margin = _LETTER * max(letters + 1.7, first + 0.3), _LETTER * second + 12
    lines: list[dict[int, float]] = [{}]
    left = margin
    for step in range(tree.steps + 1):
        if left + (step + 1) * width > svg.WIDTH - 4:
            lines, left = [*lines, {}], margin
        lines[-1][step] = left
        left += (step + 1) * width + margin
    if not all(lines) or (tree.steps + 1) * width + margin > svg.WIDTH:
        return []
    squares, bottom, height = [], float(_TOP - _FOOT), 50.0 if len(lines) == 1 else 25.0
    for line in lines:
        bottom += _FOOT + (max(line) + 1) * height
        squares += [_Square(i, tree.asset[i], x, bottom, width, height) for i, x in line.items()]
    return squares if bottom + _FOOT <= _TALLEST else []


def _with_numbers(
    tree: TwoAssetTree, title: str, squares: list[_Square], shown: int, decimals: list[int]
) -> Panel:
    legend = "Each square is one step: first asset across, second asset up  ·  ★ exercised"
    chances = [tree.p_uu, tree.p_ud, tree.p_du, tree.p_dd]
    moves = "  ·  ".join(f"{move} {steady(p, '.4f')}" for move, p in zip(_MOVES, chances))
    odds = svg.left_text(14, 60, f"Probabilities: {moves}", font_size=13, fill=_LABEL)
    axes = "".join(square.axes(1, decimals) for square in squares)
    live, bottom, longest = "", squares[-1].bottom + _FOOT, 0
    boxes, working = {}, {}
    exact = digits.value_places(tree.price, tree.value)
    for step, square in enumerate(squares):
        for k, j in product(range(step + 1), repeat=2):
            x, y = square.centre(k, j)
            content = square.box(k, j, tree.exercised[step][k, j]) + svg.text(
                x - 1, y + 4.5, digits.number(tree.value[step][k, j], shown),
                font_size=12, font_weight="bold", fill=BLUE,
            )  # fmt: skip
            next_nodes = [(k + rise, j + run) for rise, run in _MOVES.values() if step < tree.steps]
            following = [(p, tree.value[step + 1][n]) for p, n in zip(chances, next_nodes)]
            assets = [square.asset[0, j], square.asset[1, k]]
            working[step, j, k] = arithmetic(tree, (step, k, j), following, assets, exact)
            lines = svg.tip_lines(working[step, j, k])
            rings = "".join(_ring(squares[step + 1], *node) for node in next_nodes)
            node = square.box(k, j, False) + svg.staged(tree.steps - step, content)
            live = svg.node(node, rings + svg.tip(bottom + 10, lines)) + live
            boxes[step, j, k] = content, square.box(k, j, False)
            longest = max(longest, len(lines))

    def redraw(blank: Collection[tuple[int, ...]] = (), probabilities: bool = True) -> str:
        nodes = "".join(empty if at in blank else full for at, (full, empty) in boxes.items())
        heading = svg.heading(svg.unanswered(title, blank), legend)
        return heading + odds * probabilities + axes + nodes

    working = dict(reversed(working.items()))
    fallback = svg.still(redraw(), bottom, title, working=working, redraw=redraw)
    body = svg.heading(title, legend, tree.steps) + odds + axes + live + svg.hint(bottom + 10)
    stages = [str(step) for step in range(tree.steps, -1, -1)]
    return svg.live(body, bottom + svg.TIP_LINE * longest, fallback, "Roll back to step", stages)


def _ring(square: _Square, k: int, j: int) -> str:
    (x, y), width, height = square.centre(k, j), square.width - 3, square.height - 3
    return svg.element(
        "rect", x=x - width / 2, y=y - height / 2, width=width, height=height, rx=5,
        fill="none", stroke=BLUE, stroke_width=3,
    )  # fmt: skip


def _as_regions(tree: TwoAssetTree, title: str, decimals: list[int]) -> Panel:
    """Three steps, each with all its nodes within three standard deviations of the middle."""
    wanted, panels = {-(-tree.steps * n // 3) for n in (1, 2, 3)}, []
    for column in (column for column in tree.columns() if column.step in wanted):
        cut = max(0, int(column.step / 2 - 1.5 * column.step**0.5))
        near = slice(cut, column.step + 1 - cut)
        value, exercised = column.value[near, near], column.exercised[near, near]
        panels.append((column.step, column.asset[:, near], value, exercised))
    largest = max(np.quantile(value, 0.9) for _, _, value, _ in panels) or 1.0
    levels = [float(f"{share * largest:.1g}") for share in (0.02, 0.15, 0.5)]
    legend = (
        "Too many nodes for numbers. Three steps, cropped to three standard deviations: "
        "first asset across, second asset up."
    )
    body = svg.heading(title, legend) + regions.pattern(0) + _key(levels)
    for n, (step, asset, value, exercised) in enumerate(reversed(panels)):
        side = _SIDE / len(value)
        square = _Square(step, asset, 60.0 + 284 * n, _TOP + 8.0 + _SIDE, side, side)
        kinds = np.where(exercised, len(_SHADES), np.searchsorted(levels, value))
        body += _cells(square, kinds.tolist()) + square.axes(-(-len(value) // 5), decimals)
    return svg.still(body, _TOP + 8 + _SIDE + _FOOT, title)


def _key(levels: list[float]) -> str:
    names = [f"worth up to {levels[0]:g}", *(f"over {x:g}" for x in levels), "exercised"]
    key, left = "", 14.0
    for words, fill in zip(names, [*_SHADES, "url(#mark0)"]):
        key += svg.element("rect", x=left, y=53, width=22, height=15, fill=fill, stroke=GREY)
        key += svg.left_text(left + 28, 65, words, font_size=13, fill=_LABEL)
        left += 48 + 6.6 * len(words)
    return key


def _cells(square: _Square, kinds: list[list[int]]) -> str:
    fills = [*_SHADES, "url(#mark0)"]
    shapes = [""] * len(fills)
    for k, row in enumerate(kinds):
        low, high, left = (
            square.bottom - k * square.height,
            square.bottom - (k + 1) * square.height,
            square.left,
        )
        for kind, run in groupby(row):
            right = left + len(list(run)) * square.width
            shapes[kind] += f"M{left:.1f} {low:.1f}V{high:.1f}H{right:.1f}V{low:.1f}z"
            left = right
    return "".join(svg.element("path", d=shape, fill=fill) for shape, fill in zip(shapes, fills))
