"""The rules for one step of a binomial tree. Each takes a constant market."""

from collections.abc import Callable
from math import exp, expm1, hypot, log, log1p, sqrt

import numpy as np

from pricing import dividends, guards
from pricing.guards import InputError
from pricing.market import Market

# The down and up jumps of the log price, and the probability of the up jump.
Jumps = tuple[float, float, float]


def fair(dx_down: float, dx_up: float, log_growth: float) -> Jumps:
    """Choose the probability that makes the mean price the forward price."""
    return dx_down, dx_up, expm1(log_growth - dx_down) / expm1(min(dx_up - dx_down, 700))


def trigeorgis(market: Market, dt: float) -> Jumps:
    dx = hypot(market.vol * sqrt(dt), market.nu * dt)
    return -dx, dx, 0.5 + market.nu * dt / (2 * dx)


def crr(market: Market, dt: float) -> Jumps:
    dx = market.vol * sqrt(dt)
    return fair(-dx, dx, market.carry * dt)


def jarrow_rudd(market: Market, dt: float) -> Jumps:
    dx = market.vol * sqrt(dt)
    return market.nu * dt - dx, market.nu * dt + dx, 0.5


def forward(market: Market, dt: float) -> Jumps:
    dx, drift = market.vol * sqrt(dt), market.carry * dt
    return fair(drift - dx, drift + dx, drift)


def tian(market: Market, dt: float) -> Jumps:
    """With v = exp(vol**2 dt), the factors are growth * v * (v + 1 ± sqrt(v**2 + 2 v - 3)) / 2."""
    variance, drift = market.vol**2 * dt, market.carry * dt
    shrink = -expm1(-variance)  # 1 - 1 / v, which neither overflows nor loses digits
    dx = variance + log1p((sqrt(shrink * (4 - 3 * shrink)) - shrink) / 2)
    return fair(drift + variance - dx, drift + variance + dx, drift)


def leisen_reimer(market: Market, maturity: float, steps: int, strike: float) -> Jumps:
    """Match N(d2) and N(d1), so that with odd steps the strike lies between the middle nodes."""
    deviation, drift = market.vol * sqrt(maturity), market.carry * maturity
    parts = dividends.split(market, np.array([0, maturity]))
    d2 = (log(parts.risky_spot * parts.retained[-1] / strike) + drift) / deviation - deviation / 2
    d2 = min(max(d2, -5 - deviation), 5)  # a strike further out is as good as never crossed
    (down, up), (down_1, up_1) = _log_chances(d2, steps), _log_chances(d2 + deviation, steps)
    return drift / steps + down_1 - down, drift / steps + up_1 - up, exp(up)


def _log_chances(z: float, steps: int) -> tuple[float, float]:
    """Peizer and Pratt's log odds of down and up, with which N(z) of the paths end above."""
    power = -((z / (steps + 1 / 3 + 0.1 / (steps + 1))) ** 2) * (steps + 1 / 6)
    larger = log1p(sqrt(-expm1(power))) - log(2)
    smaller = power - log(4) - larger
    return (smaller, larger) if z > 0 else (larger, smaller)


BY_STEP: dict[str, Callable[[Market, float], Jumps]] = {
    "trigeorgis": trigeorgis,
    "crr": crr,
    "jarrow-rudd": jarrow_rudd,
    "forward": forward,
    "tian": tian,
}
SCHEMES = (*BY_STEP, "leisen-reimer")


def given_jumps(up: float | None, down: float | None) -> tuple[float, float]:
    dx_up = log(guards.number("up", up, above=0)) if up is not None else None
    dx_down = log(guards.number("down", down, above=0)) if down is not None else -(dx_up or 0.0)
    dx_up = -dx_down if dx_up is None else dx_up
    if dx_up <= dx_down:
        raise InputError(f"up={exp(dx_up):.6g} must be larger than down={exp(dx_down):.6g}.")
    return dx_down, dx_up
