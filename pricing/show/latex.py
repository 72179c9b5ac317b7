"""Drawings as TikZ, tables as tabulars, and any text as text. TikZ is the only package needed."""

import re
import unicodedata
from collections.abc import Iterable

from pricing.show import svg
from pricing.show.shapes import Label, Outline, Point, printable, shapes
from pricing.show.tables import Table

# The preamble of nbconvert loads PGF and not TikZ. Its code can be read in later, if it is kept
# from announcing itself as a package.
LOAD_TIKZ = (
    r"\ifdefined\tikzpicture\else\makeatletter\def\ProvidesPackageRCS#1{}"
    r"\input{pgffor.code.tex}\input{tikz.code.tex}\makeatother\fi" + "\n"
)
_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[a4paper,margin=18mm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{lmodern,tikz}
\pagestyle{empty}
\setlength{\parskip}{4pt}
\begin{document}
"""
_ROWS_A_PAGE = 36
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_MATHS = {
    **{chr(0x3B1 + n): "\\" * (name != "o") + name for n, name in enumerate(_GREEK.split())},
    **{digit: f"{{}}^{n}" for n, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{digit: f"{{}}_{n}" for n, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "Γ": r"\Gamma", "Δ": r"\Delta", "Θ": r"\Theta", "Λ": r"\Lambda", "Π": r"\Pi", "Σ": r"\Sigma",
    "Φ": r"\Phi", "Ψ": r"\Psi", "Ω": r"\Omega", "−": "-", "×": r"\times", "·": r"\cdot",
    "→": r"\to", "←": r"\gets", "↑": r"\uparrow", "↓": r"\downarrow", "≈": r"\approx",
    "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "±": r"\pm", "√": r"\surd", "∞": r"\infty",
    "∂": r"\partial", "′": "{}'", "½": r"\frac12", "★": r"\star", "✕": r"\times",
    "◆": r"\diamond", "✓": r"\surd", "✗": r"\times", "<": "<", ">": ">", "|": "|",
}  # fmt: skip
_TEXT = {
    **{sign: rf"\ensuremath{{{code}}}" for sign, code in _MATHS.items()},
    **{sign: "\\" + sign for sign in "#$%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # these would join what stands before them
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}", "đ": r"\dj{}", "Đ": r"\DJ{}",
    **{sign: sign for sign in "ßøØłŁæÆœŒıðÐþÞ£€§°–—‘’“”…"},
}  # fmt: skip
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328",
        "`'^~=u.\"rHvdcck",
    )
)


def escape(text: str) -> str:
    """Text that prints as itself. A character that TeX's own fonts lack prints as [U+674E]."""
    text = unicodedata.normalize("NFC", " ".join(printable(text).split()))
    code = re.sub(r"([-,'])(?=\1)", r"\1{}", "".join(map(_character, text)))
    return re.sub(r"(\\_){6,}", lambda blank: rf"\rule{{{len(blank[0]) / 4:g}em}}{{.4pt}}", code)


def _character(sign: str) -> str:
    if sign in _TEXT or sign.isascii():
        return _TEXT.get(sign, sign)
    letter, *accents = list(unicodedata.normalize("NFD", sign))
    if not (letter.isascii() and letter.isalpha() and _ACCENTS.keys() >= set(accents)):
        return f"{{[}}U+{ord(sign):04X}{{]}}"
    for accent in accents:
        letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
    return letter


def document(body: str) -> str:
    return f"{_PREAMBLE}{body}\\end{{document}}\n"


def write(parts: Iterable[object]) -> str:
    """Set drawings, tables and sentences one under another, each as a paragraph."""
    return "".join(rf"\par\noindent {x}\par" + "\n" for part in parts for x in _paragraphs(part))


def _paragraphs(part: object) -> list[str]:
    if isinstance(part, svg.Drawing):
        return [_tikz(part)]
    if not isinstance(part, Table):
        lines = filter(None, map(escape, str(part).splitlines()))
        return [r"{\raggedright " + "\\\\\\quad\n".join(lines) + r"\par}"]
    header, *rows = (" & ".join(map(escape, row)) + " \\\\\n" for row in part.rows)
    columns = "".join("l" if left else "r" for left in part.left)
    return [rf"\textbf{{{escape(part.title)}}}\nopagebreak"] * bool(part.title) + [
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{"
        f"\\begin{{tabular}}{{{columns}}}\n{header}\\hline\n"
        f"{''.join(rows[top : top + _ROWS_A_PAGE])}\\end{{tabular}}}}"
        for top in range(0, max(len(rows), 1), _ROWS_A_PAGE)
    ]


def _tikz(drawing: svg.Drawing) -> str:
    found = (_label(x) if isinstance(x, Label) else _outline(x) for x in shapes(drawing.body))
    body = "\n".join(found)
    colours = "".join(
        f"\\definecolor{{c{code}}}{{HTML}}{{{code.upper()}}}\n"
        for code in sorted(set(re.findall(r"=c([0-9a-f]{6})\b", body)))
    )
    return (
        r"\resizebox{\linewidth}{!}{\begin{tikzpicture}[x=1pt,y=-1pt,inner sep=0pt,"
        r"font=\sffamily\fontsize{10}{12}\selectfont]"
        f"\n{colours}\\useasboundingbox (0,0) rectangle {_at((svg.WIDTH, drawing.height))};\n"
        f"{body}\n\\end{{tikzpicture}}}}"
    )


def _at(point: Point) -> str:
    return "({:g},{:g})".format(*(round(x, 1) for x in point))


def _label(label: Label) -> str:
    anchor = {"start": "base west", "middle": "base", "end": "base east"}[label.anchor]
    badge = any(label.words == mark[0] for mark in svg.MARKS)  # TeX's symbols are small
    options = f"anchor={anchor},scale={label.size / (6 if badge else 10):.2f}"
    options += f",text=c{label.colour[1:]}" + ",rotate=90" * label.upright
    options += ",fill=white,inner sep=.7pt" * (label.halo and not badge)
    words = rf"\textbf{{{escape(label.words)}}}" if label.bold else escape(label.words)
    return rf"\node[{options}] at {_at(label.at)} {{{words}}};"


def _outline(shape: Outline) -> str:
    path = "\n".join(
        f"{_at(line[0])} rectangle {_at(line[2])}"  # all that we close are boxes
        if line[0] == line[-1]
        else " -- ".join(map(_at, line))
        for line in shape.lines
    )
    options = [f"fill=c{shape.fill[1:]}"] if shape.fill else []
    options += [f"draw=c{shape.stroke[1:]},line width={shape.width:g}"] if shape.stroke else []
    options += ["dash pattern=on {:g} off {:g}".format(*shape.dashes)] if shape.dashes else []
    options += [f"rounded corners={shape.radius:g}"] * bool(shape.radius)
    options += [f"opacity={shape.opacity:g}"] * (shape.opacity < 1)
    code = rf"\path[{','.join(options)}] {path};"
    if shape.hatch is None:
        return code
    # Ruled by hand, since the library of patterns cannot be loaded after a preamble.
    rising, falling = r"(\x,400) -- +(400,-400)", r"(\x,0) -- +(400,400)"
    rules = (rising, f"{rising} {falling}", r"[dash pattern=on 2 off 6] (\x,0) -- +(0,400)")
    return (
        rf"{code}\begin{{scope}}\clip {path};\foreach \x in {{-400,-392,...,{svg.WIDTH}}}"
        rf"\draw[draw=c{svg.MARKS[shape.hatch][2][1:]}] {rules[shape.hatch]};\end{{scope}}"
    )
