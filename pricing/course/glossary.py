"""The glossary's entries, read from its notebook."""

from dataclasses import dataclass
from pathlib import Path

from pricing.course.contents import LINK, anchor, read_cells, source

# An entry that links to one of these sections of the topics page is listed there.
TOPICS = ("Models", "Contracts", "Methods")


@dataclass(frozen=True)
class Term:
    heading: str
    lessons: tuple[str, ...]  # its home, then any others that the entry names
    topic: str | None

    @property
    def anchor(self) -> str:
        return anchor(self.heading)


def terms(root: Path) -> list[Term]:
    text = "\n\n".join(map(source, read_cells(root / "glossary.ipynb")))
    return [_term(entry) for entry in text.split("\n### ")[1:]]


def _term(entry: str) -> Term:
    heading, _, text = entry.partition("\n")
    links = [target for _, target in LINK.findall(text.partition("\nTaught in ")[2])]
    topic = next((topic for topic in TOPICS if f"topics.ipynb#{topic}" in links), None)
    return Term(heading, tuple(link for link in links if "/" in link), topic)
