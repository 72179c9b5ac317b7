"""Rate trees and their valuations draw themselves, at any size."""

import re
from base64 import b64decode

import pytest

from pricing import rates, show

CURVE = rates.YieldCurve([1, 2, 5], [0.05, 0.0575, 0.07])
CONTRACTS = [
    rates.Bond(4, 0.07, call_price=1),
    rates.Bond(4, 0.07, call_price=1.01, put_price=0.99),
    rates.BondOption("put", 0.8, 0, 4),
    rates.BondOption("put", 0.8, 3, 4, [1]),
    rates.BondOption("put", 0.8, 2, 4, "american"),
    rates.Swaption("payer", 0.07, 1, 3, exercise="bermudan"),
    rates.Collar(0.08, 0.06, 0, 4, 1),
]


@pytest.mark.parametrize("steps", [4, 8, 12, 152])
@pytest.mark.parametrize("vol", [0, 0.1])
def test_every_tree_and_contract_has_a_picture(steps, vol):
    for tree in (
        rates.bdt_tree(CURVE, 4, steps, vol=vol),
        rates.hull_white_tree(CURVE, 4, steps, 0.2, vol / 10),
        rates.black_karasinski_tree(CURVE, 4, steps, 0.2, vol),
    ):
        assert show.draw(tree).text == f"{tree.model} tree, {steps} steps to year 4"
        for result in map(tree.value, CONTRACTS):
            picture = show.draw(result)
            assert float(picture.text.split(": ")[1]) == pytest.approx(result.price, abs=5e-5)
            assert not re.search(r"[> ]-?(nan|inf)\b", picture.html)


def test_nodes_spell_out_their_arithmetic():
    tree = rates.bdt_tree(rates.YieldCurve.flat(0.05, 1), 10, 10, vol=0.1)
    state = "State price: 0.22568 × 0.94291 × 0.5 + 0.45351 × 0.95277 × 0.5 = 0.3224"
    assert state in show.draw(tree).html
    put = show.draw(tree.value(rates.BondOption("put", 0.8, 6, 10, "american"))).html
    assert "Hold: 0.9251 × (0.5 × 0.0906 + 0.5 × 0.0467) = 0.0635" in put
    assert "Exercise: 0.8 − 0.6765 = 0.1235" in put


def test_edges_and_impossible_branches_are_marked():
    assert "turn inward" in show.draw(rates.hull_white_tree(CURVE, 4, 4, 0.1, 0.01)).html
    assert "turn inward" not in show.draw(rates.hull_white_tree(CURVE, 4, 4, 0, 0.01)).html
    broken = rates.RateTree(1, [[0.04], [0, 0.1]], [rates.Branches([0], [-0.2, 1.2])], strict=False)
    assert "a probability outside 0 to 1" in show.draw(broken).html


@pytest.mark.parametrize("steps", [4, 152])
def test_a_put_and_a_call_are_marked_apart(steps):
    tree = rates.hull_white_tree(CURVE, 4, steps, 0.2, 0.02)
    for call, title in [(None, "Puttable bond"), (101, "Callable and puttable bond")]:
        picture = show.draw(tree.value(rates.Bond(4, 0.07, 1, 100, call, put_price=99)))
        assert picture.text.startswith(title)
        drawn = b64decode(re.search(r'base64,([^"]+)', picture.html)[1]).decode()
        assert re.findall(r"[★✕:] (put|called)\b", drawn) == ["put", "called"][: 1 + bool(call)]


def test_a_node_spells_out_a_put():
    tree = rates.RateTree(1, [[0.05], [0.02, 0.10]], compounding="periodic")
    html = show.draw(tree.value(rates.Bond(2, 0.05, face=100, put_price=100))).html
    assert "= 95.4545" in html and "The holder puts the bond, for 100, which is more" in html
    assert "100 + 5 = 105.0000" in html
