"""Options on the average or the extreme of a path."""

from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.contracts.barriers import checked_fixings
from pricing.contracts.terms import CallOrPut, Exercisable


@dataclass(frozen=True)
class PathOption(CallOrPut, Exercisable):
    """An option on a statistic of the path. With `strike=None` the statistic is the strike."""

    def _checked_strike(self) -> Real:
        return None if self.strike is None else super()._checked_strike()

    def payoff(self, asset: Real, statistic: Real) -> Real:
        """What exercise pays, given the `asset` price and the `statistic`: average or extreme."""
        if self.strike is None:
            return self._gain(asset, statistic)
        return self._gain(statistic, self.strike)


@dataclass(frozen=True)
class AsianOption(PathOption):
    """An option on the average price, or with `strike=None` one struck at the average.

    Parameters
    ----------
    kind, strike, maturity : as for `Option`
    fixings : how many evenly spaced dates after today are averaged; None averages continuously
    average : "arithmetic" or "geometric"
    exercise : "european" or "american"
    include_spot : count today's price as one more fixing

    Examples
    --------
    >>> monthly = AsianOption("call", 100, 1, fixings=12, average="geometric")
    >>> round(formulas.asian(monthly, Market(100, 0.05, 0.2)).price, 2)
    5.94
    """

    fixings: int | None
    average: str = "arithmetic"
    exercise: str = "european"
    include_spot: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(
            self,
            fixings=checked_fixings(self.fixings),
            average=guards.word("average", self.average, ("arithmetic", "geometric")),
            include_spot=guards.flag("include_spot", self.include_spot),
        )


@dataclass(frozen=True)
class LookbackOption(PathOption):
    """An option on the best price seen, or with `strike=None` one struck at the best price.

    Parameters
    ----------
    kind, strike, maturity : as for `Option`
    fixings : how many evenly spaced dates after today are watched; None watches all the time.
        Today's price always counts.
    exercise : "european" or "american"
    extreme : the highest or lowest price so far, for a contract that began earlier

    Examples
    --------
    >>> at_the_low = LookbackOption("call", strike=None, maturity=1)
    >>> round(formulas.lookback(at_the_low, Market(100, 0.05, 0.2)).price, 2)
    17.22
    """

    fixings: int | None = None
    exercise: str = "european"
    extreme: Real = None

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(self, fixings=checked_fixings(self.fixings))
        if self.extreme is not None:
            guards.settle(self, extreme=guards.numbers("extreme", self.extreme, above=0))

    @property
    def tracks_maximum(self) -> bool:
        """True for a fixed-strike call and a floating-strike put; the others track the minimum."""
        return (self.kind == "call") == (self.strike is not None)

    def extreme_today(self, spot: Real) -> Real:
        """The running extreme once today's price, `spot`, is counted."""
        if self.extreme is None:
            return spot
        return (np.maximum if self.tracks_maximum else np.minimum)(self.extreme, spot)
