"""The finite difference method: its arguments, and the grids that it refuses."""

from collections.abc import Iterable
from dataclasses import replace
from math import ceil, sqrt

import numpy as np

from pricing import guards
from pricing.contracts import Option
from pricing.gate import require
from pricing.grids import layout
from pricing.grids.grid import Grid, price_and_greeks
from pricing.grids.problem import REFINEMENTS, Problem
from pricing.grids.schedule import Dates, row_dates, schedule
from pricing.guards import ROUNDING, InputError
from pricing.market import Market

MOST_STEPS, MOST_NODES, MOST_WORK = 200_000, 100_001, 1_000_000_000
SCHEMES = {"explicit": 0.0, "crank-nicolson": 0.5, "implicit": 1.0}


def finite_difference(
    option: Option,
    market: Market,
    steps: int,
    nodes: int,
    scheme: str | float = "crank-nicolson",
    dx: float | None = None,
    *,
    refine: bool | Iterable[str] = True,
    cash_dividends: str = "escrow",
    strict: bool = True,
) -> Grid:
    """Price a European or American option, with any barrier and dividends, on a grid.

    Parameters
    ----------
    steps : how many steps in time. Every dividend and fixing gets a row on its own date.
    nodes : how many price levels in all
    scheme : "explicit", "implicit", "crank-nicolson", or the weight theta of the unknown row,
        from 0 (explicit) to 1 (implicit)
    dx : the distance between levels of the log price, which are then centred on the spot. The
        default reaches five deviations each way, or as far as a barrier that ends the option.
    refine : False gives the plain grid of the textbooks. A list keeps only some of these:

        - "smooth-payoff": average over the cell that holds the strike, or a barrier on a fixing
        - "damped-start": take small implicit steps after a kink or a jump, where it could ring
        - "exercise-in-solve": let the solve feel early exercise, not only a test that follows it
        - "exact-forward": fit weights and edges so that bonds and forwards have no error, and
          let the nodes drift with the asset when the volatility is too low for a still grid
    cash_dividends : "escrow" applies `vol` to the price less the dividends to come, as the trees
        do. With "jump" the whole price is lognormal, and drops by each dividend.
    strict : False lets a grid be unstable or have a negative weight, to show what goes wrong

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 3.3 to 3.8.
    """
    require(
        "grids.finite_difference",
        option,
        market,
        american=True,
        own_payoff=True,
        barrier=True,
        dividends=True,
    )
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    nodes = guards.count("nodes", nodes, at_least=3, limit=min(MOST_NODES, MOST_WORK // steps))
    theta, refinements = _theta(scheme), _refinements(refine)
    dx = None if dx is None else guards.number("dx", dx, at_least=layout.LEAST_DX)
    escrow = guards.word("cash_dividends", cash_dividends, ("escrow", "jump")) == "escrow"
    barrier = option.barrier
    if barrier and not barrier.knocks_out and barrier.touched(market.spot):
        option = replace(option, barrier=None)
    dates = row_dates(option, market, steps)
    problem = _set_up(option, market, dates, nodes, theta, dx, refinements, escrow)
    if guards.flag("strict", strict):
        _require_stable(problem, option, dates, theta)
        _require_barrier_inside(problem, option)
    with np.errstate(over="ignore", invalid="ignore"):  # only an unstable grid gets that far
        results = price_and_greeks(problem, option)
    weights = problem.weights(option.maturity / steps, theta)
    stencil = weights.stencil(-theta) if theta else weights.discount * np.array(weights.stencil(1))
    return Grid(option, problem, *results, theta, *map(float, stencil))


def _theta(scheme: str | float) -> float:
    if isinstance(scheme, str):
        return SCHEMES[guards.word("scheme", scheme, SCHEMES)]
    return guards.number("scheme", scheme, at_least=0, at_most=1)


def _refinements(refine: bool | Iterable[str]) -> frozenset[str]:
    if not isinstance(refine, Iterable):
        return frozenset(REFINEMENTS if guards.flag("refine", refine) else ())
    names = [refine] if isinstance(refine, str) else refine
    return frozenset(guards.word("refine", name, REFINEMENTS) for name in names)


def _set_up(
    option: Option, market: Market, dates: Dates, nodes: int, theta: float,
    dx: float | None, refinements: frozenset[str], escrow: bool,
) -> Problem:  # fmt: skip
    carry = market.carry
    if "exact-forward" in refinements:
        # Below a half, stability asks for many steps; the nodes must not move when it gets them.
        steps = dates.dt.size if theta >= 0.5 else MOST_STEPS
        carry = layout.resolved_carry(market, option.maturity, steps, nodes, dx)
    always_watched = option.barrier is not None and option.barrier.fixings is None
    centre, calm = nodes // 2, np.zeros(dates.dt.size, dtype=bool)
    if dx is None:
        undamped = schedule(dates, theta, calm, always_watched)
        frame = layout.frame(market, undamped.times, carry, escrow)
        dx, centre = layout.spacing(option, market, frame, nodes)
    # A step can ring only if its known row has a negative weight.
    can_ring = (1 - theta) * market.vol**2 * dates.dt > dx**2
    damps = "damped-start" in refinements and theta > 0
    moments = schedule(dates, theta, can_ring if damps else calm, always_watched)
    frame = layout.frame(market, moments.times, carry, escrow)
    return Problem(market, moments, layout.lay_out(frame, dx, centre, nodes), refinements, escrow)


def _require_stable(problem: Problem, option: Option, dates: Dates, theta: float) -> None:
    market, dx, dt, steps = problem.market, problem.layout.dx, dates.dt.max(), dates.dt.size
    weights = problem.weights(dt, theta)
    if (lowest := min(weights.down, weights.up)) < -ROUNDING:
        widest = market.vol**2 / max(abs(market.nu), ROUNDING)
        closer = f"dx={widest * 0.995:.3g} or less, or " if widest > 2 * layout.LEAST_DX else ""
        raise InputError(
            f"With dx={dx:.4g} and vol={market.vol:g} the drift outruns the volatility, and a "
            f"neighbour's weight is {lowest:.4g}. Use {closer}refine=True with more steps."
        )
    load = (1 - 2 * theta) * (weights.down + weights.up + weights.decay)
    if theta >= 0.5 or load <= 1 + ROUNDING:
        return
    longest = dt / load * (1 + ROUNDING)
    enough = max(ceil(option.maturity / longest), steps + 1)
    while enough <= MOST_STEPS and row_dates(option, market, enough).dt.max() > longest:
        enough += 1 + enough // 100
    remedies = [f"steps={enough} or more"] if enough <= MOST_STEPS else []
    if (room := 1 / (1 - 2 * theta) - weights.decay) > 0:
        remedies.append(f"dx={1.0005 * market.vol * sqrt(dt / room):.4g} or more")
    weight = f"the middle weight is {weights.stencil(1)[1]:.4g} and " if theta == 0 else ""
    raise InputError(
        f"With steps={steps} and dx={dx:.4g}, {weight}the grid is unstable: errors grow at every "
        f"step. Use {', or '.join([*remedies, 'scheme=' + repr('crank-nicolson')])}."
    )


def _require_barrier_inside(problem: Problem, option: Option) -> None:
    """A barrier that the asset can reach must not be lost beyond the edge of a narrow grid."""
    barrier, market, nodes = option.barrier, problem.market, problem.layout.levels.size
    if barrier is None or barrier.touched(market.spot):
        return
    frame, dx, centre = problem.layout.frame, problem.layout.dx, problem.layout.centre
    low, high = layout.reach(market.vol, option.maturity, frame.carry)
    wall = frame.offsets(barrier.level)
    distance = -wall.max() if barrier.is_down else wall.min()
    room, reach = (centre, -low) if barrier.is_down else (nodes - 1 - centre, high)
    if (room + 1e-6) * dx < distance < reach:
        raise InputError(
            f"With dx={dx:.4g} and nodes={nodes} the grid stops short of the barrier at "
            f"{barrier.level:g}. Use nodes={2 * ceil(distance / dx) + 3} or more, or leave dx out."
        )
