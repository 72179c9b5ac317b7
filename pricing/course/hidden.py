"""What an assignment's hidden tests call: a lesson's check, on cases that no student has seen.

Teachers' assignments import `marks` from here, so it must keep its name and its draws.
"""

import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from copy import deepcopy
from dataclasses import fields, is_dataclass, replace
from random import Random
from typing import Any

import numpy as np

from pricing.contracts import Option
from pricing.market import Market
from pricing.show.exercises import ByHand, Exercise

# Which of the check's cases, and the seed that moves its numbers. Seed 0 leaves them alone.
Draw = tuple[int, int]
_LARGEST_COUNT = 12


def marks(
    check: Exercise | ByHand, points: float, draws: Iterable[Draw] = ()
) -> Callable[..., float]:
    """A function that is called as the check is, and returns the share of `points` earned."""

    def mark(*arguments: Any, **named: Any) -> float:
        # nbgrader gives nothing for a cell that writes to stderr, as a harmless warning does.
        with quietly():
            judge = varied(check, draws) if isinstance(check, Exercise) and draws else check
            verdict = judge(*arguments, **named)
        print(verdict.text)
        return min(float(points), round(points * verdict.score, 2))

    return mark


@contextmanager
def quietly() -> Iterator[None]:
    class Sink(io.TextIOBase):  # an endless loop that prints must not fill the memory
        def write(self, text: str) -> int:
            return len(text)

    sink: Any = Sink()
    with redirect_stdout(sink), redirect_stderr(sink), warnings.catch_warnings(action="ignore"):
        yield


def varied(check: Exercise, draws: Iterable[Draw]) -> Exercise:
    cases = tuple(
        {name: _moved(value, seed) for name, value in check.cases[n].items()} for n, seed in draws
    )
    answers = tuple(np.array(check.reference(**deepcopy(case)), dtype=float) for case in cases)
    return replace(check, cases=cases, answers=answers)


def _moved(value: Any, seed: int) -> Any:
    """A value up to 8% away. Equal numbers stay equal, so a case at the money stays there.

    Small whole numbers are counts, and stay. Only an odd seed moves lists and arrays.
    """
    if not seed:
        return value
    if isinstance(value, Option):  # its dates of exercise may have to lie on a tree's steps
        return replace(value, strike=_moved(value.strike, seed))
    if is_dataclass(value) and not isinstance(value, type):  # a market or a model, and no result
        parts = {x.name: getattr(value, x.name) for x in fields(value) if x.init}
        if all(isinstance(x, float | int | tuple | Market | None) for x in parts.values()):
            return replace(value, **{name: _moved(x, seed) for name, x in parts.items()})
    if isinstance(value, float) or type(value) is int and abs(value) > _LARGEST_COUNT:
        moved = value * (0.92 + 0.16 * Random(f"{seed} {float(value)}").random())
        return float(f"{moved:.4g}") if isinstance(value, float) else round(moved)
    if seed % 2 and isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return value * _moved(1.0, seed)
    if seed % 2 and type(value) in (list, tuple):
        return type(value)(_moved(part, seed) for part in value)
    return value
