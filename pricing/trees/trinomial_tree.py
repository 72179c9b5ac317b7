"""The trinomial tree, which is also the second opinion on other trees."""

from dataclasses import dataclass
from functools import partial
from math import ceil, floor, inf, log, sqrt

import numpy as np

from pricing import doubts, guards, varying
from pricing.arrays import Real, unwrap
from pricing.asset_rows import IDLE_JUMP
from pricing.contracts import OneAsset, Option
from pricing.gate import require_one_asset
from pricing.market import Market
from pricing.trees import step_counts
from pricing.trees.band import likely_part
from pricing.trees.induction import final_row, roll_back
from pricing.trees.lattice import EvenLattice
from pricing.trees.tree import Tree, price_and_greeks

MOST_STEPS = 50_000


@dataclass(frozen=True, eq=False)
class TrinomialTree(Tree):
    """A `Tree` with its step: the log price moves by `dx`, 0 or `-dx`, and drifts at `nu`.

    `up` and `down` are those moves as price factors. In a market that changes with time the rows
    themselves move with the drift, and the probabilities and `nu` have an entry for each step.
    """

    dx: float
    p_down: Real
    p_mid: Real
    p_up: Real
    nu: Real

    @property
    def up(self) -> float:
        return float(np.exp(self.dx))

    @property
    def down(self) -> float:
        return 1 / self.up


def trinomial(
    option: OneAsset, market: Market, steps: int, dx: float | None = None, *, strict: bool = True
) -> TrinomialTree:
    """Price a contract on one asset by backward induction in a trinomial tree.

    The probabilities give a step the mean and the variance of the log price:

        p_up ± p_down = (vol**2 dt + nu**2 dt**2) / dx**2  and  nu dt / dx

    and `trees.induction.roll_back` does the rest. Lesson clewlow/03a derives it.

    Parameters
    ----------
    option : an `Option`, `Claim`, `BinaryOption` or `DoubleBarrierOption`
    market : with any dividends. Its rate, yield and volatility may change with time.
    steps : how many. Each fixing and exercise date must fall on one.
    dx : the distance between levels of the log price. Giving it makes the plain tree of the
        textbooks, which sees a barrier only at its nodes. The default is vol * sqrt(3 dt), nudged
        so that a row lies on the barrier, or halfway between two rows if the barrier has fixings.
        Where no row can, as near the spot or with dividends, the default tree counts the paths
        that touch between nodes. It also averages the payoff across a jump.
    strict : False lets a probability leave the range 0 to 1, and silences the warnings for a
        price that the steps or `dx` have put off, to show what goes wrong

    Examples
    --------
    >>> call = Option("call", 100, 1, barrier=Barrier("down-and-out", 99.5))
    >>> market = Market(spot=100, rate=0.05, vol=0.2)
    >>> tree, exact = trees.trinomial(call, market, steps=100), formulas.barrier(call, market)
    >>> print(f"{tree.price:.2f} {exact.price:.2f}")
    0.70 0.70

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, section 3.2.
    """
    require_one_asset("trees.trinomial", option, market)
    steps = step_counts.checked_steps(steps, option, MOST_STEPS)
    dx = None if dx is None else guards.number("dx", dx, above=0)
    strict, times = guards.flag("strict", strict), np.linspace(0, option.maturity, steps + 1)
    dt, variance = option.maturity / steps, varying.means(market.vol, times, 2)
    if market.varies:
        carry = varying.means(market.rate, times) - varying.means(market.dividend_yield, times)
        nu, variance = carry - variance / 2, variance + np.zeros(steps)
        slide, mean = nu * dt, 0.0
    else:
        nu, slide, mean = market.nu, 0.0, market.nu * dt
    spacing, branches = _step(option, market, mean, variance * dt, dx, steps if strict else 0)
    lattice = EvenLattice(market, times, slide, spacing, branches)
    lattice.refined = dx is None and bool(np.max(variance) * dt > 1e-18)

    rows = roll_back(likely_part(lattice), option)  # the backward induction
    greeks = price_and_greeks(lattice, option, rows)
    tree = TrinomialTree(option, lattice, *greeks, spacing, *branches, nu)

    if strict and option.maturity:
        miss = partial(_misses, option, market.averaged(option.maturity))
        if dx or not step_counts.doubt_step(miss, steps, MOST_STEPS, "grids.finite_difference"):
            doubt_nodes(tree, market, dx)
    return tree


def _step(
    option: OneAsset, market: Market, mean: float, variance: Real, dx: float | None, steps: int = 0
) -> tuple[float, tuple[Real, Real, Real]]:
    """Return the spacing and the probabilities. Given the `steps`, refuse impossible ones."""
    square = variance + mean**2
    # Spacings between these two keep all three probabilities at or above zero.
    least, most = sqrt(np.max(square)), square / abs(mean) if mean else inf
    if dx is None:
        usual = min(max(sqrt(3 * np.mean(variance)), least * (1.1 if market.varies else 1)), most)
        dx = IDLE_JUMP if least < 1e-12 else _aligned(usual, least, most, option, market)
    moves, tilt = square / dx**2, mean / dx
    branches = unwrap((moves - tilt) / 2), unwrap(1 - moves), unwrap((moves + tilt) / 2)
    if steps and not least <= dx <= most:
        widest = f" and {most * 0.9995:.4g}" if most < inf else " and any larger number"
        between = f"Use a dx between {least * 1.0005:.4g}{widest}, or l" * (most > 1.002 * least)
        cure = f"{between or 'L'}eave dx out."
        guards.probabilities(branches, f"dx={dx:.4g} and steps={steps}", lambda: cure)
    return dx, branches


def _aligned(dx: float, least: float, most: float, option: OneAsset, market: Market) -> float:
    """Return the allowed spacing nearest `dx` that suits the barrier, if there is one."""
    barrier = option.barrier
    if barrier is None or barrier.touched(market.spot) or market.varies:
        return dx
    distance, offset = abs(log(barrier.level / market.spot)), 0.5 if barrier.fixings else 0.0
    if barrier.fixings:  # rows too close or too far apart blur a fixing more than a cut cell does
        least, most = 1.2 * least, min(most, 1.2 * dx)
    rows = [rounded(distance / dx - offset) + offset for rounded in (floor, ceil)]
    fits = [distance / row for row in rows if row > 0 and least <= distance / row <= most]
    return min(fits, key=lambda spacing: abs(spacing - dx), default=dx)


def _misses(option: OneAsset, market: Market, steps: int) -> tuple[float, float]:
    dt = option.maturity / steps
    dx, branches = _step(option, market, market.nu * dt, market.vol**2 * dt, None)
    return step_counts.misses((-dx, 0, dx), branches, market.carry, market.vol, dt, steps)


def fault_of_nodes(tree: Tree) -> str:
    """Say what may fall between the nodes of this tree and put its price off, if anything."""
    option, lattice = tree.option, tree.lattice
    if tree.steps <= doubts.BY_HAND:
        return ""
    if tree.steps < step_counts.FEW_TO_A_FIXING * (fixings := step_counts.fixings_of(option)):
        return f"the nodes are too far apart for the barrier's {fixings} fixings"
    if lattice.refined:
        return ""
    if option.barriers:
        return "the barrier falls between two rows of nodes"
    if (
        type(option) is not Option
        and (final_row(lattice, option) != option.payoff(lattice.asset(tree.steps))).any()
    ):
        return "the payoff jumps between two nodes"
    return ""


def share_allowed(tree: Tree) -> float:
    """How far off a price may be in silence. A barrier seen only at nodes always saws a little."""
    return 0.05 if tree.option.barriers and not tree.lattice.refined else 0.03


def doubt_nodes(tree: Tree, market: Market, dx: float | None = None) -> None:
    """Warn if a tree's nodes put its price well off that of a default trinomial tree."""
    option, steps = tree.option, tree.steps
    fault = fault_of_nodes(tree)
    if dx and steps > doubts.BY_HAND:
        fault = fault or "the nodes are too far apart"
    if not fault:
        return
    miss = partial(_misses, option, market.averaged(option.maturity))
    enough = step_counts.ample_steps(option, min(steps, 2_000), MOST_STEPS)
    enough = step_counts.faithful_steps(miss, enough, MOST_STEPS)
    if option.rule:  # it may count on the steps that it gets, as a coupon does
        enough = steps
    if enough <= MOST_STEPS:
        doubts.compare(
            tree.price, trinomial(option, market, enough, strict=False).price,
            share_allowed(tree), doubts.size_of(option, market.spot),
            f"With steps={steps}{f' and dx={dx:.4g}' if dx else ''}, {fault}",
            f"Use trees.trinomial with steps={enough}{' and no dx' if dx else ''}.",
        )  # fmt: skip
