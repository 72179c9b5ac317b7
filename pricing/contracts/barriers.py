"""A level that ends or starts a contract."""

from dataclasses import dataclass

from pricing import guards
from pricing.arrays import Real
from pricing.guards import ROUNDING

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

    Examples
    --------
    >>> call = Option("call", 100, 1, barrier=Barrier("down-and-out", 95))
    >>> round(formulas.barrier(call, Market(100, 0.05, 0.2)).price, 4)
    5.6363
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
            fixings=checked_fixings(self.fixings),
        )

    @property
    def is_down(self) -> bool:
        return self.kind.startswith("down")

    @property
    def knocks_out(self) -> bool:
        return self.kind.endswith("out")

    def touched(self, asset: Real) -> Real:
        """Tell which prices of the `asset` are at the barrier, up to rounding, or past it."""
        if self.is_down:
            return asset <= self.level * (1 + ROUNDING)
        return asset >= self.level * (1 - ROUNDING)


def checked_fixings(value: object) -> int | None:
    return None if value is None else guards.count("fixings", value, limit=1_000_000)
