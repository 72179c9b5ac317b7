"""The course as a whole, read from its stored notebooks. nbval shows that those are current."""

import json
import re
from pathlib import Path

import pytest

from pricing.book.examples import BOOKS, examples, find
from pricing.course.contents import LINK, contents
from pricing.course.refresh import notebooks

ROOT = Path(__file__).parents[2]
NOTEBOOKS = notebooks([ROOT / "notebooks"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LESSONS = contents()


def cells(path, kind):
    return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == kind]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join("".join(cell["source"]) for cell in cells(path, "markdown"))


@pytest.mark.parametrize("path", NOTEBOOKS + PAGES, ids=lambda path: path.name)
def test_every_link_leads_somewhere(path):
    text = re.sub(r"```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "code", prose(path), flags=re.DOTALL)
    for _, link in LINK.findall(text):
        name, _, anchor = link.partition("#")
        if not name.startswith("https://"):
            target = path.parent / name if name else path
            assert target.exists(), link
            # A copied course has only the notebooks' folder.
            assert path in PAGES or target.resolve().is_relative_to(ROOT / "notebooks"), link
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", prose(target).lower())
                assert anchor.lower() in [
                    re.sub(r"[^\w-]", "", h.replace(" ", "-")) for h in headings
                ]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name)
def test_nothing_escapes_nbval_or_needs_a_live_widget(path):
    text, code = path.read_text(encoding="utf-8"), cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    assert not re.search(r'(?i)nbval[-_]|raises-exception|jupyter\.widget|"stderr"', text)
    assert path.stat().st_size < 1_000_000


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.label)
def test_the_map_and_the_index_are_current(lesson):
    lines = prose(ROOT / "notebooks/start_here.ipynb").splitlines()
    labels = {other.path: other.label for other in LESSONS}
    needs = ", ".join(labels[path] for path in lesson.builds_on)
    assert f"| [{lesson.title}]({lesson.path}) | {lesson.minutes} | {needs} |" in lines
    entries = "".join(line for line in lines if line.endswith(f"[{lesson.label}]({lesson.path}) |"))
    assert [id for id in lesson.checks if find(id).where not in entries] == []


@pytest.mark.parametrize("name", BOOKS)
def test_every_example_is_checked_in_a_lesson(name):
    printed = {id for id, example in examples(name).items() if example.values}
    assert printed - {id for lesson in LESSONS for id in lesson.checks} == set()
