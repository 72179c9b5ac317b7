"""What priced trees and grids share: rows that are built on request, and a lattice's dates."""

from abc import ABC, abstractmethod
from functools import cached_property

from pricing.arrays import Array, Mask
from pricing.trees.induction import Column
from pricing.trees.lattice import Lattice


class StoredRows(ABC):
    """Each field of the stored columns as a list of rows, from today to maturity."""

    @abstractmethod
    def _store(self) -> list[Column]:
        """Return all the columns from today on, or refuse if there are too many."""

    @cached_property
    def _stored(self) -> list[Column]:
        return self._store()

    @cached_property
    def asset(self) -> list[Array]:
        return [column.asset for column in self._stored]

    @cached_property
    def value(self) -> list[Array]:
        return [column.value for column in self._stored]

    @cached_property
    def continuation(self) -> list[Array]:
        return [column.continuation for column in self._stored]

    @cached_property
    def exercised(self) -> list[Mask]:
        return [column.exercised for column in self._stored]

    @cached_property
    def touched(self) -> list[Mask]:
        return [column.touched for column in self._stored]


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
        return float(self.times[1])

    @property
    def discount(self) -> float:
        return self.lattice.discount
