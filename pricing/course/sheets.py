"""A problem sheet for each student, with numbers of her own, and a key with the working."""

import argparse
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from pricing import markup
from pricing.course.class_list import Student, read_class
from pricing.course.problems import KINDS, draw_problem
from pricing.course.problems.problem import Problem
from pricing.guards import InputError
from pricing.show import latex, svg
from pricing.show.tables import Table

Paper = list[tuple[str, Problem]]  # each problem, under the name of its kind
_TRIES = 1000
_STYLE = (
    "body{font:15px/1.45 system-ui,sans-serif;max-width:864px;margin:auto}"
    "h1{font-size:20px}h2{font-size:16px;break-after:avoid}p{margin:5px 0;break-inside:avoid}"
    "article+article{break-before:page}section{break-inside:avoid}"
)


def papers(students: Sequence[Student], kinds: Sequence[str], secret: str) -> list[Paper]:
    """A student's numbers follow from the secret and from who she is. No two are the same."""
    taken: set[tuple[str, str]] = set()

    def fresh(kind: str, student: Student) -> tuple[str, Problem]:
        for attempt in range(_TRIES):
            problem = draw_problem(kind, f"{secret}/{student.identity}/{attempt}")
            if (numbers := (kind, repr(problem.values))) not in taken:
                taken.add(numbers)
                return kind, problem
        raise InputError(f"There are too few different {kind} problems for so large a class.")

    return [[fresh(kind, student) for kind in kinds] for student in students]


def working(problem: Problem) -> list[str]:
    return [problem.working(name) for name in problem.steps]


def _content(problem: Problem, key: bool) -> list[object]:
    parts = list(problem.statement(solved=key).content)
    if key:
        return [*parts, *working(problem)]
    places: dict[int, dict[str, None]] = {}
    for name, step in problem.steps.items():
        places.setdefault(step.places, {})[name.partition("(")[0]] = None
    asked = "; ".join(f"{n} for {', '.join(names)}" for n, names in sorted(places.items()))
    in_tree = {name for row in problem.nodes() for node in row for name in node}
    blanks = [f"{name} = {'_' * 10}" for name in problem.steps if name not in in_tree]
    rows = [";  ".join(blanks[n : n + 4]) for n in range(0, len(blanks), 4)]
    return [*parts, f"Decimals to give: {asked}.", *rows]


def subscripted(text: str) -> str:
    """A problem's text as HTML, in which p_ud has its subscript."""
    return re.sub(r"_([a-z]+)", r"<sub>\1</sub>", escape(text))


def as_html(parts: Iterable[object]) -> str:
    def one(part: object) -> str:
        if isinstance(part, svg.Drawing):
            return svg.still(part.body, part.height, part.title).html
        if isinstance(part, Table):
            return f"<b>{escape(part.title)}</b>" + markup.table(
                part.rows[0], part.rows[1:], part.left
            )
        return f"<p>{'<br>&emsp;'.join(map(subscripted, str(part).splitlines()))}</p>"

    return "".join(map(one, parts))


def _pages(title: str, student: Student, paper: Paper, key: bool) -> tuple[str, str]:
    """One student's pages, as HTML and as LaTeX."""
    heading = f"{title}{', key' * key}: {student.name}" + f" ({student.id})" * bool(student.id)
    html = f"<h1>{escape(heading)}</h1>"
    tex = f"\\clearpage\\section*{{{latex.escape(heading)}}}\n"
    for n, (kind, problem) in enumerate(paper, start=1):
        name, parts = f"{n}. {KINDS[kind].title}", _content(problem, key)
        html += f"<{'div' if key else 'section'}><h2>{name}</h2>{as_html(parts)}"
        html += "</div>" if key else "</section>"
        body = f"\\subsection*{{{name}}}\n{latex.write(parts)}"
        body = re.sub(r"\\_([a-z]+)", r"\\textsubscript{\1}", body)
        whole = rf"\noindent\begin{{minipage}}{{\linewidth}}\parskip=9pt {body}\end{{minipage}}"
        tex += body if key else whole + "\\par\\bigskip\n"
    return f"<article>{html}</article>", tex


def _web_page(title: str, body: str) -> str:
    head = f'<meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>{body}</body></html>\n'


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a name for a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def _file_name(number: int, student: Student) -> str:
    """One that any system takes. The number keeps like names apart, and CON harmless on Windows."""
    plain = unicodedata.normalize("NFKD", f"{student.name} {student.id}").encode("ascii", "ignore")
    words = [f"{number:03}", *re.findall(r"\w+", plain.decode("ascii"))]
    return f"students/{'-'.join(words)[:60]}.html"


def write_sheets(
    students: Sequence[Student], kinds: Sequence[str], secret: str, folder: Path, title: str
) -> None:
    if not secret.strip():
        raise InputError("--seed is empty. Give a phrase that your students will not guess.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is in use. Name a new folder, so that no key is overwritten.")
    drawn, files, answers = papers(students, kinds, secret), {}, io.StringIO()
    names = [_file_name(n, student) for n, student in enumerate(students, start=1)]
    for stem, key in (("sheets", False), ("key", True)):
        html, tex = zip(*(_pages(title, *pair, key) for pair in zip(students, drawn)))
        files[f"{stem}.html"] = _web_page(title, "".join(html))
        files[f"{stem}.tex"] = latex.document("".join(tex))
        if not key:
            files |= {name: _web_page(title, page) for name, page in zip(names, html)}
    writer = csv.writer(answers)
    writer.writerow(["name", "id", "file", "problem", "kind", "quantity", "answer"])
    for student, file, paper in zip(students, names, drawn):
        for n, (kind, problem) in enumerate(paper, start=1):
            for name in problem.steps:
                value = problem.shown(name).replace("−", "-")
                writer.writerow([*map(_as_text, student), file, n, kind, name, value])
    files["answers.csv"] = "\ufeff" + answers.getvalue()  # the mark tells Excel that it is UTF-8
    (folder / "students").mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode("utf-8"))


def _run(asked: argparse.Namespace) -> str:
    students, reading = read_class(asked.class_list)
    write_sheets(students, asked.problems, asked.seed, asked.folder, asked.title)
    lines = [
        reading,
        f"Students: {len(students)}, from {students[0].name} to {students[-1].name}.",
        f"In {asked.folder}, print sheets.html or sheets.tex, or send out the files of students/.",
        "Keep to yourself key.html, key.tex and answers.csv.",
    ]
    if foreign := [x.name for x in students if "{[}U+" in latex.escape(x.name)]:
        lines.append(f"LaTeX's fonts lack letters of {', '.join(foreign)}. The HTML has them.")
    return "\n".join(lines)


def register(commands: Any) -> None:
    parser = commands.add_parser("sheets", help="write each student a problem sheet, and a key")
    parser.add_argument("class_list", help="CSV or .xlsx, with a column Name and perhaps ID")
    parser.add_argument("folder", type=Path, help="a new folder")
    parser.add_argument("--seed", required=True, help="a secret phrase that fixes the numbers")
    parser.add_argument(
        "--problems", nargs="+", required=True, choices=KINDS, metavar="KIND", help=", ".join(KINDS)
    )
    parser.add_argument("--title", default="Problem sheet")
    parser.set_defaults(run=_run)
