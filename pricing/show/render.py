"""From a result to what a notebook shows."""

from base64 import b64encode
from functools import singledispatch
from html import escape
from typing import Any

from IPython.core.getipython import get_ipython
from matplotlib.figure import Figure

from pricing.guards import InputError
from pricing.markup import Panel
from pricing.show import latex, style, svg

Bundle = tuple[dict[str, Any], dict[str, Any]]


@singledispatch
def draw(result: object) -> Panel:
    """Return the picture of a result: a tree, a grid, a table, a sentence, or a tuple of these.

    Parameters
    ----------
    result : what to draw
    """
    if isinstance(result, Panel):
        return result
    if isinstance(result, str):
        return Panel(f'<div style="font-size:15px;margin:4px 0">{escape(result)}</div>', result)
    if isinstance(result, tuple):
        parts = [draw(part) for part in result]
        content = tuple(x for part in parts for x in part.content)
        return Panel(
            "".join(p.html for p in parts), "\n".join(p.text for p in parts), parts=content
        )
    raise InputError(
        f"There is no picture of a {type(result).__name__} here. Give one figure alone, or any "
        "of a tree, a show.table and a sentence."
    )


def bundle(result: object, quick: bool = False) -> Bundle:
    """Return the data and metadata of a notebook output. A `quick` plot is less compressed."""
    if isinstance(result, Figure):
        width, height = (round(x * style.PIXELS_PER_INCH) for x in result.get_size_inches())
        data = {
            "image/png": b64encode(style.png(result, quick)).decode("ascii"),
            "text/plain": "Figure",
        }
        return data, {"image/png": {"width": width}, "pricing": {"height": height}}
    panel = draw(result)
    return {"text/html": panel.html, "text/plain": panel.text}, {}


def stored(result: object) -> Bundle:
    """The bundle that a notebook keeps. A drawing also goes in as LaTeX, for nbconvert."""
    if isinstance(result, Figure):
        return bundle(result)
    panel = draw(result)
    data, metadata = bundle(panel)
    if any(isinstance(part, svg.Drawing) for part in panel.parts):
        data["text/latex"] = latex.LOAD_TIKZ + latex.write(panel.parts)
    return data, metadata


def register_with_ipython() -> None:
    shell = get_ipython()
    if shell is None or shell.display_formatter is None:
        return
    for kind in {Figure, Panel, *draw.registry} - {object}:
        shell.display_formatter.mimebundle_formatter.for_type(kind, stored)
