"""What a grid's picture says."""

import re
from base64 import b64decode

import pytest

from pricing import Barrier, BinaryOption, Claim, DoubleBarrierOption, Market, Option, show
from pricing.grids import finite_difference
from pricing.show.drawings.grids import _explain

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


def hover(option, step, node, market=MARKET, scheme="explicit"):
    grid = finite_difference(option, market, 3, 7, scheme, 0.25, refine=False)
    assert f"{grid.price:.4f}" in show.draw(grid).html
    return grid, _explain(grid, 4, step, node)


@pytest.mark.parametrize("market", [MARKET, Market(100, lambda t: 0.1 * t, lambda t: 0.2 + t / 10)])
@pytest.mark.parametrize("step", range(3))
def test_uneven_or_changing_steps_show_their_own_weights(step, market):
    grid, words = hover(Option("put", 100, 1, [0.2]), step, 3, market)
    sums, result = words.splitlines()[0].removeprefix("Hold: ").split(" = ")
    assert eval(sums.replace("×", "*").replace("−", "-")) == pytest.approx(float(result), abs=1e-4)
    assert float(result) == pytest.approx(grid.continuation[step][3], abs=1e-4)
    assert ("Exercise" in words) == (step == 1)


def test_each_contract_is_explained_in_its_own_terms():
    capped = Claim(lambda s: abs(s - 100), 1, rule=lambda time, asset, held: held.clip(max=20))
    assert hover(capped, 2, 5)[1].endswith("The rule makes that 20.0000.")
    assert hover(capped, 3, 4)[1] == "Payoff: 28.4025"
    assert hover(BinaryOption("call", 100, 1), 3, 4)[1] == "Payoff: 1.0000"
    corridor = DoubleBarrierOption("call", 100, 1, 70, 140)
    assert "barrier 70" in hover(corridor, 1, 1)[1]
    assert "barrier 140" in hover(corridor, 1, 5)[1]
