"""The result of pricing in a tree."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from pricing.arrays import Array, Real
from pricing.contracts import Option, SpreadOption
from pricing.guards import MOST_STORED_NODES, InputError
from pricing.trees import induction
from pricing.trees.band import likely_part
from pricing.trees.lattice import Lattice
from pricing.trees.rows import OnLattice, StoredRows


@dataclass(frozen=True, eq=False)
class Tree(OnLattice, StoredRows):
    """A priced tree. The rows are built when one is first asked for.

    Attributes
    ----------
    price : the value today
    delta, gamma : slopes across the first steps that have two and three nodes. A one-step
        binomial tree has no such three, and its gamma is 0.
    asset, value : `tree.value[i][j]` belongs to node j of step i, counted from the lowest
    continuation : the value if held, before exercise and barriers are tested
    exercised : where the holder exercises; at maturity, where the option pays
    touched : where a barrier knocks the option out or in
    """

    option: Option | SpreadOption = field(repr=False)
    lattice: Lattice = field(repr=False)
    price: float
    delta: Real
    gamma: Real

    def columns(self) -> Iterator[induction.Column]:
        """Go through the steps from maturity to today, without storing them."""
        return induction.columns(self.lattice, self.option)

    def _store(self) -> list[induction.Column]:
        stream = self.columns()
        last = next(stream)
        nodes = last.value.size * self.steps // (last.value.ndim + 1)
        if nodes > MOST_STORED_NODES:
            raise InputError(
                f"steps={self.steps:,} makes about {nodes:,} nodes, and the limit for storing "
                f"rows is {MOST_STORED_NODES:,}. Use fewer steps, or loop over tree.columns()."
            )
        # Copies, since a European row is both of these, and rows may be slices of one payoff.
        return [
            column._replace(value=column.value.copy(), continuation=column.continuation.copy())
            for column in reversed([last, *stream])
        ]


def first_rows(lattice: Lattice, option: Option | SpreadOption) -> list[Array]:
    """Roll back, and keep the values of steps 0, 1 and 2."""
    rows = deque(induction.roll_back(likely_part(lattice), option), 3)
    return [value for _, _, value in reversed(rows)]


def price_and_greeks(lattice: Lattice, option: Option) -> tuple[float, float, float]:
    """Roll back a one-asset lattice, and read delta and gamma from its first nodes."""
    barrier = option.barrier
    if barrier and barrier.touched(lattice.asset(0)[0]):
        # The touch has happened, so nodes on the other side say nothing about the slopes.
        if barrier.knocks_out:
            return barrier.rebate, 0.0, 0.0
        option = replace(option, barrier=None)
    rows = first_rows(lattice, option)
    bent = min(1 if len(rows[1]) > 2 else 2, lattice.steps)
    delta = slope(lattice.exposure(1), rows[1])
    return float(rows[0][0]), delta, curvature(lattice.exposure(bent), rows[bent])


def slope(asset: Array, value: Array) -> float:
    return float((value[-1] - value[0]) / (asset[-1] - asset[0]))


def curvature(asset: Array, value: Array) -> float:
    slopes = np.diff(value) / np.diff(asset)
    return float((slopes[-1] - slopes[0]) / ((asset[-1] - asset[0]) / 2))
