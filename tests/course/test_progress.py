"""My progress, on a small course that a reader has worked in, renamed and damaged."""

import json

import pytest

from pricing import InputError, show
from pricing.course import progress as module
from pricing.course.contents import Lesson
from pricing.course.progress import catalogue_text, progress

COURSE = [
    Lesson("primer/01.ipynb", "Primer 1. Options", 0, ()),
    Lesson("clewlow/02a.ipynb", "2a. Trees", 0, ("primer/01.ipynb",)),
    Lesson("clewlow/02b.ipynb", "2b. Greeks", 0, ("clewlow/02a.ipynb",)),
    Lesson("clewlow/03a.ipynb", "3a. Grids", 0, ("clewlow/02b.ipynb",)),
]
check = show.by_hand(2.0, tolerance=0.01)
RIGHT, WRONG, UNTRIED = (
    [{"output_type": "execute_result", "data": {"text/plain": [repr(check(answer))]}}]
    for answer in (2.0, 3.0, ...)
)
PRINTED = [{"output_type": "stream", "text": "✓ my own note"}]


def save(path, title, *exercises):
    def cell(tag, outputs):
        return {"cell_type": "code", "metadata": {"tags": [tag]}, "source": "", "outputs": outputs}

    head = {"cell_type": "markdown", "metadata": {}, "source": f"# {title}\n\nText"}
    cells = [head, *(cell("exercise", x) for x in exercises), cell("solution", RIGHT)]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": cells}), encoding="utf-8")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "CATALOGUE", tmp_path / "catalogue.json")
    module.CATALOGUE.write_text(catalogue_text(COURSE), encoding="utf-8")
    for lesson in COURSE:
        save(tmp_path / lesson.path, lesson.title, UNTRIED, UNTRIED)
    return tmp_path


def test_a_new_reader_is_sent_to_the_first_lesson(folder):
    assert progress(folder).text.splitlines()[1:] == [
        "What to do next",
        "- Start Primer 1. Options",
    ]


def test_each_exercise_is_marked_by_its_verdict(folder):
    failed = [{"output_type": "error"}]
    save(folder / "clewlow/02a.ipynb", "2a. Trees", PRINTED + RIGHT, WRONG, failed, PRINTED, [])
    text = progress(folder).text
    assert "2a. Trees · ✓ ✗ ✗ ○ ○ · 1 of 5" in text and "Exercises passed: 1." in text
    assert "Finish 2a. Trees" in text and "Start" not in text


def test_a_finished_lesson_opens_the_next_and_not_those_skipped(folder):
    save(folder / "clewlow/02a.ipynb", "2a. Trees", RIGHT, RIGHT)
    lines = progress(folder).text.splitlines()
    assert [line for line in lines if "Start" in line] == ["- Start 2b. Greeks"]
    assert "- First steps · 1 of 2 lessons" in lines


def test_a_finished_course_has_nothing_next(folder):
    for lesson in COURSE:
        save(folder / lesson.path, lesson.title, RIGHT)
    text = progress(folder).text
    assert "finished: 4 of the 4" in text and "What to do next" not in text


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("mine/é & #1.ipynb", "2a. Trees"),
        ("clewlow/02a-Copy1.ipynb", "Mine"),
        ("x.ipynb", "2a. Old"),
    ],
)
def test_a_renamed_copy_counts_once_beside_a_fresh_one(folder, name, title):
    save(folder / name, title, RIGHT, WRONG)
    save(folder / "clewlow/.ipynb_checkpoints/02a-checkpoint.ipynb", "2a. Trees", RIGHT, RIGHT)
    shown = progress(folder)
    assert f"1 of 2, in {name}" in shown.text and "Exercises passed: 1." in shown.text
    assert " & " not in shown.html and "%20" * (" " in name) in shown.html


@pytest.mark.parametrize(
    "content", [b"", b"\xff\xfe{", b'{"cells": [', b"[]", b'{"cells": [1]}', b'{"cells": null}']
)
def test_a_damaged_or_missing_notebook_is_named_and_the_rest_count(folder, content):
    save(folder / "primer/01.ipynb", "Primer 1. Options", RIGHT)
    (folder / "clewlow/02a.ipynb").write_bytes(content)
    (folder / "clewlow/03a.ipynb").unlink()
    text = progress(folder).text
    assert "Exercises passed: 1." in text and "clewlow/02a.ipynb could not be read" in text
    assert "No notebook was found for 3a." in text


def test_a_folder_that_is_not_there_is_refused(folder):
    with pytest.raises(InputError, match="no folder"):
        progress(folder / "elsewhere")
