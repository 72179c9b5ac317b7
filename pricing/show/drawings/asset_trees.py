"""How a priced tree for one asset draws itself."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from pricing.arrays import Mask
from pricing.asset_rows import AssetColumn
from pricing.contracts import DoubleBarrierOption, OneAsset, Option, SpreadOption
from pricing.grids.grid import Grid
from pricing.guards import ROUNDING
from pricing.markup import Panel
from pricing.nodes import is_exercised
from pricing.show import digits, regions, svg
from pricing.show.diagram import BranchesOf, draw_tree
from pricing.show.render import draw
from pricing.trees.binomial_tree import Portfolio
from pricing.trees.knock import cut_cells
from pricing.trees.tree import Tree


@draw.register
def draw_asset_tree(tree: Tree) -> Panel:
    return draw_priced(tree, _title(tree), partial(_branches, tree), partial(_explain, tree))


@draw.register
def draw_portfolio(portfolio: Portfolio) -> Panel:
    tree, blank = portfolio.tree, [[""] * (portfolio.tree.steps + 1)]

    def explain(decimals: int, step: int, node: int) -> str:
        if step == tree.steps:
            return _explain(tree, decimals, step, node)
        shares, bank = portfolio.shares[step][node], portfolio.bank[step][node]
        terms = [(shares, tree.asset[step][node]), (bank,)]
        cost = digits.weighted(terms, shares * tree.asset[step][node] + bank, decimals)
        return f"{_explain(tree, decimals, step, node)}\nShares and bank: {cost}"

    more = {"shares": [*portfolio.shares, *blank], "bank": [*portfolio.bank, *blank]}
    return draw_priced(tree, _title(tree), partial(_branches, tree), explain, more=more)


def _title(tree: Tree) -> str:
    price = digits.price(tree.price, float(np.max(tree.lattice.asset(0))))
    return f"{name(tree.option)}, {tree.steps:,} step{'s' * (tree.steps > 1)}: {price}"


def draw_priced(
    result: Tree | Grid,
    title: str,
    branches: BranchesOf,
    explain: Callable[[int, int, int], str],
    too_tall: bool = False,
    more: dict[str, list[Any]] | None = None,
) -> Panel:
    """Draw a tree or a grid with its numbers if they fit, and otherwise as regions.

    `explain(decimals, step, node)` gives a node's arithmetic, and `more` are further rows to show.
    """
    times = result.times
    if too_tall or result.steps >= svg.MOST_STAGES:
        wanted = set(regions.sample(result.steps + 1))
        every = result._sampled(wanted) if isinstance(result, Tree) else result.columns()
        columns = [column for column in every if column.step in wanted][::-1]
        strips = [
            regions.Strip(times[c.step], c.asset, [*_marks(result, c).values()]) for c in columns
        ]
        return regions.draw_regions(strips, title, "years", "asset", [*_marks(result, columns[0])])
    marks = [_marks(result, column) for column in result.columns()][::-1]
    exact, brief = (digits.value_places(result.price, result.value, least) for least in (4, 2))
    return draw_tree(
        {"asset": result.asset, "option": result.value, **(more or {})},
        title,
        times=times.tolist(),
        formats={
            **dict.fromkeys(more or (), f".{exact if result.steps <= 7 else brief}f"),
            "asset": f".{asset_places(result)}f",
            "option": f".{exact if result.steps <= 7 else brief}f",
        },
        branches=branches,
        marks={label: [row[label] for row in marks] for label in marks[0]},
        explain=partial(explain, exact),
    )


def asset_places(result: Tree | Grid) -> int:
    return digits.asset_places(float(np.median(result.asset[0])))


def name(option: OneAsset | SpreadOption) -> str:
    """Such as "American down-and-out call"."""
    return option.title if isinstance(option, OneAsset) else f"{option.style} spread {option.kind}"


def _marks(result: Tree | Grid, column: AssetColumn) -> dict[str, Mask]:
    marks = {"exercised": column.exercised}
    if result.option.barriers:
        marks["knocked in" if result.option.knocks_in else "knocked out"] = column.touched
    return marks


def _branches(tree: Tree, step: int, node: int) -> list[tuple[int, float]]:
    chances = tree.lattice.probabilities(step)
    return [(node + k, float(p[node] if np.ndim(p) else p)) for k, p in enumerate(chances)]


def settled_by_barrier(result: Tree | Grid, step: int, node: int, value: str) -> str:
    """Why a barrier alone fixes this node's `value`; nothing if it does not."""
    option, asset, worth = result.option, result.asset[step][node], result.value[step][node]
    if result.touched[step][node]:
        barrier = next((b for b in option.barriers if b.touched(asset)), option.barriers[0])
        fate = "it becomes the plain option" if option.knocks_in else "only the rebate is left"
        if barrier.knocks_out and worth > barrier.rebate + ROUNDING:
            fate = "the holder exercises just before the touch"
        shown = digits.number(asset, asset_places(result))
        return f"{shown} is at or past the barrier {barrier.level:g}: {fate}, {value}."
    if option.knocks_in and step == result.steps:
        return f"It never knocked in, so it pays the rebate, {value}."
    return ""


def _explain(tree: Tree, decimals: int, step: int, node: int) -> str:
    place, value = f"Node ({step}, {node}). ", digits.number(tree.value[step][node], decimals)
    cut, share = cut_cells(tree.lattice, tree.option).get(step, (None, 0.0))
    if cut == node:
        return f"{place}Of the prices around it, {share:.0%} are past the barrier. Mean: {value}."
    if reason := settled_by_barrier(tree, step, node, value):
        return place + reason
    branches = [] if step == tree.steps else _branches(tree, step, node)[::-1]
    following = [(p, tree.value[step + 1][child]) for child, p in branches]
    assets = [] if tree.option.knocks_in else [tree.asset[step][node]]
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
    value, held, time = tree.value[step][node], tree.continuation[step][node], tree.times[step]
    if not following:
        if is_exercised(value, option.payoff(*assets)):
            return f"Payoff, averaged around the node: {digits.number(value, decimals)}"
        return f"Payoff: {gain(option, assets, decimals)}"
    discount = tree.lattice.discount_at(step)
    mean = discount * sum(p * later for p, later in following)
    lines = [f"Hold: {digits.weighted(following, mean, decimals, discount)}"]
    if is_exercised(held, mean):
        lines.append(f"Touches between the nodes make that {digits.number(held, decimals)}.")
    if assets and getattr(option, "rule", None):
        ruled = option.rule(time, assets[0], held)
        lines.append(f"The rule makes that {digits.number(ruled, decimals)}.")
    if assets and option.exercisable(time):
        choice = "exercise" if tree.exercised[step][node] else "hold"
        verdict = f"So {choice}, for {digits.number(value, decimals)}."
        lines.append(f"Exercise: {gain(option, assets, decimals)}. {verdict}")
    return "\n".join(lines)


def gain(option: Any, assets: Sequence[float], decimals: int) -> str:
    """The payoff at these prices, with its arithmetic if it is a call's or a put's."""
    paid = float(option.payoff(*assets))
    if (
        isinstance(option, Option | DoubleBarrierOption | SpreadOption)
        and not option.has_own_payoff
    ):
        return digits.payoff(assets, option.strike, option.sign, paid, decimals)
    return digits.number(paid, decimals)
