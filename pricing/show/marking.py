"""Words for what is wrong with an answer, and for the inputs that it was wrong on."""

import inspect
import reprlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from numbers import Number
from typing import Any

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.contracts import Option


def close(given: Any, answer: Any, tolerance: float) -> Any:
    return np.isclose(given, answer, rtol=1e-12, atol=tolerance, equal_nan=True)


def fault(given: Any, answer: Array, tolerance: float) -> str:
    """Say what is wrong with what a function gave, or nothing if it is right."""
    if unfit := _unfit(given):
        return f"gave {brief(given)}, which {unfit}"
    ours = np.array(given, dtype=float)
    if ours.shape != answer.shape:
        return f"gave {_shape(ours)}, but the answer is {_shape(answer)}."
    wrong = ~close(ours, answer, tolerance)
    if not wrong.any():
        return ""
    first = np.argmax(wrong)
    got, wanted = ours.flat[first], answer.flat[first]
    entry = ", ".join(map(str, np.unravel_index(first, answer.shape)))
    where = f" in entry {entry}" if answer.ndim else ""
    digits = next((n for n in range(6, 17) if f"{got:.{n}g}" != f"{wanted:.{n}g}"), 17)
    words = f"gave {got:.{digits}g}{where}, but the answer is {wanted:.{digits}g}"
    if not np.isfinite(got):
        return f"{words}. Look for a division by zero, or the root or logarithm of a negative."
    if close(-ours, answer, tolerance).all():
        return f"{words}: the sign is wrong."
    if answer.ndim == 1 and close(ours[::-1], answer, tolerance).all():
        return f"{words}: the order is reversed."
    gap = float(f"{abs(got - wanted):.2g}")  # 180, not 1.8e+02
    return f"{words}: too {'high' if got > wanted else 'low'} by {gap:g}."


def slip(given: Any, answer: Array, tolerance: float, slips: Mapping[float, str]) -> str:
    """Say what is wrong with a number worked by hand, without giving the answer away."""
    if unfit := _unfit(given):
        return unfit
    ours = np.array(given, dtype=float)
    if ours.shape != answer.shape:
        comma = isinstance(given, tuple) and len(given) == 2 and not answer.ndim
        return f"should be {_shape(answer)}." + " Write decimals with a point." * comma
    if close(ours, answer, tolerance).all():
        return ""
    for value in sorted(slips, key=lambda value: abs(ours - value).max()):
        if close(ours, value, tolerance).all():
            return f"is not right. {slips[value]}"
    if close(-ours, answer, tolerance).all():
        return "has the wrong sign."
    if np.allclose(ours / 100, answer, rtol=0.01, atol=0):
        return "looks like a percentage. Give it as a decimal."
    if close(ours, answer, 4 * tolerance).all() and np.allclose(ours, answer, rtol=0.02, atol=0):
        return f"is close, but not within {tolerance:g}. Check each step, and keep more digits."
    return "is not right."


def _unfit(given: Any) -> str:
    """NumPy would read text as a number, None as NaN, and drop an imaginary part."""
    try:
        array = np.asarray(given)
        if array.dtype.kind in "US":
            return "is text, not a number. Leave out quotes and formatting."
        if array.dtype.kind == "c":
            return "is complex. Look for the root of a negative, or take the real part."
        if array.dtype.kind in "biuf" or all(isinstance(x, Number) for x in array.flat):
            array.astype(float)
            return ""
    except (TypeError, ValueError, OverflowError):
        pass
    return "is not a number or an array of numbers."


def call(name: str, case: Mapping[str, Any]) -> str:
    """Write a call out. Contracts, markets and functions appear by name; `legend` has the rest."""
    parts = (key if _is_rich(value) else f"{key}={brief(value)}" for key, value in case.items())
    return f"{name}({', '.join(parts)})"


def legend(case: Mapping[str, Any]) -> list[str]:
    return [f"Here {key} is {brief(value)}." for key, value in case.items() if _is_rich(value)]


def brief(value: Any) -> str:
    """Describe a value in a few words, with no memory address and no wall of digits."""
    if isinstance(value, np.ndarray) and value.size > 9:
        return _shape(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        parts = [*map(brief, value[:9]), *["..."] * (len(value) > 9)]
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(parts))
    if not _is_rich(value):
        return guards.quote(value) if isinstance(value, float) else reprlib.repr(value)
    if inspect.isroutine(value):
        name = value.__name__
        return (
            "a function that the check supplies" if name == "<lambda>" else f"the function {name}"
        )
    facts = {
        field.name: getattr(value, field.name)
        for field in (fields(value) if is_dataclass(value) else ())
        if field.repr and field.init and not field.name.startswith("_")
        if brief(getattr(value, field.name)) != brief(field.default)
    }
    noun = type(value).__name__
    if isinstance(value, Option):
        style = value.exercise.title() if isinstance(value.exercise, str) else "Bermudan"
        noun = f"{style} {facts.pop('kind', value.kind)}"
        facts = {key: x for key, x in facts.items() if key != "exercise" or style == "Bermudan"}
    article = "an" if noun[0] in "AEIO" and not noun.startswith("Eu") else "a"
    listed = ", ".join(f"{key.replace('_', ' ')} {brief(x)}" for key, x in facts.items())
    return f"{article} {noun}" + (f" with {listed}" if listed else "")


def _is_rich(value: object) -> bool:
    plain = (Number, str, list, tuple, dict, set, range, np.ndarray, np.generic)
    return value is not None and not isinstance(value, plain)


def _shape(array: Any) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "a single number"
