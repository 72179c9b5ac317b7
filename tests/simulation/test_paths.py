import numpy as np
import pytest

from pricing import CashDividend, InputError, JointMarket, Market, ProportionalDividend, simulation

MARKET = Market(100, 0.06, 0.2, 0.03)
PAIR = JointMarket([100, 110], 0.06, [0.2, 0.3], 0.5, [0.03, 0.04])


def test_one_path_of_clewlow_figure_4_22():
    prices = simulation.asset_paths(MARKET, 0.4, [0.5087, 1.2242, -0.3409, -1.8043])
    assert prices == pytest.approx([100, 103.37, 111.81, 109.53, 97.82], abs=0.005)


def test_two_assets_of_clewlow_figure_4_18():
    prices = simulation.asset_paths(PAIR, 1, [[-0.8265], [-0.0833]])
    assert prices[:, -1] == pytest.approx([85.62, 92.75], abs=0.005)


@pytest.mark.parametrize("shape", [(2, 7), (7, 2), (1, 1)])
def test_uneven_dates_match_a_loop(shape):
    rng = np.random.default_rng(0)
    draws, gaps = rng.standard_normal(shape), rng.uniform(0, 1, shape[1])
    prices, wanted = simulation.asset_paths(MARKET, gaps.cumsum(), draws), 100
    for step, dt in enumerate(gaps):
        wanted = wanted * np.exp(0.01 * dt + 0.2 * np.sqrt(dt) * draws[:, step])
        assert prices[:, step + 1] == pytest.approx(wanted)


@pytest.mark.parametrize("correlation", [[[1, 0.5, -0.3], [0.5, 1, 0.1], [-0.3, 0.1, 1]], 1, -0.5])
def test_returns_have_the_correlation_asked_for_even_if_it_is_singular(correlation):
    market = JointMarket([1, 2, 3], 0.05, [0.1, 0.2, 0.3], correlation)
    draws = np.random.default_rng(0).standard_normal((3, 40_000, 2))
    returns = np.log(simulation.asset_paths(market, 1, draws)[..., -1])
    assert np.corrcoef(returns) == pytest.approx(market.correlation, abs=0.015)
    assert returns.std(axis=1) == pytest.approx(market.vols, rel=0.015)


def test_the_price_drops_by_each_dividend_on_its_date():
    market = Market(100, 0, 0, dividends=[CashDividend(1 / 3, 4), ProportionalDividend(2 / 3, 0.5)])
    assert simulation.asset_paths(market, 1, np.zeros(3)) == pytest.approx([100, 96, 48, 48])


@pytest.mark.parametrize(
    ("market", "times", "draws", "name"),
    [
        (MARKET, 1, 0.5, "draws"),
        (MARKET, 1, [], "draws"),
        (MARKET, 1, [np.inf], "draws"),
        (MARKET, 1, np.zeros((2, 2, 2)), "draws"),
        (PAIR, 1, np.zeros((5, 3)), r"draws must have the shape \(2, paths, steps\)"),
        (MARKET, -1, [0], "times"),
        (MARKET, [1, 0.5], [0, 0], "times"),
        (MARKET, [0, 0.5, 1], [0, 0], "times"),
        (Market(100, 0.06), 1, [0], "vol"),
        (Market([90, 100], 0.06, 0.2), 1, [0], "spot"),
        (100, 1, [0], "market"),
    ],
)
def test_bad_input_is_named(market, times, draws, name):
    with pytest.raises(InputError, match=name):
        simulation.asset_paths(market, times, draws)
