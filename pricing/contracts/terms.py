"""The terms that contracts share, and the questions that a method may ask of any of them."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pricing import guards
from pricing.arrays import Mask, Real
from pricing.contracts.barriers import Barrier
from pricing.guards import ROUNDING, InputError

EXERCISES = ("european", "american")


class Exercisable:
    """When a contract may be exercised. `exercise` is a word of `EXERCISES`, or sorted dates."""

    maturity: Real
    exercise: Any

    @property
    def style(self) -> str:
        """The word for a title or a message: "European", "American" or "Bermudan"."""
        return self.exercise.capitalize() if isinstance(self.exercise, str) else "Bermudan"

    @property
    def exercises_any_time(self) -> bool:
        return bool(self.exercise == "american")

    @property
    def exercise_dates(self) -> tuple[float, ...]:
        """The set dates before maturity, on each of which a method must stop."""
        dates = () if isinstance(self.exercise, str) else self.exercise
        return tuple(date for date in dates if date < np.min(self.maturity) - ROUNDING)

    @property
    def exercises_early(self) -> bool:
        return self.exercises_any_time or bool(self.exercise_dates)

    def exercisable(self, times: Real) -> Mask:
        """Tell at which of these `times`, up to rounding, the holder may take the payoff."""
        dates = np.array([*self.exercise_dates, self.maturity, np.inf])
        following = dates[np.searchsorted(dates, np.subtract(times, ROUNDING))]
        allowed: Mask = (following <= np.add(times, ROUNDING)) | self.exercises_any_time
        return allowed


class OneAsset(Exercisable):
    """A contract whose value depends on the time, one price, and whether a barrier was touched.

    At maturity it is worth `payoff(asset)`. At each earlier node a method takes the value if
    held, and applies in turn:

    1. `rule(time, asset, held)`, unless `rule` is None
    2. the larger of that and `payoff(asset)`, if the time is `exercisable`
    3. where `touched(asset)`: the rebate, or if it `knocks_in` the value of `without_barriers()`

    Until a knock-in starts it is only a claim to its rebate, with no rule and no exercise.
    """

    exercise: Any = "european"
    barrier: Barrier | None = None
    rule: Callable[[float, Real, Real], Real] | None = None

    if TYPE_CHECKING:  # each contract brings these, as a method or a field

        @property
        def payoff(self) -> Callable[[Real], Real]: ...
        @property
        def noun(self) -> str: ...

    @property
    def title(self) -> str:
        """What it is called, such as "Bermudan down-and-out put"."""
        return " ".join([self.style, *([self.barrier.kind] if self.barrier else []), self.noun])

    @property
    def barriers(self) -> tuple[Barrier, ...]:
        """None, one, or a lower and an upper with the same rebate, fixings and effect."""
        return (self.barrier,) if self.barrier else ()

    @property
    def knocks_in(self) -> bool:
        return any(not barrier.knocks_out for barrier in self.barriers)

    def touched(self, asset: Real) -> Real:
        """Tell which prices of the `asset` are at a barrier, up to rounding, or past one."""
        touches = np.zeros(np.shape(asset), dtype=bool)
        return sum((barrier.touched(asset) for barrier in self.barriers), touches)

    def without_barriers(self) -> "OneAsset":
        """The contract that a knock-in becomes, with all its other terms."""
        plain = copy(self)
        guards.settle(plain, barrier=None)
        return plain

    def _check_exercise_and_barrier(self) -> None:
        guards.settle(self, exercise=_word_or_dates(self.exercise, self.maturity))
        if not isinstance(self.barrier, Barrier | None):
            raise InputError(
                f"barrier must be a Barrier, not {guards.quote(self.barrier)}. "
                'Try Barrier("down-and-out", 95).'
            )


def _word_or_dates(exercise: object, maturity: Real) -> str | tuple[float, ...]:
    if isinstance(exercise, str) or not isinstance(exercise, Iterable):
        try:
            return guards.word("exercise", exercise, EXERCISES)
        except InputError as error:
            hint = "For a Bermudan option list the dates, as in exercise=[0.25, 0.5, 0.75]."
            raise InputError(f"{error} {hint}") from None
    dates = np.unique(guards.sequence("exercise", exercise, at_least=0))
    require_order("exercise", dates[-1], "maturity", maturity, "Dates are years from today.")
    return tuple(dates.tolist())


@dataclass(frozen=True)
class CallOrPut:
    """The terms that every option shares."""

    kind: str
    strike: Real
    maturity: Real

    def __post_init__(self) -> None:
        guards.settle(
            self,
            kind=guards.word("kind", self.kind, ("call", "put")),
            strike=self._checked_strike(),
            maturity=guards.numbers("maturity", self.maturity, at_least=0),
        )
        if isinstance(self, Exercisable) and not isinstance(self, OneAsset):
            guards.settle(self, exercise=guards.word("exercise", self.exercise, EXERCISES))

    def _checked_strike(self) -> Real:
        return guards.numbers("strike", self.strike, at_least=0)

    @property
    def sign(self) -> int:
        """Plus one for a call, minus one for a put."""
        return 1 if self.kind == "call" else -1

    def _gain(self, underlying: Real, strike: Real) -> Real:
        return np.maximum(underlying - strike if self.kind == "call" else strike - underlying, 0.0)

    @property
    def has_own_payoff(self) -> bool:
        """Whether a subclass pays something else than `kind` and `strike` say."""
        payoffs = [(c, vars(c)["payoff"]) for c in type(self).__mro__ if "payoff" in vars(c)]
        ours = next((f for c, f in payoffs if c.__module__.startswith(__package__)), None)
        if ours is None or ours is payoffs[0][1]:
            return False
        # An override may only log or relabel, so compare the two, closely near the strike.
        scale = 100.0 if self.strike is None else np.where(self.strike, abs(self.strike), 100.0)
        ratios = np.append(np.geomspace(1e-4, 1e4, 200), np.linspace(0.5, 2, 1501))
        asset = np.multiply.outer(ratios, scale)
        prices = (asset, np.roll(asset, 100, axis=0))[: ours.__code__.co_argcount - 1]
        try:
            return not np.allclose(payoffs[0][1](self, *prices), ours(self, *prices), 1e-12, 0)
        except (TypeError, ValueError):  # it takes no arrays, so nothing shows it to be the same
            return True


def require_order(
    name: str, low: Real, other: str, high: Real,
    hint: str = "Are the two swapped?", may_tie: bool = True,
) -> None:  # fmt: skip
    """Refuse two terms that are the wrong way round."""
    guards.require_broadcast({name: np.shape(low), other: np.shape(high)})
    low, high = np.broadcast_arrays(low, high)
    wrong = low > high + ROUNDING if may_tie else low >= high
    if wrong.any():
        raise InputError(
            f"{name}={low[wrong][0]:g} must be {'at most' if may_tie else 'below'} "
            f"{other}={high[wrong][0]:g}. {hint}"
        )
