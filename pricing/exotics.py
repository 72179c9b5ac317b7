"""Further European contracts, each with a closed form in `pricing.formulas`."""

from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.contracts import CallOrPut, Option
from pricing.features import require_broadcast
from pricing.guards import ROUNDING, InputError


@dataclass(frozen=True)
class BinaryOption(CallOrPut):
    """A bet that the asset ends above the strike (a call) or below it (a put).

    `pays` is "cash", for one unit of money, or "asset". Exactly at the strike it pays half, so
    that a call and a put together always pay in full.
    """

    pays: str = "cash"

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(self, pays=guards.word("pays", self.pays, ("cash", "asset")))

    def payoff(self, asset: Real) -> Real:
        """What the bet pays at these final prices."""
        won = np.heaviside(self.sign * (asset - self.strike), 0.5)
        return won * asset if self.pays == "asset" else won


@dataclass(frozen=True)
class DoubleBarrierOption(CallOrPut):
    """A call or a put that ends (`knock="out"`) or starts ("in") at a touch of either level.

    Both are watched all the time, and a spot at or outside them counts as a touch.
    """

    lower: Real
    upper: Real
    knock: str = "out"

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(
            self,
            lower=guards.numbers("lower", self.lower, above=0),
            upper=guards.numbers("upper", self.upper, above=0),
            knock=guards.word("knock", self.knock, ("out", "in")),
        )
        _require_order("lower", self.lower, "upper", self.upper, may_tie=False)

    def touched(self, asset: Real) -> Real:
        """Tell which prices are at a barrier, up to rounding, or outside."""
        return (asset <= self.lower * (1 + ROUNDING)) | (asset >= self.upper * (1 - ROUNDING))


@dataclass(frozen=True)
class CompoundOption(CallOrPut):
    """The right to buy (a call) or sell (a put) the `underlying` option for `strike`.

    Both maturities count from today, and the underlying's is the later.
    """

    underlying: Option

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.underlying, Option):
            raise InputError(
                f"underlying must be an Option, not {guards.quote(self.underlying)}. "
                'Try Option("call", strike=100, maturity=1).'
            )
        _require_order("maturity", self.maturity, "underlying.maturity", self.underlying.maturity)


@dataclass(frozen=True)
class ChooserOption:
    """An option whose holder says at `choice_time` whether it is a call or a put."""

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
        _require_order("choice_time", self.choice_time, "maturity", self.maturity)


def _require_order(name: str, low: Real, other: str, high: Real, may_tie: bool = True) -> None:
    require_broadcast({name: np.shape(low), other: np.shape(high)})
    low, high = np.broadcast_arrays(low, high)
    wrong = low > high + ROUNDING if may_tie else low >= high
    if wrong.any():
        raise InputError(
            f"{name}={low[wrong][0]:g} must be {'at most' if may_tie else 'below'} "
            f"{other}={high[wrong][0]:g}. Are the two swapped?"
        )
