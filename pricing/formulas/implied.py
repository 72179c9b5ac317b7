"""The volatility at which the Black-Scholes formula returns a given price."""

import numpy as np
from scipy.special import erfcx

from pricing import guards
from pricing.arrays import Array, Real, unwrap
from pricing.contracts import Option
from pricing.formulas.vanilla import prepaid
from pricing.gate import require
from pricing.guards import InputError, require_broadcast
from pricing.market import Market


def implied_vol(price: Real, option: Option, market: Market) -> Real:
    """Invert the Black-Scholes formula: solve black_scholes(vol) = price for vol (Lesson 1b).

    Parameters
    ----------
    price : the quote. A single one that no volatility gives raises `InputError`, with the bound
        that it breaks. In an array such a price becomes NaN, and one warning counts them.
    option, market : as for `black_scholes`. The market's own `vol` plays no part.

    Examples
    --------
    >>> round(formulas.implied_vol(10.45, Option("call", 100, 1), Market(100, 0.05)), 4)
    0.2
    """
    require("formulas.implied_vol", option, market, dividends=True, arrays=True, needs_vol=False)
    price = guards.numbers("price", price)
    asset = prepaid(market, option.maturity).value
    cash = option.strike * np.exp(-market.rate * option.maturity)
    contracts = np.broadcast_shapes(np.shape(asset), np.shape(cash))
    require_broadcast({"price": np.shape(price), "the option and market": contracts})
    price, asset, cash, time = np.broadcast_arrays(price, asset, cash, option.maturity)
    lowest = np.maximum(option.sign * (asset - cash), 0.0)
    highest = asset if option.kind == "call" else cash
    rounding = 4 * np.spacing(lowest + highest) * (lowest > 0)
    possible = (price >= lowest - rounding) & (price < highest) & (time > 0)
    if not possible.all():
        first = np.argmin(possible)
        reason = _why_not(*(x.flat[first] for x in (price, lowest, highest, time)))
        reason += _percent_meant(market)
        if price.ndim == 0:
            raise InputError(reason)
        guards.warn(
            f"{np.sum(~possible)} of {price.size} prices have no implied volatility and are "
            f"NaN. The first is entry {first}: {reason}"
        )
    vol = np.where(possible, 0.0, np.nan)
    live = possible & (price > lowest + rounding)
    # By parity the time value is the price of whichever option is out of the money.
    time_value = (price - lowest)[live] / np.sqrt(asset * cash)[live]
    vol[live] = _spread(time_value, -abs(np.log(asset[live] / cash[live]))) / np.sqrt(time[live])
    return unwrap(vol)


def _why_not(price: float, lowest: float, highest: float, time: float) -> str:
    if time == 0:
        return "maturity is 0, and an expired option has the same price at every volatility."
    if price < lowest:
        problem = f"is below the lowest possible price, {lowest:.6g}, which zero volatility gives"
    else:
        problem = f"is not below {highest:.6g}, which only infinite volatility would reach"
    return f"price={price:.10g} {problem}. Check the quote, spot, rate and dividend_yield."


def _percent_meant(market: Market) -> str:
    """A rate of 0.5 is possible, but beside an impossible price it is more likely 0.5%."""
    for name in ("rate", "dividend_yield"):
        rates = getattr(market, name)
        for rate in np.extract(np.abs(rates) >= 0.2, rates)[:1]:
            return f" {guards.percent_question(name, rate)}"
    return ""


def _spread(value: Array, moneyness: Array) -> Array:
    """Solve for vol * sqrt(time), given scaled out-of-the-money prices.

    The log price is concave in the unknown, so Newton's steps from a lower bound fall short, and
    Halley's correction for the curvature lengthens them. `erfcx` keeps the digits of the far tail.
    """
    target = np.log(value)
    spread: Array = np.maximum(value * np.sqrt(2 * np.pi), -moneyness / np.sqrt(-2 * target))
    todo = np.arange(value.size)
    for _ in range(100):
        now = spread[todo]
        centre, half = -moneyness[todo] / now / np.sqrt(2), now / np.sqrt(8)
        gap = np.maximum(erfcx(centre - half) - erfcx(centre + half), 1e-300)
        slope = np.sqrt(2 / np.pi) / gap
        step = (target[todo] - np.log(gap / 2) + centre**2 + half**2) / slope
        bend = (centre**2 - half**2) / now - slope / 2
        step /= np.maximum(1 + step * bend, 0.5)
        spread[todo] = now + step
        todo = todo[abs(step) > 1e-5 * now]  # the error left is about the cube of the last step
        if not todo.size:
            break
    return spread
