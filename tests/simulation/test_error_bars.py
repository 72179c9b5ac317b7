"""An error bar covers the truth, or a warning says how many paths it needs."""

import re
import warnings

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    Claim,
    DoubleBarrierOption,
    InputError,
    Market,
    Option,
    formulas,
)
from pricing.simulation import estimate, monte_carlo

MARKET = Market(100, 0.05, 0.2)
pytestmark = pytest.mark.filterwarnings("error")


def advised_paths(caught):
    return int(re.search(r"paths=([\d_]+)", str(caught[0].message))[1])


def test_a_far_asian_warns_and_the_advised_paths_give_its_price():
    option = AsianOption("call", 150, 1, 12)
    with pytest.warns(UserWarning, match="Too few paths paid") as caught:
        monte_carlo(option, MARKET, 1000, seed=5)
    result = monte_carlo(option, MARKET, advised_paths(caught), seed=5)
    assert result.price == pytest.approx(0.0058, abs=3 * result.standard_error)
    assert result.standard_error < 5e-4


def test_a_control_does_not_make_a_price_negative():
    with pytest.warns(UserWarning, match="Too few paths paid"):
        assert monte_carlo(AsianOption("put", 70, 1, 12), MARKET, 1000, seed=3).price >= 0


def test_when_no_path_pays_the_advice_leads_to_the_price():
    option, paths = Option("call", 210, 1), 200
    for _ in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            monte_carlo(option, MARKET, paths)
        assert caught or paths > 200
        paths = advised_paths(caught) if caught else paths
    result, exact = monte_carlo(option, MARKET, paths), formulas.black_scholes(option, MARKET)
    assert result.price == pytest.approx(exact.price, abs=3 * result.standard_error)


@pytest.mark.parametrize("paths", [100, 1000])
@pytest.mark.parametrize("strike", [100, 125, 135, 150, 170, 200])
def test_far_out_of_the_money_intervals_cover_the_truth_or_warn(strike, paths):
    option, silent_misses, warned = Option("call", strike, 1), 0, 0
    exact = formulas.black_scholes(option, MARKET).price
    for seed in range(1000):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            low, high = monte_carlo(option, MARKET, paths, seed).interval()
        warned += bool(caught)
        silent_misses += not (caught or low <= exact <= high)
    assert silent_misses <= 0.08 * 1000
    assert strike > 100 or not warned


def test_samples_of_the_readers_own_are_checked_too():
    with pytest.warns(UserWarning, match="about 2 of 1,000"):
        estimate(np.arange(1000) < 2)


def test_a_certain_price_is_silent():
    dead = Option("call", 100, 1, barrier=Barrier("down-and-out", 105, 2))
    assert monte_carlo(dead, MARKET, 100).price == 2
    assert monte_carlo(Option("call", 200, 1), Market(100, 0.05, 0), 100).price == 0


CALL = Option("call", 100, 1, barrier=Barrier("up-and-out", 130, 1))


@pytest.mark.parametrize(
    ("option", "formula"),
    [
        (BinaryOption("call", 105, 1), formulas.binary),
        (BinaryOption("put", 105, 1, "asset"), formulas.binary),
        (DoubleBarrierOption("call", 100, 1, 80, 130), formulas.double_barrier),
        (DoubleBarrierOption("put", 100, 1, 90, 115, "in"), formulas.double_barrier),
        (Claim(lambda s: np.log(s / 200), 1), lambda *_: (0.03 - np.log(2)) * np.exp(-0.05)),
        (Claim(CALL.payoff, 1, barrier=CALL.barrier), lambda _, m: formulas.barrier(CALL, m)),
    ],
)
def test_any_european_contract_on_one_asset(option, formula):
    result, exact = monte_carlo(option, MARKET, 100_000), formula(option, MARKET)
    assert result.price == pytest.approx(
        getattr(exact, "price", exact), abs=3.5 * result.standard_error
    )


@pytest.mark.parametrize("terms", [dict(exercise=[0.5]), dict(rule=lambda time, asset, held: held)])
def test_a_choice_on_the_way_is_refused(terms):
    with pytest.raises(InputError, match="cannot price"):
        monte_carlo(Claim(abs, 1, **terms), MARKET, 100)
