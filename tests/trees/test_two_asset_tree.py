import numpy as np
import pytest
import QuantLib as ql

from pricing import InputError, JointMarket, Market, Option, SpreadOption, trees
from tests.peer import process, terms


def spread_in_quantlib(option, market):
    first, second = (
        process(Market(spot, market.rate, vol, paid))
        for spot, paid, vol in zip(market.spots, market.dividend_yields, market.vols)
    )
    payoff, exercise = terms(option)
    theirs = ql.BasketOption(ql.SpreadBasketPayoff(payoff), exercise)
    correlation = market.correlation[0, 1]
    theirs.setPricingEngine(ql.Fd2dBlackScholesVanillaEngine(first, second, correlation, 80, 80))
    return theirs.NPV()


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_quantlibs_grid(seed):
    rng = np.random.default_rng(seed)
    kind, exercise = ["call", "put"][seed % 2], ["european", "american"][seed // 2]
    option = SpreadOption(kind, rng.uniform(0, 10), 1, exercise)
    market = JointMarket(
        rng.uniform(90, 110, 2), 0.05, rng.uniform(0.15, 0.35, 2), rng.uniform(-0.6, 0.6),
        rng.uniform(0, 0.06, 2),
    )  # fmt: skip
    theirs = spread_in_quantlib(option, market)
    assert trees.two_asset(option, market, 150).price == pytest.approx(theirs, rel=0.005)


def test_a_second_asset_that_stands_still_is_part_of_the_strike():
    market = JointMarket([100, 60], 0.06, [0.2, 0], 0.3, [0, 0.06])
    spread = trees.two_asset(SpreadOption("put", 40, 1, "american"), market, 200)
    plain = trees.binomial(Option("put", 100, 1, "american"), Market(100, 0.06, 0.2), 200, "crr")
    assert [spread.price, spread.delta[0]] == pytest.approx([plain.price, plain.delta], abs=1e-3)


def test_maturity_zero_is_the_payoff():
    market = JointMarket([110, 100], 0.06, [0.2, 0.3], 0.5)
    tree = trees.two_asset(SpreadOption("call", 1, 0), market, 3)
    assert tree.price == pytest.approx(9)
    assert tree.delta == pytest.approx([1, -1])


def test_a_negative_probability_names_the_steps_that_mend_it():
    option = SpreadOption("call", 1, 1)
    market = JointMarket([100, 100], 0.06, [0.2, 0.3], 0.95, [0.03, 0.04])
    with pytest.raises(InputError, match="steps=8 or more"):
        trees.two_asset(option, market, 7)
    assert trees.two_asset(option, market, 8).p_du >= 0
