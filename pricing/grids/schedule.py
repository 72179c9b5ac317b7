"""When a grid stops: on every date that matters, and in between as evenly as it can."""

from typing import NamedTuple

import numpy as np

from pricing.arrays import Array, Mask
from pricing.contracts import OneAsset
from pricing.guards import ROUNDING, InputError
from pricing.market import Market

# A damped step is this many fully implicit ones.
PIECES = 4


class Dates(NamedTuple):
    """The dates of the rows, today first."""

    times: Array
    dt: Array  # by step; equal to the last bit between two events, so that one matrix serves
    pays: Mask  # a dividend
    fixes: Mask  # a barrier fixing
    bends: Mask  # exercise on a set date, or a rule, may leave a kink


class Moments(NamedTuple):
    """Every moment at which values are worked out, today first.

    Beside the dates of the rows there are the pieces of each damped step, and the instant before
    each dividend, which is a step of no length away from its row.
    """

    times: Array
    dt: Array  # to the next moment
    theta: Array  # of the step to the next moment
    row: Mask
    watched: Mask  # the barrier counts
    before_dividend: Mask


Schedule = Moments  # its released name


def row_dates(option: OneAsset, market: Market, steps: int) -> Dates:
    """Share the steps among the stretches between events, so that no date has to be moved."""
    end = option.maturity
    count = (option.barrier.fixings or 0) if option.barrier else 0
    if not (count or market.dividends or option.exercise_dates or option.rule):
        never = np.zeros(steps + 1, dtype=bool)
        return Dates(
            np.linspace(0, end, steps + 1), np.full(steps, end / steps), never, never, never
        )
    fixings = end * np.arange(1, count + 1) / max(count, 1)
    paid = np.array([min(d.time, end) for d in market.dividends if d.time <= end + ROUNDING])
    choices = [date for date in option.exercise_dates if date > ROUNDING]
    events = np.sort(np.concatenate([fixings, paid, choices, [end]]))
    events = events[np.diff(events, append=np.inf) > ROUNDING]
    if steps < events.size:
        raise InputError(
            f"steps={steps} is too few to stop on every dividend, fixing and exercise date. "
            f"Use steps={events.size} or more, and several times that for accuracy."
        )
    # Each event takes its nearest step, pushed along where two would share one.
    order = np.arange(1, events.size + 1)
    nearest = np.rint(events / end * steps).astype(int) if end else np.array([steps])
    marks = order + np.maximum.accumulate(np.clip(nearest - order, 0, steps - events.size))
    counts = np.diff(marks, prepend=0)
    times = np.interp(np.arange(steps + 1), [0, *marks], [0, *events])
    dt = np.repeat(np.diff(events, prepend=0) / counts, counts)
    pays, fixes, bends = np.zeros((3, steps + 1), dtype=bool)
    pays[marks[np.searchsorted(events, paid)]] = end > 0
    fixes[marks[np.searchsorted(events, fixings)]] = True
    bends[marks[np.searchsorted(events, choices)]] = True
    return Dates(times, dt, pays, fixes, bends | (option.rule is not None))


def schedule(dates: Dates, theta: float, can_ring: Mask, always_watched: bool) -> Moments:
    """Add the moments between rows. `can_ring` tells, by step, where damping would help.

    Damped are the two steps that follow each kink or jump on the way back (Rannacher's start),
    and the step that ends today, so that the Greeks are read from a quiet row.
    """
    steps = dates.dt.size
    rough = np.append((dates.pays | dates.fixes | dates.bends)[1:-1], [True, False])
    damped = can_ring & (rough[:-1] | rough[1:] | (np.arange(steps) == 0))
    pieces = np.append(np.where(damped, PIECES, 1), 1)
    counts = pieces + np.append(dates.pays[1:], False)
    step = np.repeat(np.arange(steps + 1), counts)
    piece = np.arange(step.size) - (np.cumsum(counts) - counts)[step]
    dt = (np.append(dates.dt, 0.0) / pieces)[step]
    row, before_dividend = piece == 0, piece == pieces[step]
    # The instant before a dividend is just early enough not to count as the date itself.
    times = np.maximum(dates.times[step] + piece * dt - 3 * ROUNDING * before_dividend, 0.0)
    watched = always_watched | (row & (dates.fixes[step] | (step == 0)))
    thetas = np.where(pieces[step] > 1, 1.0, theta)
    dt[before_dividend] = 0.0
    return Moments(times, dt, thetas, row, watched, before_dividend)
