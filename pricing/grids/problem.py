"""Everything that is settled before the first step back: dates, nodes, weights and edges."""

from dataclasses import dataclass

import numpy as np

from pricing.arrays import Array
from pricing.contracts import Option
from pricing.grids import theta as scheme
from pricing.grids.layout import Layout
from pricing.grids.schedule import Schedule
from pricing.market import Market

REFINEMENTS = ("smooth-payoff", "damped-start", "exercise-in-solve", "exact-forward")


@dataclass(frozen=True, eq=False)
class Problem:
    """A market on a grid. It serves an option and, for a knock-in, the option that it starts."""

    market: Market
    schedule: Schedule
    layout: Layout
    refinements: frozenset[str]
    escrow: bool

    def weights(self, dt: float, theta: float) -> scheme.Weights:
        if "exact-forward" in self.refinements:
            return scheme.fitted(self.market, self.layout.dx, dt, theta, self.layout.frame.carry)
        return scheme.central(self.market, self.layout.dx, dt)

    @property
    def smooths(self) -> bool:
        """Averaging over a cell helps only if the asset can wander across one."""
        deviation = self.market.vol * np.sqrt(self.schedule.times[-1])
        return "smooth-payoff" in self.refinements and bool(deviation > self.layout.dx / 2)

    def edges(self, option: Option) -> Array:
        """How far the lowest and the highest value exceed their neighbours, each by moment."""
        frame = self.layout.frame
        asset = np.outer(self.layout.levels[[0, -1, 1, -2]], frame.scale) + frame.shift
        if "exact-forward" in self.refinements:
            far = self._without_vol(option, asset)
        else:  # a slope of one on the side where the option pays, and none on the other
            far = option.sign * asset * np.tile([option.sign < 0, option.sign > 0], 2)[:, None]
        excess: Array = far[:2] - far[2:]
        if barrier := option.barrier:
            touches = barrier.touched(asset[:2]) & self.schedule.watched
            bound_to_touch = np.logical_or.accumulate(touches[:, ::-1], axis=1)[:, ::-1]
            excess = np.where(bound_to_touch == barrier.knocks_out, 0.0, excess)
        return excess

    def _without_vol(self, option: Option, asset: Array) -> Array:
        """Far from the strike an option moves as if the forward price were certain."""
        split, left = self.layout.frame.split, option.maturity - self.schedule.times
        growth = split.retained[-1] / split.retained * np.exp(self.market.carry * left)
        value: Array = option.payoff((asset - split.escrow) * growth)
        value *= np.exp(-self.market.rate * left)
        return np.maximum(value, option.payoff(asset)) if option.exercise == "american" else value

    def across_dividend(self, moment: int, after: Array) -> Array:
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
        return np.maximum(before, 0.0)
