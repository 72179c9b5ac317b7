"""The check under an exercise."""

import reprlib
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from html import escape
from typing import Any

import numpy as np

from pricing import guards, markup
from pricing.guards import InputError

UNTRIED = "Not tried yet. Replace the dots with your code and run the cell again."


def exercise(
    reference: Callable[..., Any],
    cases: Iterable[Mapping[str, Any]],
    *,
    tolerance: float = 1e-8,
    hint: str = "",
) -> Callable[[Callable[..., Any]], markup.Panel]:
    """Return a check for the reader's function. It reports what is off, and never raises.

    Parameters
    ----------
    reference : gives the right answer, a number or an array, from the same arguments
    cases : the keyword arguments to try, simplest first
    tolerance : the largest absolute error that counts as right
    hint : shown after a wrong answer
    """
    trials = [dict(case) for case in cases]
    tolerance = guards.number("tolerance", tolerance, at_least=0)
    if not trials:
        raise InputError("cases is empty, so any answer would pass. Give at least one.")
    # Fixed now, so that later cells cannot move the answers by reusing a name.
    answers = [np.array(reference(**deepcopy(case)), dtype=float) for case in trials]

    def check(attempt: Callable[..., Any]) -> markup.Panel:
        name = getattr(attempt, "__name__", "answer")
        for passed, (case, answer) in enumerate(zip(trials, answers)):
            try:
                given = attempt(**deepcopy(case))
                if passed == 0 and (given is None or given is ...):
                    return _verdict(markup.QUIET, UNTRIED)
                fault = _fault(given, answer, tolerance)
            except Exception as error:
                fault = f"raised {type(error).__name__}: {error}"
            if fault:
                call = ", ".join(f"{key}={_brief(value)}" for key, value in case.items())
                so_far = f"The first {passed} of {len(trials)} inputs pass." if passed else ""
                words = f"✗ {name}({call}) {fault}", so_far, f"Hint: {hint}" if hint else ""
                return _verdict(markup.BAD, *words)
        return _verdict(markup.GOOD, f"✓ {name} is right on {len(trials)} of {len(trials)} inputs.")

    return check


def _verdict(colour: str, *lines: str) -> markup.Panel:
    said = [line for line in lines if line]
    return markup.Panel(markup.note("<br>".join(map(escape, said)), colour), "\n".join(said))


def _fault(given: Any, answer: Any, tolerance: float) -> str:
    """Say what is wrong with one answer, or nothing if it is right."""
    try:
        ours = np.array(given, dtype=float)
    except (TypeError, ValueError):
        ours = None
    if ours is None or given is None:
        return f"gave {_brief(given)}, which is not a number or an array of numbers."
    if ours.shape != answer.shape:
        return f"gave {_shape(ours)}, but the answer is {_shape(answer)}."
    wrong = ~np.isclose(ours, answer, rtol=1e-12, atol=tolerance)
    if not wrong.any():
        return ""
    first = np.argmax(wrong)
    got, wanted = ours.flat[first], answer.flat[first]
    where = f" in entry {first}" if answer.ndim else ""
    words = f"gave {got:.6g}{where}, but the answer is {wanted:.6g}"
    if not np.isfinite(got):
        return f"{words}. Look for a division by zero, or the root or logarithm of a negative."
    if np.allclose(-ours, answer, atol=tolerance):
        return f"{words}: the sign is wrong."
    if answer.ndim == 1 and np.allclose(ours[::-1], answer, atol=tolerance):
        return f"{words}: the order is reversed."
    return f"{words}: too {'high' if got > wanted else 'low'} by {abs(got - wanted):.2g}."


def _shape(array: Any) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "a single number"


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > 9:  # its digits would bury the verdict
        return _shape(value)
    shortener = reprlib.Repr()
    shortener.maxother = 120
    return guards.quote(value) if isinstance(value, float | np.ndarray) else shortener.repr(value)
