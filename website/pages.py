"""From a notebook, and its survey if it has one, to the notebook that Sphinx is given."""

import io
import json
import re
from base64 import b64decode, b64encode
from html import escape
from typing import Any
from urllib.parse import quote, urlsplit

from PIL import Image

from pricing.course.contents import Cell, headings, source, tags
from pricing.show import exercises, style, svg
from website import HERE, widgets
from website.prose import for_myst
from website.running import Survey, code_cells

_FOLDS = {"plot": "The code of this picture", "check": "The code of this check"}
_UNTRIED = (exercises.UNTRIED, exercises.UNANSWERED)
_HOW = "## How a lesson works"
_PYTHON = {"display_name": "Python 3", "language": "python", "name": "python3"}


def page(name: str, cells: list[Cell], survey: Survey | None, repository: str) -> list[Cell]:
    root = "../" * name.count("/")
    survey = survey or {"explorers": [], "checks": {}, "plots": {}}
    numbers = {id(cell): n for n, cell in enumerate(code_cells(cells))}
    made: list[Cell] = []
    section = ""
    for cell in cells:
        anchor = _markdown(f'<div id="cell-id={escape(cell.get("id", ""))}"></div>')
        if cell["cell_type"] == "markdown":
            section = [section, *headings(cell)][-1]
            text = source(cell)
            if not made:
                text = _with_links(text, name, cells, repository)
            kind = next((tag for tag in tags(cell) if tag in ("goals", "recap")), "")
            text = for_myst(text)
            if kind and not headings(cell):
                text = f'<div class="{kind}">\n\n{text}\n\n</div>'
            parts = [{**cell, "source": text, "metadata": {}}]
        elif cell["cell_type"] == "code":
            parts = [_code(cell, numbers.get(id(cell)), survey, section, root)]
        else:
            continue
        anchors = [anchor] if "id" in cell else []
        made += [*anchors, *parts] if made else [*parts, *anchors]  # the title must come first
    return made


def front_page(start: list[Cell], contents: str) -> list[Cell]:
    """The page of start_here, with the site's own words where that speaks of JupyterLab."""
    opening, _, closing = (HERE / "front.md").read_text(encoding="utf-8").partition(_HOW)
    first = next((n for n, cell in enumerate(start) if cell["cell_type"] == "code"), 0)
    rest = [
        {**cell, "source": source(cell).partition(_HOW)[0]}
        if cell["cell_type"] == "markdown"
        else {**cell, "metadata": {**cell["metadata"], "tags": ["remove-input"]}}
        for cell in start[first:]
    ]
    return [_markdown(opening), *rest, _markdown(f"{_HOW}{closing}\n\n{contents}")]


def as_file(cells: list[Cell]) -> bytes:
    cells = [{**cell, "id": f"c{n}"} for n, cell in enumerate(cells)]
    about = {"kernelspec": _PYTHON, "language_info": {"name": "python", "file_extension": ".py"}}
    notebook = {"cells": cells, "metadata": about, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook).encode("utf-8")


def binder(repository: str, name: str) -> str:
    address = urlsplit(repository)
    place = f"git/{quote(repository, safe='')}"
    if address.hostname == "github.com":
        place = f"gh{quote(address.path)}"
    path = quote(f"lab/tree/notebooks/{name}", safe="")
    return f"https://mybinder.org/v2/{place}/HEAD?urlpath={path}"


def _with_links(text: str, name: str, cells: list[Cell], repository: str) -> str:
    """Put the ways to the notebook itself under the title and its byline."""
    root, is_lesson = "../" * name.count("/"), "/" in name
    links = f'<a href="{root}notebooks/{quote(name)}" download>Download the notebook</a>'
    if repository:
        links += f'<a href="{escape(binder(repository, name))}">Run it on Binder</a>'
    links = f'<p class="notebook-links">{links}</p>'
    if not is_lesson and any(cell["cell_type"] == "code" for cell in cells):
        links += widgets.needs_python("This page needs Python to do all that it says.", root)
    paragraphs = text.split("\n\n")
    paragraphs.insert(2 if is_lesson else 1, links)
    return "\n\n".join(paragraphs)


def _markdown(text: str) -> Cell:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _html(html: str) -> dict[str, Any]:
    return {"output_type": "display_data", "data": {"text/html": html}, "metadata": {}}


def _code(cell: Cell, number: int | None, survey: Survey, section: str, root: str) -> Cell:
    alt = survey["plots"].get(str(number), f"Plot in the section: {section}")
    options: dict[str, Any] = {"image": {"alt": alt, "classes": "plot"}}
    made = {**cell, "metadata": {"mystnb": options, "tags": tags(cell)}}
    if "exercise" in tags(cell) and (check := survey["checks"].get(str(number))):
        form = _html(widgets.by_hand(check, source(cell)))
        return {**made, "metadata": {"tags": ["remove-input"]}, "outputs": [form]}
    for tag, words in {**_FOLDS, "solution": "Solution"}.items():
        if tag in tags(cell):
            made["metadata"]["tags"].append("hide-cell" if tag == "solution" else "hide-input")
            options.update(code_prompt_show=words, code_prompt_hide=words)
    plans = [plan for plan in survey["explorers"] if plan["cell"] == number]
    outputs = []
    for output in cell["outputs"]:
        text = "".join(output.get("data", {}).get("text/plain", ""))
        is_explorer = text.startswith("Explorer:")
        plan = plans.pop(0) if is_explorer and plans and "your own file" not in text else None
        if plan and plan["drawn"]:
            outputs.append(_html(widgets.explorer(plan, root)))
            continue
        if is_explorer:
            title = escape(text.removeprefix("Explorer: ").rstrip("."))
            words = f"<b>{title[:1].upper()}{title[1:]}.</b> Its controls need Python."
            outputs.append(_html(widgets.needs_python(words, root)))
        outputs.append(_stored(output, is_explorer, root))
    # An explorer that is newer than the stored outputs is shown all the same.
    outputs += [_html(widgets.explorer(plan, root)) for plan in plans if plan["drawn"]]
    return {**made, "outputs": outputs}


def _stored(output: dict[str, Any], is_explorer: bool, root: str) -> dict[str, Any]:
    """A stored output, less what it says to a reader in JupyterLab."""
    data = output.get("data", {})
    if "text/html" in data:
        html = svg.without_stills("".join(data["text/html"]))
        html = re.sub(r"<div [^>]*>[^<]* is asleep\. [^<]*</div>", "", html)
        html = re.sub(r'(href="[^":]*)\.ipynb(?=["#])', r"\1.html", html)
        for words in _UNTRIED:
            html = html.replace(words, widgets.needs_python("This check needs Python.", root))
        return _html(html)
    if "image/png" in data:
        image = "".join(data["image/png"])
        image = _without_caption(image) if is_explorer else image
        return {"output_type": "display_data", "data": {"image/png": image}, "metadata": {}}
    return output


def _without_caption(png: str) -> str:
    """Undo `style.captioned`, if the grey rule at the caption's left shows that it was done."""
    image = Image.open(io.BytesIO(b64decode(png)))
    if image.convert("L").getpixel((0, 0)) not in range(100, 160):
        return png
    cropped = image.crop((0, image.width // 30, image.width, image.height))
    return b64encode(style.encode(cropped)).decode("ascii")
