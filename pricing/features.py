"""A released import path. The gate that every method passes is `pricing.gate`."""

from pricing.gate import require, require_market
from pricing.guards import require_broadcast

__all__ = ["require", "require_broadcast", "require_market"]
