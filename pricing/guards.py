"""Checks on single arguments, shared by every contract, market and method."""

import reprlib
from collections.abc import Callable, Iterable
from numbers import Real as Number

import numpy as np

from pricing.arrays import Array, Real, unwrap
from pricing.notices import Sentence
from pricing.notices import warn as warn

# Rounding error in a date, a probability or a price level; anything smaller counts as equal.
ROUNDING = 1e-10
# The most nodes whose rows a tree or a grid will store for a reader to look at.
MOST_STORED_NODES = 10_000_000


class InputError(Sentence, ValueError):
    """An argument that cannot be used. The message names it, and says what would work."""


def quote(value: object) -> str:
    """Show a value in a message, briefly."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    return f"{value:.10g}" if isinstance(value, float) else reprlib.repr(value)


def numbers(
    name: str,
    value: object,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> Real:
    """Return a finite float, or a read-only array of them, inside the given bounds."""
    try:
        given = np.asarray(value)
        if given.dtype.kind not in "iuf" and not all(_is_number(x) for x in given.flat):
            raise TypeError
        array = given.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {quote(value)}.") from None
    rules = [("a finite number", np.isfinite(array))]
    for words, holds, bound in (
        ("above", np.greater, above),
        ("at least", np.greater_equal, at_least),
        ("below", np.less, below),
        ("at most", np.less_equal, at_most),
    ):
        if bound is not None:
            rules.append((f"{words} {bound:g}", holds(array, bound)))
    for rule, good in rules:
        if not good.all():
            where = f" (entry {np.flatnonzero(~good)[0]})" if array.ndim else ""
            raise InputError(f"{name} must be {rule}, not {quote(array[~good][0])}{where}.")
    array.flags.writeable = False
    return unwrap(array)


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def number(name: str, value: object, **bounds: float) -> float:
    """Return one finite float, inside the bounds that `numbers` takes."""
    result = numbers(name, value, **bounds)
    if not isinstance(result, float):
        raise InputError(f"{name} must be a single number, not {quote(value)}.")
    return result


def sequence(name: str, value: object, size: int | None = None, **bounds: float) -> Array:
    """Return a flat, non-empty, read-only array; of `size` entries if that is given."""
    array = np.asarray(numbers(name, value, **bounds))
    if array.ndim != 1 or not array.size or size not in (None, array.size):
        raise InputError(f"{name} must be a list of {size or 'some'} numbers, not {quote(value)}.")
    return array


def count(name: str, value: object, *, at_least: int = 1, limit: int | None = None) -> int:
    """Return a whole number. `limit` is the largest size that the caller can finish."""
    whole = number(name, value)
    if whole != int(whole) or whole < at_least:
        raise InputError(f"{name} must be a whole number, {at_least} or more, not {quote(value)}.")
    if limit is not None and whole > limit:
        raise InputError(f"{name}={int(whole):,} is too many to finish; the limit is {limit:,}.")
    return int(whole)


def word(name: str, value: object, choices: Iterable[str]) -> str:
    """Return one of `choices`, forgiving letter case, stray spaces and the kind of hyphen."""
    allowed = list(choices)
    if isinstance(value, str):
        tidy = "-".join(value.lower().replace("_", " ").replace("-", " ").split())
        if tidy in allowed:
            return tidy
    raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {quote(value)}.")


def flag(name: str, value: object) -> bool:
    """Return a switch. Text is refused, since "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {quote(value)}.")
    return bool(value)


def rate(name: str, value: object) -> Real:
    """Return interest rates or yields, asking about any that looks like a percentage."""
    rates = numbers(name, value)
    # Below zero the doubt starts sooner: -0.5 percent has been common, and -50 percent never.
    return _decimal(name, rates, (rates >= 1) | (rates < -0.2))


def vol(name: str, value: object) -> Real:
    """Return volatilities, asking about any that looks like a percentage."""
    vols = numbers(name, value, at_least=0)
    return _decimal(name, vols, vols >= 4)


def _decimal(name: str, value: Real, suspect: Real) -> Real:
    for size in np.extract(suspect, value)[:1]:
        warn(percent_question(name, size))
    return value


def percent_question(name: str, size: float) -> str:
    return f"{name}={size:g} means {size:.0%}. Did you mean {size:g} percent, {size / 100:g}?"


def correlation(name: str, value: object, size: int) -> Array:
    """Return a correlation matrix. One number stands for every pair."""
    given = np.asarray(numbers(name, value, at_least=-1 - ROUNDING, at_most=1 + ROUNDING))
    matrix = np.where(np.eye(size), 1.0, given) if given.ndim == 0 else given
    if matrix.shape != (size, size):
        raise InputError(f"{name} must be a number or {size} by {size}, not {quote(value)}.")
    if max(abs(matrix - matrix.T).max(), abs(matrix.diagonal() - 1).max()) > ROUNDING:
        raise InputError(f"{name} must be symmetric with ones on its diagonal: {quote(value)}.")
    if (lowest := np.linalg.eigvalsh(matrix)[0]) < -ROUNDING:
        raise InputError(
            f"{name}={quote(value)} contradicts itself: some portfolio would have a negative "
            f"variance (an eigenvalue is {lowest:.3g}). Move the correlations toward 0."
        )
    matrix.flags.writeable = False
    return matrix


def probabilities(values: Iterable[Real], cause: str, remedy: Callable[[], str]) -> None:
    """Refuse branch probabilities outside 0 to 1. `remedy` says what would work instead."""
    flat = np.concatenate([np.ravel(value) for value in values])
    worst = flat[np.argmax(abs(flat - 0.5))] if flat.min() >= -ROUNDING else flat.min()
    if not -ROUNDING <= worst <= 1 + ROUNDING:
        raise InputError(
            f"With {cause}, a branch probability is {worst:.4g}, outside 0 to 1. {remedy()}"
        )


def require_broadcast(shapes: dict[str, tuple[int, ...]]) -> None:
    """Name the arguments whose array shapes do not go together."""
    try:
        np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"These arrays do not broadcast together: {found}.") from None


def settle(instance: object, **fields: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
