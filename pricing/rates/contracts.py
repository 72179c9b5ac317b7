"""Bonds, and the options that are written on bonds and rates.

A swaption, cap, floor or collar is a holding of bond options, which `bond_options()` lists.
So a model that can value a `BondOption` can value them all. Their principal is 1.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.guards import ROUNDING, InputError

__all__ = ["Bond", "BondOption", "Cap", "Collar", "Floor", "Swaption"]

LONGEST = 1000  # years; a larger number is a date or a count of days


@dataclass(frozen=True)
class Bond:
    """A bond that repays `face` at `maturity`. Its price includes any accrued interest.

    Parameters
    ----------
    coupon : the yearly rate on the face value, paid on dates counted back from maturity
    call_price : what the issuer may pay, on top of that day's coupon, to end the bond early
    first_call : the issuer may do so on each payment date from this time on
    """

    maturity: float
    coupon: float = 0.0
    payments_per_year: int = 1
    face: float = 1.0
    call_price: float | None = None
    first_call: float = 0.0

    def __post_init__(self) -> None:
        maturity = _time("maturity", self.maturity, above=0)
        guards.settle(
            self,
            maturity=maturity,
            coupon=_rate("coupon", self.coupon),
            payments_per_year=_frequency(self.payments_per_year),
            face=guards.number("face", self.face, above=0),
            first_call=guards.number("first_call", self.first_call, at_least=0, below=maturity),
        )
        if self.call_price is not None:
            guards.settle(self, call_price=guards.number("call_price", self.call_price, above=0))
        elif self.first_call:
            raise InputError(f"first_call={self.first_call:g} needs a call_price, such as face.")

    def cash_flows(self, after: float = 0.0) -> tuple[Array, Array]:
        """The times and amounts of the payments strictly after a date, if it is never called."""
        times = self._dates(after) if self.coupon else np.array([self.maturity])
        amounts = np.full(times.size, self.face * self.coupon / self.payments_per_year)
        amounts[-1] += self.face
        due = times > after + ROUNDING
        return times[due], amounts[due]

    @property
    def call_times(self) -> Array:
        """When the issuer may call; empty for a bond that is not callable."""
        times = self._dates(0.0)[:-1]
        return times[:0] if self.call_price is None else times[times > self.first_call - ROUNDING]

    def _dates(self, after: float) -> Array:
        count = max(int(np.ceil((self.maturity - after - ROUNDING) * self.payments_per_year)), 1)
        return self.maturity - np.arange(count - 1.0, -1, -1) / self.payments_per_year


@dataclass(frozen=True)
class BondOption:
    """The right to buy ("call") or sell ("put") a bond; a zero-coupon bond unless told.

    `strike` is all the cash that changes hands, with no accrued interest on top. It buys the
    payments strictly after the day of exercise. `exercise` is "european" (at `maturity`) or
    "american" (at any time up to it).
    """

    kind: str
    strike: float
    maturity: float
    bond_maturity: float
    exercise: str = "european"
    coupon: float = 0.0
    payments_per_year: int = 1
    face: float = 1.0

    def __post_init__(self) -> None:
        maturity = _time("maturity", self.maturity, at_least=0)
        guards.settle(
            self,
            kind=guards.word("kind", self.kind, ("call", "put")),
            strike=guards.number("strike", self.strike, at_least=0),
            maturity=maturity,
            bond_maturity=_time("bond_maturity", self.bond_maturity, above=maturity + ROUNDING),
            exercise=guards.word("exercise", self.exercise, ("european", "american")),
            coupon=_rate("coupon", self.coupon),
            payments_per_year=_frequency(self.payments_per_year),
            face=guards.number("face", self.face, above=0),
        )

    @property
    def bond(self) -> Bond:
        return Bond(self.bond_maturity, self.coupon, self.payments_per_year, self.face)

    @property
    def sign(self) -> int:
        """Plus one for a call, minus one for a put."""
        return 1 if self.kind == "call" else -1

    def payoff(self, bond_price: Real) -> Real:
        """What exercise pays at these prices of the bond."""
        return np.maximum(self.sign * (bond_price - self.strike), 0.0) + 0.0

    def bond_options(self) -> "Holdings":
        """One of itself, so that every option here answers alike."""
        return [(1.0, self)]


Holdings = list[tuple[float, BondOption]]  # how many of each


@dataclass(frozen=True)
class Swaption:
    """The right to pay ("payer") or receive ("receiver") a fixed rate against a floating one.

    The swap starts at `maturity` and runs for `tenor` years; `swap_rate` is simple interest over
    each period. With exercise="bermudan" the holder may also wait, and enter what is left of the
    same swap just after any of its payments.
    """

    kind: str
    swap_rate: float
    maturity: float
    tenor: float
    payments_per_year: int = 1
    exercise: str = "european"

    def __post_init__(self) -> None:
        guards.settle(
            self,
            kind=guards.word("kind", self.kind, ("payer", "receiver")),
            swap_rate=_rate("swap_rate", self.swap_rate),
            maturity=_time("maturity", self.maturity, at_least=0),
            tenor=_time("tenor", self.tenor, above=0),
            payments_per_year=_frequency(self.payments_per_year),
            exercise=guards.word("exercise", self.exercise, ("european", "bermudan")),
        )
        _periods("tenor", self.tenor, self.payments_per_year)

    @property
    def payment_times(self) -> Array:
        count = _periods("tenor", self.tenor, self.payments_per_year)
        return self.maturity + np.arange(1.0, count + 1) / self.payments_per_year

    @property
    def exercise_times(self) -> Array:
        times = np.append(self.maturity, self.payment_times[:-1])
        return times if self.exercise == "bermudan" else times[:1]

    def bond_options(self) -> Holdings:
        """The floating side is worth 1, so a payer holds a put at 1 on the fixed side's bond.

        This is the option on the first date. A Bermudan has it on each of `exercise_times`.
        """
        kind, end = "put" if self.kind == "payer" else "call", self.maturity + self.tenor
        terms = ("european", self.swap_rate, self.payments_per_year)
        return [(1.0, BondOption(kind, 1.0, self.maturity, end, *terms))]


@dataclass(frozen=True)
class CapOrFloor:
    """The terms that caps and floors share."""

    strike: float
    start: float
    maturity: float
    payments_per_year: int = 4
    _bond_option: ClassVar[str]

    def __post_init__(self) -> None:
        start = _time("start", self.start, at_least=0)
        guards.settle(
            self,
            strike=_rate("strike", self.strike),
            start=start,
            maturity=_time("maturity", self.maturity, above=start),
            payments_per_year=_frequency(self.payments_per_year),
        )
        _periods("maturity less start", self.maturity - start, self.payments_per_year)

    @property
    def reset_times(self) -> Array:
        count = _periods("maturity less start", self.maturity - self.start, self.payments_per_year)
        return self.start + np.arange(float(count)) / self.payments_per_year

    def bond_options(self) -> Holdings:
        """One option a period, struck at 1, on a bond that repays 1 and interest at the strike."""
        accrual = 1 / self.payments_per_year
        face = 1 + self.strike * accrual
        return [
            (1.0, BondOption(self._bond_option, 1.0, reset, reset + accrual, face=face))
            for reset in self.reset_times
        ]


@dataclass(frozen=True)
class Cap(CapOrFloor):
    """Pays the interest above `strike` on a floating loan that runs from `start` to `maturity`.

    Each period's simple rate is set at its beginning and paid at its end.
    """

    _bond_option = "put"


@dataclass(frozen=True)
class Floor(CapOrFloor):
    """Pays the interest by which a floating loan falls short of `strike`. Dates are as in `Cap`."""

    _bond_option = "call"


@dataclass(frozen=True)
class Collar:
    """A cap bought and a floor sold, which hold a borrower's rate between the two."""

    cap_rate: float
    floor_rate: float
    start: float
    maturity: float
    payments_per_year: int = 4

    def __post_init__(self) -> None:
        cap_rate = _rate("cap_rate", self.cap_rate)
        floor_rate = guards.number("floor_rate", self.floor_rate, above=-1, at_most=cap_rate)
        guards.settle(self, cap_rate=cap_rate, floor_rate=floor_rate)
        cap = self.cap
        guards.settle(
            self, start=cap.start, maturity=cap.maturity, payments_per_year=cap.payments_per_year
        )

    @property
    def cap(self) -> Cap:
        return Cap(self.cap_rate, self.start, self.maturity, self.payments_per_year)

    @property
    def floor(self) -> Floor:
        return Floor(self.floor_rate, self.start, self.maturity, self.payments_per_year)

    def bond_options(self) -> Holdings:
        """The cap's puts, held, and the floor's calls, sold."""
        return self.cap.bond_options() + [(-1.0, call) for _, call in self.floor.bond_options()]


Contract = Bond | BondOption | Swaption | Cap | Floor | Collar


def require_contract(method: str, contract: object) -> None:
    """Refuse anything but a rate contract."""
    if not isinstance(contract, Contract):
        raise InputError(
            f"contract must be a Bond, BondOption, Swaption, Cap, Floor or Collar for {method}, "
            f"not {type(contract).__name__}."
        )


def _time(name: str, value: object, **bounds: float) -> float:
    return guards.number(name, value, at_most=LONGEST, **bounds)


def _rate(name: str, value: object) -> float:
    return float(guards.rate(name, guards.number(name, value, above=-1)))


def _frequency(value: object) -> int:
    return guards.count("payments_per_year", value, limit=366)


def _periods(name: str, length: float, per_year: int) -> int:
    count = max(round(length * per_year), 1)
    if abs(length - count / per_year) > ROUNDING:
        raise InputError(
            f"{name} must be a whole number of periods at payments_per_year={per_year}, not "
            f"{length:.10g}. Try {count / per_year:.12g}, or change payments_per_year."
        )
    return count
