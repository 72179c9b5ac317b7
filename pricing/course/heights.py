"""How tall a cell is on a slide 1280 pixels wide, estimated without a browser.

The constants are pixels, fitted to Chromium. tests/browser/test_slides.py measures them again.
"""

import re
from math import ceil

from pricing.course.contents import Cell, source

PROSE_SIZE, CODE_SIZE = 18, 14
_CELL = 12
_LINE, _GAP, _LETTERS = 29, 18, 125  # of prose: a line, the gap under a paragraph, a line's letters
_HEADINGS = {1: 75, 2: 70, 3: 60}
_CODE_LINE, _OUTPUT_LINE, _ROW = 18.3, 21, 27
_CONTROLS, _CONTROL_ROW = 90, 32
_TALL = re.compile(r"\\(d?frac|sum|int|prod|binom|[bB]igg|underbrace)")
# What a blank line does not end.
_PAIRS = (("<details", "</details>"), ("<table", "</table>"), ("<div", "</div>"), ("<!--", "-->"),
          (r"\begin{", r"\end{"))  # fmt: skip


def blocks(text: str) -> list[str]:
    """Markdown cut at its paragraph breaks. A fold, an equation or a listing stays whole."""
    found: list[str] = []
    for part in re.split(r"(?<=\n\n)(?=\S)", text):
        if found and _is_open(found[-1]):
            found[-1] += part
        else:
            found.append(part)
    return found


def _is_open(text: str) -> bool:
    if len(re.findall(r"(?m)^ *(?:```|~~~)", text)) % 2:
        return True
    text = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", text)
    return text.count("$$") % 2 == 1 or any(text.count(a) > text.count(b) for a, b in _PAIRS)


def height(cell: Cell) -> float:
    if cell["cell_type"] != "code":
        return _CELL + prose(source(cell))
    folded = cell["metadata"].get("jupyter", {}).get("source_hidden")
    code = 0 if folded else 12 + _CODE_LINE * (source(cell).count("\n") + 1)
    return _CELL + code + sum(_output(output, source(cell)) for output in cell["outputs"])


def prose(text: str) -> float:
    """Folds count as open, so that there is room to open them in front of a class."""
    total = 0.0
    for n, part in enumerate(re.split(r"(?s)(\$\$.*?\$\$|```.*?```)", text)):
        if n % 2 == 0:
            total += sum(_paragraph(x.strip()) for x in part.split("\n\n") if x.strip())
        elif part.startswith("$$"):
            total += _GAP + sum(58 if _TALL.search(row) else 32 for row in part.split(r"\\"))
        else:
            total += 2 * _GAP + _LINE * (part.count("\n") - 1)
    return total


def _paragraph(text: str) -> float:
    if heading := re.match(r"(#+) .*", text):
        return _HEADINGS.get(len(heading[1]), 50) + prose(text[heading.end() :])
    if text.startswith("|"):
        rows = (row for row in text.splitlines() if row.strip("|:- "))
        return _GAP + sum(14 + 22 * _lines(row, _LETTERS) for row in rows)
    lines = sum(_lines(item, _LETTERS) for item in re.split(r"\n *(?:[-*]|\d+\.) ", text))
    return lines and _GAP + _LINE * lines


def _lines(text: str, letters: float) -> int:
    """The lines that text fills, without its markup. A TeX command is about a letter wide."""
    text = re.sub(r"\]\([^)]*\)|</?(details|summary)>", "", text)
    return ceil(
        len(re.sub(r"[$*`{}^_\[]", "", re.sub(r"\\[a-zA-Z]+", "x", text)).strip()) / letters
    )


def _output(output: Cell, code: str) -> float:
    data = output.get("data", {})
    text = "".join(output.get("text") or data.get("text/plain", ""))
    controls = _controls(code) if text.startswith("Explorer:") else 0
    if "text/html" in data:
        return controls + _html("".join(data["text/html"]))
    if "image/png" in data:
        return controls + 8 + float(output["metadata"].get("pricing", {}).get("height", 400))
    return 6 + _CODE_LINE * sum(ceil(len(line) / 135) or 1 for line in text.splitlines())


def _controls(code: str) -> float:
    """A live explorer's bar, its fold, and its controls in front, three to a row."""
    front = re.split(r"\*\*|\ndef ", code.partition("explore(")[2])[0]
    return _CONTROLS + _CONTROL_ROW * ceil(max(front.count("="), 1) / 3)


def _html(html: str) -> float:
    html = re.sub(r"(?s)<style.*?</style>|<div[^>]*>This explorer is asleep.*?</div>", "", html)
    html = re.sub(r'(?s)<div class="\w+-still">.*?</div>', "", html)  # stands in for the live one
    pictures = re.findall(r'<svg[^>]* viewBox="0 0 [\d.]+ ([\d.]+)|<img[^>]* height="(\d+)', html)
    total = sum(8 + float(a or b) for a, b in pictures) + 30 * html.count("<form")
    html = re.sub(r"(?s)<svg.*?</svg>|<form.*?</form>", "", html)
    html = re.sub(r"(?s)</summary>.*</details>", "<br>", html)
    total += _ROW * html.count("<tr")
    lines = re.split(r"<br>|</div>|<details>|<li>", re.sub(r"(?s)<table.*?</table>", "<br>", html))
    return total + 16 + _OUTPUT_LINE * sum(_lines(re.sub("<[^>]*>", "", x), 115) for x in lines)
