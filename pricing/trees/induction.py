"""The backward induction that serves every asset tree."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array, Mask
from pricing.contracts import Barrier, Option, SpreadOption
from pricing.guards import ROUNDING, InputError
from pricing.trees.lattice import Lattice

# A step, its values if held, and its values once exercise and barriers have had their say.
Row = tuple[int, Array, Array]


class Column(NamedTuple):
    """All that is known about one step of a tree."""

    step: int
    asset: Array
    continuation: Array
    value: Array
    exercised: Mask
    touched: Mask


def roll_back(lattice: Lattice, option: Option | SpreadOption) -> Iterator[Row]:
    """Yield the rows from maturity back to today, holding one at a time."""
    barrier = getattr(option, "barrier", None)
    payoff = lattice.at_nodes(option.payoff)
    exercisable, held = option.exercise == "american", payoff(lattice.steps)
    knock = None
    if isinstance(option, Option) and barrier is not None:
        knock = _knock(lattice, option, barrier)
        if not barrier.knocks_out:  # until it starts, a knock-in is only a claim to its rebate
            exercisable, held = False, np.full_like(held, barrier.rebate)
    for step in range(lattice.steps, -1, -1):
        value = np.maximum(held, payoff(step)) if exercisable else held
        if knock:
            value = knock(step, value)
        yield step, held, value
        if step:
            held = lattice.expect(step - 1, value)


def columns(lattice: Lattice, option: Option | SpreadOption) -> Iterator[Column]:
    """Yield the rows of `roll_back` with their prices and decisions."""
    barrier = getattr(option, "barrier", None)
    touches = _touches(lattice, barrier) if barrier else None
    for step, held, value in roll_back(lattice, option):
        touched = touches(step) if touches else np.zeros(value.shape, dtype=bool)
        if step < lattice.steps:
            exercised = ~touched & (value > held * (1 + ROUNDING) + ROUNDING)
        else:  # only what is alive at maturity can be exercised
            alive = touched if barrier and not barrier.knocks_out else ~touched
            exercised = alive & (value > ROUNDING)
        yield Column(step, lattice.asset(step), held, value, exercised, touched)


def _knock(lattice: Lattice, option: Option, barrier: Barrier) -> Callable[[int, Array], Array]:
    """Return the barrier's rule, to be applied once to each row in turn."""
    touches = _touches(lattice, barrier)
    if barrier.knocks_out:
        return lambda step, value: np.where(touches(step), barrier.rebate, value)
    plain = roll_back(lattice, replace(option, barrier=None))
    return lambda step, value: np.where(touches(step), next(plain)[2], value)


def _touches(lattice: Lattice, barrier: Barrier) -> Callable[[int], Mask]:
    every = steps_per_fixing(lattice.steps, barrier.fixings)
    beyond = lattice.at_nodes(barrier.touched)
    return lambda step: beyond(step) & (step % every == 0)


def steps_per_fixing(steps: int, fixings: int | None) -> int:
    """How many steps lie between two fixings. None means a fixing at every step."""
    if fixings is not None and steps % fixings:
        raise InputError(
            f"steps={steps} puts some of the {fixings} fixings between two steps. "
            f"Use a multiple of {fixings}, such as steps={-(-steps // fixings) * fixings}."
        )
    return 1 if fixings is None else steps // fixings
