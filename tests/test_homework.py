"""Standard homework problems, each in the few lines that a student would write."""

import numpy as np
import pytest

from pricing import BinaryOption, Claim, Market, Option, trees

pytestmark = pytest.mark.filterwarnings("error")
MARKET = Market(100, 0.05, 0.2)


def test_a_put_exercisable_each_quarter():
    put = Option("put", 100, 1, [0.25, 0.5, 0.75])
    assert trees.binomial(put, MARKET, 20_000).price == pytest.approx(5.9566, abs=1e-4)


def test_an_american_straddle():
    straddle = Claim(lambda asset: abs(asset - 100), 1, "american")
    assert trees.binomial(straddle, MARKET, 10_000).price == pytest.approx(16.385, abs=5e-4)


def test_a_cash_or_nothing_call():
    tree = trees.trinomial(BinaryOption("call", 100, 1), MARKET, 1000)
    assert tree.price == pytest.approx(0.5323, abs=5e-5)


def test_a_call_by_leisen_and_reimer():
    tree = trees.binomial(Option("call", 100, 1), MARKET, 101, "leisen-reimer")
    assert tree.price == pytest.approx(10.450549, abs=5e-7)


def test_an_american_put_with_a_rate_for_each_period():
    put, market = Option("put", 5, 2, "american"), Market.compounded(4, 0.25)
    assert trees.binomial(put, market, 2, up=2, down=0.5).price == pytest.approx(1.36, abs=1e-12)


def test_a_call_and_its_portfolio_in_a_forward_tree():
    tree = trees.binomial(Option("call", 40, 1), Market(41, 0.08, 0.3), 3, "forward")
    assert [tree.price, tree.shares[0][0]] == pytest.approx([7.0739, 0.7063], abs=5e-5)
    assert tree.bank[0][0] == pytest.approx(-21.885, abs=5e-4)


def test_a_put_exercisable_on_fifty_dates():
    put = Option("put", 40, 1, np.arange(1, 51) / 50)
    tree = trees.binomial(put, Market(36, 0.06, 0.2), 20_000)
    assert tree.price == pytest.approx(4.4778, abs=5e-5)


def test_a_callable_convertible():
    def call_or_convert(time, asset, held):
        return np.maximum(np.minimum(held, 113), 2 * asset)

    bond = Claim(lambda asset: np.maximum(100, 2 * asset), 0.75, rule=call_or_convert)
    tree = trees.binomial(bond, Market(50, 0.05, 0.3), 3, "crr")
    assert tree.price == pytest.approx(107.575, abs=5e-4)
