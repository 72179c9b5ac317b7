from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from scipy.integrate import quad

from pricing import InputError, Option
from pricing.rates import (
    Black,
    Bond,
    BondOption,
    Cap,
    Collar,
    CoxIngersollRoss,
    Floor,
    HullWhite,
    Swaption,
    Vasicek,
    YieldCurve,
)

TODAY, DAYS = ql.Date(15, 1, 2001), ql.Thirty360(ql.Thirty360.BondBasis)
CURVE = YieldCurve([1, 3, 6, 12], [0.03, 0.04, 0.048, 0.05])
DATES = [TODAY + ql.Period(int(time), ql.Years) for time in (0, *CURVE.times)]
HANDLE = ql.YieldTermStructureHandle(
    ql.DiscountCurve(DATES, [1, *CURVE.discount(CURVE.times)], DAYS)
)
INDEX = ql.IborIndex(
    "six months",
    ql.Period("6M"),
    0,
    ql.USDCurrency(),
    ql.NullCalendar(),
    ql.Unadjusted,
    False,
    DAYS,
    HANDLE,
)
PAIRS = [
    (Vasicek(0.03, 0.06, 0.15, 0.02), ql.Vasicek(0.03, 0.15, 0.06, 0.02)),
    (CoxIngersollRoss(0.03, 0.06, 0.15, 0.1), ql.CoxIngersollRoss(0.03, 0.06, 0.15, 0.1)),
    (HullWhite(CURVE, 0.1, 0.012), ql.HullWhite(HANDLE, 0.1, 0.012)),
]
KINDS = {"call": ql.Option.Call, "put": ql.Option.Put}


@pytest.fixture
def schedule():
    """Half-yearly dates from year 2 to year 7, with QuantLib's clock set to match."""
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = TODAY
        yield ql.Schedule([TODAY + ql.Period(months, ql.Months) for months in range(24, 85, 6)])


def quantlib_swaption(kind, schedule, engine):
    side = ql.Swap.Payer if kind == "payer" else ql.Swap.Receiver
    swap = ql.VanillaSwap(side, 1, schedule, 0.05, DAYS, schedule, INDEX, 0, DAYS)
    swaption = ql.Swaption(swap, ql.EuropeanExercise(schedule[0]))
    swaption.setPricingEngine(engine)
    return swaption.NPV()


@pytest.mark.parametrize("ours, theirs", PAIRS)
def test_bonds_and_their_options_agree_with_quantlib(ours, theirs):
    for maturity in 2.5, 5, 11:
        assert ours.discount(maturity) == pytest.approx(theirs.discount(maturity), abs=1e-11)
        future = theirs.discountBond(2, maturity, 0.07)
        assert ours.bond_price(2, maturity, 0.07) == pytest.approx(future, abs=1e-10)
        for kind, their_kind in KINDS.items():
            for strike in np.array([0.9, 1, 1.02]) * ours.discount(maturity) / ours.discount(2):
                expected = theirs.discountBondOption(their_kind, strike, 2, maturity)
                price = ours.value(BondOption(kind, strike, 2, maturity)).price
                assert price == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("kind", ["payer", "receiver"])
def test_swaptions_agree_with_quantlib(kind, schedule):
    swaption = Swaption(kind, 0.05, 2, 5, payments_per_year=2)
    for ours, theirs in PAIRS:
        expected = quantlib_swaption(kind, schedule, ql.JamshidianSwaptionEngine(theirs, HANDLE))
        # QuantLib stops its search for the critical rate at 1e-8.
        assert ours.value(swaption).price == pytest.approx(expected, abs=5e-8)
    engine = ql.BlackSwaptionEngine(HANDLE, ql.QuoteHandle(ql.SimpleQuote(0.2)), DAYS)
    expected = quantlib_swaption(kind, schedule, engine)
    assert Black(CURVE, 0.2).value(swaption).price == pytest.approx(expected, abs=1e-12)


def test_caps_floors_and_collars_agree_with_quantlib(schedule):
    leg = ql.IborLeg([1], schedule, INDEX, DAYS)
    black = ql.BlackCapFloorEngine(HANDLE, ql.QuoteHandle(ql.SimpleQuote(0.2)), DAYS)
    engines = [(ours, ql.AnalyticCapFloorEngine(theirs, HANDLE)) for ours, theirs in PAIRS]
    for model, engine in [*engines, (Black(CURVE, 0.2), black)]:
        for ours, theirs in [
            (Cap(0.06, 2, 7, 2), ql.Cap(leg, [0.06])),
            (Floor(0.04, 2, 7, 2), ql.Floor(leg, [0.04])),
            (Collar(0.06, 0.04, 2, 7, 2), ql.Collar(leg, [0.06], [0.04])),
        ]:
            theirs.setPricingEngine(engine)
            assert model.value(ours).price == pytest.approx(theirs.NPV(), abs=1e-10)


def test_black_on_a_coupon_bond_leaves_out_the_coupons_before_expiry():
    forward = CURVE.discount([3, 4]) @ [6, 106] / CURVE.discount(2)
    expected = ql.blackFormula(ql.Option.Put, 101, forward, 0.05 * 2**0.5, CURVE.discount(2))
    put = BondOption("put", 101, 2, 4, coupon=0.06, face=100)
    assert Black(CURVE, 0.05).value(put).price == pytest.approx(expected, abs=1e-12)


def test_each_caplet_takes_its_own_volatility():
    parts = Black(CURVE, [0.1, 0.3]).value(Cap(0.045, 1, 1.5)).parts
    first, second = Cap(0.045, 1, 1.25), Cap(0.045, 1.25, 1.5)
    assert_allclose(
        parts, [Black(CURVE, 0.1).value(first).price, Black(CURVE, 0.3).value(second).price]
    )


@pytest.mark.parametrize("reversion", [-0.3, 0, 1e-9, 0.5])
@pytest.mark.parametrize("rate", [-0.01, 0.05])
def test_a_swaption_is_its_payoff_integrated_even_with_negative_coupons(reversion, rate):
    times, amounts = np.arange(3.0, 7), rate + np.array([0, 0, 0, 1])
    rate_variance = quad(lambda u: (0.01 * np.exp(-reversion * u)) ** 2, 0, 2)[0]
    spreads = np.array([quad(lambda u: np.exp(-reversion * u), 0, t - 2)[0] for t in times])
    spreads *= np.sqrt(rate_variance)
    z = np.linspace(-10, 10, 200_001)
    bond = np.exp(-rate * (times - 2) - spreads**2 / 2 - np.outer(z, spreads)) @ amounts
    mean = np.trapezoid(np.maximum(1 - bond, 0) * np.exp(-(z**2) / 2), z) / np.sqrt(2 * np.pi)
    model = HullWhite(YieldCurve.flat(rate), reversion, 0.01)
    price = model.value(Swaption("payer", rate, 2, 4)).price
    assert price == pytest.approx(np.exp(-2 * rate) * mean, abs=1e-10)


def test_parity_bounds_and_the_split_on_random_terms():
    rng = np.random.default_rng(6)
    for _ in range(60):
        rate, mean = rng.choice([0, 0.01, 0.08], 2)
        reversion, vol = rng.choice([0, 1e-9, 0.2, 3]), rng.choice([0, 1e-10, 1e-4, 0.03])
        expiry, strike = rng.choice([0, 1e-6, 0.7, 8]), rng.choice([0, 0.6, 0.95, 1.1, 3])
        call = BondOption("call", strike, expiry, expiry + 4.2, coupon=rng.choice([-0.01, 0, 0.07]))
        times, amounts = call.bond.cash_flows(after=expiry)
        for model in (
            Vasicek(rate, mean, reversion, vol),
            CoxIngersollRoss(rate, mean, reversion, 15 * vol),
            HullWhite(CURVE, reversion - 0.2, vol),
        ):
            split, put = model.split(call), model.value(replace(call, kind="put")).price
            forward = amounts @ model.discount(times) - strike * model.discount(expiry)
            assert split.price - put == pytest.approx(forward, abs=1e-12)
            assert min(split.price, put) >= 0
            assert split.amounts @ split.prices == pytest.approx(split.price, abs=1e-12)


@pytest.mark.parametrize("reversion", [0, 1e-300, 1e-14, 1e-8, 1e-4, 0.0199, 0.0201, 2])
def test_vasicek_keeps_its_digits_near_zero_reversion(reversion):
    def forward(time):
        b = quad(lambda u: np.exp(-reversion * u), 0, time)[0]
        return 0.05 - 0.02 * np.exp(-reversion * time) - (0.02 * b) ** 2 / 2

    expected = np.exp(-quad(forward, 0, 10)[0])
    assert Vasicek(0.03, 0.05, reversion, 0.02).discount(10) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("reversion", [0, 1e-300, 1e-14, -1e-14, 1e-11, -1e-11])
def test_hull_white_keeps_its_digits_near_ho_lee(reversion):
    near, far = CURVE.discount([2, 7])
    expected = ql.blackFormula(ql.Option.Call, 0.77, far / near, 0.01 * 5 * 2**0.5, near)
    price = HullWhite(CURVE, reversion, 0.01).value(BondOption("call", 0.77, 2, 7)).price
    assert price == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("yields", [[0.05, 0.05], [0.02, 0.06], [0.08, 0.03], [-0.01, -0.002]])
@pytest.mark.parametrize("reversion", [-0.3, 0, 0.4])
def test_future_bond_prices_average_out_to_the_forward_price(yields, reversion):
    curve = YieldCurve([1, 8], yields)
    deviation = np.sqrt(quad(lambda u: (0.01 * np.exp(-reversion * u)) ** 2, 0, 2)[0])
    z, weights = np.polynomial.hermite_e.hermegauss(30)
    short_rates = curve.forward_rate(2) + deviation * z
    prices = HullWhite(curve, reversion, 0.01).bond_price(2, 7, short_rates)
    expected = curve.discount(7) / curve.discount(2)
    assert np.average(prices, weights=weights) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("vol", [0, 1e-10, 1e-6])
def test_the_square_root_bond_keeps_its_digits_near_zero_volatility(vol):
    assert CoxIngersollRoss(0.03, 0.05, 0.1, vol).discount(10) == pytest.approx(
        0.68826875, abs=5e-9
    )


@pytest.mark.parametrize("vol", [1e-3, 1.5e-4, 1.3e-4, 1e-6])
def test_a_quiet_square_root_model_prices_like_vasicek(vol):
    """The two middle volatilities lie either side of the switch to a normal approximation."""
    model, twin = (
        CoxIngersollRoss(0.05, 0.05, 0.15, vol),
        Vasicek(0.05, 0.05, 0.15, vol * 0.05**0.5),
    )
    call = BondOption("call", model.discount(5) / model.discount(1), 1, 5)
    assert model.value(call).price == pytest.approx(twin.value(call).price, rel=2e-5)


def test_a_square_root_rate_that_can_touch_zero_agrees_with_simulation():
    model, rng, dt = CoxIngersollRoss(0.02, 0.03, 0.2, 0.3), np.random.default_rng(1), 0.05
    scale = 0.3**2 * (1 - np.exp(-0.2 * dt)) / (4 * 0.2)
    rate, area = np.full(50_000, 0.02), 0
    for _ in range(20):
        new = scale * rng.noncentral_chisquare(0.024 / 0.09, rate * np.exp(-0.2 * dt) / scale)
        rate, area = new, area + (rate + new) / 2 * dt
    paid = np.exp(-area) * np.maximum(0.92 - model.bond_price(1, 5, rate), 0)
    price = model.value(BondOption("put", 0.92, 1, 5)).price
    assert abs(price - paid.mean()) < 3 * paid.std() / np.sqrt(paid.size)


@pytest.mark.parametrize("model", [ours for ours, _ in PAIRS])
def test_yield_volatility_is_the_move_in_the_yield(model):
    times, vol = np.array([0.5, 10]), model.yield_vol(0)
    moved = np.log(model.bond_price(0, times, 0.03) / model.bond_price(0, times, 0.03 + vol))
    assert_allclose(model.yield_vol(times), moved / times)
    assert model.zero_rate(0) == pytest.approx(0.03)
    assert model.discount(0) == 1


@pytest.mark.parametrize("model", [*(ours for ours, _ in PAIRS), Black(CURVE, 0.2)])
def test_known_payoffs_and_refusals(model):
    bond = model.value(Bond(5, 0.04)).price
    assert model.value(BondOption("put", 2, 0, 5, coupon=0.04)).price == pytest.approx(2 - bond)
    for contract, words in [
        (BondOption("put", 0.8, 1, 5, "american"), "american"),
        (Swaption("payer", 0.05, 1, 5, exercise="bermudan"), "bermudan"),
        (Bond(5, 0.05, call_price=1), "call_price"),
        (Option("call", 100, 1), "contract must be"),
    ]:
        with pytest.raises(InputError, match=words):
            model.value(contract)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Black(YieldCurve.flat(-0.01), 0.2).value(Cap(0.01, 1, 2)), "1 years.*HullWhite"),
        (lambda: Black(CURVE, 0.2).value(Floor(-0.01, 1, 2)), "strike of 0 or more"),
        (lambda: Black(CURVE, [0.2, 0.3]).value(Cap(0.05, 1, 2)), "vol must be a list of 4"),
        (lambda: Black(CURVE, [0.2, 0.3]).value(Swaption("payer", 0.05, 1, 2)), "single number"),
        (lambda: HullWhite(0.05, 0.1, 0.01), "YieldCurve.flat"),
        (lambda: HullWhite(CURVE, -29.94, 0.01).value(Cap(0.05, 1, 3)), "reversion=-29.94"),
        (lambda: HullWhite(CURVE, 0.1, 0.01).bond_price(2, 1, 0.05), "maturity"),
        (lambda: HullWhite(CURVE, 0.1, 0.01).split(Cap(0.05, 1, 2)), "bond_options"),
        (lambda: Vasicek(0.05, 0.05, 0.1, -0.01), "vol must be at least 0"),
        (lambda: CoxIngersollRoss(-0.01, 0.05, 0.1, 0.1), "short_rate must be at least 0"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_a_black_volatility_in_a_gaussian_model_is_questioned():
    with pytest.warns(UserWarning, match="multiply by the rate"):
        HullWhite(CURVE, 0.1, 0.2)
