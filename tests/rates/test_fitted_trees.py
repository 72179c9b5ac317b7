"""The fits of Black-Derman-Toy, Hull-White and Black-Karasinski trees to a curve."""

import numpy as np
import pytest

from pricing import InputError, rates

CURVES = {
    "flat": rates.YieldCurve.flat(0.05),
    "rising": rates.YieldCurve([0.5, 2, 5, 10], [0.005, 0.02, 0.04, 0.055]),
    "inverted": rates.YieldCurve([0.5, 2, 5, 10], [0.09, 0.075, 0.06, 0.05]),
}
NEGATIVE = rates.YieldCurve([1, 2, 3, 10], [0.01, 0.006, -0.004, -0.002])
ANNUAL = rates.YieldCurve.flat(0.05, compounding=1)
BUILDERS = {
    "bdt": lambda curve, steps: rates.bdt_tree(curve, 10, steps, vol=0.2),
    "hull-white": lambda curve, steps: rates.hull_white_tree(curve, 10, steps, 0.1, 0.01),
    "black-karasinski": lambda curve, steps: rates.black_karasinski_tree(
        curve, 10, steps, 0.1, 0.2
    ),
}


def assert_reprices(tree, curve):
    assert abs(tree.bond_prices - curve.discount(tree.times[1:])).max() < 1e-10
    backward = tree.value(rates.Bond(tree.horizon)).price
    assert backward == pytest.approx(curve.discount(tree.horizon), abs=1e-10)


@pytest.mark.parametrize("steps", [4, 37, 2000])
@pytest.mark.parametrize("shape", CURVES)
@pytest.mark.parametrize("model", BUILDERS)
def test_trees_reprice_their_curve(model, shape, steps):
    assert_reprices(BUILDERS[model](CURVES[shape], steps), CURVES[shape])


@pytest.mark.parametrize("steps", [4, 37, 2000])
def test_hull_white_reprices_negative_rates(steps):
    assert_reprices(BUILDERS["hull-white"](NEGATIVE, steps), NEGATIVE)


def test_random_curves_and_parameters_are_repriced():
    rng = np.random.default_rng(8)
    for _ in range(25):
        times = np.cumsum(rng.uniform(0.2, 6, 6))
        growth = np.cumsum(10 ** rng.uniform(-4, -0.7, 6) * np.diff(times, prepend=0))
        curve = rates.YieldCurve(times, growth / times)
        size = (curve, rng.uniform(0.1, 30), rng.integers(15, 60))
        reversion, vol = rng.uniform(0, 0.5), rng.uniform(0, 1)
        assert_reprices(rates.bdt_tree(*size, vol=vol), curve)
        assert_reprices(rates.black_karasinski_tree(*size, reversion, vol), curve)
        assert_reprices(rates.hull_white_tree(*size, reversion, vol / 30), curve)


@pytest.mark.parametrize("compounding", ["continuous", "periodic"])
@pytest.mark.parametrize("shape", CURVES)
@pytest.mark.parametrize("steps", [4, 40, 400])
def test_bdt_returns_the_yield_vols_that_it_was_given(steps, shape, compounding):
    wanted = np.linspace(0.15, 0.13, steps)
    tree = rates.bdt_tree(CURVES[shape], 4, steps, yield_vols=wanted, vol_compounding=compounding)
    assert_reprices(tree, CURVES[shape])
    for due in (2, steps // 2 + 1, steps):
        bond = np.ones(due + 1)
        for step in range(due - 1, 0, -1):
            bond = (bond[1:] + bond[:-1]) / 2 / (1 + tree.rate[step] * tree.dt)
        low, high = np.log(bond) if compounding == "continuous" else bond ** (-1 / (due - 1)) - 1
        assert np.log(high / low) / 2 / tree.dt**0.5 == pytest.approx(wanted[due - 1], abs=1e-7)


def test_bdt_fits_both_curves_in_two_thousand_steps():
    curve = CURVES["rising"]
    assert_reprices(rates.bdt_tree(curve, 10, 2000, yield_vols=np.linspace(0.2, 0.12, 2000)), curve)


def test_the_classic_example_with_annual_yield_vols():
    curve = rates.YieldCurve([1, 2, 3, 4, 5], [0.10, 0.11, 0.12, 0.125, 0.13], compounding=1)
    vols = [0.20, 0.19, 0.18, 0.17, 0.16]
    tree = rates.bdt_tree(curve, 5, 5, yield_vols=vols, vol_compounding="periodic")
    assert tree.rate[1] == pytest.approx([0.0979, 0.1432], abs=5e-5)
    assert tree.rate[2] == pytest.approx([0.0976, 0.1377, 0.1942], abs=5e-5)


def test_a_list_of_short_rate_vols_rebuilds_the_tree_that_gave_it():
    fitted = rates.bdt_tree(ANNUAL, 4, 4, yield_vols=[0.10, 0.09, 0.08, 0.07])
    again = rates.bdt_tree(ANNUAL, 4, 4, vol=fitted.short_rate_vols)
    assert again.rate[3] == pytest.approx(fitted.rate[3], abs=1e-12)


@pytest.mark.parametrize(
    ("vols", "words"),
    [
        ([0.3] * 20, "maturity 17. No spread"),
        ([0.2] * 30, "maturity 27. No spread"),
        ([0.10, 0.09, 0.08, 0.07, 0.06, 0.05, 0.04], "maturity 7. .* negative volatility"),
    ],
)
def test_yield_vols_that_no_tree_fits_name_the_maturity(vols, words):
    with pytest.raises(InputError, match=words):
        rates.bdt_tree(ANNUAL, len(vols), len(vols), yield_vols=vols)


@pytest.mark.parametrize("model", ["bdt", "black-karasinski"])
def test_lognormal_trees_refuse_forward_rates_at_or_below_zero(model):
    with pytest.raises(InputError, match="maturity 3, .*hull_white_tree"):
        BUILDERS[model](NEGATIVE, 10)
    with pytest.raises(InputError, match=r" 0\.000% .* maturity 1\.1, "):
        BUILDERS[model](rates.YieldCurve([1, 3], [0.03, 0.01]), 100)


def test_the_top_node_turns_inward():
    top = rates.hull_white_tree(ANNUAL, 5, 5, 0.092, 0.01).branches[2]
    assert top.probability[::-1, -1] == pytest.approx([0.9076, 0.0008, 0.0916], abs=5e-5)
    assert top.target[::-1, -1].tolist() == [4, 3, 2]


@pytest.mark.parametrize("reversion", [0, 1e-12, 0.02, 0.1835, 0.19, 1.0, 1.8])
def test_every_node_has_the_mean_and_variance_of_the_model(reversion):
    tree = rates.hull_white_tree(ANNUAL, 14, 14, reversion, 0.01)
    for step in range(13):
        leaving, later = tree.branches[step], tree.x[step + 1]
        mean = leaving.expect(later)
        assert leaving.probability.min() >= 0
        assert mean == pytest.approx((1 - reversion) * tree.x[step], abs=1e-14)
        assert leaving.expect(later**2) - mean**2 == pytest.approx(1e-4, abs=1e-14)


def test_steps_too_long_for_the_reversion():
    with pytest.raises(InputError, match="Use steps=20 or more"):
        rates.hull_white_tree(ANNUAL, 10, 5, 2.0, 0.01)
    assert_reprices(rates.hull_white_tree(ANNUAL, 10, 20, 2.0, 0.01), ANNUAL)
    shown = rates.hull_white_tree(ANNUAL, 10, 5, 2.0, 0.01, strict=False)
    assert shown.branches[1].probability.min() < 0


def test_without_volatility_the_rates_are_the_forwards():
    curve, times = CURVES["rising"], np.arange(5.0)
    for tree, compounding in [
        (rates.bdt_tree(curve, 5, 5, vol=0), "simple"),
        (rates.bdt_tree(curve, 5, 5, yield_vols=[0] * 5), "simple"),
        (rates.hull_white_tree(curve, 5, 5, 0.1, 0), "continuous"),
        (rates.black_karasinski_tree(curve, 5, 5, 0.1, 0), "continuous"),
    ]:
        for row, forward in zip(tree.rate, curve.forward_rate(times, times + 1, compounding)):
            assert row == pytest.approx(forward, abs=1e-10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"curve": 0.05}, "curve must be a YieldCurve"),
        ({"horizon": 0}, "horizon"),
        ({"horizon": np.inf}, "horizon"),
        ({"steps": 2.5}, "steps"),
        ({"steps": 10**9}, "limit is 10,000"),
        ({"vol": -0.1}, "vol"),
        ({"vol": np.nan}, "vol"),
        ({"vol": "high"}, "vol"),
        ({"vol": [0.1, 0.1]}, "vol"),
    ],
)
def test_bad_arguments_are_named(change, words):
    arguments = {"curve": ANNUAL, "horizon": 4, "steps": 4, "vol": 0.01} | change
    with pytest.raises(InputError, match=words):
        rates.bdt_tree(**arguments)
    for build in (rates.hull_white_tree, rates.black_karasinski_tree):
        with pytest.raises(InputError, match=words):
            build(**arguments, reversion=0.1)


def test_other_arguments():
    with pytest.raises(InputError, match="neither"):
        rates.bdt_tree(ANNUAL, 2, 2)
    with pytest.raises(InputError, match="both"):
        rates.bdt_tree(ANNUAL, 2, 2, 0.1, [0.1, 0.1])
    with pytest.raises(InputError, match="yield_vols must be a list of 2"):
        rates.bdt_tree(ANNUAL, 2, 2, yield_vols=[0.1])
    with pytest.raises(InputError, match="'continuous', 'periodic'"):
        rates.bdt_tree(ANNUAL, 2, 2, 0.1, vol_compounding="annual")
    with pytest.raises(InputError, match="reversion must be at least 0"):
        rates.hull_white_tree(ANNUAL, 2, 2, -0.1, 0.01)
    assert rates.bdt_tree(ANNUAL, np.int64(3), 3.0, 0.1, vol_compounding=" Periodic").steps == 3


def test_a_volatility_in_percent_draws_a_warning():
    with pytest.warns(UserWarning, match="percent"):
        rates.bdt_tree(ANNUAL, 2, 2, vol=20)
    with pytest.warns(UserWarning, match="percent"):
        rates.black_karasinski_tree(ANNUAL, 2, 2, 0.1, 20)
    with pytest.warns(UserWarning, match="percent"):
        rates.hull_white_tree(ANNUAL, 2, 2, 0.1, 1)
    with pytest.warns(UserWarning), pytest.raises(InputError, match="vol is too large"):
        rates.hull_white_tree(ANNUAL, 100, 100, 0, 20)
