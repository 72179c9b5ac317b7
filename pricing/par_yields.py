"""From par yields, which governments and swap desks quote, to the zero-coupon curve."""

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.curve import YieldCurve
from pricing.guards import ROUNDING, InputError


def bootstrap(
    maturities: Real, par_yields: Real, payments_per_year: int = 2, bills_up_to: float = 0.0
) -> YieldCurve:
    """Find the curve on which a bond that pays its par yield as its coupon is worth its face.

    Every coupon date gets a par yield, on a straight line between the quotes beside it (the first
    quote, before that one). Each bond in turn then has one payment that the shorter bonds do not
    already price. A maturity between coupon dates has a short first period, paid pro rata.
    With a coupon c each period, P(T) = (1 - c (the sum of P at the earlier coupons)) / (1 + c),
    as the lesson Market 1 derives.

    Parameters
    ----------
    maturities : increasing, in years
    par_yields : one for each maturity; par swap rates are the same thing
    payments_per_year : the bonds' coupons a year, up to 12
    bills_up_to : maturities up to this have a single payment, and their yield earns simple
        interest within each coupon period and compounds between them. It is 1 for the US Treasury.

    Examples
    --------
    >>> bootstrap([1, 2], [0.04, 0.05], payments_per_year=1).discount([1, 2]).round(4)
    array([0.9615, 0.9066])

    References
    ----------
    Shaw, *Modelling Financial Derivatives with Mathematica*, chapter 26.
    """
    maturities = guards.sequence("maturities", maturities, above=ROUNDING, at_most=100)
    quoted = guards.numbers("par_yields", guards.rate("par_yields", par_yields), above=-1)
    quoted = guards.sequence("par_yields", quoted, maturities.size)
    period = 1 / guards.count("payments_per_year", payments_per_year, limit=12)
    bills_up_to = guards.number("bills_up_to", bills_up_to, at_least=0)
    if (np.diff(maturities) <= ROUNDING).any():
        raise InputError(
            f"maturities must increase, not {guards.quote(maturities)}. Sort them and drop repeats."
        )
    dates = period * np.arange(np.ceil(maturities[-1] / period))
    unquoted = abs(dates[:, None] - maturities).min(axis=1) > ROUNDING
    times = np.sort(np.r_[dates[unquoted], maturities])
    growth = np.zeros(times.size)  # minus the log of each discount, and linear in between
    for i, coupon in enumerate(np.interp(times[1:], maturities, quoted), start=1):
        earlier = int(np.ceil((times[i] - ROUNDING) / period)) - 1  # coupons before the last
        first = times[i] - earlier * period
        if not earlier or times[i] <= bills_up_to + ROUNDING:
            discount = 1 / ((1 + coupon * first) * (1 + coupon * period) ** earlier)
        else:
            known = np.exp(-np.interp(first + period * np.arange(earlier), times[:i], growth[:i]))
            coupons = coupon * (first * known[0] + period * known[1:].sum())
            discount = (1 - coupons) / (1 + coupon * period)
        if discount <= 0:
            raise InputError(
                f"par_yields rise too steeply: at {times[i]:g} years a coupon of {coupon:.2%} is "
                "worth more than the bond, even without its face. Check the quotes near there."
            )
        growth[i] = -np.log(discount)
    return YieldCurve(times[1:], growth[1:] / times[1:])
