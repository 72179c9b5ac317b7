"""Asian options: the geometric average exactly, and the arithmetic average approximately."""

import numpy as np
from scipy.special import exprel

from pricing.arrays import Array, Real, unwrap
from pricing.contracts import AsianOption
from pricing.formulas.results import Price
from pricing.formulas.vanilla import black
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import Market


def asian(option: AsianOption, market: Market) -> Price:
    """Price a European option on a geometric average, or one struck at it, exactly.

    A product of lognormals is lognormal, whether the fixings are on dates or continuous.

    So Black's formula applies. For a continuous average, the log has the mean ln(S) + nu T / 2 and
    the variance vol² T / 3 (Lesson Shaw 10; floating strikes in Lesson Kwok 4b).

    Parameters
    ----------
    option : a European `AsianOption` with average="geometric"
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, sections 10.3 and 10.6.
    """
    require("formulas.asian", option, market, contracts=(AsianOption,), arrays=True)
    if option.average != "geometric":
        raise InputError(
            f"formulas.asian has no exact price for average={option.average!r}. Use "
            'average="geometric", simulation, or the approximation formulas.asian_two_moments.'
        )
    time, variance = option.maturity, market.vol**2 * option.maturity
    mean, overlap = _mean_times(option)
    average = market.spot * np.exp(market.nu * time * mean + variance * overlap / 2)
    if option.strike is None:
        forward = market.spot * np.exp(market.carry * time)
        apart = max(1 - 2 * mean + overlap, 0.0)  # the variance of log(asset / average)
        value = black(option.sign, forward, average, np.sqrt(variance * apart))
    else:
        value = black(option.sign, average, option.strike, np.sqrt(variance * overlap))
    return Price(unwrap(np.exp(-market.rate * time) * value))


def asian_two_moments(option: AsianOption, market: Market) -> Price:
    """Approximate a European option on an arithmetic average, with a fixed strike.

    The average is replaced by the lognormal with its mean and variance (Turnbull and Wakeman).
    At the money this is too high, by about 0.4% at a volatility of 20% over one year and by
    about 2.6% at 50% over two.

    Black's formula then takes the forward E[A] and the log variance ln(E[A²] / E[A]²), where A is
    the average (Lesson Shaw 10).

    Parameters
    ----------
    option : a European `AsianOption` with an arithmetic average and a strike
    market : a `Market`, with any yield

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, section 10.4.
    """
    method = "formulas.asian_two_moments"
    require(method, option, market, contracts=(AsianOption,), arrays=True)
    if option.average != "arithmetic":
        raise InputError(f"{method} cannot price average={option.average!r}. Use formulas.asian.")
    if option.strike is None:
        raise InputError(f"{method} needs a fixed strike, not strike=None. Use simulation.")
    time = option.maturity
    mean, variance = _moments(option, market.carry * time, market.vol**2 * time)
    spread = np.sqrt(np.log1p(variance / mean**2))
    value = black(option.sign, market.spot * mean, option.strike, spread)
    return Price(unwrap(np.exp(-market.rate * time) * value))


def _dates(fixings: int, include_spot: bool) -> Array:
    """The fixing dates, as fractions of the maturity."""
    return np.arange(0 if include_spot else 1, fixings + 1) / fixings


def _mean_times(option: AsianOption) -> tuple[float, float]:
    """The mean fixing date, and the mean over all pairs of the earlier date of the two."""
    if option.fixings is None:
        return 1 / 2, 1 / 3
    dates = _dates(option.fixings, option.include_spot)
    pairs = 2 * np.arange(dates.size, 0, -1) - 1  # how many pairs have this as their earlier date
    return float(dates.mean()), float(pairs @ dates) / dates.size**2


def _moments(option: AsianOption, growth: Real, variance: Real) -> tuple[Real, Real]:
    """The mean and variance of the arithmetic average, for a spot of one.

    Sums of positive terms replace the usual closed form, which divides by three differences
    of rates and loses its digits near any of them.
    """
    growth, variance = np.expand_dims(growth, -1), np.expand_dims(variance, -1)
    if option.fixings is None:
        nodes, weights = np.polynomial.legendre.leggauss(64)
        dates = (nodes + 1) / 2
        forwards = np.exp(growth * dates) * weights / 2
        partners = 2 * np.exp(growth * dates) * (1 - dates) * exprel(growth * (1 - dates))
    else:
        dates = _dates(option.fixings, option.include_spot)
        forwards = np.exp(growth * dates) / dates.size
        partners = 2 * np.cumsum(forwards[..., ::-1], axis=-1)[..., ::-1] - forwards
    return forwards.sum(axis=-1), (forwards * partners * np.expm1(variance * dates)).sum(axis=-1)
