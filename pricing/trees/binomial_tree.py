"""The binomial tree and its step rules."""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, expm1, floor, hypot, log, sqrt

import numpy as np

from pricing import guards
from pricing.contracts import Option
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import Market
from pricing.trees.lattice import IDLE_JUMP, EvenLattice
from pricing.trees.tree import Tree, price_and_greeks

MOST_STEPS = 100_000

# The down and up jumps of the log price, and the probability of the up jump.
Step = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class BinomialTree(Tree):
    """A `Tree` with its step: the log price jumps by `dx_up` or `dx_down`, and drifts at `nu`."""

    dx_down: float
    dx_up: float
    p_up: float
    nu: float

    @property
    def p_down(self) -> float:
        return 1 - self.p_up

    @property
    def dx(self) -> float:
        """Half the distance between the two jumps: the jump itself, when they are equal."""
        return (self.dx_up - self.dx_down) / 2


def binomial(
    option: Option,
    market: Market,
    steps: int,
    scheme: str = "trigeorgis",
    *,
    up: float | None = None,
    down: float | None = None,
    strict: bool = True,
) -> BinomialTree:
    """Price a European or American option, with any barrier and dividends, in a binomial tree.

    Parameters
    ----------
    scheme : "trigeorgis" (equal jumps, exact mean and variance of the log price), "crr" (jumps of
        vol * sqrt(dt), exact forward price) or "jarrow-rudd" (equal probabilities)
    up, down : the price factors of a step, in place of a scheme and a volatility.
        Either one alone implies its reciprocal.
    strict : False lets a probability leave the range 0 to 1, to show what goes wrong

    Notes
    -----
    A barrier is tested at the nodes, so the price saws up and down with `steps`; `trinomial` puts
    a row on the barrier. Cash dividends are held in escrow, and `vol` applies to the rest.

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, chapter 2.
    """
    by_factors = up is not None or down is not None
    require(
        "trees.binomial", option, market,
        american=True, own_payoff=True, barrier=True, dividends=True, needs_vol=not by_factors,
    )  # fmt: skip
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    scheme = guards.word("scheme", scheme, _SCHEMES)
    if by_factors and scheme != "trigeorgis":
        raise InputError(f"scheme={scheme!r} sets its own factors. Give it or up and down.")
    dt = option.maturity / steps
    jumps = _given_jumps(up, down) if by_factors else None
    if dt == 0 or (jumps is None and market.vol < 1e-9):
        dx_down, dx_up, p_up = market.carry * dt - IDLE_JUMP, market.carry * dt, 1.0
    elif jumps:
        dx_down, dx_up, p_up = _fair(*jumps, market.carry * dt)
    else:
        dx_down, dx_up, p_up = _SCHEMES[scheme](market, dt)
    if guards.flag("strict", strict):
        cause = f"up={exp(dx_up):.6g}, down={exp(dx_down):.6g} and " if by_factors else ""
        guards.probabilities(
            [p_up], f"{cause}steps={steps}", lambda: _remedy(market, option.maturity, dt, jumps)
        )
    times = np.linspace(0, option.maturity, steps + 1)
    lattice = EvenLattice(market, times, dx_down, dx_up, (1 - p_up, p_up))
    if by_factors:
        nu = (p_up * dx_up + (1 - p_up) * dx_down) / dt if dt else market.carry
    else:
        nu = market.nu
    price, delta, gamma = price_and_greeks(lattice, option)
    return BinomialTree(option, lattice, price, delta, gamma, dx_down, dx_up, p_up, nu)


def _fair(dx_down: float, dx_up: float, log_growth: float) -> Step:
    """Choose the probability that makes the mean price the forward price."""
    return dx_down, dx_up, (expm1(log_growth) - expm1(dx_down)) / (expm1(dx_up) - expm1(dx_down))


def _trigeorgis(market: Market, dt: float) -> Step:
    dx = hypot(market.vol * sqrt(dt), market.nu * dt)
    return -dx, dx, 0.5 + market.nu * dt / (2 * dx)


def _crr(market: Market, dt: float) -> Step:
    dx = market.vol * sqrt(dt)
    return _fair(-dx, dx, market.carry * dt)


def _jarrow_rudd(market: Market, dt: float) -> Step:
    dx = market.vol * sqrt(dt)
    return market.nu * dt - dx, market.nu * dt + dx, 0.5


_SCHEMES: dict[str, Callable[[Market, float], Step]] = {
    "trigeorgis": _trigeorgis,
    "crr": _crr,
    "jarrow-rudd": _jarrow_rudd,
}


def _given_jumps(up: float | None, down: float | None) -> tuple[float, float]:
    dx_up = log(guards.number("up", up, above=0)) if up is not None else None
    dx_down = log(guards.number("down", down, above=0)) if down is not None else -(dx_up or 0.0)
    dx_up = -dx_down if dx_up is None else dx_up
    if dx_up <= dx_down:
        raise InputError(f"up={exp(dx_up):.6g} must be larger than down={exp(dx_down):.6g}.")
    return dx_down, dx_up


def _remedy(market: Market, maturity: float, dt: float, jumps: tuple[float, float] | None) -> str:
    if jumps is None:
        enough = floor(maturity * (market.carry / market.vol) ** 2) + 1
        steps = f"steps={enough} or more, or " if enough <= MOST_STEPS else ""
        return f'Use {steps}scheme="trigeorgis".'
    advice = f"The forward grows by {exp(market.carry * dt):.6g} a step: put down and up around it"
    reach = jumps[market.carry > 0] * market.carry
    if reach > 0:
        advice += f", or use steps={floor(maturity * market.carry**2 / reach) + 1} or more"
    return advice + "."
