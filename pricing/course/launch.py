"""pricing-notebooks [FOLDER] [--no-launch] [--no-solutions] [JupyterLab options]

Put the course in FOLDER (by default, pricing-course) and open it in JupyterLab.
Run it again to update the lessons. A file that you have changed is never overwritten:
its newer version is put beside it.

  --no-launch     only copy
  --no-solutions  leave out the solutions, for a copy to hand out
"""

import json
import os
import sqlite3
import sys
from contextlib import ExitStack
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from pricing.course.copying import Outcome, copy_course, lessons, resolved
from pricing.course.working_copy import WORKING_COPY, update_working_copy
from pricing.guards import InputError

# JupyterLab reads its defaults from here, beneath whatever the user has set.
SETTINGS = Path(__file__).resolve().with_name("settings")

_SWITCHES = ("--no-launch", "--no-solutions")
# These take no value, so a word after one of them is the folder.
_LAB_SWITCHES = ("--no-browser", "--allow-root", "--debug", "-y")


class Request(NamedTuple):
    folder: Path
    launch: bool
    solutions: bool
    lab_options: list[str]


def parse(arguments: list[str]) -> Request:
    """Separate our own arguments from those meant for JupyterLab."""
    folders, options, awaits_value = [], [], False
    for word in (word for word in arguments if word not in _SWITCHES):
        if near := word.startswith("-") and get_close_matches(word, _SWITCHES, 1, cutoff=0.8):
            raise InputError(f"There is no option {word}. Did you mean {near[0]}?")
        if word.startswith("-") or awaits_value:
            options.append(word)
        else:
            folders.append(word)
        awaits_value = word.startswith("-") and "=" not in word and word not in _LAB_SWITCHES
    if len(folders) > 1:
        raise InputError(f"Give one folder, not {folders}. Put a name with spaces in quotes.")
    launch, solutions = (switch not in arguments for switch in _SWITCHES)
    if options and not launch:
        raise InputError(f"{options[0]} is for JupyterLab, which --no-launch does not start.")
    try:
        folder = Path(folders[0] if folders else "pricing-course").expanduser()
    except RuntimeError:
        raise InputError(f"There is no home folder {Path(folders[0]).parts[0]}.") from None
    return Request(folder, launch, solutions, options)


def prepare(request: Request) -> Outcome:
    """Bring the folder up to date. The checkout's working copy also takes in earlier work."""
    folder, source = resolved(request.folder), lessons()
    if folder != resolved(source.parent / WORKING_COPY):
        return copy_course(folder, request.solutions)
    if not request.solutions:
        raise InputError(
            f"{folder} is your working copy. Name another folder for a hand-out: "
            "python run.py handout FOLDER"
        )
    return update_working_copy(source)


def sign(outcome: Outcome) -> None:
    """Have Jupyter trust our outputs, so that trees answer the pointer before anything has run.

    A signature is of the content that we give out, so it vouches for nothing that others wrote.
    """
    from nbformat.sign import NotebookNotary
    from nbformat.v4 import to_notebook_json

    try:
        with ExitStack() as stack:
            notary: Any = NotebookNotary()
            if hasattr(notary, "__enter__"):  # nbformat 5.11 and later
                stack.enter_context(notary)
            for content in outcome.notebooks:
                notary.sign(to_notebook_json(json.loads(content)))
    except (OSError, sqlite3.Error) as error:
        outcome.notes.append(
            f"Pictures stay still until you run a lesson: signing failed ({error})."
        )


def lab_arguments(folder: Path, extra: list[str]) -> list[str]:
    """JupyterLab's command line. It keeps its own token, and its default of loopback only."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [
        f"--ServerApp.root_dir={folder.resolve()}",
        "--LabApp.default_url=/lab/tree/start_here.ipynb",
        "--FileContentsManager.pre_save_hook=pricing.course.saving.before_save",
        # At the default of 10 MiB, a larger upload drops the connection without a word.
        f"--ServerApp.tornado_settings={dict(websocket_max_message_size=2**28)}",
        *(["--allow-root"] if as_root and "--allow-root" not in extra else []),
        *extra,
    ]


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if {"-h", "--help"} & set(arguments):
        print(__doc__)
        return 0
    try:
        request = parse(arguments)
        outcome = prepare(request)
    except (InputError, OSError) as error:
        print(f"pricing-notebooks: {sentence(error)}", file=sys.stderr)
        return 2
    sign(outcome)
    say(outcome)
    if request.launch:
        from jupyterlab.labapp import LabApp

        paths = [os.environ.get("JUPYTER_CONFIG_PATH"), str(SETTINGS)]
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, paths))
        LabApp.launch_instance(lab_arguments(request.folder, request.lab_options))  # type: ignore[no-untyped-call]
    return 0


def say(report: object) -> None:
    # A console's code page may lack some letters of a name.
    encoding = sys.stdout.encoding or "utf-8"
    print(str(report).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def sentence(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        path = Path(error.filename2 or error.filename)
        return (
            f"{path.parent if path.suffix == '.part' else path} cannot be used: {error.strerror}."
        )
    return str(error)


if __name__ == "__main__":
    sys.exit(main())
