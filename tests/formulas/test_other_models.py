"""CEV, Merton and Heston: against QuantLib, in their limits, and on awkward input."""

from functools import partial

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.special import ndtr

from pricing import Barrier, CashDividend, InputError, Market, Option, formulas

MODELS = {
    "cev below 1": partial(formulas.cev, elasticity=0.5),
    "cev above 1": partial(formulas.cev, elasticity=1.5),
    "merton": partial(formulas.merton, intensity=1, mean_jump=-0.1, jump_vol=0.2),
    "heston": partial(formulas.heston, reversion=2, long_vol=0.2, vol_of_vol=0.5, correlation=-0.7),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
MARKET = Market(100, 0.05, 0.3, 0.02)
CALL = Option("call", 105, 1)
STRIKES = np.array([40.0, 80, 100, 125, 250])
TODAY = ql.Date(1, 1, 2001)


def random_cases(seed, count, longest=5):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        days = round(np.exp(rng.uniform(np.log(7), np.log(365 * longest))))
        rate, vol, dividend_yield = rng.uniform([-0.02, 0.08, 0], [0.1, 0.6, 0.06])
        strike = 100 * np.exp(vol * np.sqrt(days / 365) * rng.uniform(-2, 2))
        option = Option(str(rng.choice(["call", "put"])), strike, days / 365)
        yield rng, option, Market(100, rate, vol, dividend_yield)


def curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def process_inputs(market):
    spot = ql.QuoteHandle(ql.SimpleQuote(market.spot))
    return curve(market.rate), curve(market.dividend_yield), spot, market.vol**2


def quantlib_price(option, engine):
    ql.Settings.instance().evaluationDate = TODAY
    kind = ql.Option.Call if option.kind == "call" else ql.Option.Put
    expiry = ql.EuropeanExercise(TODAY + round(option.maturity * 365))
    contract = ql.VanillaOption(ql.PlainVanillaPayoff(kind, option.strike), expiry)
    contract.setPricingEngine(engine)
    return contract.NPV()


def quantlib_cev(option, market, elasticity):
    """QuantLib's model is for a forward: give it the forward's mean squared coefficient."""
    time, power = option.maturity, 1 - elasticity
    mean = quad(lambda t: np.exp(2 * power * market.carry * (time - t)), 0, time)[0] / time
    sigma = market.vol * market.spot**power * np.sqrt(mean)
    forward = market.spot * np.exp(market.carry * time)
    engine = ql.AnalyticCEVEngine(forward, sigma, elasticity, curve(market.rate))
    return quantlib_price(option, engine)


def test_cev_agrees_with_quantlib():
    for rng, option, market in random_cases(1, 100):
        elasticity = rng.uniform(-1, 0.95) if option.kind == "call" else rng.uniform(-1, 2.5)
        ours = formulas.cev(option, market, elasticity).price
        assert ours == pytest.approx(quantlib_cev(option, market, elasticity), abs=1e-8)


def test_cev_call_above_one_is_the_parity_value_not_the_mean_payoff():
    assert formulas.cev(CALL, MARKET, 2).price == pytest.approx(11.2284, abs=5e-5)
    assert quantlib_cev(CALL, MARKET, 2) == pytest.approx(11.1279, abs=5e-5)


def test_cev_gives_shaws_eleven_digits():
    price = formulas.cev(Option("call", 100, 1), Market(100, 0.1, 0.2), 0.95).price
    assert price == pytest.approx(13.269711019, abs=5e-10)


def test_cev_at_zero_elasticity_is_brownian_motion_absorbed_at_zero():
    def bachelier(spot):
        d = (spot - STRIKES) / 80
        return 80 * (d * ndtr(d) + np.exp(-(d**2) / 2) / np.sqrt(2 * np.pi))

    ours = formulas.cev(Option("call", STRIKES, 4), Market(100, 0, 0.4), 0).price
    assert ours == pytest.approx(bachelier(100) - bachelier(-100), abs=1e-10)


@pytest.mark.parametrize("gap", [1e-3, 3.4e-4, 3.3e-4, 1e-6, 1e-9])
def test_cev_passes_smoothly_through_black_scholes(gap):
    option = Option("call", STRIKES, 1)
    below, at, above = (formulas.cev(option, MARKET, 1 + x).price for x in (-gap, 0, gap))
    slope = formulas.cev(option, MARKET, 1.01).price - formulas.cev(option, MARKET, 0.99).price
    assert at == pytest.approx(formulas.black_scholes(option, MARKET).price, abs=1e-12)
    assert above - at == pytest.approx(slope / 0.02 * gap, abs=1e-3 * gap + 1e-13)
    assert at - below == pytest.approx(slope / 0.02 * gap, abs=1e-3 * gap + 1e-13)


def test_merton_agrees_with_quantlib():
    for rng, option, market in random_cases(2, 60):
        intensity, mean_jump, jump_vol = rng.uniform([0, -0.3, 0.02], [4, 0.3, 0.4])
        # Bates's model with a constant variance is Merton's, priced by Fourier inversion.
        still = 1.0, market.vol**2, 1e-4, 0.0
        jumps = intensity, np.log1p(mean_jump) - jump_vol**2 / 2, jump_vol
        model = ql.BatesModel(ql.BatesProcess(*process_inputs(market), *still, *jumps))
        theirs = quantlib_price(option, ql.BatesEngine(model, 1e-10, 100_000))
        ours = formulas.merton(option, market, intensity, mean_jump, jump_vol).price
        assert ours == pytest.approx(theirs, abs=1e-6)


def test_merton_jump_to_ruin_adds_the_intensity_to_the_rate_of_a_call():
    shifted = formulas.black_scholes(CALL, Market(100, 0.05 + 0.3, 0.3, 0.02)).price
    assert formulas.merton(CALL, MARKET, 0.3, -1, 0).price == pytest.approx(shifted, abs=1e-12)


def test_merton_with_many_small_jumps_is_a_diffusion():
    wider = formulas.black_scholes(CALL, Market(100, 0.05, 0.5, 0.02)).price
    assert formulas.merton(CALL, MARKET, 1600, 0, 0.01).price == pytest.approx(wider, abs=1e-3)


def test_heston_agrees_with_quantlib_from_a_week_to_fifty_years():
    for rng, option, market in random_cases(3, 200, longest=50):
        reversion, long_vol, noise, rho = rng.uniform([0.05, 0.08, 0.05, -0.98], [6, 0.6, 2, 0.98])
        process = ql.HestonProcess(*process_inputs(market), reversion, long_vol**2, noise, rho)
        engine = ql.AnalyticHestonEngine(ql.HestonModel(process), 1e-12, 1_000_000)
        ours = formulas.heston(option, market, reversion, long_vol, noise, rho).price
        assert ours == pytest.approx(quantlib_price(option, engine), rel=1e-9, abs=1e-8)


@pytest.mark.parametrize("reversion", [0, 1e-12, 2])
@pytest.mark.parametrize("vol_of_vol", [0, 1e-12])
def test_heston_without_noise_is_black_scholes_at_the_mean_variance(reversion, vol_of_vol):
    variance = quad(lambda t: 0.04 + (0.09 - 0.04) * np.exp(-reversion * t), 0, 1)[0]
    option = Option("put", STRIKES, 1)
    plain = formulas.black_scholes(option, Market(100, 0.05, np.sqrt(variance), 0.02)).price
    ours = formulas.heston(option, MARKET, reversion, 0.2, vol_of_vol, -0.5).price
    assert ours == pytest.approx(plain, abs=1e-9)


def test_heston_at_correlation_minus_one_has_a_highest_price():
    # The log price is then (V today - V later + reversion * level * time) / vol_of_vol, or less.
    highest = 100 * np.exp(0.03 + (0.09 + 2 * 0.04) / 0.5)
    option = Option("call", highest * np.array([0.9, 1.001, 1.5]), 1)
    prices = formulas.heston(option, MARKET, 2, 0.2, 0.5, -1).price
    assert prices[0] > 0.01
    assert prices[1:] == pytest.approx(0, abs=1e-9)


def test_merton_without_jumps_is_black_scholes():
    plain = formulas.black_scholes(CALL, MARKET).price
    assert formulas.merton(CALL, MARKET, 0, 0.5, 0.5).price == pytest.approx(plain, abs=1e-12)


@each_model
@pytest.mark.parametrize("maturity", [1e-6, 0.02, 1, 60])
def test_calls_obey_parity_and_fall_convexly_from_the_asset(model, maturity):
    strikes = np.concatenate([[0, 1e-8], np.geomspace(1, 1e4, 41)])
    calls, puts = (model(Option(kind, strikes, maturity), MARKET).price for kind in ("call", "put"))
    asset, discount = 100 * np.exp(-0.02 * maturity), np.exp(-0.05 * maturity)
    assert calls - puts == pytest.approx(asset - strikes * discount, abs=1e-9)
    assert calls[0] == pytest.approx(asset)
    assert min(calls.min(), puts.min()) >= 0
    slopes = np.diff(calls[1:]) / np.diff(strikes[1:])
    assert np.all(slopes < 1e-10) and np.all(np.diff(slopes) > -1e-9)


@each_model
def test_arrays_equal_the_scalar_results(model):
    maturities, spots = np.array([[0.0], [0.5], [3.0]]), np.linspace(90, 110, 5)
    table = model(Option("put", STRIKES, maturities), Market(spots, 0.05, 0.3)).price
    assert table.shape == (3, 5)
    for (i, j), price in np.ndenumerate(table):
        single = model(Option("put", STRIKES[j], maturities[i, 0]), Market(spots[j], 0.05, 0.3))
        assert type(single.price) is float
        assert price == pytest.approx(single.price, abs=1e-12)
    assert table[0] == pytest.approx(np.maximum(STRIKES - spots, 0), abs=1e-12)


@each_model
def test_no_digits_are_lost_where_the_rate_meets_the_yield(model):
    at, near = (model(CALL, Market(100, 0.05, 0.3, 0.05 + gap)).price for gap in (0, 1e-13))
    assert near == pytest.approx(at, abs=1e-10)


def test_no_volatility_leaves_the_discounted_forward_payoff():
    option, market = Option("call", STRIKES, 1), Market(100, 0.05, 0.0)
    sure = np.maximum(100 - STRIKES * np.exp(-0.05), 0)
    assert formulas.cev(option, market, 0.5).price == pytest.approx(sure)
    assert formulas.merton(option, market, 1, 0, 0).price == pytest.approx(sure)
    assert formulas.heston(option, market, 1, 0, 0.5, -0.5).price == pytest.approx(sure)


@each_model
def test_features_that_have_no_formula_are_refused(model):
    with pytest.raises(InputError, match="exercise"):
        model(Option("put", 100, 1, "american"), MARKET)
    with pytest.raises(InputError, match="barrier"):
        model(Option("put", 100, 1, barrier=Barrier("up-and-out", 120)), MARKET)
    with pytest.raises(InputError, match="dividends"):
        model(CALL, Market(100, 0.05, 0.3, dividends=[CashDividend(0.5, 1)]))


@pytest.mark.parametrize(
    ("model", "name", "value"),
    [
        ("cev below 1", "elasticity", np.nan),
        ("cev below 1", "elasticity", 50),
        ("merton", "intensity", -1),
        ("merton", "intensity", 1e9),
        ("merton", "mean_jump", -10),
        ("merton", "jump_vol", "0.2"),
        ("heston", "reversion", -1),
        ("heston", "long_vol", [0.1, 0.2]),
        ("heston", "vol_of_vol", np.inf),
        ("heston", "correlation", -70),
    ],
)
def test_a_bad_parameter_is_named(model, name, value):
    with pytest.raises(InputError, match=name):
        MODELS[model](CALL, MARKET, **{name: value})


def test_heston_adds_no_value_far_from_the_money_a_day_from_expiry():
    # The integrand here is a wave that turns hundreds of times before it fades.
    option = Option("call", [130, 300, 3000], 1 / 365)
    for correlation in (-1, -0.6, 0.6, 1):
        prices = formulas.heston(option, Market(100, 0.02, 0.2), 1, 0.2, 0.05, correlation).price
        assert prices == pytest.approx(0, abs=1e-10)
