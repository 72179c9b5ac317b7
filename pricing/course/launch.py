"""pricing-notebooks [FOLDER] [--no-launch] [--no-solutions] [JupyterLab options]

Put the course in FOLDER (by default, pricing-course) and open it in JupyterLab.
Run it again to update the lessons. A file that you have changed is never overwritten.

  --no-launch     only copy
  --no-solutions  leave out the solutions, for a copy to hand out
"""

import os
import sys
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from pricing.course.copying import copy_course
from pricing.guards import InputError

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
    folder = Path(folders[0] if folders else "pricing-course").expanduser()
    return Request(folder, launch, solutions, options)


def lab_arguments(folder: Path, extra: list[str]) -> list[str]:
    """JupyterLab's command line. It keeps its own token, and its default of loopback only."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return [
        f"--ServerApp.root_dir={folder.resolve()}",
        "--LabApp.default_url=/lab/tree/start_here.ipynb",
        "--FileContentsManager.pre_save_hook=pricing.course.saving.before_save",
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
        summary = str(copy_course(request.folder, request.solutions))
    except (InputError, OSError) as error:
        print(f"pricing-notebooks: {error}", file=sys.stderr)
        return 2
    # A console's code page may lack some letters of the folder's name.
    encoding = sys.stdout.encoding or "utf-8"
    print(summary.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    if request.launch:
        from jupyterlab.labapp import LabApp

        LabApp.launch_instance(lab_arguments(request.folder, request.lab_options))  # type: ignore[no-untyped-call]
    return 0


if __name__ == "__main__":
    sys.exit(main())
