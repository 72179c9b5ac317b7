"""Bermudans, claims, binaries, double barriers and changing markets, on seeded inputs."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import norm

from pricing import (
    Barrier,
    BinaryOption,
    CashDividend,
    Claim,
    DoubleBarrierOption,
    InputError,
    Market,
    Option,
    formulas,
)
from pricing.contracts import BARRIERS
from pricing.grids import finite_difference
from tests import peer
from tests.grids.test_grid_prices import draw, fixed_point, quantlib

MARKET = Market(100, 0.05, 0.2)
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("option", "market", "expected"),
    [
        (Option("put", 100, 1, [0.25, 0.5, 0.75]), MARKET, 5.9566),
        (Claim(lambda asset: abs(asset - 100), 1, "american"), MARKET, 16.385),
        (BinaryOption("call", 100, 1), MARKET, 0.5323),
        (Option("put", 40, 1, np.arange(1, 51) / 50), Market(36, 0.06, 0.2), 4.4778),
    ],
)
def test_homework(option, market, expected):
    assert finite_difference(option, market, 1000, 801).price == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_bermudan_dates_between_even_steps_against_quantlib(seed):
    option, market = draw(seed, dividends=seed // 4)
    end = round(365 * option.maturity)
    days = np.sort(np.random.default_rng(seed).choice(np.arange(1, end), 4, replace=False))
    dates = ql.BermudanExercise([peer.date(day / 365) for day in [*days, end]])
    theirs, engine = ql.VanillaOption(peer.terms(option)[0], dates), ql.FdBlackScholesVanillaEngine
    cash = [ql.FixedDividend(d.amount, peer.date(d.time)) for d in market.dividends]
    theirs.setPricingEngine(engine(peer.process(market), cash, 800, 800, 2))
    option = replace(option, exercise=days / 365)
    grid = finite_difference(option, market, 201, 401, cash_dividends="jump")
    assert grid.price == pytest.approx(theirs.NPV(), abs=3e-3)
    assert set(np.rint(365 * grid.times[np.isfinite(grid.boundary)])) <= {*days, end}


def test_too_few_steps_for_the_dates_are_refused_with_a_count_that_fits():
    put = Option("put", 100, 1, [0, 0.1, 0.11, 0.7])
    with pytest.raises(InputError, match="steps=4 or more"):
        finite_difference(put, MARKET, 3, 21)
    assert finite_difference(put, MARKET, 4, 21).times == pytest.approx([0, 0.1, 0.11, 0.7, 1])
    assert finite_difference(put, Market(50, 0.05, 0.2), 4, 21).price == 50


@pytest.mark.parametrize("pays", ["cash", "asset"])
@pytest.mark.parametrize("seed", range(4))
def test_binaries(seed, pays):
    option, market = draw(seed)
    bet = BinaryOption(option.kind, option.strike, option.maturity, pays)
    grid, exact = (
        finite_difference(bet, market, 200, 401),
        formulas.greeks(formulas.binary, bet, market),
    )
    unit = 1 if pays == "cash" else 100
    assert (grid.price, grid.delta) == pytest.approx((exact.price, exact.delta), abs=1e-4 * unit)


@pytest.mark.parametrize("knock", ["out", "in"])
@pytest.mark.parametrize("seed", range(6))
def test_double_barriers_against_quantlib(seed, knock):
    option, market = draw(seed)
    lower, upper = 100 * np.exp(np.random.default_rng(seed).uniform(0.1, 0.5, 2) * [-1, 1])
    kind = ql.DoubleBarrier.KnockOut if knock == "out" else ql.DoubleBarrier.KnockIn
    theirs = ql.DoubleBarrierOption(kind, lower, upper, 0, *peer.terms(option))
    theirs.setPricingEngine(ql.AnalyticDoubleBarrierEngine(peer.process(market)))
    ours = DoubleBarrierOption(option.kind, option.strike, option.maturity, lower, upper, knock)
    assert finite_difference(ours, market, 200, 401).price == pytest.approx(theirs.NPV(), abs=2e-3)


@pytest.mark.parametrize(("lower", "upper"), [(99.9, 100.1), (101, 120), (80, 100)])
def test_a_corridor_that_is_left_at_once(lower, upper):
    out = DoubleBarrierOption("call", 100, 1, lower, upper)
    assert finite_difference(out, MARKET, 100, 201).price == pytest.approx(0, abs=1e-6)
    started = finite_difference(replace(out, knock="in"), MARKET, 100, 201)
    assert started.price == pytest.approx(10.4506, abs=2e-3)


@pytest.mark.parametrize("exercise", ["european", "american", [0.1, 0.2]])
@pytest.mark.parametrize("kind", [None, *BARRIERS])
def test_a_claim_that_pays_as_an_option_is_worth_the_same(kind, exercise):
    option, market = draw(7, exercise, kind, dividends=1)
    claim = Claim(option.payoff, option.maturity, exercise, option.barrier)
    ours, theirs = (finite_difference(each, market, 30, 101) for each in (claim, option))
    assert (ours.price, ours.delta) == pytest.approx((theirs.price, theirs.delta), abs=1e-9)


@pytest.mark.parametrize("refine", [True, False])
def test_payoffs_that_are_curved_negative_or_not_vectorised(refine):
    for payoff, expected in [
        (lambda asset: asset**2 / 100, 100 * np.exp(0.09)),
        (lambda asset: np.log(asset / 200), (0.03 - np.log(2)) * np.exp(-0.05)),
        (lambda asset: max(asset - 100, 0), 10.4506),
    ]:
        grid = finite_difference(Claim(payoff, 1), MARKET, 100, 401, refine=refine)
        assert grid.price == pytest.approx(expected, rel=3e-4)


def test_a_forward_stays_negative_across_a_dividend():
    market = replace(MARKET, dividends=[CashDividend(0.5, 4)])
    grid = finite_difference(Claim(lambda s: s - 130, 1), market, 20, 101, cash_dividends="jump")
    assert grid.price == pytest.approx(100 - 4 * np.exp(-0.025) - 130 * np.exp(-0.05), abs=1e-6)


def test_a_rule_acts_once_a_step_though_steps_are_damped():
    coupons = Claim(lambda asset: 0, 1, rule=lambda time, asset, held: held + 1)
    grid = finite_difference(coupons, MARKET, 10, 201)
    assert grid.price == pytest.approx(np.exp(-0.05 * np.arange(10) / 10).sum())


def test_a_rule_that_exercises_makes_a_bermudan():
    put = Option("put", 100, 1, np.arange(50) / 50)
    claim = Claim(put.payoff, 1, rule=lambda time, asset, held: np.maximum(held, 100 - asset))
    ruled, dated = (finite_difference(each, MARKET, 50, 401) for each in (claim, put))
    assert ruled.price == pytest.approx(dated.price, abs=1e-9)
    assert ruled.theta == pytest.approx(dated.theta, rel=0.03)


def test_a_callable_convertible_against_quadrature():
    def rule(time, asset, held):
        return np.maximum(np.minimum(held, 113), 2 * asset)

    bond, dt = Claim(lambda asset: np.maximum(100, 2 * asset), 0.75, rule=rule), 0.75 / 30
    asset, moves = 50 * np.exp(np.arange(-2000, 2001) / 1000), np.arange(-300, 301) / 1000
    kernel = norm.pdf(moves, 0.005 * dt, 0.3 * np.sqrt(dt)) * np.exp(-0.05 * dt) / 1000
    value = bond.payoff(asset)
    for _ in range(30):
        value = rule(0, asset, np.correlate(value, kernel, "same"))
    grid = finite_difference(bond, Market(50, 0.05, 0.3), 30, 801)
    assert grid.price == pytest.approx(value[2000], abs=0.03)


def changing(seed):
    """A market whose numbers each jump once, on whole days, and the same for QuantLib."""
    rng = np.random.default_rng(seed)
    turn = int(rng.integers(60, 300)) / 365
    rates, yields, vols = (
        rng.uniform(-0.02, 0.12, 2),
        rng.uniform(0, 0.1, 2),
        rng.uniform(0.1, 0.5, 2),
    )
    rate, vol, payout = (lambda t, x=x: np.where(t < turn, *x) for x in (rates, vols, yields))
    dates = [peer.TODAY, peer.date(turn), peer.date(1)]
    curves = [ql.ForwardCurve(dates, [x[0], *x], peer.DAYS) for x in (yields, rates)]
    to_end = np.sqrt(vols**2 @ [turn, 1 - turn])
    surface = ql.BlackVarianceCurve(peer.TODAY, dates[1:], [vols[0], to_end], peer.DAYS)
    process = ql.BlackScholesMertonProcess(
        peer.process(MARKET).stateVariable(),
        *map(ql.YieldTermStructureHandle, curves),
        ql.BlackVolTermStructureHandle(surface),
    )
    return Market(100, rate, vol, payout), process


@pytest.mark.parametrize("refine", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_an_american_in_a_changing_market_against_quantlib(seed, refine):
    option, (market, process) = (
        Option(("put", "call")[seed % 2], 105, 1, "american"),
        changing(seed),
    )
    theirs = ql.VanillaOption(*peer.terms(option))
    theirs.setPricingEngine(ql.FdBlackScholesVanillaEngine(process, 1460, 600))
    grid = finite_difference(option, market, 365, 401, refine=refine)
    assert grid.price == pytest.approx(theirs.NPV(), abs=3e-3 if refine else 8e-3)


@pytest.mark.parametrize(
    "market",
    [
        Market(100, lambda t: 0.02 + 0.1 * t, 0.2),
        Market(100, 0.05, lambda t: 0.4 * t),
        Market(100, 0.05, lambda t: 0.3 * (t > 0.5), lambda t: 0.1 * t),
    ],
)
def test_a_european_feels_only_the_averages(market):
    call = Option("call", 100, 1)
    expected = formulas.black_scholes(call, market.averaged(1)).price
    assert finite_difference(call, market, 100, 401).price == pytest.approx(expected, abs=2e-3)


def test_a_barrier_on_a_clock_that_runs_faster_and_faster():
    """If the rate and the variance keep their ratio, only the clock has changed."""
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 95))
    market = Market(100, lambda t: 0.05 * (0.5 + t), lambda t: 0.2 * np.sqrt(0.5 + t))
    grid, exact = (
        finite_difference(option, market, 200, 401),
        formulas.greeks(formulas.barrier, option, MARKET),
    )
    assert grid.price == pytest.approx(exact.price, abs=1e-3)
    assert grid.theta == pytest.approx(exact.theta / 2, abs=2e-3)


@pytest.mark.parametrize("kind", ["put", "call"])
def test_the_boundary_of_a_long_option_is_the_perpetual_one(kind):
    market = Market(100, 0.08, 0.2, 0.06)
    power = (np.max if kind == "call" else np.min)(np.roots([0.02, market.nu, -0.08]))
    grid = finite_difference(Option(kind, 100, 60, "american"), market, 100, 2001)
    assert grid.boundary.shape == grid.times.shape
    assert grid.boundary[0] == pytest.approx(100 * power / (power - 1), rel=1.5 * grid.dx)
    assert np.isnan(finite_difference(Option(kind, 100, 1), market, 5, 11).boundary[:-1]).all()


def test_theta_knows_of_the_escrow():
    def put(elapsed):
        market = replace(MARKET, dividends=[CashDividend(0.5 - elapsed, 10)])
        return finite_difference(Option("put", 100, 1 - elapsed), market, 100, 401)

    assert put(0).theta == pytest.approx((put(0.01).price - put(-0.01).price) / 0.02, abs=0.01)


def test_what_exercise_added_is_scaled_to_the_length_of_the_step():
    """Damped steps are a quarter as long as the others. Unscaled, the error is twice as large."""
    put, market = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2)
    expected = quantlib(put, market, fixed_point)
    assert finite_difference(put, market, 20, 101).price == pytest.approx(expected, abs=2e-3)
