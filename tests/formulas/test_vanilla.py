from dataclasses import astuple

import numpy as np
import pytest
import QuantLib as ql

from pricing import InputError, Market, Option, formulas


def random_case(kind, size):
    rng = np.random.default_rng(5)
    option = Option(kind, rng.uniform(60, 160, size), rng.uniform(0.1, 5, size))
    rate, paid = rng.uniform(-0.02, 0.1, (2, size))
    return option, Market(100, rate, rng.uniform(0.15, 0.9, size), paid)


@pytest.mark.parametrize("kind", ["call", "put"])
def test_price_and_greeks_agree_with_quantlib(kind):
    option, market = random_case(kind, 50)
    ours = np.array(astuple(formulas.black_scholes(option, market))).T
    terms = zip(option.strike, option.maturity, market.rate, market.carry, market.vol)
    for row, (strike, time, rate, carry, vol) in zip(ours, terms):
        peer = ql.BlackCalculator(
            ql.PlainVanillaPayoff(option.sign, strike), 100 * np.exp(carry * time),
            vol * np.sqrt(time), np.exp(-rate * time),
        )  # fmt: skip
        theirs = [peer.value(), peer.delta(100), peer.gamma(100), peer.vega(time)]
        assert row == pytest.approx([*theirs, peer.theta(100, time), peer.rho(time)], abs=1e-9)


def test_arrays_give_the_scalar_results_in_their_shape():
    strikes, spots = np.array([90.0, 100, 120]), np.array([[95.0], [105]])
    table = formulas.black_scholes(Option("put", strikes, 1), Market(spots, 0.06, 0.2))
    one = formulas.black_scholes(Option("put", 120, 1), Market(95, 0.06, 0.2))
    assert all(field.shape == (2, 3) for field in astuple(table))
    assert [field[0, 2] for field in astuple(table)] == pytest.approx(astuple(one), rel=1e-14)
    assert type(one.price) is float


@pytest.mark.parametrize("spot", [90, 100, 110])
def test_no_time_or_no_volatility_leaves_the_payoff_and_finite_greeks(spot):
    expired = formulas.black_scholes(Option("put", 100, 0), Market(spot, 0.05, 0.2))
    certain = formulas.black_scholes(Option("put", 100, 1), Market(spot, 0.05, 0))
    assert expired.price == max(100 - spot, 0)
    assert certain.price == pytest.approx(max(100 * np.exp(-0.05) - spot, 0))
    assert np.isfinite([astuple(expired), astuple(certain)]).all()


@pytest.mark.parametrize("kind", ["call", "put"])
def test_implied_vol_returns_the_volatility(kind):
    option, market = random_case(kind, 2000)
    result = formulas.black_scholes(option, market)
    error = formulas.implied_vol(result.price, option, market) - market.vol
    # Where vega is tiny, the price's last digit cannot fix the volatility any better.
    assert (abs(error) < 1e-10 + 1e-12 / result.vega).all()


def test_implied_vol_agrees_with_quantlib():
    theirs = ql.blackFormulaImpliedStdDev(
        1, 120, 100 * np.exp(0.12), 9 * np.exp(0.12), 1, 0, 0.3, 1e-12
    )
    ours = formulas.implied_vol(9, Option("call", 120, 2), Market(100, 0.06))
    assert ours == pytest.approx(theirs / np.sqrt(2), abs=1e-10)


def test_an_impossible_quote_names_its_bound():
    option, market = Option("call", 2600, 133 / 252), Market(4127.83, 0.01)
    with pytest.raises(InputError, match="1541.52"):
        formulas.implied_vol(1529.75, option, market)
    with pytest.warns(UserWarning, match="2 of 3") as caught:
        vols = formulas.implied_vol([1529.75, 1600, 5000], option, market)
    assert np.isnan(vols).tolist() == [True, False, True]
    assert len(caught) == 1


def test_implied_vol_holds_far_in_the_tails():
    rng = np.random.default_rng(1)
    vols = np.exp(rng.uniform(np.log(0.001), np.log(3.9), 20_000))
    option = Option("call", 100 * np.exp(2 * vols * rng.uniform(0, 5, vols.size) ** 2), 4)
    prices = formulas.black_scholes(option, Market(100, 0, vols)).price
    assert formulas.implied_vol(prices, option, Market(100, 0)) == pytest.approx(vols, rel=1e-10)
