"""The result of pricing in a tree."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pricing.arrays import Array, Real
from pricing.asset_rows import AssetColumn, AssetRows
from pricing.contracts import OneAsset
from pricing.trees import induction
from pricing.trees.band import likely_part
from pricing.trees.lattice import Lattice, OnLattice


@dataclass(frozen=True, eq=False)
class Tree(OnLattice, AssetRows):
    """A priced tree. The rows are built when one is first asked for.

    Attributes
    ----------
    price : the value today
    delta, gamma : slopes across the first steps that have two and three nodes. A one-step
        binomial tree has no such three, and its gamma is 0.
    theta : the change in value a year at today's spot, up to that step with three nodes
    asset, value : `tree.value[i][j]` belongs to node j of step i, counted from the lowest
    continuation : the value if held, before the rule, exercise and barriers have their say
    exercised : where the holder exercises; at maturity, where the option pays
    touched : where a barrier knocks the option out or in
    boundary : the exercise boundary, as a price for each step; NaN where there is none
    """

    option: Any = field(repr=False)
    lattice: Lattice = field(repr=False)
    price: float
    delta: Real
    gamma: Real
    theta: float

    def columns(self) -> Iterator[AssetColumn]:
        """Go through the steps from maturity to today, without storing them."""
        return induction.columns(self.lattice, self.option)

    def _size(self) -> int:
        last = np.atleast_2d(self.lattice.asset(self.steps))
        return int(last.shape[1] ** len(last) * self.steps // (len(last) + 1))

    def _sampled(self, steps: set[int]) -> Iterator[AssetColumn]:
        """A few columns for a picture. Nodes that no path reaches copy the nearest that does."""
        band = likely_part(self.lattice, fans_out=False)
        for column in induction.columns(band, self.option, steps.__contains__):
            asset, below = self.lattice.asset(column.step), band.first_node(column.step)
            nearest = np.clip(np.arange(asset.size) - below, 0, column.asset.size - 1)
            rows: list[Any] = [row[nearest] for row in column[2:]]
            yield AssetColumn(column.step, asset, *rows)


def first_rows(lattice: Lattice, option: Any) -> list[Array]:
    """Roll back, and keep the values of steps 0, 1 and 2."""
    return [value for *_, value, _ in deque(induction.roll_back(lattice, option), 3)][::-1]


def price_and_greeks(
    lattice: Lattice, option: OneAsset, rows: Iterable[induction.Row]
) -> tuple[float, float, float, float]:
    """Run the `rows` down to today, and read delta, gamma and theta from the first nodes."""
    first, spot = list(deque(rows, 3))[::-1], float(lattice.asset(0)[0])
    values = [value for *_, value, _ in first]
    price, bent = float(values[0][0]), min(1 if values[1].size > 2 else 2, lattice.steps)
    if option.barriers and option.touched(spot):
        # The touch has happened, so nodes on the other side say nothing about the slopes.
        if not option.knocks_in:
            return price, 0.0, 0.0, 0.0
        values = [if_touched for *_, if_touched in first]
    elif option.barriers and lattice.refined:
        values[1] = _past_the_barrier(lattice.asset(1), option, values[1], first[1][-1])
    asset, value = lattice.exposure(bent), values[bent]
    gamma, time = curvature(asset, value), lattice.times[bent]
    # The parabola through the three nodes gives the later value at today's spot.
    tangent = slope(asset[:2], value[:2]) + gamma / 2 * (spot - asset[0])
    later = value[1] + (spot - asset[1]) * tangent
    theta = float((later - price) / time) if time else 0.0
    return price, slope(lattice.exposure(1), values[1]), gamma, theta


def _past_the_barrier(asset: Array, option: OneAsset, value: Array, if_touched: Real) -> Array:
    """Carry the curve of three values on through a barrier that lies short of the outer node."""
    for barrier in option.barriers:
        beyond, inner, outer = (0, 1, 2) if barrier.is_down else (2, 1, 0)
        if barrier.touched(asset).tolist().count(True) == 1 and not barrier.fixings:
            on_wall = if_touched if option.knocks_in else np.full(3, value[beyond])
            away = asset - barrier.level
            near, far = (value - on_wall)[[inner, outer]] / away[[inner, outer]]
            lean = near + (far - near) * (away[beyond] - away[inner]) / (away[outer] - away[inner])
            value = np.where(np.arange(3) == beyond, on_wall + lean * away, value)
    return value


def slope(asset: Array, value: Array) -> float:
    return float((value[-1] - value[0]) / (asset[-1] - asset[0]))


def curvature(asset: Array, value: Array) -> float:
    lower, upper = slope(asset[:2], value[:2]), slope(asset[-2:], value[-2:])
    return float((upper - lower) / ((asset[-1] - asset[0]) / 2))
