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

from pricing.course import editions, slides
from pricing.course.saving import drop_explorer_views, write_whole
from pricing.guards import InputError

KERNEL = {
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
    tidy(notebook, presented=path.resolve().parent.name in slides.PRESENTED)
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


def tidy(notebook: Any, presented: bool = False) -> None:
    """Keep nothing that depends on the machine or the editor, and fold cells by their tags.

    A notebook that is `presented` is also laid out as slides.
    """
    drop_explorer_views(notebook)
    notebook.metadata = nbformat.from_dict(KERNEL)
    notebook.nbformat_minor = 5  # the first to have cell ids
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        metadata = {"tags": tags} if tags else {}
        if FOLDED.intersection(tags):
            metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "markdown" and cell.source.lstrip().startswith(BACK_SECTION):
            metadata["jp-MarkdownHeadingCollapsed"] = True
        cell.metadata = nbformat.from_dict(metadata)
    if presented:
        slides.split(notebook)
        slides.mark(notebook)
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        # Editors and jupytext draw ids at random. These follow from the cell's own text.
        digest = hashlib.sha256(cell.source.encode("utf-8")).hexdigest()[:8]
        seen[digest] += 1
        cell.id = digest if seen[digest] == 1 else f"{digest}-{seen[digest]}"


def register(commands: Any) -> None:
    parser = commands.add_parser("slides", help="lay out a notebook of your own as slides")
    parser.add_argument("notebook", type=Path, help="its slides go in NAME.slides.ipynb")
    parser.set_defaults(run=lambda asked: _copy_as_slides(asked.notebook))


def _copy_as_slides(path: Path) -> str:
    if not editions.cells(path.read_bytes()):
        raise InputError(f"{path} is not a notebook.")
    if (target := path.with_suffix(".slides.ipynb")).exists():
        raise InputError(f"{target} exists, and may hold your changes. Rename or delete it.")
    notebook = nbformat.reads(path.read_text(encoding="utf-8"), as_version=4)
    tidy(notebook, presented=True)
    write_whole(target, (nbformat.writes(notebook) + "\n").encode("utf-8"))
    return f"The slides are in {target}."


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
