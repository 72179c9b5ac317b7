"""The backward induction that serves every asset tree."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pricing.arrays import Array, Real
from pricing.asset_rows import AssetColumn, cell_means, exercised_nodes
from pricing.contracts import BinaryOption
from pricing.trees.knock import Knock, watched_nodes
from pricing.trees.lattice import Lattice
from pricing.trees.step_counts import steps_per_fixing as steps_per_fixing  # its released path

# A step and its values: if held, after the rule, after exercise, after the barrier; and the values
# that a touch of the barrier brings.
Row = tuple[int, Array, Array, Array, Array, Real]
Column = AssetColumn  # its released name


def roll_back(lattice: Lattice, option: Any) -> Iterator[Row]:
    """Yield the rows from maturity back to today, holding one at a time.

    The value if held is the discounted mean of the next step's values. The contract's rule, its
    holder and its barrier then each have their say, in that order.
    """
    last, payoff, knock = lattice.steps, lattice.at_nodes(option.payoff), _knock(lattice, option)
    if knock and option.knocks_in:  # until it starts, it is only a claim to its rebate
        rule, exercisable = None, [False] * (last + 1)
        held = np.full(lattice.asset(last).size, knock.rebate)
    else:
        rule, exercisable = getattr(option, "rule", None), _exercise_steps(lattice, option)
        held = final_row(lattice, option) if lattice.refined else payoff(last)
    value, if_touched = held, None
    for step in range(last, -1, -1):
        kept = held
        if step < last:
            kept = held = lattice.expect(step, value)
            if knock:
                knock.on_the_way(step, held, value, if_touched)
            if rule:
                kept = rule(lattice.times[step], lattice.asset(step), held)
        value = chosen = np.maximum(kept, payoff(step)) if exercisable[step] else kept
        if knock:
            value, if_touched = knock.at_nodes(step, chosen)
        yield step, held, kept, chosen, value, if_touched


def _exercise_steps(lattice: Lattice, option: Any) -> list[bool]:
    if not option.exercise_dates:
        return [option.exercises_any_time] * lattice.steps + [False]
    return [*option.exercisable(lattice.times[:-1]).tolist(), False]


def _knock(lattice: Lattice, option: Any) -> Knock | None:
    if not getattr(option, "barriers", ()):
        return None
    plain = roll_back(lattice, option.without_barriers()) if option.knocks_in else ()
    return Knock(lattice, option, (value for *_, value, _ in plain))


def final_row(lattice: Lattice, option: Any) -> Array:
    """The payoffs at maturity. A node whose cell holds a jump of the payoff takes its mean."""
    asset = lattice.asset(lattice.steps)
    if option.has_own_payoff or isinstance(option, BinaryOption):
        return cell_means(option.payoff, asset, np.gradient(asset), jumps_only=True)
    return np.asarray(option.payoff(asset))


def columns(
    lattice: Lattice, option: Any, wanted: Callable[[int], bool] = lambda step: True
) -> Iterator[AssetColumn]:
    """Yield the `wanted` rows of `roll_back`, with their prices and decisions."""
    watched = watched_nodes(lattice, option) if getattr(option, "barriers", ()) else None
    for step, held, kept, chosen, value, _ in roll_back(lattice, option):
        if wanted(step):
            touched = watched(step) if watched else np.zeros(value.shape, dtype=bool)
            is_last = step == lattice.steps
            exercised = exercised_nodes(
                option, is_last, kept, value if is_last else chosen, touched
            )
            yield AssetColumn(step, lattice.asset(step), held, value, exercised, touched)
