"""What counts as a change to a lesson, and what a hand-out leaves out of one."""

import json
import re
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

Cell = dict[str, Any]

_MENTION = re.compile(
    r"\s*A\s+worked\s+solution\s+is\s+folded[^.]*\."  # a sentence, or else the end of one
    r"|,\s+and\s+a\s+worked\s+solution\s+is\s+folded[^.]*"
)
_WITHHELD = "# This exercise held an answer, so it is left out of the hand-out."


def cells(content: bytes) -> list[Cell]:
    """A notebook's cells, or none if this is not a notebook that would open."""
    try:
        found = list(json.loads(content)["cells"])
        for cell in found:
            _essence(cell)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return []
    return found


def fingerprint(content: bytes) -> str:
    """A digest of what a person wrote. Running, folding and saving a notebook leave it alone."""
    # Shift+Enter in the last cell adds an empty one.
    if written := [_essence(cell) for cell in cells(content) if _source(cell).strip()]:
        content = json.dumps(written, sort_keys=True).encode("utf-8")
    return sha256(content).hexdigest()[:20]


@cache
def released() -> dict[str, list[str]]:
    """The fingerprints of release 0.2.0, whole and as a hand-out. Its records have none."""
    return dict(json.loads(Path(__file__).with_name("released.json").read_bytes()))


def is_worked_in(name: str, content: bytes) -> bool:
    """Whether an original may hold someone's work, judged without git.

    Editors note the version of Python when they save, and the originals are stored without it.
    """
    metadata = json.loads(content).get("metadata", {}) if cells(content) else {}
    saved = "version" in metadata.get("language_info", {})
    return saved and fingerprint(content) not in released().get(name, ())


def has_solutions(content: bytes) -> bool:
    return any("solution" in _tags(cell) for cell in cells(content))


def has_answers(content: bytes) -> bool:
    return has_solutions(content) or has_tries(content)


def has_tries(content: bytes) -> bool:
    return any(map(is_tried, cells(content)))


def without_solutions(content: bytes) -> bytes:
    notebook = json.loads(content)
    notebook["cells"] = [cell for cell in notebook["cells"] if "solution" not in _tags(cell)]
    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            cell["source"] = unmentioned(_source(cell)).splitlines(keepends=True)
        elif is_tried(cell):
            cell.update(source=[_WITHHELD], outputs=[], metadata={})
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode("utf-8")


def unmentioned(text: str) -> str:
    """Prose without its promise of folded solutions."""
    return _MENTION.sub("", text)


def is_tried(cell: Cell) -> bool:
    """Whether an exercise has lost its dots, or has been given a verdict."""
    if cell["cell_type"] != "code" or "exercise" not in _tags(cell):
        return False
    said = ("".join(out.get("data", {}).get("text/plain", "")) for out in cell.get("outputs", ()))
    return "..." not in _source(cell) or any(text.startswith(("✓", "✗")) for text in said)


def _essence(cell: Cell) -> list[object]:
    slide = cell["metadata"].get("slideshow", {}).get("slide_type", "")
    return [cell["cell_type"], _source(cell), _tags(cell), slide, cell.get("attachments") or {}]


def _source(cell: Cell) -> str:
    return "".join(cell["source"])


def _tags(cell: Cell) -> list[str]:
    return sorted(cell["metadata"].get("tags", ()))
