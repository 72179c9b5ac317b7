"""Contracts that a rearrangement turns into the Black-Scholes formula."""

import numpy as np
from scipy.special import ndtr

from pricing import guards
from pricing.arrays import Real, unwrap
from pricing.contracts import BinaryOption, ChooserOption, Option, SpreadOption
from pricing.formulas.numerics import d2
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.guards import InputError, require_broadcast
from pricing.market import JointMarket, Market


def binary(option: BinaryOption, market: Market) -> Price:
    """Price a cash-or-nothing or asset-or-nothing option: one leg of the Black-Scholes formula.

    A call is exp(-r T) N(d2) if it pays cash, and S exp(-q T) N(d1) if it pays the asset
    (Lesson Shaw 6 and 7).

    Parameters
    ----------
    option : a `BinaryOption`
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 6.2.
    """
    require("formulas.binary", option, market, contracts=(BinaryOption,), arrays=True)
    time = option.maturity
    forward, spread = market.spot * np.exp(market.carry * time), market.vol * np.sqrt(time)
    prize, shift = (forward, spread) if option.pays == "asset" else (1.0, 0.0)
    chance = ndtr(option.sign * (d2(forward, option.strike, spread) + shift))
    return Price(unwrap(np.exp(-market.rate * time) * prize * chance))


def chooser(option: ChooserOption, market: Market) -> Price:
    """Price a chooser as a call, plus a put on the forward that expires with the choice.

    By parity, max(call, put) = call + exp(-r (T - t)) max(K - F, 0) on the date t of the choice,
    where F is the forward price then (Lesson Shaw 12b).

    Parameters
    ----------
    option : a `ChooserOption`
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 12.6.
    """
    require("formulas.chooser", option, market, contracts=(ChooserOption,), arrays=True)
    forward = market.spot * np.exp(market.carry * option.maturity)
    call = black(1, forward, option.strike, market.vol * np.sqrt(option.maturity))
    switch = black(-1, forward, option.strike, market.vol * np.sqrt(option.choice_time))
    return Price(unwrap(np.exp(-market.rate * option.maturity) * (call + switch)))


def exchange(option: SpreadOption, market: JointMarket) -> Price:
    """Price a European spread option of strike 0 (Margrabe).

    A call takes the first asset in exchange for the second, and a put does the reverse.

    call = S1 exp(-q1 T) N(d1) - S2 exp(-q2 T) N(d2): Black-Scholes with the second asset as
    numeraire, and the variance vol1² - 2 rho vol1 vol2 + vol2² (Lesson 2d).

    Parameters
    ----------
    option : a European `SpreadOption` with strike 0
    market : a `JointMarket` of two assets

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 12.7.
    """
    require("formulas.exchange", option, market, contracts=(SpreadOption,), assets=2, arrays=True)
    if np.any(option.strike != 0):
        raise InputError(
            f"formulas.exchange needs strike=0, not {guards.quote(option.strike)}. "
            "Use trees.two_asset or simulation."
        )
    time = option.maturity + np.zeros_like(option.strike)
    first, second = (s * np.exp(-q * time) for s, q in zip(market.spots, market.dividend_yields))
    one, two = market.vols
    variance = (one - two) ** 2 + 2 * max(1 - market.correlation[0, 1], 0.0) * one * two
    return Price(unwrap(black(option.sign, first, second, np.sqrt(variance * time))))


def quanto(
    option: Option, market: Market, *, foreign_rate: Real, fx_vol: Real, correlation: Real
) -> Price:
    """Price a European option on a foreign asset, whose payoff is paid one for one at home.

    For another fixed exchange rate, multiply the price by it.

    It is Black's formula on the forward S exp((foreign_rate - q - correlation vol fx_vol) T),
    discounted at the home rate (Lesson Shaw 12b).

    Parameters
    ----------
    option : a European `Option` with no barrier
    market : the asset's spot, vol and yield in its own currency, with the home interest rate
    foreign_rate : the interest rate in the asset's currency
    fx_vol, correlation : the volatility of the exchange rate, quoted as home money for one foreign
        unit, and its correlation with the asset

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 12.4.
    """
    require("formulas.quanto", option, market, arrays=True)
    time = option.maturity
    abroad = {
        "foreign_rate": guards.rate("foreign_rate", foreign_rate),
        "fx_vol": guards.vol("fx_vol", fx_vol),
        "correlation": guards.numbers("correlation", correlation, at_least=-1, at_most=1),
    }
    given = vars(option) | vars(market) | abroad
    require_broadcast({name: x.shape for name, x in given.items() if isinstance(x, np.ndarray)})
    covariance = abroad["correlation"] * abroad["fx_vol"] * market.vol
    carry = abroad["foreign_rate"] - market.dividend_yield - covariance
    forward = market.spot * np.exp(carry * time)
    value = black(option.sign, forward, option.strike, market.vol * np.sqrt(time))
    return Price(unwrap(np.exp(-market.rate * time) * value))
