"""What asset trees, grids and rate trees share: rows made on request, exercise, and branches.

A row holds the nodes of one step, lowest first. Each method keeps its own loop over the steps.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from pricing.arrays import Array, Mask, Real
from pricing.guards import MOST_STORED_NODES, ROUNDING, InputError

Row = TypeVar("Row")
AnyColumn = TypeVar("AnyColumn")


class LazyRows(Sequence[Row]):
    """A list whose rows are made when asked for, and never stored."""

    def __init__(self, size: int, make: Callable[[int], Row]) -> None:
        self._steps, self._make = range(size), make

    def __len__(self) -> int:
        return len(self._steps)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._make(step) for step in self._steps[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"There is no step {index}: these rows run from 0 to {len(self) - 1}.")
        return self._make(self._steps[index])

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 12 else f"<{len(self):,} rows>"


class RolledBack(ABC, Generic[AnyColumn]):
    """A result that keeps only its price, and rolls back again when a row is first asked for."""

    @abstractmethod
    def columns(self) -> Iterator[AnyColumn]:
        """Go through the steps from the last to today, without storing them."""

    @abstractmethod
    def _size(self) -> int:
        """About how many nodes the columns hold in all."""

    @cached_property
    def _stored(self) -> list[AnyColumn]:
        require_storable(self._size(), "Use fewer steps, or loop over .columns().")
        return list(self.columns())[::-1]


def rows_of(field: str) -> "cached_property[list[Any]]":
    """An attribute for a `RolledBack`: this field of its columns, as rows from today on."""
    # Copies, since one array may serve as several fields, and a reader may write to hers.
    return cached_property(lambda self: [np.array(getattr(c, field)) for c in self._stored])


def require_storable(nodes: int, remedy: str) -> None:
    if nodes > MOST_STORED_NODES:
        raise InputError(
            f"These steps make about {nodes:,} nodes, and the limit for storing rows is "
            f"{MOST_STORED_NODES:,}. {remedy}"
        )


def is_exercised(chosen: Array, held: Real) -> Mask:
    """Where a choice, the holder's or the issuer's, moved the value by more than rounding."""
    moved: Mask = abs(chosen - held) > ROUNDING * (1 + abs(held))
    return moved


def expect(probabilities: Sequence[Real] | Array, later: Array) -> Array:
    """Go back a step: each node's mean of the later row. Node j leads to j, j + 1, ...

    There is one probability a branch, lowest first: a number, or an array over the nodes.
    """
    size = len(later) - len(probabilities) + 1
    return np.asarray(sum(p * later[k : k + size] for k, p in enumerate(probabilities)))


def carry(probabilities: Sequence[Real] | Array, amounts: Array) -> Array:
    """Go forward a step: share each node's amount among the nodes j, j + 1, ... it leads to."""
    size = len(amounts)
    later = np.zeros(size + len(probabilities) - 1)
    for k, p in enumerate(probabilities):
        later[k : k + size] += p * amounts
    return later
