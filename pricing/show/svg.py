"""SVG elements, and the frame that gives a drawing its hover text and its stepping control.

The frame needs no script and no kernel. A notebook that is not trusted loses its style sheets and
its inline SVG, so each frame also holds a still image, which the style sheet hides. A sheet
reaches the whole page, other tabs too, so its rules match only what follows a copy of that sheet.
"""

import re
from base64 import b64encode
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from textwrap import wrap
from typing import Any
from zlib import crc32

from pricing.markup import Panel
from pricing.show.style import BLUE, GREY, INK

WIDTH = 864
MOST_STAGES = 13
TIP_LINE = 19

# A mark is told by its symbol and its outline as well as its colour: symbol, fill, stroke, dashes.
MARKS = (
    ("★", "#ffe9b8", "#b87900", "none"),
    ("✕", "#e4e5e9", "#555b66", "5 3"),
    ("◆", "#d5f2e6", "#00785a", "2 2"),
)
PLAIN = "#f0f6fb"

_LEGIBLE = 792  # any narrower, and the smallest type is under 11 pixels
_POINTED = ".pricing-node:is(:hover,:focus)"
# `&` stands for the live half of a frame, and `@` for the sheet itself.
_RULES = (
    "&{display:block!important;overflow-x:auto}@~.pricing-still{display:none!important}"
    f"& svg{{display:block;width:100%;min-width:{_LEGIBLE}px;max-width:{WIDTH}px}}"
    "& .pricing-node{outline:0;cursor:default}& :is(line,.pricing-tip){pointer-events:none}"
    f"& .pricing-tip{{display:none}}& {_POINTED} .pricing-tip{{display:inline}}"
    "&:has(.pricing-node:hover) .pricing-node:not(:hover) .pricing-tip{display:none}"
    f"& {_POINTED}>:is(rect,line){{stroke:{BLUE};stroke-width:3}}"
    f"&:has({_POINTED}) .pricing-hint{{display:none}}"
    "& form{font-size:14px;line-height:30px}"
    f"& label{{padding:2px 11px;margin-left:4px;border:1px solid {GREY};"
    "border-radius:4px;cursor:pointer;position:relative}"
    "& input{position:absolute;opacity:0;pointer-events:none}"
    f"& label:has(:checked){{background:{BLUE};color:#fff}}"
    f"& label:has(:focus-visible){{outline:2px solid {BLUE}}}"
) + "".join(f'&:has([value="{k}"]:checked){{--pr-at:{k}}}' for k in range(MOST_STAGES))
# Saved notebooks hold the sheets of other versions, so a sheet is named after its rules.
_NAME = f"s{crc32(_RULES.encode()):x}"
_SHEET = _RULES.replace("&", "@~.pricing-live").replace("@", f".{_NAME}")
# Outputs saved by the first release have a sheet that breaks their untrusted fellows. This undoes
# that, and where no such sheet is on the page it changes nothing.
_SHEET += (
    ".pr-live:not(style~*){display:none!important}.pr-still:not(style~*){display:block!important}"
)


@dataclass(frozen=True)
class Drawing:
    """A still picture, and what an examiner needs of it.

    `working` has each node's arithmetic, in the order of the calculation. `redraw(blank,
    probabilities)` gives the body again, with these nodes left for a student to fill.
    """

    body: str
    height: float
    title: str = ""
    working: Mapping[tuple[int, ...], str] = field(default_factory=dict)
    redraw: Callable[[Collection[tuple[int, ...]], bool], str] | None = None


def element(tag: str, inner: str = "", **attributes: object) -> str:
    """Write an element. `font_size` becomes `font-size`, and `class_` becomes `class`."""
    parts = (
        f' {name.rstrip("_").replace("_", "-")}="'
        + (f"{round(value, 6):.1f}" if isinstance(value, float) else escape(str(value)))
        + '"'
        for name, value in attributes.items()
    )
    return f"<{tag}{''.join(parts)}>{inner}</{tag}>"


def text(x: float, y: float, words: str, **attributes: object) -> str:
    return element("text", escape(words), x=x, y=y, **attributes)


def left_text(x: float, y: float, words: str, **attributes: object) -> str:
    return text(x, y, words, text_anchor="start", **attributes)


def box(x: float, y: float, width: float, height: float, mark: int | None = None) -> str:
    """A node's box, centred on (x, y), in the dress of one of `MARKS` or plain."""
    place = {"x": x - width / 2, "y": y - height / 2, "width": width, "height": height, "rx": 5}
    if mark is None:
        return element("rect", "", **place, fill=PLAIN, stroke=GREY)
    symbol, fill, stroke, dashes = MARKS[mark]
    dress = {"fill": fill, "stroke": stroke, "stroke_width": 2, "stroke_dasharray": dashes}
    badge = text(
        x + width / 2 - 2, y - height / 2 + 6, symbol,
        fill=stroke, font_size=14, stroke="#fff", stroke_width=3, paint_order="stroke",
    )  # fmt: skip
    return element("rect", "", **place, **dress) + badge


def staged(stage: int, inner: str) -> str:
    """Hide something until the stepping control reaches `stage`."""
    return element("g", inner, style=f"opacity:{_reached(stage)}")


def _reached(stage: int) -> str:
    return f"calc(var(--pr-at,99) + 1 - {stage})"


def node(body: str, pointed_at: str) -> str:
    """A node, and what appears while it has the pointer or the focus."""
    inner = body + element("g", pointed_at, class_="pricing-tip")
    return element("g", inner, class_="pricing-node", tabindex=0)


def tip_lines(explanation: str) -> list[str]:
    return [line for part in explanation.splitlines() for line in wrap(part, 104)]


def tip(top: float, lines: Sequence[str]) -> str:
    """The arithmetic of a node, in the strip that starts at `top`."""
    return "".join(left_text(14, top + TIP_LINE * n, s, font_size=14) for n, s in enumerate(lines))


def hint(top: float) -> str:
    words = "Point at a node to see its arithmetic."
    return left_text(14, top, words, class_="pricing-hint", fill=GREY, font_size=14)


def heading(title: str, legend: str, answer_at: int = 0) -> str:
    """A title's answer, which is a number after its last colon, waits for stage `answer_at`."""
    question, colon, answer = map(escape, title.rpartition(": "))
    if answer_at and colon and re.search(r"\d", title.rpartition(": ")[2]):
        answer = element("tspan", answer, style=f"fill-opacity:{_reached(answer_at)}")
    look = {"text_anchor": "start", "font_size": 16, "font_weight": "bold"}
    return element("text", question + colon + answer, x=14, y=23, **look) + left_text(
        14, 42, legend, font_size=13, fill="#555b66"
    )


def unanswered(title: str, blank: Collection[tuple[int, ...]]) -> str:
    """A title without its answer, if today's node is left blank."""
    return re.sub(r": [^:]*\d[^:]*$", "", title) if any(not x[0] for x in blank) else title


def still(body: str, height: float, title: str, **for_examiners: Any) -> Panel:
    """Frame a drawing that has nothing to point at."""
    data = b64encode(document(body, height).encode("utf-8")).decode("ascii")
    image = (
        f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(title)}" width="{WIDTH}" '
        f'height="{round(height)}" style="max-width:100%;height:auto;object-fit:contain">'
    )
    return Panel(image, title, parts=(Drawing(body, height, title, **for_examiners),))


def live(body: str, height: float, fallback: Panel, prompt: str, stages: Sequence[str]) -> Panel:
    """Frame a drawing with hover text, and a button for each of `stages`."""
    buttons = "".join(
        f'<label><input type="radio" name="stage" value="{k}"'
        f"{' checked' * (k == len(stages) - 1)}>{escape(label)}</label>"
        for k, label in enumerate(stages)
    )
    control = (
        f'<form class="pricing-steps">{escape(prompt)}{buttons}</form>' if len(stages) > 1 else ""
    )
    html = (
        f'<div class="tex2jax_ignore mathjax_ignore"><style class="{_NAME}">{_SHEET}</style>'
        f'<div class="pricing-still">{fallback.html}</div>'
        f'<div class="pricing-live" style="display:none">'
        f"{document(body, height)}{control}</div></div>"
    )
    return replace(fallback, html=html)


def without_stills(html: str) -> str:
    """Drop the stand-ins for untrusted notebooks, which a live widget would decode and hide."""
    return re.sub(r'<div class="pricing-still"><img [^>]*></div>', "", html)


def height_of(html: str) -> int:
    """The pixels that the drawings in some HTML take, with their stepping controls."""
    found = re.findall(r'<img [^>]* height="(\d+)"|viewBox="0 0 \d+ (\d+)"', without_stills(html))
    return sum(int(still) + 6 if still else int(live) + 32 for still, live in found)


def document(body: str, height: float) -> str:
    paper = element("rect", width=WIDTH, height=round(height), rx=6, fill="#fff")
    return element(
        "svg", paper + body,
        xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {WIDTH} {round(height)}",
        font_family="system-ui,Segoe UI,Helvetica,Arial,sans-serif", text_anchor="middle", fill=INK,
    )  # fmt: skip
