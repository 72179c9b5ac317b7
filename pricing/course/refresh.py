"""Run notebooks and store their outputs: `python run.py refresh [NOTEBOOK or FOLDER ...]`.

A notebook whose results have not changed is written back byte for byte.
"""

import hashlib
import sys
import tempfile
from collections import Counter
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
FOLDED = {"plot", "check", "solution"}
BACK_SECTION = "## With the book open"


def notebooks(paths: Iterable[Path]) -> list[Path]:
    """The given notebooks, and those under the given folders, without Jupyter's checkpoints."""
    found = (file for p in paths for file in (sorted(p.rglob("*.ipynb")) if p.is_dir() else [p]))
    return [file for file in found if ".ipynb_checkpoints" not in file.parts]


def refresh(path: Path) -> bool:
    """Run one notebook and tell whether its file changed. If a cell fails, the file is kept."""
    before = path.read_bytes()
    notebook = nbformat.reads(before.decode("utf-8"), as_version=4)
    execute(notebook, path.parent)
    tidy(notebook)
    after = (nbformat.writes(notebook) + "\n").encode("utf-8")
    if after != before:
        write_whole(path, after)
    return bool(after != before)


def execute(notebook: Any, folder: Path) -> None:
    """Run a notebook's cells in a new kernel that starts in `folder`."""
    client = NotebookClient(
        notebook, timeout=600, kernel_name="python3", record_timing=False, coalesce_streams=True,
        store_widget_state=False, resources={"metadata": {"path": str(folder)}},
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
    )  # fmt: skip
    with tempfile.TemporaryDirectory() as sockets:
        if sys.platform == "linux":  # kernels that start together can pick the same TCP port
            manager = client.create_kernel_manager()
            manager.transport, manager.ip = "ipc", f"{sockets}/kernel"
        client.execute()


def tidy(notebook: Any) -> None:
    """Keep nothing that depends on the machine or the editor, and fold cells by their tags."""
    drop_explorer_views(notebook)
    notebook.metadata = nbformat.from_dict(_METADATA)
    notebook.nbformat_minor = 5  # the first to have cell ids
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        metadata = {"tags": tags} if tags else {}
        if FOLDED.intersection(tags):
            metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "markdown" and cell.source.lstrip().startswith(BACK_SECTION):
            metadata["jp-MarkdownHeadingCollapsed"] = True
        cell.metadata = nbformat.from_dict(metadata)
        # Editors and jupytext draw ids at random. These follow from the cell's own text.
        digest = hashlib.sha256(cell.source.encode("utf-8")).hexdigest()[:8]
        seen[digest] += 1
        cell.id = digest if seen[digest] == 1 else f"{digest}-{seen[digest]}"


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
