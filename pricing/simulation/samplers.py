"""For each contract: which dates to simulate, and what a path is worth today."""

from dataclasses import replace

import numpy as np

from pricing import dividends
from pricing.arrays import Array
from pricing.contracts import AsianOption, Barrier, LookbackOption, OneAsset, SpreadOption
from pricing.formulas import asians
from pricing.market import JointMarket, Market
from pricing.simulation import bridges
from pricing.simulation.batches import Sampler
from pricing.simulation.paths import dates, walker


def plain(option: OneAsset, market: Market) -> Sampler:
    walk, discount = walker(market, dates(option.maturity, 1)), _discount(market, option.maturity)
    return Sampler((1,), lambda draws: discount * option.payoff(walk(draws)[:, -1]))


def spread(option: SpreadOption, market: JointMarket) -> Sampler:
    walk, discount = walker(market, dates(option.maturity, 1)), _discount(market, option.maturity)
    return Sampler((2, 1), lambda draws: discount * option.payoff(*walk(draws)[..., -1]))


def barrier_on_fixings(option: OneAsset, rule: Barrier, fixings: int, market: Market) -> Sampler:
    times = dates(option.maturity, fixings)
    walk, discounts = walker(market, times), np.exp(-market.rate * times)

    def value(draws: Array) -> Array:
        prices = walk(draws)
        touched, payoff = rule.touched(prices), discounts[-1] * option.payoff(prices[:, -1])
        if not rule.knocks_out:
            return np.asarray(np.where(touched.any(axis=1), payoff, discounts[-1] * rule.rebate))
        rebate = rule.rebate * discounts[touched.argmax(axis=1)] if rule.rebate else 0.0
        return np.where(touched.any(axis=1), rebate, payoff)

    return Sampler((fixings,), value)


def barrier_all_the_time(option: OneAsset, market: Market) -> Sampler:
    """Weight each path by its chance of having stayed clear between the simulated dates."""
    times, barriers = bridges.watched_dates(market, option.maturity), option.barriers
    walk, discounts, rebate = (
        walker(market, times),
        np.exp(-market.rate * times),
        barriers[0].rebate,
    )
    escrow = dividends.split(market, times).escrow
    timed = rebate > 0 and not option.knocks_in  # only then does the moment of the touch matter

    def value(draws: Array) -> Array:
        prices = walk(draws[0])
        variance = bridges.step_variances(market.vol, times, escrow, prices)
        clear = np.cumprod(bridges.clear_chance(barriers, prices, variance), axis=1)
        payoff, survives = option.payoff(prices[:, -1]), clear[:, -1]
        if option.knocks_in:
            return np.asarray(discounts[-1] * ((1 - survives) * payoff + survives * rebate))
        worth = discounts[-1] * survives * payoff
        if timed:
            first_touch = -np.diff(clear, axis=1, prepend=1.0)
            ends, decay = bridges.distances(barriers[0], prices), market.rate * np.diff(times)
            wait = bridges.discount_to_touch(*ends, variance, decay, draws[1])
            worth += rebate * (first_touch * wait) @ discounts[:-1]
        return np.asarray(worth)

    return Sampler((2 if timed else 1, times.size - 1), value)


def lookback(option: LookbackOption, market: Market) -> Sampler:
    bridged, side = option.fixings is None, 1 if option.tracks_maximum else -1
    if option.fixings is None:
        times = bridges.watched_dates(market, option.maturity)
    else:
        times = dates(option.maturity, option.fixings)
    walk, discount = walker(market, times), _discount(market, option.maturity)
    escrow = dividends.split(market, times).escrow

    def value(draws: Array) -> Array:
        seen = prices = walk(draws[0])
        if bridged:  # a minimum is the maximum of the path turned over
            log = side * np.log(prices)
            variance = bridges.step_variances(market.vol, times, escrow, prices)
            seen = np.exp(side * bridges.highest(log[:, :-1], log[:, 1:], variance, draws[1]))
        best = seen.max(axis=1) if option.tracks_maximum else seen.min(axis=1)
        return np.asarray(discount * option.payoff(prices[:, -1], option.extreme_today(best)))

    return Sampler((2 if bridged else 1, times.size - 1), value)


def asian(option: AsianOption, market: Market, control: bool) -> Sampler:
    times, weights = _averaging(option, market)
    walk, discount = walker(market, times), _discount(market, option.maturity)
    has_twin = option.average == "arithmetic" and not (market.dividends or option.has_own_payoff)
    controlled = control and has_twin
    known = _geometric_price(option, market) if controlled else 0.0

    def payoff(prices: Array, geometric: bool) -> Array:
        mean = np.exp(np.log(prices) @ weights) if geometric else prices @ weights
        return np.asarray(discount * option.payoff(prices[:, -1], mean))

    def value(draws: Array) -> Array:
        prices = walk(draws)
        worth = payoff(prices, geometric=option.average == "geometric")
        return worth - payoff(prices, geometric=True) + known if controlled else worth

    # A put pays less than its twin, so a few unlucky paths can outweigh the twin's whole price.
    return Sampler((times.size - 1,), value, lowest=0.0 if controlled else -np.inf)


def _averaging(option: AsianOption, market: Market) -> tuple[Array, Array]:
    """The dates of an average, and the weight of each."""
    if option.fixings is None and option.maturity > 0:
        times = bridges.watched_dates(market, option.maturity, fine=True)
        weights = np.convolve(np.diff(times), [1, 1])  # the trapezium rule
    else:
        times = dates(option.maturity, option.fixings or 1)
        weights = np.append(float(option.include_spot), np.ones(times.size - 1))
    return times, weights / weights.sum()


def _geometric_price(option: AsianOption, market: Market) -> float:
    return float(asians.asian(replace(option, average="geometric"), market).price)


def _discount(market: Market | JointMarket, maturity: float) -> float:
    return float(np.exp(-market.rate * maturity))
