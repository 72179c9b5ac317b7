"""American options: the quadratic approximation, and the exact call with one dividend."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import exprel, ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import CompoundOption, Option
from pricing.formulas.compounds import compound
from pricing.formulas.numerics import crossing, d2
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black, black_scholes, prepaid
from pricing.gate import require
from pricing.guards import ROUNDING, InputError, quote
from pricing.market import CashDividend, Market


@dataclass(frozen=True)
class AmericanPrice(Price):
    """`boundary` is the spot at which exercise begins today: 0 or infinity if it never does."""

    boundary: Real


def american_quadratic(option: Option, market: Market) -> AmericanPrice:
    """Approximate an American call or put (MacMillan; Barone-Adesi and Whaley).

    The early-exercise premium is taken to be a power of the spot. Up to a year that is typically
    within 1% at the money; it is worse out of the money and over several years.

    price = European + A (S / S*) ** power while the option is held, where A and the boundary S*
    make the value and its slope meet the payoff's (Lesson Shaw 11).

    Parameters
    ----------
    option : an American `Option` with no barrier
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, sections 11.4 and 11.5.
    """
    method = "formulas.american_quadratic"
    require(method, option, market, american=True, arrays=True)
    _require_american(method, option)
    sign, strike = option.sign, np.maximum(option.strike, 1e-100)
    early = _ever_exercised(method, option, market)
    time, vol = np.maximum(option.maturity, 1e-20), np.maximum(market.vol, 1e-8)
    power = _power(sign, time, vol, market)
    interest, income = -np.expm1(-market.rate * time), -np.expm1(-market.dividend_yield * time)
    spread = vol * np.sqrt(time)

    def premium(level: Real) -> Real:
        """The premium that gives the payoff's slope at this boundary, for a strike of one."""
        d1 = d2(level * (1 - income), 1 - interest, spread) + spread
        return sign * level * (income + (1 - income) * ndtr(-sign * d1)) / power

    def gain(depth: Real) -> Real:
        # The payoff less the European price, by parity, which keeps its digits deep in the money.
        level = np.exp(sign * depth)
        opposite = black(-sign, level * (1 - income), 1 - interest, spread)
        return sign * (level * income - interest) - opposite - premium(level)

    level = np.exp(sign * crossing(gain, 0.0, 50.0))
    inside = sign * np.log(market.spot / (strike * level))
    extra = strike * premium(level) * np.exp(abs(power) * np.minimum(inside, 0.0))
    european = black_scholes(replace(option, exercise="european"), market).price
    held = european + np.where(early & (inside < 0) & (option.maturity > 0), extra, 0.0)
    price = np.maximum(held, option.payoff(market.spot))
    boundary = np.where(early, option.strike * level, np.inf if sign > 0 else 0.0)
    return AmericanPrice(unwrap(price), unwrap(boundary + np.zeros_like(price)))


def _power(sign: int, time: Real, vol: Real, market: Market) -> Real:
    """The root of the method's quadratic that makes the premium fade out of the money."""
    decay = 1 / (time * exprel(-market.rate * time))  # rate / (1 - discount), also at rate 0
    toward = sign * (market.carry - vol**2 / 2)
    total = np.sqrt(toward**2 + 2 * decay * vol**2) + abs(toward)
    return sign * np.where(toward > 0, 2 * decay / total, total / vol**2)


def _ever_exercised(method: str, option: Option, market: Market) -> Real:
    """Tell where early exercise can pay, and refuse where it has two boundaries."""
    rate, dividend_yield = np.broadcast_arrays(market.rate, market.dividend_yield)
    earned, lost = (dividend_yield, rate) if option.kind == "call" else (rate, dividend_yield)
    if (two := (lost < earned) & (earned < 0)).any():
        raise InputError(
            f"With rate={rate[two][0]:g} and dividend_yield={dividend_yield[two][0]:g}, a "
            f"{option.kind} is exercised between two boundaries, and {method} has one. "
            "Use a tree or a grid."
        )
    return earned > np.minimum(lost, 0.0)


def american_dividend_call(option: Option, market: Market) -> Price:
    """Price an American call on an asset that pays one cash dividend (Roll, Geske and Whaley).

    It is exact in the escrow model of `trees.binomial`, where `vol` applies to the spot less the
    dividend's present value. Exercise just before the dividend gains the dividend, and gives up
    interest on the strike and a put: so the premium over the European call is a put on that put.

    price = black_scholes + compound(put on the put), struck at D - K (1 - exp(-r (T - t))) on the
    date t of the dividend D (Lesson Shaw 11).

    Parameters
    ----------
    option : an American call
    market : a `Market` with one `CashDividend`

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 11.10.
    """
    method = "formulas.american_dividend_call"
    require(method, option, market, american=True, dividends=True, arrays=True)
    _require_american(method, option)
    dividend = _only_dividend(method, option, market)
    amount = np.where(dividend.time <= option.maturity + ROUNDING, dividend.amount, 0.0)
    date = np.minimum(dividend.time, option.maturity)
    rest = replace(market, spot=prepaid(market, option.maturity).risky_spot, dividends=())
    call = replace(option, exercise="european")
    reward = np.maximum(amount + option.strike * np.expm1(-market.rate * (call.maturity - date)), 0)
    premium = compound(CompoundOption("put", reward, date, replace(call, kind="put")), rest).price
    return Price(unwrap(black_scholes(call, rest).price + np.where(reward > 0, premium, 0.0)))


def _only_dividend(method: str, option: Option, market: Market) -> CashDividend:
    """Refuse whatever could make exercise pay at some other moment."""
    dividend = market.dividends[0] if len(market.dividends) == 1 else None
    if option.kind != "call":
        problem = f"a call, not kind={option.kind!r}"
    elif np.any(market.dividend_yield != 0):
        problem = f"dividend_yield=0, not {quote(market.dividend_yield)}"
    elif np.any(market.rate < 0):
        problem = f"a rate of at least 0, not {quote(np.min(market.rate))}"
    elif not isinstance(dividend, CashDividend):
        problem = f"exactly one CashDividend, not dividends={list(market.dividends[:3])}"
    else:
        return dividend
    raise InputError(f"{method} needs {problem}. Use trees.binomial.")


def _require_american(method: str, option: Option) -> None:
    if not option.exercises_any_time:
        raise InputError(
            f'{method} cannot price exercise={option.exercise!r}. Use exercise="american", '
            "or formulas.black_scholes."
        )
