"""Three ways to take a step back when the holder may exercise, and the choice among them."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from pricing.arrays import Array
from pricing.contracts import OneAsset
from pricing.grids.knock import Knock
from pricing.grids.layout import Layout
from pricing.grids.problem import Problem, is_call_or_put
from pricing.grids.theta import ThetaStep

# A step's variance, in squared node spacings. Beyond it the exercise boundary outruns the
# splitting below, which then leaves a false gamma, so exercise is solved exactly, at more cost.
LONG_STEP = 10.5


def can_exercise(option: OneAsset) -> bool:
    """At any time, that is. Until it starts, a knock-in is only a claim to its rebate."""
    return option.exercises_any_time and not option.knocks_in


def way_to_exercise(problem: Problem, option: OneAsset) -> "AfterTheStep":
    """The solve can take in only a choice that is open all through a step, and has no rule."""
    if not can_exercise(option) or option.rule or "exercise-in-solve" not in problem.refinements:
        return AfterTheStep(problem, option)
    # An exact solve would collect any ringing as premium, and takes the payoff to stand still.
    schedule, layout = problem.schedule, problem.layout
    quiet = "damped-start" in problem.refinements or schedule.theta.min() == 1
    is_long = (problem.variances * schedule.dt[:-1]).max() > LONG_STEP * layout.dx**2
    if is_long and quiet and not layout.frame.drifts:
        return WithinTheStep(problem, option, _sides(problem, option))
    return BySplitting(problem, option)


def _sides(problem: Problem, option: OneAsset) -> tuple[bool, bool]:
    """Can exercise lie below the nodes that are held, and above them?"""
    market = problem.market
    if option.barriers or market.dividends or market.varies or not is_call_or_put(option):
        return True, True
    if min(market.rate, market.dividend_yield) < 0:
        return True, True
    is_put = option.noun == "put"
    return is_put, not is_put


class AfterTheStep:
    """The textbook's way: step back as if nobody could exercise, then compare with the payoff."""

    def __init__(
        self, problem: Problem, option: OneAsset, sides: tuple[bool, bool] | None = None
    ) -> None:
        schedule, layout = problem.schedule, problem.layout
        self._problem, self._option = problem, option
        # An array's buffer yields plain floats quickly, and is no copy.
        self._dt: Any = schedule.dt.data
        self._theta: Any = schedule.theta.data
        has_choice = option.exercises_early and not option.knocks_in
        self._allowed = option.exercisable(schedule.times) & has_choice
        self._payoff = _payoffs(layout, option)
        self._low, self._high = (edge.data for edge in problem.edges(option))
        self._factored = lru_cache(maxsize=8)(
            lambda dt, theta, terms, walls: ThetaStep(
                problem.weights(dt, theta, terms), theta, layout.levels.size, walls, sides
            )
        )

    def step_back(self, moment: int, later: Array, knock: Knock) -> Array:
        """The values at `moment` if held, from those of the next moment."""
        problem, dt = self._problem, self._dt[moment]
        if not dt:
            pays = problem.schedule.before_dividend[moment]
            return problem.across_dividend(moment, later, self._option) if pays else later
        step = self._factored(dt, self._theta[moment], problem.terms[moment], knock.standing)
        return self._solve(moment, step, later, knock.on_walls)

    def choose(self, moment: int, kept: Array, knock: Knock) -> Array:
        """The better of holding on and the payoff, if the holder has the choice."""
        return np.maximum(kept, self._payoff(moment)) if self._allowed[moment] else kept

    def _solve(
        self, moment: int, step: ThetaStep, later: Array, on_walls: tuple[float, ...]
    ) -> Array:
        return step.back(later, self._low[moment], self._high[moment], on_walls)


def _payoffs(layout: Layout, option: OneAsset) -> Callable[[int], Array]:
    if layout.is_still:
        row = option.payoff(layout.levels)
        return lambda moment: row
    return lambda moment: option.payoff(layout.asset(moment))


class BySplitting(AfterTheStep):
    """Ikonen and Toivanen's splitting.

    The solve is told what exercise added a step ago, so that the neighbours feel it in time, and
    the comparison then takes it afresh.
    """

    _gain: Array | None = None

    def choose(self, moment: int, kept: Array, knock: Knock) -> Array:
        value: Array = np.maximum(kept, self._payoff(moment))
        self._gain = None
        if self._dt[moment]:
            self._gain = gain = value - kept
            gain[0] = gain[-1] = 0.0
            for wall in knock.watched:
                gain[wall.dead] = 0.0
        return value

    def _solve(
        self, moment: int, step: ThetaStep, later: Array, on_walls: tuple[float, ...]
    ) -> Array:
        gain, dt, last_dt = self._gain, self._dt[moment], self._dt[moment + 1]
        if gain is not None and dt != last_dt:  # it accrues with time
            gain *= dt / last_dt
        held = step.back(later, self._low[moment], self._high[moment], on_walls, gain)
        if gain is not None:
            held -= gain
        return held


class WithinTheStep(AfterTheStep):
    """Solve the step together with the right to stop during it: see `stopping`."""

    def _solve(
        self, moment: int, step: ThetaStep, later: Array, on_walls: tuple[float, ...]
    ) -> Array:
        held = super()._solve(moment, step, later, on_walls)
        if step.stopping:
            step.stopping.add_premium(held, self._payoff(moment))
        return held
