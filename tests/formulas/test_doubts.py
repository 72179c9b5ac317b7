"""Greeks and formulas that would look right and be wrong: each is right, refused or warned of."""

import warnings
from dataclasses import astuple, replace
from functools import partial

import numpy as np
import pytest
import QuantLib as ql

from pricing import (
    Barrier,
    CashDividend,
    Claim,
    InputError,
    Market,
    Option,
    ProportionalDividend,
    formulas,
    grids,
    rates,
    simulation,
    trees,
)
from tests import peer
from tests.grids.test_grid_prices import draw

CALL, MARKET = Option("call", 100, 1), Market(100, 0.05, 0.2)
UP_AND_OUT = replace(CALL, barrier=Barrier("up-and-out", 120))
GRID = partial(grids.finite_difference, steps=200, nodes=401)
pytestmark = pytest.mark.filterwarnings("error")


def test_a_smile_has_no_vega_until_it_follows_the_markets_vol():
    with pytest.warns(UserWarning, match="shift the smile"):
        found = formulas.greeks(lambda o, m: trees.implied(o, m, 20, lambda *_: 0.2), CALL, MARKET)
    assert found.vega is None
    found = formulas.greeks(lambda o, m: trees.implied(o, m, 20, lambda *_: m.vol), CALL, MARKET)
    assert found.vega == pytest.approx(37.52, rel=0.02)


def test_given_factors_have_no_vega_until_they_are_left_out():
    tree = partial(trees.binomial, steps=100)
    with pytest.warns(UserWarning, match="leave out up and down"):
        assert formulas.greeks(partial(tree, up=1.02), CALL, MARKET).vega is None
    assert formulas.greeks(tree, CALL, MARKET).vega == pytest.approx(37.52, rel=0.01)


def test_a_dead_option_has_a_true_vega_of_zero():
    assert formulas.greeks(GRID, UP_AND_OUT, replace(MARKET, spot=125)).vega == 0


def test_a_barrier_that_saws_warns_and_the_advised_grid_is_right():
    with pytest.warns(UserWarning) as caught:
        formulas.greeks(partial(trees.binomial, steps=500), UP_AND_OUT, MARKET)
    assert any("saws" in str(w.message) and "finite_difference" in str(w.message) for w in caught)
    assert formulas.greeks(GRID, UP_AND_OUT, MARKET).vega == pytest.approx(-13.24, abs=0.02)


def test_a_bare_price_that_saws_gives_the_true_gamma():
    def price(option, market):
        return trees.binomial(option, market, 500).price

    assert formulas.greeks(price, CALL, MARKET).gamma == pytest.approx(0.01876, rel=0.02)
    with pytest.warns(UserWarning, match="gamma.*Leave bump out"):
        formulas.greeks(price, CALL, MARKET, bump=1e-4)


def test_noisy_greeks_warn_and_the_advised_paths_are_right():
    bet = Claim(lambda asset: 1.0 * (asset > 100), 1)
    with pytest.warns(UserWarning, match="a hundred times the paths"):
        formulas.greeks(partial(simulation.monte_carlo, paths=2000), bet, MARKET)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its gamma is close to 0, and may still be in doubt
        found = formulas.greeks(partial(simulation.monte_carlo, paths=200_000), bet, MARKET)
    assert (found.delta, found.vega) == pytest.approx((0.018762, -0.65667), rel=0.04)


@pytest.mark.parametrize(
    ("option", "market"),
    [
        (Option("put", 100, 1, [0.25, 0.5, 0.75]), MARKET),
        (Claim(lambda asset: abs(asset - 100), 1, "american"), MARKET),
        (CALL, Market(100, lambda t: 0.03 + 0.04 * t, lambda t: 0.3 - 0.1 * t)),
    ],
)
def test_theta_moves_every_date_and_agrees_with_the_grids_own(option, market):
    found = formulas.greeks(GRID, option, market)
    assert found.theta == pytest.approx(GRID(option, market).theta, rel=0.01)


def test_vega_and_rho_shift_the_whole_of_a_curve():
    market = Market(100, lambda t: 0.1 * t, lambda t: 0.4 * t)
    found, mean = formulas.greeks(GRID, CALL, market), market.averaged(1)
    exact = formulas.black_scholes(CALL, mean)
    assert (found.vega, found.rho) == pytest.approx((exact.vega * 0.2 / mean.vol, exact.rho), 1e-3)


class Straddle(Option):
    def payoff(self, asset):
        return abs(asset - self.strike)


@pytest.mark.parametrize(
    "formula",
    [
        formulas.black_scholes,
        partial(formulas.implied_vol, 10),
        partial(formulas.cev, elasticity=0.5),
    ],
)
def test_a_payoff_changed_by_subclassing_is_refused(formula):
    with pytest.raises(InputError, match="Claim"):
        formula(Straddle("call", 100, 1), MARKET)


def test_the_advised_claim_prices_it_and_so_does_a_method_that_calls_the_payoff():
    straddle = Straddle("call", 100, 1)
    for each in (straddle, Claim(straddle.payoff, 1)):
        assert GRID(each, MARKET).price == pytest.approx(16.0241, abs=1e-3)
        assert simulation.monte_carlo(each, MARKET, 100_000).price == pytest.approx(16.02, abs=0.15)


def test_prices_per_100_are_questioned():
    with pytest.warns(UserWarning, match="face"):
        rates.Bond(10, 0.06, call_price=100)
    with pytest.warns(UserWarning, match="100"):
        rates.YieldCurve.from_discounts([5, 10], [78, 61])
    assert rates.Bond(10, 0.06, call_price=100, face=100).call_price == 100
    assert rates.YieldCurve.from_discounts([5, 10], [0.78, 0.61]).discount(5) == pytest.approx(0.78)


def test_a_negative_rate_in_percent_is_questioned():
    put = Option("put", 100, 1)
    with pytest.warns(UserWarning, match="percent"):
        market = Market(100, -0.618873)
    with pytest.raises(InputError, match="lowest possible.*percent"):
        formulas.implied_vol(8.3, put, market)
    assert formulas.implied_vol(8.3, put, Market(100, -0.00618873)) == pytest.approx(0.2, abs=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_escrowed_dividends_against_quantlib(seed):
    option, market = draw(seed, dividends=3)
    theirs = ql.VanillaOption(*peer.terms(option))
    cash = [ql.FixedDividend(d.amount, peer.date(d.time)) for d in market.dividends]
    theirs.setPricingEngine(ql.AnalyticDividendEuropeanEngine(peer.process(market), cash))
    expected = [
        f() for f in (theirs.NPV, theirs.delta, theirs.gamma, theirs.vega, theirs.theta, theirs.rho)
    ]
    ours = formulas.black_scholes(option, market)
    assert astuple(ours) == pytest.approx(expected, rel=1e-8)
    assert formulas.implied_vol(ours.price, option, market) == pytest.approx(market.vol)


def test_mixed_dividends_with_a_yield_and_an_array_of_maturities():
    dividends = [ProportionalDividend(0.2, 0.04), CashDividend(0.5, 3), CashDividend(1.5, 3)]
    market, maturities = Market(100, 0.05, 0.2, 0.02, dividends), [0.1, 0.5, 1, 2]
    prices = formulas.black_scholes(Option("call", 100, maturities), market).price
    expected = [GRID(Option("call", 100, each), market).price for each in maturities]
    np.testing.assert_allclose(prices, expected, atol=1e-3)
    exact, nudged = (
        formulas.black_scholes(CALL, market),
        formulas.greeks(formulas.black_scholes, CALL, market, 1e-4),
    )
    assert astuple(exact) == pytest.approx(astuple(nudged), rel=1e-5)
