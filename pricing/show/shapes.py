"""Read one of our own SVG drawings back as outlines and labels, for TikZ and matplotlib to trace.

So there is one layout, the screen's. Lengths are pixels, and y runs down the page.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple
from xml.etree import ElementTree

from pricing.show import svg
from pricing.show.style import INK

Point = tuple[float, float]


class Label(NamedTuple):
    at: Point  # on the baseline
    words: str
    size: float
    colour: str
    anchor: str  # start, middle or end
    bold: bool
    upright: bool  # reads from bottom to top
    halo: bool  # has white behind it, to be read over a line


class Outline(NamedTuple):
    lines: list[list[Point]]  # one that ends where it began is closed
    fill: str | None
    stroke: str | None
    width: float
    dashes: list[float]
    opacity: float
    radius: float  # of a box's corners
    hatch: int | None  # which of `svg.MARKS` shades it


def shapes(body: str) -> Iterator[Label | Outline]:
    root = ElementTree.fromstring(f"<g>{printable(body)}</g>")
    return _read(root, {"fill": INK, "text-anchor": "middle", "font-size": "16"})


def printable(text: str) -> str:
    """Put spaces for control characters, which neither XML nor TeX allows."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def _read(element: ElementTree.Element, inherited: Mapping[str, str]) -> Iterator[Label | Outline]:
    look = {**inherited, **element.attrib}
    if element.tag == "g":
        for child in element:
            yield from _read(child, look)
    elif element.tag == "text":
        x, y, upright = float(look["x"]), float(look["y"]), "transform" in look
        yield Label(
            (y, -x) if upright else (x, y), " ".join("".join(element.itertext()).split()),
            float(look["font-size"]), _colour(look["fill"]) or INK, look["text-anchor"],
            "font-weight" in look, upright, "stroke" in look,
        )  # fmt: skip
    elif element.tag != "pattern" and (lines := _lines(element.tag, look)):
        hatch = int(look["fill"][-2]) if look["fill"].startswith("url") else None
        fill = _colour(look["fill"]) if hatch is None else svg.MARKS[hatch][1]
        yield Outline(
            lines, fill if lines[0][0] == lines[0][-1] else None, _colour(look.get("stroke", "")),
            float(look.get("stroke-width", 1)),
            [float(x) for x in re.findall(r"\d+", look.get("stroke-dasharray", ""))],
            float(look.get("opacity", 1)), float(look.get("rx", 0)), hatch,
        )  # fmt: skip


def _colour(text: str) -> str | None:
    if not text.startswith("#"):
        return None
    return text if len(text) == 7 else "#" + "".join(2 * digit for digit in text[1:])


def _lines(tag: str, look: Mapping[str, str]) -> list[list[Point]]:
    if tag == "line":
        return [[(float(look[f"x{n}"]), float(look[f"y{n}"])) for n in (1, 2)]]
    if tag == "rect":
        x, y, width, height = (float(look[name]) for name in ("x", "y", "width", "height"))
        return [[(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]]
    lines: list[list[Point]] = []
    for command, numbers in re.findall(r"([MHVz])([^MHVz]*)", look["d"]):
        if command == "M":
            x, y = map(float, numbers.split())
            lines.append([])
        elif command == "z":
            x, y = lines[-1][0]
        else:
            x, y = (float(numbers), y) if command == "H" else (x, float(numbers))
        lines[-1].append((x, y))
    return lines
