"""Open a folder of lessons in JupyterLab."""

import os
import sys
from pathlib import Path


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


def open_course(folder: Path, extra: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(lab_arguments(folder, extra))


if __name__ == "__main__":
    open_course(Path(sys.argv[1]), sys.argv[2:])
