"""One routine gives the Greeks of formulas, trees, grids and simulations."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np
import pytest

from pricing import (
    Barrier,
    CashDividend,
    ChooserOption,
    CompoundOption,
    DoubleBarrierOption,
    InputError,
    JointMarket,
    LookbackOption,
    Market,
    Option,
    SpreadOption,
    formulas,
    simulation,
    trees,
)

PUT, MARKET = Option("put", 105, 1), Market(100, 0.05, 0.25, 0.02)


def test_a_bare_function_on_arrays():
    market = replace(MARKET, spot=np.array([80.0, 100.0, 130.0]))
    found = formulas.greeks(lambda *inputs: formulas.black_scholes(*inputs).price, PUT, market)
    for name, exact in asdict(formulas.black_scholes(PUT, market)).items():
        assert getattr(found, name) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize(
    "pricer, error",
    [
        (partial(trees.binomial, steps=500), 0.01),
        (partial(trees.trinomial, steps=2000), 0.01),
        (partial(simulation.monte_carlo, paths=200_000, seed=1), 0.05),
    ],
    ids=["binomial", "trinomial", "simulation"],
)
def test_numerical_methods(pricer, error):
    exact = asdict(formulas.black_scholes(PUT, MARKET))
    assert asdict(formulas.greeks(pricer, PUT, MARKET)) == pytest.approx(exact, rel=error)


def test_a_small_bump_finds_no_gamma_in_a_tree():
    found = formulas.greeks(partial(trees.binomial, steps=50), PUT, MARKET, bump=1e-4)
    assert found.gamma == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    "pricer, option",
    [
        (formulas.barrier, Option("call", 90, 1, barrier=Barrier("down-and-out", 99.999, 2))),
        (formulas.barrier, Option("put", 110, 1, barrier=Barrier("up-and-in", 100.001))),
        (formulas.barrier, Option("put", 110, 1, barrier=Barrier("up-and-in", 100))),
        (formulas.double_barrier, DoubleBarrierOption("call", 90, 1, 60, 100.001)),
        (formulas.double_barrier, DoubleBarrierOption("call", 90, 1, 99.999, 170)),
        (formulas.lookback, LookbackOption("call", None, 1)),
        (formulas.lookback, LookbackOption("call", 95, 1)),
        (formulas.chooser, ChooserOption(100, 1, 0.3)),
        (formulas.compound, CompoundOption("put", 9, 0.4, PUT)),
    ],
)
def test_greeks_obey_the_pricing_equation_even_beside_a_corner(pricer, option):
    found = formulas.greeks(pricer, option, MARKET)
    growth = found.theta + 0.03 * 100 * found.delta + 25**2 * found.gamma / 2
    assert growth == pytest.approx(0.05 * found.price, abs=1e-4)


def test_theta_brings_a_dividend_nearer():
    market = Market(100, 0.05, 0.25, dividends=[CashDividend(0.5, 6)])
    call = Option("call", 95, 1, "american")
    found = formulas.greeks(formulas.american_dividend_call, call, market)
    risky = 100 - 6 * np.exp(-0.025)
    growth = found.theta + 0.05 * 100 * found.delta + (0.25 * risky) ** 2 * found.gamma / 2
    assert growth == pytest.approx(0.05 * found.price, abs=1e-5)


def test_two_assets():
    market = JointMarket([100, 90], 0.05, [0.3, 0.2], 0.25)
    found = formulas.greeks(formulas.exchange, SpreadOption("call", 0, 1), market)
    assert found.delta @ market.spots == pytest.approx(found.price, rel=1e-6)
    assert found.gamma[0] * 100**2 == pytest.approx(found.gamma[1] * 90**2, rel=1e-5)
    assert found.vega @ market.vols == pytest.approx(-2 * found.theta, rel=1e-6)
    assert found.rho == 0


def test_a_market_without_a_vol_has_no_vega():
    found = formulas.greeks(partial(trees.binomial, steps=3, up=1.1), PUT, Market(100, 0.05))
    assert found.vega is None and found.rho < 0


@pytest.mark.parametrize(
    "name, arguments",
    [
        ("pricer", (PUT, PUT, MARKET)),
        ("option", (formulas.black_scholes, "put", MARKET)),
        ("market", (formulas.black_scholes, PUT, 100)),
        ("bump", (formulas.black_scholes, PUT, MARKET, 0)),
        ("the pricer's price", (lambda option, market: None, PUT, MARKET)),
    ],
)
def test_bad_arguments_are_named(name, arguments):
    with pytest.raises(InputError, match=f"^{name} must"):
        formulas.greeks(*arguments)
