"""The finite difference method: its arguments, and how they become a grid."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from pricing import guards, varying
from pricing.contracts import OneAsset
from pricing.gate import require_one_asset
from pricing.grids import checks, layout
from pricing.grids.checks import MOST_NODES, MOST_STEPS, MOST_WORK
from pricing.grids.grid import Grid, price_and_greeks
from pricing.grids.problem import REFINEMENTS, Problem
from pricing.grids.schedule import Dates, row_dates, schedule
from pricing.market import Market

SCHEMES = {"explicit": 0.0, "crank-nicolson": 0.5, "implicit": 1.0}


def finite_difference(
    option: OneAsset,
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
    """Price a contract on one asset by solving the Black-Scholes PDE on a grid.

    In the log price x the PDE is `-dV/dt = vol**2 / 2 * V_xx + nu * V_x - rate * V`. With `A` for
    the right side's differences over a step, each step back solves
    `(1 - theta A) today = (1 + (1 - theta) A) tomorrow`. Lessons 3a and 3b derive it.

    Parameters
    ----------
    option : an `Option`, `Claim`, `BinaryOption` or `DoubleBarrierOption`
    market : a `Market`, with any dividends. Its rate, yield and volatility may change with time.
    steps : how many steps in time. Every dividend, fixing and exercise date gets a row of its own.
    nodes : how many price levels in all
    scheme : "explicit", "implicit", "crank-nicolson", or the weight theta of the unknown row,
        from 0 (explicit) to 1 (implicit)
    dx : the distance between levels of the log price, which are then centred on the spot. The
        default reaches five deviations each way, or as far as a barrier that ends the option.
    refine : False gives the plain grid of the textbooks. A list keeps only some of these:

        - "smooth-payoff": average over the cell that holds a kink, a jump or a fixing's barrier
        - "damped-start": take small implicit steps after a kink or a jump, where it could ring
        - "exercise-in-solve": let the solve feel early exercise, not only a test that follows it
        - "exact-forward": fit weights and edges so that bonds and forwards have no error, and
          let the nodes drift with the asset when the volatility is too low for a still grid
    cash_dividends : "escrow" applies `vol` to the price less the dividends to come, as the trees
        do. With "jump" the whole price is lognormal, and drops by each dividend.
    strict : False lets a grid be unstable or have a negative weight, to show what goes wrong. It
        also stops the warning for a grid that is too narrow or too coarse.

    Examples
    --------
    >>> put = Option("put", 100, 1, exercise=[0.25, 0.5, 0.75])
    >>> grid = grids.finite_difference(put, Market(100, 0.05, 0.2), steps=200, nodes=401)
    >>> round(grid.price, 3)
    5.956

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 3.3 to 3.8.
    """
    require_one_asset("grids.finite_difference", option, market)
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    nodes = guards.count("nodes", nodes, at_least=3, limit=min(MOST_NODES, MOST_WORK // steps))
    theta, refinements = _theta(scheme), _refinements(refine)
    dx = None if dx is None else guards.number("dx", dx, at_least=layout.LEAST_DX)
    escrow = guards.word("cash_dividends", cash_dividends, ("escrow", "jump")) == "escrow"
    if option.knocks_in and option.touched(market.spot):
        option = option.without_barriers()
    dates = row_dates(option, market, steps)
    problem = _set_up(option, market, dates, nodes, theta, dx, refinements, escrow)
    if guards.flag("strict", strict):
        checks.require_stable(problem, option, dates, theta)
        checks.require_barriers_inside(problem, option)
    with np.errstate(over="ignore", invalid="ignore"):  # only an unstable grid gets that far
        results = price_and_greeks(problem, option)
    stencil = problem.stencil(option.maturity / steps, theta)
    grid = Grid(option, problem, *results, theta, *map(float, stencil))
    if strict:
        again = partial(
            finite_difference, option, market, steps=steps, nodes=nodes, scheme=theta, dx=dx,
            refine=refinements, cash_dividends=cash_dividends, strict=False,
        )  # fmt: skip
        checks.warn_if_off(grid, again, dx is not None)
    return grid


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
    option: OneAsset, market: Market, dates: Dates, nodes: int, theta: float,
    dx: float | None, refinements: frozenset[str], escrow: bool,
) -> Problem:  # fmt: skip
    carry = None
    if "exact-forward" in refinements:
        # Below a half, stability asks for many steps; the nodes must not move when it gets them.
        steps = dates.dt.size if theta >= 0.5 else MOST_STEPS
        carry = layout.resolved_carry(market, dates.times, steps, nodes, dx)
    always_watched = any(barrier.fixings is None for barrier in option.barriers)
    centre, calm = nodes // 2, np.zeros(dates.dt.size, dtype=bool)
    if dx is None:
        undamped = schedule(dates, theta, calm, always_watched) if market.dividends else dates
        frame = layout.frame(market, undamped.times, carry, escrow)
        dx, centre = layout.spacing(option, market, frame, nodes)
    # A step can ring only if its known row has a negative weight.
    can_ring = (1 - theta) * varying.means(market.vol, dates.times, 2) * dates.dt > dx**2
    damps = "damped-start" in refinements and theta > 0
    moments = schedule(dates, theta, can_ring if damps else calm, always_watched)
    frame = layout.frame(market, moments.times, carry, escrow)
    return Problem(market, moments, layout.lay_out(frame, dx, centre, nodes), refinements, escrow)
