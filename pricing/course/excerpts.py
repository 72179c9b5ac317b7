"""Lift one exercise out of a notebook, with just the statements above it that it needs."""

import ast
import re
import symtable
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pricing.course.contents import LINK, Cell, source, tags
from pricing.guards import InputError

_MUTATORS = {"add", "append", "extend", "insert", "sort", "update"}


@dataclass(frozen=True)
class Excerpt:
    """All are source text. Only `question`, `given` and `stub` may reach a student."""

    question: str
    given: str
    stub: str  # without the line that checks it
    call: ast.Call  # that line
    check: str  # makes the check, with all that it needs
    solution: str  # without the line that checks it
    solution_call: ast.Call


def count(cells: list[Cell]) -> int:
    return sum("exercise" in tags(cell) for cell in cells)


def excerpt(cells: list[Cell], number: int) -> Excerpt:
    """An exercise is four cells: a question, then code tagged check, exercise and solution."""
    at = [n for n, cell in enumerate(cells) if "exercise" in tags(cell)][number - 1]
    trio = cells[max(at - 1, 0) : at + 2]
    if len(trio) < 3 or "check" not in tags(trio[0]) or "solution" not in tags(trio[2]):
        raise InputError(
            "it needs a cell tagged check just above it, and one tagged solution below"
        )
    check, stub, solution = map(source, trio)
    checks = _names(check)[0]
    stub, call = _without_call(stub, checks)
    solution, solution_call = _without_call(solution, {ast.unparse(call.func)})
    question = _question(cells[: at - 1])

    above = [x for x in cells[: at - 1] if x["cell_type"] == "code"]
    lesson = [x for x in above if not {"exercise", "solution"} & set(tags(x))]
    public = [source(x) for x in lesson if "check" not in tags(x)]
    mentioned = re.findall(r"(\w+)[(`]", question + stub)
    tools = {name for name in mentioned if any(f"def {name}(" in code for code in public)}
    answer = f"{stub}\n{solution}\n{ast.unparse(solution_call)}"
    given = _needed(public, (_read_first(answer) | tools | {"np"}) - checks)
    hidden = _needed(map(source, lesson), _read_first(check))
    return Excerpt(
        question, given, stub, call, f"{hidden}\n\n{check}".strip(), solution, solution_call
    )


def _question(above: list[Cell]) -> str:
    texts: list[str] = []
    for cell in reversed(above):
        if cell["cell_type"] != "markdown":
            break
        texts.insert(0, source(cell))
    text = "\n\n".join(texts)
    if starts := list(re.finditer(r"(?m)^\*\*\d+\. *", text)):
        text = "**" + text[starts[-1].end() :]
    text = re.sub(r"(?s)<details.*</details>", "", text)  # a fold may hold a hint or an answer
    return LINK.sub(lambda link: link[1] if ".ipynb" in link[2] else link[0], text).strip()


def _without_call(code: str, checks: set[str]) -> tuple[str, ast.Call]:
    """The code above the first statement that calls the check, and that call."""
    for statement in ast.parse(code).body:
        for node in ast.walk(statement):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in checks:
                return "\n".join(code.split("\n")[: statement.lineno - 1]).rstrip(), node
    raise InputError("its exercise and its solution must each end by calling the check")


def _needed(cells: Iterable[str], names: set[str]) -> str:
    """The statements that give these names their values, and those that they need in turn."""
    kept: list[str] = []
    statements = [statement for code in cells for statement in _statements(code)]
    for node, text in reversed(statements):
        binds, reads = _names(text)
        if (binds | _changed(node)) & names:
            kept.insert(0, text)
            replaces = not isinstance(node, ast.For | ast.While | ast.If | ast.Try)
            names = (names - binds if replaces else names) | reads
            if isinstance(node, ast.FunctionDef):
                names -= binds
    spaced = (f"\n{text}\n" if "\n" in text else text for text in kept)
    return re.sub(r"\n{3,}(?=\S)", "\n\n\n", "\n".join(spaced)).strip()


def _statements(code: str) -> Iterator[tuple[ast.stmt, str]]:
    lines = code.split("\n")
    try:
        body = ast.parse(code).body
    except SyntaxError:  # a cell with IPython's magics
        return
    for node in body:
        first = min(x.lineno for x in [node, *getattr(node, "decorator_list", ())])
        yield node, "\n".join(lines[first - 1 : node.end_lineno])


def _names(code: str) -> tuple[set[str], set[str]]:
    """The top-level names that code binds, and those that it or its functions read."""

    def reads(table: symtable.SymbolTable) -> set[str]:
        own = {x.get_name() for x in table.get_symbols() if x.is_referenced() and x.is_global()}
        return own.union(*map(reads, table.get_children()))

    top = symtable.symtable(code, "cell", "exec")
    binds = {x.get_name() for x in top.get_symbols() if x.is_assigned() or x.is_imported()}
    grown = (x.target for x in ast.parse(code).body if isinstance(x, ast.AugAssign))
    return binds, reads(top) | {x.id for x in grown if isinstance(x, ast.Name)}


def _read_first(code: str) -> set[str]:
    """The names that code reads before it has bound them."""
    bound: set[str] = set()
    found: set[str] = set()
    for node, text in _statements(code):
        binds, reads = _names(text)
        found |= reads - bound - (set() if isinstance(node, ast.Assign | ast.AugAssign) else binds)
        bound |= binds
    return found


def _changed(statement: ast.stmt) -> set[str]:
    """The lists and arrays that a statement changes in place."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return set()
    return {
        re.split(r"\W", ast.unparse(node))[0]
        for node in ast.walk(statement)
        if isinstance(node, ast.Subscript | ast.Attribute)
        if isinstance(node.ctx, ast.Store) or getattr(node, "attr", "") in _MUTATORS
    }
