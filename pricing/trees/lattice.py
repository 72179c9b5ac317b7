"""Where the nodes of a tree lie and how they branch. A lattice knows nothing of contracts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from pricing import dividends
from pricing.arrays import Array, Real
from pricing.market import Market

# With no randomness left one branch is certain. The others sit this far away in log price, so
# that slopes can still be read from the nodes.
IDLE_JUMP = 1e-3


class Lattice(ABC):
    """Node j of one step branches to nodes j, j + 1, ... of the next."""

    times: Array
    discount: float

    @property
    def steps(self) -> int:
        return len(self.times) - 1

    @abstractmethod
    def asset(self, step: int) -> Array:
        """The prices at one step."""

    @abstractmethod
    def probabilities(self, step: int) -> tuple[Real, ...]:
        """One entry a branch, lowest first: a number, or an array over the nodes of the step."""

    def expect(self, step: int, following: Array) -> Array:
        """Discount the mean of the next step's values, for each node of this one."""
        branches = self.probabilities(step)
        size = len(following) - len(branches) + 1
        mean: Array = np.sum([p * following[k : k + size] for k, p in enumerate(branches)], axis=0)
        return self.discount * mean

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        """Turn a function of the asset price into one from a step to its row."""
        return lambda step: function(self.asset(step))

    def exposure(self, step: int) -> Array:
        """The prices to take slopes against, for Greeks with respect to today's spot."""
        return self.asset(step)


class EvenLattice(Lattice):
    """The same evenly spaced jumps of the log price, and the same probabilities, at every node."""

    def __init__(
        self,
        market: Market,
        times: Array,
        lowest: float,
        highest: float,
        branches: tuple[float, ...],
    ) -> None:
        self.times, self._branches = times, branches
        self.discount = float(np.exp(-market.rate * times[1]))
        self._weights = self.discount * np.array(branches)
        self._lowest, self.gap = lowest, (highest - lowest) / (len(branches) - 1)
        self._split = dividends.split(market, times)
        self._has_fixed_levels = lowest == -highest and not market.dividends

    def asset(self, step: int) -> Array:
        nodes = np.arange(step * (len(self._branches) - 1) + 1)
        risky = self._split.risky_spot * growth(step * self._lowest + nodes * self.gap)
        prices: Array = risky * self._split.retained[step] + self._split.escrow[step]
        return prices

    def probabilities(self, step: int) -> tuple[Real, ...]:
        return self._branches

    def expect(self, step: int, following: Array) -> Array:
        return np.correlate(following, self._weights)

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        if not self._has_fixed_levels:
            return super().at_nodes(function)
        # Every row is a slice of one of the last two, so the function runs only twice.
        last, branches = self.steps, len(self._branches)
        rows = [function(row) for row in self._last_rows]

        def row(step: int) -> Real:
            skip, which = divmod((last - step) * (branches - 1), 2)
            return rows[which][skip : skip + step * (branches - 1) + 1]

        return row

    @cached_property
    def _last_rows(self) -> tuple[Array, Array]:
        return self.asset(self.steps), self.asset(self.steps - 1)

    def exposure(self, step: int) -> Array:
        prices: Array = self.asset(step) / self._split.retained[step]
        return prices


def growth(log_return: Array) -> Array:
    """Exponentiate, capping the far corners of a long tree, which have no weight but overflow."""
    return np.exp(np.minimum(log_return, 500.0))
