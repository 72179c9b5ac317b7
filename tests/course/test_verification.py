"""The checks on the notebooks can fail, and refreshing a notebook changes only what changed."""

import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from pricing.course.refresh import execute, refresh
from pricing.course.saving import before_save
from pricing.markup import WIDGET_VIEW

ROOT = Path(__file__).parents[2]
SOURCES = [
    "from pricing import Market, Option, book, show, trees\n"
    "(tree := trees.binomial(Option('call', 100, 1), Market(100, 0.06), 3, up=1.1))",
    "import numpy as np",
    "print(f'{tree.price:.4f}')",
    "book.check('clewlow-2.4', tree)",
    "@show.explore(rate=(0.0, 0.1))\ndef line(rate=0.06):\n    figure, axes = show.figure()\n"
    "    axes.plot(np.exp(rate * np.arange(5)))\n    return figure",
]


def small_lesson(folder):
    cells = [nbformat.v4.new_code_cell(source) for source in SOURCES]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path := folder / "new.ipynb")
    refresh(path)
    return path


def test_a_changed_number_a_wrong_value_and_a_broken_explorer_are_each_caught(tmp_path):
    for name in ("conftest.py", "pyproject.toml", "tests/sweep.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    notebook = nbformat.read(path := small_lesson(tmp_path), 4)
    code = notebook.cells
    drawing = code[0].outputs[0].data
    drawing["text/html"] = drawing["text/html"].replace("10.1457", "10.1458")
    code[2].outputs[0].text = code[2].outputs[0].text.replace("10.1457", "10.1458")
    code[3].source = 'book.check("clewlow-2.4", tree, p_up=0.5821)'
    code[4].source = code[4].source.replace("    return", "    1 / rate\n    return")
    nbformat.write(notebook, path)
    command = [sys.executable, "-m", "pytest", "-q", "--color=no", "new.ipynb"]
    report = subprocess.run(
        command, cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace"
    ).stdout
    assert "4 failed, 2 passed" in report
    for words in ("Cell 0", "Cell 2", "0.5821 is not within", "ZeroDivisionError"):
        assert words in report


def test_refresh_writes_the_same_bytes_and_keeps_a_notebook_that_fails(tmp_path):
    path = small_lesson(tmp_path)
    first = path.read_bytes()
    assert not refresh(path)
    assert path.read_bytes() == first
    assert WIDGET_VIEW.encode() not in first
    path.write_bytes(broken := first.replace(b"import numpy as np", b"1 / 0"))
    with pytest.raises(CellExecutionError):
        refresh(path)
    assert path.read_bytes() == broken


def test_saving_drops_an_explorers_widget_and_no_other():
    outputs = [
        {"data": {"text/plain": text, WIDGET_VIEW: {}}} for text in ("Explorer: a", "IntSlider()")
    ]
    before_save({"type": "notebook", "content": {"cells": [{"outputs": outputs}]}})
    assert [WIDGET_VIEW in output["data"] for output in outputs] == [False, True]


def test_refresh_folds_by_tag_and_settles_the_ids(tmp_path):
    path, written = tmp_path / "new.ipynb", []
    for _ in range(2):  # nbformat draws new ids each time, as jupytext does
        tags = "inputs", "plot", "check", "exercise", "solution"
        cells = [nbformat.v4.new_code_cell("1", metadata={"tags": [tag]}) for tag in tags]
        cells.append(nbformat.v4.new_markdown_cell("## With the book open\n\nA misprint."))
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        refresh(path)
        written.append(path.read_bytes())
    assert written[0] == written[1]
    *code, back = nbformat.read(path, 4).cells
    assert ["jupyter" in cell.metadata for cell in code] == [False, True, True, False, True]
    assert len({cell.id for cell in code}) == 5
    assert back.metadata == {"jp-MarkdownHeadingCollapsed": True}


def test_a_notebook_shows_a_sentence_and_the_readers_line(tmp_path):
    sources = [
        "import pricing\ndef mine():\n    return pricing.Market(-1, 0.06)\nmine()",
        "market = pricing.Market(100, 6)",
        "pricing.book.check('clewlow-2.13', price=1)",
    ]
    cells = [nbformat.v4.new_code_cell(s, metadata={"tags": ["raises-exception"]}) for s in sources]
    execute(notebook := nbformat.v4.new_notebook(cells=cells), tmp_path)
    refusal, warning, mismatch = (cell.outputs[0] for cell in notebook.cells)
    assert refusal.ename == "InputError"
    assert refusal.traceback[0].endswith("spot must be above 0, not -1.")
    assert refusal.traceback[1:] == [
        "  At line 4: mine()",
        "  At line 3, in mine: return pricing.Market(-1, 0.06)",
    ]
    assert warning.text.startswith("Warning: rate=6 means 600%.")
    assert warning.text.endswith(f"?\n  At line 1: {sources[1]}\n")
    assert mismatch.ename == "Mismatch"
    assert mismatch.traceback[1:] == [f"  At line 1: {sources[2]}"]
