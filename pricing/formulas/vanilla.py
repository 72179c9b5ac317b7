"""The Black-Scholes formula."""

import numpy as np
from scipy.special import ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import Option
from pricing.formulas.results import Greeks
from pricing.gate import require
from pricing.market import Market


def black_scholes(option: Option, market: Market) -> Greeks:
    """Price a European call or put on an asset with a continuous yield, with five Greeks.

    With no time or no volatility left, the price is the discounted payoff of the forward. Exactly
    at the kink, delta is then the mean of its two sides, and gamma is 0 rather than infinite.

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 1.20 to 1.22.
    """
    require("formulas.black_scholes", option, market, arrays=True)
    sign, time, spot = option.sign, option.maturity, market.spot
    asset = spot * np.exp(-market.dividend_yield * time)
    cash = option.strike * np.exp(-market.rate * time)
    spread = market.vol * np.sqrt(time)
    d1 = _d1(asset, cash, spread)
    asset_leg, cash_leg = sign * asset * ndtr(sign * d1), sign * cash * ndtr(sign * (d1 - spread))
    density = asset * normal_density(d1)
    curvature = density / np.where(spread > 0, spread, np.inf)  # spot squared times gamma
    carry = market.dividend_yield * asset_leg - market.rate * cash_leg
    return Greeks(
        price=unwrap(np.maximum(asset_leg - cash_leg, 0.0) + 0.0),
        delta=unwrap(asset_leg / spot),
        gamma=unwrap(curvature / spot**2),
        vega=unwrap(density * np.sqrt(time)),
        theta=unwrap(carry - market.vol**2 * curvature / 2),
        rho=unwrap(time * cash_leg),
    )


def black(sign: int, forward: Real, strike: Real, spread: Real) -> Real:
    """The mean payoff of a call (+1) or put (-1) on a lognormal with this mean and log deviation.

    Nothing is checked or discounted: this is the kernel that other formulas share.
    """
    d1 = _d1(forward, strike, spread)
    value = sign * (forward * ndtr(sign * d1) - strike * ndtr(sign * (d1 - spread)))
    return np.maximum(value, 0.0) + 0.0  # adding zero turns -0.0 into 0.0


def normal_density(x: Real) -> Real:
    return np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)


def _d1(forward: Real, strike: Real, spread: Real) -> Real:
    with np.errstate(divide="ignore"):  # a zero strike is infinitely far in the money
        moneyness = np.log(forward) - np.log(strike)
    return moneyness / np.maximum(spread, 1e-100) + spread / 2
