"""Lookback options whose extreme is watched all the time."""

import numpy as np
from scipy.special import erfcx, ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import LookbackOption
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black, normal_density
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import Market


def lookback(option: LookbackOption, market: Market) -> Price:
    """Price a European lookback, with a fixed or a floating strike, new or already running.

    All four are the extreme so far, plus an option on the path going beyond it.

    For a maximum M that has reached L, that option is exp(-r T) times the integral of P(M > x) over
    x > L, and the reflection principle gives P (Lesson Kwok 4b).

    Parameters
    ----------
    option : a European `LookbackOption` with fixings=None
    market : a `Market`, with any yield

    Examples
    --------
    >>> round(formulas.lookback(LookbackOption("put", None, 1), Market(100, 0.05, 0.2)).price, 2)
    14.29

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, sections 9.2 to 9.7.
    """
    require("formulas.lookback", option, market, contracts=(LookbackOption,), arrays=True)
    if option.fixings is not None:
        raise InputError(
            "formulas.lookback watches all the time, so it cannot price "
            f"fixings={option.fixings}. Use fixings=None, or simulation."
        )
    time, side = option.maturity, 1 if option.tracks_maximum else -1
    forward, spread = market.spot * np.exp(market.carry * time), market.vol * np.sqrt(time)
    level = option.extreme_today(market.spot)
    if option.strike is None:
        plain = black(option.sign, forward, level, spread)
    else:
        level = (np.maximum if side > 0 else np.minimum)(level, option.strike)
        plain = side * (level - option.strike) + black(side, forward, level, spread)
    scale = side / np.maximum(spread, 1e-100)
    distance = scale * (np.log(market.spot / np.maximum(level, 1e-200)) + spread**2 / 2)
    hindsight = forward * spread * _overshoot(distance, scale * market.carry * time)
    return Price(unwrap(np.exp(-market.rate * time) * (plain + hindsight)))


def _overshoot(u: Real, g: Real) -> Real:
    """Evaluate (N(u + g) - exp(-2 g u) N(u - g)) / 2g, which is 0 / 0 when rate equals yield."""
    near = abs(g) * (1 + abs(u)) < 0.01
    # At low volatility a huge weight meets a tiny probability; erfcx holds their product.
    image = np.where(
        g > u,
        np.exp(-((u + g) ** 2) / 2) * erfcx(abs(g - u) / np.sqrt(2)) / 2,
        np.exp(np.where(g > u, 0.0, -2 * g * u)) * ndtr(u - g),
    )
    quotient = (ndtr(u + g) - image) / np.where(near, 1.0, 2 * g)
    # The quotient is the mean of a derivative from -g to g, which needs no subtraction.
    small, mean = np.where(near, g, 0.0), 0.0
    for node, weight in zip(*np.polynomial.legendre.leggauss(3), strict=True):
        z = u + node * small
        mean += weight / 2 * np.exp((node - 1) * small * u) * (u * ndtr(z) + normal_density(z))
    return np.maximum(np.where(near, mean, quotient), 0.0)
