"""Options between two barriers, by the method of images."""

import numpy as np
from scipy.special import log_ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import DoubleBarrierOption
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.market import Market

# Once the log price's deviation is this many corridors, under 1e-18 of the paths stay inside.
_HOPELESS = 3.0


def double_barrier(option: DoubleBarrierOption, market: Market) -> Price:
    """Price a double knock-out or knock-in. The strike may lie inside the corridor or outside.

    Two facing mirrors make an endless row of images; enough are summed to reach rounding error.

    The log price x survives with the density sum over n of f(x - 2 n w) - f(x - 2 u - 2 n w), times
    a factor for the drift. Here f is normal, u = ln(upper / S) and w = ln(upper / lower)
    (Lesson Shaw 12a).

    Parameters
    ----------
    option : a `DoubleBarrierOption`
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 12.2, which reaches the same
    prices by inverting a Laplace transform.
    """
    method = "formulas.double_barrier"
    require(method, option, market, contracts=(DoubleBarrierOption,), arrays=True)
    time, lower, upper = option.maturity, option.lower, option.upper
    growth, spread = market.carry * time, market.vol * np.sqrt(time)
    forward = market.spot * np.exp(growth)
    dead = option.touched(market.spot) | (spread > _HOPELESS * np.log(upper / lower))
    # Where nothing survives, any live spot and spread will do: their result is not used.
    spot = np.where(dead, np.sqrt(lower * upper), market.spot)
    live = np.where(dead, 1e-12, np.maximum(spread, 1e-12))
    floor, ceiling = np.log(lower / spot), np.log(upper / spot)
    edge = np.log(np.clip(option.strike, lower, upper) / spot)
    paying = (edge, ceiling) if option.kind == "call" else (floor, edge)
    asset = forward * _stays(floor, ceiling, paying, growth + live**2 / 2, live)
    cash = option.strike * _stays(floor, ceiling, paying, growth - live**2 / 2, live)
    plain = black(option.sign, forward, option.strike, spread)
    out = np.where(dead, 0.0, np.clip(option.sign * (asset - cash), 0.0, plain) + 0.0)
    value = out if option.knock == "out" else plain - out
    return Price(unwrap(np.exp(-market.rate * time) * value))


def _stays(floor: Real, ceiling: Real, ends: tuple[Real, Real], mean: Real, spread: Real) -> Real:
    """The chance that a log price starting at 0 stays in the corridor and finishes in `ends`."""

    def image(centre: Real) -> Real:
        # In logarithms and from the thin tail, because a huge weight can meet a tiny probability.
        side, weight = np.where(centre > 0, 1, -1), mean * centre / spread**2
        low, high = (
            np.exp(np.minimum(weight + log_ndtr(side * (end - centre - mean) / spread), 0.0))
            for end in ends
        )
        return side * (high - low)

    width = ceiling - floor
    reach = 2 + int(4.5 * np.max(spread / width, initial=0.0))  # images to nine deviations away
    return sum(
        image(2 * n * width) - image(2 * n * width + 2 * ceiling) for n in range(-reach, reach + 1)
    )
