"""Write the errata page from the books' data: `python run.py errata`."""

import sys
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pricing.book.examples import BOOKS, DATA, Entry, Example, examples
from pricing.course.contents import Lesson, contents

_KINDS = {"misprint": "misprint", "erratum": "error", "unresolved": "not reproduced"}
_COLUMNS = {
    "To the last digit": ("exact",),
    "Up to the book's rounding": ("rounded",),
    "Within sampling error": ("sampled",),
    "Corrected": ("misprint", "erratum"),
    "Not reproduced": ("unresolved",),
    "Unchecked": ("unchecked",),
}
_OPENING = """\
# Errata

For the reader whose code will not match the book. **These findings are model-labelled, were made
from scanned text, and have not been confirmed by the authors.** A slip of one digit or symbol may
be the scan's. Each entry links to the lesson or test that shows it, so that you can judge.

If your number is not here, look at the conventions folded under that example's check in its
lesson: a book's digits often depend on a rounded constant or on an input that it does not state.

## What is checked

The printed numbers of the worked examples, as the lessons check them. `python run.py pages`
writes this page from the stored notebooks and `pricing/book/data/`.
"""


def page() -> str:
    lessons = contents()
    slips = tomllib.loads((DATA / "slips.toml").read_text(encoding="utf-8"))["slip"]
    lines = [_OPENING, *_counts(lessons)]
    for book, title in BOOKS.items():
        lines += ["", f"## {title}"]
        for example in examples(book).values():
            lines += _wrong_numbers(example, lessons)
        if found := [slip for slip in slips if slip["book"] == book]:
            lines += ["", "### Formulas, pseudo-code and statements", ""]
            lines += table(
                ["Where", "As printed", "Right", "Shown in"],
                [[s["where"], s["printed"], s["right"], _link(s["shown"], lessons)] for s in found],
            )
    return "\n".join(lines) + "\n"


def tally(book: str, lessons: list[Lesson]) -> Counter[str]:
    """A book's printed numbers by status, and those that no lesson checks."""
    total: Counter[str] = Counter()
    for id, entry in counted_once(book):
        checked = any(entry.name in lesson.checks.get(id, ()) for lesson in lessons)
        total += entry.tally if checked else Counter(unchecked=entry.size)
    return total


def counted_once(book: str) -> list[tuple[str, Entry]]:
    """Digits that are checked in two ways, as when a mistake is replayed, keep the worse status."""
    rank = [status for statuses in _COLUMNS.values() for status in statuses].index
    entries = [(x, entry) for x in examples(book).values() for entry in x.values]
    worst = {
        (x.where, entry.printed): entry.status
        for x, entry in sorted(entries, key=lambda pair: rank(pair[1].status))
    }
    return [(x.id, entry) for x, entry in entries if entry.status == worst[x.where, entry.printed]]


def caveats() -> tuple[int, int, list[Example]]:
    """How many mistakes the corrections come from, in how many examples; the inferred ones."""
    found = [x for book in BOOKS for x in _distinct(book)]
    wrong = [x for x in found if any(e.status in _COLUMNS["Corrected"] for e in x.values)]
    return sum(x.mistakes for x in wrong), len(wrong), [x for x in found if x.inferred]


def _distinct(book: str) -> list[Example]:
    """The examples with printed numbers, less those that only replay another's mistake."""
    return [x for x in examples(book).values() if x.values and not x.replays]


def _counts(lessons: list[Lesson]) -> list[str]:
    rows = {}
    for book, title in BOOKS.items():
        found = tally(book, lessons)
        columns = (sum(found[status] for status in statuses) for statuses in _COLUMNS.values())
        rows[f"*{title}*"] = [len(_distinct(book)), *columns]
    rows["All"] = [sum(column) for column in zip(*rows.values())]
    body = [[name, *(f"{count:,}" for count in row)] for name, row in rows.items()]
    mistakes, touched, inferred = caveats()
    places = {book: [x.where for x in inferred if x.id in examples(book)] for book in BOOKS}
    return [
        *table(["Book", "Examples", *_COLUMNS], body),
        "",
        "A number that a lesson both reproduces, by making the book's mistake, and corrects is "
        "counted once, as corrected. One that is both summed from the book's own totals and "
        "simulated afresh is counted as sampled.",
        "",
        f"The corrected numbers lie in {touched} examples, and come from {mistakes} mistakes.",
        "",
        f"{len(inferred)} examples rest on inputs that the book or our scan lacks, and that we "
        "inferred from its answers. Agreement there is weaker evidence:",
        "",
        *(f"- *{BOOKS[book]}*: {'; '.join(found)}" for book, found in places.items() if found),
    ]


def _wrong_numbers(example: Example, lessons: list[Lesson]) -> Iterator[str]:
    wrong = [entry for entry in example.values if entry.status in _KINDS]
    if not wrong:
        return
    causes = list(dict.fromkeys(entry.why for entry in wrong))
    shown = [_link(f"notebooks/{x.path}", lessons) for x in lessons if example.id in x.checks]
    yield from [
        "",
        f"### {example.where}",
        "",
        f"{example.title}. Shown in {', '.join(shown)}.",
        "",
    ]
    yield from table(
        ["Quantity", "Printed", "Ours", "Cause"],
        [[*_cells(e), f"{_KINDS[e.status]} ({causes.index(e.why) + 1})"] for e in wrong],
    )
    yield from ["", *(f"{n}. {cause}" for n, cause in enumerate(causes, 1))]


def _cells(entry: Entry) -> list[str]:
    pairs = [(a, b) for a, b in zip(entry.printed, entry.correct) if a and a != b]
    return [entry.name.replace("_", " "), *(", ".join(side) for side in zip(*pairs))]


def _link(path: str, lessons: list[Lesson]) -> str:
    labels = {f"notebooks/{lesson.path}": f"lesson {lesson.label}" for lesson in lessons}
    return f"[{labels.get(path, 'a test')}](../{path})"


def table(header: list[str], rows: list[list[str]]) -> list[str]:
    lines = [header, [":--"] * len(header), *rows]
    return ["| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines]


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(page().encode("utf-8"))
