"""The barriers' part in the walk back through a grid."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from pricing.arrays import Array
from pricing.contracts import OneAsset
from pricing.grids.problem import Problem
from pricing.grids.theta import Wall


class Knock:
    """No barrier, one or two. A knock-in takes the `plain` contract's rows, last first.

    Attributes
    ----------
    watched : the walls that count at the present moment
    standing, on_walls : those that count all through the step after it, and the values on them
    """

    def __init__(self, problem: Problem, option: OneAsset, plain: Iterator[Array]) -> None:
        self._problem, self._option, self._plain = problem, option, plain
        self._barriers, self._starts = option.barriers, option.knocks_in
        self._places = list(
            zip(*(problem.layout.positions(b.level).tolist() for b in self._barriers))
        )
        are_down = [barrier.is_down for barrier in self._barriers]
        self._walls = lru_cache(maxsize=1)(lambda places: tuple(map(Wall.at, places, are_down)))
        self._has_fixings = any(barrier.fixings for barrier in self._barriers)
        self._nodes = np.arange(problem.layout.levels.size)
        rebate = self._barriers[0].rebate if self._barriers else 0.0
        self._if_touched = np.full(self._nodes.size, rebate)
        # An American holder exercises an instant before the touch, if that beats the rebate.
        self._escapes = option.exercises_any_time and not self._starts
        self.watched: tuple[Wall, ...] = ()
        self.standing: tuple[Wall, ...] = ()
        self.on_walls = tuple(
            float(max(b.rebate, option.payoff(b.level)) if self._escapes else b.rebate)
            for b in self._barriers
        )

    def advance(self, moment: int) -> None:
        """Move to the next moment back."""
        if not self._barriers:
            return
        places = self._places[moment]
        if self._starts:
            self._if_touched = next(self._plain)
            self.on_walls = tuple([_between(self._if_touched, place) for place in places])
        self.watched = self._walls(places) if self._problem.schedule.watched[moment] else ()
        self.standing = () if self._has_fixings else self.watched

    def apply(self, moment: int, value: Array, later: Array) -> tuple[Array, Array]:
        """Return the row as the contract has it, and as the next step should see it."""
        if not self.watched:
            return value, later
        value, later = value.copy(), later.copy()
        pays = self._problem.schedule.before_dividend[moment - 1]
        for side, wall in enumerate(self.watched):
            dead = wall.dead
            value[dead] = beyond = self._if_touched[dead]
            if self._has_fixings or pays:
                other = self._if_touched
                if self._escapes and not pays:
                    asset = self._problem.layout.asset(moment)
                    other = np.maximum(other, self._option.payoff(asset))
                later += self._share_beyond(wall, self._places[moment][side]) * (other - later)
            else:
                later[dead] = beyond if self._starts else self.on_walls[side]
        return value, later

    def _share_beyond(self, wall: Wall, position: float) -> Array:
        """The value jumps at the barrier, so a node takes each side by its share of the cell."""
        if self._problem.smooths:
            return np.clip(wall.inward * (position - self._nodes) + 0.5, 0, 1)
        share = np.zeros(self._nodes.size)
        share[wall.dead] = 1.0
        return share


def _between(row: Array, position: float) -> float:
    """Read a row between its nodes from a parabola, kept within the three values that fix it."""
    node = min(max(round(position), 1), row.size - 2)
    low, middle, high = near = row[node - 1 : node + 2].tolist()
    x = min(max(position - node, -1.0), 1.0)
    value = middle + x * (high - low) / 2 + x * x * (high - 2 * middle + low) / 2
    return float(min(max(value, min(near)), max(near)))
