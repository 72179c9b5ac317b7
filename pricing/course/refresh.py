"""Run notebooks and store their outputs: `python run.py refresh [NOTEBOOK or FOLDER ...]`.

A notebook whose results have not changed is written back byte for byte.
"""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from pricing.course.saving import drop_explorer_views, write_whole

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def notebooks(paths: Iterable[Path]) -> list[Path]:
    """The given notebooks, and those under the given folders, without Jupyter's checkpoints."""
    found = (file for p in paths for file in (sorted(p.rglob("*.ipynb")) if p.is_dir() else [p]))
    return [file for file in found if ".ipynb_checkpoints" not in file.parts]


def refresh(path: Path) -> bool:
    """Run one notebook and tell whether its file changed. If a cell fails, the file is kept."""
    before = path.read_bytes()
    notebook = nbformat.reads(before.decode("utf-8"), as_version=4)
    NotebookClient(
        notebook, timeout=600, kernel_name="python3", record_timing=False, coalesce_streams=True,
        store_widget_state=False, resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
    ).execute()  # fmt: skip
    _tidy(notebook)
    after = (nbformat.writes(notebook) + "\n").encode("utf-8")
    if after != before:
        write_whole(path, after)
    return bool(after != before)


def _tidy(notebook: Any) -> None:
    """Keep nothing that depends on the machine or the editor, and fold the solutions."""
    drop_explorer_views(notebook)
    notebook.metadata = nbformat.from_dict(_METADATA)
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        folded = {"jupyter": {"source_hidden": True}} if "solution" in tags else {}
        cell.metadata = nbformat.from_dict({"tags": tags, **folded} if tags else {})


def main(arguments: list[str]) -> int:
    failed = False
    for path in notebooks(map(Path, arguments or ["notebooks"])):
        try:
            print(f"{path}: {'updated' if refresh(path) else 'unchanged'}", flush=True)
        except (CellExecutionError, OSError, ValueError) as error:
            print(f"{path}: left as it was\n{error}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
