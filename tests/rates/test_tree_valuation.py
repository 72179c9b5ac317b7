"""Contracts valued in rate trees, against listed paths, closed forms and QuantLib."""

import re

import numpy as np
import pytest
import QuantLib as ql

from pricing import InputError, Option, rates
from pricing.rates import Bond, BondOption, Branches, Cap, Collar, Floor, RateTree, Swaption

CURVE = rates.YieldCurve([1, 2, 5, 10], [0.03, 0.036, 0.045, 0.05])
UNEVEN = RateTree(
    0.5,
    [[0.04], [0.02, 0.06], [0.0, 0.03, 0.05, 0.08], [-0.01, 0.02, 0.04, 0.06, 0.09]],
    [
        Branches([0], [0.4, 0.6]),
        Branches([0, 1], [[0.2, 0.1], [0.5, 0.7], [0.3, 0.2]]),
        Branches([0, 0, 2, 2], [0.3, 0.3, 0.4]),
    ],
)
SMALL = {
    "bdt": rates.bdt_tree(CURVE, 2, 4, vol=0.3),
    "hull-white": rates.hull_white_tree(CURVE, 2, 4, 0.3, 0.02),
    "black-karasinski": rates.black_karasinski_tree(CURVE, 2, 4, 0.5, 0.4),
    "uneven": UNEVEN,
}


def by_paths(tree, decide, last, step=0, node=0):
    """Follow every path apart. `decide` turns a node's value if held into its value."""
    held = 0.0
    if step < last:
        leaving, interest = tree.branches[step], tree.rate[step][node] * tree.dt
        discount = np.exp(-interest) if tree.compounding == "continuous" else 1 / (1 + interest)
        for k, chance in enumerate(leaving.probability[:, node]):
            later = by_paths(tree, decide, last, step + 1, leaving.lowest[node] + k)
            held += discount * chance * later
    return decide(step, node, held)


def payments_after(tree, step, node, flows):
    return by_paths(tree, lambda i, j, held: held + flows.get(i, 0) * (i > step), 4, step, node)


@pytest.mark.parametrize("model", SMALL)
def test_early_exercise_against_every_path(model):
    tree, flows = SMALL[model], {1: 0.02, 2: 0.02, 3: 0.02, 4: 1.02}

    def option(sign, strike, dates):
        def decide(i, j, held):
            gain = sign * (payments_after(tree, i, j, flows) - strike)
            return max(held, gain) if i in dates else held

        return by_paths(tree, decide, max(dates))

    def issuer(i, j, held):
        return (min(held, 1.0) if i in (2, 3) else held) + flows.get(i, 0)

    def both(call):
        def decide(i, j, held):
            held = min(held, call) if i in (2, 3) else held
            return (max(held, 0.998) if i in (1, 2, 3) else held) + flows.get(i, 0)

        return by_paths(tree, decide, 4)

    for contract, price in [
        (Bond(2, 0.04, 2, put_price=0.998), both(np.inf)),
        (Bond(2, 0.04, 2, call_price=1, first_call=1, put_price=0.998), both(1.0)),
        (BondOption("put", 1.0, 1.5, 2, [0.5], 0.04, 2), option(-1, 1.0, [1, 3])),
        (Swaption("payer", 0.04, 0.5, 1.5, 2), option(-1, 1, [1])),
        (Swaption("payer", 0.04, 0.5, 1.5, 2, "bermudan"), option(-1, 1, [1, 2, 3])),
        (Swaption("receiver", 0.04, 0.5, 1.5, 2, "bermudan"), option(1, 1, [1, 2, 3])),
        (BondOption("call", 0.995, 1, 2, "american", 0.04, 2), option(1, 0.995, [0, 1, 2])),
        (BondOption("put", 1.0, 1.5, 2, "american", 0.04, 2), option(-1, 1.0, [0, 1, 2, 3])),
        (Bond(2, 0.04, 2, call_price=1, first_call=1), by_paths(tree, issuer, 4)),
    ]:
        assert price > 0
        assert tree.value(contract).price == pytest.approx(price, abs=1e-13)


@pytest.mark.parametrize("model", SMALL)
def test_a_cap_against_every_path(model):
    tree = SMALL[model]

    def decide(i, j, held):
        if i % 2:
            return held
        bond = payments_after(tree, i, j, {i + 2: 1.0})
        return held + bond * max(1 / bond - 1 - 0.03, 0)

    assert tree.value(Cap(0.03, 0, 2, 1)).price == pytest.approx(by_paths(tree, decide, 2))


@pytest.mark.parametrize("steps", [20, 60])
def test_parity_and_bounds_in_every_model(steps):
    rng = np.random.default_rng(steps)
    for tree in (
        rates.bdt_tree(CURVE, 5, steps, vol=0.2),
        rates.hull_white_tree(CURVE, 5, steps, 0.1, 0.01),
        rates.black_karasinski_tree(CURVE, 5, steps, 0.1, 0.2),
    ):
        for strike in rng.uniform(0.02, 0.07, 3):
            fixed = strike / 4 * CURVE.discount(np.arange(1.25, 5.1, 0.25)).sum()
            swap = CURVE.discount(1) - CURVE.discount(5) - fixed
            payer, receiver, bermudan, cap, floor, collar = (
                tree.value(contract).price
                for contract in (
                    Swaption("payer", strike, 1, 4, 4),
                    Swaption("receiver", strike, 1, 4, 4),
                    Swaption("payer", strike, 1, 4, 4, "bermudan"),
                    Cap(strike, 1, 5),
                    Floor(strike, 1, 5),
                    Collar(strike, strike, 1, 5),
                )
            )
            assert [payer - receiver, cap - floor, collar] == pytest.approx([swap] * 3, abs=1e-12)
            assert 0 <= payer <= bermudan <= cap + 1e-12
            straight = tree.value(Bond(5, strike, 4)).price
            called = tree.value(Bond(5, strike, 4, call_price=1, first_call=1)).price
            right = tree.value(Swaption("receiver", strike, 1, 4, 4, "bermudan")).price
            assert straight - called == pytest.approx(right, abs=1e-12)
            put = tree.value(Bond(5, strike, 4, put_price=1, first_put=1)).price
            assert put - straight == pytest.approx(bermudan, abs=1e-12)


@pytest.mark.parametrize("reversion", [0, 0.1])
def test_hull_white_trees_converge_to_the_closed_forms(reversion):
    coarse, fine = (rates.hull_white_tree(CURVE, 5, n, reversion, 0.01) for n in (20, 1000))
    errors = []
    for contract in (
        BondOption("put", 0.9, 3, 5),
        BondOption("call", 1, 2, 5, coupon=0.05, payments_per_year=2),
        Swaption("payer", 0.05, 2, 3),
        Cap(0.05, 0.25, 5),
        Floor(0.04, 0, 5, 2),
    ):
        exact = rates.HullWhite(CURVE, reversion, 0.01).value(contract).price
        errors.append([abs(tree.value(contract).price / exact - 1) for tree in (coarse, fine)])
    worst_coarse, worst_fine = np.max(errors, axis=0)
    assert worst_fine < min(1e-3, worst_coarse / 10)


def test_bdt_with_one_vol_and_black_karasinski_without_reversion_are_one_model():
    bermudan = Swaption("payer", 0.05, 1, 4, exercise="bermudan")
    binomial = rates.bdt_tree(CURVE, 5, 1000, vol=0.2).value(bermudan).price
    trinomial = rates.black_karasinski_tree(CURVE, 5, 1000, 0, 0.2).value(bermudan).price
    assert binomial == pytest.approx(trinomial, rel=1e-3)


@pytest.mark.parametrize(
    ("ours", "theirs", "vol"),
    [
        (rates.hull_white_tree, ql.HullWhite, 0.01),
        (rates.black_karasinski_tree, ql.BlackKarasinski, 0.2),
    ],
)
def test_bermudan_swaptions_against_quantlib(ours, theirs, vol):
    today, days, calendar = ql.Date(15, 1, 2021), ql.SimpleDayCounter(), ql.NullCalendar()
    ql.Settings.instance().evaluationDate = today
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, days))
    dates, year = [today + ql.Period(n, ql.Years) for n in range(1, 6)], ql.Period(1, ql.Years)
    index = ql.IborIndex("", year, 0, ql.USDCurrency(), calendar, ql.Unadjusted, False, days, curve)
    legs = ql.Schedule(dates, calendar, ql.Unadjusted)
    swap = ql.VanillaSwap(ql.Swap.Payer, 1.0, legs, 0.05, days, legs, index, 0.0, days)
    swaption = ql.Swaption(swap, ql.BermudanExercise(dates[:-1]))
    swaption.setPricingEngine(ql.TreeSwaptionEngine(theirs(curve, 0.1, vol), 300))
    tree = ours(rates.YieldCurve.flat(0.05), 5, 600, 0.1, vol)
    price = tree.value(Swaption("payer", 0.05, 1, 4, exercise="bermudan")).price
    assert price == pytest.approx(swaption.NPV(), rel=2e-3)


def test_the_rows_of_a_valuation():
    tree = SMALL["hull-white"]
    put = tree.value(BondOption("put", 0.96, 1, 2))
    assert put.steps == 2
    assert put.bond[0][0] == pytest.approx(CURVE.discount(2))
    assert tree.state_price[2] @ put.value[2] == pytest.approx(put.price)
    assert put.exercised[2].tolist() == (put.bond[2] < 0.96).tolist()
    assert not put.exercised[1].any()
    today = tree.value(BondOption("put", 0.96, 0, 2))
    assert today.price == pytest.approx(0.96 - CURVE.discount(2))


@pytest.mark.parametrize(
    ("contract", "words"),
    [
        (Swaption("payer", 0.05, 1, 3, 2), "between two steps"),
        (BondOption("put", 0.9, 2 / 3, 4), "between two steps"),
        (Cap(0.05, 1, 3), "between two steps"),
        (Bond(7.5, 0.05), "past the tree's horizon"),
    ],
)
def test_dates_off_the_steps_are_refused_with_a_tree_that_fits(contract, words):
    with pytest.raises(InputError, match=words) as caught:
        rates.bdt_tree(CURVE, 5, 7, vol=0.1).value(contract)
    horizon, steps = re.search(r"horizon=(\S+) and steps=(\d+)\.$", str(caught.value)).groups()
    assert rates.bdt_tree(CURVE, float(horizon), int(steps), vol=0.1).value(contract).price > 0


def test_what_cannot_be_valued_or_stored():
    with pytest.raises(InputError, match="No tree of up to 10,000 steps"):
        UNEVEN.value(BondOption("put", 0.9, 1 / np.pi, 2))
    with pytest.raises(InputError, match="contract must be a Bond"):
        UNEVEN.value(Option("put", 100, 1))
    with pytest.raises(InputError, match="limit for storing rows"):
        rates.hull_white_tree(CURVE, 5, 4000, 0, 0.01).state_price[0]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: RateTree(0, [[0.04]]), "dt"),
        (lambda: RateTree(1, 0.04), "rate must be a list"),
        (lambda: RateTree(1, []), "rows in rate"),
        (lambda: RateTree(1, [[0.04, 0.05]]), "today's one rate"),
        (lambda: RateTree(1, [[0.04], [0.03, np.nan]]), r"rate\[1\]"),
        (lambda: RateTree(1, [[0.04], [0.03, 0.04, 0.05]]), "has 3 nodes"),
        (lambda: RateTree(1, [[-1.0]], compounding="periodic"), "above -1"),
        (lambda: RateTree(1, [[0.04], [0.03, 0.05]], [[0.5, 0.5]]), "Branches"),
        (lambda: RateTree(1, [[0.04], [0.03, 0.05]], [Branches([0], [-0.2, 1.2])]), "outside 0"),
        (lambda: Branches([0.5], [0.5, 0.5]), "whole numbers"),
        (lambda: Branches([0], [0.5, 0.6]), "add up to 1"),
        (lambda: Branches([0, 1], [[0.5], [0.5]]), "2 entries a row"),
    ],
)
def test_trees_of_ones_own_are_checked(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("ours", "theirs", "vol"),
    [
        (rates.hull_white_tree, ql.HullWhite, 0.015),
        (rates.black_karasinski_tree, ql.BlackKarasinski, 0.3),
    ],
)
def test_puttable_bonds_against_quantlib(ours, theirs, vol, seed):
    rate, coupon, put = np.random.default_rng(seed).uniform([0.04, 0.03, 98], [0.06, 0.06, 101])
    today, days, calendar = ql.Date(15, 1, 2021), ql.SimpleDayCounter(), ql.NullCalendar()
    ql.Settings.instance().evaluationDate = today
    curve = ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))
    dates = [today + ql.Period(n, ql.Years) for n in range(6)]
    for call in (None, 102):
        rights = [
            ql.Callability(ql.BondPrice(price, ql.BondPrice.Clean), side, date)
            for year, date in enumerate(dates[:-1])
            for price, side, first in ((put, ql.Callability.Put, 2), (call, ql.Callability.Call, 1))
            if price and year >= first
        ]
        coupons = ql.Schedule(dates, calendar, ql.Unadjusted)
        peer = ql.CallableFixedRateBond(
            0, 100, coupons, [coupon], days, ql.Unadjusted, 100, today, rights
        )
        peer.setPricingEngine(ql.TreeCallableFixedRateBondEngine(theirs(curve, 0.1, vol), 300))
        tree = ours(rates.YieldCurve.flat(rate), 5, 600, 0.1, vol)
        bond = Bond(5, coupon, face=100, call_price=call, put_price=put, first_put=2)
        assert tree.value(bond).price == pytest.approx(peer.NPV(), abs=0.01)


def test_the_rows_tell_a_put_from_a_call():
    result = SMALL["hull-white"].value(Bond(2, 0.04, 2, call_price=1.002, put_price=0.998))
    held = result.continuation[2]
    assert held.max() > 1.002 and held.min() < 0.998
    assert result.called[2].tolist() == (held > 1.002).tolist()
    assert result.exercised[2].tolist() == (abs(held - 1) > 0.002).tolist()


@pytest.mark.parametrize("model", [rates.Black(CURVE, 0.2), rates.HullWhite(CURVE, 0.1, 0.01)])
def test_a_closed_form_refuses_a_put_and_dates(model):
    for contract in (Bond(5, 0.05, put_price=1), BondOption("put", 0.9, 2, 5, [1])):
        with pytest.raises(InputError, match="cannot price.*in a tree"):
            model.value(contract)
