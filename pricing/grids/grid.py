"""The result of pricing on a grid."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from pricing.arrays import Array
from pricing.asset_rows import AssetColumn, AssetRows, exercised_nodes
from pricing.contracts import OneAsset
from pricing.grids.induction import Row, roll_back
from pricing.grids.problem import Problem, is_call_or_put
from pricing.guards import ROUNDING
from pricing.varying import at


@dataclass(frozen=True, eq=False)
class Grid(AssetRows):
    """A priced grid. The rows are built when one is first asked for.

    Attributes
    ----------
    price, delta, gamma, theta : today, at the spot. Theta is the Greek, per year.
    implicitness : the theta of the scheme, from 0 (explicit) to 1 (implicit)
    p_down, p_mid, p_up : in the explicit scheme, the weights of the known row; in any other, the
        coefficients of the unknown row. They belong to an undamped step of length `dt`, in the
        market of the first step.
    asset, value : `grid.value[i][j]` belongs to node j of step i, counted from the lowest
    continuation : the value if held, before exercise and barriers are tested
    exercised : where the holder exercises; at maturity, where the option pays
    touched : where a barrier knocks the option out or in
    boundary : the exercise boundary, a price for each of the `times`; NaN where there is none
    """

    option: OneAsset = field(repr=False)
    problem: Problem = field(repr=False)
    price: float
    delta: float
    gamma: float
    theta: float
    implicitness: float
    p_down: float
    p_mid: float
    p_up: float

    @property
    def times(self) -> Array:
        """The date of each row. They are evenly spaced between dates that need a row."""
        return self.problem.schedule.times[self.problem.schedule.row]

    @property
    def steps(self) -> int:
        return len(self.times) - 1

    @property
    def nodes(self) -> int:
        return self.problem.layout.levels.size

    @property
    def spot_node(self) -> int:
        """The node of today's row that holds the spot."""
        return self.problem.layout.centre

    @property
    def dt(self) -> float:
        """The mean length of a step."""
        return float(self.option.maturity / self.steps)

    @property
    def dx(self) -> float:
        return self.problem.layout.dx

    @property
    def nu(self) -> float:
        return float(self.problem.market.averaged(self.option.maturity).nu)

    def columns(self) -> Iterator[AssetColumn]:
        """Go through the steps from maturity to today, without storing them."""
        option, problem, last = self.option, self.problem, self.steps
        rows = _on_dates(problem, option)
        for step in range(last, -1, -1):
            with np.errstate(over="ignore", invalid="ignore"):  # an unstable grid was asked for
                moment, held, kept, value, _ = next(rows)
                asset = problem.layout.asset(moment)
                touched = option.touched(asset) & problem.schedule.watched[moment]
                exercised = exercised_nodes(option, step == last, kept, value, touched)
                if step < last and is_call_or_put(option):  # not where ringing dips below nothing
                    exercised &= option.payoff(asset) > ROUNDING
            yield AssetColumn(step, asset, held.copy(), value.copy(), exercised, touched)

    def _size(self) -> int:
        return self.nodes * (self.steps + 1)


def _on_dates(problem: Problem, option: OneAsset) -> Iterator[Row]:
    return compress(roll_back(problem, option), problem.schedule.row[::-1].tolist())


def price_and_greeks(problem: Problem, option: OneAsset) -> tuple[float, float, float, float]:
    """Roll back, and read delta and gamma from the parabola through the spot and its neighbours.

    The pricing equation then gives theta, which is sharper than a difference between two rows.
    """
    market, layout, spot = problem.market, problem.layout, problem.market.spot
    if option.barriers and not option.knocks_in and option.touched(spot):
        return option.barriers[0].rebate, 0.0, 0.0, 0.0
    rows = deque(_on_dates(problem, option), 2 if option.rule else 1)
    _, _, kept, _, on_walls = rows[-1]
    near = slice(layout.centre - 1, layout.centre + 2)
    asset, value = layout.asset(0)[near], kept[near].copy()
    asset[1] = spot
    if option.exercises_early and option.exercisable(0.0) and not option.knocks_in:
        value = np.maximum(value, option.payoff(asset))
    for barrier, on_wall in zip(option.barriers, on_walls):
        if not barrier.fixings and problem.deviation:
            beyond = barrier.touched(asset)
            asset[beyond], value[beyond] = barrier.level, on_wall
    (below, above), (left, right) = np.diff(asset), np.diff(value) / np.diff(asset)
    delta = (left * above + right * below) / (below + above)
    gamma = 2 * (right - left) / (below + above)
    if value[1] > kept[layout.centre]:  # exercised
        theta = 0.0
    elif option.rule and option.maturity:  # the equation knows nothing of a rule
        moment, _, _, row, _ = rows[0]
        later = np.interp(spot, layout.asset(moment), row)
        theta = (later - value[1]) / problem.schedule.times[moment]
    else:
        rate, vol, payout = (at(x, 0.0) for x in (market.rate, market.vol, market.dividend_yield))
        wander = vol * layout.frame.spot_level
        theta = rate * value[1] - (rate - payout) * spot * delta - wander**2 * gamma / 2
    return float(value[1]), float(delta), float(gamma), float(theta)
