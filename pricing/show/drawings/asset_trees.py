"""How a priced tree for one asset draws itself."""

from collections.abc import Callable
from functools import partial

import numpy as np

from pricing.arrays import Mask
from pricing.contracts import Option, SpreadOption
from pricing.grids.grid import Grid
from pricing.markup import Panel, steady
from pricing.show import regions, svg
from pricing.show.diagram import Branches, draw_tree
from pricing.show.render import draw
from pricing.trees.induction import Column
from pricing.trees.tree import Tree


@draw.register
def draw_asset_tree(tree: Tree) -> Panel:
    title = f"{name(tree.option)}, {tree.steps:,} step{'s' * (tree.steps > 1)}: "
    title += steady(tree.price, ".4f")
    return draw_priced(tree, title, partial(_branches, tree), partial(_explain, tree))


def draw_priced(
    result: Tree | Grid,
    title: str,
    branches: Branches,
    explain: Callable[[int, int], str],
    too_tall: bool = False,
) -> Panel:
    """Draw a tree or a grid with its numbers if they fit, and otherwise as regions."""
    times = result.times
    if too_tall or result.steps >= svg.MOST_STAGES:
        wanted = set(regions.sample(result.steps + 1))
        columns = [column for column in result.columns() if column.step in wanted][::-1]
        strips = [
            regions.Strip(times[c.step], c.asset, [*_marks(result, c).values()]) for c in columns
        ]
        return regions.draw_regions(strips, title, "years", "asset", [*_marks(result, columns[0])])
    marks = [_marks(result, column) for column in result.columns()][::-1]
    return draw_tree(
        {"asset": result.asset, "option": result.value},
        title,
        times=times.tolist(),
        formats={"asset": ".2f", "option": ".4f" if result.steps <= 7 else ".2f"},
        branches=branches,
        marks={label: [row[label] for row in marks] for label in marks[0]},
        explain=explain,
    )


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
        return f"{asset:.2f} is at or past the barrier {barrier.level:g}: {fate}, {value}."
    if barrier and not barrier.knocks_out and step == result.steps:
        return f"It never knocked in, so it pays the rebate, {value}."
    return ""


def _explain(tree: Tree, step: int, node: int) -> str:
    option, asset, value = tree.option, tree.asset[step][node], tree.value[step][node]
    barrier, place = getattr(option, "barrier", None), f"Node ({step}, {node}). "
    if reason := settled_by_barrier(tree, step, node, f"{value:.4f}"):
        return place + reason
    waiting = barrier is not None and not barrier.knocks_out
    terms = (f"{asset:.4f}", f"{option.strike:g}")[:: option.sign]
    branches = [] if step == tree.steps else _branches(tree, step, node)[::-1]
    following = [(p, tree.value[step + 1][child]) for child, p in branches]
    return place + arithmetic(tree, (step, node), following, "" if waiting else " − ".join(terms))


def arithmetic(
    tree: Tree, place: tuple[int, ...], following: list[tuple[float, float]], gain: str
) -> str:
    """Spell out a node: holding on, from (probability, value) pairs, and exercise for `gain`."""
    step, node = place[0], place[1:]
    value = steady(tree.value[step][node], ".4f")
    if not following:
        return f"Payoff: max({gain}, 0) = {value}"
    mean = " + ".join(f"{steady(p, '.4f')} × {steady(x, '.4f')}" for p, x in following)
    held = steady(tree.continuation[step][node], ".4f")
    hold = f"Hold: {tree.discount:.4f} × ({mean}) = {held}"
    if tree.option.exercise == "european" or not gain:
        return hold
    payoff = steady(tree.lattice.at_nodes(tree.option.payoff)(step)[node], ".4f")
    choice = "exercise" if tree.exercised[step][node] else "hold"
    return f"{hold}\nExercise: max({gain}, 0) = {payoff}. So {choice}, for {value}."
