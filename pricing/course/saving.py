"""What a notebook holds when it is saved, and how a file is written."""

import glob
import secrets
from pathlib import Path
from typing import Any

from pricing.markup import WIDGET_VIEW


def drop_explorer_views(notebook: dict[str, Any]) -> None:
    """Leave each explorer's picture without its widget, which would not outlive the kernel."""
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if "".join(data.get("text/plain", "")).startswith("Explorer:"):
                data.pop(WIDGET_VIEW, None)


def before_save(model: dict[str, Any], **_: object) -> None:
    """JupyterLab's hook: a reopened notebook then shows pictures, not "model not found"."""
    if model.get("type") == "notebook" and model.get("content"):
        drop_explorer_views(model["content"])


def write_whole(target: Path, content: bytes) -> None:
    """Write beside the target and then swap, so that an interruption leaves no half file."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    file = draft.open("xb")  # a new file: never a link, nor another writer's draft
    try:
        with file:
            file.write(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(target: Path) -> None:
    """Clear away what a killed `write_whole` left."""
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{'[0-9a-f]' * 8}.part"):
        draft.unlink(missing_ok=True)
