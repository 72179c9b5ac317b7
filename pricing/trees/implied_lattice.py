"""The forward induction that fits a trinomial lattice to the prices of European options."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing import nodes
from pricing.arrays import Array, Mask
from pricing.guards import ROUNDING
from pricing.market import Market
from pricing.trees.lattice import Lattice

# Today's prices of the "call" or "put" options with these strikes and this maturity.
Quotes = Callable[[str, Array, float], Array]

NEGATIVE, TOO_LITTLE, TOO_MUCH = "negative state price", "too little variance", "too much variance"

# A node with a smaller state price moves no price, and its quotes are mostly rounding error.
_NEGLIGIBLE = 1e-14


class Fault(NamedTuple):
    """A node at which the quotes ask for something impossible. Nodes count from the lowest."""

    step: int
    node: int
    asset: float
    cause: str


class ImpliedLattice(Lattice):
    """Given price levels, and at each node the probabilities that reprice one quote.

    The levels grow at the rate `slide`. With `repair`, probabilities are held between 0 and 1. Each
    step starts from the lattice's own state prices, so what one step cannot fit the next makes up
    if it can.
    """

    def __init__(
        self,
        market: Market,
        times: Array,
        levels: Array,
        slide: float,
        quotes: Quotes,
        repair: bool,
    ) -> None:
        self.times, self._levels, self._growth = times, levels, np.exp(slide * times)
        self.discount = float(np.exp(-market.rate * times[1]))
        self._drift = float(np.expm1((market.carry - slide) * times[1]))
        self.state_price: list[Array] = [np.ones(1)]
        self.branches: list[Array] = []
        self.misses: list[Array] = []  # by node: the lattice's price less the quote that it fits
        self._flags: list[tuple[int, str, Mask]] = []
        for step in range(self.steps):
            self._advance(step, quotes, repair)

    def asset(self, step: int) -> Array:
        prices: Array = self._levels[self.steps - step : self.steps + step + 1] * self._growth[step]
        return prices

    def probabilities(self, step: int) -> tuple[Array, ...]:
        return tuple(self.branches[step])

    def locate(self, price: float) -> tuple[Array, Array]:
        rows = np.arange(-self.steps - 1.0, self.steps + 2)
        logs = np.pad(np.log(self._levels), 1, "reflect", reflect_type="odd")
        place = np.interp(np.log(price / self._growth), logs, rows) + np.arange(self.steps + 1)
        half = np.floor(place) + 0.5  # uneven levels put a price only nearly halfway, when they try
        place = np.where(abs(place - half) < 0.03, half, place)
        return place, place

    def chances_from(self, places: Array) -> Array:
        pairs = zip(self.branches, places.astype(int))
        return np.array([row.take(node, axis=1, mode="clip") for row, node in pairs]).T

    def faults(self) -> list[Fault]:
        return [
            Fault(step, int(node), float(self.asset(step)[node]), cause)
            for step, cause, where in self._flags
            for node in np.flatnonzero(where)
        ]

    def _advance(self, step: int, quotes: Quotes, repair: bool) -> None:
        """Fit the branches of one step to the options that expire at the next."""
        state, time = self.state_price[step], float(self.times[step + 1])
        levels = self.asset(step + 1)
        strikes, gaps = levels[1:-1], np.diff(levels)
        fall, rise, drift = gaps[:-1], gaps[1:], self._drift * strikes
        # Out-of-the-money options keep their digits: puts below the centre, calls from it up.
        puts, calls = (
            quotes("put", levels[: step + 2], time),
            quotes("call", levels[step + 1 :], time),
        )
        bond = self.discount ** (step + 1)
        self._flag(step + 1, NEGATIVE, _state_prices(puts, calls, gaps, bond) < -ROUNDING)
        # An option struck at a node ends in the money from every node beyond that one. The rest
        # of its price comes from the node's own outward branch. By parity, a put's share of that
        # is the call's less the drift.
        below = _beyond(state[::-1], -strikes[::-1], -drift[::-1])[::-1] - state * drift
        settled = np.concatenate([below[:step], _beyond(state, strikes, drift)[step:]])
        wanted = np.concatenate([puts[1:-1], calls[:-1]]) / self.discount - settled
        # The mean gain, p_up * rise, decides a node, since the forward then fixes its mean loss.
        least, most = np.maximum(drift, 0.0), rise * (fall + drift) / (rise + fall)
        gain = np.divide(wanted, state, out=(2 * least + most) / 3, where=abs(state) > _NEGLIGIBLE)
        self._flag(step, TOO_LITTLE, gain < least - ROUNDING * rise)
        self._flag(step, TOO_MUCH, gain > most + ROUNDING * rise)
        if repair:
            gain = np.clip(gain, least, most)
        up, down = gain / rise, (gain - drift) / fall
        self.branches.append(np.array([down, 1 - up - down, up]))
        self.misses.append(self.discount * (state * gain - wanted))
        self.state_price.append(self.discount * nodes.carry(self.branches[step], state))

    def _flag(self, step: int, cause: str, where: Mask) -> None:
        if where.any():
            self._flags.append((step, cause, where))


def _beyond(state: Array, strikes: Array, drift: Array) -> Array:
    """For each node, sum state price * (forward - this node's price) over the nodes above it."""

    def from_top(terms: Array) -> Array:
        return np.cumsum(terms[::-1])[::-1]

    layers = np.diff(strikes) * from_top(state[1:]) + (state * drift)[1:]
    return np.append(from_top(layers), 0.0)


def _state_prices(puts: Array, calls: Array, gaps: Array, bond: float) -> Array:
    """The quotes' own state prices: how much their slope changes at each level.

    The two ends take all that lies beyond them. So a negative entry is a spread or a butterfly
    with a negative price, and never the fault of a tree that is too narrow.
    """
    half = puts.size - 1
    lower = np.diff(np.diff(puts) / gaps[:half], prepend=0.0)
    upper = np.diff(np.diff(calls) / gaps[half:], append=0.0)
    return np.concatenate([lower, [bond - lower.sum() - upper.sum()], upper])
