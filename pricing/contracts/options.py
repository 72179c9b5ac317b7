"""Calls and puts on one asset."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.contracts.barriers import Barrier
from pricing.contracts.claims import Claim
from pricing.contracts.terms import CallOrPut, OneAsset, require_order


@dataclass(frozen=True)
class Option(CallOrPut, OneAsset):
    """A call or a put on one asset. Formulas take arrays of strikes and maturities too.

    Parameters
    ----------
    kind : "call" or "put"
    strike : the price at which the holder may buy or sell
    maturity : years from today
    exercise : "european", "american", or a list of dates. A list makes a Bermudan option, which
        may be exercised on those dates and at maturity.
    barrier : a `Barrier` that ends or starts the option

    Examples
    --------
    >>> put = Option("put", strike=100, maturity=1, exercise=[0.25, 0.5, 0.75])
    >>> put.title, float(put.payoff(90))
    ('Bermudan put', 10.0)
    """

    exercise: str | Sequence[float] = "european"
    barrier: Barrier | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_exercise_and_barrier()

    def payoff(self, asset: Real) -> Real:
        """What exercise pays at these prices of the `asset`, leaving any barrier aside."""
        return self._gain(asset, self.strike)

    @property
    def noun(self) -> str:
        return "claim" if self.has_own_payoff else self.kind


@dataclass(frozen=True)
class BinaryOption(CallOrPut, OneAsset):
    """A bet that the asset ends above the strike (a call) or below it (a put).

    Parameters
    ----------
    kind, strike, maturity : as for `Option`
    pays : "cash", for one unit of money, or "asset". Exactly at the strike it pays half, so that
        a call and a put together always pay in full.
    """

    pays: str = "cash"

    def __post_init__(self) -> None:
        super().__post_init__()
        guards.settle(self, pays=guards.word("pays", self.pays, ("cash", "asset")))

    def payoff(self, asset: Real) -> Real:
        """What the bet pays at these final prices of the `asset`."""
        won = np.heaviside(self.sign * (asset - self.strike), 0.5)
        return won * asset if self.pays == "asset" else won

    @property
    def noun(self) -> str:
        return f"{self.pays}-or-nothing {self.kind}"


@dataclass(frozen=True)
class DoubleBarrierOption(CallOrPut, OneAsset):
    """A European call or put that ends or starts at a touch of either of two levels.

    Parameters
    ----------
    kind, strike, maturity : as for `Option`
    lower, upper : the levels. Both are watched all the time, and a spot at or outside them
        counts as a touch.
    knock : "out" if a touch ends the option, "in" if it starts it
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
        require_order("lower", self.lower, "upper", self.upper, may_tie=False)

    def payoff(self, asset: Real) -> Real:
        """What it pays at these final prices of the `asset`, leaving the barriers aside."""
        return self._gain(asset, self.strike)

    @property
    def noun(self) -> str:
        return f"double knock-{self.knock} {self.kind}"

    @property
    def barriers(self) -> tuple[Barrier, ...]:
        lower = Barrier(f"down-and-{self.knock}", self.lower)
        return lower, Barrier(f"up-and-{self.knock}", self.upper)

    def without_barriers(self) -> OneAsset:
        """The contract that a knock-in becomes."""
        if self.has_own_payoff:
            return Claim(self.payoff, self.maturity)
        return Option(self.kind, self.strike, self.maturity)
