"""A hand-out for one term: a syllabus's lessons, its own start page, and the solutions so far.

Solutions come as files of their own, in solutions/, so releasing them changes no student's lesson.
"""

import json
import posixpath
import re
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from pricing.course import editions, syllabus
from pricing.course.checkout import Files
from pricing.course.contents import LINK, PARTS, Cell, Lesson, source, tags
from pricing.course.copying import Outcome, copy_course
from pricing.course.launch import sign
from pricing.course.record import Term, read_record
from pricing.course.syllabus import Syllabus
from pricing.guards import InputError

START, SOLUTIONS = "start_here.ipynb", "solutions"
# The indexes of the whole course. The start page takes their place.
_INDEXES = ("lessons.ipynb", "topics.ipynb", "figures.ipynb")
_NEXT = re.compile(r"(?ms)^Next\b[^\n\[]{0,20}\[.*?(?=\n\n|\Z)")


def edition(term: Term, originals: Files, source: Path, outcome: Outcome) -> Files:
    """The files of a term's hand-out. The copier takes the solutions out of its lessons."""
    course = [lesson for lesson in syllabus.course(source) if lesson.path in originals]
    plan = syllabus.parse(term.syllabus, course)
    outcome.note("Warning: a lesson needs one that the class has not had.", plan.warnings(course))
    taught = [lesson.path for lesson in plan.lessons]
    left_out = {lesson.path for lesson in course} - set(taught) | set(_INDEXES)
    parts = {lesson.part for lesson in plan.lessons}
    files = {
        name: content
        for name, content in originals.items()
        if name not in left_out and name.partition("/")[0] not in PARTS.keys() - parts
    }
    notebooks = {name: json.loads(files[name]) for name in files if name.endswith(".ipynb")}
    for lesson, following in zip(plan.lessons, [*plan.lessons[1:], None]):
        _lead_on(notebooks[lesson.path], lesson, following)
    notebooks[START]["cells"] = _start_page(plan, notebooks)
    for name, notebook in notebooks.items():
        _unlink(notebook, name, set(files))
    solved = [lesson for week in plan.weeks[: term.released] for lesson in week.lessons]
    answers = {_solutions(x): _worked(notebooks[x.path], x) for x in solved}
    if solved:
        outcome.notes.append(f"The solutions up to week {term.released} are in {SOLUTIONS}/.")
    return files | {name: _bytes(x) for name, x in (notebooks | answers).items()}


def _solutions(lesson: Lesson) -> str:
    return f"{SOLUTIONS}/{lesson.path}"


def _bytes(notebook: dict[str, Any]) -> bytes:
    return str(nbformat.v4.writes(nbformat.v4.to_notebook_json(notebook)) + "\n").encode("utf-8")


def _markdown(id: str, text: str) -> Cell:
    return {"cell_type": "markdown", "id": id, "metadata": {}, "source": text}


def _link(text: str, target: str, page: str) -> str:
    return f"[{text}]({posixpath.relpath(target, posixpath.dirname(page) or '.')})"


def _lead_on(notebook: dict[str, Any], lesson: Lesson, following: Lesson | None) -> None:
    """Have "Next" name the syllabus's next lesson, where that is not the course's."""
    title, path = (following.title, following.path) if following else ("the start", START)
    link = _link(title, path, lesson.path)

    def replace(match: re.Match[str]) -> str:
        agrees = link.partition("](")[2] in match[0]
        return match[0] if agrees else f"{'Next:' if following else 'Back to'} {link}."

    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = _NEXT.sub(replace, source(cell))


def _unlink(notebook: dict[str, Any], page: str, files: set[str]) -> None:
    """Leave only the words of a link to a file that the hand-out lacks."""

    def replace(match: re.Match[str]) -> str:
        target = _target(match[2], page)
        return match[0] if not target or target in files else match[1]

    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = LINK.sub(replace, source(cell))


def _target(link: str, page: str) -> str:
    """The course's file that a link leads to. Brackets in a formula or in code lead nowhere."""
    path = link.partition("#")[0]
    if ":" in path or not re.search(r"\.(ipynb|csv)$", path):
        return ""
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path))


def _start_page(plan: Syllabus, notebooks: dict[str, Any]) -> list[Cell]:
    """It does not depend on the week, so that a release leaves it alone."""
    rows = ["| Week | Subject | Lessons | Hours |", "|:--|:--|:--|:--|"]
    for number, week in enumerate(plan.weeks, 1):
        links = "<br>".join(_link(x.title, x.path, START) for x in week.lessons)
        hours = sum(x.minutes + x.exercise_minutes for x in week.lessons) / 60
        subject = "<br>".join(_plain(words) for words in (week.title, week.note) if words)
        rows.append(f"| {number} | {subject} | {links} | {f'{hours:.1f}' if hours else ''} |")
    titles = {
        name: source(notebook["cells"][0]).partition("\n")[0].lstrip("# ")
        for name, notebook in notebooks.items()
        if "/" not in name and name != START
    }
    paragraphs = [
        f"# {_plain(plan.title)}",
        _plain(plan.note),
        "\n".join(rows),
        "The hours include the exercises. As each week's solutions are released, they appear in "
        f"the folder `{SOLUTIONS}`. Your own notebooks stay as you left them.",
        " · ".join(_link(title, name, START) for name, title in titles.items()),
    ]
    how = [x for x in notebooks[START]["cells"] if source(x).startswith("## How a lesson works")]
    return [_markdown("weeks", "\n\n".join(filter(None, paragraphs))), *how]


def _plain(text: str) -> str:
    """A teacher's words, which Markdown, HTML and MathJax must all leave as they are."""
    text = re.sub(r"[\\`*_\[\]<>&|#~]", lambda m: f"&#{ord(m[0])};", " ".join(text.split()))
    return text.replace("$", '<span class="tex2jax_ignore mathjax_ignore">&#36;</span>')


def _worked(notebook: dict[str, Any], lesson: Lesson) -> dict[str, Any]:
    """The lesson with each solution open, in place of its stub. It runs, as the lesson does."""
    page = _solutions(lesson)

    def relink(match: re.Match[str]) -> str:
        target, (_, mark, section) = _target(match[2], lesson.path), match[2].partition("#")
        return f"{_link(match[1], target, page)[:-1]}{mark}{section})" if target else match[0]

    def cells() -> Iterator[Cell]:
        yield _markdown(
            "solutions",
            f"# Solutions to {lesson.label}\n\nThey are under [Exercises](#Exercises), in this "
            f"copy of the lesson. Your own work is in {_link(lesson.title, lesson.path, page)}.",
        )
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                yield {**cell, "source": LINK.sub(relink, editions.unmentioned(source(cell)))}
            elif "solution" in tags(cell):
                yield {**cell, "metadata": {}}
            elif "exercise" in tags(cell):  # a solution may use what the stub imports
                if not editions.is_tried(cell):
                    yield {**cell, "outputs": [], "metadata": {"jupyter": {"source_hidden": True}}}
            else:
                yield cell

    return {**notebook, "cells": list(cells())}


def register(commands: Any) -> None:
    names = f"a TOML file, or {' or '.join(syllabus.shipped())}"
    show = commands.add_parser("syllabus", help="print a syllabus, to copy and change")
    show.add_argument("syllabus", help=names)
    show.set_defaults(run=lambda asked: syllabus.text_of(asked.syllabus).rstrip())
    make = commands.add_parser("handout", help="hand out a syllabus's lessons, or its solutions")
    make.add_argument("folder", type=Path, help="a new folder, or a hand-out to update")
    make.add_argument("--syllabus", help=f"{names}; the folder remembers it")
    make.add_argument("--solutions", type=int, metavar="WEEK", help="release those up to this week")
    make.set_defaults(run=_hand_out)


def _hand_out(asked: Namespace) -> Outcome:
    folder = asked.folder.expanduser()
    record = read_record(folder)
    before = record.term if record else None
    if record and record.solutions:
        raise InputError(f"{folder} holds the course with its solutions. Name a new folder.")
    if asked.syllabus:
        text = syllabus.text_of(asked.syllabus)
    elif before:
        text = before.syllabus
    else:
        raise InputError(f"{folder} has no syllabus yet. Give one with --syllabus.")
    # A faulty syllabus must leave no folder behind, and no mark on an old one.
    plan = syllabus.parse(text, syllabus.course())
    week, weeks = before.released if before else 0, len(plan.weeks)
    if asked.solutions is not None:
        week = asked.solutions
    elif asked.syllabus and plan.solutions is not None:
        week = plan.solutions
    if not 0 <= week <= weeks:
        raise InputError(f"The syllabus has weeks 1 to {weeks}, so no solutions for week {week}.")
    outcome = copy_course(folder, solutions=False, term=Term(text, week))
    sign(outcome)
    return outcome
