"""Where the nodes of a tree lie and how they branch. A lattice knows nothing of contracts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from pricing import dividends, nodes, varying
from pricing.arrays import Array, Real, unwrap
from pricing.asset_rows import IDLE_JUMP as IDLE_JUMP  # its released path
from pricing.market import Market

WHOLE = slice(None)


class Lattice(ABC):
    """Node j of one step branches to nodes j, j + 1, ... of the next."""

    times: Array
    discount: Real  # of a step; by step, if rates or the steps' lengths change
    continuous = True  # it stands for an asset that passes every price between two nodes
    refined = False  # a barrier or a jump in the payoff counts where it is, between nodes too

    @property
    def steps(self) -> int:
        return len(self.times) - 1

    @abstractmethod
    def asset(self, step: int) -> Array:
        """The prices at one step."""

    @abstractmethod
    def probabilities(self, step: int) -> tuple[Real, ...]:
        """One entry a branch, lowest first: a number, or an array over the nodes of the step."""

    def discount_at(self, step: int) -> float:
        return float(self.discount[step] if np.ndim(self.discount) else self.discount)

    def expect(self, step: int, following: Array) -> Array:
        """Discount the mean of the next step's values, for each node of this one."""
        return self.discount_at(step) * nodes.expect(self.probabilities(step), following)

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        """Turn a function of the asset price into one from a step to its row."""
        return lambda step: function(self.asset(step))

    def before_dividend(self, step: int) -> Array:
        """The prices on arriving at a step, before any dividend of that step is paid."""
        return self.asset(step)

    def exposure(self, step: int) -> Array:
        """The prices had no dividend been paid yet, for Greeks with respect to today's spot."""
        return self.asset(step)

    def first_node(self, step: int) -> int:
        """How many nodes of the whole row are left out below this lattice's own."""
        return 0

    def locate(self, price: float) -> tuple[Array, Array]:
        """Where a price lies at each step, in nodes from the lowest: after and before dividends."""
        raise NotImplementedError

    def chances_from(self, places: Array) -> Array:
        """The probabilities out of one node of each step but the last, with a row for a branch."""
        raise NotImplementedError


class EvenLattice(Lattice):
    """Jumps of the log price that are `gap` apart around `middle`, the same at all nodes of a step.

    `middle` and each of the `branches` is a number, or an array by step.
    """

    def __init__(
        self, market: Market, times: Array, middle: Real, gap: float, branches: tuple[Real, ...]
    ) -> None:
        self.times, self.gap, self.market = times, gap, market
        self._spread, self._chances = len(branches) - 1, np.array(branches).T
        dt = np.diff(times) if market.varies else times[1]
        self.discount = np.exp(-varying.means(market.rate, times) * dt)
        weights = list((self.discount * np.reshape(branches, (len(branches), -1))).T.copy())
        self._weights = weights if market.varies else weights * self.steps
        self._parts = parts = dividends.split(market, times)
        # A price is `level * scale + escrow`, and each row's levels are a slice of the last two.
        drift = np.zeros(times.size)
        drift[1:] = middle
        drift = drift.cumsum()
        self._scale = parts.risky_spot * growth(drift.clip(-200, 200)) * parts.retained
        self._widest = self._spread * self.steps
        widths = self._widest / 2, (self._widest - 1) / 2
        self._levels = [growth(gap * np.arange(-half, half + 1)) for half in widths]
        self.has_fixed_levels = not (market.dividends or drift.any())

    def _cut(self, last_two: list[Array], step: int) -> Array:
        lacking = self._widest - step * self._spread
        skip = lacking // 2
        return last_two[lacking % 2][skip : -skip or None]

    def asset(self, step: int, part: slice = WHOLE) -> Array:
        prices = self._cut(self._levels, step)[part] * self._scale.item(step)
        if escrow := self._parts.escrow.item(step):
            prices += escrow
        return prices

    def probabilities(self, step: int) -> tuple[Real, ...]:
        return tuple(self._chances[step] if self._chances.ndim > 1 else self._chances)

    def expect(self, step: int, following: Array) -> Array:
        return np.correlate(following, self._weights[step])

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        if not self.has_fixed_levels:
            return super().at_nodes(function)
        rows = [function(levels * self._scale[0]) for levels in self._levels]
        return partial(self._cut, rows)

    @cached_property
    def forward_growth(self) -> Array:
        """By step: the factor by which the forward price has grown, dividends aside."""
        return np.exp(self.market.log_growth(self.times))

    @cached_property
    def _unpaid(self) -> tuple[Array, Array]:
        """The scale and the escrow of each step, before its dividends."""
        _, retained, escrow = self._parts
        earlier = np.maximum(np.arange(-1, self.steps), 0)
        grown = escrow[earlier] * self.forward_growth / self.forward_growth[earlier]
        return self._scale * retained[earlier] / retained, grown

    def before_dividend(self, step: int, part: slice = WHOLE) -> Array:
        scale, escrow = self._unpaid
        return np.asarray(self._cut(self._levels, step)[part] * scale[step] + escrow[step])

    def exposure(self, step: int) -> Array:
        if not self.market.dividends:
            return self.asset(step)
        _, retained, escrow = self._parts
        risky = (self.asset(step) - escrow[step]) / retained[step]
        return np.asarray(risky + escrow[0] * self.forward_growth[step])

    def locate(self, price: float) -> tuple[Array, Array]:
        centre = self._spread * np.arange(self.steps + 1) / 2
        after, before = (
            centre + (np.log(np.maximum(price - escrow, 1e-300)) - np.log(scale)) / self.gap
            for scale, escrow in ((self._scale, self._parts.escrow), self._unpaid)
        )
        return after, before

    def chances_from(self, places: Array) -> Array:
        return np.broadcast_to(self._chances, (self.steps, self._spread + 1)).T


class OnLattice:
    """A result that takes its steps and dates from its lattice."""

    lattice: Lattice

    @property
    def steps(self) -> int:
        return self.lattice.steps

    @property
    def times(self) -> Array:
        return self.lattice.times

    @property
    def dt(self) -> float:
        """The mean length of a step."""
        return float(self.times[-1] / self.steps)

    @property
    def discount(self) -> Real:
        """The discount factor of a step; one for each step, if the market changes with time."""
        return unwrap(self.lattice.discount)


def growth(log_return: Array) -> Array:
    """Exponentiate, capping the far corners of a long tree, which have no weight but overflow."""
    return np.exp(np.minimum(log_return, 500.0))
