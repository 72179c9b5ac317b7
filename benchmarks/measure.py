"""Timing, and tables in Markdown."""

import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median

# Does some work once, and returns its seconds.
Run = Callable[[], float]


def timed(work: Callable[[], object]) -> Run:
    def run() -> float:
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return run


def medians(*runs: Run, rounds: int = 21) -> list[float]:
    """Take turns, so that a change in the machine's load falls on all alike."""
    results = [[run() for run in runs] for _ in range(rounds)]
    return [median(column) for column in zip(*results)]


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:,.{0 if seconds >= 0.1 else 1 if seconds >= 0.001 else 2}f}"


def comparison(work: str, peer: str, ours: float, theirs: float) -> list[str]:
    return [work, peer, milliseconds(ours), milliseconds(theirs), f"{theirs / ours:.2f}"]


COMPARISON = ("Work", "Peer", "Ours, ms", "Peer, ms", "Ratio")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{':--|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
