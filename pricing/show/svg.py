"""SVG elements, and the frame that gives a drawing its hover text and its stepping control.

The frame needs no script and no kernel. A notebook that is not trusted loses its style sheets and
its inline SVG, so each frame also holds a still image, which the style sheet hides.
"""

import re
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from textwrap import wrap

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

_SHEET = (
    ".pr-live{display:block!important}.pr-still{display:none!important}"
    ".pr-live svg{display:block;width:100%;max-width:864px;max-height:var(--pr-room,none)}"
    ".pr-node{outline:0;cursor:default}.pr-node line,.pr-tip{pointer-events:none}"
    ".pr-tip,.pr-node:focus:not(:hover) .pr-tip:is(svg:has(.pr-node:hover) *){display:none}"
    ".pr-node:is(:hover,:focus) .pr-tip{display:inline}"
    f".pr-node:is(:hover,:focus)>:is(rect,line){{stroke:{BLUE};stroke-width:3}}"
    "svg:has(.pr-node:is(:hover,:focus)) .pr-hint{display:none}"
    ".pr-steps{font-size:14px;line-height:28px}"
    f".pr-steps label{{padding:2px 11px;margin-left:4px;border:1px solid {GREY};"
    "border-radius:4px;cursor:pointer;position:relative}"
    ".pr-steps input{position:absolute;opacity:0;pointer-events:none}"
    f".pr-steps label:has(:checked){{background:{BLUE};color:#fff}}"
    f".pr-steps label:has(:focus-visible){{outline:2px solid {BLUE}}}"
) + "".join(f'.pr-live:has([value="{k}"]:checked){{--pr-at:{k}}}' for k in range(MOST_STAGES))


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
    return element("g", inner, style=f"opacity:calc(var(--pr-at,99) + 1 - {stage})")


def tip_lines(explanation: str) -> list[str]:
    return [line for part in explanation.splitlines() for line in wrap(part, 112)]


def tip(top: float, lines: Sequence[str]) -> str:
    """The arithmetic of a node, in the strip that starts at `top`."""
    return "".join(left_text(14, top + TIP_LINE * n, s, font_size=14) for n, s in enumerate(lines))


def hint(top: float) -> str:
    words = "Point at a node to see its arithmetic."
    return left_text(14, top, words, class_="pr-hint", fill=GREY, font_size=14)


def heading(title: str, legend: str) -> str:
    return left_text(14, 23, title, font_size=16, font_weight="bold") + left_text(
        14, 42, legend, font_size=13, fill="#555b66"
    )


def still(body: str, height: float, title: str) -> Panel:
    """Frame a drawing that has nothing to point at."""
    data = b64encode(_document(body, height).encode("utf-8")).decode("ascii")
    image = (
        f'<img src="data:image/svg+xml;base64,{data}" alt="{escape(title)}" width="{WIDTH}" '
        'style="max-width:100%;max-height:var(--pr-room,none);object-fit:contain">'
    )
    return Panel(image, title)


def live(body: str, height: float, fallback: Panel, prompt: str, stages: Sequence[str]) -> Panel:
    """Frame a drawing with hover text, and a button for each of `stages`."""
    buttons = "".join(
        f'<label><input type="radio" name="stage" value="{k}"'
        f"{' checked' * (k == len(stages) - 1)}>{escape(label)}</label>"
        for k, label in enumerate(stages)
    )
    control = f'<form class="pr-steps">{escape(prompt)}{buttons}</form>' if len(stages) > 1 else ""
    html = (
        f'<div class="tex2jax_ignore mathjax_ignore"><style>{_SHEET}</style>'
        f'<div class="pr-still">{fallback.html}</div>'
        f'<div class="pr-live" style="display:none">{_document(body, height)}{control}</div></div>'
    )
    return Panel(html, fallback.text)


def without_stills(html: str) -> str:
    """Drop the stand-ins for untrusted notebooks, which a live widget would decode and hide."""
    return re.sub(r'<div class="pr-still"><img [^>]*></div>', "", html)


def _document(body: str, height: float) -> str:
    paper = element("rect", width=WIDTH, height=round(height), rx=6, fill="#fff")
    return element(
        "svg", paper + body,
        xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {WIDTH} {round(height)}",
        font_family="system-ui,Segoe UI,Helvetica,Arial,sans-serif", text_anchor="middle", fill=INK,
    )  # fmt: skip
