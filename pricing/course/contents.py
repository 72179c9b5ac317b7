"""What each lesson says of itself: its title, its length, and the examples that it checks."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

from pricing.book.examples import BOOKS
from pricing.course.copying import lessons

PARTS = ("clewlow", "market", *(name for name in BOOKS if name != "clewlow"))
LINK = re.compile(r"\[([^\]]+)\]\(([^)\s]+)\)")
_CHECK = re.compile(
    r"^(\S+): (?:\d+ of \d+ printed numbers? checked|The book prints no).*", re.MULTILINE
)


@dataclass(frozen=True)
class Lesson:
    """`path` and `builds_on` are relative to the course's folder, with forward slashes."""

    path: str
    title: str
    minutes: int
    builds_on: tuple[str, ...]
    checks: dict[str, set[str]]  # the names that are checked, by example

    @property
    def label(self) -> str:
        """Such as "2a" or "Hull 3"."""
        return self.title.partition(". ")[0]


def contents() -> list[Lesson]:
    """All the lessons, in the order of the course."""
    root = lessons()
    return [_read(path, root) for part in PARTS for path in sorted((root / part).glob("*.ipynb"))]


def _read(path: Path, root: Path) -> Lesson:
    cells = json.loads(path.read_bytes())["cells"]
    title, byline = "".join(cells[0]["source"]).split("\n\n")[:2]
    if not (minutes := re.search(r"about (\d+) minutes", byline)):
        raise ValueError(f"{path.name} needs 'about N minutes' in the line under its title.")
    links = ((path.parent / target).resolve() for _, target in LINK.findall(byline))
    checks: dict[str, set[str]] = {}
    for output in (output for cell in cells for output in cell.get("outputs", ())):
        parts = _CHECK.split("".join(output.get("data", {}).get("text/plain", "")))
        for id, rows in zip(parts[1::2], parts[2::2]):
            checks.setdefault(id, set()).update(row.partition(": ")[0] for row in rows.splitlines())
    return Lesson(
        path.relative_to(root).as_posix(), title.removeprefix("# "), int(minutes[1]),
        tuple(link.relative_to(root).as_posix() for link in links), checks,
    )  # fmt: skip
