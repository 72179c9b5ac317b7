"""What is priced. Times are years from today."""

from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.guards import ROUNDING, InputError

EXERCISES = ("european", "american")
BARRIERS = ("down-and-out", "down-and-in", "up-and-out", "up-and-in")


@dataclass(frozen=True)
class Barrier:
    """A level that ends an option ("out") or starts it ("in") when the asset touches it.

    Parameters
    ----------
    kind : "down-and-out", "down-and-in", "up-and-out" or "up-and-in"
    level : the asset price that counts as a touch
    rebate : paid at the touch by a knock-out, and at maturity by a knock-in that never started
    fixings : how many evenly spaced dates after today are watched; None watches all the time.
        A spot that is already at or past the level counts as a touch either way.
    """

    kind: str
    level: Real
    rebate: Real = 0.0
    fixings: int | None = None

    def __post_init__(self) -> None:
        guards.settle(
            self,
            kind=guards.word("barrier kind", self.kind, BARRIERS),
            level=guards.numbers("barrier level", self.level, above=0),
            rebate=guards.numbers("rebate", self.rebate, at_least=0),
            fixings=_fixings(self.fixings),
        )

    @property
    def is_down(self) -> bool:
        return self.kind.startswith("down")

    @property
    def knocks_out(self) -> bool:
        return self.kind.endswith("out")

    def touched(self, asset: Real) -> Real:
        """Tell which prices are at the barrier, up to rounding, or past it."""
        if self.is_down:
            return asset <= self.level * (1 + ROUNDING)
        return asset >= self.level * (1 - ROUNDING)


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
        if hasattr(self, "exercise"):
            guards.settle(self, exercise=guards.word("exercise", self.exercise, EXERCISES))

    def _checked_strike(self) -> Real:
        return guards.numbers("strike", self.strike, at_least=0)

    @property
    def sign(self) -> int:
        """Plus one for a call, minus one for a put."""
        return 1 if self.kind == "call" else -1

    def _gain(self, underlying: Real, strike: Real) -> Real:
        return np.maximum(underlying - strike if self.kind == "call" else strike - underlying, 0.0)


@dataclass(frozen=True)
class Option(CallOrPut):
    """A call or a put on one asset. Formulas take arrays of strikes and maturities too."""

    exercise: str = "european"
    barrier: Barrier | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.barrier, Barrier | None):
            raise InputError(
                f"barrier must be a Barrier, not {guards.quote(self.barrier)}. "
                'Try Barrier("down-and-out", 95).'
            )

    def payoff(self, asset: Real) -> Real:
        """What exercise pays at these asset prices, leaving any barrier aside."""
        return self._gain(asset, self.strike)


@dataclass(frozen=True)
class SpreadOption(CallOrPut):
    """A call or a put on the first asset less the second. The strike may be negative."""

    exercise: str = "european"

    def _checked_strike(self) -> Real:
        return guards.numbers("strike", self.strike)

    def payoff(self, first: Real, second: Real) -> Real:
        """What exercise pays at these prices of the two assets."""
        return self._gain(first - second, self.strike)


@dataclass(frozen=True)
class PathOption(CallOrPut):
    """An option on a statistic of the path. With `strike=None` the statistic is the strike."""

    def _checked_strike(self) -> Real:
        return None if self.strike is None else super()._checked_strike()

    def payoff(self, asset: Real, statistic: Real) -> Real:
        """What exercise pays, given the asset price and the path's average or extreme."""
        if self.strike is None:
            return self._gain(asset, statistic)
        return self._gain(statistic, self.strike)


@dataclass(frozen=True)
class AsianOption(PathOption):
    """An option on the average price, or with `strike=None` one struck at the average.

    Parameters
    ----------
    fixings : how many evenly spaced dates after today are averaged; None averages continuously
    average : "arithmetic" or "geometric"
    include_spot : count today's price as one more fixing
    """

    fixings: int | None
    average: str = "arithmetic"
    exercise: str = "european"
    include_spot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(
            self,
            fixings=_fixings(self.fixings),
            average=guards.word("average", self.average, ("arithmetic", "geometric")),
            include_spot=guards.flag("include_spot", self.include_spot),
        )


@dataclass(frozen=True)
class LookbackOption(PathOption):
    """An option on the best price seen, or with `strike=None` one struck at the best price.

    Parameters
    ----------
    fixings : how many evenly spaced dates after today are watched; None watches all the time.
        Today's price always counts.
    extreme : the highest or lowest price so far, for a contract that began earlier
    """

    fixings: int | None = None
    exercise: str = "european"
    extreme: Real = None

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(self, fixings=_fixings(self.fixings))
        if self.extreme is not None:
            guards.settle(self, extreme=guards.numbers("extreme", self.extreme, above=0))

    @property
    def tracks_maximum(self) -> bool:
        """True for a fixed-strike call and a floating-strike put; the others track the minimum."""
        return (self.kind == "call") == (self.strike is not None)

    def extreme_today(self, spot: Real) -> Real:
        """The running extreme once today's price is counted."""
        if self.extreme is None:
            return spot
        return (np.maximum if self.tracks_maximum else np.minimum)(self.extreme, spot)


def _fixings(value: object) -> int | None:
    return None if value is None else guards.count("fixings", value, limit=1_000_000)
