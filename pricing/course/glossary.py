"""The glossary's entries, read from its notebook."""

from dataclasses import dataclass
from pathlib import Path

from pricing.course.contents import LINK, anchor, read_cells, source, tags

# An entry whose cell has one of these tags is listed among the topics.
TOPICS = {"model": "Models", "contract": "Contracts", "method": "Methods"}


@dataclass(frozen=True)
class Term:
    heading: str
    lessons: tuple[str, ...]  # its home, then any others that the entry names
    topic: str | None

    @property
    def anchor(self) -> str:
        return anchor(self.heading)


def terms(root: Path) -> list[Term]:
    found = []
    for cell in read_cells(root / "glossary.ipynb"):
        heading, _, text = source(cell).partition("\n")
        if heading.startswith("### "):
            lessons = tuple(path for _, path in LINK.findall(text.partition("\nTaught in ")[2]))
            topic = next((tag for tag in tags(cell) if tag in TOPICS), None)
            found.append(Term(heading.removeprefix("### "), lessons, topic))
    return found
