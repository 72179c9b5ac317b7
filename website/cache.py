"""What has been worked out for each lesson, kept under digests of all that it depends on.

A survey depends on the lesson's code, and an explorer's frames on that and on its stops. Prose
enters only through the stops. Files are written whole, so an interrupted build loses little.
"""

import json
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pricing.course.checkout import is_lesson_file
from pricing.course.contents import Cell, read_cells, source, tags
from pricing.course.saving import write_whole
from website import HERE, ROOT, frames, running, stops


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode("utf-8")).hexdigest()[:20]


@cache
def _surroundings(course: Path) -> str:
    """The package, the code that draws frames, the libraries, and the lessons' sample files."""
    package = ROOT / "pricing"
    files = [p for p in package.rglob("*") if p.suffix in (".py", ".toml")]
    files = [p for p in files if not p.is_relative_to(package / "course")]
    files += [HERE / name for name in ("frames.py", "plots.py", "running.py")]
    files += [
        p
        for p in course.rglob("*")
        if p.is_file() and p.suffix != ".ipynb" and is_lesson_file(p.relative_to(course).as_posix())
    ]
    libraries = [version(name) for name in ("matplotlib", "numpy", "scipy")]
    return digest(libraries, sorted(sha256(p.read_bytes()).hexdigest() for p in files))


@dataclass(frozen=True)
class Job:
    """One notebook's share of the work."""

    course: Path
    name: str
    budget: int
    store: Path

    def load(self) -> running.Survey | None:
        """The survey, with each explorer's `stops`, `pack` and `drawn`; None if it must be made."""
        cells = read_cells(self.course / self.name)
        key = self._key(cells)
        if (survey := self._read(key)) is None:
            return None
        for n, explorer in enumerate(survey["explorers"]):
            dials = [stops.Dial(**dial) for dial in explorer["dials"]]
            prose = _prose_around(cells, running.code_cells(cells)[explorer["cell"]])
            chosen = stops.choose(dials, prose, self.budget, explorer["cheap"]) if dials else None
            pack = digest(key, n, chosen)
            whole = (self.store / f"{pack}.js").exists()
            explorer.update(stops=chosen, pack=pack, drawn=self._read(pack) if whole else None)
        return dict(survey)

    def is_done(self) -> bool:
        survey = self.load()
        return survey is not None and all(x["drawn"] or not x["stops"] for x in survey["explorers"])

    def work(self) -> list[dict[str, Any]]:
        """Run the notebook and draw what is missing. Give the records of what was drawn."""
        key = self._key(read_cells(self.course / self.name))
        survey, explorers = running.run(self.course / self.name)
        self._write(key, survey)
        records = []
        for explorer, plan in zip(explorers, (self.load() or survey)["explorers"]):
            if plan["stops"] and not plan["drawn"]:
                drawn, record = frames.draw(explorer, plan["stops"])
                script = frames.pack(plan["pack"], drawn)
                write_whole(self.store / f"{plan['pack']}.js", script)
                records.append({**record, "bytes": len(script)})
                self._write(plan["pack"], records[-1])
        return records

    def _key(self, cells: list[Cell]) -> str:
        code = [(source(c), tags(c), running.is_wanted(c)) for c in running.code_cells(cells)]
        return digest(_surroundings(self.course), self.name, code)

    def _read(self, key: str) -> Any:
        try:
            return json.loads((self.store / f"{key}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def _write(self, key: str, value: object) -> None:
        write_whole(self.store / f"{key}.json", json.dumps(value).encode("utf-8"))


def _prose_around(cells: list[Cell], cell: Cell) -> str:
    """The nearest markdown on either side of a cell, within its section."""
    at = next(n for n, other in enumerate(cells) if other is cell)
    before, after = (
        next((f"\n{source(c)}" for c in side if c["cell_type"] == "markdown"), "")
        for side in (reversed(cells[:at]), cells[at + 1 :])
    )
    return before[max(before.rfind("\n#"), 0) :] + "\n\n" + after.partition("\n#")[0]
