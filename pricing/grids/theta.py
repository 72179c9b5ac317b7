"""One step of the theta scheme, which serves every grid.

With `A` for the differences over a step, `(1 - theta A) today = (1 + (1 - theta) A) tomorrow`.
Theta is 0 in the explicit scheme, 1 in the implicit one, and a half in Crank-Nicolson's.
"""

from math import exp, expm1, floor, sinh
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array
from pricing.asset_rows import ON_NODE
from pricing.grids.stopping import Stopping
from pricing.grids.tridiagonal import Tridiagonal


class Terms(NamedTuple):
    """The market during one step. `carry` leaves out any drift that the nodes follow."""

    vol: float
    rate: float
    carry: float

    @property
    def nu(self) -> float:
        return self.carry - self.vol**2 / 2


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


def central(market: Terms, dx: float, dt: float) -> Weights:
    """Central differences of the pricing equation, term by term."""
    spread, tilt = market.vol**2 * dt / dx**2, market.nu * dt / dx
    return Weights((spread - tilt) / 2, (spread + tilt) / 2, market.rate * dt, 1.0)


def fitted(market: Terms, dx: float, dt: float, theta: float, carry: float) -> Weights:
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


class ThetaStep:
    """A step back in time, with its matrix factored.

    The first and last equations fix the difference between an edge node and its neighbour.
    `stopping` is to look for exercise below a node and above it, as the pair `sides` says.
    """

    def __init__(
        self, weights: Weights, theta: float, nodes: int, walls: tuple[Wall, ...],
        sides: tuple[bool, bool] | None,
    ) -> None:  # fmt: skip
        self._known = weights.discount * np.array(weights.stencil(1 - theta))
        self._discount = weights.discount
        self._dead = [(side, wall.dead) for side, wall in enumerate(walls)]
        bands = np.empty((3, nodes))
        bands.T[:] = weights.stencil(-theta)
        bands[:, 0], bands[:, -1] = (0, 1, -1), (-1, 1, 0)
        gaps: dict[int, list[float]] = {}
        for wall in walls:
            bands.T[wall.dead] = 0, 1, 0
            if wall.gap < 1 and 0 < wall.first < nodes - 1:
                gaps.setdefault(wall.first, [1.0, 1.0])[wall.inward < 0] = wall.gap
        # These equations are fully implicit, so a short gap cannot make them unstable.
        for node, (below, above) in gaps.items():
            bands[:, node] = _beside(weights, below, above).stencil(-1)
        self._uneven = list(gaps)
        self._matrix = Tridiagonal._unchecked(*bands)
        self.stopping = None
        if theta and sides:
            # Reaching a node takes time, so interest that was left to `discount` must count.
            bands[1, 1:-1] += theta * (1 / weights.discount - 1)
            self.stopping = Stopping(bands, walls[0].alive if walls else slice(None), *sides)

    def back(
        self, later: Array, low: float, high: float, on_walls: tuple[float, ...],
        source: Array | None = None,
    ) -> Array:  # fmt: skip
        """Solve for the earlier row, whose edges exceed their neighbours by `low` and `high`.

        `source` is added to the known side of each inner equation.
        """
        rhs = np.correlate(later, self._known, "same")
        for node in self._uneven:
            rhs[node] = self._discount * later[node]
        if source is not None:
            rhs += source
        rhs[0], rhs[-1] = low, high
        for side, dead in self._dead:
            rhs[dead] = on_walls[side]
        return self._matrix._sweep(rhs)


Step = ThetaStep  # its released name


def _beside(weights: Weights, below: float, above: float) -> Weights:
    """Keep the mean and variance of a step whose branches walls cut to these lengths, in nodes."""
    mean, square, span = weights.up - weights.down, weights.up + weights.down, below + above
    down, up = (square - mean * above) / (below * span), (square + mean * below) / (above * span)
    return weights._replace(down=down, up=up)
