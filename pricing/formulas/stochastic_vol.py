"""Heston's model, in which the variance is random and reverts to a level."""

from typing import NamedTuple

import numpy as np
from scipy.special import exprel, log1p

from pricing import guards
from pricing.arrays import Real, unwrap
from pricing.contracts import Option
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.market import Market

# The trapezoid rule in s, at frequencies exp(s - exp(-s)). These run from 1e-16 to 1e11, evenly in
# the logarithm, so one rule serves an option of an hour and one of a century.
_STEP = 1 / 20
_S = np.arange(-3.5, 25.5, _STEP)
_NODES = np.exp(_S - np.exp(-_S))
_WEIGHTS = _STEP * _NODES * (1 + np.exp(-_S))
_TILT = np.pi / 12
_BLOCK = 100_000  # complex numbers in memory at once


class _Variance(NamedTuple):
    today: Real
    reversion: float
    level: float
    vol: float
    correlation: float


def heston(
    option: Option,
    market: Market,
    reversion: float,
    long_vol: float,
    vol_of_vol: float,
    correlation: float,
) -> Price:
    """Price a European option when dV = reversion (long_vol² - V) dt + vol_of_vol sqrt(V) dz.

    V is the asset's variance rate, and `market.vol` is its square root today. The error is
    absolute, about 1e-10 of the spot or less, so a price smaller than that is noise.

    call = exp(-r T) (F - sqrt(F K) / pi * I), where I integrates Re(exp(i u ln(F / K)) phi(u - i /
    2)) / (u² + 1 / 4) over u > 0, and phi is the characteristic function of ln(S(T) / F)
    (Lesson Hull 1c).

    Parameters
    ----------
    option : a European `Option` with no barrier
    market : a `Market`, with any yield
    reversion : how fast the variance returns to its level, per year
    long_vol : the square root of that level
    vol_of_vol : the size of the shocks to the variance. Feller's condition need not hold.
    correlation : between the shocks to the variance and those to the price

    References
    ----------
    Kwok, *Mathematical Models of Financial Derivatives*, section 3.5.4.
    """
    require("formulas.heston", option, market, arrays=True)
    model = _Variance(
        market.vol**2,
        guards.number("reversion", reversion, at_least=0),
        guards.vol("long_vol", guards.number("long_vol", long_vol)) ** 2,
        max(guards.number("vol_of_vol", vol_of_vol, at_least=0), 1e-30),  # it divides
        guards.number("correlation", correlation, at_least=-1, at_most=1),
    )
    time = option.maturity
    asset = market.spot * np.exp(-market.dividend_yield * time)
    cash = option.strike * np.exp(-market.rate * time)
    today_share = exprel(-model.reversion * time)
    variance = time * (today_share * model.today + (1 - today_share) * model.level)
    moneyness = np.log(asset) - np.log(np.maximum(cash, 1e-100 * asset))
    # Only the gap to Black-Scholes is integrated: it is small, and the same for calls and puts.
    gap = np.sqrt(asset * cash) * _gap(model, moneyness, time, variance)
    price = black(option.sign, asset, cash, np.sqrt(variance)) + np.where(variance > 0, gap, 0.0)
    lowest = np.maximum(option.sign * (asset - cash), 0.0)
    return Price(unwrap(np.clip(price, lowest, asset if option.kind == "call" else cash) + 0.0))


def _gap(model: _Variance, moneyness: Real, time: Real, variance: Real) -> Real:
    """Invert the difference between the lognormal's characteristic function and Heston's."""
    total = np.zeros(np.broadcast(moneyness, variance).shape)
    blocks = min(1 + _NODES.size * total.size // _BLOCK, _NODES.size)
    for block in np.array_split(np.arange(_NODES.size), blocks):
        u, slope = _path(model, _NODES[block].reshape((-1,) + (1,) * total.ndim), moneyness, time)
        square, wave = u**2 + 0.25, 1j * u * moneyness
        gap = np.exp(wave - variance * square / 2) - np.exp(wave + _exponent(model, u, time))
        total += np.tensordot(_WEIGHTS[block], (slope * gap / square).real, axes=1)
    return total / np.pi


def _path(model: _Variance, size: Real, moneyness: Real, time: Real) -> tuple[Real, Real]:
    """Points on the path of integration, at these distances from 0, and the path's slope.

    Along the real axis the integrand is a wave that may take millions of turns to fade. On one
    side of the axis it fades at once. Low and high frequencies may want opposite sides, so the
    path crosses over from the one to the other.
    """
    shift = model.correlation * (model.today + model.reversion * model.level * time) / model.vol
    low = moneyness * (1 + model.reversion * time) ** 2
    high = (moneyness - shift) * (size * model.vol * time) ** 2
    both = abs(low) + abs(high) + 1e-100
    turn = np.exp(1j * _TILT * (low + high) / both)
    bend = 2 * _TILT * (high * abs(low) - low * abs(high)) / both**2
    return size * turn, turn * (1 + 1j * bend)


def _exponent(model: _Variance, u: Real, time: Real) -> Real:
    """The log of the characteristic function of ln(price / forward), at u - i/2.

    Written with exp(-root * time), which shrinks. With the growing exponential the logarithm's
    argument winds round zero at long maturities, and the principal value jumps.
    """
    square = u**2 + 0.25
    pull = model.reversion - model.correlation * model.vol * (1j * u + 0.5)
    root = np.sqrt(pull**2 + model.vol**2 * square)
    span = -np.expm1(-root * time) / root
    limit = -square / (pull + root)  # today's variance has this coefficient at long maturities
    bend = model.vol**2 * limit * span / 2
    bend = np.where(abs(bend) > 1e-100, bend, 1e-100)
    from_level = model.reversion * model.level * limit * (time - span * log1p(bend) / bend)
    return from_level - model.today * square * span / (2 * (1 + bend))
