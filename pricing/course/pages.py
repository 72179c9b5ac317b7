"""Write the pages that index the course, and the errata: `python run.py pages`.

A page's prose lives in its notebook. Only the cells tagged `generated` are written here.
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import nbformat

from pricing.book.examples import BOOKS, examples
from pricing.course import errata, pairs, progress, refresh
from pricing.course.contents import PARTS, Lesson, anchor, contents, tags
from pricing.course.copying import lessons
from pricing.course.glossary import TOPICS, Term, terms
from pricing.course.routes import BY_PART, BY_SUBJECT, Route
from pricing.course.saving import write_whole


def sections(root: Path) -> dict[str, list[str]]:
    """The text of each page's generated cells, in their order."""
    course, glossary = contents(root), terms(root)
    return {
        "start_here.ipynb": [route_table(BY_SUBJECT, course)],
        "lessons.ipynb": [lesson_tables(course), route_table(BY_PART, course)],
        "topics.ipynb": [
            topic_tables(glossary, course),
            pair_table(pairs.asset_cases(), pairs.asset_methods()),
            pair_table(pairs.rate_cases(), pairs.rate_methods()),
        ],
        "figures.ipynb": [figure_tables(course)],
    }


def route_table(routes: Iterable[Route], course: list[Lesson]) -> str:
    rows = []
    for route in routes:
        if steps := route.lessons(course):
            links = (f"**{_short(x)}**" if route.aims_at(x) else _short(x) for x in steps)
            hours = sum(x.minutes + x.exercise_minutes for x in steps) / 60
            rows.append([route.title, " → ".join(links), f"{hours:.0f}"])
    return _table(["Route", "Lessons", "Hours"], rows)


def lesson_tables(course: list[Lesson]) -> str:
    by_path = {lesson.path: lesson for lesson in course}

    def row(lesson: Lesson) -> list[str]:
        minutes = " + ".join(str(n) for n in (lesson.minutes, lesson.exercise_minutes) if n)
        needs = (_short(by_path[path]) for path in lesson.builds_on if path in by_path)
        return [_long(lesson), minutes, " · ".join(needs)]

    groups = {title: [row(x) for x in course if x.part == part] for part, title in PARTS.items()}
    return _tables(["Lesson", "Minutes", "Builds on"], groups)


def topic_tables(glossary: list[Term], course: list[Lesson]) -> str:
    by_path = {lesson.path: lesson for lesson in course}

    def rows(topic: str) -> Iterator[list[str]]:
        for term in (term for term in glossary if term.topic == topic):
            home = by_path.get(term.lessons[0])
            others = (x for x in course if x.path in term.lessons or term.anchor in x.terms)
            also = " · ".join(_short(x) for x in others if x is not home)
            yield [_entry(term.heading, term.heading), _long(home) if home else "", also]

    groups = {topic: list(rows(topic)) for topic in TOPICS}
    return _tables(["Topic", "Taught in", "Also in"], groups)


def pair_table(cases: list[pairs.Case], methods: pairs.Methods) -> str:
    rows = []
    for case in cases:
        able = (pairs.prices(case, functions) for functions in methods.values())
        cells = (", ".join(f"`{name}`" for name in names) or "—" for names in able)
        rows.append([_entry(case.name, case.term), *cells])
    return _table(["Contract", *methods], rows)


def figure_tables(course: list[Lesson]) -> str:
    def rows(book: str) -> Iterator[list[str]]:
        for id, example in examples(book).items():
            homes = sorted((x for x in course if id in x.places), key=lambda x: x.part != book)
            if links := [_example(lesson, id) for lesson in homes]:
                yield [example.where, example.title, "<br>".join(links)]

    groups = {title: list(rows(book)) for book, title in BOOKS.items()}
    books = " · ".join(f"[*{title}*](#{anchor(title)})" for title in groups if groups[title])
    return f"{books}\n\n{_tables(['In the book', 'The example', 'In the course'], groups)}"


def filled(path: Path, texts: list[str]) -> bytes:
    """The notebook, with these texts in its generated cells."""
    notebook = nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
    cells = [cell for cell in notebook.cells if "generated" in tags(cell)]
    if len(cells) != len(texts):
        raise ValueError(f"{path.name} needs {len(texts)} cells tagged 'generated'.")
    for cell, text in zip(cells, texts):
        cell.source = text
    refresh.tidy(notebook)
    return str(nbformat.writes(notebook) + "\n").encode("utf-8")


def generated(root: Path) -> dict[Path, bytes]:
    """What each generated file of a checkout should hold."""
    return {
        **{root / name: filled(root / name, texts) for name, texts in sections(root).items()},
        progress.CATALOGUE: progress.catalogue_text(contents(root)).encode("utf-8"),
        root.parent / "docs" / "errata.md": errata.page().encode("utf-8"),
    }


def _short(lesson: Lesson) -> str:
    return f"[{lesson.label}]({lesson.path})"


def _long(lesson: Lesson) -> str:
    return f"[{lesson.title}]({lesson.path})"


def _entry(text: str, heading: str) -> str:
    return f"[{text}](glossary.ipynb#{anchor(heading)})"


def _example(lesson: Lesson, id: str) -> str:
    place = lesson.places[id]
    text = f"{lesson.label}: {place.heading}" if place.heading else lesson.title
    return f"[{text.replace('[', '(').replace(']', ')')}]({lesson.path}#{place.anchor})"


def _table(header: list[str], rows: list[list[str]]) -> str:
    return "\n".join(errata.table(header, rows))


def _tables(header: list[str], groups: dict[str, list[list[str]]]) -> str:
    return "\n\n".join(f"## {x}\n\n{_table(header, rows)}" for x, rows in groups.items() if rows)


def main() -> int:
    root = lessons()
    try:
        files = generated(root)
    except ValueError as error:
        print(f"Nothing was written. {error}", file=sys.stderr)
        return 1
    for path, content in files.items():
        if changed := not path.exists() or path.read_bytes() != content:
            write_whole(path, content)
        print(f"{path.name}: {'updated' if changed else 'unchanged'}")
    # Its stored output names the first lesson, from the catalogue.
    return refresh.main([str(root / "progress.ipynb")])


if __name__ == "__main__":
    sys.exit(main())
