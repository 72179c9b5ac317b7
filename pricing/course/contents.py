"""What each lesson says of itself: its title, its length, its terms and the examples it checks."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from pricing.book.examples import BOOKS
from pricing.course.copying import lessons

Cell = dict[str, Any]

# The folders of lessons, in the order of the course.
PARTS = {
    "primer": "The primer",
    "clewlow": f"The main course: *{BOOKS['clewlow']}*",
    "market": "Real market data",
    **{name: f"{name.title()}: *{title}*" for name, title in BOOKS.items() if name != "clewlow"},
    "beyond": "Beyond the books",
}
LINK = re.compile(r"\[([^\]]+)\]\(([^)\s]+)\)")
_CHECK = re.compile(
    r"^(\S+): (?:\d+ of \d+ printed numbers? checked|The book prints no).*", re.MULTILINE
)
_LENGTH = re.compile(r"(\d+) minutes to read, (\d+) for the exercises?|about (\d+) minutes")


class Place(NamedTuple):
    """A section of a lesson, and the part of a link after # that leads to it."""

    heading: str
    anchor: str


@dataclass(frozen=True)
class Lesson:
    """`path` and `builds_on` are relative to the course's folder, with forward slashes."""

    path: str
    title: str
    minutes: int
    builds_on: tuple[str, ...]
    checks: dict[str, set[str]] = field(default_factory=dict)  # the names checked, by example
    exercise_minutes: int = 0  # zero where the lesson gives one figure for everything
    places: dict[str, Place] = field(default_factory=dict)  # where each example is first checked
    terms: frozenset[str] = frozenset()  # the glossary's anchors that it links to

    @property
    def label(self) -> str:
        """Such as "2a" or "Hull 3"."""
        return self.title.partition(". ")[0]

    @property
    def part(self) -> str:
        return self.path.partition("/")[0]


def contents(root: Path | None = None) -> list[Lesson]:
    """All the lessons, in the order of the course."""
    root = (root or lessons()).resolve()
    return [_read(path, root) for part in PARTS for path in sorted((root / part).glob("*.ipynb"))]


def read_cells(path: Path) -> list[Cell]:
    return list(json.loads(path.read_bytes())["cells"])


def source(cell: Cell) -> str:
    return "".join(cell["source"])


def tags(cell: Cell) -> list[str]:
    return list(cell["metadata"].get("tags", ()))


def headings(cell: Cell) -> list[str]:
    if cell["cell_type"] != "markdown":
        return []
    prose = re.sub(r"(?s)```.*?```", "", source(cell))
    return re.findall(r"(?m)^#{1,6} +(.*\S)", prose)


def anchor(heading: str) -> str:
    """The id that JupyterLab gives a heading. Unlike GitHub's, it keeps case and punctuation."""
    return re.sub(r"[`*]", "", heading).replace(" ", "-")


def _read(path: Path, root: Path) -> Lesson:
    cells = read_cells(path)
    title, byline, *_ = [*source(cells[0]).split("\n\n"), ""]
    byline = " ".join(byline.split())
    if not (length := _LENGTH.search(byline)):
        raise ValueError(
            f"{path.name} needs 'N minutes to read, M for the exercises' under its title."
        )
    links = (target.partition("#")[0] for _, target in LINK.findall(byline) if "://" not in target)
    needs = ((path.parent / link).resolve().relative_to(root).as_posix() for link in links)
    checks: dict[str, set[str]] = {}
    places: dict[str, Place] = {}
    for cell, place in _sections(cells):
        for id, names in _checked(cell):
            checks.setdefault(id, set()).update(names)
            places.setdefault(id, place)
    prose = "\n".join(source(cell) for cell in cells if cell["cell_type"] == "markdown")
    return Lesson(
        path=path.relative_to(root).as_posix(),
        title=title.removeprefix("# "),
        minutes=int(length[1] or length[3]),
        exercise_minutes=int(length[2] or 0),
        builds_on=tuple(need for need in needs if "/" in need),
        checks=checks,
        places=places,
        terms=frozenset(re.findall(r"glossary\.ipynb#([^)\s]+)\)", prose)),
    )


def _checked(cell: Cell) -> Iterator[tuple[str, list[str]]]:
    for output in cell.get("outputs", ()):
        parts = _CHECK.split("".join(output.get("data", {}).get("text/plain", "")))
        for id, rows in zip(parts[1::2], parts[2::2]):
            yield id, [row.partition(": ")[0] for row in rows.splitlines()]


def _sections(cells: list[Cell]) -> Iterator[tuple[Cell, Place]]:
    """Each cell, with the nearest heading above it."""
    seen: list[str] = []
    for cell in cells:
        if found := headings(cell):
            seen += found
            heading, start = found[-1], cell
        if len(seen) <= 1:  # the title would only lead to the top
            yield cell, Place("", f"cell-id={cell['id']}")
        elif re.fullmatch(r"[\w ,.:?'-]+", heading, re.ASCII) and seen.count(heading) == 1:
            yield cell, Place(heading, anchor(heading))
        else:  # JupyterLab finds neither a heading that a URL must escape, nor a repeated one
            yield cell, Place(heading, f"cell-id={start['id']}")
