"""A released import path. The rows of trees and grids are in `pricing.asset_rows`."""

from functools import cached_property

from pricing.asset_rows import AssetColumn, AssetRows
from pricing.trees.lattice import OnLattice as OnLattice


class StoredRows(AssetRows):
    """Rows for a result that stores its own columns."""

    def _store(self) -> list[AssetColumn]:
        return list(self.columns())[::-1]

    def _size(self) -> int:
        return 0

    @cached_property
    def _stored(self) -> list[AssetColumn]:
        return self._store()
