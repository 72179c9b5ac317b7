"""Bonds and the options on them, of which every other rate contract is made."""

from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.guards import ROUNDING, InputError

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
        maturity = checked_time("maturity", self.maturity, above=0)
        guards.settle(
            self,
            maturity=maturity,
            coupon=checked_rate("coupon", self.coupon),
            payments_per_year=checked_frequency(self.payments_per_year),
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
        maturity = checked_time("maturity", self.maturity, at_least=0)
        guards.settle(
            self,
            kind=guards.word("kind", self.kind, ("call", "put")),
            strike=guards.number("strike", self.strike, at_least=0),
            maturity=maturity,
            bond_maturity=checked_time(
                "bond_maturity", self.bond_maturity, above=maturity + ROUNDING
            ),
            exercise=guards.word("exercise", self.exercise, ("european", "american")),
            coupon=checked_rate("coupon", self.coupon),
            payments_per_year=checked_frequency(self.payments_per_year),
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


def checked_time(name: str, value: object, **bounds: float) -> float:
    return guards.number(name, value, at_most=LONGEST, **bounds)


def checked_rate(name: str, value: object) -> float:
    return float(guards.rate(name, guards.number(name, value, above=-1)))


def checked_frequency(value: object) -> int:
    return guards.count("payments_per_year", value, limit=366)
