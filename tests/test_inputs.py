"""Contracts and markets accept what people mean, and name the argument that they cannot use."""

import numpy as np
import pytest

from pricing import (
    Barrier,
    CashDividend,
    InputError,
    JointMarket,
    Market,
    Option,
    ProportionalDividend,
    SpreadOption,
    formulas,
    trees,
)

CALL, MARKET = Option("call", 100, 1), Market(100, 0.06, 0.2)
PAIR = JointMarket([100, 100], 0.06, [0.2, 0.3], 0.5)


@pytest.mark.parametrize("bad", [np.nan, np.inf, "100", None, True, 1j, [1, "a"]])
@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("spot", lambda x: Market(x, 0.06, 0.2)),
        ("rate", lambda x: Market(100, x, 0.2)),
        ("dividend_yield", lambda x: Market(100, 0.06, 0.2, x)),
        ("strike", lambda x: Option("call", x, 1)),
        ("maturity", lambda x: Option("call", 100, x)),
        ("level", lambda x: Barrier("up-and-out", x)),
        ("amount", lambda x: CashDividend(0.5, x)),
        ("steps", lambda x: trees.binomial(CALL, MARKET, x)),
        ("correlation", lambda x: JointMarket([1, 1], 0, [0.2, 0.2], x)),
    ],
)
def test_what_is_no_number_is_refused_by_name(name, make, bad):
    with pytest.raises(InputError, match=name):
        make(bad)


@pytest.mark.parametrize(
    ("words", "make"),
    [
        ("spot must be above 0, not -5", lambda: Market(-5, 0.06, 0.2)),
        ("vol must be at least 0", lambda: Market(100, 0.06, -0.2)),
        ("maturity must be at least 0", lambda: Option("call", 100, -1)),
        ("fraction must be below 1", lambda: ProportionalDividend(0.5, 3)),
        ("whole number, 1 or more, not 2.5", lambda: trees.binomial(CALL, MARKET, 2.5)),
        ("'call', 'put', not 'cal'", lambda: Option("cal", 100, 1)),
        ("'trigeorgis', 'crr', 'jarrow-rudd'", lambda: trees.binomial(CALL, MARKET, 3, "eqp")),
        ("the limit is 100,000", lambda: trees.binomial(CALL, MARKET, 10**9)),
        ("the limit is 50,000", lambda: trees.trinomial(CALL, MARKET, 10**9)),
        ("the limit is 1,000", lambda: trees.two_asset(SpreadOption("call", 1, 1), PAIR, 10**9)),
        ("contradicts itself", lambda: JointMarket([1, 1, 1], 0, [0.2] * 3, -0.9)),
        ("symmetric", lambda: JointMarket([1, 1], 0, [0.2] * 2, [[1, 0.2], [0.3, 1]])),
        ("needs a volatility", lambda: trees.binomial(CALL, Market(100, 0.06), 3)),
        ("single number", lambda: trees.binomial(Option("call", [90, 100], 1), MARKET, 3)),
        ("option must be Option", lambda: trees.binomial(MARKET, CALL, 3)),
    ],
)
def test_the_message_says_what_is_allowed(words, make):
    with pytest.raises(InputError, match=words):
        make()


def test_loose_spellings_are_accepted():
    assert Option(" PUT ", 100, 1, "American") == Option("put", 100, 1, "american")
    assert Barrier("Down and Out", 95).kind == "down-and-out"
    prices = {trees.binomial(CALL, MARKET, steps).price for steps in (3, 3.0, np.int32(3))}
    assert len(prices) == 1


@pytest.mark.parametrize("terms", [{"rate": 6, "vol": 0.2}, {"rate": 0.06, "vol": 20}])
def test_a_percentage_is_asked_about_at_the_callers_line(terms):
    with pytest.warns(UserWarning, match="percent") as caught:
        Market(100, **terms)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_formula_refuses_a_feature_that_it_cannot_price():
    with pytest.raises(InputError, match="american"):
        formulas.black_scholes(Option("put", 100, 1, "american"), MARKET)
    with pytest.raises(InputError, match="barrier"):
        formulas.black_scholes(Option("put", 100, 1, barrier=Barrier("up-and-in", 120)), MARKET)
    with pytest.raises(InputError, match="dividends"):
        formulas.cev(CALL, Market(100, 0.06, 0.2, dividends=[CashDividend(0.5, 3)]), 0.5)


def test_a_market_does_not_change_with_the_array_it_was_made_from():
    spots = np.array([90.0, 110.0])
    market = Market(spots, 0.06, 0.2)
    spots[0] = -1
    assert market.spot[0] == 90
