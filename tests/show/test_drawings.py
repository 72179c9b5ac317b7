import re
from xml.etree import ElementTree

import pytest

from pricing import Barrier, InputError, JointMarket, Market, Option, SpreadOption, show, trees

PUT, MARKET = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2)
HOSTILE = '<img src=x onerror="alert(1)"> & </svg>'


def words(panel):
    """The text of a drawing, which must be well-formed."""
    svg = re.search(r"<svg.*</svg>", panel.html, re.DOTALL)[0]
    return " ".join(ElementTree.fromstring(svg).itertext())


def test_a_small_tree_shows_values_probabilities_marks_and_arithmetic():
    text = words(show.draw(trees.binomial(PUT, MARKET, 3)))
    for part in ("6.1621", "79.26", "0.5574", "★", "= 18.7687", "So exercise, for 20.7430"):
        assert part in text


def test_a_knock_out_is_marked_by_more_than_colour():
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 95))
    assert re.search(r"\S knocked out", words(show.draw(trees.binomial(option, MARKET, 3))))


@pytest.mark.parametrize("steps", [1, 5, 8, 12, 40, 3000])
@pytest.mark.parametrize("engine", [trees.binomial, trees.trinomial])
def test_any_size_draws_its_price_in_a_small_file(engine, steps):
    tree = engine(PUT, MARKET, steps)
    panel = show.draw(tree)
    assert f"{tree.price:.4f}" in panel.text
    assert len(panel.html) < 200_000


@pytest.mark.parametrize("steps", [1, 3, 30])
def test_a_two_asset_tree_draws_its_price(steps):
    market = JointMarket([100, 100], 0.06, [0.2, 0.3], 0.5)
    tree = trees.two_asset(SpreadOption("call", 1, 1, "american"), market, steps)
    assert f"{tree.price:.4f}" in show.draw(tree).text


def test_a_readers_text_stays_text():
    tree = show.draw_tree({HOSTILE: [[1], [2, 3]]}, HOSTILE, explain=lambda i, j: HOSTILE)
    assert HOSTILE in words(tree)
    for panel in (tree, show.table({HOSTILE: [HOSTILE]}, title=HOSTILE), show.draw(HOSTILE)):
        assert "<img src=x" not in panel.html


def test_a_table_hides_rounding_noise_and_refuses_ragged_columns():
    assert show.table({"x": [-1e-17, 0.125 + 1e-16, 0.125 - 1e-16]}, ".2f").text.split() == [
        "x", "0.00", "0.12", "0.12",
    ]  # fmt: skip
    with pytest.raises(InputError, match="'a' has 1, 'b' has 2"):
        show.table({"a": [1], "b": [1, 2]})
