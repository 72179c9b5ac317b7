"""The grids that are refused, and those whose price comes with a warning."""

from collections.abc import Callable
from math import ceil, sqrt
from typing import Any

import numpy as np

from pricing import doubts, varying
from pricing.contracts import OneAsset
from pricing.grids import layout
from pricing.grids.grid import Grid
from pricing.grids.problem import REFINEMENTS, Problem
from pricing.grids.schedule import Dates, row_dates
from pricing.guards import ROUNDING, InputError

MOST_STEPS, MOST_NODES, MOST_WORK = 200_000, 100_001, 1_000_000_000
MOST_ADVISED_NODES = 4_001  # so that a second opinion is never slow beside the first


def require_stable(problem: Problem, option: OneAsset, dates: Dates, theta: float) -> None:
    """Refuse a negative weight, and a step too long for a scheme that is mostly explicit."""
    dx, dt, steps = problem.layout.dx, dates.dt.max(), dates.dt.size
    markets = set(problem.terms) if problem.market.varies else problem.terms[:1]
    each = [problem.weights(dt, theta, terms) for terms in markets]
    if (lowest := min(min(weights.down, weights.up) for weights in each)) < -ROUNDING:
        widest, vol = min((t.vol**2 / max(abs(t.nu), ROUNDING), t.vol) for t in markets)
        closer = f"dx={widest * 0.995:.3g} or less, or " if widest > 2 * layout.LEAST_DX else ""
        raise InputError(
            f"With dx={dx:.4g} and vol={vol:g} the drift outruns the volatility, and a "
            f"neighbour's weight is {lowest:.4g}. Use {closer}refine=True with more steps."
        )
    weights = max(each, key=lambda weights: weights.down + weights.up + weights.decay)
    load = (1 - 2 * theta) * (weights.down + weights.up + weights.decay)
    if theta >= 0.5 or load <= 1 + ROUNDING:
        return
    longest, variance = dt / load * (1 + ROUNDING), np.max(problem.variances)
    if problem.market.varies:  # shorter steps feel more of a peak in the volatility
        peak = np.max(varying.means(problem.market.vol, np.linspace(0, option.maturity, 10_001), 2))
        longest *= 0.99 * min(variance / peak, 1)
    enough = max(ceil(option.maturity / longest), steps + 1)
    while enough <= MOST_STEPS and row_dates(option, problem.market, enough).dt.max() > longest:
        enough += 1 + enough // 100
    remedies = [f"steps={enough} or more"] if enough <= MOST_STEPS else []
    if (room := 1 / (1 - 2 * theta) - weights.decay) > 0:
        remedies.append(f"dx={1.0005 * sqrt(variance * dt / room):.4g} or more")
    weight = f"the middle weight is {weights.stencil(1)[1]:.4g} and " if theta == 0 else ""
    raise InputError(
        f"With steps={steps} and dx={dx:.4g}, {weight}the grid is unstable: errors grow at every "
        f"step. Use {', or '.join([*remedies, 'scheme=' + repr('crank-nicolson')])}."
    )


def require_barriers_inside(problem: Problem, option: OneAsset) -> None:
    """A barrier that the asset can reach must not be lost beyond the edge of a narrow grid."""
    if not option.barriers or option.touched(problem.market.spot):
        return
    frame, dx, centre = problem.layout.frame, problem.layout.dx, problem.layout.centre
    nodes, vol = problem.layout.levels.size, problem.market.averaged(option.maturity).vol
    low, high = layout.reach(vol, option.maturity, frame.carry)
    lost = []
    for barrier in option.barriers:
        wall = frame.offsets(barrier.level)
        distance = -wall.max() if barrier.is_down else wall.min()
        room, reach = (centre, -low) if barrier.is_down else (nodes - 1 - centre, high)
        if (room + 1e-6) * dx < distance < reach:
            lost.append((distance, barrier.level))
    if lost:
        distance, level = max(lost)
        raise InputError(
            f"With dx={dx:.4g} and nodes={nodes} the grid stops short of the barrier at "
            f"{level:g}. Use nodes={2 * ceil(distance / dx) + 3} or more, or leave dx out."
        )


def warn_if_off(grid: Grid, again: Callable[..., Grid], has_dx: bool) -> None:
    """If the grid looks too narrow or too coarse, price `again` on a better one, and compare."""
    option, problem = grid.option, grid.problem
    by_hand = grid.steps <= doubts.BY_HAND and grid.nodes <= 2 * doubts.BY_HAND + 1
    if by_hand or not problem.deviation or option.touched(problem.market.spot):
        return
    low, high = layout.span(option, problem.market, problem.layout.frame)
    if not (cause := _fault(grid, low, high, has_dx)):
        return
    fixings = _fixings(option)
    wanted = (high - low) / (_detail(grid) / 8)
    better: dict[str, Any] = {"nodes": min(max(ceil(wanted), grid.nodes, 401), MOST_ADVISED_NODES)}
    if grid.steps < (steps := min(max(8 * fixings, 100), MOST_STEPS)) and not option.rule:
        better["steps"] = steps
    if has_dx:
        better["dx"] = None
    if grid.implicitness != 0.5:
        better["scheme"] = "crank-nicolson"
    if len(problem.refinements) < len(REFINEMENTS):
        better["refine"] = True
    cure = f"Use {', '.join(f'{name}={value!r}' for name, value in better.items())}."
    size = doubts.size_of(option, problem.market.spot)
    doubts.compare(grid.price, again(**better).price, 0.01, size, cause, cure)


def _fault(grid: Grid, low: float, high: float, has_dx: bool) -> str:
    """What looks wrong with a grid that should span these log returns; nothing if all is well."""
    problem, dx, fixings = grid.problem, grid.dx, _fixings(grid.option)
    if has_dx and _is_narrow(grid, low, high):
        lowest, highest = problem.layout.asset(0)[[0, -1]]
        return f"The grid is too narrow: it reaches only from {lowest:.4g} to {highest:.4g}"
    if dx > _detail(grid) / (4 if fixings else 2):
        between = " between fixings" if fixings else ""
        return f"Nodes dx={dx:.3g} apart are too coarse for the asset's moves{between}"
    if grid.steps < 4 * fixings:
        return f"steps={grid.steps} is too few for {fixings} fixings"
    return ""


def _is_narrow(grid: Grid, low: float, high: float) -> bool:
    """Whether it stops short of three deviations, on a side where no barrier ends the option."""
    problem = grid.problem
    free = layout.span(grid.option.without_barriers(), problem.market, problem.layout.frame)
    needed = np.minimum([-low, high], np.abs(free) - 2 * problem.deviation)
    return bool(
        (grid.dx * np.array([grid.spot_node, grid.nodes - 1 - grid.spot_node]) < needed).any()
    )


def _detail(grid: Grid) -> float:
    """The shortest distance, in log price, over which the value changes its shape."""
    option, problem = grid.option, grid.problem
    detail = min(problem.deviation / sqrt(_fixings(option) or 1), 0.5)
    if option.barriers or option.exercises_any_time:
        # A strong drift presses what happens at a barrier, or at exercise, into a thin layer.
        drift = abs(grid.nu) * option.maturity
        detail = min(detail, problem.deviation**2 / max(2 * drift, ROUNDING))
    return detail


def _fixings(option: OneAsset) -> int:
    return (option.barrier.fixings or 0) if option.barrier else 0
