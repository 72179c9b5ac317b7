"""Call a reader's function, and say what went wrong short of the mathematics."""

import ast
import inspect
import io
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from typing import Any, NamedTuple, TextIO

Function = Callable[..., Any]


class Run(NamedTuple):
    """One call: its value, or its fault in words with the line that raised it."""

    value: Any = None
    fault: str = ""
    line: str = ""
    untried: bool = False


class _Listener(io.TextIOBase):
    """Notes that something was printed, and passes it on, since readers debug by printing."""

    def __init__(self, onward: TextIO | None):
        self.onward, self.heard = onward, False

    def write(self, text: str) -> int:
        self.heard = True
        return self.onward.write(text) if self.onward else len(text)


def run(attempt: Function, names: tuple[str, ...], case: dict[str, Any], quiet: bool) -> Run:
    """Try one case. `names` is the order of the arguments, for a reader who has renamed them."""
    try:
        arguments, keywords = _bind(attempt, names, case)
    except TypeError:
        return Run(fault=f"cannot be called. It must take these arguments: {', '.join(names)}.")
    listener = _Listener(None if quiet else sys.stdout)
    try:
        with redirect_stdout(listener):
            value = attempt(*arguments, **keywords)
    except (Exception, SystemExit) as error:
        fault = f"raised {type(error).__name__}: {error}".removesuffix(": ")
        dots, gaps = _dots(attempt)
        if gaps:
            return Run(untried=True)
        if dots and isinstance(error, NameError):  # a given line needs what the dots stand for
            return Run(line=f"So far it {fault}", untried=True)
        return Run(fault=fault, line=_line(attempt, error))
    dots, gaps = _dots(attempt)
    if value is None and listener.heard:
        return Run(fault="prints, but returns nothing. Use `return` in place of `print`.")
    if value is None and not dots:
        return Run(fault="returns nothing. End it with `return` and your answer.")
    return Run(value, untried=gaps or is_blank(value))


def is_blank(value: object) -> bool:
    """Whether an answer is still the stub's dots, or holds some."""
    parts = value if isinstance(value, tuple | list) else [value]
    return value is None or any(part is ... for part in parts)


def order(reference: Function, cases: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """The cases' argument names, in the order in which the reference takes them."""
    names = dict.fromkeys(name for case in cases for name in case)
    signature = _signature(reference)
    listed = [name for name in signature.parameters if name in names] if signature else []
    return tuple(dict.fromkeys([*listed, *names]))


def _signature(function: Function) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):  # some built-in functions have none
        return None


def _bind(
    attempt: Function, names: tuple[str, ...], case: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """Arguments that kept their names go by name, and the others by position."""
    in_order = [case[name] for name in names if name in case]
    if (signature := _signature(attempt)) is None:
        return in_order, {}
    own = [p.name for p in signature.parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    lost = [name for name in names if name not in signature.parameters]
    renamed = dict(zip(lost, (name for name in own if name not in names)))
    for keywords in case, {renamed.get(name, name): value for name, value in case.items()}:
        try:
            signature.bind(**keywords)
        except TypeError:
            continue
        return [], keywords
    signature.bind(*in_order)
    return in_order, {}


def _dots(attempt: Function) -> tuple[bool, bool]:
    """Whether the function holds a stub's dots, and whether any stand where code must go.

    A line of dots beside other lines does no harm: readers often leave it, and write beneath it.
    """
    try:
        source = inspect.getsource(attempt)
        tree = ast.parse(f"if 1:\n{source}" if source[0].isspace() else source)
    except (OSError, TypeError, SyntaxError):  # no source, so only an empty body can be told
        code = getattr(attempt, "__code__", None)
        return bool(code and not code.co_names and len(code.co_code) <= 6), False
    dots = gaps = False
    for node in ast.walk(tree):
        body = getattr(node, "body", None)
        lines = [x for x in body if isinstance(x, ast.Expr)] if isinstance(body, list) else []
        if any(_is_dots(line.value) for line in lines):
            dots = True
            gaps |= isinstance(node, ast.For | ast.While | ast.If) and len(node.body) == 1
        if isinstance(node, ast.Assign | ast.AugAssign | ast.Return):
            gaps |= any(map(_is_dots, getattr(node.value, "elts", [node.value])))
        elif isinstance(node, ast.Call | ast.BinOp):
            gaps |= any(map(_is_dots, ast.iter_child_nodes(node)))
    return dots or gaps, gaps


def _is_dots(node: object) -> bool:
    return isinstance(node, ast.Constant) and node.value is ...


def _line(attempt: Function, error: BaseException) -> str:
    """The last line of the reader's own that ran, which may be in a helper of hers."""
    home = getattr(inspect.unwrap(attempt), "__globals__", None)
    steps = zip(traceback.walk_tb(error.__traceback__), traceback.extract_tb(error.__traceback__))
    hers = [summary for (frame, _), summary in steps if frame.f_globals is home]
    if not hers:
        return ""
    last = hers[-1]
    return f"At line {last.lineno}, in {last.name}" + (f": `{last.line}`" if last.line else ".")
