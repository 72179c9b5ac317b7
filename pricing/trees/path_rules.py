"""How a contract's path statistic starts, moves and pays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.contracts import EXERCISES, AsianOption, Exercisable, LookbackOption
from pricing.guards import InputError, quote
from pricing.trees.step_counts import steps_per_fixing


@dataclass(frozen=True)
class PathRule(Exercisable):
    """A contract of your own, on one number that sums up the path. It matures with its tree.

    Parameters
    ----------
    start : the statistic today
    update : `update(statistic, previous, asset, step)` gives the statistic once the price has moved
        from `previous` to `asset`, arriving at `step`. The first three are arrays that broadcast.
    payoff : `payoff(asset, statistic)` gives what exercise pays, on such arrays
    exercise : "european" or "american"

    Examples
    --------
    One in cash for each step that ends above 110:

    >>> days = PathRule(0, lambda n, previous, asset, step: n + (asset > 110), lambda asset, n: n)
    """

    start: float
    update: Callable[[Array, Array, Array, int], Real]
    payoff: Callable[[Array, Array], Real]
    exercise: str = "european"

    def __post_init__(self) -> None:
        for name in ("update", "payoff"):
            if not callable(getattr(self, name)):
                raise InputError(f"{name} must be a function, not {quote(getattr(self, name))}.")
        guards.settle(
            self,
            start=guards.number("start", self.start),
            exercise=guards.word("exercise", self.exercise, EXERCISES),
        )


def lookback_rule(option: LookbackOption, spot: float, steps: int) -> PathRule:
    every = steps_per_fixing(steps, option.fixings)
    best = np.maximum if option.tracks_maximum else np.minimum

    def update(extreme: Array, previous: Array, asset: Array, step: int) -> Real:
        return extreme if step % every else best(extreme, asset)

    return PathRule(option.extreme_today(spot), update, option.payoff, option.exercise)


def asian_rule(option: AsianOption, spot: float, steps: int) -> PathRule:
    every = steps_per_fixing(steps, option.fixings)

    def blend(old: Array, new: Array, weight: float) -> Real:
        if option.average == "geometric":
            return old ** (1 - weight) * new**weight
        return (1 - weight) * old + weight * new

    def update(average: Array, previous: Array, asset: Array, step: int) -> Real:
        if option.fixings is None:  # the trapezoid rule
            return blend(average, blend(previous, asset, 0.5), 1 / step)
        if step % every:
            return average
        return blend(average, asset, 1 / (step // every + option.include_spot))

    return PathRule(spot, update, option.payoff, option.exercise)


def first_exercise(option: object, steps: int) -> int:
    """The first step with a statistic to exercise on: an average needs one fixing."""
    if isinstance(option, AsianOption) and option.fixings and not option.include_spot:
        return steps // option.fixings
    return 0
