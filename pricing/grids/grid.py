"""The result of pricing on a grid."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from pricing.arrays import Array
from pricing.contracts import Option
from pricing.grids.induction import can_exercise, roll_back
from pricing.grids.problem import Problem
from pricing.guards import MOST_STORED_NODES, ROUNDING, InputError
from pricing.trees.induction import Column
from pricing.trees.rows import StoredRows


@dataclass(frozen=True, eq=False)
class Grid(StoredRows):
    """A priced grid. The rows are built when one is first asked for.

    Attributes
    ----------
    price, delta, gamma, theta : today, at the spot. Theta is the Greek, per year.
    implicitness : the theta of the scheme, from 0 (explicit) to 1 (implicit)
    p_down, p_mid, p_up : in the explicit scheme, the weights of the known row; in any other, the
        coefficients of the unknown row. They belong to an undamped step of length `dt`.
    asset, value : `grid.value[i][j]` belongs to node j of step i, counted from the lowest
    continuation : the value if held, before exercise and barriers are tested
    exercised : where the holder exercises; at maturity, where the option pays
    touched : where a barrier knocks the option out or in
    """

    option: Option = field(repr=False)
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
        """The date of each row. They are evenly spaced between dividends and fixings."""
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
        return float(self.problem.market.nu)

    def columns(self) -> Iterator[Column]:
        """Go through the steps from maturity to today, without storing them."""
        schedule, barrier = self.problem.schedule, self.option.barrier
        last = step = self.steps
        for moment, held, value, _ in roll_back(self.problem, self.option):
            if not schedule.row[moment]:
                continue
            asset, touched = self.problem.layout.asset(moment), np.zeros(self.nodes, dtype=bool)
            if barrier and schedule.watched[moment]:
                touched = barrier.touched(asset)
            pays = self.option.payoff(asset) > ROUNDING
            if step < last:
                exercised = pays & ~touched & (value > held * (1 + ROUNDING) + ROUNDING)
            else:  # only what is alive at maturity can be exercised
                exercised = pays & (touched if barrier and not barrier.knocks_out else ~touched)
            yield Column(step, asset, held.copy(), value.copy(), exercised, touched)
            step -= 1

    def _store(self) -> list[Column]:
        if (nodes := self.nodes * (self.steps + 1)) > MOST_STORED_NODES:
            raise InputError(
                f"steps={self.steps:,} and nodes={self.nodes:,} make {nodes:,} values, and the "
                f"limit for storing rows is {MOST_STORED_NODES:,}. Loop over grid.columns()."
            )
        with np.errstate(over="ignore", invalid="ignore"):  # an unstable grid was asked for
            return list(self.columns())[::-1]


def price_and_greeks(problem: Problem, option: Option) -> tuple[float, float, float, float]:
    """Roll back, and read delta and gamma from the parabola through the spot and its neighbours.

    The pricing equation then gives theta, which is sharper than a difference between two rows.
    """
    market, barrier, layout = problem.market, option.barrier, problem.layout
    if barrier and barrier.knocks_out and barrier.touched(market.spot):
        return barrier.rebate, 0.0, 0.0, 0.0
    _, held, _, on_wall = deque(roll_back(problem, option), 1)[0]
    near = slice(layout.centre - 1, layout.centre + 2)
    asset, value = layout.asset(0)[near], held[near].copy()
    asset[1] = market.spot
    if can_exercise(option):
        value = np.maximum(value, option.payoff(asset))
    exercised = value[1] > held[layout.centre]
    if barrier and not barrier.fixings and market.vol * option.maturity > 0:
        beyond = barrier.touched(asset)
        asset[beyond], value[beyond] = barrier.level, on_wall
    (below, above), (left, right) = np.diff(asset), np.diff(value) / np.diff(asset)
    delta = (left * above + right * below) / (below + above)
    gamma = 2 * (right - left) / (below + above)
    wander = market.vol * layout.frame.spot_level
    theta = market.rate * value[1] - market.carry * market.spot * delta - wander**2 * gamma / 2
    return float(value[1]), float(delta), float(gamma), 0.0 if exercised else float(theta)
