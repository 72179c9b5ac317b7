"""How one step of a rate tree leads to the next."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.blas import dgbmv

from pricing import guards, nodes
from pricing.arrays import Array, Real
from pricing.guards import ROUNDING, InputError


@dataclass(frozen=True, eq=False)
class Branches:
    """The branches that leave one step. Each node's branches go to neighbouring nodes.

    Parameters
    ----------
    lowest : for each node, where its lowest branch lands in the next row, counted from 0
    probability : one row for each branch, lowest first, with an entry for each node. A flat
        list, with one number for each branch, serves every node.

    Examples
    --------
    The second step of a binomial tree is `Branches([0, 1], [0.5, 0.5])`.
    """

    lowest: Real
    probability: Real

    def __post_init__(self) -> None:
        lowest = guards.sequence("lowest", self.lowest, at_least=0, at_most=1e6)
        if (lowest % 1).any():
            raise InputError(f"lowest must be whole numbers, not {guards.quote(lowest)}.")
        given = np.asarray(guards.numbers("probability", self.probability))
        table = given[:, None].repeat(lowest.size, axis=1) if given.ndim == 1 else given
        if table.ndim != 2 or table.shape[1] != lowest.size:
            raise InputError(
                f"probability must have a row for each branch and {lowest.size} entries a row, "
                f"one for each node, not the shape {given.shape}."
            )
        totals = table.sum(axis=0)
        if abs(totals[node := np.argmax(abs(totals - 1))] - 1) > ROUNDING:
            raise InputError(
                f"probability must add up to 1, not {totals[node]:.10g} (node {node})."
            )
        guards.settle(self, lowest=lowest.astype(np.intp), probability=table)

    @cached_property
    def target(self) -> Real:
        """Where each branch lands, in the shape of `probability`."""
        return self.lowest + np.arange(len(self.probability))[:, None]

    def expect(self, later: Array) -> Real:
        """Go back a step: each node's average of the next row's values, `later`."""
        return (self.probability * np.asarray(later)[self.target]).sum(axis=0)

    def carry(self, amounts: Array) -> Real:
        """Go forward a step: share `amounts`, one a node, among the nodes that they lead to."""
        return np.bincount(self.target.ravel(), (self.probability * amounts).ravel())


class Banded(Branches):
    """A row that leads to one of its own size, with no branch moving by more than two nodes."""

    @cached_property
    def _band(self) -> Array:
        own, band = np.arange(self.lowest.size), np.zeros((5, self.lowest.size), order="F")
        band[2 + self.target - own, own] = self.probability
        return band

    def carry(self, amounts: Array) -> Real:
        if (size := len(amounts)) < 5:  # SciPy wants a matrix as wide as its band
            return super().carry(amounts)
        return dgbmv(size, size, 2, 2, 1.0, self._band, amounts)


class Straight(Branches):
    """Node n leads to nodes n, n + 1, ..., so that slices can stand in for look-ups.

    The package makes thousands of these a tree, from probabilities that it has checked once.
    """

    def __init__(self, probability: Array) -> None:
        guards.settle(self, lowest=np.arange(probability.shape[1]), probability=probability)

    def expect(self, later: Array) -> Real:
        return nodes.expect(self.probability, later)

    def carry(self, amounts: Array) -> Real:
        return nodes.carry(self.probability, amounts)


class Halves(Straight):
    """Two branches a node, with even odds."""

    def expect(self, later: Array) -> Real:
        return np.correlate(later, self.probability[:, 0], "valid")

    def carry(self, amounts: Array) -> Real:
        return np.correlate(amounts, self.probability[:, 0], "full")
