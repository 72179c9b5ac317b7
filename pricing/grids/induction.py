"""The walk from maturity back to today: a theta step, then exercise, then the barrier."""

from collections.abc import Callable, Iterator

import numpy as np

from pricing.arrays import Array
from pricing.asset_rows import cell_means
from pricing.contracts import CallOrPut, OneAsset
from pricing.grids.exercise import can_exercise as can_exercise
from pricing.grids.exercise import way_to_exercise
from pricing.grids.knock import Knock
from pricing.grids.problem import Problem, is_call_or_put

# A moment; its values if held, after the contract's rule, and after exercise and the barriers; and
# the value on each barrier that is watched all the time.
Row = tuple[int, Array, Array, Array, tuple[float, ...]]


def roll_back(problem: Problem, option: OneAsset) -> Iterator[Row]:
    """Yield every moment from maturity back to today, holding one at a time."""
    last = problem.schedule.times.size - 1
    plain = roll_back(problem, option.without_barriers()) if option.knocks_in else ()
    knock = Knock(problem, option, (value for _, _, _, value, _ in plain))
    exercise, rule = way_to_exercise(problem, option), _rule(problem, option)

    held, later = _final_rows(problem, option)
    knock.advance(last)
    value, later = knock.apply(last, held, later)
    yield last, held, held, value, knock.on_walls

    for moment in range(last - 1, -1, -1):
        knock.advance(moment)
        held = exercise.step_back(moment, later, knock)
        kept = rule(moment, held)
        chosen = exercise.choose(moment, kept, knock)
        value, later = knock.apply(moment, chosen, chosen)
        yield moment, held, kept, value, knock.on_walls


def _final_rows(problem: Problem, option: OneAsset) -> tuple[Array, Array]:
    """The values at maturity: as the contract has them, and as the first step should see them."""
    asset = problem.layout.asset(-1)
    if option.knocks_in:
        rebate = np.full(asset.size, option.barriers[0].rebate)
        return rebate, rebate
    payoff = option.payoff(asset)
    if not problem.smooths:
        return payoff, payoff
    width = asset * problem.layout.dx
    if isinstance(option, CallOrPut) and is_call_or_put(option):  # the same means, in closed form
        kink = np.maximum(width / 2 - abs(asset - option.strike), 0.0)
        return payoff, payoff + kink**2 / (2 * width)
    return payoff, cell_means(option.payoff, asset, width)


def _rule(problem: Problem, option: OneAsset) -> Callable[[int, Array], Array]:
    """A rule acts once a row, and not at the moments between, or it would pay a coupon twice."""
    rule, schedule = option.rule, problem.schedule
    if rule is None or option.knocks_in:
        return lambda moment, held: held
    return lambda moment, held: (
        rule(schedule.times[moment], problem.layout.asset(moment), held)
        if schedule.row[moment]
        else held
    )
