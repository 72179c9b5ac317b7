"""The checks under exercises. Each holds its cases, answers, tolerance and hints as plain data."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing import guards, markup
from pricing.arrays import Array
from pricing.guards import InputError
from pricing.show import attempts, marking

UNTRIED = "Not tried yet. Replace the dots with your code and run the cell again."
UNANSWERED = "Not tried yet. Replace the dots with your answer and run the cell again."


@dataclass(frozen=True, repr=False)
class Verdict(markup.Panel):
    """What a check says. Its text starts "Not tried yet", "✓" or "✗", and holds no hint."""

    score: float

    @property
    def passed(self) -> bool:
        return self.score == 1


@dataclass(frozen=True, repr=False, eq=False)
class Exercise:
    """Call it with the reader's function. `parameters` is the order of the cases' arguments."""

    parameters: tuple[str, ...]
    cases: tuple[dict[str, Any], ...]
    answers: tuple[Array, ...]
    tolerance: float
    hints: tuple[str, ...]
    reference: Callable[..., Any]  # answers the new cases of a marked assignment

    def __call__(self, attempt: Callable[..., Any]) -> Verdict:
        if attempts.is_blank(attempt):
            return _verdict(markup.QUIET, [UNTRIED], 0, self.hints)
        if not callable(attempt):
            words = "✗ Give the check your function itself: its name, with no brackets after it."
            return _verdict(markup.BAD, [words], 0)
        name = getattr(attempt, "__name__", "answer").replace("<lambda>", "your function")
        right, hints = 0, self.hints
        lines: list[str] = []
        for case, answer in zip(self.cases, self.answers):
            run = attempts.run(attempt, self.parameters, deepcopy(case), quiet=bool(lines))
            fault = run.fault or marking.fault(run.value, answer, self.tolerance)
            if fault and run.untried:
                return _verdict(markup.QUIET, [UNTRIED, run.line], 0, self.hints)
            right += not fault
            if fault and not lines:
                lines = [f"✗ {marking.call(name, case)} {fault}", run.line, *marking.legend(case)]
                if run.fault:  # the trouble is Python's, and a hint on the method would mislead
                    hints = ()
        tally = f"right on {right} of {len(self.cases)} inputs."
        if not lines:
            return _verdict(markup.GOOD, [f"✓ {name} is {tally}"], 1)
        lines += [f"It is {tally}"] if right else []
        return _verdict(markup.BAD, lines, right / len(self.cases), hints)

    def __repr__(self) -> str:
        return f"A check of a function of {', '.join(self.parameters) or 'nothing'}"


@dataclass(frozen=True, repr=False, eq=False)
class ByHand:
    """Call it with the reader's numbers. A single number goes by the name "answer"."""

    answers: dict[str, Array]
    tolerance: float
    hints: tuple[str, ...]
    slips: dict[str, dict[float, str]]

    def __call__(self, /, *numbers: Any, **named: Any) -> Verdict:
        given = {**dict(zip(self.answers, numbers)), **named}
        if len(given) < len(numbers) + len(named) or not given.keys() <= self.answers.keys():
            return _verdict(markup.BAD, [f"✗ This check takes {', '.join(self.answers)}."], 0)
        tried = [name for name in self.answers if not attempts.is_blank(given.get(name))]
        if not tried:
            return _verdict(markup.QUIET, [UNANSWERED], 0, self.hints)
        faults = {
            name: marking.slip(given[name], self.answers[name], self.tolerance, self.slips[name])
            for name in tried
        }
        said = {name: marking.brief(given[name]) for name in tried}
        if list(self.answers) != ["answer"]:
            said = {name: f"{name} = {words}" for name, words in said.items()}
        wrong = [f"✗ {said[name]} {fault}" for name, fault in faults.items() if fault]
        right = [said[name] for name in tried if not faults[name]]
        praise = f"{' and '.join(right)} {'is' if len(right) == 1 else 'are'} right." * bool(right)
        left = ", ".join(name for name in self.answers if name not in tried)
        if not wrong and not left:
            # It names no number, since it also stands in sight under a folded solution.
            return _verdict(markup.GOOD, ["✓ That is right."], 1)
        lines = [*wrong, f"Not tried yet: {left}." if left else "", praise]
        colour = markup.BAD if wrong else markup.QUIET
        return _verdict(colour, lines, len(right) / len(self.answers), self.hints)

    def __repr__(self) -> str:
        return f"A check of {', '.join(self.answers)}, worked by hand"


def exercise(
    reference: Callable[..., Any],
    cases: Iterable[Mapping[str, Any]],
    *,
    tolerance: float = 1e-8,
    hint: str = "",
    hints: Iterable[str] = (),
) -> Exercise:
    """Return a check for the reader's function. It reports what is off, and never raises.

    The check returns a verdict with `passed`, and a `score` from 0 to 1: the share of cases right.

    Parameters
    ----------
    reference : gives the right answer, a number or an array, from the same arguments
    cases : the keyword arguments to try, simplest first
    tolerance : the largest absolute error that counts as right
    hint : a single hint, which comes before any `hints`
    hints : from a nudge to the method; the reader opens them one at a time

    Examples
    --------
    >>> check_double = show.exercise(lambda x: 2 * x, [{"x": 2}, {"x": 3}], hints=["Add."])
    >>> check_double(lambda x: x * x).score
    0.5
    """
    # Copied and answered now, so that later cells cannot move them by reusing a name.
    trials = tuple(deepcopy(dict(case)) for case in cases)
    tolerance = guards.number("tolerance", tolerance, at_least=0)
    if not trials:
        raise InputError("cases is empty, so any answer would pass. Give at least one.")
    answers = tuple(np.array(reference(**deepcopy(case)), dtype=float) for case in trials)
    parameters = attempts.order(reference, trials)
    return Exercise(parameters, trials, answers, tolerance, _hints(hint) + _hints(hints), reference)


def by_hand(
    answer: Any,
    *,
    tolerance: float = 0.005,
    hints: Iterable[str] = (),
    slips: Mapping[Any, Any] | None = None,
) -> ByHand:
    """Return a check for numbers worked with a pencil. It never shows the answer.

    Parameters
    ----------
    answer : a number, or a dict of named numbers, which the check then takes as keywords
    tolerance : the largest absolute error that counts as right
    hints : from a nudge to the method; the reader opens them one at a time
    slips : from a wrong value to a sentence that names the slip; for named numbers, a dict of
        such dicts by name

    Examples
    --------
    >>> check_price = show.by_hand(5 / 1.05, hints=["A year passes."], slips={5: "Discount it."})
    >>> check_price(4.762).passed, check_price(5).passed
    (True, False)
    """
    tolerance = guards.number("tolerance", tolerance, at_least=0)
    if not isinstance(answer, Mapping):
        answer, slips = {"answer": answer}, {"answer": slips or {}}
    if not answer:
        raise InputError("answer is empty, so anything would pass. Give at least one number.")
    answers = {name: np.asarray(guards.numbers(name, value)) for name, value in answer.items()}
    known: dict[str, dict[float, str]] = {name: {} for name in answers}
    for name, sentences in (slips or {}).items():
        if name not in answers or not isinstance(sentences, Mapping):
            raise InputError(
                f"slips must look like {{{next(iter(answers))!r}: {{1.5: 'a sentence'}}}}, "
                f"with names among {', '.join(answers)}."
            )
        known[name] = {guards.number("a slip", x): str(words) for x, words in sentences.items()}
        for value in known[name]:
            if marking.close(value, answers[name], tolerance).all():
                raise InputError(f"The slip {value:g} is within the tolerance, so it would pass.")
    return ByHand(answers, tolerance, _hints(hints), known)


def _hints(given: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str, filter(None, [given] if isinstance(given, str) else given or ())))


def _verdict(colour: str, lines: list[str], score: float, hints: tuple[str, ...] = ()) -> Verdict:
    said = [line for line in lines if line]
    # Each fold holds the next, so hints open in order with no script, style sheet or kernel.
    folds = ""
    for number, hint in reversed(list(enumerate(hints, 1))):
        label = f"Hint {number} of {len(hints)}" if len(hints) > 1 else "Hint"
        folds = (
            f'<details><summary style="cursor:pointer;color:{markup.QUIET}">{label}</summary>'
            f'<div style="margin-left:16px">{markup.prose(hint)}</div>{folds}</details>'
        )
    html = markup.note("<br>".join(map(markup.prose, said)) + folds, colour)
    return Verdict(html, "\n".join(said), float(score))
