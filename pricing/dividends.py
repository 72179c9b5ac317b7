"""Dividends on set dates, in the escrow model that keeps a tree recombining.

The asset is `risky * retained + escrow`. The risky part is lognormal and never jumps.
"""

from typing import NamedTuple

import numpy as np

from pricing.arrays import Array
from pricing.guards import ROUNDING, InputError
from pricing.market import CashDividend, Market


class PriceParts(NamedTuple):
    risky_spot: float
    retained: Array  # by date: the share of the price that proportional dividends have left
    escrow: Array  # by date: the value of the cash dividends still to come


def split(market: Market, times: Array) -> PriceParts:
    """Take the dividends up to `times[-1]` out of the spot. `times` starts at 0."""
    retained, owed, kept = np.ones_like(times), np.zeros_like(times), 1.0
    growth = market.log_growth(times) if market.dividends else times
    for dividend in market.dividends:
        paid = (times >= dividend.time - ROUNDING) & (times > 0)
        if not paid[-1]:
            break
        if isinstance(dividend, CashDividend):
            # Escrow grows at the carry, since a yield is paid on the whole price.
            to_come = market.log_growth(np.array([dividend.time])) - growth
            worth = dividend.amount * np.exp(-to_come)
            owed += np.where(paid, 0.0, worth / kept)
        else:
            kept *= 1 - dividend.fraction
            retained[paid] = kept
    if owed[0] >= market.spot:
        raise InputError(
            f"dividends are worth {owed[0]:.6g} today, which leaves nothing of "
            f"spot={market.spot:g}. They must be worth less than the asset."
        )
    return PriceParts(market.spot - owed[0], retained, owed * retained)


Split = PriceParts  # its released name
