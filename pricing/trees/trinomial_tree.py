"""The trinomial tree."""

from dataclasses import dataclass
from math import ceil, floor, inf, log, sqrt

import numpy as np

from pricing import guards
from pricing.contracts import Option
from pricing.gate import require
from pricing.market import Market
from pricing.trees.lattice import IDLE_JUMP, EvenLattice
from pricing.trees.tree import Tree, price_and_greeks

MOST_STEPS = 50_000


@dataclass(frozen=True, eq=False)
class TrinomialTree(Tree):
    """A `Tree` with its step: the log price moves by `dx`, 0 or `-dx`, and drifts at `nu`."""

    dx: float
    p_down: float
    p_mid: float
    p_up: float
    nu: float


def trinomial(
    option: Option, market: Market, steps: int, dx: float | None = None, *, strict: bool = True
) -> TrinomialTree:
    """Price a European or American option, with any barrier and dividends, in a trinomial tree.

    Parameters
    ----------
    dx : the distance between levels of the log price. The default is vol * sqrt(3 dt), nudged so
        that a row lies on the barrier, or halfway between two rows if the barrier has fixings.
        A barrier within about one deviation of a step from the spot needs more steps for that.
    strict : False lets a probability leave the range 0 to 1, to show what goes wrong

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, section 3.2.
    """
    require(
        "trees.trinomial",
        option,
        market,
        american=True,
        own_payoff=True,
        barrier=True,
        dividends=True,
    )
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    dt = option.maturity / steps
    mean = market.nu * dt
    square = market.vol**2 * dt + mean**2
    # Spacings between these two keep all three probabilities at or above zero.
    least, most = sqrt(square), square / abs(mean) if mean else inf
    if dx is not None:
        dx = guards.number("dx", dx, above=0)
    elif least < 1e-12:
        dx = IDLE_JUMP
    else:
        dx = _aligned(min(max(market.vol * sqrt(3 * dt), least), most), least, most, option, market)
    moves, tilt = square / dx**2, mean / dx
    branches = ((moves - tilt) / 2, 1 - moves, (moves + tilt) / 2)
    if guards.flag("strict", strict):
        widest = f" and {most:.4g}" if most < inf else " and any larger number"
        guards.probabilities(
            branches,
            f"dx={dx:.4g} and steps={steps}",
            lambda: f"Use a dx between {least * 1.0005:.4g}{widest}, or leave dx out.",
        )
    lattice = EvenLattice(market, np.linspace(0, option.maturity, steps + 1), -dx, dx, branches)
    return TrinomialTree(
        option, lattice, *price_and_greeks(lattice, option), dx, *branches, market.nu
    )


def _aligned(dx: float, least: float, most: float, option: Option, market: Market) -> float:
    """Return the allowed spacing nearest `dx` that suits the barrier, if there is one."""
    barrier = option.barrier
    if barrier is None or barrier.touched(market.spot):
        return dx
    distance, offset = abs(log(barrier.level / market.spot)), 0.5 if barrier.fixings else 0.0
    rows = [rounded(distance / dx - offset) + offset for rounded in (floor, ceil)]
    fits = [distance / row for row in rows if row > 0 and least <= distance / row <= most]
    return min(fits, key=lambda spacing: abs(spacing - dx), default=dx)
