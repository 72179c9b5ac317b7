"""Lattices for asset prices. Every row runs from the lowest node to the highest."""

from pricing.trees.binomial_tree import binomial
from pricing.trees.implied_tree import implied
from pricing.trees.path_rules import PathRule
from pricing.trees.path_tree import path_dependent
from pricing.trees.trinomial_tree import trinomial
from pricing.trees.two_asset_tree import two_asset

__all__ = ["PathRule", "binomial", "implied", "path_dependent", "trinomial", "two_asset"]
