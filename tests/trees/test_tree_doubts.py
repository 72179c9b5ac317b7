"""A tree's price is right, or it warns, and its advice gives the right price in silence."""

import re

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    CashDividend,
    InputError,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    ProportionalDividend,
    SpreadOption,
    formulas,
    grids,
    simulation,
    trees,
)

pytestmark = pytest.mark.filterwarnings("error")
MARKET, CALL = Market(100, 0.05, 0.2), Option("call", 100, 1)
CENT = Market(100, 0.05, 0.2, dividends=[CashDividend(0.5, 0.01)])
TRIFLE = Market(100, 0.05, 0.2, dividends=[ProportionalDividend(0.5, 0.001)])
ESCAPING = Option("put", 100, 1, "american", Barrier("down-and-out", 95))


def knock_out(level, fixings=None):
    kind = "down-and-out" if level < 100 else "up-and-out"
    return Option("call", 100, 1, barrier=Barrier(kind, level, fixings=fixings))


WEEKLY = grids.finite_difference(knock_out(99, 50), MARKET, 500, 1001).price


def implied(option, market, steps, **more):
    return trees.implied(option, market, steps, lambda *_: market.vol, **more)


def advice(setting, method, *terms, **more):
    """The number that a warning advises. `strict=False` must silence it, and change nothing."""
    with pytest.warns(UserWarning, match="strict=False") as caught:
        price = method(*terms, **more).price
    assert len(caught) == 1 and method(*terms, **more, strict=False).price == price
    return int(re.search(rf"Use .*?{setting}=(\d+)", str(caught[0].message))[1])


@pytest.mark.parametrize(
    ("engine", "option", "market", "steps", "right"),
    [
        (trees.trinomial, knock_out(95), CENT, 100, 5.633),
        (trees.trinomial, knock_out(120), TRIFLE, 200, 1.175),
        (trees.trinomial, ESCAPING, MARKET, 50, 3.805),
        (implied, ESCAPING, MARKET, 100, 3.805),
        (trees.trinomial, knock_out(99.5), MARKET, 100, 0.699),
        (implied, knock_out(99.5), MARKET, 100, 0.699),
    ],
)
def test_a_barrier_counts_where_it_is(engine, option, market, steps, right):
    assert engine(option, market, steps).price == pytest.approx(right, abs=0.01)


def test_delta_beside_a_barrier():
    exact = formulas.greeks(formulas.barrier, knock_out(99.5), MARKET).delta
    assert trees.trinomial(knock_out(99.5), MARKET, 100).delta == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    ("engine", "option", "market", "steps", "more", "right"),
    [
        (trees.binomial, knock_out(95), CENT, 100, {}, 5.633),
        (trees.binomial, knock_out(99.5), MARKET, 100, {}, 0.699),
        (trees.binomial, ESCAPING, MARKET, 20, {}, 3.805),
        (trees.binomial, BinaryOption("call", 100.1, 1), MARKET, 50, {}, 0.5304),
        (trees.trinomial, knock_out(99, 50), MARKET, 50, {}, WEEKLY),
        (trees.trinomial, knock_out(99.5), MARKET, 100, {"dx": 0.035}, 0.699),
        (trees.trinomial, CALL, MARKET, 100, {"dx": 0.3}, 10.4506),
    ],
)
def test_nodes_that_put_a_price_off_are_warned_of(engine, option, market, steps, more, right):
    enough = advice("trinomial with steps", engine, option, market, steps, **more)
    assert trees.trinomial(option, market, enough).price == pytest.approx(right, rel=0.015)


@pytest.mark.parametrize(
    ("option", "more", "right"),
    [(knock_out(99.5), {"dx": 0.05}, 0.699), (knock_out(99, 50), {}, WEEKLY)],
)
def test_an_implied_tree_warns_too(option, more, right):
    enough = advice("steps", implied, option, MARKET, 50, **more)
    assert implied(option, MARKET, enough).price == pytest.approx(right, rel=0.015)


@pytest.mark.parametrize(("engine", "steps"), [(trees.binomial, 100), (trees.trinomial, 20)])
def test_a_step_that_misses_the_forward(engine, steps):
    call, wild = Option("call", 100, 5), Market(100, 0.05, 2.0)
    enough = advice("steps", engine, call, wild, steps)
    assert engine(call, wild, enough).price == pytest.approx(97.77, rel=0.003)
    assert grids.finite_difference(call, wild, 200, 401).price == pytest.approx(97.77, rel=0.003)


def test_a_two_asset_step_that_misses_a_forward():
    option, market = SpreadOption("call", 0, 2), JointMarket([100, 100], 0.05, [0.8, 0.2], 0.2)
    enough = advice("steps", trees.two_asset, option, market, 5)
    exact = formulas.exchange(option, market).price
    assert trees.two_asset(option, market, enough).price == pytest.approx(exact, rel=0.01)


def test_the_advice_for_a_probability_out_of_range():
    market = Market(100, 0.1, 0.03)
    exact = formulas.black_scholes(CALL, market).price
    with pytest.raises(InputError, match='scheme="trigeorgis"'):
        trees.binomial(CALL, market, 11, "crr")
    assert trees.binomial(CALL, market, 11).price == pytest.approx(exact, rel=0.001)
    with pytest.raises(InputError, match="steps=11 or more"):
        trees.binomial(CALL, market, 3, up=1.01)
    assert 0 < trees.binomial(CALL, market, 11, up=1.01).p_up < 1


@pytest.mark.parametrize(
    ("option", "steps"),
    [(LookbackOption("put", None, 1), 250), (AsianOption("call", 100, 1, 252), 252)],
)
def test_too_few_points_for_a_path_statistic(option, steps):
    tree = trees.binomial(CALL, MARKET, steps)
    if isinstance(option, AsianOption):
        right = simulation.monte_carlo(option, MARKET, 4_000).price
    else:
        right = trees.path_dependent(option, tree, spacing="exact").price
    points = advice("points", trees.path_dependent, option, tree, 100, "even")
    mended = trees.path_dependent(option, tree, points, "likely")
    assert mended.price == pytest.approx(right, rel=0.005)


def test_a_lookback_too_long_to_keep_every_extreme():
    tree = trees.binomial(CALL, MARKET, 500, "crr")
    # With the share as numeraire only the distance below the maximum matters.
    value, up, down = tree.up ** np.arange(502) - 1, tree.p_up * tree.up, tree.p_down * tree.down
    for _ in range(500):
        value = tree.discount * (up * np.append(value[0], value[:-2]) + down * value[1:])
    price = trees.path_dependent(LookbackOption("put", None, 1), tree).price
    assert price == pytest.approx(100 * value[0], rel=0.005)


@pytest.mark.parametrize("engine", [trees.binomial, trees.trinomial, implied])
def test_ordinary_calls_and_classroom_trees_are_silent(engine):
    for steps in (2, 3, 10, 50, 500):
        assert engine(Option("put", 100, 1, "american"), MARKET, steps).price > 4
    for steps in (3, 4, 10):
        assert engine(knock_out(95), MARKET, steps).price > 4
