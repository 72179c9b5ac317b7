"""Least-squares simulation: learn when to exercise on one set of paths, and price on another."""

from collections.abc import Callable

import numpy as np

from pricing import guards
from pricing.arrays import Array, Mask, Real
from pricing.contracts import OneAsset
from pricing.dividends import split
from pricing.gate import require_one_asset
from pricing.guards import InputError
from pricing.market import Market
from pricing.simulation import bridges, regression
from pricing.simulation.batches import Sampler, checked_paths, checked_seed, run
from pricing.simulation.estimates import Estimate
from pricing.simulation.paths import walker

MOST_DATES = 2_000
# The paths to learn from are all in memory at once, so their prices are limited too.
FEWEST_TO_LEARN, MOST_TO_LEARN, MOST_PRICES = 10_000, 100_000, 10_000_000

# Given a step, and the paths' prices, later payments and next draws: the estimated continuation
# values, and the payments to carry on with.
Forecast = Callable[[int, Array, Array, Array], tuple[Array, Array]]


def least_squares(
    option: OneAsset, market: Market, paths: int, steps: int | None = None, seed: int = 0
) -> Estimate:
    """Price early exercise, or a rule at the nodes, by simulation (Longstaff and Schwartz).

    Going back from maturity, what each path goes on to pay is regressed on its price. The fit
    estimates the continuation value, and a path is exercised where payoff(S) > fit(S) (Lesson
    Hull 4). The price is the mean payment of fresh paths under those decisions.

    Parameters
    ----------
    option : an `Option`, `Claim`, `BinaryOption` or `DoubleBarrierOption`, with any of its terms
    market : a `Market`, with any dividends
    paths : how many fresh paths to price on. As many again are used for the fits, but at least
        10,000 and at most 100,000, and fewer if there are over 100 dates.
    steps : how many evenly spaced dates stand for "any time". American exercise and a rule need
        it. Bermudan dates, fixings and dividends are simulated on their own dates.
    seed : the same seed gives the same draws

    Notes
    -----
    The standard error is that of the fresh paths, which no fit has seen. It leaves out two errors,
    which both make a holder's right look cheaper. Fitted decisions lose a little, much less than
    the standard error. And exercise on `steps` dates is worth less than at any time: 0.2% less for
    a one-year put at 50 steps, and several percent if the payoff jumps.

    Examples
    --------
    >>> put = Option("put", 100, 1, exercise=[0.25, 0.5, 0.75])
    >>> print(f"{simulation.least_squares(put, Market(100, 0.05, 0.2), paths=100_000):.2f}")
    5.95 ± 0.02
    """
    require_one_asset("simulation.least_squares", option, market, varying=False)
    walk = _BackwardWalk(option, market, steps)
    paths, seed = checked_paths(paths, walk.steps), checked_seed(seed)
    lines: dict[int, regression.BrokenLine] = {}

    def learn(step: int, asset: Array, paid: Array, draws: Array) -> tuple[Array, Array]:
        lines[step], luck = regression.fit(asset, paid, draws)
        return lines[step](asset), paid - luck

    def recall(step: int, asset: Array, paid: Array, draws: Array) -> tuple[Array, Array]:
        # With no path alive to learn from, hold on.
        return lines[step](asset) if step in lines else option.payoff(asset), paid

    to_learn = min(max(paths, FEWEST_TO_LEARN), MOST_TO_LEARN, MOST_PRICES // walk.steps)
    rng = np.random.default_rng([seed, 1])
    walk.value(rng.standard_normal((walk.layers, walk.steps, to_learn)).swapaxes(1, 2), learn)
    fresh = Sampler(
        (walk.layers, walk.steps), lambda draws: walk.value(draws, recall), walk.lowest, 2048
    )
    return run(fresh, paths, seed, antithetic=False)


class _BackwardWalk:
    """A tree's backward induction, along paths: the rule, then exercise, then the barrier."""

    def __init__(self, option: OneAsset, market: Market, steps: int | None) -> None:
        self.option, self.market = option, market
        self.times, self.ruled, self.watched = _dates(option, market, steps)
        self.steps, self.exercisable = self.times.size - 1, option.exercisable(self.times)
        self.prices, self.escrow = walker(market, self.times), split(market, self.times).escrow
        self.barrier = option.barriers[0] if option.barriers else None
        self.bridged = self.barrier is not None and self.barrier.fixings is None
        self.layers = 1 + self.bridged  # a second draw times the touch within a step
        ends = self.prices(
            np.outer(np.linspace(-4, 4, 401), np.sqrt(np.ones(self.steps) / self.steps))
        )
        self.may_owe = option.rule is not None or np.min(option.payoff(ends[:, -1])) < 0
        at_once = self.exercisable[0] and not (option.knocks_in or option.touched(market.spot))
        self.lowest = float(option.payoff(market.spot)) if at_once else -np.inf

    def value(self, draws: Array, forecast: Forecast) -> Array:
        """What each path pays, discounted to today."""
        option, prices = self.option, self.prices(draws[0])
        rebate = self.barrier.rebate if self.barrier else 0.0
        # At each step `paid` is for a contract that is alive then, and `waiting` for a knock-in
        # that has not yet started.
        paid, waiting = option.payoff(prices[:, -1]) + 0.0, np.full(len(prices), rebate)
        for step in range(self.steps, -1, -1):
            asset = prices[:, step]
            touched = option.touched(asset) & self.watched[step]
            if step < self.steps:
                paid, waiting = self._step_back(step, prices, draws, paid, waiting)
                alive = ~touched if self.barrier and not option.knocks_in else slice(None)
                if (self.ruled[step] or self.exercisable[step]) and asset[alive].size:
                    held, later = forecast(step, asset[alive], paid[alive], draws[0, alive, step])
                    # A fit may dip below zero, where a right that pays nothing would be given up.
                    held = held if self.may_owe else np.maximum(held, 0.0)
                    paid[alive] = self._decide(step, asset[alive], held, later)
            if option.knocks_in:
                waiting = np.where(touched, paid, waiting)
            elif self.barrier:
                paid[touched] = (
                    self._at_touch(asset[touched]) if step and not self.bridged else rebate
                )
        return np.asarray(waiting if option.knocks_in else paid)

    def _decide(self, step: int, asset: Array, held: Array, paid: Array) -> Array:
        """Choose by the estimate `held`, but carry on with what the path really `paid`."""
        if (rule := self.option.rule) and self.ruled[step]:
            time, nudge = self.times[step], 1e-6 * (1 + abs(held))
            value, below, above = (rule(time, asset, held + x) for x in (0, -nudge, nudge))
            # The rule passes on this share of a surprise: none after a call, all after a coupon.
            rise = np.where(abs(above - value) < abs(value - below), above - value, value - below)
            held, paid = value, value + rise / nudge * (paid - held)
        if self.exercisable[step]:
            payoff = self.option.payoff(asset)
            paid = np.where(payoff > held, payoff, paid)
        return paid

    def _step_back(
        self, step: int, prices: Array, draws: Array, paid: Array, waiting: Array
    ) -> tuple[Array, Array]:
        """Discount over one step, and allow for a touch within it."""
        times, ends = self.times[step : step + 2], prices[:, step : step + 2]
        dt = times[1] - times[0]
        discount = np.exp(-self.market.rate * dt)
        if not (self.barrier and self.bridged) or dt < 2 * bridges.INSTANT:
            return discount * paid, discount * waiting
        variance = bridges.step_variances(
            self.market.vol, times, self.escrow[step : step + 2], ends
        )
        clear = bridges.clear_chance(self.option.barriers, ends, variance)[:, 0]
        if self.option.knocks_in:
            return discount * paid, discount * (clear * waiting + (1 - clear) * paid)
        gaps, decay = bridges.distances(self.barrier, ends), self.market.rate * dt
        wait = bridges.discount_to_touch(*gaps, variance, decay, draws[1, :, step, None])[:, 0]
        on_touch = wait * self._at_touch(self.barrier.level)
        return clear * discount * paid + (1 - clear) * on_touch, waiting

    def _at_touch(self, asset: Real) -> Real:
        """An American holder exercises an instant before a knock-out, if that beats the rebate."""
        rebate = self.option.barriers[0].rebate
        early = self.option.exercises_any_time and np.size(asset)
        return np.maximum(rebate, self.option.payoff(asset)) if early else rebate


def _dates(option: OneAsset, market: Market, steps: int | None) -> tuple[Array, Mask, Mask]:
    """The dates to simulate, and on which of them the rule acts and the barrier is watched."""
    if steps is None and (option.exercises_any_time or option.rule):
        raise InputError(
            "steps is needed for American exercise and for a rule, since a path stops only on so "
            "many dates. Try steps=50."
        )
    end, barriers = option.maturity, option.barriers
    count = 1 if steps is None else guards.count("steps", steps, limit=MOST_DATES)
    even = np.linspace(0, end, count + 1)
    fixings = np.linspace(0, end, (barriers[0].fixings or 1) + 1) if barriers else np.array([])
    bridged = bool(barriers) and barriers[0].fixings is None
    jumps = (bridges.watched_dates if bridged else bridges.dividend_dates)(market, end)
    # Rounded, so that 0.3 and 3 * 0.1 are one date.
    even, fixings, others = (
        x.round(12) for x in (even, fixings, np.append(jumps, option.exercise_dates))
    )
    times = np.append(0.0, np.unique([*even[1:], *(t for t in (*fixings, *others) if t > 0)]))
    if times.size > MOST_DATES + 1:
        raise InputError(
            f"The steps, exercise dates, fixings and dividends make {times.size - 1:,} dates, and "
            f"the limit is {MOST_DATES:,}. Use fewer, or a grid."
        )
    ruled = np.isin(times, even) & (option.rule is not None and end > 0)
    return times, ruled, np.isin(times, fixings) | bridged
