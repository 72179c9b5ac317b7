"""The rules by which a result holds against a printed number."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypeGuard

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.book.examples import Entry
from pricing.markup import steady
from pricing.notices import Sentence

STANDARD_ERRORS = 3
# A sampled entry's tolerance is the noise of the book's own run, which may be half the price.
# Ours must do better. As shares of the true value: the largest standard error; the leeway of a
# value that comes with none; and that of a spread, whose own error nobody estimates.
LARGEST_ERROR, BARE_LEEWAY, SPREAD_LEEWAY = 0.02, 0.001, 0.05
_SPREAD = re.compile(r"(^|_)(sd|std_error|standard_error)($|_)")


class Mismatch(Sentence, AssertionError):
    """A result that does not hold against the book."""


class Sample(NamedTuple):
    value: Real
    error: Real


def sampled(value: Real, standard_error: Real) -> Sample:
    """Give `check` a simulated value with its standard error, by which it is then judged.

    Parameters
    ----------
    value, standard_error : the estimate, and the standard deviation of its noise
    """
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
    if error is not None and np.size(error) not in (1, ours.size):
        raise guards.InputError(f"{entry.name} needs one standard error, or one for each cell.")
    errors = [None] * ours.size if error is None else np.broadcast_to(np.ravel(error), ours.shape)
    shown, misses = [], []
    for cell, printed in enumerate(entry.printed):
        if not printed:
            continue
        target = entry.correct[cell] if entry.correct else printed
        allowed, place = _allowed(entry, target, errors[cell]), f"{entry.name}[{cell}]"
        place = place if ours.size > 1 else entry.name
        if not _within(ours[cell], target, allowed):
            miss = f"{place}: {ours[cell]:.10g} is not within {allowed:.2g} of {target}"
            bare = entry.status == "sampled" and error is None and not _SPREAD.search(entry.name)
            misses.append(miss + ". Give an estimate as book.sampled(value, error)" * bare)
        elif _is_estimate(noise := errors[cell], entry) and noise > (most := _most(entry, target)):
            misses.append(
                f"{place}: a standard error of {noise:.3g} is too large to tell right from "
                f"wrong. Use more paths, to bring it under {most:.2g}"
            )
        if entry.status == "sampled" and not _within(parse(printed), target, entry.tolerance):
            misses.append(f"{place}: the book's {printed} is too far from {target} for chance")
        shown.append(_like(ours[cell], target))
    return Verdict(entry, tuple(shown), tuple(misses))


def parse(text: str) -> float:
    return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)


def _places(text: str) -> int:
    return -int(Decimal(text.removesuffix("%")).as_tuple().exponent)


def _half_unit(text: str) -> float:
    return 0.5 * 10.0 ** -_places(text) / (100 if text.endswith("%") else 1)


def _is_estimate(error: float | None, entry: Entry) -> TypeGuard[float]:
    return error is not None and entry.status in ("sampled", "reference")


def _allowed(entry: Entry, target: str, error: float | None) -> float:
    if _is_estimate(error, entry):
        return STANDARD_ERRORS * error + _half_unit(target)
    if entry.status == "sampled":
        share = SPREAD_LEEWAY if _SPREAD.search(entry.name) else BARE_LEEWAY
        return min(entry.tolerance, share * abs(parse(target)) + _half_unit(target))
    return entry.tolerance if entry.status == "rounded" else _half_unit(target)


def _most(entry: Entry, target: str) -> float:
    """The largest standard error that still makes a check of an estimate mean something."""
    ours = max(LARGEST_ERROR * abs(parse(target)), _half_unit(target))
    if entry.status == "reference":
        return ours
    theirs = 1.5 * entry.tolerance / STANDARD_ERRORS  # room for a run of the book's own size
    return theirs if entry.noisy else min(ours, theirs)


def _within(value: float, target: str, allowed: float) -> bool:
    # A value exactly on a tie may fall either side of it by rounding error.
    return bool(abs(value - parse(target)) <= allowed + 1e-12 * abs(parse(target)))


def _like(value: float, text: str) -> str:
    """Write a value with as many digits as `text` has."""
    if "e" in text.lower():
        return steady(value, f".{len(Decimal(text).as_tuple().digits) - 1}e")
    return steady(value, f".{_places(text)}{'%' if text.endswith('%') else 'f'}")
