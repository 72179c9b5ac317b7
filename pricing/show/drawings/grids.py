"""How a priced grid draws itself."""

import numpy as np

from pricing.arrays import Array
from pricing.grids.grid import Grid
from pricing.grids.pricer import SCHEMES
from pricing.markup import Panel, steady
from pricing.show.drawings.asset_trees import draw_priced, name, settled_by_barrier
from pricing.show.render import draw

MOST_NODES = 15  # no more fit on the page with their numbers


@draw.register
def draw_grid(grid: Grid) -> Panel:
    schemes = {theta: word.replace("crank-n", "Crank-N") for word, theta in SCHEMES.items()}
    scheme = schemes.get(grid.implicitness, f"theta {grid.implicitness:g}")
    steps = f"{grid.steps:,} step{'s' * (grid.steps > 1)} by {grid.nodes:,} nodes"
    title = f"{name(grid.option)}, {scheme}, {steps}: {_number(grid.price)}"
    with np.errstate(over="ignore", invalid="ignore"):  # an unstable grid was asked for
        return draw_priced(
            grid,
            title,
            lambda _, node: [(child, None) for child in _known_nodes(grid, node)],
            lambda step, node: f"Node ({step}, {node}). {_explain(grid, step, node)}",
            too_tall=grid.nodes > MOST_NODES,
        )


def _number(value: float) -> str:
    return steady(value, ".4f" if abs(value) < 1e7 else ".1e")


def _known_nodes(grid: Grid, node: int) -> list[int]:
    """The nodes of the later row that appear in this node's equation."""
    if node in (0, grid.nodes - 1):
        return []
    return [node] if grid.implicitness == 1 else [node - 1, node, node + 1]


def _explain(grid: Grid, step: int, node: int) -> str:
    option, barrier = grid.option, grid.option.barrier
    asset, value = grid.asset[step][node], _number(grid.value[step][node])
    if reason := settled_by_barrier(grid, step, node, value):
        return reason
    waiting = barrier is not None and not barrier.knocks_out
    gain = " − ".join((f"{asset:.4f}", f"{option.strike:g}")[:: option.sign])
    if step == grid.steps:
        return f"Payoff: max({gain}, 0) = {value}"
    if option.exercise == "european" or waiting:
        return _hold(grid, step, node)
    choice = "exercise" if grid.exercised[step][node] else "hold"
    exercise = f"Exercise: max({gain}, 0) = {_number(option.payoff(asset))}"
    return f"{_hold(grid, step, node)}\n{exercise}. So {choice}, for {value}."


def _hold(grid: Grid, step: int, node: int) -> str:
    """Spell out the node's equation, where the step was the plain one that the weights describe."""
    row, problem = grid.continuation[step], grid.problem
    held = _number(row[node])
    if problem.refinements or problem.market.dividends or grid.option.barrier:
        return f"Hold: the step back gives {held}"
    if node in (0, grid.nodes - 1):
        inner = row[1 if node == 0 else -2]
        rise = _number(row[node] - inner)
        return f"Edge: its neighbour's {_number(inner)} + {rise} for the slope = {held}"
    weights, near = np.array([grid.p_down, grid.p_mid, grid.p_up]), slice(node - 1, node + 2)
    if grid.implicitness == 0:
        return f"Hold: {_sum(weights, grid.value[step + 1][near])} = {held}"
    known = _number(weights @ row[near])
    return f"Hold: {held}, since {_sum(weights, row[near])} = {known}, known from step {step + 1}"


def _sum(weights: Array, values: Array) -> str:
    terms = (f"{_number(w)} × {_number(x)}" for w, x in zip(weights[::-1], values[::-1]))
    return " + ".join(terms).replace("+ -", "− ").replace("-", "−")
