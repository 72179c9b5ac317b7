"""Least-squares simulation against the grid, and the honesty of its standard error."""

from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    CashDividend,
    Claim,
    DoubleBarrierOption,
    InputError,
    Market,
    Option,
)
from pricing.contracts import BARRIERS
from pricing.grids import finite_difference
from pricing.simulation import least_squares
from tests.grids.test_grid_prices import draw

MARKET, QUARTERS = Market(100, 0.05, 0.2), [0.25, 0.5, 0.75]
pytestmark = pytest.mark.filterwarnings("error")


def assert_near(result, expected):
    assert result.standard_error < 0.03 * abs(expected)
    assert result.price == pytest.approx(expected, abs=3.5 * result.standard_error)


def test_the_put_of_longstaff_and_schwartz():
    put, market = Option("put", 40, 1, np.arange(1, 51) / 50), Market(36, 0.06, 0.2)
    assert_near(least_squares(put, market, 50_000), 4.4778)
    american = replace(put, exercise="american")
    assert_near(least_squares(american, market, 20_000, steps=50), 4.4778)


@pytest.mark.parametrize("kind", [None, *BARRIERS])
@pytest.mark.parametrize("seed", range(3))
def test_bermudans_against_the_grid(seed, kind):
    option, market = draw(seed + 40, barrier=kind, dividends=seed // 2)
    barrier = kind and replace(option.barrier, fixings=6 if seed == 1 else None)
    option = replace(
        option, exercise=option.maturity * np.array([0.21, 0.5, 0.83]), barrier=barrier
    )
    assert_near(
        least_squares(option, market, 30_000), finite_difference(option, market, 200, 401).price
    )


def convert_or_call(time, asset, held):
    return np.maximum(np.minimum(held, 113), asset)


@pytest.mark.parametrize(
    ("option", "steps"),
    [
        (Claim(lambda asset: abs(asset - 100), 1, QUARTERS), None),
        (Claim(lambda asset: asset - 110, 1, QUARTERS), None),
        (Claim(lambda asset: 1.0 * (asset > 110), 1, QUARTERS), None),
        (Claim(lambda asset: np.maximum(asset, 100), 1, rule=convert_or_call), 12),
        (Claim(lambda asset: asset, 1, rule=lambda time, asset, held: held + 1), 12),
        (BinaryOption("put", 95, 1), None),
        (DoubleBarrierOption("call", 100, 1, 80, 140), None),
        (DoubleBarrierOption("call", 100, 1, 80, 140, "in"), None),
    ],
)
def test_other_contracts_against_the_grid(option, steps):
    expected = finite_difference(option, MARKET, steps or 200, 801).price
    assert_near(least_squares(option, MARKET, 30_000, steps), expected)


def test_americans_exercise_before_a_touch_and_before_a_dividend():
    put = Option("put", 100, 1, "american", Barrier("down-and-out", 95))
    assert_near(least_squares(put, MARKET, 20_000, 20), 3.805)
    call, paying = (
        Option("call", 90, 1, "american"),
        replace(MARKET, dividends=[CashDividend(0.9, 9)]),
    )
    assert_near(
        least_squares(call, paying, 30_000, 2), finite_difference(call, paying, 100, 401).price
    )


def test_the_standard_error_is_the_scatter_between_seeds_and_the_price_is_not_too_high():
    runs = [least_squares(Option("put", 100, 1, QUARTERS), MARKET, 500, seed=s) for s in range(100)]
    prices, error = [run.price for run in runs], np.mean([run.standard_error for run in runs])
    assert np.std(prices) == pytest.approx(error, rel=0.2)
    assert np.mean(prices) == pytest.approx(5.9566, abs=3 * error / 10)
    assert sum(low < 5.9566 < high for low, high in (run.interval() for run in runs)) >= 89


@pytest.mark.parametrize(
    ("option", "market", "expected"),
    [
        (Option("put", 100, 1, "american"), Market(60, 0.05, 0.2), 40),
        (Option("put", 100, 1, "american"), Market(90, 0.05, 0), 10),
        (Option("put", 100, 0, "american"), Market(90, 0.05, 0.2), 10),
        (Option("put", 100, 1, "american", Barrier("up-and-out", 95, 2)), MARKET, 2),
    ],
)
def test_certain_prices_have_no_error(option, market, expected):
    result = least_squares(option, market, 1000, 5)
    assert (result.price, result.standard_error) == pytest.approx((expected, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (dict(steps=None), "steps=50"),
        (dict(steps=10**6), "limit"),
        (dict(paths=1), "paths"),
        (dict(seed=-1), "seed"),
        (dict(option=AsianOption("call", 100, 1, 4)), "AsianOption"),
        (dict(market=Market(100, lambda time: 0.05, 0.2)), "changes with time"),
    ],
)
def test_refuses(changes, words):
    usual = dict(option=Option("put", 100, 1, "american"), market=MARKET, paths=100, steps=5)
    with pytest.raises(InputError, match=words):
        least_squares(**usual | changes)
