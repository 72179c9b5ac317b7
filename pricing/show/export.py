"""Write a picture to a file, for lecture notes or an examination."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any
from zlib import crc32

from matplotlib.figure import Figure

from pricing import guards
from pricing.guards import InputError, quote
from pricing.show import latex, paper
from pricing.show.explorer import Explorer, Frame
from pricing.show.render import draw
from pricing.show.svg import Drawing

_WRITERS = {"svg": paper.as_svg, "png": paper.as_png, "pdf": paper.as_pdf}


def save(
    result: object,
    path: str | os.PathLike[str],
    *,
    blank: str | Iterable[int | tuple[int, ...]] = (),
    working: bool = False,
    probabilities: bool = True,
    standalone: bool = False,
) -> None:
    """Write a picture to a file, laid out as it is on the screen.

    Parameters
    ----------
    result : a tree, a grid, a table, a sentence, or a tuple of these; a matplotlib figure; an
        explorer as its controls stand, or its frame `explorer.compute({"vol": 0.3})`
    path : ends in .svg, .png, .pdf or .tex. A file of that name is replaced.
    blank : the nodes to leave for a student: "all", or a list of steps and of nodes (i, j).
        With two assets a node is (i, j, k), where j counts the first asset's rises.
    working : write the mark scheme: the full picture, and then the arithmetic of the `blank`
        nodes, or of every node if none is named
    probabilities : False leaves them off the branches
    standalone : make a .tex file a whole document, rather than a piece to `\\input`

    Examples
    --------
    >>> import pathlib, tempfile
    >>> tree = trees.binomial(Option("put", 100, 1), Market(100, 0.06), steps=3, up=1.1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     show.save(tree, f"{folder}/question.svg", blank="all")
    ...     show.save(tree, f"{folder}/key.tex", working=True)
    ...     sorted(file.name for file in pathlib.Path(folder).iterdir())
    ['key.tex', 'question.svg']
    """
    kind = Path(path).suffix[1:].lower() if isinstance(path, str | os.PathLike) else ""
    if kind not in (*_WRITERS, "tex"):
        raise InputError(f"path must end in .svg, .png, .pdf or .tex, not {quote(path)}.")
    target = Path(path).expanduser()
    working, standalone = guards.flag("working", working), guards.flag("standalone", standalone)
    probabilities = guards.flag("probabilities", probabilities)
    if isinstance(result, Explorer):
        result = result.frame
    if isinstance(result, Frame):
        if result.error:
            raise result.error
        result = result.result
    parts = [result] if isinstance(result, Figure) else list(draw(result).content)
    chosen = list(blank) if isinstance(blank, Iterable) and not isinstance(blank, str) else [blank]
    if chosen or working or not probabilities:
        if not any(isinstance(part, Drawing) and part.redraw for part in parts):
            raise InputError(
                "blank, working and probabilities need a tree or a grid that is small enough to "
                "show its numbers. Take fewer steps, or leave them out."
            )
        parts = [x for part in parts for x in _examined(part, chosen, working, probabilities)]
    if kind == "tex":
        body = _included(result, target) if isinstance(result, Figure) else latex.write(parts)
        text = latex.document(body) if standalone else f"% Needs \\usepackage{{tikz}}.\n{body}"
        _write(target, text.encode("utf-8"))
    elif isinstance(result, Figure):
        _write(target, paper.figure_as(result, kind))
    else:
        _write(target, _WRITERS[kind](list(paper.strips(parts))))


def _examined(part: object, chosen: list[Any], working: bool, probabilities: bool) -> list[object]:
    """A tree as a question, or followed by its mark scheme."""
    if not isinstance(part, Drawing) or part.redraw is None:
        return [part]
    nodes = {node for choice in chosen for node in _nodes(choice, list(part.working))}
    if not working:
        return [replace(part, body=part.redraw(nodes, probabilities))]
    if not any(part.working.values()):
        raise InputError("This tree has no working to give. Pass explain= to show.draw_tree.")
    return [replace(part, body=part.redraw((), probabilities))] + [
        f"Node {node}. " + re.sub(r"^(Node \(.*?\)|Step \d+)[.:]?\s*", "", words)
        for node, words in part.working.items()
        if node in nodes or not nodes
    ]


def _nodes(choice: object, nodes: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    if isinstance(choice, str):
        found = nodes if choice == "all" else []
    elif isinstance(choice, Iterable):
        found = [node for node in nodes if node == tuple(choice)]
    else:
        found = [node for node in nodes if isinstance(choice, Integral) and choice == node[0]]
    if not found:
        raise InputError(
            f'blank has {quote(choice)}, which is not in the picture. Give "all", or a list of '
            f"steps from 0 to {max(nodes)[0]} and of nodes from {min(nodes)} to {max(nodes)}."
        )
    return found


def _included(picture: Figure, target: Path) -> str:
    """A plot goes into a PDF beside the .tex file, under a name that TeX can read."""
    stem = re.sub(r"[^A-Za-z0-9_-]", "-", target.stem)
    name = stem + f"-{crc32(os.fsencode(target.stem)):x}" * (stem != target.stem) + "-plot.pdf"
    _write(target.with_name(name), paper.figure_as(picture, "pdf"))
    return f"\\par\\noindent\\includegraphics[width=\\linewidth]{{{name}}}\\par\n"


def _write(target: Path, content: bytes) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"path={str(target)!r} cannot be written: {error.strerror}. "
            "If a viewer has it open, close it there."
        ) from None
