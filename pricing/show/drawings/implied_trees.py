"""A released import path. An implied tree is drawn by `asset_trees`, like any other."""

from pricing.show.drawings.path_trees import draw_path_tree

__all__ = ["draw_path_tree"]
