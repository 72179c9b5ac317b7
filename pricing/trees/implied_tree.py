"""The trinomial tree implied by a volatility smile."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from math import exp, sqrt

import numpy as np

from pricing import doubts, guards
from pricing.arrays import Array, Real
from pricing.contracts import OneAsset
from pricing.formulas.vanilla import black
from pricing.gate import require_one_asset
from pricing.guards import InputError, quote
from pricing.market import Market
from pricing.trees import step_counts
from pricing.trees.implied_lattice import NEGATIVE, TOO_LITTLE, Fault, ImpliedLattice, Quotes
from pricing.trees.implied_levels import MOST_STEPS, Smile, log_levels, sliding_rate
from pricing.trees.induction import roll_back
from pricing.trees.tree import Tree, curvature, price_and_greeks
from pricing.trees.trinomial_tree import fault_of_nodes, share_allowed

# Spacings to try, in deviations of a step. Each is used only if the one before cannot fit.
_WIDTHS = (sqrt(3), 2.2, 2.8, 3.6)


def _branch(k: int) -> "cached_property[list[Array]]":
    """An attribute for an `ImpliedTree`: the probabilities of branch `k`, as rows."""
    return cached_property(lambda tree: [row[k].copy() for row in tree.lattice.branches])


@dataclass(frozen=True, eq=False)
class ImpliedTree(Tree):
    """A `Tree` whose probabilities differ from node to node.

    Attributes
    ----------
    levels : the prices of the last step. Earlier steps have the middle ones, unless levels slide.
    state_price : `state_price[i][j]` is today's price of 1, paid only at node j of step i
    p_down, p_mid, p_up, local_vol : rows for steps 0 to `steps - 1`
    faults : the nodes at which the quotes ask for the impossible: `step`, `node`, `asset`, `cause`
    misfit : the largest difference between a quote and the tree's price for it
    """

    lattice: ImpliedLattice = field(repr=False)
    misfit: float

    p_down, p_mid, p_up = _branch(0), _branch(1), _branch(2)

    @property
    def levels(self) -> Array:
        return self.lattice.asset(self.steps)

    @property
    def dx(self) -> float:
        """The spacing of the log price beside the spot; everywhere, if `dx` was given."""
        return float(np.diff(np.log(self.lattice.asset(1))).mean())

    @cached_property
    def state_price(self) -> list[Array]:
        return [row.copy() for row in self.lattice.state_price]

    @cached_property
    def local_vol(self) -> list[Array]:
        """The volatility of the log price over the next step; 0 where a fault leaves none."""
        rows = []
        for step, (down, _, up) in enumerate(self.lattice.branches):
            jumps = np.diff(np.log(self.lattice.asset(step + 1)))
            fall, rise = jumps[:-1], jumps[1:]
            variance = up * rise**2 + down * fall**2 - (up * rise - down * fall) ** 2
            rows.append(np.sqrt(np.maximum(variance, 0.0) / (self.dt or 1.0)))
        return rows

    @cached_property
    def faults(self) -> list[Fault]:
        return sorted(self.lattice.faults())


def implied(
    option: OneAsset,
    market: Market,
    steps: int,
    smile: Callable[[Array, float], Real] | None = None,
    dx: float | None = None,
    *,
    quotes: Callable[[str, Array, float], Real] | None = None,
    tolerance: float = 1e-5,
    strict: bool = True,
) -> ImpliedTree:
    """Price a contract on one asset in a trinomial tree that fits a smile.

    The tree reprices the European options that expire at its steps and are struck at its levels.
    Going forward, each node's probabilities are fixed by one such option and the forward price:

        call(strike, next step) = discount * sum(state_price * mean payoff over a node's branches)

    Lesson clewlow/05a derives it.

    Parameters
    ----------
    option : an `Option`, `Claim`, `BinaryOption` or `DoubleBarrierOption`
    market : with constant rates and no dividends on set dates. Its `vol` is not used.
    steps : how many, up to 1,000. Each fixing and exercise date must fall on one.
    smile : `smile(strikes, maturity)` gives Black-Scholes volatilities for an array of strikes.
        It is asked about strikes far from the spot, and maturities down to one step.
    dx : an even spacing for the log price. By default the levels follow the local volatility,
        with a row on each barrier and, if there is room, one on the strike. If a step's drift is
        over half its deviation, they slide with the forward. Where a barrier has no row, the
        default tree counts the paths that touch between nodes, and one with `dx` does not.
    quotes : `quotes(kind, strikes, maturity)` gives prices, in place of `smile`. It needs `dx`.
    tolerance : the largest misfit allowed, as a share of the spot. A probability outside 0 to 1,
        as is common in the far wings, is moved to the nearest that works and listed in `faults`.
        If the tree then misprices a quote by more than this, the error names the node.
    strict : False leaves such probabilities as they are, and silences the warning for a price that
        the steps or `dx` have put off, to show what goes wrong

    Notes
    -----
    A barrier option's error falls about as 1 / steps, and is largest under a steep skew where the
    payoff is high at the barrier. Price it with twice the steps to see how far it has to go.

    Examples
    --------
    >>> put, market = Option("put", 100, 1, "american"), Market(spot=100, rate=0.05)
    >>> tree = trees.implied(put, market, steps=100, smile=lambda strikes, maturity: 0.2)
    >>> round(tree.price, 2)
    6.09

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 5.2 to 5.4.
    """
    limits = dict.fromkeys(("dividends", "varying", "needs_vol"), False)
    require_one_asset("trees.implied", option, market, **limits)
    steps = step_counts.checked_steps(steps, option, MOST_STEPS)
    allowed = guards.number("tolerance", tolerance, above=0) * market.spot
    strict, times = guards.flag("strict", strict), np.linspace(0, option.maturity, steps + 1)
    if (smile is None) == (quotes is None) or (smile is None and dx is None):
        raise InputError(
            "trees.implied needs either smile, or quotes together with dx. "
            "Try smile=lambda strikes, maturity: 0.2."
        )
    vols = _checked("smile", smile) if quotes is None else None
    prices = _black_quotes(market, vols) if vols else _checked("quotes", quotes)
    if vols and option.maturity:  # only at the spot: far wings may well pass 400%
        guards.vol("smile", vols(np.array([market.spot]), option.maturity))
    slide = sliding_rate(market, times, vols) if vols and dx is None else 0.0
    if dx is not None:
        # Past these bounds the forward lies outside the branches, or the top level overflows.
        least = max(abs(market.carry) * times[1], 1e-9)
        dx = guards.number("dx", dx, at_least=least, at_most=300 / steps)
    failures = []
    for width in _WIDTHS if dx is None and strict else _WIDTHS[:1]:
        if dx is None and vols:
            logs = log_levels(option, market, times, vols, width, slide)
        else:
            logs = (dx or 0.0) * np.arange(-steps, steps + 1.0)
        lattice = ImpliedLattice(market, times, market.spot * np.exp(logs), slide, prices, strict)
        misfit = max(float(abs(row).max()) for row in lattice.misses)
        if misfit <= allowed or not strict:
            lattice.refined = dx is None and option.maturity > 0
            tree = ImpliedTree(option, lattice, *_greeks(lattice, option), misfit)
            if strict:
                _doubt(tree, market, smile, tolerance)
            return tree
        failures.append((misfit, lattice))
    # The spacing that got furthest shows the smile's own fault, rather than the spacing's.
    furthest = max((lattice for _, lattice in failures), key=lambda at: _first_miss(at, allowed))
    share = min(misfit for misfit, _ in failures) / market.spot
    raise InputError(_report(furthest, allowed, share, dx))


def _greeks(lattice: ImpliedLattice, option: OneAsset) -> tuple[float, float, float, float]:
    """The first steps take extra variance to fit their quotes, so gamma and theta come later."""
    rows = deque(roll_back(lattice, option), 4)
    price, delta, gamma, theta = price_and_greeks(lattice, option, rows)
    if lattice.steps > doubts.BY_HAND and option.maturity and not option.touched(lattice.asset(0)):
        (later, far), (sooner, near) = (
            (value[step], lattice.asset(step)[step]) for step, *_, value, _ in (rows[0], rows[1])
        )
        if not option.touched(around := lattice.asset(2)[1:4]).any():
            gamma = curvature(around, rows[1][-2][1:4])
        theta = float((later - sooner - delta * (far - near)) / lattice.times[1])
    return price, delta, gamma, theta


def _doubt(
    tree: ImpliedTree, market: Market, smile: Callable[..., Real] | None, tolerance: float
) -> None:
    """Warn if the nodes put the price well off that of a tree which counts what is between them."""
    option, steps, fault = tree.option, tree.steps, fault_of_nodes(tree)
    if not fault or not option.maturity:
        return
    enough = steps if option.rule else step_counts.ample_steps(option, steps, MOST_STEPS)
    refined = copy(tree.lattice)
    refined.refined = True
    better = _greeks(refined, option)[0]
    if smile and enough > steps:
        with suppress(InputError):  # the smile may not bear so many steps
            better = implied(option, market, enough, smile, tolerance=tolerance).price
    doubts.compare(
        tree.price, better, share_allowed(tree), doubts.size_of(option, market.spot),
        f"With steps={steps}, {fault}", f"Use steps={enough}, with a smile and no dx.",
    )  # fmt: skip


def _checked(name: str, function: object) -> Callable[..., Array]:
    """Wrap the reader's function, whose last two arguments are the strikes and the maturity."""
    if not callable(function):
        raise InputError(
            f"{name} must be a function of strikes and maturity, not {quote(function)}."
        )

    def call(*arguments: Real) -> Array:
        *_, strikes, time = arguments
        label = f"{name} at maturity {time:.4g}, for strikes {strikes[0]:.5g} to {strikes[-1]:.5g},"
        # A price from a formula may be a rounding error below zero.
        least = 0.0 if name == "smile" else -guards.ROUNDING
        try:
            given = function(*arguments)
        except (TypeError, ValueError) as error:
            raise InputError(f"{label} given as one array, failed: {error}") from error
        result = guards.numbers(label, given, at_least=least)
        if np.shape(result) not in ((), strikes.shape):
            raise InputError(f"{label} must give one number a strike, not {quote(result)}.")
        return np.broadcast_to(result, strikes.shape)

    return call


def _black_quotes(market: Market, smile: Smile) -> Quotes:
    def prices(kind: str, strikes: Array, time: float) -> Array:
        spread = smile(strikes, time) * sqrt(time) if time else 0.0
        mean = black(
            1 if kind == "call" else -1, market.spot * exp(market.carry * time), strikes, spread
        )
        return np.asarray(exp(-market.rate * time) * mean)

    return prices


def _first_miss(lattice: ImpliedLattice, allowed: float) -> int:
    return next(step for step, row in enumerate(lattice.misses) if abs(row).max() > allowed)


def _report(lattice: ImpliedLattice, allowed: float, share: float, dx: float | None) -> str:
    """Name the first node whose quote the lattice misses, and the likeliest reason."""
    step = _first_miss(lattice, allowed)
    node = int(np.argmax(abs(lattice.misses[step])))
    strike, miss = lattice.asset(step + 1)[node + 1], lattice.misses[step][node]
    negative = [f for f in lattice.faults() if f.cause == NEGATIVE and f.step <= step + 1]
    if negative:
        at = min(negative, key=lambda fault: (-fault.step, abs(np.log(fault.asset / strike))))
        cause = (
            f"The quotes hold an arbitrage: they give step {at.step}, node {at.node} "
            f"(asset {at.asset:.6g}) a {NEGATIVE}. Flatten the smile there"
        )
    elif miss > 0:
        cause = (
            f"That node has {TOO_LITTLE}: the option gains too little from one date to the next, "
            "which is an arbitrage unless the levels are too far apart for the drift. Let "
            "vol**2 * maturity grow with maturity, or use more steps"
        )
    else:
        cause = "That node has too much variance for its spacing. " + (
            "Use a larger dx, or none with a smile" if dx else "Flatten the smile there"
        )
    accept = f"accept the misfit with tolerance={1.1 * share:.2g}, or " if share < 0.01 else ""
    return (
        f"No probabilities from 0 to 1 fit step {step}, node {node} (asset {strike:.6g}): the "
        f"option struck there with maturity {lattice.times[step + 1]:.4g} is missed by "
        f"{abs(miss):.3g}. {cause}. Or {accept}pass strict=False and look at tree.faults."
    )
