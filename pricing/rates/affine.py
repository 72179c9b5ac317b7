"""What the one-factor models with bond prices exp(ln A - B r) share: Jamshidian's split."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from pricing import guards
from pricing.arrays import Array, Real, unwrap
from pricing.contracts.bonds import Bond, BondOption
from pricing.contracts.rate_options import Contract, Swaption, require_contract
from pricing.guards import ROUNDING, InputError, quote, require_broadcast


@dataclass(frozen=True, eq=False)
class Valuation:
    """A price, and the `parts` that add up to it: a bond's payments, or a cap's caplets."""

    price: float
    parts: Array

    @classmethod
    def of(cls, parts: Real) -> "Valuation":
        array = np.array(parts, dtype=float, ndmin=1)
        return cls(float(array.sum()), array)


@dataclass(frozen=True, eq=False)
class Split:
    """An option on a coupon bond, as one option on each payment.

    At expiry the bond is worth the strike when the short rate is `critical_rate`. `strikes` are
    the zero-coupon prices at that rate, and `prices` the options on 1 paid at each of `times`.
    """

    price: float
    critical_rate: float
    times: Array
    amounts: Array
    strikes: Array
    prices: Array


class AffineModel(ABC):
    """A model of the short rate in which the log of every bond price is linear in that rate."""

    @abstractmethod
    def _zero_rate(self, time: Real) -> Real:
        """The yield to a time above 0."""

    @abstractmethod
    def _local_vol(self) -> float:
        """The absolute volatility of the short rate today."""

    @abstractmethod
    def _coefficients(self, time: Real, maturity: Real) -> tuple[Real, Real]:
        """ln A and B for the price at `time` of 1 paid at `maturity`."""

    @abstractmethod
    def _chance(self, sign: int, expiry: float, maturity: Array, rate: float) -> Real:
        """The chance that the short rate ends below (+1) or above (-1) `rate` at `expiry`.

        Each outcome is weighted by what 1 paid at `maturity` is worth in it today.
        """

    def discount(self, time: Real) -> Real:
        """Today's price of 1 paid at `time`."""
        time = guards.numbers("time", time, at_least=0)
        return unwrap(np.exp(-time * self.zero_rate(time)))

    def yield_vol(self, time: Real) -> Real:
        """Today's volatility of the yield to `time`: absolute, not a fraction of the yield."""
        time = np.maximum(guards.numbers("time", time, at_least=0), ROUNDING)
        return unwrap(self._local_vol() * self._coefficients(0.0, time)[1] / time)

    def zero_rate(self, time: Real) -> Real:
        """The continuously compounded yield to `time`; at time 0, the short rate."""
        time = np.maximum(guards.numbers("time", time, at_least=0), ROUNDING)
        return unwrap(self._zero_rate(time))

    def bond_price(self, time: Real, maturity: Real, short_rate: Real) -> Real:
        """The price at `time` of 1 paid at `maturity`, if the short rate is then `short_rate`."""
        time = guards.numbers("time", time, at_least=0)
        maturity = guards.numbers("maturity", maturity)
        rate = guards.numbers("short_rate", short_rate)
        shapes = map(np.shape, (time, maturity, rate))
        require_broadcast(dict(zip(("time", "maturity", "short_rate"), shapes)))
        guards.numbers("maturity less time", maturity - time, at_least=-ROUNDING)
        log_a, b = self._coefficients(time, np.maximum(maturity, time))
        return unwrap(np.exp(log_a - b * rate))

    def value(self, contract: Contract) -> Valuation:
        """Price a `contract`: a bond, or a European bond option, swaption, cap, floor or collar."""
        require_european(type(self).__name__, contract)
        if isinstance(contract, Bond):
            times, amounts = contract.cash_flows()
            return Valuation.of(amounts * self.discount(times))
        return Valuation.of(
            [held * self.split(each).price for held, each in contract.bond_options()]
        )

    def split(self, option: BondOption) -> Split:
        """Price a European bond `option` by Jamshidian's split, and show the pieces.

        All the payments fall in value together as the short rate rises, so one critical rate
        decides the exercise of the whole and of each part. The option is then the sum of
        amount * (an option on 1 paid then, struck at its price at that rate), as in lesson 6b.

        References
        ----------
        Clewlow and Strickland, *Implementing Derivatives Models*, equations 6.6 to 6.8.
        """
        if not isinstance(option, BondOption):
            raise InputError(
                f"option must be a BondOption for split, not {type(option).__name__}. "
                "A swaption or a cap lists its own in bond_options()."
            )
        require_european(type(self).__name__, option)
        sign, expiry = option.sign, option.maturity
        times, amounts = option.bond.cash_flows(after=expiry)
        log_a, b = self._coefficients(expiry, times)
        critical = _critical_rate(amounts, log_a, b, option.strike)
        dates = np.append(expiry, times)
        claims = sign * self.discount(dates) * self._chance(sign, expiry, dates, critical)
        # The total is taken from the one strike: with negative coupons the pieces can cancel.
        price = max(float(amounts @ claims[1:] - option.strike * claims[0]), 0.0) + 0.0
        strikes = np.exp(np.minimum(log_a - b * critical, 700))
        prices = np.maximum(claims[1:] - strikes * claims[0], 0.0) + 0.0
        return Split(price, critical, times, amounts, strikes, prices)


def require_european(method: str, contract: object) -> None:
    """Refuse what no closed form can price: early exercise, and a bond's call or put."""
    require_contract(method, contract)
    remedy = "Value it in a tree, such as rates.hull_white_tree."
    if isinstance(contract, BondOption | Swaption) and contract.exercises_early:
        raise InputError(f"{method} cannot price exercise={quote(contract.exercise)}. {remedy}")
    for right in ("call_price", "put_price"):
        if (price := getattr(contract, right, None)) is not None:
            raise InputError(f"{method} cannot price a bond with {right}={price:g}. {remedy}")


def decayed(speed: Real, time: Real) -> Real:
    """The integral of exp(-speed u) from 0 to `time`, with all its digits near a speed of 0."""
    return time if abs(speed) < 1e-100 else -np.expm1(-speed * time) / speed


def _critical_rate(amounts: Array, log_a: Array, b: Array, strike: float) -> float:
    """The short rate at which the bond is worth the strike; infinite if there is none."""
    flows, log_a, b = np.append(amounts, -strike), np.append(log_a, 0.0), np.append(b, 0.0)

    def surplus(rate: float) -> float:
        logs = log_a - b * rate
        return float(flows @ np.exp(logs - logs.max()))  # scaled, so that it cannot overflow

    if not strike and amounts.min() > 0:
        return np.inf
    if amounts.size == 1:
        return float((np.log(amounts[0] / strike) + log_a[0]) / b[0])
    # The flows change sign once in time, so the surplus does so once in the rate.
    for reach in 4.0 ** np.arange(-1, 15):
        if surplus(-reach) > 0 >= surplus(reach):
            return float(brentq(surplus, -reach, reach, xtol=1e-16, maxiter=500))
    return np.inf if surplus(0.0) > 0 else -np.inf
