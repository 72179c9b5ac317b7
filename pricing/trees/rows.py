"""A released import path. The rows of trees and grids are in `pricing.asset_rows`."""

from pricing.asset_rows import AssetRows as StoredRows
from pricing.trees.lattice import OnLattice

__all__ = ["OnLattice", "StoredRows"]
