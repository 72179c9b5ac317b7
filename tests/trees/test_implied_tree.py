"""The implied tree against its own quotes, closed forms, and a grid with Dupire's volatility."""

import re

import numpy as np
import pytest
from scipy.linalg import solve_banded

from pricing import (
    AsianOption,
    Barrier,
    CashDividend,
    InputError,
    Market,
    Option,
    formulas,
    trees,
)
from pricing.contracts import BARRIERS

MARKET = Market(100, 0.06, 0.2, dividend_yield=0.02)
CALL = Option("call", 100, 1)


def flat(vol):
    return lambda strikes, maturity: vol


def skew(strikes, maturity):
    return 0.2 - 0.06 * np.tanh(2 * np.log(strikes / 100))


def svi(strikes, maturity):
    """A surface whose skew steepens without limit at short maturities, as an index's does."""
    x, variance = np.log(strikes / 100) - 0.04 * maturity, 0.04 * maturity
    z = x / np.sqrt(variance * (1 + variance))
    return np.sqrt(0.02 * (1 - 0.7 * z + np.sqrt((z - 0.7) ** 2 + 0.51)))


def parabola(strikes, maturity):
    return 0.2 + 1e-5 * (strikes - 100) ** 2 * np.exp(-2 * maturity)


def quoted(kind, strikes, maturity, smile, market=MARKET):
    at = Market(market.spot, market.rate, smile(strikes, maturity), market.dividend_yield)
    return formulas.black_scholes(Option(kind, strikes, maturity), at).price


@pytest.mark.parametrize("seed", range(8))
def test_state_prices_reprice_every_quote_the_bond_and_the_forward(seed):
    rng = np.random.default_rng(seed)
    market = Market(rng.uniform(5, 500), rng.uniform(-0.02, 0.08), None, rng.uniform(0, 0.04))
    level, tilt, term = rng.uniform(0.15, 0.5), rng.uniform(-0.2, 0.3), rng.uniform(0, 0.1)

    def smile(strikes, maturity):
        return level * (1 - tilt * np.tanh(np.log(strikes / market.spot)) + term * maturity)

    tree = trees.implied(Option("put", market.spot, rng.uniform(0.1, 3)), market, 24, smile)
    for time, asset, state in list(zip(tree.times, tree.asset, tree.state_price))[1:]:
        assert state.sum() == pytest.approx(np.exp(-market.rate * time))
        assert state @ asset == pytest.approx(market.spot * np.exp(-market.dividend_yield * time))
        strikes = asset[1:-1]
        calls = np.maximum(asset - strikes[:, None], 0) @ state
        wanted = quoted("call", strikes, time, smile, market)
        assert calls == pytest.approx(wanted, abs=1e-8 * market.spot)
    chances = np.concatenate(tree.p_down + tree.p_mid + tree.p_up)
    assert -1e-12 <= chances.min() <= chances.max() <= 1 + 1e-12


@pytest.mark.parametrize("smile", [flat(0.2), skew, svi])
@pytest.mark.parametrize(("kind", "strike"), [("call", 100), ("call", 117), ("put", 83)])
def test_backward_induction_returns_the_quote_at_the_strike(smile, kind, strike):
    tree = trees.implied(Option(kind, strike, 1), MARKET, 60, smile)
    assert tree.price == pytest.approx(quoted(kind, strike, 1, smile), abs=1e-6)


def test_a_flat_smile_gives_black_scholes_greeks_and_a_flat_local_volatility():
    tree, exact = trees.implied(CALL, MARKET, 200, flat(0.2)), formulas.black_scholes(CALL, MARKET)
    assert tree.delta == pytest.approx(exact.delta, abs=0.002)
    assert tree.gamma == pytest.approx(exact.gamma, rel=0.08)
    assert tree.local_vol[150][130:171] == pytest.approx(0.2, abs=0.001)
    assert not tree.faults


def test_a_flat_smile_gives_the_american_put_of_an_ordinary_tree():
    put = Option("put", 100, 1, "american")
    wanted = trees.binomial(put, MARKET, 4000).price
    assert trees.implied(put, MARKET, 300, flat(0.2)).price == pytest.approx(wanted, abs=0.003)


@pytest.mark.parametrize("kind", ["call", "put"])
@pytest.mark.parametrize("barrier", BARRIERS)
def test_a_flat_smile_gives_the_eight_barrier_formulas(kind, barrier):
    option = Option(kind, 103, 1, barrier=Barrier(barrier, 88 if "down" in barrier else 123, 2))
    tree = trees.implied(option, MARKET, 300, flat(0.2))
    assert tree.price == pytest.approx(formulas.barrier(option, MARKET).price, abs=0.02)


def test_a_barrier_with_fixings_agrees_with_an_ordinary_tree():
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 90, fixings=12))
    wanted = trees.trinomial(option, MARKET, 2400).price
    assert trees.implied(option, MARKET, 240, flat(0.2)).price == pytest.approx(wanted, abs=0.01)


def test_prices_of_a_shifted_lognormal_reveal_its_local_volatility_and_barrier_price():
    """The asset is 30 plus a lognormal, so both are known exactly."""
    risky = Market(70, 0.0, 0.3)

    def quotes(kind, strikes, maturity):
        option = Option(kind, np.maximum(strikes - 30, 0), maturity)
        floor = np.maximum(30 - strikes, 0) * (kind == "call")
        return formulas.black_scholes(option, risky).price + floor

    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 85))
    tree = trees.implied(option, Market(100, 0.0), 200, dx=np.log(100 / 85) / 5, quotes=quotes)
    asset = tree.asset[150][140:165]
    assert tree.local_vol[150][140:165] == pytest.approx(0.3 * (1 - 30 / asset), abs=0.002)
    exact = formulas.barrier(Option("call", 70, 1, barrier=Barrier("down-and-out", 55)), risky)
    assert tree.price == pytest.approx(exact.price, abs=0.005)


def up_and_out_by_dupire(smile):
    """An implicit grid for the call that dies at 125, with the local variance from the smile."""
    dx = np.log(1.25) / 50
    x = np.log(1.25) - dx * np.arange(600, 0, -1.0)
    value, times = np.maximum(100 * np.exp(x) - 100, 0), np.linspace(1, 0, 801) ** 2

    def total(y, t):
        return smile(100 * np.exp(y + 0.04 * t), t) ** 2 * t

    for later, earlier in zip(times, times[1:]):
        t, dt = (later + earlier) / 2, later - earlier
        y, h = x - 0.04 * t, 1e-3 * np.sqrt(t)
        below, w, above = total(y - h, t), total(y, t), total(y + h, t)
        slope, bend = (above - below) / (2 * h), (above - 2 * w + below) / h**2
        variance = (total(y, 1.001 * t) - total(y, 0.999 * t)) / (0.002 * t)
        variance /= (1 - y * slope / (2 * w)) ** 2 - slope**2 * (1 / w + 0.25) / 4 + bend / 2
        spread, drift = dt * variance / (2 * dx**2), dt * (0.04 - variance / 2) / (2 * dx)
        bands = [
            np.roll(-spread - drift, 1),
            1 + 2 * spread + 0.06 * dt,
            np.roll(drift - spread, -1),
        ]
        value = solve_banded((1, 1), np.array(bands), value)
    return value[-50]


@pytest.mark.parametrize("smile", [skew, svi])
def test_a_barrier_under_a_skew_agrees_with_a_local_volatility_grid(smile):
    option = Option("call", 100, 1, barrier=Barrier("up-and-out", 125))
    tree = trees.implied(option, MARKET, 600, smile)
    assert tree.price == pytest.approx(up_and_out_by_dupire(smile), rel=0.006)


def test_an_arbitrage_across_strikes_is_reported_by_node():
    market, dx = Market(100, 0.06), 0.2914 * np.sqrt(3 / 12)
    with pytest.raises(InputError, match=r"step 12, node 24 .* negative state price") as error:
        trees.implied(CALL, market, 12, parabola, dx)
    tolerance = float(re.search(r"tolerance=([\d.e-]+),", str(error.value))[1])
    assert trees.implied(CALL, market, 12, parabola, dx, tolerance=tolerance).faults
    loose = trees.implied(CALL, market, 12, parabola, dx, strict=False)
    assert loose.state_price[12].min() < 0
    assert (12, 24, loose.levels[24], "negative state price") in loose.faults
    lower, higher = quoted("call", loose.levels[23:], 1, parabola, market)
    assert higher > lower  # the arbitrage itself: a call that costs more at a higher strike


def test_an_arbitrage_across_dates_is_reported_where_total_variance_starts_to_fall():
    # (0.4 - 0.3 t)^2 t is greatest at t = 4/9.
    with pytest.raises(InputError, match=r"step 4[45], node .* too little variance"):
        trees.implied(CALL, MARKET, 100, lambda strikes, maturity: 0.4 - 0.3 * maturity)


def test_a_narrow_spacing_is_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"too much variance.*larger dx"):
        trees.implied(CALL, MARKET, 10, flat(0.2), dx=0.03)


@pytest.mark.parametrize(
    ("option", "market", "price"),
    [
        (Option("put", 110, 0), Market(100, 0.05, 0.2), 10),
        (Option("put", 100, 1, "american"), Market(90, 0.05, 0), 10),
        (Option("put", 100, 1), Market(90, 0.05, 0), 5.1229),
        (Option("call", 100, 1, "american"), Market(110, -0.05, 0), 10),
        (Option("put", 100, 0.5, "american"), Market(80, 0.05, 0.001, 0.02), 20),
        (Option("call", 80, 3, "american"), Market(100, -0.05, 0.03), 20),
        (Option("put", 100, 1, "american"), Market(100, 0, 0.2), 7.9656),
        (Option("call", 0, 1), Market(100, 0.05, 0.2), 100),
        (Option("call", 100, 1, barrier=Barrier("up-and-out", 95, 3)), Market(100, 0, 0.2), 3),
        (Option("call", 100, 1, barrier=Barrier("up-and-in", 95)), Market(100, 0, 0.2), 7.9656),
    ],
)
def test_edge_cases(option, market, price):
    tree = trees.implied(option, market, 50, flat(market.vol))
    assert tree.price == pytest.approx(price, abs=5e-5)
    assert np.isfinite([tree.delta, tree.gamma, *np.concatenate(tree.local_vol)]).all()


@pytest.mark.parametrize("vol", [0.002, 0.005, 0.01])
@pytest.mark.parametrize("steps", [5, 50])
def test_levels_follow_the_forward_when_drift_outweighs_noise(vol, steps):
    option, market = Option("call", 100 * np.exp(0.04 + 1.5 * vol), 1), Market(100, 0.04, vol)
    tree = trees.implied(option, market, steps, flat(vol))
    assert tree.price == pytest.approx(formulas.black_scholes(option, market).price, rel=1e-6)


def test_a_smile_in_percent_is_questioned():
    with pytest.warns(UserWarning, match="Did you mean 20 percent"):
        tree = trees.implied(CALL, MARKET, np.int64(50), flat(20), strict=False)
    assert np.all(np.diff(tree.levels) > 0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"steps": 2.5}, "steps must be a whole number"),
        ({"steps": 10**9}, "the limit is 1,000"),
        ({"smile": None}, "needs either smile"),
        ({"smile": None, "quotes": quoted}, "together with dx"),
        ({"smile": 0.2}, "smile must be a function"),
        ({"smile": flat(np.nan)}, "smile at maturity .* finite"),
        ({"smile": flat(-0.2)}, "at least 0"),
        ({"smile": flat([0.2, 0.3])}, "one number a strike"),
        ({"smile": lambda strike, maturity: 0.2 if strike > 100 else 0.3}, "as one array"),
        ({"dx": 0}, "dx must be at least"),
        ({"tolerance": -1}, "tolerance must be above 0"),
        ({"strict": "no"}, "strict must be True or False"),
        ({"market": Market(100, 0.05, dividends=[CashDividend(0.5, 1)])}, "cannot price dividends"),
        ({"option": AsianOption("call", 100, 1, 4)}, "option must be Option"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        trees.implied(**{"option": CALL, "market": MARKET, "steps": 10, "smile": skew, **changes})


def test_spacing_by_the_largest_implied_volatility_does_not_keep_probabilities_positive():
    """Clewlow and Strickland's equation 5.21, on a smile that other levels fit without a fault."""
    market = Market(100, 0.06)
    by_rule = trees.implied(CALL, market, 4, skew, dx=0.26 * np.sqrt(3 / 4), strict=False)
    assert np.concatenate(by_rule.p_down).min() < -0.001
    assert not trees.implied(CALL, market, 20, skew).faults
