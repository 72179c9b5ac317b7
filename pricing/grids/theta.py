"""One step of the theta scheme, which serves every grid.

With `A` for the differences over a step, `(1 - theta A) today = (1 + (1 - theta) A) tomorrow`.
Theta is 0 in the explicit scheme, 1 in the implicit one, and a half in Crank-Nicolson's.
"""

from math import exp, expm1, floor, sinh
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array
from pricing.grids.stopping import Stopping
from pricing.grids.tridiagonal import Tridiagonal
from pricing.market import Market

# In nodes: a barrier this close to a node is on it.
ON_NODE = 1e-7


class Weights(NamedTuple):
    """Over one step a node gains `down` and `up` of its lead to each neighbour and loses `decay`.

    `discount` multiplies the known row first. Interest is in `decay` or in `discount`.
    """

    down: float
    up: float
    decay: float
    discount: float

    def stencil(self, share: float) -> tuple[float, float, float]:
        """The three entries of `1 + share * A`, lowest first."""
        return share * self.down, 1 - share * (self.down + self.up + self.decay), share * self.up


def central(market: Market, dx: float, dt: float) -> Weights:
    """Central differences of the pricing equation, term by term."""
    spread, tilt = market.vol**2 * dt / dx**2, market.nu * dt / dx
    return Weights((spread - tilt) / 2, (spread + tilt) / 2, market.rate * dt, 1.0)


def fitted(market: Market, dx: float, dt: float, theta: float, carry: float) -> Weights:
    """The same spread, tilted so that a step prices a bond and a forward without error."""
    spread, growth = market.vol**2 * dt / dx**2, expm1(carry * dt)
    up = (growth / (1 + theta * growth) - spread * expm1(-dx)) / (2 * sinh(dx))
    return Weights(spread - up, up, 0.0, exp(-market.rate * dt))


class Wall(NamedTuple):
    """A barrier that is watched all the time, wherever it falls among the nodes."""

    inward: int  # +1 if the living nodes are above it, -1 if below
    first: int  # the living node nearest to it, which may be off the grid
    gap: float  # from there to the wall, in nodes: above 0, at most 1

    @classmethod
    def at(cls, position: float, is_down: bool) -> "Wall":
        inward = 1 if is_down else -1
        first = floor(inward * position + ON_NODE) + 1
        gap = first - inward * position
        return cls(inward, inward * first, 1.0 if gap > 1 - ON_NODE else gap)

    @property
    def dead(self) -> slice:
        if self.inward > 0:
            return slice(max(self.first, 0))
        return slice(max(self.first + 1, 0), None)

    @property
    def alive(self) -> slice:
        return slice(self.dead.stop, None) if self.inward > 0 else slice(self.dead.start)


class Step:
    """A step back in time, with its matrix factored.

    The first and last equations fix the difference between an edge node and its neighbour.
    `stopping` is to look for exercise below a node and above it, as the pair `sides` says.
    """

    def __init__(
        self, weights: Weights, theta: float, nodes: int, wall: Wall | None,
        sides: tuple[bool, bool] | None,
    ) -> None:  # fmt: skip
        self._known = weights.discount * np.array(weights.stencil(1 - theta))
        self._discount, self._wall, self._uneven = weights.discount, wall, None
        bands = np.empty((3, nodes))
        bands.T[:] = weights.stencil(-theta)
        bands[:, 0], bands[:, -1] = (0, 1, -1), (-1, 1, 0)
        if wall:
            bands.T[wall.dead] = 0, 1, 0
            if wall.gap < 1 and 0 < wall.first < nodes - 1:
                # This one equation is fully implicit, so a short gap cannot make it unstable.
                self._uneven = wall.first
                bands[:, wall.first] = _beside(wall, weights).stencil(-1)
        self._matrix = Tridiagonal._unchecked(*bands)
        self.stopping = None
        if theta and sides:
            # Reaching a node takes time, so interest that was left to `discount` must count.
            waiting = bands.copy()
            waiting[1, 1:-1] += theta * (1 / weights.discount - 1)
            self.stopping = Stopping(waiting, wall.alive if wall else slice(None), *sides)

    def back(
        self, later: Array, low: float, high: float, on_wall: float, source: Array | None
    ) -> Array:
        """Solve for the earlier row, whose edges exceed their neighbours by `low` and `high`.

        `source` is added to the known side of each inner equation.
        """
        rhs = np.correlate(later, self._known, "same")
        if self._uneven is not None:
            rhs[self._uneven] = self._discount * later[self._uneven]
        if source is not None:
            rhs += source
        rhs[0], rhs[-1] = low, high
        if self._wall:
            rhs[self._wall.dead] = on_wall
        return self._matrix._sweep(rhs)


def _beside(wall: Wall, weights: Weights) -> Weights:
    """Keep the mean and variance of a step whose branch toward the wall is cut short."""
    toward, away = (weights.down, weights.up)[:: wall.inward]
    short = 2 * toward / (wall.gap * (1 + wall.gap))
    long = (toward + away + (away - toward) * wall.gap) / (1 + wall.gap)
    down, up = (short, long)[:: wall.inward]
    return weights._replace(down=down, up=up)
