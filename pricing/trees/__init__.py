"""Lattices for asset prices. Every row runs from the lowest node to the highest."""

from pricing.trees.binomial_tree import binomial
from pricing.trees.trinomial_tree import trinomial
from pricing.trees.two_asset_tree import two_asset

__all__ = ["binomial", "trinomial", "two_asset"]
