"""The notes that a course folder keeps about itself, and the lock that guards them."""

import json
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from pricing.course.saving import write_whole
from pricing.guards import InputError

RECORD = ".pricing-notebooks.json"
LOCK = ".pricing-notebooks.lock"
# A key that a record may lack needs no new format: every release ignores those it does not know.
FORMAT = 1
PATIENCE = 120  # seconds


@dataclass(frozen=True)
class Term:
    syllabus: str  # its text, since the teacher's file does not travel with the folder
    released: int  # the last week whose solutions are out


@dataclass
class Record:
    solutions: bool = True
    # By name: the digest of the bytes that we last wrote there.
    files: dict[str, str] = field(default_factory=dict)
    # By name: the fingerprint of each version that the reader has been given, there or beside it.
    given: dict[str, list[str]] = field(default_factory=dict)
    # The git stashes and files that have been carried in, so that none comes twice.
    carried: list[str] = field(default_factory=list)
    # For a hand-out that holds only a syllabus's lessons.
    term: Term | None = None

    def save(self, folder: Path) -> None:
        if self != read_record(folder):
            content = json.dumps({"format": FORMAT, **asdict(self)}, indent=1)
            write_whole(folder / RECORD, content.encode("utf-8"))


def read_record(folder: Path) -> Record | None:
    """The folder's record, or None if it is lost or damaged."""
    if not (folder / RECORD).is_file():
        return None
    try:
        stored = json.loads((folder / RECORD).read_bytes())
        if stored["format"] <= FORMAT:
            given = {name: list(seen) for name, seen in stored.get("given", {}).items()}
            carried = list(stored.get("carried", ()))
            term = stored.get("term") and Term(
                str(stored["term"]["syllabus"]), int(stored["term"]["released"])
            )
            record = Record(stored["solutions"], dict(stored["files"]), given, carried, term)
            return record if isinstance(record.solutions, bool) else None
    except (ValueError, TypeError, KeyError, AttributeError):
        return None
    raise InputError(
        f"{folder} was made by a newer release of the course. Upgrade pricing-notebooks, "
        "or name another folder."
    )


@contextmanager
def one_at_a_time(folder: Path) -> Iterator[None]:
    """Wait for any other launch in this folder.

    SQLite's lock works on every system, and ends with the process that holds it. Where none can be
    had, as in a read-only folder, we go on: each file is still written whole.
    """
    deadline = time.monotonic() + PATIENCE
    with ExitStack() as held:
        while not (folder / LOCK).is_symlink():
            try:
                lock = sqlite3.connect(folder / LOCK, timeout=0.2)
                held.enter_context(closing(lock)).execute("BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                held.close()
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    break
            if time.monotonic() > deadline:
                raise InputError(
                    f"Another launch is still writing to {folder}, so try again later."
                )
        yield
