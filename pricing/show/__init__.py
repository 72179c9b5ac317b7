"""Pictures, tables, explorers and exercises. Importing this makes results draw themselves."""

from pricing.show import drawings  # noqa: F401  (registers a drawing for each kind of result)
from pricing.show.controls import folded
from pricing.show.diagram import draw_tree
from pricing.show.exercises import by_hand, exercise
from pricing.show.explorer import explore
from pricing.show.export import save
from pricing.show.render import draw, register_with_ipython
from pricing.show.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, figure, use_style
from pricing.show.tables import table
from pricing.show.upload import upload

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "INK",
    "ORANGE",
    "PURPLE",
    "RED",
    "by_hand",
    "draw",
    "draw_tree",
    "exercise",
    "explore",
    "figure",
    "folded",
    "save",
    "table",
    "upload",
]

use_style()
register_with_ipython()
