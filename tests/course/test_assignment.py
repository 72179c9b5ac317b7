"""Exported assignments. The real nbgrader marks one with `python run.py test --teaching`."""

import csv
import os
import re
import subprocess
import sys
import sysconfig
import warnings

import nbformat
import pytest

from pricing import Market, show
from pricing.course import assignment, excerpts, hidden, syllabus, teach
from pricing.course.contents import read_cells

PARITY = "2 * call - spot + strike * np.exp(-rate * maturity)"
ONE_SUM = """
from math import comb
def one_sum(spot, strike, maturity, rate, vol, steps):
    up, down, p = trigeorgis(rate, vol, maturity / steps)
    pays = [max(spot * up**j * down ** (steps - j) - strike, 0) for j in range(steps + 1)]
    mean = sum(comb(steps, j) * p**j * (1 - p) ** (steps - j) * x for j, x in enumerate(pays))
    return np.exp(-rate * maturity) * mean
"""
PUT = "p, after_a_fall, today = 0.625, 12, 5.14"


def straddle(body):
    return f"def straddle(call, spot, strike, maturity, rate):\n    {body}"


# The answers to 2a:1, 2a:2 and the starter's straddle, and the marks out of 12 that each earns.
CLASS = {
    "right": ([PUT, ONE_SUM, straddle(f"np.log(np.zeros(1)); return {PARITY}")], [12, 12, 12]),
    "partly": (
        ["p, after_a_fall, today = 0.625, 9.52, ...",
         ONE_SUM.replace("* mean", "* mean * (steps < 9)"),
         straddle(f"return {PARITY} if spot > 70 else 0")],
        [4, 8, 6],
    ),
    "crashing": (["p = 1 / 0", "def one_sum(:", straddle("raise SystemExit")], [0, 0, 0]),
    "endless": (
        [PUT, "def one_sum(**_):\n    while True: print('again')", straddle(f"return {PARITY}")],
        [12, 0, 12],
    ),
    # What the lesson's check and the starter's say of their first cases.
    "constant": (
        ["p = after_a_fall = today = 1", "def one_sum(**_): return FIRST",
         straddle("return 16.1564533584")],
        [0, 0, 0],
    ),
    "blank": ([None] * 3, [0, 0, 0]),
}  # fmt: skip


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert teach.main(["exercise", "mine.ipynb"]) == 0
    assert (
        teach.main(["assignment", "course", "week3", "2a:1,2", "mine.ipynb:1", "--points=12"]) == 0
    )
    return tmp_path / "course/source/week3/week3.ipynb"


def public(notebook):
    text = "\n".join(cell.source for cell in notebook.cells)
    return re.sub(r"(?s)### BEGIN (SOLUTION|HIDDEN TESTS).*?### END \1", "", text)


def gives_nothing_away(text):
    secrets = "reference", "solution", "check_", "trees.binomial", "0.625", "2 * call", "hints"
    return "def trigeorgis" in text and not [word for word in secrets if word in text]


def test_the_model_answers_earn_all_and_the_rest_gives_nothing_away(source):
    notebook, space, earned = nbformat.read(source, 4), {}, []
    assert gives_nothing_away(public(notebook))
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        exec(cell.source, space)
        if cell.metadata.nbgrader.grade:
            earned.append(eval(cell.source.splitlines()[-2], space))
    assert earned == [12, 12, 12]


@pytest.mark.parametrize(
    "lesson",
    syllabus.parse(syllabus.text_of("ten-weeks"), syllabus.course()).lessons,
    ids=lambda x: x.label,
)
def test_every_exercise_of_the_ten_weeks_can_be_exported(teaching, tmp_path, lesson):
    choices = assignment.choose(lesson.path)
    assert f"for {len(choices)} points" in assignment.export(tmp_path, "a", choices, 1)


def test_the_answers_that_a_lesson_shows_earn_nothing():
    def forward(market, years):
        return market.spot * (1 + market.rate) ** years

    cases = [{"market": Market(100, 0.06), "years": n} for n in (1, 2)]
    check = show.exercise(forward, cases)
    mark = hidden.marks(check, 10, assignment._draws(check, forward))

    def remembered(market, years):
        return check.answers[years - 1]

    def noisy(market, years):
        warnings.warn("harmless", RuntimeWarning, stacklevel=1)
        return forward(market, years)

    assert check(remembered).passed
    assert (mark(remembered), mark(noisy)) == (0, 10)


def test_a_case_is_not_moved_to_where_the_solution_and_the_reference_part():
    check = show.exercise(lambda p, q: p / (p + q), [{"p": 0.25, "q": 0.75}], tolerance=1e-12)
    draws = assignment._draws(check, lambda p, q: p if (p, q) == (0.25, 0.75) else -1)
    assert draws == [(0, 0)]


def test_only_the_statements_needed_are_given():
    cells = [
        "import math\na = 1\nb = [a]\nb.append(2)\nprint(b)",
        "a = 5\nc = 7\ndef f(c): return b + c",
    ]
    assert excerpts._needed(cells, {"f"}) == "a = 1\nb = [a]\nb.append(2)\ndef f(c): return b + c"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["week3", "2a"], "exists"),
        (["../up", "2a"], "letters, digits"),
        (["new", "2a:9"], "exercises 1 to"),
        (["new", "2z"], "no lesson"),
        (["new", "lost.ipynb"], "lost.ipynb cannot be used"),
        (["new", "2a", "--points=nan"], "above 0"),
        (["new", "wrong.ipynb"], "exercise 1 cannot be exported: taken by itself, its solution"),
        (["new", "untagged.ipynb"], "tagged check"),
    ],
)
def test_bad_input_gets_a_sentence_and_changes_nothing(source, tmp_path, capsys, arguments, words):
    text, before = (tmp_path / "mine.ipynb").read_text(encoding="utf-8"), source.read_bytes()
    (tmp_path / "wrong.ipynb").write_text(text.replace("2 * call", "call"), encoding="utf-8")
    (tmp_path / "untagged.ipynb").write_text(text.replace('"check"', '"x"'), encoding="utf-8")
    assert teach.main(["assignment", "course", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert source.read_bytes() == before and len(list(source.parents[1].iterdir())) == 1


def test_the_starter_is_not_written_over_a_teachers_file(source, tmp_path):
    assert teach.main(["exercise", "mine"]) == 2
    assert excerpts.count(read_cells(tmp_path / "mine.ipynb")) == 2


def test_nbgrader_marks_a_class(teaching, source, tmp_path):
    from pricing import Option, trees

    course = tmp_path / "course"
    homes = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    # nbgrader looks for alembic on the path, where an activated environment has it.
    homes["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

    def nbgrader(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "nbgrader", *arguments], cwd=course, env=os.environ | homes,
            capture_output=True, encoding="utf-8", errors="replace",
        )  # fmt: skip
        assert done.returncode == 0, done.stderr

    nbgrader("generate_assignment", "week3")
    released = course / "release/week3/week3.ipynb"
    assert gives_nothing_away(released.read_text(encoding="utf-8").replace('"solution"', ""))
    first = trees.binomial(Option("call", 100, 1), Market(100, 0.06, 0.2), 1).price
    for student, (answers, _) in CLASS.items():
        notebook = nbformat.read(released, 4)
        cells = [x for x in notebook.cells if x.metadata.get("nbgrader", {}).get("solution")]
        for cell, answer in zip(cells, answers, strict=True):
            cell.source = (answer or cell.source).replace("FIRST", str(first))
        (course / "submitted" / student / "week3").mkdir(parents=True)
        nbformat.write(notebook, course / "submitted" / student / "week3/week3.ipynb")
    nbgrader("autograde", "week3", "--Execute.timeout=25")
    nbgrader("export")
    with (course / "grades.csv").open(encoding="utf-8", newline="") as file:
        marks = {x["student_id"]: (float(x["score"]), x["max_score"]) for x in csv.DictReader(file)}
    assert marks == {student: (sum(earned), "36.0") for student, (_, earned) in CLASS.items()}
