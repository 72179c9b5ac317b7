"""Everything that is settled before the first step back: dates, nodes, weights and edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing import varying
from pricing.arrays import Array, Real
from pricing.contracts import BinaryOption, CallOrPut, OneAsset
from pricing.grids import theta as scheme
from pricing.grids.layout import Layout
from pricing.grids.schedule import Moments
from pricing.market import Market

REFINEMENTS = ("smooth-payoff", "damped-start", "exercise-in-solve", "exact-forward")


def is_call_or_put(option: OneAsset) -> bool:
    """Whether the payoff is the usual one, which is flat on one side and has a slope of one."""
    usual = isinstance(option, CallOrPut) and not option.has_own_payoff
    return usual and not isinstance(option, BinaryOption)


@dataclass(frozen=True, eq=False)
class Problem:
    """A market on a grid. It serves an option and, for a knock-in, the option that it starts."""

    market: Market
    schedule: Moments
    layout: Layout
    refinements: frozenset[str]
    escrow: bool

    @cached_property
    def variances(self) -> Real:
        """The mean square of the volatility from each moment to the next; one number if fixed."""
        return varying.means(self.market.vol, self.schedule.times, 2)

    @cached_property
    def terms(self) -> list[scheme.Terms]:
        """The market from each moment to the next."""
        market, times, frame = self.market, self.schedule.times, self.layout.frame
        if not market.varies:
            return [scheme.Terms(market.vol, market.rate, frame.carry)] * (times.size - 1)
        rate = varying.means(market.rate, times)
        carry = frame.carry if frame.drifts else rate - varying.means(market.dividend_yield, times)
        table = np.broadcast_arrays(np.sqrt(self.variances), rate, carry)
        if not table[0].ndim:
            return [scheme.Terms(*map(float, table))] * (times.size - 1)
        return [scheme.Terms(*terms) for terms in np.transpose(table).tolist()]

    def weights(self, dt: float, theta: float, terms: scheme.Terms | None = None) -> scheme.Weights:
        """The weights of a step with these `terms`, by default those of the first."""
        terms = terms or self.terms[0]
        if "exact-forward" in self.refinements:
            return scheme.fitted(terms, self.layout.dx, dt, theta, terms.carry)
        return scheme.central(terms, self.layout.dx, dt)

    def stencil(self, dt: float, theta: float, moment: int = 0) -> Array:
        """The weights of the known row if the step is explicit, and else of the unknown row."""
        weights = self.weights(dt, theta, self.terms[moment])
        if theta:
            return np.array(weights.stencil(-theta))
        return np.multiply(weights.discount, weights.stencil(1))

    @cached_property
    def deviation(self) -> float:
        """The standard deviation of the log price at maturity."""
        return float(np.sqrt(np.sum(self.variances * self.schedule.dt[:-1])))

    @property
    def smooths(self) -> bool:
        """Averaging over a cell helps only if the asset can wander across one."""
        return "smooth-payoff" in self.refinements and self.deviation > self.layout.dx / 2

    def edges(self, option: OneAsset) -> Array:
        """How far the lowest and the highest value exceed their neighbours, each by moment."""
        frame = self.layout.frame
        asset = np.outer(self.layout.levels[[0, -1, 1, -2]], frame.scale) + frame.shift
        if "exact-forward" in self.refinements:
            far = self._without_vol(option, asset)
        elif isinstance(option, CallOrPut) and is_call_or_put(option):
            # A slope of one on the side where the option pays, and none on the other.
            far = option.sign * asset * np.tile([option.sign < 0, option.sign > 0], 2)[:, None]
        else:
            far = option.payoff(asset)
        excess: Array = far[:2] - far[2:]
        if option.barriers:
            touches = option.touched(asset[:2]) & self.schedule.watched
            bound_to_touch = np.logical_or.accumulate(touches[:, ::-1], axis=1)[:, ::-1]
            excess = np.where(bound_to_touch == option.knocks_in, excess, 0.0)
        return excess

    def _without_vol(self, option: OneAsset, asset: Array) -> Array:
        """Far from the strike an option moves as if the forward price were certain."""
        split, times = self.layout.frame.split, self.schedule.times
        growth = split.retained * np.exp(self.market.log_growth(times))
        discount = np.exp(-varying.integral(self.market.rate, times))
        risky = (asset - split.escrow) / growth
        if not is_call_or_put(option):  # it may be undefined where dividends leave nothing
            risky = np.maximum(risky, 1e-9 * asset)

        def taken_at(moments: Real) -> Array:
            forward = risky * growth[moments] + split.escrow[moments]
            return np.asarray(option.payoff(forward) * discount[moments] / discount)

        if not option.exercises_early:
            return taken_at(-1)
        if option.exercises_any_time:
            return np.asarray(np.maximum(taken_at(-1), option.payoff(asset)))
        chances = np.flatnonzero(np.append(option.exercisable(times[:-1]), True))
        soonest = chances[np.searchsorted(chances, np.arange(times.size))]
        return np.maximum(taken_at(-1), taken_at(soonest))

    def across_dividend(self, moment: int, after: Array, option: OneAsset) -> Array:
        """Turn the values just after a dividend into those at `moment`, just before it."""
        split, later = self.layout.frame.split, moment + 1
        if self.escrow:  # the nodes themselves drop by the dividend
            return after
        from scipy.interpolate import PchipInterpolator

        kept = split.retained[later] / split.retained[moment]
        lands = (self.layout.asset(moment) - split.escrow[moment]) * kept + split.escrow[later]
        lands, asset = np.maximum(lands, 0.0), self.layout.asset(later)
        inside = np.clip(lands, asset[0], asset[-1])
        slopes = np.diff(after) / np.diff(asset)
        beyond = (lands - inside) * np.where(lands < inside, slopes[0], slopes[-1])
        with np.errstate(over="ignore"):  # it takes the reciprocals of vanishing slopes
            before: Array = PchipInterpolator(asset, after)(inside) + beyond
        return np.maximum(before, 0.0) if is_call_or_put(option) else before
