"""What trees and grids for asset prices share: their columns, and the cell around a node."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pricing.arrays import Array, Mask, Real
from pricing.guards import ROUNDING, InputError
from pricing.nodes import RolledBack, is_exercised, rows_of

# With no randomness left one branch is certain. The others sit this far away in log price, so
# that slopes can still be read from the nodes.
IDLE_JUMP = 1e-3
# In nodes: a barrier this close to a node is on it.
ON_NODE = 1e-7


class AssetColumn(NamedTuple):
    """All that is known about one step of a tree or a grid."""

    step: int
    asset: Array
    continuation: Array
    value: Array
    exercised: Mask
    touched: Mask


def exercised_nodes(option: Any, is_last: bool, kept: Array, value: Array, touched: Mask) -> Mask:
    """Where the holder takes the payoff, and not what she would have `kept` by waiting."""
    if is_last:  # only what is alive at maturity can be exercised
        alive: Mask = touched == getattr(option, "knocks_in", False)
        return alive & (value > ROUNDING)
    return ~touched & is_exercised(value, kept)


class AssetRows(RolledBack[AssetColumn]):
    """Each field of the columns as a list of rows, from today to maturity."""

    option: Any

    asset, value, continuation = rows_of("asset"), rows_of("value"), rows_of("continuation")
    exercised, touched = rows_of("exercised"), rows_of("touched")

    @cached_property
    def boundary(self) -> Array:
        """The exercise boundary: a price for each step, and NaN where no node is exercised.

        It is the highest exercised node of a put and the lowest of a call. A claim may have
        several such edges, and gets the one nearest the middle of the row.
        """
        own = self.option.has_own_payoff
        edges = [_edge(column, 0 if own else self.option.sign) for column in self.columns()]
        return np.array(edges[::-1])


def _edge(column: AssetColumn, sign: int) -> float:
    if column.value.ndim > 1:
        raise InputError("With two assets the boundary is a curve at each step. See .exercised.")
    nodes = np.flatnonzero(column.exercised)
    if not nodes.size:
        return np.nan
    if sign:
        return float(column.asset[nodes[0 if sign > 0 else -1]])
    turns = np.flatnonzero(np.diff(column.exercised))
    edges = turns + ~column.exercised[turns] if turns.size else nodes
    return float(column.asset[edges[np.argmin(abs(edges - (column.asset.size - 1) / 2))]])


def cell_means(
    payoff: Callable[[Real], Real], asset: Array, width: Array, jumps_only: bool = False
) -> Array:
    """The payoff at each node, averaged over its cell wherever it bends or jumps in there."""
    half = np.minimum(width / 2, 0.999 * asset)
    value, low, high = np.array(payoff(asset)), payoff(asset - half), payoff(asset + half)
    bent = np.flatnonzero(abs(low + high - 2 * value) > ROUNDING * (abs(low) + abs(high)))
    count = max(8_192 // max(bent.size, 2), 16)
    places = (2 * np.arange(count) + 1) / count - 1
    samples = payoff(asset[bent, None] + half[bent, None] * places)
    if jumps_only:
        changes = abs(np.diff(samples))
        jumps = 4 * changes.max(axis=1) > changes.sum(axis=1)
        bent, samples = bent[jumps], samples[jumps]
    value[bent] = samples.mean(axis=1)
    return value
