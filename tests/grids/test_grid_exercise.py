"""Early exercise on grids whose steps are long beside their spacing."""

import numpy as np
import pytest
import QuantLib as ql

from pricing import Barrier, CashDividend, Market, Option, trees
from pricing.grids import finite_difference
from pricing.grids.stopping import Stopping
from tests import peer

PUT = Option("put", 10, 1, "american")


def gamma(grid, step):
    asset, value = grid.asset[step], grid.value[step]
    return 2 * np.diff(np.diff(value) / np.diff(asset)) / (asset[2:] - asset[:-2])


def one_step(down, up, payoff):
    """A step whose row is 1 without exercise. Return the row with it, and each equation's slack."""
    bands = np.outer([-down, 1 + down + up, -up], np.ones(payoff.size))
    matrix = np.diag(bands[0, 1:], -1) + np.diag(bands[1]) + np.diag(bands[2, :-1], 1)
    row = np.ones(payoff.size)
    Stopping(bands, slice(None), True, True).add_premium(row, payoff)
    row = np.maximum(row, payoff)
    return row, matrix @ (row - 1)


@pytest.mark.parametrize("seed", range(12))
def test_each_node_is_on_its_payoff_or_its_equation_and_below_neither(seed):
    """Small weights split the sweep into several blocks, and a hump is exercised in the middle."""
    rng = np.random.default_rng(seed)
    payoff = 1.3 - 2 * (np.linspace(-1, 1, 300) - rng.uniform(-1, 1)) ** 2
    row, slack = one_step(*10 ** rng.uniform(-3, 2) * rng.uniform(0.9, 1.1, 2), payoff)
    assert np.minimum(row - payoff, slack) == pytest.approx(0, abs=1e-11)


def test_two_runs_within_reach_of_one_step_err_low_and_only_between_them():
    payoff = np.zeros(61)
    payoff[[25, 35]] = 2.0
    row, slack = one_step(10.0, 10.0, payoff)
    residual = np.minimum(row - payoff, slack)
    assert residual[30] < -0.01 and np.delete(residual, 30) == pytest.approx(0, abs=1e-11)


@pytest.mark.parametrize(("steps", "nodes"), [(20, 801), (50, 401), (100, 2001), (200, 501)])
@pytest.mark.parametrize("kind", ["put", "call"])
def test_gamma_jumps_at_the_boundary_as_the_equation_demands(kind, steps, nodes):
    market = Market(10, 0.05, 0.2, 0.0 if kind == "put" else 0.1)
    option = Option(kind, 10, 1, "american")
    grid = finite_difference(option, market, steps, nodes)
    edge = grid.asset[0][grid.exercised[0]][-1 if kind == "put" else 0]
    income = abs(market.rate * 10 - market.dividend_yield * edge)
    assert gamma(grid, 0).max() == pytest.approx(2 * income / (0.2 * edge) ** 2, rel=0.05)
    assert min(gamma(grid, step).min() for step in range(steps)) > -1e-6


def test_the_boundary_does_not_lag():
    market = Market(10, 0.05, 0.2)
    coarse, fine = (finite_difference(PUT, market, steps, 801) for steps in (20, 2000))
    edges = [
        [grid.asset[i][grid.exercised[i]].max() for i in range(0, grid.steps, grid.steps // 10)]
        for grid in (coarse, fine)
    ]
    assert abs(np.log(np.divide(*edges))).mean() < fine.dx


@pytest.mark.parametrize("spot", [33, 90])
def test_negative_rates_give_a_put_two_boundaries(spot):
    """The first spot is held below the exercised nodes, and the second above them."""
    put, market = Option("put", 100, 2, "american"), Market(spot, -0.02, 0.15, -0.06)
    grid = finite_difference(put, market, 60, 1201)
    assert grid.exercised[0].any() and not grid.exercised[0][grid.spot_node]
    assert grid.price == pytest.approx(trees.binomial(put, market, 4000).price, abs=2e-3)


@pytest.mark.parametrize("kind", ["put", "call"])
@pytest.mark.parametrize(
    ("barrier", "dividends"),
    [
        (None, [CashDividend(0.4, 5)]),
        (Barrier("down-and-out", 70, rebate=35), []),
        (Barrier("down-and-out", 85), []),
        (Barrier("up-and-out", 120, rebate=1), []),
        (Barrier("down-and-in", 90), []),
        (Barrier("up-and-out", 105, fixings=4), []),
    ],
)
def test_long_steps_agree_with_short_ones(kind, barrier, dividends):
    """The two grids solve for exercise by different methods."""
    option, market = (
        Option(kind, 110, 1, "american", barrier),
        Market(100, 0.06, 0.25, 0.04, dividends),
    )
    long, short = (finite_difference(option, market, steps, 801).price for steps in (100, 2000))
    assert long == pytest.approx(short, abs=5e-3)


@pytest.mark.parametrize(
    ("vol", "rate", "years", "steps"),
    [(0.1, 0.1, 5, 5), (0.02, 0.05, 5, 10), (0.01, 0.05, 1, 20), (0.2, 0.1, 10, 5)],
)
def test_a_few_steps_do_not_overprice_a_put_under_a_strong_drift(vol, rate, years, steps):
    put, market = Option("put", 100, years, "american"), Market(100, rate, vol)
    theirs = ql.VanillaOption(*peer.terms(put))
    theirs.setPricingEngine(ql.QdFpAmericanEngine(peer.process(market)))
    assert 0.8 < finite_difference(put, market, steps, 2001).price / theirs.NPV() < 1.005


def test_undamped_ringing_is_not_collected_as_premium():
    barrier, market = Barrier("down-and-out", 90.9, rebate=30, fixings=1), Market(100, 0, 0.2)
    put = Option("put", 110, 1, "american", barrier)
    ringing = finite_difference(put, market, 20, 2001, refine=["exercise-in-solve"])
    assert ringing.price == pytest.approx(finite_difference(put, market, 500, 501).price, abs=0.05)
