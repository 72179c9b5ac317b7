"""What ten times the steps or paths costs, in time and in memory."""

import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from benchmarks.engines import CURVE, MARKET, PUT
from benchmarks.measure import medians, milliseconds, print_table, timed
from pricing import AsianOption, CashDividend, grids, rates, show, simulation, trees

ASIAN = AsianOption("call", 100, 1, 12)
# The work, its smaller size, the factor by which its arithmetic grows, and how to do it.
WORK: list[tuple[str, int, int, Callable[[int], object]]] = [
    ("Binomial tree, steps", 2000, 100, lambda n: trees.binomial(PUT, MARKET, n)),
    ("Trinomial tree, steps", 2000, 100, lambda n: trees.trinomial(PUT, MARKET, n)),
    ("Grid of 401 nodes, steps", 400, 10, lambda n: grids.finite_difference(PUT, MARKET, n, 401)),
    ("Grid of 400 steps, nodes", 400, 10, lambda n: grids.finite_difference(PUT, MARKET, 400, n)),
    ("Asian, paths", 200_000, 10, lambda n: simulation.monte_carlo(ASIAN, MARKET, n)),
    ("BDT tree, steps", 500, 100, lambda n: rates.bdt_tree(CURVE, 10, n, vol=0.1)),
    ("Hull-White tree, steps", 500, 100, lambda n: rates.hull_white_tree(CURVE, 10, n, 0.1, 0.01)),
]


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows() -> Iterator[list[str]]:
    for name, size, needed, work in WORK:
        both = partial(work, size), partial(work, 10 * size)
        small, large = medians(*map(timed, both), rounds=7)
        memory = " → ".join(f"{peak_megabytes(one):.2f}" for one in both)
        times = f"{milliseconds(small)} → {milliseconds(large)}"
        yield [
            name,
            f"{size:,} → {10 * size:,}",
            times,
            f"{large / small:.1f}",
            str(needed),
            memory,
        ]


def extras() -> Iterator[list[str]]:
    paying = replace(MARKET, dividends=[CashDividend(0.5, 2)])
    work = {
        "The price": lambda: trees.binomial(PUT, MARKET, 20_000),
        "With one cash dividend": lambda: trees.binomial(PUT, paying, 20_000),
        "Priced and drawn": lambda: show.draw(trees.binomial(PUT, MARKET, 20_000)),
    }
    times = medians(*map(timed, work.values()), rounds=7)
    return ([name, milliseconds(x), f"{x / times[0]:.1f}"] for name, x in zip(work, times))


def main() -> None:
    print_table(["American put, 20,000 steps", "Time, ms", "Factor"], extras())
    print_table(["Work", "Size", "Time, ms", "Factor", "Method's factor", "Peak, MB"], rows())
