"""The loop of every simulation: draw a batch, value it, tally it, forget it."""

import sys
from collections.abc import Callable, Iterator
from math import prod
from time import thread_time
from typing import NamedTuple

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.guards import InputError
from pricing.simulation.estimates import Estimate, Tally

BATCH_DRAWS = 2**16  # half a megabyte, so that a batch stays in the processor's cache
MOST_DRAWS = 10**10
# Counted in processor time, so that a short run stays silent however busy the machine is.
QUIET_SECONDS = 3.0


class Sampler(NamedTuple):
    """How to value paths: `value` maps draws to one discounted payoff for each path.

    `shape` is that of one path's draws. In a batch the paths are the last axis but one.
    """

    shape: tuple[int, ...]
    value: Callable[[Array], Array]


def run(sampler: Sampler, paths: int, seed: int, antithetic: bool) -> Estimate:
    """Average `paths` samples. The draws do not depend on how they are cut into batches."""
    paths, width = guards.count("paths", paths, at_least=2), prod(sampler.shape)
    antithetic = guards.flag("antithetic", antithetic)
    if paths * width > MOST_DRAWS:
        raise InputError(
            f"paths={paths:,} is too many to finish: each takes {width:,} random numbers, "
            f"so the limit is {MOST_DRAWS // width:,} paths."
        )
    rng, tally = np.random.default_rng(_checked_seed(seed)), Tally()
    for size in _batch_sizes(paths, max(BATCH_DRAWS // width, 1)):
        draws = np.moveaxis(rng.standard_normal((size, *sampler.shape)), 0, -2)
        values = sampler.value(draws)
        tally = tally.add((values + sampler.value(-draws)) / 2 if antithetic else values)
    return tally.estimate()


def _checked_seed(seed: int) -> int:
    guards.count("seed", seed if not isinstance(seed, int) else min(seed, 2**53), at_least=0)
    return int(seed)  # the seed itself, since a float would drop the last digits of a long one


def _batch_sizes(paths: int, size: int) -> Iterator[int]:
    """Cut `paths` into batches, and keep a percentage on standard error once the run is long."""
    start, shown = thread_time(), None
    for done in range(0, paths, size):
        percent = 100 * done // paths
        if percent != shown and thread_time() - start >= QUIET_SECONDS:
            _report(paths, shown := percent)
        yield min(size, paths - done)
    if shown is not None:
        _report(paths, 100, end="\n")


def _report(paths: int, percent: int, end: str = "") -> None:
    print(f"\rSimulating {paths:,} paths: {percent}%", end=end, file=sys.stderr, flush=True)
