"""The part of a long tree that paths reach. A price needs no other, and most nodes lie outside."""

from collections.abc import Callable

import numpy as np

from pricing.arrays import Array, Real
from pricing.trees.lattice import EvenLattice, Lattice

# Fewer than one path in 10**18 ever strays this many standard deviations from the mean.
DEVIATIONS = 9
# The rows are cut to size once in this many steps, so that the other steps cost nothing extra.
STRIDE = 64


def likely_part(lattice: Lattice, fans_out: bool = True) -> Lattice:
    """Return a lattice with the same first rows and prices, and shorter rows if that pays.

    A band that does not fan out is as wide all along as at maturity, which a picture needs.
    """
    if type(lattice) is not EvenLattice or lattice.steps < 20 * STRIDE:
        return lattice
    chances = lattice.chances_from(np.zeros(lattice.steps))
    return Band(lattice, chances, fans_out) if chances.min() >= 0 else lattice


class Band(Lattice):
    """Row i holds only the nodes from `start[i]` up to `stop[i]` of the whole lattice's row."""

    def __init__(self, whole: EvenLattice, chances: Array, fans_out: bool) -> None:
        self.whole, self.times, self.discount = whole, whole.times, whole.discount
        self.continuous, self.refined = whole.continuous, whole.refined
        moves, steps = np.arange(len(chances)), np.arange(whole.steps + 1)
        mean = np.append(0.0, np.cumsum(moves @ chances))
        variance = np.append(0.0, np.cumsum(abs(moves**2 @ chances - (moves @ chances) ** 2)))
        # Each step keeps what the next cut below it will need.
        cut = steps // STRIDE * STRIDE
        spread = variance.take(cut + STRIDE, mode="clip") if fans_out else variance[-1]
        reach = DEVIATIONS * np.sqrt(spread) + STRIDE / 2
        # A call's worth lies further up, where the weights are tilted by the price.
        tilt = variance[cut] * whole.gap
        widest = moves[-1]
        start = np.maximum(mean[cut] - reach, 0).astype(int)
        stop = np.minimum(mean[cut] + tilt + reach, widest * cut).astype(int) + 1
        self.start, self.stop = start.tolist(), (stop + widest * (steps - cut)).tolist()

    def asset(self, step: int) -> Array:
        return self.whole.asset(step, slice(self.start[step], self.stop[step]))

    def before_dividend(self, step: int) -> Array:
        return self.whole.before_dividend(step, slice(self.start[step], self.stop[step]))

    def probabilities(self, step: int) -> tuple[Real, ...]:
        return self.whole.probabilities(step)

    def first_node(self, step: int) -> int:
        return int(self.start[step])

    def locate(self, price: float) -> tuple[Array, Array]:
        return self.whole.locate(price)

    def chances_from(self, places: Array) -> Array:
        return self.whole.chances_from(places)

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        if not self.whole.has_fixed_levels:
            return super().at_nodes(function)
        row, start, stop = self.whole.at_nodes(function), self.start, self.stop
        return lambda step: row(step)[start[step] : stop[step]]

    def expect(self, step: int, following: Array) -> Array:
        held = self.whole.expect(step, following)
        if (step + 1) % STRIDE:
            return held
        # Nodes that the later row lacked take the value of the nearest that it had.
        wanted = np.arange(self.start[step], self.stop[step]) - self.start[step + 1]
        return np.asarray(held.take(wanted, mode="clip"))
