"""Finite differences in the log price. Every row runs from the lowest node to the highest."""

from pricing.grids.pricer import finite_difference
from pricing.grids.tridiagonal import Tridiagonal

__all__ = ["Tridiagonal", "finite_difference"]
