"""What a path did between two simulated dates. Given both ends, its log is a Brownian bridge.

References
----------
Kwok, *Mathematical Models of Financial Derivatives*, section 4.1.2, for the reflection principle.
"""

import numpy as np
from scipy.special import log_ndtr

from pricing.arrays import Array, Real
from pricing.contracts import Barrier
from pricing.guards import ROUNDING
from pricing.market import CashDividend, Dividend, Market

# For what no bridge gives exactly: a continuous average, or a path with cash in escrow.
FINE_STEPS = 100
INSTANT = 10 * ROUNDING


def watched_dates(market: Market, maturity: float, fine: bool = False) -> Array:
    """The dates to simulate for a contract that is watched all the time."""
    fine = fine or any(isinstance(each, CashDividend) for each in _paid(market, maturity))
    even = np.linspace(0, maturity, (FINE_STEPS if fine else 1) + 1)
    return np.sort(np.append(even, dividend_dates(market, maturity)))


def dividend_dates(market: Market, maturity: float) -> Array:
    """Give each dividend a step of its own, an instant long, so that no bridge spans a jump."""
    jumps = [each.time - lead for each in _paid(market, maturity) for lead in (INSTANT, 0)]
    return np.asarray(np.clip(jumps, 0, maturity))


def _paid(market: Market, maturity: float) -> list[Dividend]:
    return [each for each in market.dividends if maturity > 0 and each.time <= maturity + ROUNDING]


def step_variances(vol: float, times: Array, escrow: Array, prices: Array) -> Real:
    """The variance of the log price over each step. Cash in escrow has no volatility."""
    variance = np.maximum(vol**2 * np.diff(times), 1e-100)
    if not escrow.any():
        return variance
    risky = np.maximum(1 - escrow / prices, ROUNDING)
    return variance * risky[:, :-1] * risky[:, 1:]


def distances(barrier: Barrier, prices: Array) -> tuple[Array, Array]:
    """How far the log price is from a barrier, as each step starts and ends; past it, below 0."""
    gap = abs(np.log(prices / barrier.level)) * np.where(barrier.touched(prices), -1, 1)
    return gap[:, :-1], gap[:, 1:]


def clear_chance(barriers: tuple[Barrier, ...], prices: Array, variance: Real) -> Array:
    """The chance of touching no barrier within each step: 1 - exp(-2 a b / variance) for one.

    Here a and b are the distances at the two ends. Two barriers mirror each other endlessly.
    """
    a, b = (np.maximum(gap, 0) for gap in distances(barriers[0], prices))
    if len(barriers) == 1:
        return np.asarray(1 - np.exp(-2 * a * b / variance))
    width = np.log(barriers[1].level / barriers[0].level)
    a, b = np.minimum(a, width), np.minimum(b, width)
    inside = (a > 0) & (a < width) & (b > 0) & (b < width) & (variance < 9 * width**2)
    reach = 1 + int(4.5 * min(np.sqrt(np.max(variance)) / width, 3))  # nine deviations
    chance = sum(
        np.exp(-2 * shift * (shift + b - a) / variance)
        - np.exp(-2 * (a + shift) * (b + shift) / variance)
        for shift in width * np.arange(-reach, reach + 1)
    )
    return np.where(inside, np.clip(chance, 0, 1), 0.0)


def discount_to_touch(start: Array, end: Array, variance: Real, decay: Real, draws: Array) -> Array:
    """Sample exp(-decay * f), where f is the share of the step that passed before a known touch.

    The odds f / (1 - f) are inverse Gaussian. One normal draw gives two candidates for them, and
    both are used, each with its probability.
    """
    near, far = np.maximum(start, 1e-50), np.maximum(abs(end), 1e-50)
    half = draws**2 * variance / (2 * near * far)
    ratio = 1 + half + np.sqrt(half) * np.sqrt(half + 2)
    early, late = near / (near + far * ratio), near / (near + far / ratio)
    return np.asarray((ratio * np.exp(-decay * early) + np.exp(-decay * late)) / (ratio + 1))


def highest(start: Array, end: Array, variance: Real, draws: Array) -> Array:
    """Sample the top of each bridge, by solving `clear_chance` for the level."""
    reach = np.sqrt((end - start) ** 2 - 2 * variance * log_ndtr(draws))
    return np.asarray((start + end + reach) / 2)
