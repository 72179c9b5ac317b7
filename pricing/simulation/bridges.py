"""What a path did between two simulated dates. Given both ends, its log is a Brownian bridge.

References
----------
Kwok, *Mathematical Models of Financial Derivatives*, section 4.1.2, for the reflection principle.
"""

import numpy as np
from scipy.special import log_ndtr

from pricing import dividends
from pricing.arrays import Array, Real
from pricing.guards import ROUNDING
from pricing.market import CashDividend, Market

# For what no bridge gives exactly: a continuous average, or a path with cash in escrow.
FINE_STEPS = 100
_INSTANT = 10 * ROUNDING


def watched_dates(market: Market, maturity: float, fine: bool = False) -> Array:
    """The dates to simulate for a contract that is watched all the time.

    Each dividend gets a step of its own, an instant long, so that no bridge spans a jump.
    """
    paid = [each for each in market.dividends if maturity > 0 and each.time <= maturity + ROUNDING]
    fine = fine or any(isinstance(each, CashDividend) for each in paid)
    jumps = [each.time - lead for each in paid for lead in (_INSTANT, 0)]
    even = np.linspace(0, maturity, (FINE_STEPS if fine else 1) + 1)
    return np.sort(np.append(even, np.clip(jumps, 0, maturity)))


def step_variances(market: Market, times: Array, prices: Array) -> Real:
    """The variance of the log price over each step. Cash in escrow has no volatility."""
    variance = np.maximum(market.vol**2 * np.diff(times), 1e-100)
    escrow = dividends.split(market, times).escrow
    if not escrow.any():
        return variance
    risky = np.maximum(1 - escrow / prices, ROUNDING)
    return variance * risky[:, :-1] * risky[:, 1:]


def touch_chance(start: Array, end: Array, variance: Real) -> Array:
    """The chance of reaching a level, from the distances at both ends; at most 0 means past it."""
    return np.asarray(np.exp(-2 * np.maximum(start, 0) * np.maximum(end, 0) / variance))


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
    """Sample the top of each bridge, by solving `touch_chance` for the level."""
    reach = np.sqrt((end - start) ** 2 - 2 * variance * log_ndtr(draws))
    return np.asarray((start + end + reach) / 2)
