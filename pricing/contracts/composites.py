"""Options on two assets, or on other options."""

from dataclasses import dataclass

from pricing import guards
from pricing.arrays import Real
from pricing.contracts.options import Option
from pricing.contracts.terms import CallOrPut, Exercisable, require_order
from pricing.guards import InputError


@dataclass(frozen=True)
class SpreadOption(CallOrPut, Exercisable):
    """A call or a put on the first asset less the second.

    Parameters
    ----------
    kind, strike, maturity : as for `Option`, but the strike may be negative
    exercise : "european" or "american"

    Examples
    --------
    >>> float(SpreadOption("call", strike=1, maturity=1).payoff(105, 100))
    4.0
    """

    exercise: str = "european"

    def _checked_strike(self) -> Real:
        return guards.numbers("strike", self.strike)

    def payoff(self, first: Real, second: Real) -> Real:
        """What exercise pays at these prices of the `first` and the `second` asset."""
        return self._gain(first - second, self.strike)


@dataclass(frozen=True)
class CompoundOption(CallOrPut):
    """The right to buy (a call) or sell (a put) the `underlying` option for `strike`.

    Parameters
    ----------
    kind, strike, maturity : the terms of the right itself
    underlying : an `Option`. Its maturity also counts from today, and is the later one.
    """

    underlying: Option

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.underlying, Option):
            raise InputError(
                f"underlying must be an Option, not {guards.quote(self.underlying)}. "
                'Try Option("call", strike=100, maturity=1).'
            )
        require_order("maturity", self.maturity, "underlying.maturity", self.underlying.maturity)


@dataclass(frozen=True)
class ChooserOption:
    """An option whose holder says later whether it is a call or a put.

    Parameters
    ----------
    strike, maturity : of both the call and the put
    choice_time : when the holder must choose, in years from today
    """

    strike: Real
    maturity: Real
    choice_time: Real

    def __post_init__(self) -> None:
        guards.settle(
            self,
            strike=guards.numbers("strike", self.strike, at_least=0),
            maturity=guards.numbers("maturity", self.maturity, at_least=0),
            choice_time=guards.numbers("choice_time", self.choice_time, at_least=0),
        )
        require_order("choice_time", self.choice_time, "maturity", self.maturity)
