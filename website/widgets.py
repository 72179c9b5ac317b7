"""The HTML of an explorer and of a check by hand, which static/*.js bring to life."""

import json
import re
from html import escape
from typing import Any

from pricing import markup
from website.stops import Dial


def needs_python(words: str, root: str) -> str:
    return f'<p class="needs-python">{words} <a href="{root}running.html">How to run it</a>.</p>'


def explorer(plan: dict[str, Any], root: str) -> str:
    """`plan` is an entry of a loaded survey. The controls are disabled until the script runs."""
    dials = [Dial(**dial) for dial in plan["dials"]]
    controls = "".join(map(_control, dials, plan["stops"]))
    fixed = ", ".join(f"{name} = {value}" for name, value in plan["fixed"].items())
    more = needs_python(f"Here {escape(fixed)}. To change these, run the notebook.", root)
    title = escape(plan["title"])
    return (
        f'<div class="explorer" role="group" aria-label="{title}" data-pack="{plan["pack"]}" '
        f'data-src="{root}frames/{plan["pack"]}.js"><form class="controls" autocomplete="off">'
        f'<div class="bar"><b>{title}</b><button type="reset" disabled>Reset</button></div>'
        f"{controls}</form>"
        + f'<details class="more"><summary>More inputs</summary>{more}</details>'
        * bool(fixed)
        + '<p class="status" role="status"></p>'
        f'<div class="screen">{plan["drawn"]["first"]}</div></div>'
    )


def _control(dial: Dial, stops: list[float]) -> str:
    labels, start = [dial.label(stop) for stop in stops], stops.index(dial.start)
    common = f'name="{escape(dial.name)}" data-labels="{escape(json.dumps(labels))}" disabled'
    if dial.numeric:
        field = (
            f'<input type="range" {common} min="0" max="{len(stops) - 1}" value="{start}">'
            f'<span class="reading" aria-hidden="true">{escape(labels[start])}</span>'
        )
    else:
        options = (
            f'<option value="{n}"{" selected" * (n == start)}>{escape(label)}</option>'
            for n, label in enumerate(labels)
        )
        field = f"<select {common}>{''.join(options)}</select>"
    return f"<label><span>{escape(dial.name.replace('_', ' '))}</span>{field}</label>"


def by_hand(check: dict[str, Any], stub: str) -> str:
    """A box for each answer, with whatever the stub's comment says of it."""
    fields = ""
    for name, answer in check["answers"].items():
        variable = r"\w+" if list(check["answers"]) == ["answer"] else re.escape(name)
        comment = re.search(rf"(?m)^{variable} *=.*\.\.\..*?# *(.*)", stub)
        notes = [comment[1]] if comment else []
        notes += [f"{len(answer)} numbers, with commas between"] * (len(answer) > 1)
        fields += (
            f"<label><span>{escape(name.replace('_', ' '))}</span>"
            f'<input name="{escape(name)}" spellcheck="false" autocapitalize="off">'
            f"<small>{escape('; '.join(notes))}</small></label>"
        )
    hints = ""
    for number, hint in reversed(list(enumerate(check["hints"], 1))):
        summary = f"<summary>Hint {number} of {len(check['hints'])}</summary>"
        hints = f"<details>{summary}<p>{markup.prose(hint)}</p>{hints}</details>"
    data = json.dumps({key: check[key] for key in ("answers", "slips", "tolerance")})
    return (
        f'<form class="by-hand" autocomplete="off" data-check="{escape(data)}">{fields}'
        f'<button disabled>Check</button><div class="verdict" role="status"></div>{hints}</form>'
    )
