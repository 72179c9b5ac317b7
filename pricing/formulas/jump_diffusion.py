"""Merton's model: a lognormal asset that also jumps."""

import numpy as np
from scipy.special import gammaln, xlogy

from pricing import guards
from pricing.arrays import Real, unwrap
from pricing.contracts import Option
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import Market

MOST_JUMPS = 10_000


def merton(
    option: Option, market: Market, intensity: float, mean_jump: float, jump_vol: float
) -> Price:
    """Price a European option on an asset that jumps at random times, by lognormal factors.

    `market.vol` is the volatility between jumps. The drift makes up for the mean jump, so the
    forward price is that of Black-Scholes.

    price = the sum over n of P(n jumps) * (Black's price given n jumps), where P is Poisson and the
    log variance is vol² T + n jump_vol² (Lesson Hull 1b).

    Parameters
    ----------
    option : a European `Option` with no barrier
    market : a `Market`, with any yield
    intensity : the mean number of jumps a year
    mean_jump : the mean jump as a share of the price; -0.1 is a fall of 10%, and -1 is ruin
    jump_vol : the standard deviation of ln(1 + jump), whose mean is therefore
        ln(1 + mean_jump) - jump_vol² / 2

    References
    ----------
    Hull, *Options, Futures, and Other Derivatives*, section 24.1.
    Kwok, *Mathematical Models of Financial Derivatives*, section 3.5.2.
    """
    require("formulas.merton", option, market, arrays=True)
    intensity = guards.number("intensity", intensity, at_least=0)
    mean_jump = guards.number("mean_jump", mean_jump, at_least=-1)
    jump_vol = guards.vol("jump_vol", guards.number("jump_vol", jump_vol))
    time = option.maturity
    asset = market.spot * np.exp(-market.dividend_yield * time)
    cash = option.strike * np.exp(-market.rate * time)
    price = 0.0
    for jumps in range(_terms(intensity, mean_jump, float(np.max(time, initial=0)))):
        # Weighting each leg on its own keeps (1 + mean_jump) ** jumps from overflowing.
        asset_leg = asset * _poisson(jumps, intensity * (1 + mean_jump) * time)
        cash_leg = cash * _poisson(jumps, intensity * time)
        spread = np.sqrt(market.vol**2 * time + jumps * jump_vol**2)
        price = price + black(option.sign, np.maximum(asset_leg, 1e-300), cash_leg, spread)
    return Price(unwrap(np.where(price > 1e-290, price, 0.0)))


def _terms(intensity: float, mean_jump: float, maturity: float) -> int:
    """Enough terms to leave out less than 1e-16 of the weight of either leg."""
    expected = intensity * max(1 + mean_jump, 1) * maturity
    if expected > MOST_JUMPS:
        raise InputError(
            f"intensity={intensity:g} with mean_jump={mean_jump:g} over {maturity:g} years needs "
            f"about {expected:,.0f} terms, and the limit is {MOST_JUMPS:,}. So many small jumps "
            "act as a diffusion: add their variance to vol squared instead."
        )
    return int(expected + 9 * np.sqrt(expected) + 15)


def _poisson(count: int, mean: Real) -> Real:
    return np.exp(xlogy(count, mean) - mean - gammaln(count + 1))
