import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from pricing import (
    AsianOption,
    Barrier,
    CashDividend,
    InputError,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    ProportionalDividend,
    SpreadOption,
    formulas,
    trees,
)
from pricing.contracts import BARRIERS
from pricing.simulation import monte_carlo, simulate

BOOK, CALL = Market(100, 0.06, 0.2, 0.03), Option("call", 100, 1)
PAIR = JointMarket([100, 110], 0.06, [0.2, 0.3], 0.5, [0.03, 0.04])
OTHER = Market(97, 0.04, 0.31, 0.015)
PAYING = replace(OTHER, dividends=[CashDividend(0.4, 5), ProportionalDividend(0.75, 0.03)])
KINDS = ("call", "put")


def product(*choices):
    return list(itertools.product(*choices))


def near(result, wanted):
    assert 0 < result.standard_error < 0.03 * wanted
    assert result.price == pytest.approx(wanted, abs=3.5 * result.standard_error)


def with_barrier(kind, *terms, **more):
    return Option(kind, 100, 1, barrier=Barrier(*terms, **more))


@pytest.mark.parametrize(("kind", "antithetic"), product(KINDS, (False, True)))
def test_black_scholes(kind, antithetic):
    option = Option(kind, 105, 1.7)
    result = monte_carlo(option, OTHER, 200_000, antithetic=antithetic)
    near(result, formulas.black_scholes(option, OTHER).price)


@pytest.mark.parametrize(
    ("option", "antithetic", "wanted"),
    [
        (CALL, False, 9.1352),
        (CALL, True, 9.1352),
        (AsianOption("call", 100, 1, 10), False, 5.5327),  # by quadrature, as is the next
        (with_barrier("call", "down-and-out", 99, fixings=10), True, 5.0415),
        (LookbackOption("call", 100, 1), True, 17.729),  # Clewlow and Strickland, Table 4.3
    ],
)
def test_95_percent_intervals_cover_95_percent_of_the_time(option, antithetic, wanted):
    runs = (monte_carlo(option, BOOK, 1000, seed, antithetic=antithetic) for seed in range(600))
    covered = np.mean([low < wanted < high for low, high in (run.interval() for run in runs)])
    assert covered == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 600))


@pytest.mark.parametrize(("kind", "barrier", "rebate"), product(KINDS, BARRIERS, (0, 4)))
def test_barriers_watched_all_the_time(kind, barrier, rebate):
    option = with_barrier(kind, barrier, 80 if "down" in barrier else 125, rebate)
    near(monte_carlo(option, OTHER, 60_000), formulas.barrier(option, OTHER).price)


@pytest.mark.parametrize("rate", [0.3, -0.1])
def test_a_rebate_is_discounted_from_the_moment_of_the_touch(rate):
    option = Option("call", 1e6, 5, barrier=Barrier("down-and-out", 90, rebate=10))
    market = Market(100, rate, 0.4, rate)
    near(monte_carlo(option, market, 200_000), formulas.barrier(option, market).price)


@pytest.mark.parametrize("barrier", BARRIERS)
def test_two_fixings_match_quadrature(barrier):
    option = with_barrier("put", barrier, 90 if "down" in barrier else 105, 8, fixings=2)
    market, z = replace(OTHER, rate=0.2), norm.ppf((np.arange(1000) + 0.5) / 1000)
    move = np.exp(market.nu / 2 + market.vol * np.sqrt(0.5) * z)
    first, second = 97 * move[:, None], 97 * np.outer(move, move)
    early, late = option.barrier.touched(first), option.barrier.touched(second)
    paid, rebate = np.exp(-0.2) * np.maximum(100 - second, 0), np.exp(-0.2) * 8
    if "out" in barrier:
        values = np.where(early, 8 * np.exp(-0.1), np.where(late, rebate, paid))
    else:
        values = np.where(early | late, paid, rebate)
    near(monte_carlo(option, market, 100_000), values.mean())


@pytest.mark.parametrize("kind", KINDS)
def test_dividends_follow_the_model_of_the_trees(kind):
    option = Option(kind, 100, 1)
    near(monte_carlo(option, PAYING, 400_000), trees.binomial(option, PAYING, 1000).price)


@pytest.mark.parametrize(("barrier", "level"), [("down-and-out", 85), ("up-and-in", 115)])
def test_bridges_with_dividends_match_many_fixings_at_a_shifted_level(barrier, level):
    # Broadie, Glasserman and Kou: watching on dates acts like a barrier 0.5826 steps farther off.
    inward = 0.5826 * 0.31 * np.sqrt(1 / 200) * (1 if "down" in barrier else -1)
    dated = with_barrier("put", barrier, level * np.exp(inward), 3, fixings=200)
    first = monte_carlo(dated, PAYING, 30_000, seed=1)
    second = monte_carlo(with_barrier("put", barrier, level, 3), PAYING, 20_000)
    error = np.hypot(first.standard_error, second.standard_error)
    assert first.price == pytest.approx(second.price, abs=3 * error)


@pytest.mark.parametrize(("kind", "strike", "extreme"), product(KINDS, (95, None), (None, 85, 110)))
def test_lookbacks_watched_all_the_time(kind, strike, extreme):
    option = LookbackOption(kind, strike, 1.5, extreme=extreme)
    near(monte_carlo(option, OTHER, 50_000), formulas.lookback(option, OTHER).price)


def test_a_lookback_with_fixings_matches_spitzers_identity():
    dates, means = np.arange(1, 13) / 12, [1.0]
    calls = formulas.black_scholes(Option("call", 100, dates), BOOK).price
    gains = 1 + calls * np.exp(0.06 * dates) / 100
    for n in range(1, 13):
        means.append(gains[:n] @ means[::-1] / n)
    wanted = np.exp(-0.06) * 100 * (means[-1] - 1)
    near(monte_carlo(LookbackOption("call", 100, 1, 12), BOOK, 200_000), wanted)


@pytest.mark.parametrize(
    ("kind", "strike", "fixings", "include_spot"),
    [*product(KINDS, (100, None), (3,), (False, True)), ("call", None, None, False)],
)
def test_asians(kind, strike, fixings, include_spot):
    option = AsianOption(kind, strike, 1.5, fixings, include_spot=include_spot)
    geometric = replace(option, average="geometric")
    near(monte_carlo(geometric, OTHER, 30_000), formulas.asian(geometric, OTHER).price)
    controlled = monte_carlo(option, OTHER, 10_000, seed=1)
    plain = monte_carlo(option, OTHER, 30_000, control=False)
    near(plain, controlled.price)
    assert controlled.sd < plain.sd / 5


def test_a_continuous_asian_matches_the_published_benchmark():
    result = monte_carlo(AsianOption("call", 2, 1, None), Market(2, 0.05, 0.5), 30_000)
    near(result, 0.246416)


@pytest.mark.parametrize(("kind", "correlation"), product(KINDS, (-1, 0.4, 1)))
def test_a_spread_struck_at_zero_is_an_exchange_option(kind, correlation):
    market = replace(PAIR, correlation=correlation)
    vol = np.sqrt(0.2**2 + 0.3**2 - 2 * correlation * 0.2 * 0.3)
    wanted = formulas.black_scholes(Option(kind, 110, 2), Market(100, 0.04, vol, 0.03)).price
    near(monte_carlo(SpreadOption(kind, 0, 2), market, 50_000), wanted)


@pytest.mark.parametrize("fixings", [None, 6])
def test_in_and_out_add_up_to_the_plain_option(fixings):
    parts = [with_barrier("put", kind, 90, fixings=fixings) for kind in BARRIERS[:2]]
    never = with_barrier("put", "down-and-out", 1e-6, fixings=fixings)
    total = sum(monte_carlo(part, PAYING, 500).price for part in parts)
    assert total == pytest.approx(monte_carlo(never, PAYING, 500).price)


@pytest.mark.parametrize(("fixings", "spot"), product((None, 4), (90, 95)))
def test_a_spot_at_or_past_the_barrier(fixings, spot):
    market = replace(BOOK, spot=spot)
    out = monte_carlo(with_barrier("call", "down-and-out", 95, 2, fixings), market, 100)
    assert (out.price, out.is_noisy) == (pytest.approx(2), False)
    started = monte_carlo(with_barrier("call", "down-and-in", 95, 2, fixings), market, 50_000)
    near(started, formulas.black_scholes(CALL, market).price)


@pytest.mark.parametrize(
    "option",
    [
        Option("put", 107, 0),
        Option("put", 107, 0, barrier=Barrier("down-and-out", 90, 3)),
        Option("put", 107, 0, barrier=Barrier("down-and-in", 90, 10, fixings=3)),
        AsianOption("put", 107, 0, None),
        AsianOption("put", 107, 0, 4),
        LookbackOption("put", 107, 0),
    ],
)
@pytest.mark.parametrize("market", [OTHER, PAYING])
def test_at_maturity_the_price_is_the_payoff(option, market):
    result = monte_carlo(option, market, 10)
    assert (result.price, result.is_noisy) == (pytest.approx(10), False)


DROP = Market(100, 0.1, 0, dividends=[CashDividend(0.555, 20)])


@pytest.mark.parametrize(
    ("option", "market", "wanted"),
    [
        (Option("put", 100, 1), Market(90, 0.05, 0), 5.122942),
        (with_barrier("call", "up-and-out", 105, 1), Market(100, 0.1, 0), 100 / 105),
        (with_barrier("put", "down-and-out", 86, 1), DROP, np.exp(-0.0555)),
        (LookbackOption("call", 0, 1), DROP, 100 * np.exp(0.0555 - 0.1)),
        (LookbackOption("put", 100, 1), DROP, (120 - 100 * np.exp(0.0555)) * np.exp(-0.1)),
        (AsianOption("call", 0, 1, None), replace(DROP, rate=0), 100 - 20 * 0.445),
    ],
)
def test_no_volatility(option, market, wanted):
    assert monte_carlo(option, market, 10).price == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("option", "market", "words"),
    [
        (Option("put", 100, 1, "american"), BOOK, "exercise='american'"),
        (AsianOption("put", 100, 1, 4, exercise="american"), BOOK, "exercise='american'"),
        (LookbackOption("put", 100, 1, exercise="american"), BOOK, "exercise='american'"),
        (SpreadOption("put", 1, 1, "american"), PAIR, "exercise='american'"),
        (SpreadOption("put", 1, 1), BOOK, "JointMarket"),
        (SpreadOption("put", 1, 1), JointMarket([1, 2, 3], 0, [0.1] * 3, 0), "needs 2 spots"),
        (CALL, PAIR, "must be a Market"),
        (CALL, Market(100, 0.06), "vol is None"),
        (Option("call", [90, 100], 1), BOOK, "strike must be a single number"),
    ],
)
def test_what_it_cannot_price_is_refused(option, market, words):
    with pytest.raises(InputError, match=words):
        monte_carlo(option, market, 100)


def test_a_digital_of_ones_own():
    result = simulate(lambda prices: prices[:, -1] > 100, BOOK, 1, 4, 50_000, antithetic=True)
    near(result, np.exp(-0.06) * norm.cdf(0.05))


def test_a_payoff_on_two_assets_sees_the_draws_of_monte_carlo():
    spread = SpreadOption("call", 1, 1)
    own = simulate(lambda prices: spread.payoff(*prices[..., -1]), PAIR, 1, 1, 1000, seed=4)
    assert own.price == pytest.approx(monte_carlo(spread, PAIR, 1000, seed=4).price)


@pytest.mark.parametrize(
    ("payoff", "words"),
    [
        (CALL, "use simulation.monte_carlo"),
        (lambda prices: prices[-1], "one number for each path"),
        (lambda prices: prices.mean(), "one number for each path"),
        (lambda prices: None, "what payoff returns must be a number"),
        (lambda prices: prices[:, -1] * np.nan, "what payoff returns must be a finite number"),
    ],
)
def test_a_faulty_payoff_is_explained(payoff, words):
    with pytest.raises(InputError, match=words):
        simulate(payoff, BOOK, 1, 4, 100)
