"""The eight single barrier options, by the method of images."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import Barrier, Option
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black_scholes
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import Market

# Floors that let the formulas reach their own limits instead of dividing by zero.
_LEAST_VOL, _LEAST_TIME = 1e-12, 1e-100


def barrier(option: Option, market: Market) -> Price:
    """Price a European option whose barrier is watched all the time, with its rebate.

    By the method of images a knock-out is V(S) - (H / S) ** (2 nu / vol²) * V(H² / S), where V
    prices the payoff on the living side of the barrier H. A knock-in is the plain option less that
    (Lesson 2c; all eight kinds in Lesson Shaw 8 and 9).

    Parameters
    ----------
    option : a European `Option` whose `Barrier` has no fixings
    market : a `Market`, with any yield

    Examples
    --------
    >>> call = Option("call", 100, 1, barrier=Barrier("up-and-out", 120))
    >>> round(formulas.barrier(call, Market(100, 0.05, 0.2)).price, 4)
    1.1761

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, chapter 8.
    """
    require("formulas.barrier", option, market, barrier=True, arrays=True)
    rule = option.barrier
    if rule is None:
        raise InputError("formulas.barrier needs a barrier, not None. Try formulas.black_scholes.")
    if rule.fixings is not None:
        raise InputError(
            f"formulas.barrier watches all the time, so it cannot price fixings={rule.fixings}. "
            "Use a tree or simulation."
        )
    touched = rule.touched(market.spot)
    # Where the barrier is already touched, any live spot will do: its result is not used.
    spot = np.where(touched, rule.level * (2.0 if rule.is_down else 0.5), market.spot)
    time, vol = np.maximum(option.maturity, _LEAST_TIME), np.maximum(market.vol, _LEAST_VOL)
    asset, cash = _survivors(rule.level, rule, spot, time, vol, market)
    edge = (np.maximum if rule.is_down else np.minimum)(option.strike, rule.level)
    far_asset, far_cash = _survivors(np.maximum(edge, 1e-100), rule, spot, time, vol, market)
    if (option.kind == "call") == rule.is_down:
        out = option.sign * (far_asset - option.strike * far_cash)
    else:  # it pays only between the barrier and the strike
        out = option.sign * (asset - far_asset - option.strike * (cash - far_cash))
    if rule.knocks_out:
        live = out + rule.rebate * _one_at_touch(rule, spot, time, vol, market)
        return Price(unwrap(np.where(touched, rule.rebate, np.maximum(live, 0.0) + 0.0)))
    plain = black_scholes(replace(option, barrier=None), market).price
    return Price(unwrap(np.where(touched, plain, np.maximum(plain - out + rule.rebate * cash, 0))))


def _survivors(
    edge: Real, rule: Barrier, spot: Real, time: Real, vol: Real, market: Market
) -> tuple[Real, Real]:
    """Value the asset, and one in cash, paid if the path never touches and ends beyond `edge`."""
    side, spread = (1 if rule.is_down else -1), vol * np.sqrt(time)
    gap, start = np.log(rule.level / spot), np.log(spot / edge)

    def chance(drift: Real) -> Real:
        direct = (start + drift * time) / spread
        # In logarithms, because at low volatility a huge weight meets a tiny probability.
        image = 2 * drift * gap / vol**2 + log_ndtr(side * (direct + 2 * gap / spread))
        return ndtr(side * direct) - np.exp(np.minimum(image, 0.0))

    return (
        spot * np.exp(-market.dividend_yield * time) * chance(market.carry + vol**2 / 2),
        np.exp(-market.rate * time) * chance(market.carry - vol**2 / 2),
    )


def _one_at_touch(rule: Barrier, spot: Real, time: Real, vol: Real, market: Market) -> Real:
    """Value one in cash, paid at the first touch if that comes before maturity."""
    distance, spread = abs(np.log(rule.level / spot)), vol * np.sqrt(time)
    toward = (market.carry - vol**2 / 2) * (-1 if rule.is_down else 1)
    speed = np.sqrt(toward**2 + 2 * market.rate * vol**2 + 0j)  # a negative rate can need complex
    # The second form of toward - speed does not cancel when the two are nearly equal.
    lag = np.where(
        toward > 0, -2 * market.rate / (abs(toward) + speed + 1e-300), (toward - speed) / vol**2
    )
    direct = distance * lag + log_ndtr((speed * time - distance) / spread)
    image = distance * (toward + speed) / vol**2 + log_ndtr(-(speed * time + distance) / spread)
    image = np.where(vol > 1e-7, image, -np.inf)  # only rounding is left of it below that
    return (np.exp(direct) + np.exp(image)).real
