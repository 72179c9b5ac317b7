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
        ("explicit", "0.1750 × 0.0000 + 0.6467 × 18.1269 + 0.1583 × 32.9680 = 16.9420"),
        ("implicit", "−0.1750 × 2.0646 + 1.3533 × 17.3750 − 0.1583 × 31.7427 = 18.1269"),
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
