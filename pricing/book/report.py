"""The table that sets our numbers beside the book's."""

from collections import Counter
from html import escape

from pricing import markup
from pricing.book.examples import Example
from pricing.book.verdicts import Verdict

# For each status: its verdict in a row, and its words in the tally.
_WORDS = {
    "exact": ("✓ same digits", "to the last digit"),
    "rounded": ("≈ the book rounded", "up to the book's rounding"),
    "sampled": ("≈ within sampling error", "within sampling error"),
    "misprint": ("✗ a slip of the book or its scan", "misprinted"),
    "erratum": ("✗ the book errs", "corrected"),
    "unresolved": ("? not reproduced", "not reproduced"),
    "reference": ("✓ our own recomputation", ""),
}
_OPEN_ROWS, _OPEN_CELLS = 5, 7


def report(example: Example, verdicts: list[Verdict]) -> markup.Panel:
    tally: Counter[str] = Counter()
    for verdict in verdicts:
        tally += verdict.entry.tally
    del tally["reference"]
    total = sum(entry.size for entry in example.values)
    count = f"{tally.total()} of {total} printed number{'s' * (total != 1)} checked"
    parts = ", ".join(
        f"{tally[status]} {words[1]}" for status, words in _WORDS.items() if tally[status]
    )
    summary = f"{count}: {parts}." if parts else f"{count}."
    if not total:
        summary = "The book prints no answer, so ours is checked against a separate recomputation."
    differs = any(tally[status] for status in ("misprint", "erratum", "unresolved"))
    html = f"<b>{escape(example.where)}.</b> {escape(example.title)}<br>{escape(summary)}"
    html += " Some inputs are inferred from the book's answers." * example.inferred
    html += _body(example, verdicts)
    lines = [f"{v.entry.name}: {' | '.join(_cells(v))}" for v in verdicts]
    return markup.Panel(
        markup.note(html, markup.WARY if differs else markup.GOOD),
        "\n".join([f"{example.id}: {summary}", *lines]),
    )


def _body(example: Example, verdicts: list[Verdict]) -> str:
    """Show a short check whole; of a long one, the rows that matter most."""
    ranked = sorted(verdicts, key=_rank)
    printed = {entry.name for entry in example.values}
    # Our fuller version of a printed number would only repeat it.
    ranked = [v for v in ranked if v.entry.status != "reference" or v.entry.name not in printed]
    short = [verdict for verdict in ranked if len(verdict.ours) <= _OPEN_CELLS]
    shown = short if len(verdicts) <= _OPEN_ROWS else short[: _OPEN_ROWS - 2]
    folded = [verdict for verdict in verdicts if verdict not in shown]
    hidden = _table(folded)
    if example.convention:
        hidden += f"<div>{markup.prose(example.convention)}</div>"
    if not hidden:
        return _table(shown)
    label = f"{len(folded)} more row{'s' * (len(folded) > 1)}" if folded else "Conventions"
    fold = f'<details><summary style="cursor:pointer">{label}</summary>{hidden}</details>'
    return _table(shown) + fold


def _rank(verdict: Verdict) -> tuple[bool, bool, bool, bool]:
    name, status = verdict.entry.name, verdict.entry.status
    return (
        name != "price",
        status not in ("misprint", "erratum", "unresolved"),
        not any(word in name for word in ("price", "delta", "gamma")) or "state" in name,
        not name.startswith("value"),
    )


def _table(verdicts: list[Verdict]) -> str:
    if not verdicts:
        return ""
    reasons = list(dict.fromkeys(v.entry.why for v in verdicts if v.entry.why))
    rows = []
    for verdict in verdicts:
        book, ours, words = _cells(verdict)
        why = verdict.entry.why
        words += f" ({reasons.index(why) + 1})" if why else ""
        rows.append([verdict.entry.name.replace("_", " "), book, ours, words])
    notes = "".join(f"<div>({n}) {markup.prose(why)}</div>" for n, why in enumerate(reasons, 1))
    return markup.table(["", "book", "ours", ""], rows, [True, False, False, True]) + notes


def _cells(verdict: Verdict) -> tuple[str, str, str]:
    entry = verdict.entry
    book = (
        "not in our copy" if entry.status == "reference" else ", ".join(filter(None, entry.printed))
    )
    return book, ", ".join(verdict.ours), _WORDS[entry.status][0]
