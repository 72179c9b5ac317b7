"""HTML for notebook outputs. Styles are inline, since an untrusted notebook loses its sheets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# Mid tones, which read on the light theme and on the dark one.
GOOD, WARY, BAD, QUIET = "#1a9e6c", "#d98a00", "#e0504a", "#8a8f98"


@dataclass(frozen=True)
class Panel:
    """Something to show, as HTML and as plain text. `parts` are its drawings and tables."""

    html: str
    text: str
    parts: tuple[object, ...] = field(default=(), compare=False, kw_only=True)

    @property
    def content(self) -> tuple[object, ...]:
        """What goes on paper."""
        return self.parts or (self.text,)

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def live(owner: Any, still: dict[str, Any]) -> dict[str, Any]:
    """An output that shows the `owner`'s widget, and `still` to a reader without a kernel."""
    view = {"version_major": 2, "version_minor": 0, "model_id": owner.widget.model_id}
    return {**still, "text/plain": repr(owner), WIDGET_VIEW: view}


def note(inner: str, colour: str = QUIET) -> str:
    """Set HTML off with a coloured rule. Dollar signs in it stay dollar signs."""
    return (
        f'<div class="tex2jax_ignore mathjax_ignore" style="border-left:4px solid {colour};'
        f'padding:4px 12px;margin:4px 0;font-size:14px;line-height:1.5;max-width:840px">'
        f"{inner}</div>"
    )


def prose(text: str) -> str:
    """Escape a sentence, and set what it has between backticks as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def table(header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[bool]) -> str:
    """Lay out text as a table. `left` says which columns are words rather than numbers."""

    def line(tag: str, cells: Sequence[str], rule: str = "") -> str:
        styles = (f"text-align:{'left' if x else 'right'};padding:3px 12px{rule}" for x in left)
        parts = (f'<{tag} style="{s}">{escape(cell)}</{tag}>' for s, cell in zip(styles, cells))
        return f"<tr>{''.join(parts)}</tr>"

    return (
        '<table class="tex2jax_ignore mathjax_ignore" style="border-collapse:collapse;margin:4px 0;'
        'font-size:14px;line-height:1.4;table-layout:auto;font-variant-numeric:tabular-nums">'
        f"<thead>{line('th', header, f';border-bottom:1px solid {QUIET}')}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def steady(value: float, spec: str) -> str:
    """Format a number so that rounding noise flips neither a tie nor the sign of a zero."""
    value = float(f"{value:.13g}")
    text = format(value, spec)
    return text if any(digit in text for digit in "123456789") else format(abs(value), spec)
