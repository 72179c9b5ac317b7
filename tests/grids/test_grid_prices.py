"""Grids against closed forms, QuantLib, trees and quadrature, on seeded inputs."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql
from scipy.stats import norm

from pricing import Barrier, CashDividend, Market, Option, ProportionalDividend, formulas, trees
from pricing.contracts import BARRIERS
from pricing.grids import finite_difference
from tests import peer

PUT, MARKET = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2, 0.03)


def draw(seed, exercise="european", barrier=None, dividends=0):
    """A contract and a market whose dates are whole days. Seeds take turns at call and put."""
    rng = np.random.default_rng(seed)
    days = int(rng.integers(90, 730))
    paid = sorted(rng.choice(np.arange(10, days - 10), dividends, replace=False))
    market = Market(
        100, rng.uniform(0, 0.1), rng.uniform(0.12, 0.45), 0 if dividends else rng.uniform(0, 0.08),
        [CashDividend(day / 365, rng.uniform(1, 4)) for day in paid],
    )  # fmt: skip
    if barrier:
        level = 100 * np.exp(rng.uniform(0.02, 0.3) * (-1 if "down" in barrier else 1))
        barrier = Barrier(barrier, level, rebate=rng.uniform(0, 4))
    kind = ("call", "put")[seed % 2]
    return Option(kind, rng.uniform(80, 120), days / 365, exercise, barrier), market


def quantlib(option, market, engine):
    """Price with `engine(process, dividends)`."""
    payoff, exercise = peer.terms(option)
    contract = ql.VanillaOption(payoff, exercise)
    if barrier := option.barrier:
        kind = getattr(ql.Barrier, barrier.kind.title().replace("-And-", ""))
        contract = ql.BarrierOption(kind, barrier.level, barrier.rebate, payoff, exercise)
    cash = [ql.FixedDividend(d.amount, peer.date(d.time)) for d in market.dividends]
    contract.setPricingEngine(engine(peer.process(market), cash))
    return contract.NPV()


def fixed_point(process, _):
    return ql.QdFpAmericanEngine(process, ql.QdFpAmericanEngine.highPrecisionScheme())


def test_the_american_put_of_chapter_3():
    converged = quantlib(PUT, MARKET, fixed_point)
    assert converged == pytest.approx(6.6205, abs=5e-5)
    assert finite_difference(PUT, MARKET, 400, 401).price == pytest.approx(converged, abs=3e-4)


@pytest.mark.parametrize("seed", range(12))
def test_european_price_and_greeks(seed):
    option, market = draw(seed)
    grid, exact = (
        finite_difference(option, market, 200, 401),
        formulas.black_scholes(option, market),
    )
    assert grid.price == pytest.approx(exact.price, abs=1e-3)
    assert grid.delta == pytest.approx(exact.delta, abs=2e-4)
    assert grid.gamma == pytest.approx(exact.gamma, rel=1e-3)
    assert grid.theta == pytest.approx(exact.theta, abs=5e-3)


@pytest.mark.parametrize("scheme", ["explicit", 0.25, "crank-nicolson", 0.8, "implicit"])
@pytest.mark.parametrize("refine", [True, False])
def test_every_scheme_converges(scheme, refine):
    option, market = draw(20)
    grid = finite_difference(option, market, 600, 201, scheme, refine=refine)
    assert grid.price == pytest.approx(formulas.black_scholes(option, market).price, abs=0.01)


@pytest.mark.parametrize(("scheme", "ratio"), [("implicit", 2), ("crank-nicolson", 4)])
def test_order_in_time(scheme, ratio):
    option, market = draw(21)
    prices = [finite_difference(option, market, n, 401, scheme, 0.01).price for n in (20, 40, 80)]
    assert (prices[1] - prices[0]) / (prices[2] - prices[1]) == pytest.approx(ratio, rel=0.1)


@pytest.mark.parametrize("seed", range(10))
def test_american(seed):
    option, market = draw(100 + seed, "american")
    expected = quantlib(option, market, fixed_point)
    assert finite_difference(option, market, 400, 401).price == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("seed", range(6))
def test_parity_holds_on_a_coarse_grid(seed):
    option, market = draw(seed, dividends=seed % 3)
    call, put = (
        finite_difference(replace(option, kind=kind), market, 10, 41).price
        for kind in ("call", "put")
    )
    forward = 100 * np.exp(-market.dividend_yield * option.maturity)
    forward -= sum(d.amount * np.exp(-market.rate * d.time) for d in market.dividends)
    bond = option.strike * np.exp(-market.rate * option.maturity)
    assert call - put == pytest.approx(forward - bond, abs=1e-8)


@pytest.mark.parametrize("kind", BARRIERS)
@pytest.mark.parametrize("seed", range(6))
def test_barriers_with_rebates(kind, seed):
    option, market = draw(200 + seed, barrier=kind)
    grid = finite_difference(option, market, 200, 401)
    expected = quantlib(option, market, lambda process, _: ql.AnalyticBarrierEngine(process))
    assert grid.price == pytest.approx(expected, abs=2e-3)
    exact = formulas.greeks(formulas.barrier, option, market)
    assert (grid.delta, grid.gamma) == pytest.approx((exact.delta, exact.gamma), abs=1e-3)


@pytest.mark.parametrize("level", [99.999, 99.9, 99.5])
@pytest.mark.parametrize("kind", ["down-and-out", "down-and-in"])
def test_a_barrier_within_one_node_of_the_spot(kind, level):
    option = Option("call", 100, 1, barrier=Barrier(kind, level, 2))
    grid = finite_difference(option, MARKET, 100, 201)
    exact = formulas.greeks(formulas.barrier, option, MARKET, bump=1e-6)
    assert (grid.price, grid.delta) == pytest.approx((exact.price, exact.delta), abs=3e-3)


@pytest.mark.parametrize("kind", BARRIERS)
@pytest.mark.parametrize("seed", range(2))
def test_american_barriers(kind, seed):
    option, market = draw(300 + seed, "american", kind)
    # Where a knock-out is exercised beside its barrier, a tree's error is of order sqrt(dt).
    # A rebate of at least the payoff on the barrier is the same contract, without that error.
    rebate = max(option.barrier.rebate, option.payoff(option.barrier.level) * ("out" in kind))
    same = replace(option, barrier=replace(option.barrier, rebate=rebate))
    expected = trees.trinomial(same, market, 2000).price
    assert finite_difference(option, market, 200, 401).price == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("kind", BARRIERS)
@pytest.mark.parametrize("seed", range(2))
def test_barrier_fixings_against_quadrature(kind, seed):
    option, market = draw(400 + seed, barrier=kind)
    barrier, dt, width = replace(option.barrier, fixings=5), option.maturity / 5, 0.001
    x = np.log(barrier.level) + width * (np.arange(-3500, 3500) + 0.5)
    moves = width * np.arange(-1500, 1501)
    kernel = norm.pdf(moves, market.nu * dt, market.vol * np.sqrt(dt)) * width
    kernel *= np.exp(-market.rate * dt)
    plain, touched = option.payoff(np.exp(x)), barrier.touched(np.exp(x))
    value = plain if barrier.knocks_out else np.full(x.size, barrier.rebate)
    for _ in range(5):
        value = np.where(touched, barrier.rebate if barrier.knocks_out else plain, value)
        value, plain = (np.correlate(row, kernel, "same") for row in (value, plain))
    grid = finite_difference(replace(option, barrier=barrier), market, 200, 801)
    assert grid.price == pytest.approx(np.interp(np.log(100), x, value), abs=3e-3)


@pytest.mark.parametrize("seed", range(4))
def test_escrow_and_proportional_dividends_in_closed_form(seed):
    option, market = draw(500 + seed, dividends=2)
    risky = 100 - sum(d.amount * np.exp(-market.rate * d.time) for d in market.dividends)
    expected = formulas.black_scholes(option, Market(risky, market.rate, market.vol)).price
    assert finite_difference(option, market, 200, 401).price == pytest.approx(expected, abs=1e-3)
    market = replace(market, dividends=[ProportionalDividend(0.2, 0.05)])
    expected = formulas.black_scholes(option, Market(95, market.rate, market.vol)).price
    for model in ("escrow", "jump"):
        grid = finite_difference(option, market, 200, 401, cash_dividends=model)
        assert grid.price == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_american_call_with_one_dividend_in_closed_form(seed):
    option, market = draw(600 + seed, "american", dividends=1)
    expected = formulas.american_dividend_call(option, market).price
    assert finite_difference(option, market, 200, 401).price == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("model", ["escrow", "jump"])
@pytest.mark.parametrize("exercise", ["european", "american"])
@pytest.mark.parametrize("seed", range(4))
def test_cash_dividends_against_quantlib(model, exercise, seed):
    option, market = draw(700 + seed, exercise, dividends=3)
    engine = ql.FdBlackScholesVanillaEngine
    theirs = engine.Escrowed if model == "escrow" else engine.Spot
    scheme = ql.FdmSchemeDesc.Douglas()
    expected = quantlib(
        option, market, lambda p, cash: engine(p, cash, 1500, 800, 2, scheme, False, 0.0, theirs)
    )
    grid = finite_difference(option, market, 300, 601, cash_dividends=model)
    assert grid.price == pytest.approx(expected, abs=4e-3)


@pytest.mark.parametrize("model", ["escrow", "jump"])
@pytest.mark.parametrize("kind", BARRIERS)
def test_barriers_with_dividends_against_bridged_paths(model, kind):
    option, market = draw(800 + BARRIERS.index(kind) // 2, barrier=kind, dividends=1)
    expected, error = bridged(option, market, model)
    grid = finite_difference(option, market, 200, 401, cash_dividends=model)
    assert error < 0.08
    assert grid.price == pytest.approx(expected, abs=3.5 * error)


def bridged(option, market, model, paths=60_000, steps=10):
    """Simulate, weighting each path by its chance of not having touched between its dates."""
    (dividend,), barrier, rng = market.dividends, option.barrier, np.random.default_rng(5)
    side, rate, escrow = (1 if barrier.is_down else -1), market.rate, model == "escrow"
    owed = dividend.amount * np.exp(-rate * dividend.time) * escrow
    risky, alive, rebates = np.full(paths, 100 - owed), np.ones(paths), np.zeros(paths)
    for start, end in ((0, dividend.time), (dividend.time, option.maturity)):
        times = np.linspace(start, end, steps + 1)
        for before, after in zip(times, times[1:]):
            dt, draws = after - before, rng.standard_normal(paths)
            later = risky * np.exp(market.nu * dt + market.vol * np.sqrt(dt) * draws)
            first, second = (
                np.maximum(side * np.log(price / (barrier.level - owed * np.exp(rate * time))), 0)
                for price, time in ((risky, before), (later, after))
            )
            lost = alive * np.exp(-2 * first * second / (market.vol**2 * dt))
            rebates += lost * barrier.rebate * np.exp(-rate * (before + after) / 2)
            risky, alive = later, alive - lost
        if start == 0:
            risky, owed = risky - dividend.amount * (not escrow), 0.0
    discount, payoff = np.exp(-rate * option.maturity), option.payoff(risky)
    if barrier.knocks_out:
        values = discount * alive * payoff + rebates
    else:
        values = discount * (alive * barrier.rebate + (1 - alive) * payoff)
    return values.mean(), values.std() / np.sqrt(paths)


@pytest.mark.parametrize("kind", ["down-and-out", "up-and-out"])
@pytest.mark.parametrize("seed", range(2))
def test_knock_outs_with_dividends_against_quantlib(kind, seed):
    option, market = draw(900 + seed, barrier=kind, dividends=2)
    expected = quantlib(
        option, market, lambda p, cash: ql.FdBlackScholesBarrierEngine(p, cash, 2000, 800, 4)
    )
    grid = finite_difference(option, market, 200, 401, cash_dividends="jump")
    assert grid.price == pytest.approx(expected, abs=0.01)
