"""Lay a lesson out as slides of 1280 by 720, in the standard `slideshow` metadata.

A heading starts a slide, and so does a cell that the last slide has no room for. The other cells
are fragments: jupyterlab-deck spends a key press on every cell, and so each press shows something.
"""

import re
from copy import deepcopy
from itertools import pairwise
from typing import Any

from pricing.course.contents import Cell, source, tags
from pricing.course.heights import CODE_SIZE, PROSE_SIZE, blocks, height, prose

PRESENTED = ("primer", "clewlow")
ROOM = 670  # of 720 pixels; the rest is for margins, and for the estimate's error
SMALLEST = 60  # per cent; a cell that needs less than this scrolls
# An author's tags, which overrule the layout.
START, SKIP = "new-slide", "no-slide"

# jupyterlab-deck takes its styles from this key. They apply only while it is presenting.
_STYLES = "@deathbeds/jupyterlab-fonts"
_PRESENTING = "body[data-jp-deck-mode='presenting'] &"
_MARGINS = "body[data-jp-deck-mode='presenting']:has(&) #main"
_LOOK = {
    "--jp-content-font-size1": f"{PROSE_SIZE}px",
    "--jp-code-font-size": f"{CODE_SIZE}px",
    "& .jp-InputPlaceholder, & .jp-Collapser, & .jp-collapseHeadingButton": {"display": "none"},
    "& .jp-MarkdownOutput table": {"font-size": "16px"},
    "& .jp-Cell": {"outline": "none !important", "box-shadow": "none !important"},
    # The deck predates these two of JupyterLab's habits, which scroll a slide out of sight.
    "& .jp-WindowedPanel-outer::after": {"display": "none"},
    "& .jp-Notebook-cell": {"content-visibility": "visible !important"},
}


def split(notebook: Any) -> None:
    """Cut the story's markdown at each heading, and wherever a cell is taller than a slide."""
    story = _story(notebook.cells)
    notebook.cells[: len(story)] = [piece for cell in story for piece in _pieces(cell)]


def mark(notebook: Any) -> None:
    """Give each cell its slide type, and shrink one that cannot be cut and would not fit."""
    sections: list[list[Cell]] = []
    for cell in notebook.cells:
        cell.metadata["slideshow"] = {"slide_type": "skip"}
    for cell in filter(_is_shown, _story(notebook.cells)):
        if not sections or START in tags(cell) or _opens(cell) and not _is_bare(sections[-1][-1]):
            sections.append([])
        sections[-1].append(cell)
    for section in sections:
        for slide in _share(section, [height(cell) for cell in section]):
            for n, cell in enumerate(slide):
                cell["metadata"]["slideshow"]["slide_type"] = "fragment" if n else "slide"
            if (tall := height(slide[0])) > ROOM:
                zoom = max(SMALLEST, 5 * int(20 * ROOM / tall))
                slide[0]["metadata"][_STYLES] = _styles({"zoom": f"{zoom}%"})
    notebook.metadata[_STYLES] = _styles(_LOOK)
    notebook.metadata[_STYLES]["styles"][""][_MARGINS] = {"background": "var(--jp-layout-color0)"}


def _styles(rules: dict[str, Any]) -> dict[str, Any]:
    return {"styles": {"": {_PRESENTING: rules}}}


def _story(cells: list[Cell]) -> list[Cell]:
    """The cells above the section that opens folded."""
    folds = (n for n, x in enumerate(cells) if x["metadata"].get("jp-MarkdownHeadingCollapsed"))
    return cells[: next(folds, len(cells))]


def _is_shown(cell: Cell) -> bool:
    if {SKIP, "solution"} & set(tags(cell)):
        return False
    folded = cell["metadata"].get("jupyter", {}).get("source_hidden")
    return bool(cell["outputs"] if folded else source(cell).strip())


def _opens(cell: Cell) -> bool:
    """Whether a cell begins with a heading, or is an exercise's question."""
    return cell["cell_type"] == "markdown" and bool(re.match(r"#+ |\*\*\d+\. ", source(cell)))


def _is_bare(cell: Cell) -> bool:
    return cell["cell_type"] == "markdown" and bool(re.fullmatch(r"#+ .*\s*", source(cell)))


def _pieces(cell: Cell) -> list[Cell]:
    if cell["cell_type"] != "markdown" or cell.get("attachments") or not _is_shown(cell):
        return [cell]
    sections: list[list[str]] = [[]]
    for passage in _passages(source(cell)):
        if sections[-1] and re.match("#+ ", passage):
            sections.append([])
        sections[-1].append(passage)
    texts = ["".join(run) for x in sections for run in _share(x, list(map(prose, x)), ROOM - 20)]
    if len(texts) == 1:
        return [cell]
    pieces = [deepcopy(cell) for _ in texts]
    for piece, text in zip(pieces, texts):
        piece["source"] = text.rstrip("\n")
    return pieces


def _passages(text: str) -> list[str]:
    """Runs of paragraphs that belong on one slide."""
    parts = blocks(text)
    found = parts[:1]
    for before, block in pairwise(parts):
        # An equation, a list, a table or a fold stays with the words that lead to it.
        follows = re.match(r"\$\$|\\begin|<details|```|\||[-*] |\d+\. |[a-z]", block)
        leads = re.fullmatch(r"#+ .*\s*", before) or before.rstrip().endswith(":")
        if follows or leads:
            found[-1] += block
        else:
            found.append(block)
    return found


def _share(items: list[Any], heights: list[float], room: int = ROOM) -> list[list[Any]]:
    """Deal items out in order to the fewest slides, as evenly as that number allows."""

    def deal(limit: int) -> list[list[Any]]:
        slides: list[list[Any]] = []
        used = 0.0
        for item, tall in zip(items, heights):
            if not slides or used + tall > limit:
                slides.append([])
                used = 0
            slides[-1].append(item)
            used += tall
        return slides

    return min((deal(limit) for limit in [*range(room // 2, room, 10), room]), key=len)
