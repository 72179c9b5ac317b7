"""The walk from maturity back to today: a theta step, then exercise, then the barrier."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from pricing.arrays import Array
from pricing.contracts import Barrier, Option
from pricing.grids.layout import Layout
from pricing.grids.problem import Problem
from pricing.grids.theta import Step, Wall
from pricing.market import Market

# A moment, its values if held, its values once exercise and the barrier have had their say, and
# the value on a barrier that is watched all the time.
Row = tuple[int, Array, Array, float]

# A step's variance, in squared node spacings. Beyond it the exercise boundary outruns the
# splitting below, which then leaves a false gamma, so exercise is solved exactly, at more cost.
LONG_STEP = 10.5


def roll_back(problem: Problem, option: Option) -> Iterator[Row]:
    """Yield every moment from maturity back to today, holding one at a time."""
    layout, schedule, nodes = problem.layout, problem.schedule, problem.layout.levels.size
    payoff, last = _payoffs(layout, option), schedule.times.size - 1
    knock = _Knock(problem, option, option.barrier) if option.barrier else None
    exercisable = can_exercise(option)
    in_solve = exercisable and "exercise-in-solve" in problem.refinements
    sides = _sides(option, problem.market) if in_solve and _stops_exactly(problem) else None
    (low, high), dts, thetas = problem.edges(option), schedule.dt, schedule.theta

    @lru_cache(maxsize=8)
    def step(dt: float, theta: float, wall: Wall | None) -> Step:
        return Step(problem.weights(dt, theta), theta, nodes, wall, sides)

    held, wall, on_wall = payoff(last), None, 0.0
    if knock and not knock.barrier.knocks_out:
        held = np.full(nodes, knock.barrier.rebate)
    later, gain = held, None
    for moment in range(last, -1, -1):
        dt = dts.item(moment)
        if knock:
            wall, on_wall = knock.advance(moment)
        if schedule.before_dividend[moment]:
            held = problem.across_dividend(moment, later)
        elif dt:
            # Ikonen and Toivanen's splitting: the solve is told what exercise added a step ago,
            # so that the neighbours feel it in time, and the test then takes it afresh.
            if gain is not None and dt != dts[moment + 1]:
                gain *= dt / dts[moment + 1]
            this = step(dt, thetas.item(moment), wall)
            held = this.back(later, low[moment], high[moment], on_wall, gain)
            if gain is not None:
                held -= gain
            if this.stopping:
                this.stopping.add_premium(held, payoff(moment))
        later = value = np.maximum(held, payoff(moment)) if exercisable else held
        gain = value - held if in_solve and dt and not sides else None
        if gain is not None:
            gain[0] = gain[-1] = 0.0
        if moment == last and problem.smooths and (not knock or knock.barrier.knocks_out):
            later = value + _rounded_kink(layout, option.strike)
        if knock and schedule.watched[moment]:
            value, later = knock.apply(moment, value, later, gain)
        yield moment, held, value, on_wall


def can_exercise(option: Option) -> bool:
    """Until it starts, a knock-in is only a claim to its rebate."""
    return option.exercise == "american" and (not option.barrier or option.barrier.knocks_out)


def _stops_exactly(problem: Problem) -> bool:
    """An exact solve would collect any ringing as premium, and takes the payoff to stand still."""
    market, layout, schedule = problem.market, problem.layout, problem.schedule
    quiet = "damped-start" in problem.refinements or schedule.theta.min() == 1
    is_long = market.vol**2 * schedule.dt.max() > LONG_STEP * layout.dx**2
    return bool(is_long and quiet and layout.frame.carry == market.carry)


def _sides(option: Option, market: Market) -> tuple[bool, bool]:
    """Can exercise lie below the nodes that are held, and above them?"""
    if option.barrier or market.dividends or min(market.rate, market.dividend_yield) < 0:
        return True, True
    return option.kind == "put", option.kind == "call"


def _payoffs(layout: Layout, option: Option) -> Callable[[int], Array]:
    if layout.is_still:
        row = option.payoff(layout.levels)
        return lambda moment: row
    return lambda moment: option.payoff(layout.asset(moment))


def _rounded_kink(layout: Layout, strike: float) -> Array:
    """What averaging the payoff over its cell adds, at the one node whose cell holds the strike."""
    asset = layout.asset(-1)
    width = asset * layout.dx
    extra: Array = np.maximum(width / 2 - abs(asset - strike), 0.0) ** 2 / (2 * width)
    return extra


class _Knock:
    """The barrier's part in the walk. A knock-in walks the plain option alongside."""

    def __init__(self, problem: Problem, option: Option, barrier: Barrier) -> None:
        self.barrier, self._problem, self._option = barrier, problem, option
        self._positions = problem.layout.positions(barrier.level).tolist()
        self._nodes = np.arange(problem.layout.levels.size)
        plain = replace(option, barrier=None)
        self._plain = None if barrier.knocks_out else roll_back(problem, plain)
        self._if_touched = np.full(self._nodes.size, barrier.rebate)
        # An American holder exercises an instant before the touch, if that beats the rebate.
        early = option.payoff(barrier.level) if can_exercise(option) else 0.0
        self._on_wall = float(max(barrier.rebate, early))

    def advance(self, moment: int) -> tuple[Wall | None, float]:
        """Move to the next moment back, and return the wall there with its value."""
        if self._plain:
            self._if_touched = next(self._plain)[2]
        if self.barrier.fixings:
            return None, 0.0
        position = self._positions[moment]
        if self._plain:
            self._on_wall = _between(self._if_touched, position)
        return Wall.at(position, self.barrier.is_down), self._on_wall

    def apply(
        self, moment: int, value: Array, later: Array, gain: Array | None
    ) -> tuple[Array, Array]:
        """Return the row as the contract has it, and as the next step should see it."""
        problem, barrier = self._problem, self.barrier
        wall = Wall.at(self._positions[moment], barrier.is_down)
        value = value.copy()
        value[wall.dead] = beyond = self._if_touched[wall.dead]
        if gain is not None:
            gain[wall.dead] = 0.0
        pays = problem.schedule.before_dividend[moment - 1]
        if not (barrier.fixings or pays):
            later = later.copy()
            later[wall.dead] = beyond if self._plain else self._on_wall
            return value, later
        # The value jumps at the barrier, so a node takes each side by its share of the cell.
        share = np.zeros_like(later)
        share[wall.dead] = 1.0
        if problem.smooths:
            share = np.clip(wall.inward * (self._positions[moment] - self._nodes) + 0.5, 0, 1)
        other = self._if_touched
        if can_exercise(self._option) and not pays:
            other = np.maximum(other, self._option.payoff(problem.layout.asset(moment)))
        return value, later + share * (other - later)


def _between(row: Array, position: float) -> float:
    """Read a row between its nodes from a parabola, kept within the three values that fix it."""
    node = min(max(round(position), 1), row.size - 2)
    low, middle, high = near = row[node - 1 : node + 2].tolist()
    x = min(max(position - node, -1.0), 1.0)
    value = middle + x * (high - low) / 2 + x * x * (high - 2 * middle + low) / 2
    return float(min(max(value, min(near)), max(near)))
