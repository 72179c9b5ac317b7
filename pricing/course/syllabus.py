"""A syllabus: a TOML file of weeks and their lessons."""

import re
import tomllib
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pricing.course.contents import Lesson, contents
from pricing.guards import InputError

SHIPPED = Path(__file__).with_name("syllabi")


@dataclass(frozen=True)
class Week:
    title: str
    lessons: tuple[Lesson, ...]
    note: str


@dataclass(frozen=True)
class Syllabus:
    title: str
    note: str
    weeks: tuple[Week, ...]
    assumed: tuple[Lesson, ...]  # what the class knows already
    solutions: int | None  # the last week whose solutions are out, if the file says

    @property
    def lessons(self) -> list[Lesson]:
        return [lesson for week in self.weeks for lesson in week.lessons]

    def warnings(self, course: list[Lesson]) -> list[str]:
        """A sentence for each prerequisite that is left out, or comes too late."""
        titles = {lesson.path: lesson.title for lesson in course}
        week_of = {x.path: n for n, week in enumerate(self.weeks, 1) for x in week.lessons}
        known, found = {lesson.path for lesson in self.assumed}, []
        for lesson in self.lessons:
            for need in (path for path in lesson.builds_on if path not in known):
                where = (
                    f"comes later, in week {week_of[need]}" if need in week_of else "is left out"
                )
                found.append(
                    f"Week {week_of[lesson.path]}: {lesson.label} builds on "
                    f'"{titles.get(need, need)}", which {where}.'
                )
            known.add(lesson.path)
        return found


def course(root: Path | None = None) -> list[Lesson]:
    try:
        return contents(root)
    except (ValueError, LookupError) as error:
        raise InputError(f"A notebook among the original lessons is no lesson: {error}") from None


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def text_of(name: str) -> str:
    """The text of a teacher's file, or of a syllabus that comes with the course."""
    path = Path(name)
    if not path.is_file() and name not in shipped():
        raise InputError(f"There is no syllabus {name}. Name a file, or {' or '.join(shipped())}.")
    try:
        return (path if path.is_file() else SHIPPED / f"{name}.toml").read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{name} is not UTF-8 text. Save it again as UTF-8.") from None


def parse(text: str, course: list[Lesson]) -> Syllabus:
    try:
        top = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"The syllabus is not valid TOML: {error}.") from None
    _check(top, "The syllabus", title=str, note=str, assumed=list, solutions=int, week=list)
    weeks = []
    for number, week in enumerate(top.get("week", ()), 1):
        _check(week, f"Week {number}", title=str, note=str, lessons=list)
        lessons = tuple(find(name, course) for name in week.get("lessons", ()))
        weeks.append(Week(week.get("title", ""), lessons, week.get("note", "")))
    assumed = tuple(find(name, course) for name in top.get("assumed", ()))
    title = top.get("title") or "Derivatives pricing"
    syllabus = Syllabus(title, top.get("note", ""), tuple(weeks), assumed, top.get("solutions"))
    if not (labels := [lesson.label for lesson in syllabus.lessons]):
        raise InputError('The syllabus has no lessons. Add [[week]], and then lessons = ["2a"].')
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"The syllabus has lesson {twice[0]} twice. Keep it in its first week.")
    return syllabus


def find(name: object, course: list[Lesson]) -> Lesson:
    """A lesson by its label, as "2a" or "Hull 4", or by the start of its path, as "hull/04"."""
    word = str(name).strip().replace("\\", "/").lower()
    found = [x for x in course if _squeezed(x.label) == _squeezed(word)] or [
        x for x in course if "/" in word and x.path.startswith(word)
    ]
    if len(found) == 1:
        return found[0]
    labels = [lesson.label for lesson in course]
    if found:
        raise InputError(f"{name!r} could be any of {', '.join(x.label for x in found)}.")
    near = [x for x in labels if x.lower().startswith(word)] or get_close_matches(word, labels)
    advice = f"Did you mean {' or '.join(near[:4])}?" if near else 'Write it as "2a" or "Hull 4".'
    raise InputError(f"There is no lesson {name!r}. {advice}")


def _squeezed(label: str) -> str:
    return re.sub(r"\s", "", label.lower())


def _check(table: Any, where: str, **kinds: type) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where} must start with a line [[week]].")
    for key, value in table.items():
        if key not in kinds:
            raise InputError(f"{where} has {key!r}, and may have only {', '.join(kinds)}.")
        if type(value) is not kinds[key]:
            form = {str: "text in quotes", int: "a week's number", list: 'a list, as ["2a", "2b"]'}
            wanted = "written [[week]]" if key == "week" else form[kinds[key]]
            raise InputError(f"{where}: {key} must be {wanted}.")
