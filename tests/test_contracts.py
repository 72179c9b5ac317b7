"""A contract says what it pays and when, and no method prices another contract in its place."""

import math
from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    Barrier,
    BinaryOption,
    Claim,
    DoubleBarrierOption,
    InputError,
    Market,
    Option,
    formulas,
    trees,
)

MARKET = Market(100, 0.05, 0.2)
PRICES = np.array([80.0, 100.0, 130.0])


def test_bermudan_dates_are_sorted_and_the_maturity_always_counts():
    put = Option("put", 100, 1, np.array([2 / 3, 1 / 3, 1 / 3]))
    assert put == Option("put", 100, 1, [1 / 3, 2 / 3]) and hash(put) == hash(replace(put))
    assert put.exercisable(np.linspace(0, 1, 7)).tolist() == [0, 0, 1, 0, 1, 0, 1]
    assert replace(put, exercise="american").exercisable([0, 0.4]).all()
    assert replace(put, exercise="european").exercisable([0, 0.4, 1]).tolist() == [0, 0, 1]
    assert put.exercises_early and not replace(put, exercise=[1]).exercises_early


@pytest.mark.parametrize(
    ("exercise", "words"),
    [
        ("bermudan", "list the dates"),
        (4, "list the dates"),
        ([], "exercise must be a list"),
        ([-0.5], "at least 0"),
        ([3, 6, 9], "exercise=9 must be at most maturity=1"),
    ],
)
def test_bad_dates_are_refused(exercise, words):
    with pytest.raises(InputError, match=words):
        Option("put", 100, 1, exercise)


def test_every_contract_has_a_title_and_lists_its_barriers():
    knock_in = Option("put", 100, 1, [0.5], Barrier("up-and-in", 120))
    double = DoubleBarrierOption("call", 100, 1, 80, 120)
    assert knock_in.title == "Bermudan up-and-in put"
    assert double.title == "European double knock-out call"
    assert BinaryOption("put", 100, 1).title == "European cash-or-nothing put"
    assert Claim(abs, 1, "american").title == "American claim"
    assert knock_in.without_barriers() == Option("put", 100, 1, [0.5])
    assert double.without_barriers() == Option("call", 100, 1)
    assert knock_in.knocks_in and not double.knocks_in
    assert double.touched(PRICES).tolist() == [True, False, True]
    assert not Claim(abs, 1).touched(PRICES).any()


def overwrites(asset):
    asset -= 100
    asset[asset < 0] = 0
    return asset


@pytest.mark.parametrize(
    "payoff",
    [
        lambda s: np.maximum(s - 100, 0),
        lambda s: max(s - 100, 0),
        lambda s: s - 100 if s > 100 else 0,
        lambda s: (math.fabs(s - 100) + s - 100) / 2,
        lambda s: [max(x - 100, 0) for x in s],
        overwrites,
    ],
)
def test_a_payoff_works_however_it_is_written(payoff):
    claim, asset = Claim(payoff, 1), PRICES.copy()
    assert claim.payoff(asset).tolist() == [0, 0, 30] and (asset == PRICES).all()
    assert claim.payoff(np.tile(asset, (2, 1))).tolist() == [[0, 0, 30]] * 2
    assert claim.payoff(130) == 30 and claim.payoff(asset[2:]).tolist() == [30]
    assert replace(claim) == claim


def test_constants_truth_values_and_scalar_rules_work():
    assert Claim(lambda s: 1, 1).payoff(PRICES).tolist() == [1, 1, 1]
    assert Claim(lambda s: s > 90, 1).payoff(PRICES).tolist() == [0, 1, 1]
    claim = Claim(abs, 1, rule=lambda time, asset, held: min(held, asset) + time)
    assert claim.rule(0.5, PRICES, np.full(3, 110)).tolist() == [80.5, 100.5, 110.5]


@pytest.mark.parametrize(
    ("payoff", "words"),
    [
        (lambda s: np.max(s - 100, 0), "not vectorised.*np.maximum"),
        (lambda s: [s, s], "not vectorised"),
        (lambda s: None, "return"),
        (lambda s: np.log(s - 90), "nan at asset=80"),
        (lambda s, k: s - k, r"function of \(asset\)"),
        ("call", r"function of \(asset\)"),
    ],
)
def test_a_payoff_that_cannot_work_gets_a_message(payoff, words):
    with pytest.raises(InputError, match=words):
        Claim(payoff, 1).payoff(PRICES)


class Straddle(Option):
    def payoff(self, asset):
        return abs(asset - self.strike)


class Relabelled(Option):
    def payoff(self, asset):
        return super().payoff(asset)


def test_a_formula_refuses_a_changed_payoff_and_a_tree_prices_it():
    with pytest.raises(InputError, match="Claim"):
        formulas.black_scholes(Straddle("call", 100, 1), MARKET)
    both = sum(formulas.black_scholes(Option(k, 100, 1), MARKET).price for k in ("call", "put"))
    started = Straddle("call", 100, 1, barrier=Barrier("up-and-in", 90))
    assert trees.binomial(started, MARKET, 500).price == pytest.approx(both, abs=0.01)
    same = formulas.black_scholes(Relabelled("call", [100, 110], 1), MARKET)
    assert same.price[0] == pytest.approx(10.4506, abs=1e-4)


@pytest.mark.parametrize("formula", [formulas.black_scholes, formulas.american_quadratic])
def test_a_formula_refuses_bermudan_dates(formula):
    with pytest.raises(InputError, match="cannot price exercise"):
        formula(Option("put", 100, 1, [0.5]), MARKET)


def test_a_rate_may_be_quoted_per_period(recwarn):
    put = Option("put", 5, 2, "american")
    assert trees.binomial(put, Market.compounded(4, 0.25), 2, up=2).price == pytest.approx(1.36)
    monthly = Market.compounded(4, 0.25, 12)
    assert np.exp(monthly.rate / 12) == pytest.approx(1.25) and not recwarn
    with pytest.warns(UserWarning, match="rate=5 .*percent"):
        Market.compounded(4, 5)
