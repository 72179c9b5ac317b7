"""What a grid's picture says."""

import re
from base64 import b64decode

import pytest

from pricing import Barrier, Market, Option, show
from pricing.grids import finite_difference

PUT, MARKET = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2, 0.03)


@pytest.mark.parametrize(
    ("scheme", "words"),
    [
        ("explicit", "0.175 × 0 + 0.64667 × 18.12692 + 0.15833 × 32.96800 = 16.9420"),
        ("implicit", "−0.175 × 2.064574 + 1.353333 × 17.374987 − 0.158333 × 31.742679 = 18.1269"),
        ("crank-nicolson", "Crank-Nicolson, 3 steps by 7 nodes: 5.4184"),
        (0.75, "theta 0.75"),
    ],
)
def test_a_small_grid_shows_its_arithmetic(scheme, words):
    grid = finite_difference(PUT, MARKET, 3, 7, scheme, 0.2, refine=False)
    assert words in show.draw(grid).html


@pytest.mark.parametrize(("steps", "nodes"), [(3, 7), (3, 15), (3, 101), (200, 201)])
@pytest.mark.parametrize("fate", ["in", "out"])
def test_barriers_are_marked_at_any_size(steps, nodes, fate):
    option = Option("put", 100, 1, "american", Barrier(f"up-and-{fate}", 115))
    grid = finite_difference(option, MARKET, steps, nodes)
    picture = show.draw(grid)
    assert f"{grid.price:.4f}" in picture.text
    still = b64decode(re.search(r'base64,([^"]+)', picture.html)[1]).decode("utf-8")
    assert f"knocked {fate}" in still
