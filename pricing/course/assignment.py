"""Export exercises as an nbgrader source assignment. nbgrader releases and marks it."""

import ast
import math
import re
import secrets
from argparse import Namespace
from collections.abc import Iterator
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent
from typing import Any

import nbformat
import numpy as np
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from pricing.course import editions, excerpts, hidden, syllabus
from pricing.course.contents import Cell
from pricing.course.copying import lessons
from pricing.course.excerpts import Excerpt
from pricing.course.hidden import Draw
from pricing.course.refresh import KERNEL
from pricing.course.saving import write_whole
from pricing.guards import InputError
from pricing.show import marking
from pricing.show.exercises import ByHand, Exercise

FRESH, TRIES = 2, 8  # hidden cases for each of the lesson's, and the draws made to find them
STARTER = Path(__file__).with_name("own_exercise.ipynb")
CONFIG = """\
c = get_config()  # noqa: F821
c.CourseDirectory.course_id = "pricing"
# The exercises have stubs of their own.
c.ClearSolutions.code_stub = {"python": "# Replace the dots above with your answer."}
# Seconds for a cell. An endless loop then loses the marks of its own exercise only.
c.Execute.timeout = 60
"""
_PREFACE = """\
Replace the dots in each exercise, run the notebook from the top, and save it under the same name.
Keep the names of the functions and variables. Code is marked on inputs that you have not seen, and
each input or number that is right earns its share of the points."""


@dataclass(frozen=True)
class Choice:
    """One exercise of a lesson, or of a teacher's notebook."""

    path: Path
    label: str
    number: int
    is_lesson: bool

    def __str__(self) -> str:
        return f"{self.label}, exercise {self.number}"


def choose(word: str) -> list[Choice]:
    """Read "2a", "2a:1,3" or "mine.ipynb:2"."""
    name, numbers = word, ""
    if match := re.fullmatch(r"(.*):([\d,]+)", word):
        name, numbers = match.groups()
    by_path = not Path(name).exists() and (lessons() / name).is_file()
    if is_lesson := by_path or not name.endswith(".ipynb"):
        lesson = syllabus.find(name, syllabus.course())
        path, label = lessons() / lesson.path, f"lesson {lesson.label}"
    else:
        path, label = Path(name).resolve(), Path(name).name
    if not (count := excerpts.count(editions.cells(path.read_bytes()))):
        raise InputError(f"{label} has no cell tagged exercise.")
    chosen = [int(n) for n in numbers.split(",") if n] or range(1, count + 1)
    if wrong := [n for n in chosen if not 1 <= n <= count]:
        raise InputError(f"{label} has exercises 1 to {count}, and no {wrong[0]}.")
    return [Choice(path, label, n, is_lesson) for n in chosen]


def export(folder: Path, name: str, choices: list[Choice], points: float) -> str:
    """Write source/NAME in an nbgrader course, and say what it holds."""
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", name, re.ASCII):
        raise InputError(f"Name the assignment with letters, digits, - and _, and not {name!r}.")
    if not 0 < points < math.inf:
        raise InputError(f"--points must be above 0, and is {points:g}.")
    if (target := folder / "source" / name / f"{name}.ipynb").exists():
        raise InputError(f"{target} exists. Delete it, or give the assignment another name.")
    cells, report = [new_markdown_cell(f"# `{name}`\n\n{_PREFACE}")], []
    files: dict[str, bytes] = {}
    for place, choice in enumerate(dict.fromkeys(choices), 1):
        try:
            part = excerpts.excerpt(editions.cells(choice.path.read_bytes()), choice.number)
            with chdir(choice.path.parent), hidden.quietly():
                check, model, draws = _rehearse(part)
        except Exception as error:  # the notebook's own code runs here, and may raise anything
            reason = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            raise InputError(f"{choice} cannot be exported: {str(reason).rstrip('.')}.") from None
        cells += _cells(place, choice, part, check, model, draws, points)
        files |= dict(_data(part, choice.path.parent))
        report.append(f"  {place}. {choice}: {_basis(check, draws)}")
    notebook = new_notebook(cells=cells, metadata=nbformat.from_dict(KERNEL))
    for file, content in files.items():
        write_whole(target.parent / file, content)
    write_whole(target, (nbformat.writes(notebook) + "\n").encode("utf-8"))
    if not (folder / "nbgrader_config.py").exists():
        write_whole(folder / "nbgrader_config.py", CONFIG.encode("utf-8"))
    lines = [
        f"Wrote {target}, for {points * len(report):g} points. Keep it from students.",
        *report,
    ]
    if any(choice.is_lesson for choice in choices):
        lines.append("The installed package holds the lessons' solutions, so this suits homework.")
    return "\n".join([*lines, f"Next, in {folder}: nbgrader generate_assignment {name}"])


def _rehearse(part: Excerpt) -> tuple[Exercise | ByHand, str, list[Draw]]:
    """Run the exercise as nbgrader will. Give its check, a model answer and the hidden cases."""
    space: dict[str, Any] = {"__name__": "__main__", "display": lambda *_: None}
    marker = dict(space)
    exec(_maker(part), marker)
    check = marker["_check"]()
    if not isinstance(check, Exercise | ByHand):
        raise InputError("its check must come from show.exercise or show.by_hand")
    hers, ours = _arguments(part.call, check), _arguments(part.solution_call, check)
    if hers.keys() != ours.keys() or not all(name.isidentifier() for name in hers.values()):
        raise InputError("its last line must give the check plain names, one for each answer")
    renamed = {hers[key]: ours[key] for key in hers if hers[key] != ours[key]}
    model = part.solution
    if renamed:
        model += f"\n\n{', '.join(renamed)} = {', '.join(renamed.values())}"
    exec(f"{part.given}\n{part.stub}\n{model}", space)
    answers = {key: space[name] for key, name in hers.items()}
    if not (verdict := check(**answers)).passed:
        raise InputError(f"taken by itself, its solution does not pass. {verdict.text}")
    return check, model, _draws(check, answers["attempt"]) if isinstance(check, Exercise) else []


def _arguments(call: ast.Call, check: Exercise | ByHand) -> dict[str, str]:
    names = check.answers if isinstance(check, ByHand) else ["attempt"]
    named = {str(keyword.arg): keyword.value for keyword in call.keywords}
    return {key: ast.unparse(x) for key, x in {**dict(zip(names, call.args)), **named}.items()}


def _draws(check: Exercise, solution: Any) -> list[Draw]:
    """New cases, on which the reference and the solution agree, and no answer seen so far is right.

    A case that cannot be moved so is kept as it is.
    """
    draws: list[Draw] = []
    seen = list(check.answers)
    for n in range(len(check.cases)):
        fresh: list[Draw] = []
        for attempt in range(TRIES):
            draw = n, 2 * (1 + secrets.randbelow(10**6)) + (attempt < TRIES // 2)
            try:
                trial = hidden.varied(check, [draw])
            except Exception:  # the moved numbers are outside what the reference takes
                continue
            answer = trial.answers[0]
            known = any(not marking.fault(old, answer, 2 * check.tolerance) for old in seen)
            if not known and np.isfinite(answer).all() and trial(solution).passed:
                fresh.append(draw)
                seen.append(answer)
            if len(fresh) == FRESH:
                break
        draws += fresh or [(n, 0)]
    return draws


def _basis(check: Exercise | ByHand, draws: list[Draw]) -> str:
    if isinstance(check, ByHand):
        return f"by hand, marked on {', '.join(check.answers)}"
    old = sum(not seed for _, seed in draws)
    return f"{len(draws)} hidden cases" + f", {old} of them as in the notebook" * bool(old)


def _maker(part: Excerpt) -> str:
    """Inside a function, the check depends on no name that a student may have changed."""
    return f"def _check():\n{indent(part.check, '    ')}\n    return {ast.unparse(part.call.func)}"


def _cells(
    place: int, choice: Choice, part: Excerpt, check: Exercise | ByHand, model: str,
    draws: list[Draw], points: float,
) -> Iterator[Cell]:  # fmt: skip
    def graded(role: str, **flags: Any) -> dict[str, Any]:
        usual = {"grade": False, "solution": False, "locked": True, "task": False}
        return {"nbgrader": {**usual, "schema_version": 3, "grade_id": f"{role}-{place}", **flags}}

    notes = [f"This is {choice}."] * choice.is_lesson
    listed = ""
    if isinstance(check, Exercise):
        name = _arguments(part.call, check)["attempt"]
        notes += [f"One call might be `{marking.call(name, check.cases[0])}`."]
        notes += marking.legend(check.cases[0])
        with chdir(choice.path.parent), hidden.quietly():
            cases = hidden.varied(check, draws).cases
        calls = (" ".join([marking.call(name, x), *marking.legend(x)]) for x in cases)
        listed = indent("\n".join(calls), "# ") + "\n"
    notes += [f"An answer is right if it is within {check.tolerance:g}."]
    text = f"## Exercise {place} ({points:g} points)\n\n{part.question}\n\n{' '.join(notes)}"
    yield new_markdown_cell(text, metadata=graded("question"))
    if part.given:
        yield new_code_cell(part.given, metadata=graded("given"))
    answer = f"{part.stub}\n\n### BEGIN SOLUTION\n{model}\n### END SOLUTION"
    yield new_code_cell(answer, metadata=graded("answer", solution=True, locked=False))
    arguments = ", ".join(map(ast.unparse, [*part.call.args, *part.call.keywords]))
    test = (
        f"# Exercise {place} is marked here, after you hand it in. Leave this cell in place.\n"
        f"### BEGIN HIDDEN TESTS\n{_maker(part)}\n\n\n"
        f"from pricing.course.hidden import marks as _marks\n\n"
        f"{listed}_marks(_check(), points={points!r}, draws={draws})({arguments})\n"
        "### END HIDDEN TESTS"
    )
    yield new_code_cell(test, metadata=graded("test", grade=True, points=points))


def _data(part: Excerpt, home: Path) -> Iterator[tuple[str, bytes]]:
    """The files beside the notebook that the exercise names."""
    for name in re.findall(r"""["'](\w[\w/-]*\.\w+)["']""", part.given + part.stub + part.check):
        if (home / name).is_file() and not name.endswith(".ipynb"):
            yield name, (home / name).read_bytes()


def register(commands: Any) -> None:
    make = commands.add_parser("assignment", help="export exercises for nbgrader to mark")
    make.add_argument("folder", type=Path, help="your nbgrader course's folder, new or old")
    make.add_argument("name", help="the assignment's name, such as week3")
    make.add_argument("exercises", nargs="+", help="such as 2a:1,3 or hull/04 or mine.ipynb")
    make.add_argument("--points", type=float, default=10.0, help="for each exercise (default: 10)")
    make.set_defaults(run=_assign)
    own = commands.add_parser("exercise", help="start a notebook for exercises of your own")
    own.add_argument("notebook", type=Path, help="a new file, such as mine.ipynb")
    own.set_defaults(run=_start)


def _assign(asked: Namespace) -> str:
    choices = [choice for word in asked.exercises for choice in choose(word)]
    return export(asked.folder.expanduser(), asked.name, choices, asked.points)


def _start(asked: Namespace) -> str:
    if (path := asked.notebook.with_suffix(".ipynb")).exists():
        raise InputError(f"{path} exists. Name a new file.")
    write_whole(path, STARTER.read_bytes())
    return f"Wrote {path}. Change its exercises, then name it in pricing-teach assignment."
