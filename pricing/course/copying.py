"""Put the lessons in a reader's folder, and update them there, without ever losing their work."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import count
from pathlib import Path, PurePosixPath

from pricing.course import editions
from pricing.course.checkout import Files, checkout_of, is_lesson_file
from pricing.course.editions import fingerprint, without_solutions
from pricing.course.record import FORMAT, RECORD, Record, Term, one_at_a_time, read_record
from pricing.course.saving import remove_drafts, write_whole
from pricing.guards import InputError

__all__ = ["FORMAT", "RECORD", "Outcome", "copy_course", "lessons", "without_solutions"]


@dataclass
class Outcome:
    folder: Path
    solutions: bool = True
    written: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    # For a kept file, the name of the newer version that this update put beside it.
    newer: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    # The notebooks as we give them out, whose outputs can be trusted.
    notebooks: list[bytes] = field(default_factory=list, repr=False)

    def __str__(self) -> str:
        edition = "" if self.solutions else ", without solutions"
        lines = [f"The course is in {self.folder}{edition}. Files written: {len(self.written)}."]
        if self.kept:
            lines += ["Kept as they are, since they have been changed:"]
            for name in self.kept:
                beside = PurePosixPath(self.newer.get(name, "")).name
                lines += [f"  {name}" + (beside and f" (a newer version is beside it: {beside})")]
            lines += ["For a fresh copy of one, rename it and run this command again."]
        return "\n".join(lines + self.notes)

    def note(self, sentence: str, names: list[str]) -> None:
        if names:
            self.notes += [sentence, *(f"  {name}" for name in names)]


class Course:
    """A reader's folder, while this launch has it to itself."""

    def __init__(self, folder: Path, source: Path, record: Record) -> None:
        self.folder, self.source, self.record = folder, source, record
        self.outcome = Outcome(folder, record.solutions)

    def update(self, name: str, original: bytes) -> None:
        """Add or replace one file, or put the newer version beside the reader's."""
        stripped = not self.record.solutions and editions.cells(original)
        content = without_solutions(original) if stripped else original
        digest, version, found = sha256(content).hexdigest(), fingerprint(content), self._read(name)
        last = self.record.files.get(name)
        given = self.record.given.get(name) or editions.released().get(name, [])
        ours = {version, fingerprint(original), *given}
        if found == content or (found and fingerprint(found) == version and last == digest):
            self.record.files[name] = digest  # at most it has been run, and keeps those outputs
        elif self._is_free(name, ours) or (found is not None and sha256(found).hexdigest() == last):
            self._write(name, content)
            self.record.files[name] = digest
        else:
            self.outcome.kept.append(name)
            if found is None:
                return
            if version not in given and last != digest:
                beside = next(
                    other for other in _beside(name, "newer") if self._is_free(other, ours)
                )
                self._write(beside, content)
                self.outcome.newer[name] = beside
        self.record.given[name] = [*dict.fromkeys([*given, version])]
        if name.endswith(".ipynb") and editions.cells(content):
            self.outcome.notebooks.append(content)

    def adopt(self, name: str, content: bytes, began_as: bytes | None) -> str | None:
        """Take in a file that the reader changed elsewhere. Give its name here, if it is new."""
        version = fingerprint(content)
        key, before = f"{name} {version}", [] if began_as is None else [fingerprint(began_as)]
        if key in self.record.carried or version in before:
            return None
        if self._leads_to_originals(name):
            raise InputError(f"{(self.folder / name).parent} is a link to the original lessons.")
        ours = {*self.record.given.get(name, ()), *before, version}
        if self._is_free(name, ours):
            place = name
            self.record.files.pop(name, None)
            self.record.given[name] = before
        else:
            place = next(
                other for other in _beside(name, "mine") if self._is_free(other, {version})
            )
        self._write(place, content)
        self.record.carried.append(key)
        return place

    def _leads_to_originals(self, name: str) -> bool:
        return resolved((self.folder / name).parent).is_relative_to(self.source)

    def _read(self, name: str) -> bytes | None:
        """The content of a plain file. A link or a folder is the reader's own arrangement."""
        path = self.folder / name
        plain = path.is_file() and not path.is_symlink() and not self._leads_to_originals(name)
        return path.read_bytes() if plain else None

    def _is_free(self, name: str, ours: set[str]) -> bool:
        """Whether writing here would lose nothing."""
        if (found := self._read(name)) is not None:
            return fingerprint(found) in ours
        path = self.folder / name
        return not (path.is_symlink() or path.exists() or self._leads_to_originals(name))

    def _write(self, name: str, content: bytes) -> None:
        if not self.outcome.written:
            self.record.save(self.folder)  # first, so that a hand-out cut short is known as one
        remove_drafts(self.folder / name)
        write_whole(self.folder / name, content)
        self.outcome.written.append(name)


def lessons() -> Path:
    """The folder of the original notebooks: inside a wheel's package, or beside a checkout's."""
    here = Path(__file__).resolve().parent
    return here / "notebooks" if (here / "notebooks").is_dir() else here.parents[1] / "notebooks"


def copy_course(
    folder: Path, solutions: bool = True, source: Path | None = None, term: Term | None = None
) -> Outcome:
    """Add what is missing, and update what the reader has left untouched.

    A folder made without solutions stays without them, so that updating a handout reveals nothing.
    One made for a `term` keeps to that syllabus.
    """
    folder, source = resolved(folder), resolved(source or lessons())
    if folder == source and solutions:
        return Outcome(folder)
    with opened(folder, source, solutions) as course:
        outcome, originals = course.outcome, files_in(source)
        if not outcome.solutions and (checkout := checkout_of(source)):
            on_disk, originals = originals, checkout.lessons_at("HEAD")
            differ = [name for name in on_disk if on_disk[name] != originals.get(name)]
            outcome.note("A hand-out holds what is committed, and not your changes to:", differ)
        if term := term or course.record.term:
            from pricing.course.term import edition  # which itself builds on this module

            originals, course.record.term = edition(term, originals, source, outcome), term
            earlier = [
                n for n in course.record.files if n not in originals and (folder / n).exists()
            ]
            outcome.note("Handed out earlier, and left in place:", earlier)
        for name, content in originals.items():
            course.update(name, content)
        if not outcome.solutions:
            tried = [name for name, content in originals.items() if editions.has_tries(content)]
            outcome.note("An exercise that held an answer is left out of:", tried)
            saved = [n for n, content in originals.items() if editions.is_worked_in(n, content)]
            outcome.note("These originals were saved by hand, so look for answers in:", saved)
            outcome.note(
                "If you hand this folder out, first remove the answers in:", _answered(folder)
            )
    return outcome


@contextmanager
def opened(folder: Path, source: Path, solutions: bool = True) -> Iterator[Course]:
    if folder.is_relative_to(source):
        raise InputError(
            f"{folder} holds the original lessons. Name another folder: "
            "pricing-notebooks FOLDER --no-solutions"
        )
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder, new or old.")
    folder.mkdir(parents=True, exist_ok=True)
    with one_at_a_time(folder):
        record = read_record(folder) or Record(not _looks_like_a_handout(folder, source))
        record.solutions &= solutions
        course = Course(folder, source, record)
        try:
            yield course
        finally:
            # A folder that is complete may be read-only.
            with suppress(*([] if course.outcome.written else [OSError])):
                record.save(folder)


def files_in(source: Path) -> Files:
    names = (path.relative_to(source).as_posix() for path in sorted(source.rglob("*")))
    return {
        n: (source / n).read_bytes() for n in names if is_lesson_file(n) and (source / n).is_file()
    }


def resolved(path: Path) -> Path:
    """The real path. Python's versions differ in what they make of a loop of links."""
    try:
        return path.resolve(strict=True)
    except (FileNotFoundError, NotADirectoryError):
        return path.resolve()
    except (RuntimeError, OSError) as error:
        reason = error.strerror if isinstance(error, OSError) else "its links form a loop"
        raise InputError(f"{path} cannot be reached: {reason}.") from None


def _beside(name: str, word: str) -> Iterator[str]:
    path = PurePosixPath(name)
    for number in count(1):
        yield str(path.with_stem(f"{path.stem}.{word}{number if number > 1 else ''}"))


def _looks_like_a_handout(folder: Path, source: Path) -> bool:
    """With the record gone the lessons must tell, and in doubt the solutions stay out."""
    solved = [
        editions.has_solutions((folder / name).read_bytes())
        for name, original in files_in(source).items()
        if (folder / name).is_file() and editions.has_solutions(original)
    ]
    return 2 * sum(solved) <= len(solved) if solved else (folder / RECORD).exists()


def _answered(folder: Path) -> list[str]:
    """The notebooks that hold a solution or a tried exercise, Jupyter's checkpoints among them."""
    paths = (path for path in sorted(folder.rglob("*.ipynb")) if path.is_file())
    return [p.relative_to(folder).as_posix() for p in paths if editions.has_answers(p.read_bytes())]
