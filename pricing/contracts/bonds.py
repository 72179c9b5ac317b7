"""Bonds and the options on them, of which every other rate contract is made."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.contracts.terms import Exercisable, _word_or_dates
from pricing.guards import ROUNDING, InputError

LONGEST = 1000  # years; a larger number is a date or a count of days


@dataclass(frozen=True)
class Bond:
    """A bond that repays `face` at `maturity`. Its price includes any accrued interest.

    Parameters
    ----------
    maturity : in years
    coupon : the yearly rate on the face value, paid on dates counted back from maturity
    payments_per_year : how many coupons share that rate
    face : what is repaid. Prices are in the same units: for prices per 100, give face=100.
    call_price : what the issuer may pay, on top of that day's coupon, to end the bond early
    first_call : the issuer may do so on each payment date from this time on
    put_price : what the holder may demand, on top of that day's coupon, to end the bond early
    first_put : the holder may do so on each payment date from this time on

    Examples
    --------
    >>> Bond(2, coupon=0.06, face=100).cash_flows()
    (array([1., 2.]), array([  6., 106.]))
    >>> Bond(5, coupon=0.06, face=100, put_price=100, first_put=3).put_times
    array([3., 4.])
    """

    maturity: float
    coupon: float = 0.0
    payments_per_year: int = 1
    face: float = 1.0
    call_price: float | None = None
    first_call: float = 0.0
    put_price: float | None = None
    first_put: float = 0.0

    def __post_init__(self) -> None:
        maturity = checked_time("maturity", self.maturity, above=0)
        guards.settle(
            self,
            maturity=maturity,
            coupon=checked_rate("coupon", self.coupon),
            payments_per_year=checked_frequency(self.payments_per_year),
            face=guards.number("face", self.face, above=0),
        )
        for name, start in (("call_price", "first_call"), ("put_price", "first_put")):
            first = guards.number(start, getattr(self, start), at_least=0, below=maturity)
            if (price := getattr(self, name)) is not None:
                price = guards.number(name, price, above=0)
                _question_units(name, price, self, maturity - first)
            elif first:
                raise InputError(f"{start}={first:g} needs a {name}, such as face.")
            guards.settle(self, **{name: price, start: first})
        if self.put_price and self.call_price and self.put_price > self.call_price:
            raise InputError(
                f"put_price={self.put_price:g} is above call_price={self.call_price:g}, so the "
                "price would hang on who speaks first. Keep put_price at most call_price."
            )

    def cash_flows(self, after: float = 0.0) -> tuple[Array, Array]:
        """The times and amounts of the payments strictly `after` a time, if it runs its term."""
        times = self._dates(after) if self.coupon else np.array([self.maturity])
        amounts = np.full(times.size, self.face * self.coupon / self.payments_per_year)
        amounts[-1] += self.face
        due = times > after + ROUNDING
        return times[due], amounts[due]

    @property
    def call_times(self) -> Array:
        """When the issuer may call; empty for a bond that is not callable."""
        return self._chances(self.call_price, self.first_call)

    @property
    def put_times(self) -> Array:
        """When the holder may put; empty for a bond that is not puttable."""
        return self._chances(self.put_price, self.first_put)

    def _chances(self, price: float | None, first: float) -> Array:
        times = self._dates(0.0)[:-1]
        return times[:0] if price is None else times[times > first - ROUNDING]

    def _dates(self, after: float) -> Array:
        count = max(int(np.ceil((self.maturity - after - ROUNDING) * self.payments_per_year)), 1)
        return self.maturity - np.arange(count - 1.0, -1, -1) / self.payments_per_year


@dataclass(frozen=True)
class BondOption(Exercisable):
    """The right to buy ("call") or sell ("put") a bond; a zero-coupon bond unless told.

    Parameters
    ----------
    kind : "call" or "put"
    strike : all the cash that changes hands, with no accrued interest on top. It buys the
        payments strictly after the day of exercise.
    maturity, bond_maturity : when the option ends, and when the bond does
    exercise : "european" (at `maturity`), "american" (at any time up to it), or a list of dates
        (on those, and at `maturity`)
    coupon, payments_per_year, face : the bond's, as in `Bond`

    Examples
    --------
    >>> call = rates.BondOption("call", strike=0.8, maturity=1, bond_maturity=5)
    >>> model = rates.HullWhite(rates.YieldCurve.flat(0.05), reversion=0.1, vol=0.01)
    >>> round(model.value(call).price, 3)
    0.021
    """

    kind: str
    strike: float
    maturity: float
    bond_maturity: float
    exercise: Any = "european"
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
            exercise=_word_or_dates(self.exercise, maturity),
            coupon=checked_rate("coupon", self.coupon),
            payments_per_year=checked_frequency(self.payments_per_year),
            face=guards.number("face", self.face, above=0),
        )
        if self.strike:
            _question_units("strike", self.strike, self, self.bond_maturity - maturity)

    @property
    def bond(self) -> Bond:
        return Bond(self.bond_maturity, self.coupon, self.payments_per_year, self.face)

    @property
    def sign(self) -> int:
        """Plus one for a call, minus one for a put."""
        return 1 if self.kind == "call" else -1

    def payoff(self, bond_price: Real) -> Real:
        """What exercise pays at each `bond_price`."""
        return np.maximum(self.sign * (bond_price - self.strike), 0.0) + 0.0

    def bond_options(self) -> "Holdings":
        """One of itself, so that every option here answers alike."""
        return [(1.0, self)]


Holdings = list[tuple[float, BondOption]]  # how many of each


def _question_units(name: str, price: float, bond: Bond | BondOption, years: float) -> None:
    """Warn of a price that no likely rates give the bond, with this many years left to run."""
    most = 3 * (1 + max(bond.coupon, 0) * years)
    least = 0.125 * (1 if bond.coupon > 0.01 else np.exp(-0.15 * years))
    if not least <= price / bond.face <= most:
        guards.warn(
            f"{name}={price:g} is {price / bond.face:.3g} times face={bond.face:g}. Give both in "
            "the same units: a price quoted per 100 needs face=100, and one per 1 needs face=1."
        )


def checked_time(name: str, value: object, **bounds: float) -> float:
    return guards.number(name, value, at_most=LONGEST, **bounds)


def checked_rate(name: str, value: object) -> float:
    return float(guards.rate(name, guards.number(name, value, above=-1)))


def checked_frequency(value: object) -> int:
    return guards.count("payments_per_year", value, limit=366)
