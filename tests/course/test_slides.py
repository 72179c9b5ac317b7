"""Lessons laid out as slides. tests/browser/test_deck.py looks at them in Chromium."""

from copy import deepcopy

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from pricing.course import editions, slides, teach
from pricing.course.contents import contents
from pricing.course.copying import lessons
from pricing.course.heights import blocks, height
from pricing.course.refresh import BACK_SECTION, refresh, tidy

WORDS = "A paragraph of some length. " * 20


def laid_out(*cells):
    notebook = new_notebook(cells=list(cells))
    tidy(notebook, presented=True)
    return notebook


def kinds(notebook):
    return [cell.metadata.slideshow.slide_type for cell in notebook.cells]


def code(tag, text="", source="x = 1"):
    outputs = [new_output("stream", text=text)] if text else []
    return new_code_cell(source, metadata={"tags": [tag]}, outputs=outputs)


def everything(notebook):
    return "\n\n".join(cell.source.strip() for cell in notebook.cells).split()


@pytest.mark.parametrize(
    "lesson", [x for x in contents() if x.part in slides.PRESENTED], ids=lambda x: x.label
)
def test_a_lesson_keeps_its_words_and_its_form_and_is_laid_out_once(lesson):
    before = nbformat.read(lessons() / lesson.path, 4)
    once = laid_out(*deepcopy(before.cells))
    assert everything(once) == everything(before)
    assert once.cells[0].source.split("\n\n")[:2] == before.cells[0].source.split("\n\n")[:2]
    assert laid_out(*deepcopy(once.cells)) == once
    nbformat.validate(once)
    for cell in (cell for cell in once.cells if cell.cell_type == "markdown"):
        assert cell.source.count("<details") == cell.source.count("</details>")
        assert cell.source.count("$$") % 2 == 0
        assert BACK_SECTION not in cell.source or cell.source.strip() == BACK_SECTION


def test_the_structure_gives_the_types():
    notebook = laid_out(
        new_markdown_cell("# Title"), code("inputs"),
        new_markdown_cell("Words.\n\n## Part\n\nMore."),
        code("plot", "a picture"), code("check"), code("new-slide"), code("no-slide"),
        code("solution", "✓"), new_markdown_cell(BACK_SECTION), code("check", "a table"),
    )  # fmt: skip
    assert " ".join(kinds(notebook)) == (
        "slide fragment fragment slide fragment skip slide skip skip skip skip"
    )


def test_a_long_cell_is_cut_between_paragraphs_and_keeps_its_tags():
    text = "\n\n".join([f"{WORDS}So\n\n$$x = 1$$\n\nwhere x is."] * 6)
    notebook = laid_out(new_markdown_cell(text, metadata={"tags": ["recap"]}))
    assert len(notebook.cells) > 1
    for cell in notebook.cells:
        assert cell.metadata.tags == ["recap"] and height(cell) <= slides.ROOM
        assert cell.source.startswith("A paragraph") and cell.source.endswith("where x is.")


@pytest.mark.parametrize(
    "form",
    ["<details>\n\n{}\n\n</details>", "$$\n{}\n$$", "```\n{}\n```", "<table>\n\n{}\n\n</table>"],
)
def test_what_cannot_be_cut_is_shrunk(form):
    text = form.format("\n\n".join(["## No heading", *[WORDS] * 8]))
    assert blocks(f"{text}\n\nAfter.") == [f"{text}\n\n", "After."]
    assert len(laid_out(new_markdown_cell(text)).cells) == 1
    assert "'zoom': '" in str(laid_out(code("inputs", source="x = 1\n" * 45)).cells[0].metadata)


def test_our_slide_types_are_no_change_and_a_teachers_are():
    notebook = laid_out(new_markdown_cell("# Title"), code("inputs"))
    ours = editions.fingerprint(nbformat.writes(notebook).encode())
    for cell in notebook.cells:  # what JupyterLab adds on saving
        cell.metadata.update(editable=True, slideshow={"slide_type": "", **cell.metadata.slideshow})
    assert editions.fingerprint(nbformat.writes(notebook).encode()) == ours
    notebook.cells[1].metadata.slideshow.slide_type = "skip"
    assert editions.fingerprint(nbformat.writes(notebook).encode()) != ours


@pytest.mark.parametrize(("folder", "presented"), [("primer", True), ("hull", False)])
def test_refresh_lays_out_the_primer_and_the_main_course(tmp_path, monkeypatch, folder, presented):
    monkeypatch.setattr("pricing.course.refresh.execute", lambda *_: None)
    path = tmp_path / folder / "a.ipynb"
    path.parent.mkdir()
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Title")]), path)
    assert refresh(path) and not refresh(path)
    assert (b"slide_type" in path.read_bytes()) == presented


def test_a_teachers_notebook_gets_a_copy_and_is_left_alone(tmp_path):
    path = tmp_path / "mine.ipynb"
    nbformat.write(new_notebook(cells=[new_markdown_cell("# One\n\nWords.\n\n## Two")]), path)
    before = path.read_bytes()
    assert teach.main(["slides", str(path)]) == 0
    assert kinds(nbformat.read(tmp_path / "mine.slides.ipynb", 4)) == ["slide", "slide"]
    assert teach.main(["slides", str(path)]) == 2 and path.read_bytes() == before
