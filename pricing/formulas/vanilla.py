"""The Black-Scholes formula."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import Option
from pricing.formulas.results import Greeks
from pricing.gate import require
from pricing.guards import ROUNDING, InputError, quote
from pricing.market import CashDividend, Market


def black_scholes(option: Option, market: Market) -> Greeks:
    """Price a European call or put, with five Greeks.

    call = S exp(-q T) N(d1) - K exp(-r T) N(d2), where d1 and d2 are ln(F / K) / (vol sqrt(T))
    plus and minus vol sqrt(T) / 2, and F is the forward price (Lesson 1a; the Greeks, Lesson 1b).

    Parameters
    ----------
    option : a European `Option` with no barrier
    market : with any yield and dividends. Cash dividends are held in escrow, as in the trees: S is
        the spot less their value today, and `vol` applies to that.

    Notes
    -----
    With no time or no volatility left, the price is the discounted payoff of the forward. Exactly
    at the kink, delta is then the mean of its two sides, and gamma is 0 rather than infinite.

    Examples
    --------
    >>> call = formulas.black_scholes(Option("call", 100, 1), Market(100, 0.05, 0.2))
    >>> print(f"{call.price:.4f} {call.delta:.4f}")
    10.4506 0.6368

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 1.20 to 1.22.
    """
    require("formulas.black_scholes", option, market, dividends=True, arrays=True)
    sign, time = option.sign, option.maturity
    asset, spot, duration = prepaid(market, time)
    cash = option.strike * np.exp(-market.rate * time)
    spread = market.vol * np.sqrt(time)
    d1 = _d1(asset, cash, spread)
    asset_leg, cash_leg = sign * asset * ndtr(sign * d1), sign * cash * ndtr(sign * (d1 - spread))
    density = asset * normal_density(d1)
    curvature = density / np.where(spread > 0, spread, np.inf)  # spot squared times gamma
    delta = asset_leg / spot
    # With the spot held still, escrow grows at the expense of the risky part.
    escrow_growth = market.carry * (market.spot - spot)
    carry = market.dividend_yield * asset_leg - market.rate * cash_leg - delta * escrow_growth
    return Greeks(
        price=unwrap(np.maximum(asset_leg - cash_leg, 0.0) + 0.0),
        delta=unwrap(delta),
        gamma=unwrap(curvature / spot**2),
        vega=unwrap(density * np.sqrt(time)),
        theta=unwrap(carry - market.vol**2 * curvature / 2),
        rho=unwrap(time * cash_leg + delta * duration),
    )


class Prepaid(NamedTuple):
    """An asset with the dividends up to some date taken out."""

    value: Real  # today's price for delivery on that date
    risky_spot: Real  # the spot less the cash dividends in escrow
    escrow_duration: Real  # how fast that escrow shrinks as the rate rises


def prepaid(market: Market, maturity: Real) -> Prepaid:
    """`dividends.split` for today alone, where the market and `maturity` may hold arrays."""
    risky, kept, duration = market.spot, 1.0, 0.0
    for dividend in market.dividends:
        paid = (dividend.time <= maturity + ROUNDING) & (maturity > 0)
        if isinstance(dividend, CashDividend):
            worth = paid * dividend.amount * np.exp(-market.carry * dividend.time) / kept
            risky, duration = risky - worth, duration + dividend.time * worth
        else:
            kept = kept * (1 - paid * dividend.fraction)
    if market.dividends and np.any(risky <= 0):
        raise InputError(
            f"dividends are worth {np.max(market.spot - risky):.6g} today, which leaves nothing of "
            f"spot={quote(market.spot)}. They must be worth less than the asset."
        )
    return Prepaid(risky * kept * np.exp(-market.dividend_yield * maturity), risky, duration)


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
