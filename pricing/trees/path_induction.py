"""Forward to find the statistics that each node can see, then back to value each of them.

A step's statistics are one array: a sorted row for each node, padded by repeating its last entry.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pricing import nodes
from pricing.arrays import Array, Mask, Real
from pricing.guards import InputError, quote
from pricing.trees.lattice import Lattice
from pricing.trees.path_rules import PathRule

MOST_EXACT = 10_000_000
# The share of paths that may stray beyond the likely nodes of a step, on each side.
_STRAYS = 1e-7

# From a step to its statistics.
Stored = Callable[[int], Array]
# From wanted statistics, kept statistics and their values to the wanted values, a row for a node.
Reader = Callable[[Array, Array, Array], Array]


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
                f"{MOST_EXACT:,} values. Leave spacing out."
            )
        rows.append(_distinct(_arrivals(moves(lattice, rule, step, rows[-1]))))
    return rows.__getitem__


def spaced_values(
    lattice: Lattice, rule: PathRule, points: int, log: bool, likely: bool = False
) -> Stored:
    """Keep `points` statistics at a node, from the least that can reach it to the greatest.

    With `likely`, only paths that keep to the likely nodes count, which leaves narrower ranges.
    """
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

    for step, strays in enumerate(_strays(lattice)):
        after = moves(lattice, rule, step, stored(step))
        spans = [np.column_stack([row.min(axis=1), row.max(axis=1)]) for row in after]
        # A branch that is never taken must not widen a range, unless nothing else leads there.
        chances = (np.reshape(p * ~(strays & likely), (-1, 1)) for p in lattice.probabilities(step))
        ends = _arrivals([np.where(p == 0, np.nan, span) for p, span in zip(chances, spans)])
        ends = np.where(np.isnan(ends).all(axis=1, keepdims=True), _arrivals(spans), ends)
        ranges.append(np.array([np.nanmin(ends, axis=1), np.nanmax(ends, axis=1)])[..., None])
    return stored


def _strays(lattice: Lattice) -> Iterator[Mask]:
    """For each step but the last, the nodes that are too far out to matter to a put or a call."""
    reach = np.ones(1)
    for step in range(lattice.steps):
        worth = reach * lattice.asset(step)
        above = np.cumsum(worth[::-1])[::-1]
        yield (np.cumsum(reach) < _STRAYS) | (above < _STRAYS * above[0])
        reach = nodes.carry(lattice.probabilities(step), reach)


def linear(wanted: Array, kept: Array, value: Array) -> Array:
    return np.array(list(map(np.interp, wanted, kept, value)))


def cubic(log: bool, wanted: Array, kept: Array, value: Array) -> Array:
    """Read each value from the cubic through four points, evenly spaced or so in their `log`.

    A straight line errs upward at every step, and over hundreds of steps that adds up.
    """
    points, scale = kept.shape[1], np.log if log else np.asarray
    low, high = scale(kept[:, :1]), scale(kept[:, -1:])
    place = (scale(wanted) - low) * ((points - 1) / np.maximum(high - low, 1e-100))
    place = place.clip(0, points - 1)
    start = (place - 1).astype(int).clip(0, points - 4)
    x, start = place - start, start + points * np.arange(len(kept))[:, None]
    flat = value.ravel()
    a, b, c, d = (flat[k:].take(start) for k in range(4))
    curve = a + x * (b - a + (x - 1) / 2 * (c - 2 * b + a + (x - 2) / 3 * (d - a + 3 * (b - c))))
    return np.asarray(np.maximum(curve, value.min(axis=1, keepdims=True)))


def roll_back(
    lattice: Lattice, rule: PathRule, stored: Stored, first: int, read: Reader = linear
) -> Iterator[PathRow]:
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
            ends = slice(k, k + len(after))
            found = read(after, row.statistic[ends], row.value[ends])
            held += lattice.discount_at(step) * np.reshape(p, (-1, 1)) * found
        exercisable = rule.exercises_any_time and step >= first
        value = np.maximum(held, payoff(step, statistic)) if exercisable else held
        row = PathRow(step, statistic, held, value)
        yield row


def _arrivals(after: list[Array]) -> Array:
    """Gather what reaches each node of the next step, with NaN where an edge has no parent."""
    size, width = after[0].shape
    gathered = np.full((size + len(after) - 1, len(after), width), np.nan)
    for k, row in enumerate(after):
        gathered[k : k + size, k] = row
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
