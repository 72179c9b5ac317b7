"""How a priced tree for one asset draws itself."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from pricing.arrays import Mask
from pricing.contracts import Option, SpreadOption
from pricing.grids.grid import Grid
from pricing.markup import Panel
from pricing.show import digits, regions, svg
from pricing.show.diagram import Branches, draw_tree
from pricing.show.render import draw
from pricing.trees.induction import Column
from pricing.trees.tree import Tree


@draw.register
def draw_asset_tree(tree: Tree) -> Panel:
    title = f"{name(tree.option)}, {tree.steps:,} step{'s' * (tree.steps > 1)}: "
    title += digits.price(tree.price, float(np.max(tree.lattice.asset(0))))
    return draw_priced(tree, title, partial(_branches, tree), partial(_explain, tree))


def draw_priced(
    result: Tree | Grid,
    title: str,
    branches: Branches,
    explain: Callable[[int, int, int], str],
    too_tall: bool = False,
) -> Panel:
    """Draw a tree or a grid with its numbers if they fit, and otherwise as regions.

    `explain(decimals, step, node)` gives a node's arithmetic.
    """
    times = result.times
    if too_tall or result.steps >= svg.MOST_STAGES:
        wanted = set(regions.sample(result.steps + 1))
        columns = [column for column in result.columns() if column.step in wanted][::-1]
        strips = [
            regions.Strip(times[c.step], c.asset, [*_marks(result, c).values()]) for c in columns
        ]
        return regions.draw_regions(strips, title, "years", "asset", [*_marks(result, columns[0])])
    marks = [_marks(result, column) for column in result.columns()][::-1]
    exact, brief = (digits.value_places(result.price, result.value, least) for least in (4, 2))
    return draw_tree(
        {"asset": result.asset, "option": result.value},
        title,
        times=times.tolist(),
        formats={
            "asset": f".{asset_places(result)}f",
            "option": f".{exact if result.steps <= 7 else brief}f",
        },
        branches=branches,
        marks={label: [row[label] for row in marks] for label in marks[0]},
        explain=partial(explain, exact),
    )


def asset_places(result: Tree | Grid) -> int:
    return digits.asset_places(float(np.median(result.asset[0])))


def name(option: Option | SpreadOption) -> str:
    """Such as "American down-and-out call"."""
    barrier = getattr(option, "barrier", None)
    feature = (
        "spread " if isinstance(option, SpreadOption) else f"{barrier.kind} " if barrier else ""
    )
    return f"{option.style} {feature}{option.kind}"


def _marks(result: Tree | Grid, column: Column) -> dict[str, Mask]:
    marks = {"exercised": column.exercised}
    if barrier := getattr(result.option, "barrier", None):
        marks["knocked out" if barrier.knocks_out else "knocked in"] = column.touched
    return marks


def _branches(tree: Tree, step: int, node: int) -> list[tuple[int, float]]:
    chances = tree.lattice.probabilities(step)
    return [(node + k, float(p[node] if np.ndim(p) else p)) for k, p in enumerate(chances)]


def settled_by_barrier(result: Tree | Grid, step: int, node: int, value: str) -> str:
    """Why the barrier alone fixes this node's `value`; nothing if it does not."""
    barrier, asset = getattr(result.option, "barrier", None), result.asset[step][node]
    if barrier and result.touched[step][node]:
        fate = "only the rebate is left" if barrier.knocks_out else "it becomes the plain option"
        shown = digits.number(asset, asset_places(result))
        return f"{shown} is at or past the barrier {barrier.level:g}: {fate}, {value}."
    if barrier and not barrier.knocks_out and step == result.steps:
        return f"It never knocked in, so it pays the rebate, {value}."
    return ""


def _explain(tree: Tree, decimals: int, step: int, node: int) -> str:
    barrier, place = getattr(tree.option, "barrier", None), f"Node ({step}, {node}). "
    value = digits.number(tree.value[step][node], decimals)
    if reason := settled_by_barrier(tree, step, node, value):
        return place + reason
    waiting = barrier is not None and not barrier.knocks_out
    branches = [] if step == tree.steps else _branches(tree, step, node)[::-1]
    following = [(p, tree.value[step + 1][child]) for child, p in branches]
    assets = [] if waiting else [tree.asset[step][node]]
    return place + arithmetic(tree, (step, node), following, assets, decimals)


def arithmetic(
    tree: Tree,
    place: tuple[int, ...],
    following: list[tuple[float, float]],
    assets: Sequence[float],
    decimals: int,
) -> str:
    """Spell out a node: holding on, from (probability, value) pairs, and exercise at `assets`."""
    option, step, node = tree.option, place[0], place[1:]
    value = tree.value[step][node]
    if not following:
        return f"Payoff: {digits.payoff(assets, option.strike, option.sign, value, decimals)}"
    held = tree.continuation[step][node]
    hold = f"Hold: {digits.weighted(following, held, decimals, tree.discount)}"
    if option.exercise == "european" or not assets:
        return hold
    payoff = tree.lattice.at_nodes(option.payoff)(step)[node]
    gain = digits.payoff(assets, option.strike, option.sign, payoff, decimals)
    choice = "exercise" if tree.exercised[step][node] else "hold"
    return f"{hold}\nExercise: {gain}. So {choice}, for {digits.number(value, decimals)}."
