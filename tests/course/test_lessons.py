"""The course as a whole, read from its stored notebooks. nbval shows that those are current."""

import json
import re
from difflib import get_close_matches
from functools import cache
from pathlib import Path

import pytest

from pricing.book.examples import BOOKS, examples
from pricing.course.contents import LINK, anchor, contents, headings, read_cells
from pricing.course.glossary import terms
from pricing.course.refresh import notebooks

ROOT = Path(__file__).parents[2]
NOTEBOOKS = notebooks([ROOT / "notebooks"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = contents()
GLOSSARY = terms(ROOT / "notebooks")


def cells(path, kind):
    return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == kind]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join("".join(cell["source"]) for cell in cells(path, "markdown"))


@cache
def anchors(path):
    """What may follow # in a link to this file: by GitHub's rule in the docs, else JupyterLab's."""
    if path.suffix == ".md":
        found = re.findall(r"(?m)^#+ (.*)", prose(path).lower())
        return {re.sub(r"[^\w-]", "", heading.replace(" ", "-")) for heading in found}
    every = read_cells(path)
    ids = {f"cell-id={cell['id']}" for cell in every}
    return ids | {anchor(heading) for cell in every for heading in headings(cell)}


def name_of(path):
    return f"{path.parent.name}/{path.name}"


@pytest.mark.parametrize("path", NOTEBOOKS + PAGES, ids=name_of)
def test_every_link_leads_somewhere(path):
    text = re.sub(r"```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "code", prose(path), flags=re.DOTALL)
    broken = set()
    for link in (link for _, link in LINK.findall(text) if not link.startswith("https://")):
        name, _, section = link.partition("#")
        target = (path.parent / name if name else path).resolve()
        # A copied course has only the notebooks' folder.
        reachable = path in PAGES or target.is_relative_to(ROOT.resolve() / "notebooks")
        if not (reachable and target.exists()) or (section and section not in anchors(target)):
            broken.add(link)
    assert not broken, "\n".join(sorted(broken))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=name_of)
def test_each_glossary_link_leads_to_an_entry(path):
    links = re.findall(r"glossary\.ipynb#([^)]*)\)", prose(path))
    entries = {"Notation", "Terms", *(term.anchor for term in GLOSSARY)}
    missing = {link: get_close_matches(link, entries) for link in links if link not in entries}
    assert not missing, f"no such entries; the nearest are {missing}"


def test_the_glossary_is_in_order_and_each_entry_has_a_plain_heading_and_a_home():
    names = [term.heading.lower().replace("-", " ") for term in GLOSSARY]
    assert names == sorted(set(names))
    assert [name for name in names if not re.fullmatch(r"[a-z0-9 ]+", name)] == []
    assert [term.heading for term in GLOSSARY if not term.lessons] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_nothing_escapes_nbval_or_needs_a_live_widget(path):
    text, code = path.read_text(encoding="utf-8"), cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not re.search(r'(?i)nbval[-_]|raises-exception|jupyter\.widget|"stderr"', text)
    assert path.stat().st_size < 1_000_000


def test_every_notebook_in_a_folder_is_a_lesson_with_a_label_of_its_own():
    root = ROOT / "notebooks"
    assert {x for x in NOTEBOOKS if x.parent != root} == {root / x.path for x in LESSONS}
    assert len({lesson.label for lesson in LESSONS}) == len(LESSONS)


@pytest.mark.parametrize("name", BOOKS)
def test_every_example_is_checked_in_a_lesson(name):
    printed = {id for id, example in examples(name).items() if example.values}
    assert printed - {id for lesson in LESSONS for id in lesson.checks} == set()
