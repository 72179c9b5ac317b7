"""Prices that would look right and be wrong: each is right, or warns with advice that works."""

import re
from dataclasses import replace

import pytest

from pricing import (
    Barrier,
    BinaryOption,
    CashDividend,
    InputError,
    Market,
    Option,
    ProportionalDividend,
    formulas,
)
from pricing.grids import finite_difference

CALL, MARKET = Option("call", 100, 1), Market(100, 0.05, 0.2)
DAILY = replace(CALL, barrier=Barrier("down-and-out", 95, fixings=252))
pytestmark = pytest.mark.filterwarnings("error")


def out(side, level):
    return replace(CALL, barrier=Barrier(f"{side}-and-out", level))


@pytest.mark.parametrize(
    ("option", "dividends", "expected"),
    [
        (out("down", 95), [CashDividend(0.5, 0.01)], 5.633),
        (out("up", 120), [ProportionalDividend(0.5, 0.001)], 1.175),
        (Option("put", 100, 1, "american", Barrier("down-and-out", 95)), [], 3.805),
        (out("down", 99.5), [], 0.699),
    ],
)
def test_barriers_that_trouble_trees(option, dividends, expected):
    grid = finite_difference(option, replace(MARKET, dividends=dividends), 100, 201)
    assert grid.price == pytest.approx(expected, abs=3e-3)


@pytest.mark.parametrize(
    ("option", "market", "settings", "words", "expected"),
    [
        (CALL, MARKET, dict(steps=200, nodes=101, dx=0.002), "too narrow", 10.4506),
        (CALL, MARKET, dict(steps=500, nodes=21, dx=0.01, scheme="explicit"), "narrow", 10.4506),
        (
            BinaryOption("call", 115, 1),
            MARKET,
            dict(steps=50, nodes=51, dx=0.005),
            "narrow",
            0.2776,
        ),
        (DAILY, MARKET, dict(steps=504, nodes=51), "between fixings", 6.196),
        (DAILY, MARKET, dict(steps=252, nodes=401, refine=False), "fixings", 6.196),
        (CALL, MARKET, dict(steps=100, nodes=21, dx=0.45), "too coarse", 10.4506),
        (
            Option("call", 100, 5),
            Market(100, 0.05, 2),
            dict(steps=100, nodes=101, refine=False),
            "too coarse",
            97.77,
        ),
    ],
)
def test_the_warning_gives_settings_that_work(option, market, settings, words, expected):
    with pytest.warns(UserWarning, match=words) as caught:
        wrong = finite_difference(option, market, **settings).price
    assert finite_difference(option, market, **settings, strict=False).price == wrong
    advice = eval("dict({})".format(re.search(r"Use (.*?)\. To", str(caught[0].message))[1]))
    right = finite_difference(option, market, **settings | advice).price
    assert right == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson"])
def test_classroom_grids_are_silent(scheme):
    put = Option("put", 100, 1, "american")
    assert finite_difference(put, MARKET, 3, 7, scheme, 0.2, refine=False).price > 0


@pytest.mark.parametrize(
    ("steps", "nodes", "dx"), [(50, 51, None), (100, 101, 0.01), (20, 31, None)]
)
def test_ordinary_grids_are_silent(steps, nodes, dx):
    price = finite_difference(CALL, MARKET, steps, nodes, dx=dx).price
    assert price == pytest.approx(10.4506, rel=0.01)


def test_the_steps_advised_for_a_peak_in_the_volatility_are_stable():
    market = Market(100, 0.05, lambda t: 0.6 if 0.5 < t < 0.52 else 0.2)
    with pytest.raises(InputError, match="unstable") as refusal:
        finite_difference(CALL, market, 10, 101, "explicit")
    steps = int(re.search(r"steps=(\d+) or more", str(refusal.value))[1])
    expected = formulas.black_scholes(CALL, market.averaged(1)).price
    price = finite_difference(CALL, market, steps, 101, "explicit").price
    assert price == pytest.approx(expected, abs=0.01)
