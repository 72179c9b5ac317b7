"""Put the lessons in a reader's folder, and update them there, without ever losing their work."""

import json
import re
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

from pricing.course.saving import write_whole
from pricing.guards import InputError

# What we last wrote to the folder. A file that still has that digest is ours to replace.
RECORD = ".pricing-notebooks.json"
FORMAT = 1

_MENTION = re.compile(r"\s*A worked\s+solution\s+is\s+folded[^.]*\.")


@dataclass
class Outcome:
    folder: Path
    solutions: bool = True
    written: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        edition = "" if self.solutions else ", without solutions"
        lines = [f"The course is in {self.folder}{edition}. Files written: {len(self.written)}."]
        if self.kept:
            lines += ["Kept as they are, since they have been changed:"]
            lines += [f"  {name}" for name in self.kept]
            lines += ["For a fresh copy of one, rename it and run this command again."]
        if self.kept and not self.solutions:
            lines += ["A kept file may still hold its solutions."]
        return "\n".join(lines)


def lessons() -> Path:
    """The folder of the original notebooks: inside a wheel's package, or beside a checkout's."""
    here = Path(__file__).resolve().parent
    return here / "notebooks" if (here / "notebooks").is_dir() else here.parents[1] / "notebooks"


def copy_course(folder: Path, solutions: bool = True, source: Path | None = None) -> Outcome:
    """Add what is missing, and update what the reader has left untouched.

    A folder made without solutions stays without them, so that updating a handout reveals nothing.
    """
    folder, source = folder.resolve(), (source or lessons()).resolve()
    if folder == source and solutions:
        return Outcome(folder)
    if folder.is_relative_to(source):
        raise InputError(
            f"{folder} holds the original lessons. Name another folder: "
            "pricing-notebooks FOLDER --no-solutions"
        )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder, new or old.")
    record = _read_record(folder / RECORD)
    record["solutions"] = solutions and record["solutions"]
    outcome = Outcome(folder, record["solutions"])
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name in _names(source):
            content = (source / name).read_bytes()
            if name.endswith(".ipynb") and not outcome.solutions:
                content = without_solutions(content)
            _place(name, content, record["files"], outcome)
    finally:
        write_whole(folder / RECORD, json.dumps(record, indent=1).encode("utf-8"))
    return outcome


def without_solutions(content: bytes) -> bytes:
    notebook = json.loads(content)
    notebook["cells"] = [
        cell for cell in notebook["cells"] if "solution" not in cell["metadata"].get("tags", ())
    ]
    for cell in (cell for cell in notebook["cells"] if cell["cell_type"] == "markdown"):
        cell["source"] = _MENTION.sub("", "".join(cell["source"])).splitlines(keepends=True)
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode("utf-8")


def _names(source: Path) -> list[str]:
    paths = (path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file())
    return [p.as_posix() for p in paths if not any(part[0] in "._" for part in p.parts)]


def _place(name: str, content: bytes, digests: dict[str, str], outcome: Outcome) -> None:
    target, digest = outcome.folder / name, sha256(content).hexdigest()
    if target.is_symlink() or target.exists():
        plain = target.is_file() and not target.is_symlink()
        found = sha256(target.read_bytes()).hexdigest() if plain else "not a plain file"
        if found == digest:
            digests[name] = digest
            return
        if found != digests.get(name):
            outcome.kept.append(name)
            return
    write_whole(target, content)
    digests[name] = digest
    outcome.written.append(name)


def _read_record(path: Path) -> dict[str, Any]:
    """A lost or damaged record counts as empty, which keeps every file that differs from ours."""
    try:
        stored = json.loads(path.read_bytes())
        newer = stored["format"] > FORMAT
        files, solutions = ({}, True) if newer else (dict(stored["files"]), stored["solutions"])
    except (FileNotFoundError, ValueError, TypeError, KeyError):
        newer, files, solutions = False, {}, True
    if newer:
        raise InputError(
            f"{path.parent} was made by a newer release of the course. Upgrade pricing-notebooks, "
            "or name another folder."
        )
    return {"format": FORMAT, "solutions": bool(solutions), "files": files}
