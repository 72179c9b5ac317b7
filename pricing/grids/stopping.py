"""Early exercise inside an implicit step, without iteration.

Solve the step as if nobody could exercise. Stopping at node k would gain the payoff's lead over
that row, and from node j the gain is worth the discounted chance of reaching k within the step.
The holder picks the best k. That solves the linear complementarity problem exactly when the
exercised nodes are one run, and otherwise errs low only where a step spans two runs. It is Brennan
and Schwartz's sweep, written as a running maximum so that NumPy does the loop.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpttrf

from pricing.arrays import Array

# The chances within a block span at most exp(SPAN), so that dividing by them cannot overflow.
SPAN = 500.0


class Sweep:
    """The worth to each node of stopping at some earlier one, for a step's three bands."""

    def __init__(self, lower: Array, diagonal: Array, upper: Array) -> None:
        self._blocks: list[tuple[slice, slice, Array, Array]] = []
        if diagonal.size < 2 or lower[1:].max() > 0 or upper[:-1].max() > 0:
            return  # a negative weight is no chance of anything
        # Pivots depend only on products of facing entries, so the symmetric routine finds them.
        pivots, _, failed = dpttrf(diagonal[::-1], np.sqrt(lower[1:] * upper[:-1])[::-1])
        if failed:
            return
        one_node_back = np.maximum(-lower[1:] / pivots[-2::-1], 1e-20)
        logs = np.append(0.0, np.cumsum(np.log(one_node_back)))
        cuts = np.flatnonzero(np.diff(-logs[:-1] // SPAN)) + 1
        for start, stop in pairwise([0, *cuts.tolist(), diagonal.size - 1]):
            chance = np.exp(logs[start : stop + 1] - logs[start])
            block = slice(start, stop), slice(start + 1, stop + 1)
            self._blocks.append((*block, 1 / chance[:-1], chance[1:]))

    def premium(self, lead: Array) -> Array:
        """What the right to stop adds at each node, given the payoff's `lead` over the free row."""
        worth = np.zeros(lead.size)
        for stops, starts, inverse, chance in self._blocks:
            best = lead[stops] * inverse
            best[0] = max(best[0], worth[stops.start])
            np.multiply(np.maximum.accumulate(best), chance, out=worth[starts])
        return worth


class Stopping:
    """Exercise at nodes `below` the holder's own, `above` it, or both, among the `alive` ones."""

    def __init__(self, bands: Array, alive: slice, below: bool, above: bool) -> None:
        self._alive, living = alive, bands[:, alive]
        self._below = Sweep(*living) if below else None
        self._above = Sweep(*living[::-1, ::-1]) if above else None

    def add_premium(self, row: Array, payoff: Array) -> None:
        """Turn a row solved without exercise into the value of holding on, in place."""
        free = row[self._alive]
        lead = payoff[self._alive] - free
        premium = self._below.premium(lead) if self._below else 0.0
        if self._above:
            premium = np.maximum(premium, self._above.premium(lead[::-1])[::-1])
        free += premium
