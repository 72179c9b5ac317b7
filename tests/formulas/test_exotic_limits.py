"""The exotic formulas at the edges of their inputs, on arrays, and given what they cannot price."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    CashDividend,
    ChooserOption,
    CompoundOption,
    DoubleBarrierOption,
    InputError,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    SpreadOption,
    formulas,
)

MARKET = Market(100, 0.05, 0.2)
PAYING = replace(MARKET, dividends=[CashDividend(0.5, 8)])
PAIR = JointMarket([100, 90], 0.05, [0.2, 0.2], 1.0)
CALL, AMERICAN = Option("call", 90, 1), Option("call", 90, 1, "american")
QUANTO = partial(formulas.quanto, foreign_rate=0.05, fx_vol=0.1, correlation=0.3)
CASH, MEAN = np.exp(-0.05), 100 * np.expm1(0.05) / 0.05

# The formula; its contract for a maturity; its worth at maturity 0; and at vol 0 over one year.
CASES = {
    "binary": (formulas.binary, lambda t: BinaryOption("call", 90, t), 1, CASH),
    "asset binary": (formulas.binary, lambda t: BinaryOption("put", 110, t, "asset"), 100, 100),
    "never touched": (
        formulas.barrier, lambda t: Option("call", 90, t, barrier=Barrier("down-and-out", 80, 2)),
        10, 100 - 90 * CASH,
    ),
    "drifts to a rebate": (
        formulas.barrier, lambda t: Option("call", 90, t, barrier=Barrier("up-and-out", 103, 2)),
        10, 2 * 100 / 103,
    ),
    "drifts in": (
        formulas.barrier, lambda t: Option("call", 90, t, barrier=Barrier("up-and-in", 103, 2)),
        2, 100 - 90 * CASH,
    ),
    "chooser": (formulas.chooser, lambda t: ChooserOption(120, t, t / 2), 20, 120 * CASH - 100),
    "quanto": (QUANTO, lambda t: Option("call", 90, t), 10, 100 - 90 * CASH),
    "fixed lookback": (formulas.lookback, lambda t: LookbackOption("put", 110, t), 10, 10 * CASH),
    "floating lookback": (
        formulas.lookback, lambda t: LookbackOption("call", None, t), 0, 100 - 100 * CASH,
    ),
    "geometric": (
        formulas.asian, lambda t: AsianOption("call", 90, t, None, "geometric"),
        10, CASH * (100 * np.exp(0.025) - 90),
    ),
    "two moments": (
        formulas.asian_two_moments, lambda t: AsianOption("call", 90, t, None),
        10, CASH * (MEAN - 90),
    ),
    "stays inside": (
        formulas.double_barrier, lambda t: DoubleBarrierOption("call", 90, t, 80, 120),
        10, 100 - 90 * CASH,
    ),
    "drifts out": (
        formulas.double_barrier, lambda t: DoubleBarrierOption("call", 90, t, 80, 103), 10, 0,
    ),
    "compound": (
        formulas.compound, lambda t: CompoundOption("call", 3, t / 2, Option("call", 90, t)),
        7, 100 - 90 * CASH - 3 * np.sqrt(CASH),
    ),
    "quadratic": (formulas.american_quadratic, lambda t: Option("put", 110, t, "american"), 10, 10),
}  # fmt: skip
each_formula = pytest.mark.parametrize("pricer, make, expired, calm", CASES.values(), ids=CASES)


@each_formula
def test_no_time_and_no_volatility(pricer, make, expired, calm):
    assert pricer(make(0.0), MARKET).price == pytest.approx(expired, abs=1e-12)
    assert pricer(make(1.0), replace(MARKET, vol=0)).price == pytest.approx(calm, abs=1e-12)
    assert pricer(make(1.0), replace(MARKET, vol=1e-7)).price == pytest.approx(calm, abs=1e-6)
    for option, market in ((make(0.0), MARKET), (make(1.0), replace(MARKET, vol=0))):
        assert np.isfinite(list(vars(formulas.greeks(pricer, option, market)).values())).all()


@each_formula
def test_arrays_equal_single_prices(pricer, make, expired, calm):
    times, spots, vols = np.array([[0.0], [2.0]]), [70, 100, 125], [0.3, 0.0, 0.05]
    table = pricer(make(times), Market(spots, 0.05, vols, 0.05)).price
    assert table.shape == (2, 3)
    for (i, j), price in np.ndenumerate(table):
        single = pricer(make(times[i, 0]), Market(spots[j], 0.05, vols[j], 0.05)).price
        assert type(single) is float and price == pytest.approx(single, abs=1e-12)


@each_formula
def test_rate_equal_to_yield_is_the_limit_of_its_neighbours(pricer, make, expired, calm):
    gaps = np.array([0, 1e-16, -1e-14, 1e-12, -1e-10])
    price = pricer(make(1.0), Market(100, 0.05, 0.2, 0.05 + gaps)).price
    around = pricer(make(1.0), Market(100, 0.05, 0.2, [0.04999, 0.05001])).price
    assert price == pytest.approx(around.mean(), abs=1e-7)


@each_formula
def test_wild_inputs_give_finite_prices_that_are_not_negative(pricer, make, expired, calm):
    pick = partial(np.random.default_rng(1).choice, size=1500)
    market = Market(
        pick([1e-3, 80, 90, 100, 110, 1e5]), pick([0, 1e-9, 0.05, 0.5]),
        pick([0, 1e-10, 1e-4, 0.2, 3]), pick([-0.05, 0, 0.05, 0.5]),
    )  # fmt: skip
    option = make(pick([0, 1e-12, 0.01, 1, 40]))
    if option.strike is not None:
        option = replace(option, strike=pick([0, 1e-3, 90, 100, 1e5]))
    price = pricer(option, market).price
    assert np.isfinite(price).all() and not np.signbit(price).any()


@each_formula
def test_other_contracts_and_dividends_are_refused(pricer, make, expired, calm):
    with pytest.raises(InputError, match="option must be"):
        pricer(SpreadOption("call", 0, 1), MARKET)
    with pytest.raises(InputError, match="dividends on set dates"):
        pricer(make(1.0), PAYING)


@pytest.mark.parametrize(
    "kind, strike, maturity, market, price",
    [
        ("put", 100, 1, Market(90, 0.05, 0), 10),
        ("call", 100, 1, Market(110, -0.05, 0), 10),
        ("put", 100, 0.5, Market(80, 0.05, 0.001, 0.02), 20),
        ("call", 80, 3, Market(100, -0.05, 0.03), 20),
        ("put", 100, 1, Market(100, 0, 0.2), 7.9656),
        ("call", 100, 1, MARKET, 10.4506),
    ],
)
def test_quadratic_approximation_at_the_edges(kind, strike, maturity, market, price):
    result = formulas.american_quadratic(Option(kind, strike, maturity, "american"), market)
    assert result.price == pytest.approx(price, abs=5e-5)


def test_quadratic_boundary_at_both_ends_of_time():
    put = Option("put", 50, [0, 1000], "american")
    boundary = formulas.american_quadratic(put, Market(50, 0.1, 0.4)).boundary
    assert boundary == pytest.approx([50, 50 / (1 + 0.16 / 0.2)])
    assert formulas.american_quadratic(AMERICAN, MARKET).boundary == np.inf


def test_dividend_call_at_the_edges():
    call = Option("call", 90, np.array([[0], [0.25], [1]]), "american")
    price = formulas.american_dividend_call(call, replace(PAYING, vol=[0, 0.2])).price
    assert price[0] == pytest.approx([10, 10])
    assert price[1, 1] == formulas.black_scholes(Option("call", 90, 0.25), MARKET).price
    assert price[2, 0] == pytest.approx(100 - 90 * np.sqrt(CASH))


def test_compound_whose_dates_meet_is_a_call_with_both_strikes():
    both = formulas.compound(CompoundOption("call", 5, 1, CALL), MARKET).price
    assert both == pytest.approx(formulas.black_scholes(Option("call", 95, 1), MARKET).price)


def test_exchange_of_assets_that_move_as_one():
    assert formulas.exchange(SpreadOption("call", 0, [0, 1]), PAIR).price == pytest.approx([10, 10])


@pytest.mark.parametrize("direction, spots", [("down", [50, 95]), ("up", [95, 150])])
def test_spot_at_or_past_a_barrier(direction, spots):
    market = replace(MARKET, spot=spots)
    out, started = (
        formulas.barrier(replace(CALL, barrier=Barrier(f"{direction}-and-{knock}", 95, 2)), market)
        for knock in ("out", "in")
    )
    assert out.price == pytest.approx([2, 2])
    assert started.price == pytest.approx(formulas.black_scholes(CALL, market).price)


def test_barrier_levels_and_rebates_broadcast():
    def price(level, rebate):
        return formulas.barrier(replace(CALL, barrier=Barrier("up-and-in", level, rebate)), MARKET)

    levels, rebates = [80, 105, 140], [0, 3]
    singles = [[price(level, rebate).price for level in levels] for rebate in rebates]
    assert price(levels, np.c_[rebates]).price == pytest.approx(np.array(singles))


def test_spot_outside_the_corridor():
    option, market = DoubleBarrierOption("call", 90, 1, 80, 120), Market([70, 80, 120], 0.05, 0.2)
    assert not formulas.double_barrier(option, market).price.any()
    started = formulas.double_barrier(replace(option, knock="in"), market).price
    assert started == pytest.approx(formulas.black_scholes(CALL, market).price)


def test_binary_payoff_is_its_price_at_maturity():
    spots = np.array([90.0, 100.0, 110.0])
    for option in (BinaryOption("call", 100, 0), BinaryOption("put", 100, 0, "asset")):
        price = formulas.binary(option, replace(MARKET, spot=spots)).price
        assert price == pytest.approx(option.payoff(spots))


@pytest.mark.parametrize(
    "message, attempt",
    [
        ("needs a barrier", lambda: formulas.barrier(CALL, MARKET)),
        ("fixings=12", lambda: formulas.barrier(
            replace(CALL, barrier=Barrier("up-and-out", 120, fixings=12)), MARKET)),
        ("exercise=", lambda: formulas.barrier(
            replace(AMERICAN, barrier=Barrier("up-and-out", 120)), MARKET)),
        ("pays must be one of", lambda: BinaryOption("call", 1, 1, "gold")),
        ("lower=120 must be below", lambda: DoubleBarrierOption("call", 100, 1, 120, 80)),
        ("choice_time=2 must be at most", lambda: ChooserOption(100, 1, [0.5, 2])),
        ("maturity=2 must be at most", lambda: CompoundOption("call", 5, 2, CALL)),
        ("underlying must be an Option", lambda: CompoundOption("call", 5, 1, "call")),
        ("exercise=", lambda: formulas.compound(CompoundOption("put", 5, 1, AMERICAN), MARKET)),
        ("do not broadcast", lambda: formulas.compound(
            CompoundOption("put", [1, 2], 1, Option("put", [1, 2, 3], 1)), MARKET)),
        ("asian_two_moments", lambda: formulas.asian(AsianOption("call", 1, 1, 4), MARKET)),
        ("fixed strike", lambda: formulas.asian_two_moments(
            AsianOption("put", None, 1, 4), MARKET)),
        ("fixings=4", lambda: formulas.lookback(LookbackOption("call", 1, 1, 4), MARKET)),
        ("strike=0, not 1", lambda: formulas.exchange(SpreadOption("call", 1, 1), PAIR)),
        ("correlation must be at most 1", lambda: QUANTO(CALL, MARKET, correlation=2)),
        ("fx_vol has shape", lambda: QUANTO(CALL, Market([1, 2], 0, 0.2), fx_vol=[0.1] * 3)),
        ("exercise='european'", lambda: formulas.american_quadratic(CALL, MARKET)),
        ("barrier", lambda: formulas.american_quadratic(
            replace(AMERICAN, barrier=Barrier("up-and-out", 120)), MARKET)),
        ("two boundaries", lambda: formulas.american_quadratic(
            AMERICAN, Market(100, -0.03, 0.1, -0.01))),
        ("exactly one CashDividend", lambda: formulas.american_dividend_call(AMERICAN, MARKET)),
        ("needs a call", lambda: formulas.american_dividend_call(
            replace(AMERICAN, kind="put"), PAYING)),
        ("rate of at least 0", lambda: formulas.american_dividend_call(
            AMERICAN, replace(PAYING, rate=-0.01))),
        ("leaves nothing", lambda: formulas.american_dividend_call(
            AMERICAN, replace(PAYING, spot=5))),
    ],
)  # fmt: skip
def test_refusals(message, attempt):
    with pytest.raises(InputError, match=message):
        attempt()
