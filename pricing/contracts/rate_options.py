"""Options on interest rates: swaptions, caps, floors and collars, on a principal of 1.

Each is a holding of bond options, which `bond_options()` lists. So a model that can value a
`BondOption` can value them all.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.contracts.bonds import LONGEST as LONGEST
from pricing.contracts.bonds import (
    Bond,
    BondOption,
    Holdings,
    checked_frequency,
    checked_rate,
    checked_time,
)
from pricing.guards import ROUNDING, InputError


@dataclass(frozen=True)
class Swaption:
    """The right to pay ("payer") or receive ("receiver") a fixed rate against a floating one.

    Parameters
    ----------
    kind : "payer" or "receiver"
    swap_rate : the fixed rate, as simple interest over each period
    maturity, tenor : the swap starts at `maturity`, and runs for `tenor` years
    payments_per_year : of the fixed side
    exercise : "european", or "bermudan": the holder may also wait, and enter what is left of the
        same swap just after any of its payments

    Examples
    --------
    >>> Swaption("payer", 0.05, maturity=2, tenor=3, exercise="bermudan").exercise_times
    array([2., 3., 4.])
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
            swap_rate=checked_rate("swap_rate", self.swap_rate),
            maturity=checked_time("maturity", self.maturity, at_least=0),
            tenor=checked_time("tenor", self.tenor, above=0),
            payments_per_year=checked_frequency(self.payments_per_year),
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

    @property
    def exercises_early(self) -> bool:
        return self.exercise_times.size > 1

    @property
    def style(self) -> str:
        return self.exercise.capitalize()

    @property
    def option(self) -> BondOption:
        """The same right as one bond option, exercisable on each of `exercise_times`."""
        times = self.exercise_times
        return replace(self.bond_options()[0][1], maturity=times[-1], exercise=times)

    def bond_options(self) -> Holdings:
        """The floating side is worth 1, so a payer holds a put at 1 on the fixed side's bond.

        This is the option on the first date alone; `option` has them all.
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
        start = checked_time("start", self.start, at_least=0)
        guards.settle(
            self,
            strike=checked_rate("strike", self.strike),
            start=start,
            maturity=checked_time("maturity", self.maturity, above=start),
            payments_per_year=checked_frequency(self.payments_per_year),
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
    """Pays the interest above a strike on a floating loan, at the end of each period.

    Parameters
    ----------
    strike : a simple rate
    start, maturity : when the loan begins and ends
    payments_per_year : periods a year; each one's simple rate is set at its beginning

    Examples
    --------
    >>> cap = rates.Cap(strike=0.05, start=0.25, maturity=3)
    >>> round(rates.Black(rates.YieldCurve.flat(0.05), 0.2).value(cap).price, 5)
    0.01205
    """

    _bond_option = "put"


@dataclass(frozen=True)
class Floor(CapOrFloor):
    """Pays the interest by which a floating loan falls short of a strike.

    Parameters
    ----------
    strike, start, maturity, payments_per_year : as in `Cap`
    """

    _bond_option = "call"


@dataclass(frozen=True)
class Collar:
    """A cap bought and a floor sold, which hold a borrower's rate between the two.

    Parameters
    ----------
    cap_rate, floor_rate : their strikes
    start, maturity, payments_per_year : as in `Cap`
    """

    cap_rate: float
    floor_rate: float
    start: float
    maturity: float
    payments_per_year: int = 4

    def __post_init__(self) -> None:
        cap_rate = checked_rate("cap_rate", self.cap_rate)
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


def _periods(name: str, length: float, per_year: int) -> int:
    count = max(round(length * per_year), 1)
    if abs(length - count / per_year) > ROUNDING:
        raise InputError(
            f"{name} must be a whole number of periods at payments_per_year={per_year}, not "
            f"{length:.10g}. Try {count / per_year:.12g}, or change payments_per_year."
        )
    return count
