"""Black's formula for bond options, caps and swaptions, in the market's conventions."""

from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.contracts.bonds import Bond, BondOption
from pricing.contracts.rate_options import Cap, Collar, Contract, Floor, Swaption
from pricing.curve import YieldCurve, require_curve
from pricing.formulas.vanilla import black
from pricing.guards import InputError
from pricing.rates.affine import Valuation, require_european


@dataclass(frozen=True, eq=False)
class Black:
    """Take one forward as lognormal, with volatility `vol`. Which one depends on the contract.

    For a bond option it is the bond's forward price, and for a swaption the forward swap rate.
    For a caplet it is the simple forward rate, with the payoff discounted from the payment date.
    A call is worth D (F N(d) - K N(d - s)), where s = vol sqrt(expiry), d = ln(F / K) / s + s / 2,
    and D is the discount factor or the swap's annuity. Lesson 6a derives it.

    Parameters
    ----------
    curve : today's `YieldCurve`
    vol : relative to the forward. A cap, floor or collar also takes a list, one for each period.

    Examples
    --------
    >>> model = Black(YieldCurve.flat(0.05), vol=0.2)
    >>> round(model.value(Swaption("payer", 0.05, maturity=2, tenor=3)).price, 4)
    0.0156

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 6.14 to 6.16. Their
    caplet has a continuously compounded forward, and is discounted from the reset date.
    """

    curve: YieldCurve
    vol: Real

    def __post_init__(self) -> None:
        require_curve(self.curve)
        guards.settle(self, vol=guards.vol("vol", self.vol))

    def value(self, contract: Contract) -> Valuation:
        """Price a `contract`: a bond, or a European bond option, swaption, cap, floor or collar."""
        require_european("Black", contract)
        if isinstance(contract, Bond):
            return Valuation.of(self._payments(contract))
        if isinstance(contract, BondOption):
            return Valuation.of(self._bond_option(contract))
        if isinstance(contract, Swaption):
            return Valuation.of(self._swaption(contract))
        if isinstance(contract, Collar):
            return Valuation.of(np.r_[self._periods(contract.cap), -self._periods(contract.floor)])
        return Valuation.of(self._periods(contract))

    def _payments(self, bond: Bond, after: float = 0.0) -> Real:
        times, amounts = bond.cash_flows(after)
        return amounts * self.curve.discount(times)

    def _bond_option(self, option: BondOption) -> Real:
        discount = self.curve.discount(option.maturity)
        forward = self._payments(option.bond, after=option.maturity).sum() / discount
        vol = guards.number("vol", self.vol)
        return discount * _lognormal(option.sign, forward, option.strike, vol, option.maturity)

    def _swaption(self, swaption: Swaption) -> Real:
        expiry, discounts = swaption.maturity, self.curve.discount(swaption.payment_times)
        annuity = discounts.sum() / swaption.payments_per_year
        forward = (self.curve.discount(expiry) - discounts[-1]) / annuity
        sign, vol = 1 if swaption.kind == "payer" else -1, guards.number("vol", self.vol)
        return annuity * _lognormal(sign, forward, swaption.swap_rate, vol, expiry)

    def _periods(self, strip: Cap | Floor) -> Real:
        resets, accrual = strip.reset_times, 1 / strip.payments_per_year
        vols = guards.sequence("vol", self.vol, resets.size) if np.ndim(self.vol) else self.vol
        forwards = self.curve.forward_rate(resets, resets + accrual, "simple")
        payoffs = _lognormal(
            1 if isinstance(strip, Cap) else -1, forwards, strip.strike, vols, resets
        )
        return accrual * self.curve.discount(resets + accrual) * payoffs


def _lognormal(sign: int, forward: Real, strike: float, vol: Real, expiry: Array | float) -> Real:
    forward, expiry = np.broadcast_arrays(forward, expiry)
    if (bad := forward <= 0).any():
        raise InputError(
            f"Black needs forwards above 0, but this curve gives {forward[bad][0] + 0.0:.4g} at "
            f"{expiry[bad][0]:g} years. Try rates.HullWhite, in which rates may be negative."
        )
    if strike < 0:
        raise InputError(f"Black needs a strike of 0 or more, not {strike:g}. Try rates.HullWhite.")
    return black(sign, forward, strike, vol * np.sqrt(expiry))
