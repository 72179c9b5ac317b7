"""The loop of every simulation: draw a batch, value it, tally it, forget it."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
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

    In a batch of draws the paths are the last axis but one.
    """

    shape: tuple[int, ...]  # of one path's draws
    value: Callable[[Array], Array]
    lowest: float = -np.inf  # a bound on the price, which noise must not take the mean below
    least_batch: int = 1


def run(sampler: Sampler, paths: int, seed: int, antithetic: bool) -> Estimate:
    """Average `paths` samples. The draws do not depend on how they are cut into batches."""
    paths, width = checked_paths(paths, prod(sampler.shape)), prod(sampler.shape)
    antithetic = guards.flag("antithetic", antithetic)
    rng, tally = np.random.default_rng(checked_seed(seed)), Tally()
    batch = max(BATCH_DRAWS // width, sampler.least_batch)

    def draw(size: int) -> Array:
        return np.moveaxis(rng.standard_normal((size, *sampler.shape)), 0, -2)

    def value(draws: Array) -> Array:
        values = sampler.value(draws)
        return (values + sampler.value(-draws)) / 2 if antithetic else values

    for size in _batch_sizes(paths, batch):
        tally = tally.add(value(draw(size)))
    result = tally.estimate()
    tally.warn_if_few_paid()
    if not result.is_noisy and _could_differ(value, draw(min(batch + 8, 4096)), result.price):
        guards.warn(
            f"Too few paths paid: all {paths:,} gave {result.price:.6g}, though others would not, "
            f"so a standard error of 0 means nothing. Use paths={max(100 * paths, 10**5):_} or "
            "more, or a method without random numbers."
        )
    return replace(result, price=max(result.price, sampler.lowest))


def _could_differ(value: Callable[[Array], Array], draws: Array, price: float) -> bool:
    """Tell a rare payment from a certain price, by paths from calm to far wilder than any drawn."""
    with np.errstate(all="ignore"):
        try:
            wild = value(draws * np.linspace(0, 8, draws.shape[-2])[:, None])
        except InputError:  # the reader's payoff has no value out there
            return True
    return bool((abs(wild - price) > 1e-8 * abs(price)).any())


def checked_paths(paths: int, draws_each: int) -> int:
    paths = guards.count("paths", paths, at_least=2)
    if paths * draws_each > MOST_DRAWS:
        raise InputError(
            f"paths={paths:,} is too many to finish: each takes {draws_each:,} random numbers, "
            f"so the limit is {MOST_DRAWS // draws_each:,} paths."
        )
    return paths


def checked_seed(seed: int) -> int:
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
