from itertools import product

import numpy as np
import pytest
import QuantLib as ql

from pricing import (
    Barrier,
    CashDividend,
    InputError,
    Market,
    Option,
    ProportionalDividend,
    formulas,
    trees,
)
from tests.peer import process, terms

MARKET = Market(100, 0.06, 0.2)
ENGINES = {
    "trigeorgis": trees.binomial,
    "crr": lambda *terms: trees.binomial(*terms, "crr"),
    "jarrow-rudd": lambda *terms: trees.binomial(*terms, "jarrow-rudd"),
    "trinomial": trees.trinomial,
}
each_engine = pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)


def random_case(seed, exercise):
    rng = np.random.default_rng(seed)
    days = rng.integers(30, 730)
    option = Option(["call", "put"][seed % 2], rng.uniform(80, 120), days / 365, exercise)
    return option, Market(100, rng.uniform(0, 0.1), rng.uniform(0.1, 0.5), rng.uniform(0, 0.08))


def in_quantlib(option, market, engine):
    theirs = ql.VanillaOption(*terms(option))
    theirs.setPricingEngine(engine(process(market)))
    return theirs


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("exercise", ["european", "american"])
@pytest.mark.parametrize(("ours", "theirs"), [("trigeorgis", "trigeorgis"), ("jarrow-rudd", "jr")])
def test_the_same_tree_as_quantlib(seed, exercise, ours, theirs):
    # QuantLib's American tree is sound only when the steps are a power of two.
    option, market = random_case(seed, exercise)
    peer = in_quantlib(option, market, lambda p: ql.BinomialVanillaEngine(p, theirs, 64))
    tree = trees.binomial(option, market, 64, ours)
    assert [tree.price, tree.delta, tree.gamma] == pytest.approx(
        [peer.NPV(), peer.delta(), peer.gamma()], abs=1e-9
    )


@each_engine
@pytest.mark.parametrize("seed", range(6))
def test_american_prices_converge_to_quantlibs_integral_equation(engine, seed):
    option, market = random_case(seed, "american")
    peer = in_quantlib(option, market, ql.QdFpAmericanEngine)
    assert engine(option, market, 2000).price == pytest.approx(peer.NPV(), abs=0.004)


@pytest.mark.parametrize("kind", ["down-and-out", "down-and-in", "up-and-out", "up-and-in"])
def test_a_barrier_price_is_the_average_over_all_paths(kind):
    barrier = Barrier(kind, 90 if kind.startswith("down") else 118, rebate=1.5)
    tree = trees.binomial(Option("call", 95, 1, barrier=barrier), MARKET, 8)
    total = 0
    for moves in map(np.array, product([-1, 1], repeat=8)):
        path = 100 * np.exp(tree.dx * moves.cumsum())
        hits = np.flatnonzero(path <= 90 if barrier.is_down else path >= 118)
        paid, when = max(path[-1] - 95, 0), 1
        if barrier.knocks_out and hits.size:
            paid, when = 1.5, (hits[0] + 1) / 8
        elif not barrier.knocks_out and not hits.size:
            paid = 1.5
        total += np.where(moves > 0, tree.p_up, tree.p_down).prod() * paid * np.exp(-0.06 * when)
    assert tree.price == pytest.approx(total, abs=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_parity_and_bounds(seed):
    option, market = random_case(seed, "european")
    call, put, early = (
        trees.binomial(Option(kind, option.strike, option.maturity, style), market, 37, "crr").price
        for kind, style in (("call", "european"), ("put", "european"), ("put", "american"))
    )
    share, cash = np.exp(-option.maturity * np.array([market.dividend_yield, market.rate]))
    assert call - put == pytest.approx(100 * share - option.strike * cash, abs=1e-10)
    assert max(put, option.strike - 100) <= early + 1e-12 <= option.strike


@each_engine
def test_european_dividends_only_lower_the_spot(engine):
    call = Option("call", 95, 1)
    for dividend, left in (
        (ProportionalDividend(0.4, 0.05), 95),
        (CashDividend(0.4, 5), 100 - 5 * np.exp(-0.06 * 0.4)),
        (CashDividend(1.4, 5), 100),
    ):
        exact = formulas.black_scholes(call, Market(left, 0.06, 0.2)).price
        tree = engine(call, Market(100, 0.06, 0.2, dividends=[dividend]), 800)
        assert tree.price == pytest.approx(exact, abs=0.004)


@each_engine
@pytest.mark.parametrize(
    ("option", "market", "price"),
    [
        (Option("put", 100, 0), Market(90, 0.05, 0.2), 10),
        (Option("put", 100, 1, "american"), Market(90, 0.05, 0), 10),
        (Option("put", 100, 1), Market(90, 0.05, 0), 100 * np.exp(-0.05) - 90),
        (Option("call", 100, 1, "american"), Market(110, -0.05, 0), 10),
        (Option("put", 100, 0.5, "american"), Market(80, 0.05, 0.001, 0.02), 20),
        (Option("call", 80, 3, "american"), Market(100, -0.05, 0.03), 20),
        (Option("call", 80, 1, barrier=Barrier("down-and-out", 95, 2)), Market(90, 0.05, 0.2), 2),
    ],
)
def test_edge_cases(engine, option, market, price):
    tree = engine(option, market, 500)
    assert tree.price == pytest.approx(price, abs=1e-9)
    assert np.isfinite([tree.delta, tree.gamma]).all()


@each_engine
def test_at_rate_zero_an_american_put_is_european(engine):
    tree = engine(Option("put", 100, 1, "american"), Market(100, 0, 0.2), 2000)
    assert tree.price == pytest.approx(7.9656, abs=0.002)


@each_engine
def test_a_knock_in_past_its_barrier_is_the_plain_option(engine):
    started = Option("put", 100, 1, "american", Barrier("down-and-in", 105))
    plain = Option("put", 100, 1, "american")
    assert engine(started, MARKET, 20).price == engine(plain, MARKET, 20).price


@pytest.mark.parametrize("date", [2 / 3, 1 - 1 / 3, 2 / 3 + 1e-13, 2 / 3 - 1e-13])
def test_a_dividend_date_is_on_its_step_up_to_rounding(date):
    market = Market(100, 0.06, 0.2, dividends=[ProportionalDividend(date, 0.03)])
    tree = trees.binomial(Option("put", 100, 1, "american"), market, 3)
    assert tree.price == pytest.approx(7.1591, abs=5e-5)


def test_a_bad_probability_names_a_size_that_works():
    call, market = Option("call", 100, 1), Market(100, 0.1, 0.03)
    with pytest.raises(InputError, match="steps=704, or"):
        trees.binomial(call, market, 11, "crr")
    exact = formulas.black_scholes(call, market).price
    assert trees.binomial(call, market, 704, "crr").price == pytest.approx(exact, abs=1e-3)
    assert trees.binomial(call, market, 11, "crr", strict=False).p_up > 1
    with pytest.raises(InputError, match="dx between 0.1163"):
        trees.trinomial(call, MARKET, 3, dx=0.1)
    assert trees.trinomial(call, MARKET, 3, dx=0.1163).p_mid >= 0


def test_the_trinomial_tree_puts_a_row_on_the_barrier():
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 95))
    errors = [trees.trinomial(option, MARKET, n).price - 5.9830 for n in range(200, 210)]
    assert formulas.barrier(option, MARKET).price == pytest.approx(5.9830, abs=5e-5)
    assert np.abs(errors).max() < 0.005


@each_engine
def test_rows_run_from_the_lowest_node_and_hold_the_price(engine):
    tree = engine(Option("put", 100, 1, "american"), MARKET, 5)
    assert tree.value[0][0] == pytest.approx(tree.price, abs=1e-13)
    assert all((np.diff(row) > 0).all() for row in tree.asset)
    assert tree.exercised[4][0] and not tree.exercised[4][-1]


@each_engine
@pytest.mark.parametrize(
    ("option", "market"),
    [
        (Option("put", 100, 1, "american"), MARKET),
        (Option("call", 300, 30, "american"), Market(100, 0.03, 1.5, 0.02)),
        (Option("call", 100, 5), Market(100, 0.2, 0.02)),
        (Option("put", 100, 1, "american"), Market(90, 0.05, 0)),
        (Option("put", 100, 1, "american", Barrier("down-and-in", 80, 2)), MARKET),
        (Option("call", 90, 1, "american"), Market(100, 0.06, 0.3, 0, [CashDividend(0.5, 9)])),
    ],
)
def test_leaving_out_the_far_nodes_changes_nothing(engine, option, market):
    tree = engine(option, market, 1409)
    *_, second, first = tree.columns()
    slope = (second.value[-1] - second.value[0]) / (second.asset[-1] - second.asset[0])
    assert [tree.price, tree.delta] == pytest.approx([first.value[0], slope], rel=1e-12)
