"""The rules by which a result holds against a printed number."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.book.examples import Entry
from pricing.markup import steady
from pricing.notices import Sentence

STANDARD_ERRORS = 3


class Mismatch(Sentence, AssertionError):
    """A result that does not hold against the book."""


class Sample(NamedTuple):
    value: Real
    error: Real


def sampled(value: Real, standard_error: Real) -> Sample:
    """Give `check` a simulated value with its standard error, by which it is then judged."""
    return Sample(value, guards.numbers("standard_error", standard_error, at_least=0))


@dataclass(frozen=True)
class Verdict:
    """An entry, and our values for its printed cells, written to the book's digits."""

    entry: Entry
    ours: tuple[str, ...]
    misses: tuple[str, ...]


def judge(entry: Entry, given: object) -> Verdict:
    """Compare a number, a row or a `Sample` with an entry."""
    value, error = given if isinstance(given, Sample) else (given, None)
    try:
        ours = np.asarray(value, dtype=float).ravel()
    except (TypeError, ValueError):
        raise guards.InputError(f"{entry.name} must be numbers: {guards.quote(value)}.") from None
    if ours.size != len(entry.printed):
        size = f"{entry.name}: the book has {len(entry.printed)} cells, and we have {ours.size}"
        return Verdict(entry, (), (size,))
    errors = [None] * ours.size if error is None else np.broadcast_to(np.ravel(error), ours.shape)
    shown, misses = [], []
    for cell, printed in enumerate(entry.printed):
        if not printed:
            continue
        target = entry.correct[cell] if entry.correct else printed
        allowed, place = _allowed(entry, target, errors[cell]), f"{entry.name}[{cell}]"
        place = place if ours.size > 1 else entry.name
        if not _within(ours[cell], target, allowed):
            misses.append(f"{place}: {ours[cell]:.10g} is not within {allowed:.2g} of {target}")
        if entry.status == "sampled" and not _within(parse(printed), target, entry.tolerance):
            misses.append(f"{place}: the book's {printed} is too far from {target} for chance")
        shown.append(_like(ours[cell], target))
    return Verdict(entry, tuple(shown), tuple(misses))


def parse(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def _places(text: str) -> int:
    return -int(Decimal(text.removesuffix("%")).as_tuple().exponent)


def _allowed(entry: Entry, target: str, error: float | None) -> float:
    half_unit = 0.5 * 10.0 ** -_places(target) / (100 if target.endswith("%") else 1)
    if error is not None and entry.status in ("sampled", "reference"):
        return STANDARD_ERRORS * error + half_unit
    return entry.tolerance if entry.status in ("rounded", "sampled") else half_unit


def _within(value: float, target: str, allowed: float) -> bool:
    # A value exactly on a tie may fall either side of it by rounding error.
    return bool(abs(value - parse(target)) <= allowed + 1e-12 * abs(parse(target)))


def _like(value: float, text: str) -> str:
    """Write a value with as many digits as `text` has."""
    if "e" in text.lower():
        return steady(value, f".{len(Decimal(text).as_tuple().digits) - 1}e")
    return steady(value, f".{_places(text)}{'%' if text.endswith('%') else 'f'}")
