"""Forward to find the statistics that each node can see, then back to value each of them.

A step's statistics are one array: a sorted row for each node, padded by repeating its last entry.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array, Real
from pricing.guards import InputError, quote
from pricing.trees.lattice import Lattice
from pricing.trees.path_rules import PathRule

MOST_EXACT = 10_000_000

# From a step to its statistics.
Stored = Callable[[int], Array]


class PathRow(NamedTuple):
    step: int
    statistic: Array
    continuation: Array
    value: Array


def moves(lattice: Lattice, rule: PathRule, step: int, statistic: Array) -> list[Array]:
    """What the statistics of one step become along each branch, lowest first."""
    here, there = lattice.asset(step)[:, None], lattice.asset(step + 1)[:, None]
    ends = [there[k : k + len(here)] for k in range(len(there) - len(here) + 1)]
    return [_like(statistic, "update", rule.update(statistic, here, s, step + 1)) for s in ends]


def every_value(lattice: Lattice, rule: PathRule) -> Stored:
    """Keep each distinct statistic that some path brings to a node."""
    rows, total = [np.full((1, 1), rule.start)], 0
    for step in range(lattice.steps):
        total += rows[-1].size
        if total + 3 * rows[-1].size > MOST_EXACT:
            raise InputError(
                f"By step {step} of {lattice.steps}, keeping every statistic nears the limit of "
                f'{MOST_EXACT:,} values. Use fewer steps, or points=100 with spacing="even".'
            )
        rows.append(_distinct(_arrivals(moves(lattice, rule, step, rows[-1]))))
    return rows.__getitem__


def spaced_values(lattice: Lattice, rule: PathRule, points: int, log: bool) -> Stored:
    """Keep `points` statistics at a node, from the least that can reach it to the greatest."""
    ranges, share = [np.full((2, 1, 1), rule.start)], np.linspace(0, 1, points)

    def stored(step: int) -> Array:
        low, high = ranges[step]
        if log and low.min() <= 0:
            raise InputError(
                f'spacing="log" needs a statistic above 0, and it is {low.min():g} at step {step}. '
                'Use spacing="even".'
            )
        row: Array = low * np.exp(np.log(high / low) * share) if log else low + (high - low) * share
        return row

    for step in range(lattice.steps):
        after = moves(lattice, rule, step, stored(step))
        spans = [np.column_stack([row.min(axis=1), row.max(axis=1)]) for row in after]
        # A branch that is never taken must not widen a range, unless nothing else leads there.
        chances = (np.reshape(p, (-1, 1)) for p in lattice.probabilities(step))
        ends = _arrivals([np.where(p == 0, np.nan, span) for p, span in zip(chances, spans)])
        ends = np.where(np.isnan(ends).all(axis=1, keepdims=True), _arrivals(spans), ends)
        ranges.append(np.array([np.nanmin(ends, axis=1), np.nanmax(ends, axis=1)])[..., None])
    return stored


def roll_back(lattice: Lattice, rule: PathRule, stored: Stored, first: int) -> Iterator[PathRow]:
    """Yield the rows from maturity back to today. Exercise is allowed from step `first`."""

    def payoff(step: int, statistic: Array) -> Array:
        return _like(statistic, "payoff", rule.payoff(lattice.asset(step)[:, None], statistic))

    last = stored(lattice.steps)
    paid = payoff(lattice.steps, last)
    row = PathRow(lattice.steps, last, paid, paid)
    yield row
    for step in range(lattice.steps - 1, -1, -1):
        statistic = stored(step)
        held = np.zeros_like(statistic)
        branches = zip(lattice.probabilities(step), moves(lattice, rule, step, statistic))
        for k, (p, after) in enumerate(branches):
            found = list(map(np.interp, after, row.statistic[k:], row.value[k:]))
            held += lattice.discount_at(step) * np.reshape(p, (-1, 1)) * found
        exercisable = rule.exercises_any_time and step >= first
        value = np.maximum(held, payoff(step, statistic)) if exercisable else held
        row = PathRow(step, statistic, held, value)
        yield row


def _arrivals(after: list[Array]) -> Array:
    """Gather what reaches each node of the next step, with NaN where an edge has no parent."""
    nodes, width = after[0].shape
    gathered = np.full((nodes + len(after) - 1, len(after), width), np.nan)
    for k, row in enumerate(after):
        gathered[k : k + nodes, k] = row
    return gathered.reshape(len(gathered), -1)


def _distinct(rows: Array) -> Array:
    """Sort each row, and drop NaN and whatever repeats up to rounding."""
    rows = np.sort(rows, axis=1)
    new = np.diff(rows, axis=1, prepend=-np.inf) > 1e-12 * abs(rows)
    place = np.cumsum(new, axis=1) - 1
    packed = np.full((len(rows), place.max() + 1), -np.inf)
    packed[np.nonzero(new)[0], place[new]] = rows[new]
    return np.maximum.accumulate(packed, axis=1)


def _like(statistic: Array, name: str, result: Real) -> Array:
    """Check what the reader's function gave, and give it the shape of the statistics."""
    try:
        array = np.broadcast_to(np.asarray(result, dtype=float), statistic.shape)
        if np.isfinite(array).all():
            return array
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must give one finite number for each statistic, not {quote(result)}.")
