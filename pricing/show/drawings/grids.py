"""How a priced grid draws itself."""

import numpy as np

from pricing.grids.grid import Grid
from pricing.grids.pricer import SCHEMES
from pricing.markup import Panel
from pricing.show import digits
from pricing.show.drawings.asset_trees import draw_priced, gain, name, settled_by_barrier
from pricing.show.render import draw

MOST_NODES = 15  # no more fit on the page with their numbers


@draw.register
def draw_grid(grid: Grid) -> Panel:
    schemes = {theta: word.replace("crank-n", "Crank-N") for word, theta in SCHEMES.items()}
    scheme = schemes.get(grid.implicitness, f"theta {grid.implicitness:g}")
    steps = f"{grid.steps:,} step{'s' * (grid.steps > 1)} by {grid.nodes:,} nodes"
    spot = grid.problem.market.spot
    title = f"{name(grid.option)}, {scheme}, {steps}: {digits.price(grid.price, spot)}"
    with np.errstate(over="ignore", invalid="ignore"):  # an unstable grid was asked for
        return draw_priced(
            grid,
            title,
            lambda _, node: [(child, None) for child in _known_nodes(grid, node)],
            lambda decimals, i, j: f"Node ({i}, {j}). {_explain(grid, decimals, i, j)}",
            too_tall=grid.nodes > MOST_NODES,
        )


def _known_nodes(grid: Grid, node: int) -> list[int]:
    """The nodes of the later row that appear in this node's equation."""
    if node in (0, grid.nodes - 1):
        return []
    return [node] if grid.implicitness == 1 else [node - 1, node, node + 1]


def _explain(grid: Grid, decimals: int, step: int, node: int) -> str:
    option, time = grid.option, grid.times[step]
    asset, value = grid.asset[step][node], digits.number(grid.value[step][node], decimals)
    if reason := settled_by_barrier(grid, step, node, value):
        return reason
    if step == grid.steps:
        return f"Payoff: {gain(option, [asset], decimals)}"
    lines = [_hold(grid, decimals, step, node)]
    if option.rule and not option.knocks_in:
        ruled = option.rule(time, asset, grid.continuation[step][node])
        lines.append(f"The rule makes that {digits.number(ruled, decimals)}.")
    if option.exercisable(time) and not option.knocks_in:
        choice = "exercise" if grid.exercised[step][node] else "hold"
        lines.append(f"Exercise: {gain(option, [asset], decimals)}. So {choice}, for {value}.")
    return "\n".join(lines)


def _hold(grid: Grid, decimals: int, step: int, node: int) -> str:
    """Spell out the node's equation, where the step was the plain one that the weights describe."""
    row, problem = grid.continuation[step], grid.problem
    held = digits.number(row[node], decimals)
    if problem.refinements or problem.market.dividends or grid.option.barriers:
        return f"Hold: the step back gives {held}"
    if node in (0, grid.nodes - 1):
        inner = row[1 if node == 0 else -2]
        terms = [[inner], [row[node] - inner]]
        return f"Edge, its neighbour plus the slope: {digits.weighted(terms, row[node], decimals)}"
    weights = problem.stencil(problem.schedule.dt[step], grid.implicitness, step)
    near = slice(node - 1, node + 2)
    if grid.implicitness == 0:
        terms = [*map(list, zip(weights, grid.value[step + 1][near]))][::-1]
        return f"Hold: {digits.weighted(terms, row[node], decimals)}"
    known = digits.weighted([*zip(weights, row[near])][::-1], weights @ row[near], decimals)
    return f"Hold: {held}, since\n{known}, known from step {step + 1}"
