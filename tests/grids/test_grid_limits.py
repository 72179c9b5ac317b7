"""The inputs on which grids go wrong, and what a grid refuses."""

import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    CashDividend,
    InputError,
    Market,
    Option,
    ProportionalDividend,
    formulas,
)
from pricing.contracts import BARRIERS
from pricing.grids import finite_difference

PUT, CALL = Option("put", 100, 1, "american"), Option("call", 100, 1)
MARKET = Market(100, 0.06, 0.2, 0.03)


@pytest.mark.parametrize(
    ("option", "market", "expected"),
    [
        (Option("put", 100, 0), Market(90, 0.05, 0.2), 10),
        (Option("call", 100, 0, "american"), Market(100, 0.05, 0.2), 0),
        (PUT, Market(90, 0.05, 0), 10),
        (Option("put", 100, 1), Market(90, 0.05, 0), 100 * np.exp(-0.05) - 90),
        (Option("call", 100, 1, "american"), Market(110, -0.05, 0), 10),
        (Option("put", 100, 0.5, "american"), Market(80, 0.05, 0.001, 0.02), 20),
        (Option("call", 80, 3, "american"), Market(100, -0.05, 0.03), 20),
        (Option("call", 0, 1), MARKET, 100 * np.exp(-0.03)),
        (Option("call", 100, 1, barrier=Barrier("down-and-out", 105, 3)), MARKET, 3),
        (Option("put", 100, 1, barrier=Barrier("up-and-out", 100)), MARKET, 0),
    ],
)
def test_limits(option, market, expected):
    grid = finite_difference(option, market, 50, 101)
    assert grid.price == pytest.approx(expected, abs=1e-8)
    assert np.isfinite([grid.delta, grid.gamma, grid.theta]).all()
    assert grid.value[0][grid.spot_node] == pytest.approx(grid.price, abs=1e-8)


def test_no_early_exercise_of_a_put_at_rate_zero():
    grid = finite_difference(PUT, Market(100, 0, 0.2), 200, 401)
    assert grid.price == pytest.approx(7.9656, abs=3e-4)


def test_a_touched_knock_in_is_the_plain_option():
    option = replace(PUT, barrier=Barrier("down-and-in", 105, 3))
    prices = [finite_difference(each, MARKET, 20, 41).price for each in (option, PUT)]
    assert prices[0] == prices[1]


@pytest.mark.parametrize("vol", [1e-6, 0.001, 0.01, 0.03, 1.5])
@pytest.mark.parametrize("strike", [100, 110])
def test_low_and_high_volatilities(vol, strike):
    option, market = Option("call", strike, 1), Market(100, np.log(1.1), vol)
    expected = formulas.black_scholes(option, market).price
    grid = finite_difference(option, market, 200, 401)
    assert grid.price == pytest.approx(expected, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("time", [2 / 3 - 1e-12, 2 / 3 + 1e-12, 1 - 1 / 3])
def test_a_dividend_on_a_step_up_to_rounding(time):
    on, near = (
        finite_difference(PUT, replace(MARKET, dividends=[CashDividend(t, 3)]), 3, 41).price
        for t in (2 / 3, time)
    )
    assert near == pytest.approx(on, abs=1e-8)


def test_a_dividend_between_steps_gets_its_own_row():
    grid = finite_difference(PUT, replace(MARKET, dividends=[CashDividend(0.37, 3)]), 10, 41)
    assert grid.steps == 10
    assert abs(grid.times - 0.37).min() < 1e-12


def turns(row):
    slopes = np.diff(row)
    return np.count_nonzero(np.diff(np.sign(slopes[abs(slopes) > 1e-9])))


@pytest.mark.parametrize("steps", [5, 10, 25])
def test_no_ringing_at_a_kink(steps):
    def gamma_error(refine):
        grid = finite_difference(CALL, MARKET, steps, 801, dx=0.0025, refine=refine)
        return abs(grid.gamma / formulas.black_scholes(CALL, MARKET).gamma - 1)

    assert gamma_error(True) < 0.05 < 1 < gamma_error(False)


@pytest.mark.parametrize("steps", [10, 25, 100])
@pytest.mark.parametrize("fixings", [None, 2])
def test_no_ringing_beside_a_barrier(steps, fixings):
    option = replace(CALL, barrier=Barrier("up-and-out", 120, fixings=fixings))
    grid = finite_difference(option, MARKET, steps, 801)
    assert min(row.min() for row in grid.value) > -1e-9
    assert max(turns(row) for row in grid.value) == 1


def test_the_plain_grid_does_ring_beside_a_barrier():
    option = replace(CALL, barrier=Barrier("up-and-out", 120))
    grid = finite_difference(option, MARKET, 10, 801, refine=False)
    assert min(row.min() for row in grid.value) < -0.1


@pytest.mark.parametrize("seed", range(150))
def test_awkward_mixtures_stay_within_bounds(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    maturity, kind = pick(0, 1e-4, 0.3, 1, 10), pick(None, *BARRIERS)
    barrier = kind and Barrier(kind, pick(1, 80, 99.9, 100.1, 125, 1e4), pick(0, 3), pick(None, 4))
    option = Option(
        pick("call", "put"), pick(1, 90, 100, 150), maturity, pick("european", "american"), barrier
    )
    dividends = pick([], [CashDividend(0.25, 5)], [ProportionalDividend(0.3, 0.1)])
    market = Market(100, pick(0, 0.05, 0.3), pick(0, 0.002, 0.2, 0.9), pick(0, 0.1), dividends)
    grid = finite_difference(option, market, 40, 101, cash_dividends=pick("escrow", "jump"))
    assert np.isfinite([grid.delta, grid.gamma, grid.theta]).all()
    most = (100 if option.kind == "call" else option.strike) + (barrier.rebate if barrier else 0)
    assert -1e-9 <= grid.price <= most + 1e-6
    assert min(row.min() for row in grid.value) > -1e-6
    if option.exercise == "american" and not barrier:
        assert grid.price >= option.payoff(100) - 1e-9


@pytest.mark.parametrize("dx", [None, 0.01])
@pytest.mark.parametrize("scheme", ["explicit", 0.3])
@pytest.mark.parametrize("refine", [True, False])
def test_an_unstable_grid_is_refused_with_remedies_that_work(dx, scheme, refine):
    with pytest.raises(InputError, match="unstable") as refusal:
        finite_difference(CALL, MARKET, 50, 201, scheme, dx, refine=refine)
    steps, wider = re.search(r"steps=(\d+) or more, or dx=(\S+) or", str(refusal.value)).groups()
    for size, spacing in ((int(steps), dx), (50, float(wider))):
        grid = finite_difference(CALL, MARKET, size, 201, scheme, spacing, refine=refine)
        assert grid.price == pytest.approx(9.1352, abs=0.1)


def test_an_unstable_grid_can_be_asked_for():
    grid = finite_difference(CALL, MARKET, 50, 201, "explicit", 0.01, refine=False, strict=False)
    assert grid.p_mid < 0
    assert abs(grid.price) > 1e10


def test_a_negative_side_weight_is_refused_with_a_remedy_that_works():
    market = Market(100, 0.1, 0.03)
    with pytest.raises(InputError, match="drift outruns") as refusal:
        finite_difference(CALL, market, 100, 201, dx=0.05, refine=False)
    dx = float(re.search(r"dx=(\S+) or less", str(refusal.value))[1])
    grid = finite_difference(CALL, market, 100, 201, dx=dx, refine=False)
    assert grid.price == pytest.approx(formulas.black_scholes(CALL, market).price, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (dict(steps=2.5), "steps"),
        (dict(steps=10**9), "limit"),
        (dict(steps=100_000, nodes=100_000), "limit"),
        (dict(nodes=2), "nodes"),
        (dict(nodes="many"), "nodes"),
        (dict(dx=0), "dx"),
        (dict(dx=np.nan), "dx"),
        (dict(dx=50), "too large"),
        (dict(scheme="euler"), "'explicit', 'crank-nicolson', 'implicit'"),
        (dict(scheme=1.5), "scheme"),
        (dict(refine=["polish"]), "damped-start"),
        (dict(refine=None), "refine"),
        (dict(cash_dividends="spot"), "'escrow', 'jump'"),
        (dict(strict="no"), "strict"),
        (dict(market=Market(100, 0.05)), "vol"),
        (dict(market=Market([90, 100], 0.05, 0.2)), "spot"),
        (dict(market=replace(MARKET, dividends=[CashDividend(0.5, 200)])), "dividends"),
        (dict(option=AsianOption("call", 100, 1, 4)), "AsianOption"),
        (dict(option=replace(CALL, barrier=Barrier("up-and-out", 120, fixings=52))), "steps=52"),
        (dict(option=replace(CALL, barrier=Barrier("up-and-out", 150)), dx=0.01), "stops short"),
    ],
)
def test_refuses(changes, words):
    with pytest.raises(InputError, match=words):
        finite_difference(**{**dict(option=PUT, market=MARKET, steps=10, nodes=21), **changes})


def test_forgives_spelling_and_number_types():
    grid = finite_difference(PUT, MARKET, 3.0, np.int64(7), " Crank_Nicolson ")
    assert grid.price == finite_difference(PUT, MARKET, 3, 7, 0.5).price


def test_a_price_alone_stores_no_rows():
    tracemalloc.start()
    try:
        finite_difference(PUT, MARKET, 1000, 4001)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 30 * 8 * 4001  # all the rows would be 1,001 of these
