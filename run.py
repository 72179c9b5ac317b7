"""Set the course up in .venv, then open it.

python run.py [JupyterLab options]    open your copy of the course, which is in my-lessons/
python run.py edit [options]          open the originals in notebooks/, to change the course itself
python run.py handout FOLDER          put the course there without its solutions
python run.py teach COMMAND ...       a teacher's commands; --help lists them
python run.py site [FOLDER]           build the course as a website; --help lists the options
python run.py test [pytest options]   run all the tests, the notebooks among them
python run.py lint                    run ruff and mypy
python run.py refresh [NOTEBOOK ...]  run the notebooks and store their outputs
python run.py pages                   write the routes, topics, index of figures and errata
python run.py errata                  write only docs/errata.md
python run.py bench [PART ...]        time the engines, the sliders and the lessons
"""

from __future__ import annotations

import hashlib
import itertools
import os
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# An empty file for each step of the set-up that ran to its end.
DONE = VENV / "done"
# The commands, and the group of optional dependencies that each needs.
EXTRAS = {"test": "test", "lint": "lint,site,test", "bench": "test", "site": "site"}
EXTRAS.update(edit="", handout="", refresh="", errata="", pages="", teach="")


def run(*command: object, cwd: Path | None = ROOT) -> int:
    """Run a command to its end. Ctrl+C is the command's to handle: JupyterLab asks first."""
    process = subprocess.Popen([str(part) for part in command], cwd=cwd)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue


def works() -> bool:
    try:
        return run(PYTHON, "-c", "") == 0
    except OSError:
        return False


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Wait for another set-up. SQLite's lock works on every system, and ends with its process."""
    try:
        lock = sqlite3.connect(ROOT / ".set-up.lock", timeout=0.5)
    except sqlite3.Error:  # a read-only checkout
        lock = sqlite3.connect(":memory:")
    with closing(lock):
        for attempt in itertools.count():
            try:
                lock.execute("BEGIN EXCLUSIVE")
                break
            except sqlite3.Error as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    break
            if not attempt:
                print("Waiting for another launch to finish setting up ...", flush=True)
        yield


def set_up(extra: str = "") -> None:
    """Make .venv and install into it, unless that has been done for these very dependencies."""
    # The install points at this folder, so moving the folder calls for a new one.
    home = DONE / ("home-" + hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:12])
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()[:12]
    stamp, unfinished = DONE / f"{extra or 'course'}-{state}", DONE / "unfinished"
    if not (home.exists() and works()):
        print(f"Making a Python environment in {VENV} ...", flush=True)
        if run(sys.executable, "-m", "venv", "--clear", VENV):
            sys.exit("Could not make it. On Debian or Ubuntu, install python3-venv and try again.")
        DONE.mkdir()
        home.touch()
    if stamp.exists() and not unfinished.exists():
        return
    print("Installing the course. This takes a few minutes, the first time only ...", flush=True)
    # A package cut off halfway can look installed, so after an interruption put all of them back.
    again = ["--ignore-installed"] if unfinished.exists() else []
    unfinished.touch()
    if run(PYTHON, "-m", "pip", "install", *again, "--editable", f".[{extra}]" if extra else "."):
        sys.exit("The install did not finish. Check the network, then run the same command again.")
    unfinished.unlink()
    stamp.touch()
    (DONE / f"course-{state}").touch()


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The course needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    command, rest = (arguments[0] if arguments else ""), arguments[1:]
    if command in ("-h", "--help"):
        print(__doc__)
        return 0
    if command and not command.startswith("-") and command not in EXTRAS:
        sys.exit(f"There is no command {command!r}.\n\n{__doc__}")
    if command == "handout" and (len(rest) != 1 or rest[0].startswith("-")):
        sys.exit("Name one folder: python run.py handout FOLDER")
    with one_at_a_time():
        set_up(EXTRAS.get(command, ""))
        if command == "test" and "--site" in rest:
            set_up("site")
        if command == "test" and "--teaching" in rest:
            set_up("slides,marking")
    if command in ("edit", "refresh"):
        # Changes to the originals are then meant, and are not moved to my-lessons/.
        (ROOT / ".author").touch()
    python = (PYTHON, "-m")
    if command == "test":
        # A notebook's cells share a kernel, so each file goes whole to one worker.
        return run(*python, "pytest", "-n", "auto", "--maxprocesses=4", "--dist=loadfile", *rest)
    if command == "lint":
        checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",))
        return max([run(*python, *check) for check in checks])
    if command == "refresh":
        return run(*python, "pricing.course.refresh", *(rest or [ROOT / "notebooks"]), cwd=None)
    if command == "pages":
        return run(*python, "pricing.course.pages")
    if command == "errata":
        return run(*python, "pricing.course.errata", ROOT / "docs" / "errata.md")
    if command == "site":
        return run(*python, "website", *rest, cwd=None)
    if command == "teach":
        return run(*python, "pricing.course.teach", *rest, cwd=None)
    if command == "bench":
        return run(*python, "benchmarks", *rest)
    launch = (*python, "pricing.course.launch")
    if command == "handout":
        return run(*launch, *rest, "--no-launch", "--no-solutions", cwd=None)
    if command == "edit":
        return run(*launch, ROOT / "notebooks", *rest)
    return run(*launch, ROOT / "my-lessons", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
