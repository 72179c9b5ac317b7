"""Pricing by simulation: the package's contracts, or any payoff of the reader's own."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pricing import guards
from pricing.arrays import Array
from pricing.contracts import ONE_ASSET, AsianOption, LookbackOption, OneAsset, SpreadOption
from pricing.gate import require
from pricing.guards import InputError
from pricing.market import JointMarket, Market
from pricing.simulation import samplers
from pricing.simulation.batches import Sampler, run
from pricing.simulation.estimates import Estimate, checked_samples
from pricing.simulation.paths import assets_of, dates, walker

Contract = OneAsset | SpreadOption | AsianOption | LookbackOption
MOST_STEPS = 1_000_000


def monte_carlo(
    option: Contract,
    market: Market | JointMarket,
    paths: int,
    seed: int = 0,
    *,
    antithetic: bool = False,
    control: bool = True,
) -> Estimate:
    """Price a European contract as the mean of its discounted payoffs along random paths.

    price = exp(-r T) * mean(payoff), where a step takes S to S * exp(nu dt + vol sqrt(dt) Z) and
    Z is a standard normal draw (Lesson 4a; path options and spreads in Lesson 4c).

    The contract sets the dates, and steps between them are exact. A barrier or a lookback that is
    watched all the time uses Brownian bridges, which are exact too. Only a continuous average,
    or continuous watching with cash dividends, is approximate: it takes 100 steps.

    Memory does not grow with `paths`. A run of over three seconds reports its progress.

    Parameters
    ----------
    option : an `Option`, a `Claim` with no rule, or a binary, double-barrier, spread, Asian or
        lookback option. For early exercise there is `least_squares`.
    market : a `Market`, or for a spread a `JointMarket`
    paths : how many independent samples to take. A warning says if too few of them paid.
    seed : the same seed gives the same draws, so that differences of prices have little noise
    antithetic : make each sample the mean of a path and its mirror image
    control : simulate only what an arithmetic Asian pays beyond its geometric twin, and add the
        twin's formula. No other contract has a control, nor has a market with dividend dates.

    Examples
    --------
    >>> result = simulation.monte_carlo(Option("call", 100, 1), Market(100, 0.05, 0.2), 100_000)
    >>> print(f"{result:.2f}")
    10.44 ± 0.05

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 4.2, 4.3 and 4.7 to 4.10.
    """
    require(
        "simulation.monte_carlo",
        option,
        market,
        contracts=(*ONE_ASSET, SpreadOption, AsianOption, LookbackOption),
        own_payoff=True,
        assets=2 if isinstance(option, SpreadOption) else 1,
        barrier=True,
        dividends=True,
    )
    return run(_sampler(option, market, guards.flag("control", control)), paths, seed, antithetic)


def _sampler(option: Contract, market: Market | JointMarket, control: bool) -> Sampler:
    if isinstance(option, SpreadOption):
        assert isinstance(market, JointMarket)
        return samplers.spread(option, market)
    assert isinstance(market, Market)
    if isinstance(option, AsianOption):
        return samplers.asian(option, market, control)
    if isinstance(option, LookbackOption):
        return samplers.lookback(option, market)
    if option.barrier and option.barrier.fixings:
        return samplers.barrier_on_fixings(option, option.barrier, option.barrier.fixings, market)
    return (samplers.barrier_all_the_time if option.barriers else samplers.plain)(option, market)


def simulate(
    payoff: Callable[[Array], ArrayLike],
    market: Market | JointMarket,
    maturity: float,
    steps: int,
    paths: int,
    seed: int = 0,
    *,
    antithetic: bool = False,
) -> Estimate:
    """Price any payoff that is settled at maturity, as exp(-r T) * mean(payoff) (Lesson 4c).

    Parameters
    ----------
    payoff : takes a batch of prices as `asset_paths` returns them (a row for each path, today
        first; one such table for each asset of a `JointMarket`), and returns what each path pays
    market : a `Market` or a `JointMarket`
    maturity : when the payoff is paid, in years
    steps : how many evenly spaced dates after today the payoff sees
    paths, seed, antithetic : as for `monte_carlo`

    Examples
    --------
    A call on the range of twelve monthly prices:

    >>> def wide(prices):
    ...     return np.maximum(prices.max(axis=1) - prices.min(axis=1) - 20, 0)
    >>> print(f"{simulation.simulate(wide, Market(100, 0.06, 0.2), 1, 12, paths=10_000):.1f}")
    8.0 ± 0.1
    """
    assets = assets_of("simulation.simulate", market)
    if not callable(payoff):
        raise InputError(
            f"payoff must be a function of the prices, not {guards.quote(payoff)}. "
            "For a contract such as an Option, use simulation.monte_carlo."
        )
    maturity = guards.number("maturity", maturity, at_least=0)
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    walk, discount = walker(market, dates(maturity, steps)), np.exp(-market.rate * maturity)

    def value(draws: Array) -> Array:
        prices = walk(draws)
        paid = checked_samples("what payoff returns", payoff(prices))
        if paid.shape != prices.shape[-2:-1]:
            raise InputError(
                f"payoff must return one number for each path. Given prices of shape "
                f"{prices.shape}, it returned shape {paid.shape}. The final prices are "
                "prices[..., -1], and a path's mean is prices.mean(axis=-1)."
            )
        return np.asarray(discount * paid)

    return run(Sampler((*assets, steps), value), paths, seed, antithetic)
