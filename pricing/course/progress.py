"""The exercises that a reader has passed, read from the notebooks that she has saved."""

import json
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from urllib.parse import quote

from pricing import markup
from pricing.course.contents import Cell, Lesson, read_cells, source, tags
from pricing.course.record import read_record
from pricing.course.routes import ROUTES, with_needs
from pricing.guards import InputError

# Written by `python run.py pages`, so that the list of lessons depends on no notebook's health.
CATALOGUE = Path(__file__).with_name("catalogue.json")
PASSED, WRONG, UNTRIED = "✓", "✗", "○"


@dataclass(frozen=True)
class Work:
    """A saved copy of a lesson, with a mark for each of its exercises."""

    file: str
    marks: str

    @property
    def passed(self) -> int:
        return self.marks.count(PASSED)

    @property
    def tried(self) -> int:
        return len(self.marks) - self.marks.count(UNTRIED)

    @property
    def finished(self) -> bool:
        return set(self.marks) == {PASSED}


def catalogue_text(course: list[Lesson]) -> str:
    rows = (json.dumps([x.path, x.title, x.builds_on], ensure_ascii=False) for x in course)
    return "[\n" + ",\n".join(rows) + "\n]\n"


def catalogue() -> list[Lesson]:
    rows = json.loads(CATALOGUE.read_bytes())
    return [Lesson(path, title, 0, tuple(needs)) for path, title, needs in rows]


def progress(folder: str | Path = ".") -> markup.Panel:
    """Show the exercises passed in the course's `folder`, and what to do next."""
    folder, course = Path(folder), catalogue()
    if not folder.is_dir():
        raise InputError(f"There is no folder {str(folder)!r}. Name the one with the lessons.")
    if (record := read_record(folder)) and record.term:  # a hand-out of some lessons only
        held = record.given.keys()
        course = [
            replace(x, builds_on=tuple(need for need in x.builds_on if need in held))
            for x in course
            if x.path in held
        ]
    saved, damaged = read_work(folder, course)
    begun = {path: work for path, work in saved.items() if work.tried}

    def link(lesson: Lesson) -> markup.Panel:
        if lesson.path not in saved:
            return _words(lesson.title)
        target = quote((folder / saved[lesson.path].file).as_posix())
        return markup.Panel(f'<a href="{target}">{escape(lesson.title)}</a>', lesson.title)

    blocks = [_words(_summary(list(begun.values())))]
    blocks += _list(
        "What to do next", [_join(_words(verb), link(x)) for verb, x in next_steps(course, begun)]
    )
    marks = [_join(link(x), _words(_marks(x, begun[x.path]))) for x in course if x.path in begun]
    blocks += _list(
        f"Your exercises: {PASSED} passed, {WRONG} not yet right, {UNTRIED} untried", marks
    )
    blocks += _list("Your routes", _routes(course, begun))
    trouble = [f"{name} could not be read, and is not counted." for name in damaged]
    if lost := [x.label for x in course if x.path not in saved and x.path not in damaged]:
        which = ", ".join(lost) if len(lost) <= 8 else f"{len(lost)} lessons"
        trouble.append(f"No notebook was found for {which}.")
    blocks += _list("Files", [_words(line) for line in trouble])
    html, text = "".join(f"<div>{x.html}</div>" for x in blocks), [x.text for x in blocks]
    return markup.Panel(markup.note(html, markup.GOOD if begun else markup.QUIET), "\n".join(text))


def read_work(folder: Path, course: list[Lesson]) -> tuple[dict[str, Work], list[str]]:
    """The most advanced copy of each lesson, whatever its name; and the files that are damaged."""
    copies: dict[str, list[Work]] = {}
    damaged = []
    for path in sorted(folder.rglob("*.ipynb")):
        file = path.relative_to(folder).as_posix()
        if "/." in f"/{file}":  # checkpoints and environments
            continue
        try:
            cells = read_cells(path)
            marks = "".join(_mark(cell) for cell in cells if "exercise" in tags(cell))
            lesson = _identify(file, cells, course)
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
            damaged.append(file)
            continue
        if lesson:
            copies.setdefault(lesson.path, []).append(Work(file, marks))
    best = {
        path: max(works, key=lambda work: (work.passed, work.tried, work.file == path))
        for path, works in copies.items()
    }
    return best, damaged


def next_steps(course: list[Lesson], begun: dict[str, Work]) -> list[tuple[str, Lesson]]:
    """Lessons to finish, then those that the finished ones open up. What she skipped, she knows."""
    started = [x for x in course if x.path in begun]
    unfinished = [x for x in started if not begun[x.path].finished]
    behind = {x.path for x in with_needs(started, course)}
    known = behind - {x.path for x in unfinished}
    ready = [x for x in course if x.path not in behind and known.issuperset(x.builds_on)]
    skipped = [x for x in course if x.path not in begun]
    fresh = ready[:3] or ([] if unfinished else skipped[:1])
    return [*(("Finish", x) for x in unfinished[:3]), *(("Start", x) for x in fresh)]


def _mark(cell: Cell) -> str:
    """A check's verdict is the cell's last result, whatever the reader's code printed before it."""
    for output in reversed(cell.get("outputs", [])):
        text = "".join(output.get("data", {}).get("text/plain", ""))
        if output.get("output_type") == "error" or text.startswith(WRONG):
            return WRONG
        if text.startswith(PASSED):
            return PASSED
    return UNTRIED


def _identify(file: str, cells: list[Cell], course: list[Lesson]) -> Lesson | None:
    """Know a lesson by its path; or if renamed, by its title, its name's start, or its number."""
    lines = (line for x in cells if x["cell_type"] == "markdown" for line in source(x).splitlines())
    title = next((line[2:].strip() for line in lines if line.startswith("# ")), "")
    has_exercises = any("exercise" in tags(cell) for cell in cells)
    matches = [
        *(x for x in course if x.path == file),
        *(x for x in course if x.title == title),
        *(x for x in course if file.startswith(x.path.removesuffix(".ipynb"))),
        *(x for x in course if has_exercises and title.startswith(f"{x.label}. ")),
    ]
    return matches[0] if matches else None


def _summary(works: list[Work]) -> str:
    if not works:
        return "No saved notebook has an attempt at an exercise yet."
    passed, finished = sum(x.passed for x in works), sum(x.finished for x in works)
    return f"Exercises passed: {passed}. Lessons finished: {finished} of the {len(works)} begun."


def _marks(lesson: Lesson, work: Work) -> str:
    where = "" if work.file == lesson.path else f", in {work.file}"
    return f"· {' '.join(work.marks)} · {work.passed} of {len(work.marks)}{where}"


def _routes(course: list[Lesson], begun: dict[str, Work]) -> list[markup.Panel]:
    rows = []
    for route in ROUTES:
        lessons = route.lessons(course)
        if any(x.path in begun and route.aims_at(x) for x in lessons):
            done = sum(x.path in begun and begun[x.path].finished for x in lessons)
            rows.append(
                _words(f"{route.title.replace('*', '')} · {done} of {len(lessons)} lessons")
            )
    return rows


def _words(text: str) -> markup.Panel:
    return markup.Panel(escape(text), text)


def _join(first: markup.Panel, second: markup.Panel) -> markup.Panel:
    return markup.Panel(f"{first.html} {second.html}", f"{first.text} {second.text}")


def _list(title: str, items: list[markup.Panel]) -> list[markup.Panel]:
    html = f"<br><b>{title}</b><ul>{''.join(f'<li>{x.html}</li>' for x in items)}</ul>"
    text = "\n".join([title, *(f"- {x.text}" for x in items)])
    return [markup.Panel(html, text)] if items else []
