"""How the two-asset tree draws itself: its steps side by side, each a square of nodes."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pricing.markup import Panel, steady
from pricing.show import svg
from pricing.show.drawings.asset_trees import arithmetic, name
from pricing.show.render import draw
from pricing.show.style import BLUE
from pricing.trees.induction import Column
from pricing.trees.two_asset_tree import TwoAssetTree

_MIDDLE, _MARGIN, _LABEL = 176, 52, "#555b66"
_MOVES = {"both up": (1, 1), "first up only": (0, 1), "second up only": (1, 0), "both down": (0, 0)}


@dataclass(frozen=True)
class _Square:
    """One step on the page. `nodes` are the indices that it shows, along either side."""

    column: Column
    nodes: list[int]
    left: float
    width: float
    height: float

    def centre(self, k: int, j: int) -> tuple[float, float]:
        rise = self.nodes.index(k) - (len(self.nodes) - 1) / 2
        return self.left + (self.nodes.index(j) + 0.5) * self.width, _MIDDLE - rise * self.height

    def box(self, k: int, j: int, marked: bool) -> str:
        return svg.box(*self.centre(k, j), self.width - 3, self.height - 3, 0 if marked else None)

    def axes(self, every: int, digits: int) -> str:
        first, second = self.column.asset
        bottom, low = _MIDDLE + len(self.nodes) * self.height / 2, self.nodes[0]
        labels = [
            svg.text(self.centre(low, n)[0], bottom + 15, f"{first[n]:.{digits}f}")
            + svg.text(
                self.left - 4,
                self.centre(n, low)[1] + 4,
                f"{second[n]:.{digits}f}",
                text_anchor="end",
            )
            for n in self.nodes[::every]
        ]
        middle = self.left + len(self.nodes) * self.width / 2
        step = svg.text(middle, bottom + 35, f"step {self.column.step}", font_weight="bold")
        return svg.element("g", "".join(labels) + step, font_size=12, fill=_LABEL)


@draw.register
def draw_two_assets(tree: TwoAssetTree) -> Panel:
    title = f"{name(tree.option)}, {tree.steps} step{'s' * (tree.steps > 1)}: "
    title += steady(tree.price, ".4f")
    legend = "Each square is one step: first asset across, second asset up  ·  ★ exercised"
    body = svg.heading(title, legend)
    return _with_numbers(tree, title, body) if tree.steps <= 3 else _as_regions(tree, title, body)


def _with_numbers(tree: TwoAssetTree, title: str, body: str) -> Panel:
    squares, left = [], _MARGIN + 6.0
    for column in list(tree.columns())[::-1]:
        squares.append(_Square(column, list(range(column.step + 1)), left, 63.0, 54.0))
        left += 63 * (column.step + 1) + _MARGIN + 2
    chances = dict(zip(_MOVES, (tree.p_uu, tree.p_ud, tree.p_du, tree.p_dd)))
    for line, (move, chance) in enumerate(chances.items()):
        body += svg.left_text(14, 68 + 17 * line, move, font_size=13)
        body += svg.text(
            166, 68 + 17 * line, steady(chance, ".4f"), font_size=13, text_anchor="end"
        )
    body += "".join(square.axes(1, 2) for square in squares)
    plain, live = "", ""
    for square in squares:
        step, _, _, value, exercised, _ = square.column
        for k, j in product(square.nodes, repeat=2):
            x, y = square.centre(k, j)
            shown = square.box(k, j, exercised[k, j]) + svg.text(
                x, y + 5, steady(value[k, j], ".4f" if value.max() < 100 else ".2f"),
                font_size=12, font_weight="bold", fill=BLUE,
            )  # fmt: skip
            tip = svg.element("g", _tip(tree, squares, step, k, j, chances), class_="pr-tip")
            node = square.box(k, j, False) + svg.staged(tree.steps - step, shown) + tip
            plain, live = plain + shown, svg.element("g", node, class_="pr-node", tabindex=0) + live
    stages = [str(step) for step in range(tree.steps, -1, -1)]
    fallback = svg.still(body + plain, 332, title)
    return svg.live(body + live + svg.hint(344), 392, fallback, "Roll back to step", stages)


def _tip(
    tree: TwoAssetTree, squares: list[_Square], step: int, k: int, j: int, chances: dict[str, float]
) -> str:
    """A node's arithmetic, and a ring around each of the four nodes that it leads to."""
    following, rings = [], ""
    for move, (rise, run) in _MOVES.items() if step < tree.steps else ():
        following.append((chances[move], tree.value[step + 1][k + rise, j + run]))
        x, y = squares[step + 1].centre(k + rise, j + run)
        rings += svg.element(
            "rect", x=x - 30, y=y - 25.5, width=60, height=51, rx=5,
            fill="none", stroke=BLUE, stroke_width=3,
        )  # fmt: skip
    spread = f"({tree.asset[step][0, j]:.4f} − {tree.asset[step][1, k]:.4f})"
    gain = " − ".join((spread, f"{tree.option.strike:g}")[:: tree.option.sign])
    return rings + svg.tip(344, svg.tip_lines(arithmetic(tree, (step, k, j), following, gain)))


def _as_regions(tree: TwoAssetTree, title: str, body: str) -> Panel:
    """Three steps without numbers, each thinned to the nodes that paths are likely to reach."""
    wanted = [tree.steps // 3, 2 * tree.steps // 3, tree.steps]
    for column in (column for column in tree.columns() if column.step in wanted):
        reach = min(column.step / 2, 1.5 * column.step**0.5)
        nodes = sorted(
            {round(column.step / 2 + x) for x in np.linspace(-reach, reach, 11).tolist()}
        )
        side = 222 / len(nodes)
        square = _Square(column, nodes, _MARGIN + 284.0 * wanted.index(column.step), side, side)
        body += square.axes(-(-len(nodes) // 6), 0)
        body += "".join(square.box(k, j, column.exercised[k, j]) for k in nodes for j in nodes)
    return svg.still(body, 336, title)
