"""Every lesson keeps the frame, and survives a reader's own numbers.

For one lesson: `python run.py test tests/course/test_frame.py -k 02a_binomial_trees`.
Cells run in this process, with no kernel and no pixels for plain figures, which keeps it cheap.
"""

import ast
import contextlib
import dis
import io
import itertools
import json
import linecache
import re
import traceback
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType
from unittest import mock

import matplotlib
import nbformat
import numpy as np
import pytest

from pricing import InputError, book, show
from pricing.book.examples import BOOKS
from pricing.course.refresh import BACK_SECTION, FOLDED, notebooks
from pricing.show.exercises import ByHand, Exercise, Verdict
from pricing.show.explorer import Explorer

COURSE = Path(__file__).parents[2] / "notebooks"
FACTORS = (1.03, 0.96, 1.05, 0.98, 1.02, 0.97, 1.04)
LARGEST_COUNT = 12
HARMLESS = re.compile(r"#|def |from |import |\w+ = [\w.]+\(\n")  # first lines that hold no answer
BOOK_VERDICT = re.compile(rf"(?m)^((?:{'|'.join(BOOKS)})-\S+): ")


@dataclass(frozen=True)
class Cell:
    source: str
    tag: str = ""
    said: str = ""  # the plain text of its stored outputs
    is_code: bool = True
    folded: bool = False

    def __str__(self):
        return f"the {self.tag or 'open'} cell that starts {self.source.partition(chr(10))[0]!r}"


@cache
def read(path):
    def cell(raw):
        outputs, metadata = raw.get("outputs", ()), raw["metadata"]
        texts = (out.get("text") or out.get("data", {}).get("text/plain", "") for out in outputs)
        frame = [tag for tag in metadata.get("tags", ()) if tag in {*FOLDED, "inputs", "exercise"}]
        hidden = metadata.get("jupyter", {}).get("source_hidden")
        return Cell(
            "".join(raw["source"]), "".join(frame[:1]), "\n".join(map("".join, texts)),
            raw["cell_type"] == "code", bool(hidden or metadata.get("jp-MarkdownHeadingCollapsed")),
        )  # fmt: skip

    return [cell(raw) for raw in json.loads(path.read_bytes())["cells"]]


def code(cells):
    return [cell for cell in cells if cell.is_code]


def tagged(path, *tags):
    return any(cell.tag in tags for cell in read(path))


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.stem}")


LESSONS = [path for path in notebooks([COURSE]) if path.parent != COURSE]
FRAMED = [path for path in notebooks([COURSE]) if tagged(path, "inputs")]


def names(source):
    """The top-level names that code binds, and those that it or its functions read."""

    def steps(unit):
        yield from dis.get_instructions(unit)
        for inner in unit.co_consts:
            if isinstance(inner, CodeType):
                yield from (step for step in steps(inner) if step.opname != "STORE_NAME")

    found = list(steps(compile(source, "cell", "exec")))
    return (
        {step.argval for step in found if step.opname in ("STORE_NAME", "STORE_GLOBAL")},
        {step.argval for step in found if step.opname in ("LOAD_NAME", "LOAD_GLOBAL")},
    )


def clashes(cells):
    """Checks that take over a name of the reader's."""
    hers = set().union(*(x for c in code(cells) if c.tag not in FOLDED for x in names(c.source)))
    return [
        f"{cell} binds {name}, which an open cell uses"
        for cell in code(cells)
        if cell.tag == "check"
        for name in sorted(names(cell.source)[0] & hers)
        if not name.startswith("check_")
    ]


def needs_of_solutions(cells):
    """Cells that would break in a hand-out, which drops the solutions."""
    given, stubs, solved, faults = set(), set(), set(), []
    for cell in code(cells):
        binds, reads = names(cell.source)
        if cell.tag == "solution":
            solved |= binds
            continue
        (stubs if cell.tag == "exercise" else given).update(binds)
        # An exercise may build on the reader's own answer to an earlier one.
        missing = reads & solved - given - (stubs if cell.tag == "exercise" else set())
        faults += [f"{cell} needs {name} from a solution" for name in sorted(missing)]
    return faults


class Nudge(ast.NodeTransformer):
    """Moves counts by one, and other numbers by a few per cent. Whole numbers stay whole."""

    def __init__(self):
        self.factors = itertools.cycle(FACTORS)

    def visit_Subscript(self, node):
        node.value = self.visit(node.value)  # an index is no input
        return node

    def visit_Constant(self, node):
        old = node.value
        if type(old) is float:
            node.value = float(f"{old * next(self.factors):.6g}")
        elif type(old) is int and old:
            new = round(old * next(self.factors)) if old > LARGEST_COUNT else old
            node.value = new if new != old else old + 1
        return node


class Reader:
    """Runs a lesson's cells in order, with other numbers in those `inputs` cells in `nudged`."""

    def __init__(self, cells, nudge=True):
        self.cells, mover = code(cells), Nudge()
        self.nudged = {
            n: ast.unparse(mover.visit(ast.parse(cell.source)))
            for n, cell in enumerate(self.cells)
            if nudge and cell.tag == "inputs"
        }
        self.space = {"__name__": "__main__", "display": self.display}
        self.before, self.shown, self.verdicts, self.checks, self.refused = {}, [], [], {}, []

    def display(self, *results, **_):
        for result in results:
            if show.draw.dispatch(type(result)) is not show.draw.dispatch(object):
                show.draw(result)
        self.shown += results

    def run(self):
        real = book.check

        def check(*arguments, **values):
            self.verdicts.append(real(*arguments, **values))
            return self.verdicts[-1]

        with (
            mock.patch.object(book, "check", check),
            mock.patch("IPython.display.display", self.display),
            contextlib.redirect_stdout(io.StringIO()),
            warnings.catch_warnings(action="ignore"),
            matplotlib.rc_context(),
            np.printoptions(),
        ):
            for n in range(len(self.cells)):
                try:
                    self.step(n)
                except InputError as error:
                    self.refused.append(str(error))
                    self.fall_back(n, error)
        return self

    def fall_back(self, failed, error):
        """Restore the latest `inputs` cell that cures a refusal, or failing that all of them."""
        suspects, nudged = [n for n in self.nudged if n <= failed], self.nudged
        for restored in [*([n] for n in reversed(suspects)), *[suspects] * (len(suspects) > 1)]:
            self.nudged = {n: source for n, source in nudged.items() if n not in restored}
            self.space.clear()
            self.space.update(self.before[restored[0]])
            with contextlib.suppress(InputError):
                for n in range(restored[0], failed + 1):
                    self.step(n)
                return
        self.fail(failed, f"is refused even on the lesson's own numbers: {error}")

    def step(self, n):
        cell, file = self.cells[n], f"<cell {n + 1}>"
        source = self.nudged.get(n, cell.source)
        self.before[n], self.shown, self.verdicts = dict(self.space), [], []
        linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
        tree = ast.parse(source)
        last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
        try:
            exec(compile(tree, file, "exec"), self.space)
            if last:
                self.display(eval(compile(ast.Expression(last.value), file, "eval"), self.space))
        except Exception as error:
            if isinstance(error, InputError) and cell.tag not in ("check", "solution"):
                raise
            self.fail(n, "fails:\n" + "".join(traceback.format_exception(error)[2:]))
        self.inspect(n)

    def inspect(self, n):
        cell = self.cells[n]
        for name, made in self.space.items():
            if made is self.before[n].get(name):
                continue
            if isinstance(made, Exercise | ByHand):
                self.checks[n, name] = made
            if isinstance(made, Explorer) and not isinstance(made.frame.error, InputError | None):
                self.fail(n, f"has an explorer that shows {made.frame.error!r}")
        stored = BOOK_VERDICT.findall(cell.said)
        ours = [v.text for v in self.verdicts if v.text.partition(": ")[0] in stored]
        kept = [text for text in ours if f"{text}\n" in f"{cell.said}\n"]
        if len(kept) < len(stored):
            moved = "\n".join(text for text in ours if text not in kept)
            self.fail(n, f"has a book's verdict that is not the stored one:\n{moved}")
        marks = [result.text for result in self.shown if isinstance(result, Verdict)]
        start = {"solution": "✓", "exercise": "Not tried yet"}.get(cell.tag)
        if start and not (marks and all(mark.startswith(start) for mark in marks)):
            self.fail(n, f"should get {start!r}, and gets {marks}")

    def fail(self, n, words):
        inputs = "\n\n".join(source for m, source in self.nudged.items() if m <= n)
        pytest.fail(f"{self.cells[n]} {words}\n\nThe inputs were:\n{inputs}", pytrace=False)


def answers(check):
    return list(check.answers.values() if isinstance(check, ByHand) else check.answers)


def could_follow_the_inputs(cells):
    """The cells that read a name which derives, however remotely, from an `inputs` cell."""
    moved, found = set(), set()
    for n, cell in enumerate(code(cells)):
        for statement in ast.parse(cell.source).body:
            binds, reads = names(ast.Module([statement], []))
            if cell.tag == "inputs" or reads & moved:
                moved |= binds
                found.add(n)
    return found


def try_own_numbers(cells):
    reader = Reader(cells).run()
    # A second run is the dear part, so it is made only where an answer could have moved.
    if doubtful := could_follow_the_inputs(cells) & {n for n, _ in reader.checks}:
        for key, check in (
            Reader(code(cells)[: max(doubtful) + 1], nudge=False).run().checks.items()
        ):
            pairs = zip(answers(check), answers(reader.checks[key]), strict=True)
            if not all(np.array_equal(*pair, equal_nan=True) for pair in pairs):
                reader.fail(key[0], f"makes {key[1]}, whose answers move with the reader's inputs")
    for (n, name), check in reader.checks.items():
        if not check.hints:
            reader.fail(n, f"makes {name}, which has no hints")
        if isinstance(check, Exercise) and len({x.shape for x in check.answers}) == 1:
            spread = np.ptp(check.answers, axis=0)
            if (spread <= 2 * check.tolerance).all():
                reader.fail(n, f"makes {name}, which a constant would pass")
    return reader


@each(FRAMED)
def test_a_reader_may_change_every_input(path):
    with contextlib.chdir(path.parent):
        try_own_numbers(read(path))


@each(FRAMED)
def test_checks_leave_the_readers_names_alone(path):
    assert clashes(read(path)) == []


@each(LESSONS)
def test_no_cell_needs_a_solution(path):
    assert needs_of_solutions(read(path)) == []


@each(LESSONS)
def test_each_exercise_is_untried_and_has_a_folded_solution_that_passes(path):
    cells = read(path)
    places = [n for n, cell in enumerate(cells) if cell.tag == "exercise"]
    assert 2 <= len(places) <= 10
    assert sum(cell.tag == "solution" for cell in cells) == len(places)
    for n in places:
        exercise, solution = cells[n], code(cells[n + 1 :])[0]
        assert exercise.said.startswith("Not tried yet"), exercise
        assert solution.tag == "solution", exercise
        assert re.search("(?m)^✓", solution.said), solution
        assert not re.search("(?m)^(✗|Not tried yet)", solution.said), solution
        check = ast.parse(exercise.source).body[-1].value.func.id
        assert check in names(solution.source)[1], f"{solution} does not call {check}"
        if path in FRAMED:
            question, maker = cells[n - 2 : n]
            assert not question.is_code and maker.tag == "check", exercise
            assert check in names(maker.source)[0] and not maker.said, maker
            for folded in maker, solution:
                assert HARMLESS.match(folded.source), f"{folded} shows that line when folded"


@each(LESSONS)
def test_a_folded_solution_shows_only_its_verdict(path):
    cells = nbformat.read(path, 4).cells
    outputs = [x for c in cells if "solution" in c.metadata.get("tags", ()) for x in c.outputs]
    texts = [x.get("data", {}).get("text/plain", x.get("text")) for x in outputs]
    verdict = r"✓ (That is right|\w+ is right on \d+ of \d+ inputs)\."
    assert [text for text in texts if not re.fullmatch(verdict, text)] == []


@each(LESSONS)
def test_cells_are_folded_by_their_tags(path):
    for cell in read(path):
        back = not cell.is_code and cell.source.lstrip().startswith(BACK_SECTION)
        assert cell.folded == (back or cell.tag in FOLDED), f"{cell}: run refresh"


# The tests above can fail: each fault, planted in a small lesson.
START = [
    Cell("from pricing import Market, Option, book, show, trees"),
    Cell("spot, strike = 100, 100", "inputs"),
]
PUT = "trees.binomial(Option('put', {}, 1, 'american'), Market(100, 0.06, 0.2), 3)"
BOOK_CHECK = f"book.check('clewlow-2.13', {PUT})"


def test_every_kind_of_number_is_nudged():
    moved = Nudge().visit(ast.parse("f(100, 100, [0.06, -0.5], 3, 0, 0.0, True, x[1], n=15)"))
    assert ast.unparse(moved) == "f(103, 96, [0.063, -0.49], 4, 0, 0.0, True, x[1], n=16)"


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (Cell("assert spot == strike"), "AssertionError"),
        (Cell(BOOK_CHECK.format("strike"), "check"), "Mismatch"),
        (Cell(BOOK_CHECK.format(100), "check", "clewlow-2.13: 1"), "stored"),
        (Cell("Market(100 - spot + 1, 0.06)", "check"), "InputError"),
        (Cell("@show.explore(x=(0, 200))\ndef f(x=spot): return str(1 / (x - 103))"), "ZeroDiv"),
        (Cell("show.by_hand(100)(spot)", "solution"), "should get '✓'"),
        (Cell("half = spot / 2\ncheck_it = show.by_hand(half, hints=['a'])", "check"), "move"),
        (Cell("check_it = show.by_hand(1)", "check"), "no hints"),
        (Cell("c = show.exercise(lambda x: 1, [{'x': 1}, {'x': 2}], hint='a')"), "constant"),
    ],
)  # fmt: skip
def test_a_lesson_that_leans_on_its_inputs_is_caught(cell, words):
    with pytest.raises(pytest.fail.Exception, match=words):
        try_own_numbers([*START, cell])


def test_after_a_refusal_only_the_cell_at_fault_falls_back():
    rest = [
        Cell("steps = 3", "inputs"),
        Cell("Market(101 - spot, 0.06)"),
        Cell("end = spot, steps"),
    ]
    reader = try_own_numbers([*START, *rest])
    assert reader.space["end"] == (100, 4)
    assert len(reader.refused) == 1


def test_a_borrowed_name_is_caught():
    assert clashes([*START, Cell("for spot in [1]: pass", "check")])
    assert not clashes([*START, Cell("check_a = [spot for spot in [1]]", "check"), Cell("check_a")])
    assert needs_of_solutions([Cell("def f(): pass", "solution"), Cell("lambda: f()", "check")])
