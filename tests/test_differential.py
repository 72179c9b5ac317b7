"""Every method that accepts a contract agrees with the others, or warns.

Contracts and markets are drawn from the whole product of their features. For a longer search, set
PRICING_DRAWS to how many draws to make, and PRICING_FIRST_DRAW to the seed of the first.
"""

import os
import warnings
from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    Barrier,
    BinaryOption,
    CashDividend,
    Claim,
    DoubleBarrierOption,
    InputError,
    Market,
    Option,
    ProportionalDividend,
    formulas,
    grids,
    simulation,
    trees,
)

FIRST = int(os.environ.get("PRICING_FIRST_DRAW", 0))
ONCE_FAILED = {112, 172, 281}
SEEDS = sorted({*range(FIRST, FIRST + int(os.environ.get("PRICING_DRAWS", 40))), *ONCE_FAILED})
STEPS, PATHS = 240, 10_000


def draw(seed):
    """A contract, a market, and the size of what the contract pays."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    maturity, vol = pick(0.02, 0.5, 1, 1, 3, 10), pick(0.02, 0.1, 0.2, 0.3, 0.5, 1.2)
    deviation = min(vol * maturity**0.5, 1)
    when = maturity * pick(0.5, rng.uniform(0.02, 0.98))
    cash, share = CashDividend(when, pick(0.01, 3)), ProportionalDividend(when, pick(0.001, 0.04))
    rate = pick(-0.02, 0, 0.05, 0.12)
    market = Market(100, rate, vol, pick(0, 0, 0.04), pick([], [], [cash], [share]))
    if rng.random() < 0.15:
        market = replace(
            market,
            rate=lambda time: rate + 0.03 * time / maturity,
            vol=pick(vol, lambda time: vol * (1.3 - 0.6 * time / maturity)),
        )

    def level(side):
        return 100 * np.exp(side * deviation * pick(0.02, 0.3, 0.7, 1.5) * rng.uniform(0.8, 1.2))

    kind, strike = pick("call", "put"), 100 * np.exp(deviation * rng.uniform(-1, 1))
    exercise = pick("european", "european", "american", maturity * np.array([0.25, 0.5, 0.75]))
    side, knock, size = pick(-1, 1), pick("out", "in"), 100 * deviation
    barrier = Barrier(
        f"{'up' if side > 0 else 'down'}-and-{knock}",
        level(side if rng.random() < 0.95 else -side),
        pick(0, 0, size / 10),
        pick(None, None, 4, 12, 60),
    )
    barrier, family = pick(None, barrier, barrier), rng.random()
    if family < 0.1:
        pays = pick("cash", "asset")
        return BinaryOption(kind, strike, maturity, pays), market, 1 if pays == "cash" else 100
    if family < 0.2:
        return DoubleBarrierOption(kind, strike, maturity, level(-1), level(1), knock), market, size
    if family < 0.4:
        payoff = pick(lambda s: abs(s - strike), lambda s: np.clip(s - strike, 0, size))
        rule = pick(
            None, None, lambda time, asset, held: np.maximum(held, size * time / maturity / 3)
        )
        return Claim(payoff, maturity, exercise, barrier, rule), market, size
    return Option(kind, strike, maturity, exercise, barrier), market, size


def formula(option, market):
    if isinstance(option, BinaryOption):
        return formulas.binary(option, market)
    if isinstance(option, DoubleBarrierOption):
        return formulas.double_barrier(option, market)
    if option.barrier and option.barrier.fixings:
        raise InputError("The formula for fixings is an approximation.")
    return (formulas.barrier if option.barrier else formulas.black_scholes)(option, market)


def methods(seed):
    scheme = ("trigeorgis", "crr", "jarrow-rudd", "forward", "tian", "leisen-reimer")[seed % 6]
    return {
        "formula": formula,
        "grid": lambda *terms: grids.finite_difference(*terms, STEPS, 401),
        # A rule acts at each step, so other steps would make it another contract.
        "trinomial": lambda option, market: trees.trinomial(
            option, market, STEPS if option.rule else 2 * STEPS
        ),
        "binomial": lambda *terms: trees.binomial(*terms, STEPS, scheme),
        "implied": lambda option, market: trees.implied(
            option, market, STEPS, lambda *_: market.vol
        ),
        "simulation": lambda *terms: simulation.monte_carlo(*terms, PATHS, seed),
        "least squares": lambda *terms: least_squares(*terms, seed),
    }


def least_squares(option, market, seed):
    if not (option.exercises_early or option.rule):
        raise InputError("Plain simulation has priced it.")
    return simulation.least_squares(option, market, PATHS, 48, seed)


def silent_results(seed, option, market):
    found = {}
    for name, method in methods(seed).items():
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                found[name] = method(option, market)
            except (InputError, UserWarning):
                continue
    return found


def allowed(name, result, option, price, size):
    """A method's discretisation error at these settings."""
    if name == "formula":
        return 1e-9
    if name == "binomial" and (option.barriers or isinstance(option, BinaryOption)):
        return 0.05 * price + 0.003 * size  # it saws, and warns from 5% on
    if name == "implied" and option.barrier and 8 * (option.barrier.fixings or 0) > STEPS:
        return 0.03 * price + 0.002 * size  # few steps to a fixing, and it warns from 3% on
    return 0.01 * price + 0.002 * size + 4 * getattr(result, "standard_error", 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_methods_agree_and_keep_the_bounds_or_warn(seed):
    option, market, size = draw(seed)
    results = silent_results(seed, option, market)
    story = f"{option}\n{market}\n{ {name: result.price for name, result in results.items()} }"
    assert results, f"No method prices this in silence:\n{story}"
    (first, best), *others = results.items()
    for name, result in results.items():
        assert result.price >= -1e-9 * size, f"{name}\n{story}"
        if option.exercises_any_time and not option.knocks_in and not option.touched(100):
            assert result.price >= option.payoff(100) - 1e-9 * size, f"{name}\n{story}"
    for name, result in others:
        room = allowed(name, result, option, best.price, size)
        room += allowed(first, best, option, best.price, size)
        gap = result.price - best.price
        if name == "least squares" and (option.exercises_any_time or option.rule):
            room += 0.05 * best.price * (gap < 0 or bool(option.rule))  # it acts on 48 dates only
        assert abs(gap) <= room, f"{name}\n{story}"
