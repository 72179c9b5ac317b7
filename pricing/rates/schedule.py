"""A contract's dates and decisions, laid on the steps of a tree."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from pricing.arrays import Array, Real
from pricing.contracts.bonds import Bond, BondOption
from pricing.contracts.rate_options import Contract, Swaption
from pricing.guards import ROUNDING, InputError
from pricing.rates.induction import MOST_STEPS

Payments = dict[int, float]  # by step


@dataclass(frozen=True)
class Schedule:
    """What the backward induction needs to know of a contract.

    Attributes
    ----------
    last : the last step at which the contract pays or decides anything
    bond : the payments of the bond that an option is written on
    renewed : whether that bond is a new one each period, as for a cap
    cash : what the contract pays at a step, given the bond's price there
    exercises : the steps at which the holder can end the contract
    proceeds : what the holder then gets, given the bond's price
    calls : what the issuer can pay to end it, at each step where that is allowed
    """

    last: int
    bond: Payments = field(default_factory=dict)
    renewed: bool = False
    cash: Callable[[int, Array], Real] = lambda step, bond: 0.0
    exercises: Collection[int] = ()
    proceeds: Callable[[Array], Real] = lambda bond: 0.0
    calls: Payments = field(default_factory=dict)

    @property
    def choices(self) -> set[int]:
        """The steps at which either side decides."""
        return {*self.exercises, *self.calls}


def schedule(contract: Contract, horizon: float, steps: int) -> Schedule:
    """Lay a contract on a tree, or say how many steps it needs."""

    def place(*dates: Real) -> list[list[int]]:
        _require_on_steps(np.hstack(dates), horizon, steps)
        return [[round(date / horizon * steps) for date in np.ravel(group)] for group in dates]

    if isinstance(contract, Bond):
        times, amounts = contract.cash_flows()
        due, calls, puts = place(times, contract.call_times, contract.put_times)
        payments = dict(zip(due, amounts))
        return Schedule(
            last=max(due, default=0),
            cash=lambda step, _: payments.get(step, 0.0),
            exercises=set(puts),
            proceeds=lambda _: contract.put_price,
            calls=dict.fromkeys(calls, contract.call_price or 0.0),
        )
    if isinstance(contract, BondOption | Swaption):
        option = contract.option if isinstance(contract, Swaption) else contract
        dates = [*option.exercise_dates, option.maturity]
        times, amounts = option.bond.cash_flows(0.0 if option.exercises_any_time else dates[0])
        due, chances = place(times, dates)
        return Schedule(
            last=chances[-1],
            bond=dict(zip(due, amounts)),
            exercises=range(chances[-1] + 1) if option.exercises_any_time else set(chances),
            proceeds=option.payoff,
        )
    holdings = contract.bond_options()
    resets, due = place(*zip(*((leg.maturity, leg.bond_maturity) for _, leg in holdings)))
    legs: dict[int, list[tuple[float, BondOption]]] = {}
    for reset, holding in zip(resets, holdings):
        legs.setdefault(reset, []).append(holding)
    return Schedule(
        last=max(resets),
        bond=dict.fromkeys(due, 1.0),
        renewed=True,
        cash=lambda step, bond: sum(
            n * leg.payoff(leg.face * bond) for n, leg in legs.get(step, ())
        ),
    )


def _require_on_steps(dates: Array, horizon: float, steps: int) -> None:
    end = dates.max(initial=0.0)
    if end > horizon + ROUNDING:
        raise InputError(
            f"contract runs to {end:.10g} years, past the tree's horizon={horizon:.10g}. "
            + _advice(dates, end, math.ceil(min(steps * end / horizon, MOST_STEPS) - ROUNDING))
        )
    if (between := dates[_between(dates, horizon, steps)]).size:
        raise InputError(
            f"contract has a date at {between.min():.10g} years, between two steps of a tree with "
            f"horizon={horizon:.10g} and steps={steps}. " + _advice(dates, horizon, steps)
        )


def _between(dates: Array, horizon: float, steps: int) -> Real:
    return abs(dates - np.rint(dates / horizon * steps) * horizon / steps) > ROUNDING


def _advice(dates: Array, horizon: float, steps: int) -> str:
    """Name a tree, of about this many steps, that has a step on every date."""
    for end in (horizon, dates.max()):
        shares = (Fraction(date / end).limit_denominator(MOST_STEPS) for date in dates)
        fewest = math.lcm(*(share.denominator for share in shares))
        if fewest <= MOST_STEPS and not _between(dates, end, fewest).any():
            count = min(-(-steps // fewest), MOST_STEPS // fewest) * fewest
            return f"Build the tree with horizon={end:.13g} and steps={count}."
    return (
        f"No tree of up to {MOST_STEPS:,} steps has a step on every date. "
        "Round the contract's dates, to whole weeks or months for instance."
    )
