import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError
from pricing.rates import (
    Bond,
    BondOption,
    Cap,
    Collar,
    Floor,
    RateTree,
    Swaption,
    YieldCurve,
    hull_white_tree,
)


def test_coupons_are_counted_back_from_maturity():
    times, amounts = Bond(1.2, coupon=0.06, payments_per_year=2, face=100).cash_flows()
    assert_allclose(times, [0.2, 0.7, 1.2])
    assert_allclose(amounts, [3, 3, 103])
    assert_allclose(Bond(5).cash_flows(), [[5], [1]])
    assert Bond(5, 0.05).cash_flows(after=5)[0].size == 0


def test_a_coupon_on_the_date_itself_has_gone_whatever_the_rounding():
    bond = Bond(1, coupon=0.06, payments_per_year=3)
    for date in 2 / 3, 1 - 1 / 3, 2 / 3 - 1e-13:
        assert_allclose(bond.cash_flows(after=date), [[1], [1.02]])


def test_exercise_dates():
    assert_allclose(Bond(3, 0.05, 2, call_price=1, first_call=1.5).call_times, [1.5, 2, 2.5])
    assert Bond(3, 0.05).call_times.size == 0
    assert_allclose(Swaption("payer", 0.05, 2, 3).exercise_times, [2])
    assert_allclose(Swaption(" Payer", 0.05, 2, 3, exercise="Bermudan").exercise_times, [2, 3, 4])


@pytest.mark.parametrize("rate", [-0.01, 0.03, 0.05, 0.09])
def test_the_bond_options_pay_what_the_collar_pays(rate):
    growth = 1 + rate / 4
    holdings = Collar(0.06, 0.04, start=1, maturity=1.25).bond_options()
    paid = sum(held * option.payoff(option.face / growth) for held, option in holdings)
    assert paid * growth == pytest.approx((rate - np.clip(rate, 0.04, 0.06)) / 4, abs=1e-15)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Bond(0), "maturity must be above 0"),
        (lambda: Bond(20301231), "maturity must be at most"),
        (lambda: Bond(5, first_call=2), "needs a call_price"),
        (lambda: Bond(5, payments_per_year=2.5), "payments_per_year"),
        (lambda: BondOption("call", 0.8, 5, 5), "bond_maturity must be above 5"),
        (lambda: BondOption("call", [0.8, 0.9], 1, 5), "strike must be a single"),
        (lambda: Swaption("call", 0.05, 1, 5), "'payer', 'receiver'"),
        (lambda: Swaption("payer", 0.05, 1, 2.4), "Try 2,"),
        (lambda: Cap(0.05, 1, 1), "maturity must be above 1"),
        (lambda: Floor("5%", 0, 1), "strike must be a number"),
        (lambda: Collar(0.04, 0.06, 0, 1), "floor_rate must be at most 0.04"),
    ],
)
def test_bad_terms_are_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (dict(first_put=2), "needs a put_price"),
        (dict(put_price=0), "put_price must be above 0"),
        (dict(put_price=1, first_put=5), "first_put must be below 5"),
        (dict(put_price=1.02, call_price=1), "above call_price"),
    ],
)
def test_a_bonds_put_is_checked(terms, words):
    with pytest.raises(InputError, match=words):
        Bond(5, 0.05, **terms)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Bond(10, 0.06, call_price=100), "call_price=100 .* needs face=100"),
        (lambda: Bond(10, 0.06, put_price=100), "put_price=100"),
        (lambda: Bond(10, 0.06, face=100, call_price=1), "call_price=1 "),
        (lambda: Bond(10, 0.06, face=1000, call_price=102), "call_price=102"),
        (lambda: BondOption("call", 80, 1, 5), "strike=80"),
        (lambda: BondOption("call", 0.8, 1, 5, face=100), "strike=0.8"),
        (lambda: YieldCurve.from_discounts([5, 10], [78, 61]), "divide them by 100"),
        (lambda: YieldCurve.from_discounts([1, 2], [95, 90]), "divide them by 100"),
        (lambda: RateTree(1, [[4], [3, 5]]), "Did you mean 4 percent"),
    ],
)
def test_prices_per_100_are_questioned_once(make, words):
    with pytest.warns(UserWarning, match=words) as caught:
        make()
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
def test_prices_in_one_unit_are_silent_and_scale():
    curve = YieldCurve.from_discounts([5, 10], [0.78, 0.61])
    tree = hull_white_tree(curve, 10, 20, 0.1, 0.01)
    per_1, per_100 = (tree.value(Bond(10, 0.06, face=x, call_price=x)).price for x in (1, 100))
    assert per_100 == pytest.approx(100 * per_1)
    assert per_1 < tree.value(Bond(10, 0.06)).price
    assert BondOption("call", 0.01, 1, 41).strike == 0.01  # a long zero-coupon bond is that cheap
    assert YieldCurve.from_discounts([50], [1.6]).yields[0] < 0
