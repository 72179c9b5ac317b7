"""The constant elasticity of variance model, in which volatility is a power of the price."""

import numpy as np
from scipy.special import exprel

from pricing import guards
from pricing.arrays import Array, unwrap
from pricing.contracts import Option
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.market import Market

# The noncentrality is one over (1 - elasticity)² times the variance. Beyond one over this, the
# chi-square series is slow and loses digits, while the expansion about the lognormal has them all.
_NEARLY_LOGNORMAL = 1e-8


def cev(option: Option, market: Market, elasticity: float) -> Price:
    """Price a European option when dS = (rate - yield) S dt + sigma S^elasticity dz.

    `market.vol` is the volatility today. At a later price S it is
    `vol * (S / spot) ** (elasticity - 1)`, so sigma is `vol * spot ** (1 - elasticity)`. To move
    the spot within one model, as for a delta, move `vol` along that curve too.

    A call is S exp(-q T) P1 - K exp(-r T) P2, where P1 and P2 are noncentral chi-square
    probabilities (Lesson Shaw 28).

    Parameters
    ----------
    option : a European `Option` with no barrier
    market : a `Market`, with any yield
    elasticity : 1 is Black-Scholes and 0.5 the square-root model. Below 1 the price can reach
        zero, and stays there. Above 1 the discounted price is only a local martingale: the call
        is then the one that obeys put-call parity, and exceeds its discounted mean payoff.

    References
    ----------
    Hull, *Options, Futures, and Other Derivatives*, section 24.1.
    Shaw, *Modelling Financial Derivatives with Mathematica*, chapter 28.
    """
    require("formulas.cev", option, market, arrays=True)
    power = 1 - guards.number("elasticity", elasticity, at_least=-20, at_most=20)
    time = option.maturity
    forward = market.spot * np.exp(market.carry * time)
    # As a share of the forward, the price follows the same model with no drift, on this clock.
    variance = market.vol**2 * time * exprel(-2 * power * market.carry * time)
    strike, variance = np.broadcast_arrays(option.strike / forward, variance)
    exact = (power**2 * variance > _NEARLY_LOGNORMAL) & (strike > 0)
    value = np.empty(strike.shape)
    value[~exact] = _expansion(option.sign, strike[~exact], variance[~exact], power)
    if exact.any():
        value[exact] = _chi_square(option.sign, strike[exact], variance[exact], power)
    return Price(unwrap(np.exp(-market.rate * time) * forward * value))


def _chi_square(sign: int, strike: Array, variance: Array, power: float) -> Array:
    """The mean payoff on a forward of 1."""
    from scipy.stats import ncx2  # slow to import

    start = 1 / (power**2 * variance)
    # The root of each variable has a deviation near 1. A strike further off than `reach` is as
    # good as never crossed, and would overflow the series.
    root, reach = np.sqrt(start), 15 + np.sqrt(np.minimum(variance, 1 / abs(power)))
    stretch = np.exp(np.clip(power * np.log(strike), -100, 100))
    end = np.clip(root * stretch, root - reach, root + reach) ** 2
    first, second = (end, 2 + 1 / abs(power), start), (start, 1 / abs(power), end)
    asset, cash = (first, second) if power > 0 else (second, first)
    if sign > 0:
        value = ncx2.sf(*asset) - strike * ncx2.cdf(*cash)
    else:
        value = strike * ncx2.sf(*cash) - ncx2.cdf(*asset)
    bounded: Array = np.maximum(value, np.maximum(sign * (1 - strike), 0.0))
    return bounded


def _expansion(sign: int, strike: Array, variance: Array, power: float) -> Array:
    """Black's formula, at the harmonic mean of the volatility between the forward and strike."""
    distance = np.clip(power * np.log(np.maximum(strike, 1e-300)), -1, 1)
    spread = np.sqrt(variance) / exprel(distance) * (1 + power**2 * variance / 24)
    value: Array = black(sign, 1.0, strike, spread)
    return value
