"""The books' worked examples, read from the TOML files in `data/`."""

import tomllib
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from pricing.guards import InputError, quote

DATA = Path(__file__).parent / "data"
BOOKS = {
    "clewlow": "Implementing Derivatives Models",
    "hull": "Options, Futures, and Other Derivatives",
    "lyuu": "Financial Computation",
    "shaw": "Modelling Financial Derivatives with Mathematica",
    "kwok": "Mathematical Models of Financial Derivatives",
}


@dataclass(frozen=True)
class Entry:
    """One printed number, or a row of them. An empty string is a cell that is not printed."""

    name: str
    printed: tuple[str, ...]
    status: str = "exact"
    correct: tuple[str, ...] = ()
    tolerance: float = 0.0
    why: str = ""
    noisy: bool = False  # the example is about a small sample, so ours may be as noisy as its own

    @property
    def size(self) -> int:
        return sum(map(bool, self.printed))

    @property
    def tally(self) -> Counter[str]:
        """Its numbers by status. In a row that is partly wrong, the others stand as printed."""
        same = sum(a == b != "" for a, b in zip(self.printed, self.correct))
        same *= self.status != "sampled"
        return Counter({self.status: self.size - same}) + Counter(exact=same)


@dataclass(frozen=True)
class Example:
    """A worked example. `references` are our own values for what the scan of the book lacks."""

    id: str
    where: str
    title: str
    convention: str
    inputs: dict[str, Any]
    values: tuple[Entry, ...]
    references: tuple[Entry, ...]
    inferred: bool = False  # an input that we lack was worked out from the book's own answers
    replays: bool = False  # it makes another example's mistake again, to get the printed digits
    mistakes: int = 0  # how many cause its corrections, leaving out an earlier example's


@cache
def examples(book: str) -> dict[str, Example]:
    """All the examples of one book, by id."""
    texts = (path.read_text(encoding="utf-8") for path in sorted(DATA.glob(f"{book}-*.toml")))
    return {raw["id"]: _example(raw) for text in texts for raw in tomllib.loads(text)["example"]}


def find(id: str) -> Example:
    book = str(id).partition("-")[0]
    known = examples(book) if book in BOOKS else {}
    if not isinstance(id, str) or id not in known:
        near = get_close_matches(str(id), known) or ["clewlow-2.13"]
        raise InputError(f"No example has the id {quote(id)}. Try {' or '.join(map(repr, near))}.")
    return known[id]


def inputs(id: str) -> dict[str, Any]:
    """Return a copy of an example's inputs, for those too long to type: draws, cap quotes.

    Parameters
    ----------
    id : names the example, as for `check`

    Examples
    --------
    >>> book.inputs("clewlow-2.4")["up"]
    1.1
    """
    return deepcopy(find(id).inputs)


def _example(raw: dict[str, Any]) -> Example:
    values = tuple(
        Entry(**{**value, "printed": _row(value["printed"]), "correct": _row(value.get("correct"))})
        for value in raw["values"]
    )
    references = (
        Entry(name, _row(value), "reference") for name, value in raw.get("reference", {}).items()
    )
    corrected = any(entry.status in ("misprint", "erratum") for entry in values)
    return Example(
        raw["id"], raw["where"], raw["title"], raw.get("convention", ""), raw["inputs"],
        values, tuple(references), raw.get("inferred", False), raw.get("replays", False),
        raw.get("mistakes", int(corrected)),
    )  # fmt: skip


def _row(cells: str | list[str] | None) -> tuple[str, ...]:
    return (cells,) if isinstance(cells, str) else tuple(cells or ())
