"""Each exotic formula against QuantLib or quadrature, on seeded random inputs."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad
from scipy.special import ndtr

from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    CashDividend,
    ChooserOption,
    CompoundOption,
    DoubleBarrierOption,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    SpreadOption,
    formulas,
    trees,
)
from tests.peer import TODAY, curve, process, surface


class Case:
    """A random option and market, in our terms and in QuantLib's."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.kind, self.sign = ("call", 1) if seed % 2 else ("put", -1)
        self.strike, self.days = rng.uniform(70, 130), 12 * int(rng.integers(3, 90))
        self.time = self.days / 365
        self.market = Market(100, *rng.uniform([0.005, 0.08, 0], [0.1, 0.6, 0.08]))
        if seed >= 16:  # the last cases have a yield equal to the rate
            self.market = replace(self.market, dividend_yield=self.market.rate)
        self.terms = self.kind, self.strike, self.time
        self.payoff = ql.PlainVanillaPayoff(self.sign, self.strike)
        self.expiry = ql.EuropeanExercise(TODAY + self.days)
        self.process = process(self.market)


@pytest.fixture(params=range(20))
def case(request):
    return Case(request.param)


def value(instrument, engine):
    instrument.setPricingEngine(engine)
    return pytest.approx(instrument.NPV(), rel=1e-9, abs=1e-10)


def expected(payoff, market, time):
    """Discount the mean of `payoff(asset)` at `time`, by Simpson's rule on a fine grid."""
    z = np.linspace(-9, 9, 60_001)
    weights = np.exp(-(z**2) / 2) * np.where(np.arange(z.size) % 2, 2, 1)
    asset = market.spot * np.exp(market.nu * time + market.vol * np.sqrt(time) * z)
    return np.exp(-market.rate * time) * np.average(payoff(asset), weights=weights)


def test_binaries(case):
    for pays, payoff in (
        ("cash", ql.CashOrNothingPayoff(case.sign, case.strike, 1)),
        ("asset", ql.AssetOrNothingPayoff(case.sign, case.strike)),
    ):
        theirs = ql.VanillaOption(payoff, case.expiry), ql.AnalyticEuropeanEngine(case.process)
        assert formulas.binary(BinaryOption(*case.terms, pays), case.market).price == value(*theirs)


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize("knock", ["in", "out"])
def test_barriers_with_rebates(case, direction, knock):
    level = case.rng.uniform(*((65, 99.5) if direction == "down" else (100.5, 140)))
    rebate, kind = case.rng.uniform(0, 5), getattr(ql.Barrier, direction.title() + knock.title())
    theirs = ql.BarrierOption(kind, level, rebate, case.payoff, case.expiry)
    option = Option(*case.terms, barrier=Barrier(f"{direction}-and-{knock}", level, rebate))
    engine = ql.AnalyticBarrierEngine(case.process)
    assert formulas.barrier(option, case.market).price == value(theirs, engine)


@pytest.mark.parametrize("level", [85, 120])
@pytest.mark.parametrize("market", [Market(100, -0.03, 0.2, -0.05), Market(100, 0.2, 0.03)])
def test_rebate_at_a_negative_rate_and_at_a_low_volatility(level, market):
    gap, vol = np.log(level / 100), market.vol

    def first_touch(t):
        bell = np.exp(-market.rate * t - (gap - market.nu * t) ** 2 / (2 * vol**2 * t))
        return abs(gap) * bell / (vol * np.sqrt(2 * np.pi * t**3))

    rule = Barrier("down-and-out" if level < 100 else "up-and-out", level, rebate=1)
    price = formulas.barrier(Option("put", 0, 2, barrier=rule), market).price
    assert price == pytest.approx(quad(first_touch, 0, 2, epsabs=1e-13)[0], abs=1e-11)


def lookback_value(instrument, engine, case):
    """QuantLib's lookbacks divide by rate less yield, so meet that point from both sides."""
    if case.market.carry:
        return value(instrument, engine(case.process))
    sides = (replace(case.market, rate=case.market.rate + step) for step in (-1e-6, 1e-6))
    mean = np.mean([value(instrument, engine(process(side))).expected for side in sides])
    return pytest.approx(mean, rel=1e-9)


def test_fixed_lookback(case):
    extreme = 100 + case.sign * case.rng.choice([0, 7, 25])
    theirs = ql.ContinuousFixedLookbackOption(float(extreme), case.payoff, case.expiry)
    ours = formulas.lookback(LookbackOption(*case.terms, extreme=extreme), case.market)
    assert ours.price == lookback_value(theirs, ql.AnalyticContinuousFixedLookbackEngine, case)


def test_floating_lookback(case):
    extreme = 100 - case.sign * case.rng.choice([0, 7, 25])
    payoff = ql.FloatingTypePayoff(case.sign)
    theirs = ql.ContinuousFloatingLookbackOption(float(extreme), payoff, case.expiry)
    option = LookbackOption(case.kind, None, case.time, extreme=extreme)
    engine = ql.AnalyticContinuousFloatingLookbackEngine
    assert formulas.lookback(option, case.market).price == lookback_value(theirs, engine, case)


@pytest.mark.parametrize("carry", [0, 1e-15, -1e-12, 1e-9, -1e-6, 1e-4, 1.2e-3, -1.5e-3, 0.01])
def test_lookback_keeps_its_digits_near_rate_equal_to_yield(carry):
    market = Market(100, 0.05, 0.2, 0.05 - carry)

    def reaches(level):
        x, nu = np.log(level / 100), market.nu
        return ndtr((nu - x) / 0.2) + np.exp(2 * nu * x / 0.04) * ndtr(-(nu + x) / 0.2)

    area = quad(reaches, 110, 1000, epsabs=1e-13, epsrel=1e-13)[0]
    price = formulas.lookback(LookbackOption("call", 110, 1), market).price
    assert price == pytest.approx(np.exp(-0.05) * area, rel=1e-12)


def test_geometric_asians(case):
    dates = [TODAY + case.days // 12 * i for i in range(1, 13)]
    option = AsianOption(*case.terms, fixings=12, average="geometric")
    engine = ql.AnalyticDiscreteGeometricAveragePriceAsianEngine(case.process)
    for include_spot, past in ((False, (1.0, 0)), (True, (100.0, 1))):
        theirs = ql.DiscreteAveragingAsianOption(
            ql.Average.Geometric, *past, dates, case.payoff, case.expiry
        )
        ours = formulas.asian(replace(option, include_spot=include_spot), case.market)
        assert ours.price == value(theirs, engine)
    theirs = ql.ContinuousAveragingAsianOption(ql.Average.Geometric, case.payoff, case.expiry)
    engine = ql.AnalyticContinuousGeometricAveragePriceAsianEngine(case.process)
    assert formulas.asian(replace(option, fixings=None), case.market).price == value(theirs, engine)


def test_average_strike_asian_with_two_fixings(case):
    # Given the first fixing s, the payoff is sqrt(S) (sqrt(S) - sqrt(s)), which scales with s.
    half, market = case.time / 2, case.market
    unit = expected(
        lambda end: np.maximum(case.sign * (end - np.sqrt(end)), 0), replace(market, spot=1), half
    )
    ours = formulas.asian(AsianOption(case.kind, None, case.time, 2, "geometric"), market)
    assert ours.price == pytest.approx(100 * np.exp(-market.dividend_yield * half) * unit, rel=1e-7)


def test_two_moment_asian(case):
    dates = [TODAY + case.days // 12 * i for i in range(1, 13)]
    theirs = ql.DiscreteAveragingAsianOption(
        ql.Average.Arithmetic, 0.0, 0, dates, case.payoff, case.expiry
    )
    ours = formulas.asian_two_moments(AsianOption(*case.terms, fixings=12), case.market)
    assert ours.price == value(theirs, ql.TurnbullWakemanAsianEngine(case.process))


@pytest.mark.parametrize("carry", [0, 1e-13, -0.09, -0.045, 0.07])  # where the usual form is 0 / 0
def test_continuous_two_moment_asian_is_the_limit_of_many_fixings(carry):
    market = Market(100, 0.05, 0.3, 0.05 - carry)
    coarse, fine, limit = (
        formulas.asian_two_moments(AsianOption("call", 100, 2, fixings), market).price
        for fixings in (10_000, 20_000, None)
    )
    assert limit == pytest.approx(2 * fine - coarse, rel=1e-8)


def test_double_barrier(case):
    lower, upper = case.rng.uniform([40, 135], [68, 220])
    for knock, kind in (("out", ql.DoubleBarrier.KnockOut), ("in", ql.DoubleBarrier.KnockIn)):
        theirs = ql.DoubleBarrierOption(kind, lower, upper, 0.0, case.payoff, case.expiry)
        option = DoubleBarrierOption(*case.terms, lower, upper, knock)
        engine = ql.AnalyticDoubleBarrierEngine(case.process, 20)
        assert formulas.double_barrier(option, case.market).price == value(theirs, engine)


def test_double_barrier_against_a_sine_series_with_any_strike(case):
    market, time = case.market, case.time
    lower, upper = case.rng.uniform([75, 105], [95, 125])
    width, tilt = np.log(upper / lower), market.nu / market.vol**2
    waves, start = np.pi * np.arange(1, 80) / width, np.log(100 / lower)
    sizes = np.sin(waves * start) * np.exp(-(waves**2 + tilt**2) * market.vol**2 * time / 2)

    def paid(x):
        density = 2 / width * np.exp(tilt * (x - start)) * sizes @ np.sin(waves * x)
        return density * max(case.sign * (lower * np.exp(x) - case.strike), 0)

    kink = np.clip(np.log(case.strike / lower), 0, width)
    series = np.exp(-market.rate * time) * quad(paid, 0, width, points=[kink], epsabs=1e-13)[0]
    ours = formulas.double_barrier(DoubleBarrierOption(*case.terms, lower, upper), market)
    assert ours.price == pytest.approx(series, abs=1e-11)


@pytest.mark.parametrize("outer", ["call", "put"])
def test_compound(case, outer):
    first, fee = case.time * case.rng.uniform(0.05, 0.95), case.rng.choice([0, 3, 12, 150])
    option = CompoundOption(outer, fee, first, Option(*case.terms))
    rest = Option(case.kind, case.strike, case.time - first)

    def payoff(asset):
        worth = formulas.black_scholes(rest, replace(case.market, spot=asset)).price
        return np.maximum(option.sign * (worth - fee), 0)

    ours = formulas.compound(option, case.market).price
    assert ours == pytest.approx(expected(payoff, case.market, first), abs=1e-6)


def test_chooser(case):
    choice = case.time * case.rng.uniform(0.05, 0.95)

    def better(asset):
        both = (Option(kind, case.strike, case.time - choice) for kind in ("call", "put"))
        then = replace(case.market, spot=asset)
        return np.maximum(*(formulas.black_scholes(option, then).price for option in both))

    ours = formulas.chooser(ChooserOption(case.strike, case.time, choice), case.market).price
    assert ours == pytest.approx(expected(better, case.market, choice), abs=1e-6)


def test_exchange(case):
    one, rho = case.market, case.rng.uniform(-1, 1)
    two = Market(case.strike, one.rate, *case.rng.uniform([0.1, 0], [0.5, 0.05]))
    yields = [one.dividend_yield, two.dividend_yield]
    market = JointMarket([one.spot, two.spot], one.rate, [one.vol, two.vol], rho, yields)
    engine = ql.AnalyticEuropeanMargrabeEngine(*map(process, (one, two)[:: case.sign]), rho)
    ours = formulas.exchange(SpreadOption(case.kind, 0, case.time), market)
    assert ours.price == value(ql.MargrabeOption(1, 1, case.expiry), engine)


def test_quanto(case):
    rate, vol, rho = case.rng.uniform([0, 0.05, -1], [0.1, 0.3, 1])
    link = ql.QuoteHandle(ql.SimpleQuote(rho))
    engine = ql.QuantoEuropeanEngine(case.process, curve(rate), surface(vol), link)
    ours = formulas.quanto(
        Option(*case.terms), case.market, foreign_rate=rate, fx_vol=vol, correlation=rho
    )
    assert ours.price == value(ql.QuantoVanillaOption(case.payoff, case.expiry), engine)


def test_quadratic_approximation(case):
    theirs = ql.VanillaOption(case.payoff, ql.AmericanExercise(TODAY, TODAY + case.days))
    theirs.setPricingEngine(ql.BaroneAdesiWhaleyApproximationEngine(case.process))
    option = Option(*case.terms, "american")
    ours = formulas.american_quadratic(option, case.market)
    # QuantLib stops its search for the boundary at a millionth of the strike.
    assert ours.price == pytest.approx(theirs.NPV(), abs=1e-6 * case.strike)
    just_held = replace(case.market, spot=ours.boundary * (1 - case.sign * 1e-5))
    gap = formulas.american_quadratic(option, just_held).price - option.payoff(just_held.spot)
    assert 0 < gap < 1e-8 * just_held.spot  # value and slope both meet the payoff


def test_dividend_call(case):
    date, amount = case.time * case.rng.uniform(0.1, 0.95), case.rng.choice([0.1, 4, 15])
    market = replace(case.market, dividend_yield=0, dividends=[CashDividend(date, amount)])
    plain = replace(market, spot=100 - amount * np.exp(-market.rate * date), dividends=())

    def better(asset):
        rest = Option("call", case.strike, case.time - date)
        held = formulas.black_scholes(rest, replace(plain, spot=asset)).price
        return np.maximum(held, asset + amount - case.strike)

    option = Option("call", case.strike, case.time, "american")
    ours = formulas.american_dividend_call(option, market).price
    assert ours == pytest.approx(expected(better, plain, date), abs=1e-6)


@pytest.mark.parametrize("dividend", [(0.5, 8), (1.0, 8), (1.5, 8), (0.5, 70)])
def test_dividend_call_shares_the_trees_model(dividend):
    option = Option("call", 60, 1, "american")
    market = Market(100, 0.05, 0.4, dividends=[CashDividend(*dividend)])
    ours = formulas.american_dividend_call(option, market).price
    assert ours == pytest.approx(trees.binomial(option, market, 1000).price, abs=0.01)


def test_bivariate_normal():
    rng = np.random.default_rng(0)
    points = [(a, b, rho) for a in (-1, 0, 1) for b in (-1, 0, 1) for rho in (-1, -0.3, 0, 0.99, 1)]
    points = np.vstack([points, rng.uniform([-6, -6, -1], [6, 6, 1], (300, 3))])
    theirs = [ql.BivariateCumulativeNormalDistributionWe04DP(rho)(a, b) for a, b, rho in points]
    assert formulas.bivariate_normal(*points.T) == pytest.approx(theirs, abs=2e-15)
