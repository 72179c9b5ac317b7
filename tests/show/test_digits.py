"""Type each drawing's hover text into a calculator, and read its nodes at any size of number."""

import math
import re
from base64 import b64decode
from xml.etree import ElementTree

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    SpreadOption,
    grids,
    rates,
    show,
    trees,
)

EQUATION = re.compile(r"((?:max|exp|e\+|, 0\)|[-\d.+*/() ])+) = (-?\d+\.?(\d*)(?:e\+(\d+))?)")


def drawing(result):
    return ElementTree.fromstring(re.search(r"<svg.*</svg>", show.draw(result).html)[0])


def groups(result, kind):
    return drawing(result).findall(f".//*[@class='pricing-{kind}']")


def check_on_a_calculator(result):
    tips = " ; ".join(" ".join(tip.itertext()) for tip in groups(result, "tip"))
    found = EQUATION.findall(tips.replace("×", "*").replace("−", "-"))
    assert len(found) == tips.count("=") > 0
    for sum_, shown, decimals, power in found:
        calculated = eval(sum_, {"exp": math.exp})
        half_a_unit = 0.5 * 10.0 ** (int(power or 0) - len(decimals))
        assert abs(calculated - float(shown)) <= half_a_unit * (1 + 1e-6), (sum_, shown)


def spread(spot, steps, kind="call", exercise="american", strike=0.01):
    market = JointMarket([spot, spot], 0.06, [0.2, 0.3], 0.5, [0.03, 0.04])
    return trees.two_asset(SpreadOption(kind, strike * spot, 1, exercise), market, steps)


def asset_results(spot, rng):
    kind, strike = str(rng.choice(["call", "put"])), spot * rng.uniform(0.9, 1.1)
    market = Market(spot, rng.uniform(-0.01, 0.08), rng.uniform(0.15, 0.4), 0.03)
    for barrier in (None, Barrier("down-and-out", 0.8 * spot), Barrier("up-and-in", 1.2 * spot)):
        option = Option(kind, strike, 1, "american", barrier)
        yield trees.binomial(option, market, 5)
        yield trees.trinomial(option, market, 3)
    option = Option(kind, strike, 1, "american")
    for scheme in ("explicit", "implicit", "crank-nicolson"):
        yield grids.finite_difference(option, market, 3, 7, scheme, 0.3, refine=False)
    yield grids.finite_difference(option, market, 3, 7)
    yield trees.implied(option, market, 3, dx=0.2, smile=lambda strike, maturity: 0.2, strict=False)
    lattice = trees.binomial(option, market, 3)
    yield trees.path_dependent(LookbackOption(kind, None, 1, exercise="american"), lattice)
    yield trees.path_dependent(AsianOption(kind, strike, 1, fixings=3), lattice)
    yield spread(spot, 4, kind, strike=rng.uniform(-0.05, 0.05))


@pytest.mark.parametrize("spot", [0.006712, 0.7646, 100, 38_451.5])
@pytest.mark.parametrize("seed", range(3))
def test_a_calculator_agrees_with_trees_and_grids(spot, seed):
    for result in asset_results(spot, np.random.default_rng(seed)):
        check_on_a_calculator(result)


def test_a_calculator_agrees_with_a_grid_that_blows_up():
    option, market = Option("put", 100, 1), Market(100, 0.06, 0.9)
    grid = grids.finite_difference(
        option, market, 5, 7, "explicit", 0.02, refine=False, strict=False
    )
    assert abs(grid.price) > 1e10
    check_on_a_calculator(grid)


@pytest.mark.parametrize("level", [0.002, 0.05])
def test_a_calculator_agrees_with_rate_trees(level):
    curve = rates.YieldCurve([1, 2, 5], level * np.array([1, 1.15, 1.4]))
    for tree in (
        rates.bdt_tree(curve, 4, 4, vol=0.1),
        rates.hull_white_tree(curve, 4, 4, 0.2, 0.01),
        rates.black_karasinski_tree(curve, 4, 4, 0.2, 0.2),
    ):
        check_on_a_calculator(tree)
        for contract in (
            rates.Bond(4, 1.4 * level, call_price=1),
            rates.Bond(4, 1.4 * level, face=100, call_price=100.5, put_price=100),
            rates.BondOption("put", 0.99, 2, 4, "american"),
            rates.BondOption("call", 0.8, 2, 4),
            rates.Swaption("payer", level, 1, 3, exercise="bermudan"),
            rates.Collar(1.6 * level, 1.2 * level, 0, 4, 1),
        ):
            check_on_a_calculator(tree.value(contract))


@pytest.mark.parametrize("spot", [0.006712, 0.7646, 1.2345, 100, 38_451.5, 2_000_000])
def test_every_drawing_shows_todays_asset_in_full_and_three_figures_of_the_price(spot):
    for result in asset_results(spot, np.random.default_rng(1)):
        texts = [text.strip() for text in drawing(result).itertext()]
        numbers = [float(text) for text in texts if re.fullmatch(r"[\d.]+", text)]
        assert spot in numbers
        assert float(texts[1]) == pytest.approx(result.price, rel=5e-3, abs=1e-5 * spot)


def test_the_price_in_a_title_waits_for_the_last_step_back():
    tree = trees.binomial(Option("put", 100, 1), Market(100, 0.06, 0.2), 3)
    for result in (tree, spread(100, 3)):
        answer = drawing(result).find(".//{*}tspan")
        assert answer.text == f"{result.price:.4f}"
        assert answer.get("style").endswith("+ 1 - 3)")
    for title, forward in (("Step one: the shares", False), ("Fitted: 3 steps", True)):
        panel = show.draw_tree({"x": [[1], [2, 3]]}, title, forward=forward)
        assert drawing(panel).find(".//{*}tspan") is None


@pytest.mark.parametrize("steps", range(1, 8))
def test_two_assets_show_a_number_in_every_box(steps):
    tree, half_a_unit = spread(100, steps), 5e-5 if steps < 6 else 0.05
    shown = sorted(
        float(node.findall(".//*[@fill='#0072b2']")[0].text) for node in groups(tree, "node")
    )
    assert shown == pytest.approx(
        sorted(x for row in tree.value for x in row.flat), abs=half_a_unit
    )


@pytest.mark.parametrize("steps", [8, 9, 60])
def test_beyond_that_the_stripes_cover_the_share_of_nodes_that_is_exercised(steps):
    tree = spread(100, steps)
    picture = b64decode(re.search(r'base64,([^"]+)', show.draw(tree).html)[1]).decode("utf-8")
    assert "Too many nodes for numbers" in picture
    stripes = ElementTree.fromstring(picture).findall("{*}path[@fill='url(#mark0)']")[-1].get("d")
    cells = np.array(re.findall(r"M(\S+) (\S+?)V(\S+?)H(\S+?)V", stripes), dtype=float)
    area = (cells[:, 3] - cells[:, 0]) @ (cells[:, 1] - cells[:, 2])
    near = abs(np.arange(steps + 1) - steps / 2) < 1.5 * steps**0.5 + 1
    assert area / 216**2 == pytest.approx(tree.exercised[-1][np.ix_(near, near)].mean(), abs=0.005)
