"""Run a notebook without a kernel, and note what its page needs and its stored outputs lack."""

import ast
import io
import os
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any
from unittest.mock import patch

from matplotlib.figure import Figure

from pricing.course.contents import Cell, read_cells, source, tags
from pricing.show.controls import Control
from pricing.show.exercises import ByHand
from pricing.show.explorer import Explorer
from website.plots import describe
from website.stops import Dial

Survey = dict[str, Any]


def code_cells(cells: list[Cell]) -> list[Cell]:
    """The cells that can bear on a frame. A survey numbers cells by their place in this list."""
    return [c for c in cells if c["cell_type"] == "code" and "solution" not in tags(c)]


def is_wanted(cell: Cell) -> bool:
    """Whether running a cell could give an explorer, a check by hand, or a plot's description."""
    shown = [output.get("data", {}) for output in cell["outputs"]]
    return any(word in source(cell) for word in ("explore(", "by_hand(")) or any(
        "image/png" in data or "".join(data.get("text/plain", "")).startswith("Explorer:")
        for data in shown
    )


def run(path: Path) -> tuple[Survey, list[Explorer]]:
    """This changes the working folder and whatever the cells do, so give it its own process."""
    os.chdir(path.parent)
    survey: Survey = {"explorers": [], "checks": {}, "plots": {}}
    explorers: list[Explorer] = []
    names: dict[str, Any] = {"__name__": "__main__", "display": lambda *_, **__: None}

    class Noted(Explorer):
        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            explorers.append(self)
            places.append(number)

        def _draw(self, result: object) -> Any:
            # The site draws plots with its own pen.
            return super()._draw("" if isinstance(result, Figure) else result)

    places: list[int] = []
    with patch("pricing.show.explorer.Explorer", Noted), redirect_stdout(io.StringIO()):
        for number, cell in _needed(code_cells(read_cells(path))):
            body = ast.parse(source(cell)).body
            last = body.pop() if body and isinstance(body[-1], ast.Expr) else None
            label = f"<{path.name}, code cell {number + 1}>"
            exec(compile(ast.Module(body, []), label, "exec"), names)
            if not isinstance(last, ast.Expr):
                continue
            result = eval(compile(ast.Expression(last.value), label, "eval"), names)
            if isinstance(result, Figure):
                survey["plots"][str(number)] = describe(result)
            match last.value:
                case ast.Call(func=ast.Name(id=name)) if isinstance(names.get(name), ByHand):
                    survey["checks"][str(number)] = _check(names[name])
    survey["explorers"] = [_explorer(*pair) for pair in zip(explorers, places)]
    return survey, explorers


def _needed(cells: list[Cell]) -> list[tuple[int, Cell]]:
    """Leave out the checks that nothing else uses: they take most of a lesson's time."""
    trees = [ast.parse(source(cell)) for cell in cells]
    kept = {n for n, cell in enumerate(cells) if is_wanted(cell) or "check" not in tags(cell)}
    read = {name for n in kept for name in _read(trees[n])}
    for n in reversed(range(len(cells))):
        if _bound(trees[n]) & read:
            kept.add(n)
            read |= _read(trees[n])
    wanted = [n for n, cell in enumerate(cells) if is_wanted(cell) or "exercise" in tags(cell)]
    return [(n, cells[n]) for n in sorted(kept) if n <= max(wanted, default=-1)]


def _read(tree: ast.AST) -> set[str]:
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _bound(tree: ast.AST) -> set[str]:
    match tree:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return {name}
        case ast.Name(id=name, ctx=ast.Store()):
            return {name}
        case ast.alias(name=name, asname=alias):
            return {alias or name.partition(".")[0]}
    return {name for child in ast.iter_child_nodes(tree) for name in _bound(child)}


def _explorer(explorer: Explorer, cell: int) -> dict[str, Any]:
    return {
        "cell": cell,
        "title": explorer.title,
        "cheap": not isinstance(explorer.frame.result, Figure),
        "dials": [asdict(_dial(control)) for control in explorer.front.values()],
        "fixed": {
            control.label: control.labels[control.stops.index(control.start)]
            for control in explorer.controls.values()
            if control.folded
        },
    }


def _dial(control: Control) -> Dial:
    name, stops, labels = control.name, control.stops, control.labels
    if not control.numeric:
        labels = [{"True": "yes", "False": "no"}.get(label, label) for label in labels]
        return Dial(name, list(range(len(stops))), labels, stops.index(control.start), False)
    start, *values = (getattr(x, "item", lambda x=x: x)() for x in (control.start, *stops))
    continuous = isinstance(control.spec, tuple) and isinstance(values[0], float)
    return Dial(name, values, labels, start, True, continuous, control.offered)


def _check(check: ByHand) -> dict[str, Any]:
    return {
        "answers": {name: answer.ravel().tolist() for name, answer in check.answers.items()},
        "slips": {name: list(slips.items()) for name, slips in check.slips.items()},
        "tolerance": check.tolerance,
        "hints": check.hints,
    }
