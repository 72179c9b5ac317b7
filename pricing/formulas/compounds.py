"""Options on options."""

import numpy as np
from scipy.special import ndtr

from pricing.arrays import Real, unwrap
from pricing.contracts import CompoundOption
from pricing.formulas.numerics import bivariate_normal, crossing, d2
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.guards import require_broadcast
from pricing.market import Market


def compound(option: CompoundOption, market: Market) -> Price:
    """Price a European call or put on a European call or put (Geske).

    A call on a call is S exp(-q T2) M(a1, b1) - K2 exp(-r T2) M(a2, b2) - K1 exp(-r T1) N(a2). M is
    `bivariate_normal` with the correlation sqrt(T1 / T2). The a's are d1 and d2 at T1, for the
    price at which the inner call is worth K1; the b's are the inner call's own (Lesson Shaw 12a).

    Parameters
    ----------
    option : a `CompoundOption`
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 12.3.
    """
    require("formulas.compound", option, market, contracts=(CompoundOption,), arrays=True)
    inner = option.underlying
    require("formulas.compound", inner, market, arrays=True)
    require_broadcast(
        {
            "strike": np.shape(option.strike),
            "maturity": np.shape(option.maturity),
            "underlying.strike": np.shape(inner.strike),
            "underlying.maturity": np.shape(inner.maturity),
        }
    )
    last = inner.maturity
    first = np.minimum(option.maturity, last)  # they may differ by rounding
    # Every amount is carried to the last date, so that only the forward price matters.
    forward = market.spot * np.exp(market.carry * last)
    fee = option.strike * np.exp(market.rate * (last - first))
    early, late, between = (market.vol * np.sqrt(time) for time in (first, last, last - first))

    def gain(move: Real) -> Real:
        return inner.sign * (black(inner.sign, forward * np.exp(move), inner.strike, between) - fee)

    critical = forward * np.exp(crossing(gain, -200.0, 200.0))
    side = option.sign * inner.sign  # +1 if the first exercise needs a high price
    a, b = d2(forward, critical, early), d2(forward, inner.strike, late)
    rho = option.sign * np.sqrt(first / np.maximum(last, 1e-300))
    asset = forward * bivariate_normal(side * (a + early), inner.sign * (b + late), rho)
    cash = inner.strike * bivariate_normal(side * a, inner.sign * b, rho)
    value = side * (asset - cash) - option.sign * fee * ndtr(side * a)
    return Price(unwrap(np.exp(-market.rate * last) * np.maximum(value, 0.0) + 0.0))
