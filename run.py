"""Set the course up in .venv, then open it.

python run.py [JupyterLab options]    open the course, for example with --no-browser --port 9000
python run.py test [pytest options]   run all the tests, the notebooks among them
python run.py lint                    run ruff and mypy
python run.py refresh [NOTEBOOK ...]  run the notebooks and store their outputs
python run.py errata                  write docs/errata.md from the books' data
python run.py bench [PART ...]        time the engines, the sliders and the lessons
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# An empty file for each step of the set-up that ran to its end.
DONE = VENV / "done"
# The commands, and the group of optional dependencies that each needs.
EXTRAS = {"test": "test", "lint": "lint", "refresh": "", "errata": "", "bench": "test"}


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
    set_up(EXTRAS.get(command, ""))
    python = (PYTHON, "-m")
    if command == "test":
        # A notebook's cells share a kernel, so each file goes whole to one worker.
        return run(*python, "pytest", "-n", "auto", "--maxprocesses=4", "--dist=loadfile", *rest)
    if command == "lint":
        checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",))
        return max([run(*python, *check) for check in checks])
    if command == "refresh":
        return run(*python, "pricing.course.refresh", *(rest or [ROOT / "notebooks"]), cwd=None)
    if command == "errata":
        return run(*python, "pricing.course.errata", ROOT / "docs" / "errata.md")
    if command == "bench":
        return run(*python, "benchmarks", *rest)
    return run(*python, "pricing.course.launch", ROOT / "notebooks", *arguments)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
