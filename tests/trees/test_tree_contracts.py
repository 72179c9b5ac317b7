"""Bermudan dates, claims, schemes and changing markets, against QuantLib or all paths listed."""

import doctest
import inspect
import re
from html import unescape

import numpy as np
import pytest
import QuantLib as ql

import pricing
from pricing import (
    AsianOption,
    Barrier,
    BinaryOption,
    CashDividend,
    Claim,
    DoubleBarrierOption,
    InputError,
    JointMarket,
    Market,
    Option,
    ProportionalDividend,
    SpreadOption,
    formulas,
    trees,
)
from pricing.show.drawings import asset_trees
from pricing.show.render import draw
from tests import peer

MARKET, CALL = Market(100, 0.05, 0.2), Option("call", 100, 1)
ENGINES = {
    "binomial": trees.binomial,
    "trinomial": trees.trinomial,
    "implied": lambda option, market, steps: trees.implied(
        option, market, steps, lambda *_: market.vol
    ),
}
each_engine = pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)
seeds = pytest.mark.parametrize("seed", range(4))


def random_terms(seed):
    rng = np.random.default_rng(seed)
    market = Market(100, rng.uniform(0, 0.1), rng.uniform(0.15, 0.4), rng.uniform(0, 0.08))
    return ["call", "put"][seed % 2], rng.uniform(85, 115), market


def npv(instrument, engine):
    instrument.setPricingEngine(engine)
    return instrument.NPV()


@seeds
@pytest.mark.parametrize(("ours", "theirs"), [("tian", "tian"), ("leisen-reimer", "lr")])
def test_the_same_scheme_as_quantlib(seed, ours, theirs):
    kind, strike, market = random_terms(seed)
    option = Option(kind, strike, 1)
    engine = ql.BinomialVanillaEngine(peer.process(market), theirs, 51)
    wanted = npv(ql.VanillaOption(*peer.terms(option)), engine)
    assert trees.binomial(option, market, 51, ours).price == pytest.approx(wanted, abs=1e-9)


@seeds
@each_engine
def test_a_bermudan_agrees_with_quantlibs_grid(engine, seed):
    kind, strike, market = random_terms(seed)
    option, dates = Option(kind, strike, 1, [0.2, 0.6]), map(peer.date, (0.2, 0.6, 1))
    theirs = ql.VanillaOption(peer.terms(option)[0], ql.BermudanExercise(list(dates)))
    wanted = npv(theirs, ql.FdBlackScholesVanillaEngine(peer.process(market), 365, 400))
    assert engine(option, market, 400).price == pytest.approx(wanted, abs=0.012)


@seeds
@pytest.mark.parametrize("name", ["trinomial", "implied"])
def test_binaries_and_double_barriers_agree_with_quantlib(name, seed):
    kind, strike, market = random_terms(seed)
    process, plain = peer.process(market), Option(kind, strike, 1)
    payoff, exercise = peer.terms(plain)
    bet = ql.VanillaOption(ql.CashOrNothingPayoff(plain.sign, strike, 1), exercise)
    ours = ENGINES[name](BinaryOption(kind, strike, 1), market, 300)
    assert ours.price == pytest.approx(npv(bet, ql.AnalyticEuropeanEngine(process)), abs=0.002)
    knock, style = [("out", ql.DoubleBarrier.KnockOut), ("in", ql.DoubleBarrier.KnockIn)][seed // 2]
    double = ql.DoubleBarrierOption(style, 72, 137, 0, payoff, exercise)
    ours = ENGINES[name](DoubleBarrierOption(kind, strike, 1, 72, 137, knock), market, 800)
    wanted = npv(double, ql.AnalyticDoubleBarrierEngine(process))
    assert ours.price == pytest.approx(wanted, abs=0.03)


@seeds
@each_engine
def test_a_claim_with_everything_is_the_recursion_over_all_paths(engine, seed):
    _, strike, market = random_terms(seed)

    def payoff(asset):
        return abs(asset - strike)

    def rule(time, asset, held):
        return min(held + time, 25)

    tree = engine(Claim(payoff, 1, [0.4, 0.6], rule=rule), market, 5)

    def value(step, node):
        asset = tree.asset[step][node]
        if step == 5:
            return payoff(asset)
        chances = [p[node] if np.ndim(p) else p for p in tree.lattice.probabilities(step)]
        mean = sum(p * value(step + 1, node + k) for k, p in enumerate(chances))
        kept = rule(step / 5, asset, np.exp(-market.rate / 5) * mean)
        return max(kept, payoff(asset)) if step in (2, 3) else kept

    assert tree.price == pytest.approx(value(0, 0), abs=1e-12)


@each_engine
def test_a_claim_with_a_barrier_is_the_option_with_that_payoff(engine):
    barrier = Barrier("up-and-in", 110, rebate=1)
    claim = Claim(lambda asset: max(100 - asset, 0), 1, [0.5], barrier)
    put = Option("put", 100, 1, [0.5], barrier)
    assert engine(claim, MARKET, 10).price == pytest.approx(engine(put, MARKET, 10).price)


@each_engine
def test_a_date_between_steps_is_refused_with_a_count_that_fits(engine):
    put = Option("put", 100, 1, [0.25, 1 / 3])
    with pytest.raises(InputError, match="multiple of 12, such as steps=108"):
        engine(put, MARKET, 100)
    assert np.flatnonzero(np.isfinite(engine(put, MARKET, 108).boundary)).tolist() == [27, 36, 108]
    with pytest.raises(InputError, match="grids.finite_difference"):
        engine(Option("put", 100, 1, [np.pi / 7, np.e / 7]), MARKET, 100)


@pytest.mark.parametrize("scheme", ["crr", "forward", "tian", "leisen-reimer"])
def test_the_portfolio_replicates(scheme):
    market = Market(100, 0.05, 0.2, 0.03, [CashDividend(0.5, 2)])
    tree = trees.binomial(Option("put", 100, 1, "american"), market, 4, scheme)
    for step, (shares, bank) in enumerate(zip(tree.shares, tree.bank)):
        assert shares * tree.asset[step] + bank == pytest.approx(tree.continuation[step])
        share = (tree.asset[step + 1] + 2 * (step == 1)) * np.exp(0.03 / 4)
        for end in (slice(1, None), slice(-1)):
            worth = shares * share[end] + bank * np.exp(0.05 / 4)
            assert worth == pytest.approx(tree.value[step + 1][end], abs=1e-10)


@each_engine
def test_gamma_theta_and_the_boundary(engine):
    exact, tree = formulas.black_scholes(CALL, MARKET), engine(CALL, MARKET, 600)
    assert [tree.gamma, tree.theta] == pytest.approx([exact.gamma, exact.theta], rel=0.005)
    edge = engine(Option("put", 100, 1, "american"), MARKET, 400).boundary[200]
    spots = [Market(edge * share, 0.05, 0.2) for share in (0.99, 1.03)]
    theirs = ql.VanillaOption(*peer.terms(Option("put", 100, 0.5, "american")))
    gains = [npv(theirs, ql.QdFpAmericanEngine(peer.process(m))) - (100 - m.spot) for m in spots]
    assert gains[0] < 1e-6 < gains[1]


@pytest.mark.parametrize("engine", [trees.binomial, trees.trinomial])
def test_a_market_that_changes_agrees_with_quantlibs_grid(engine):
    market = Market(100, lambda t: 0.02 if t < 0.4 else 0.09, lambda t: 0.35 if t < 0.4 else 0.15)
    put, dates = Option("put", 100, 1, "american"), [peer.date(t) for t in (0, 0.4, 1)]
    still = peer.process(MARKET)
    rates = ql.DiscountCurve(dates, np.exp([0, -0.008, -0.062]).tolist(), peer.DAYS)
    vols = ql.BlackVarianceCurve(peer.TODAY, dates[1:], [0.35, 0.25], peer.DAYS)
    process = ql.BlackScholesMertonProcess(
        still.stateVariable(), peer.curve(0), ql.YieldTermStructureHandle(rates),
        ql.BlackVolTermStructureHandle(vols),
    )  # fmt: skip
    wanted = npv(
        ql.VanillaOption(*peer.terms(put)), ql.FdBlackScholesVanillaEngine(process, 1000, 400)
    )
    assert engine(put, market, 1000).price == pytest.approx(wanted, abs=0.005)


def test_what_a_tree_cannot_price_is_refused():
    rising = Market(100, 0.05, lambda time: 0.1 + time / 5)
    asian, joint = AsianOption("call", 100, 1, 4), JointMarket([100, 90], 0.05, [0.2, 0.3], 0.5)
    for words, call in {
        "must be SpreadOption": lambda: trees.two_asset(Claim(abs, 1), joint, 4),
        "exercise must be": lambda: trees.two_asset(SpreadOption("put", 1, 1, [0.5]), joint, 4),
        "must be AsianOption": lambda: trees.path_dependent(CALL, trees.binomial(CALL, MARKET, 4)),
        "Build the tree with": lambda: trees.path_dependent(asian, trees.binomial(CALL, rising, 4)),
        "Use trees.trinomial": lambda: trees.binomial(Option("put", 100, 1, [0.5]), rising, 4),
        "changes with time": lambda: trees.implied(CALL, rising, 4, lambda *_: 0.2),
    }.items():
        with pytest.raises(InputError, match=words):
            call()
    one_fixing = trees.path_dependent(
        AsianOption("call", 100, 1, 1), tree := trees.trinomial(CALL, rising, 6)
    )
    assert one_fixing.price == pytest.approx(tree.price)


def test_delta_is_against_todays_spot_when_a_dividend_falls_in_the_first_step():
    put = Option("put", 100, 1)
    paying = trees.binomial(put, Market(100, 0.05, 0.2, 0, [ProportionalDividend(0.01, 0.05)]), 50)
    lower = trees.binomial(put, Market(95, 0.05, 0.2), 50)
    assert [paying.delta, paying.gamma] == pytest.approx(
        [0.95 * lower.delta, 0.95**2 * lower.gamma]
    )


def test_a_barrier_with_fixings_lies_halfway_between_two_rows():
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 95, fixings=12))
    assert np.log(100 / 95) / trees.trinomial(option, MARKET, 120).dx % 1 == pytest.approx(0.5)


def test_two_assets_have_the_greeks_of_the_exchange_formula():
    option = SpreadOption("call", 0, 1)

    def exact(first=100, second=70, maturity=1):
        market = JointMarket([first, second], 0.05, [0.2, 0.4], 0.3)
        return formulas.exchange(SpreadOption("call", 0, maturity), market).price

    tree = trees.two_asset(option, JointMarket([100, 70], 0.05, [0.2, 0.4], 0.3), 200)
    gamma = [exact(101) + exact(99) - 2 * exact(), exact(100, 71) + exact(100, 69) - 2 * exact()]
    assert tree.gamma == pytest.approx(gamma, rel=0.02)
    assert tree.theta == pytest.approx((exact(maturity=0.99) - exact()) / 0.01, rel=0.02)


@each_engine
@pytest.mark.parametrize(
    "option",
    [
        Option("put", 100, 1, [0.5]),
        Option("put", 100, 1, "american", Barrier("down-and-out", 98)),
        Option("call", 100, 1, barrier=Barrier("down-and-in", 99, 1, fixings=2)),
        Claim(lambda asset: abs(asset - 100), 1, "american", rule=lambda t, s, held: min(held, 15)),
        BinaryOption("call", 103, 1),
        DoubleBarrierOption("call", 100, 1, 83, 131),
    ],
    ids=lambda option: option.title,
)
def test_the_hover_arithmetic_is_true_and_ends_at_the_nodes_value(engine, option):
    tree = engine(option, MARKET, 4)
    assert option.title in unescape(draw(tree).html)
    for step, row in enumerate(tree.value):
        for node, value in enumerate(row):
            text = asset_trees._explain(tree, 4, step, node).replace("−", "-").replace("×", "*")
            assert float(re.findall(r"\d+\.\d+", text)[-1]) == pytest.approx(value, abs=6e-5)
            for sums, result in re.findall(r": ([^:=]+) = (\d+\.\d+)", text):
                assert eval(sums) == pytest.approx(float(result), abs=6e-5)
            if "Exercise" in text:
                assert option.exercisable(tree.times[step])


def test_the_portfolio_is_drawn():
    tree = trees.binomial(Option("call", 40, 1), Market(41, 0.08, 0.3), 3, "forward")
    picture = draw(tree.portfolio).html
    assert "shares above bank" in picture and "0.7063" in picture and "21.8852" in picture


def test_a_picture_of_a_long_tree_marks_the_nodes_that_the_whole_tree_does():
    tree = trees.binomial(Option("put", 100, 1, "american"), MARKET, 1500)
    for column in tree._sampled({10, 700, 1499}):
        assert (column.exercised == tree.exercised[column.step]).all()


@pytest.mark.parametrize("name", trees.__all__)
def test_every_parameter_is_listed_and_every_example_runs(name):
    public = getattr(trees, name)
    entries = re.findall(r"^([\w, ]+) : ", inspect.getdoc(public), re.MULTILINE)
    assert set(inspect.signature(public).parameters) <= set(", ".join(entries).split(", "))
    names = {each: getattr(pricing, each) for each in pricing.__all__} | {name: public, "np": np}
    example, *_ = doctest.DocTestFinder().find(public, globs=names)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
