"""The released course, taken from git history, and a quick way to run one of its notebooks."""

import ast
import io
import json
import os
import subprocess
import traceback
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
RELEASE = "0cb9cff"


def git(*arguments, cwd=ROOT):
    return subprocess.run(["git", *arguments], cwd=cwd, capture_output=True, check=True).stdout


def released_notebooks():
    """Their names under notebooks/, or none where the history is missing, as in a zip file."""
    try:
        names = git("ls-tree", "-r", "--name-only", f"{RELEASE}:notebooks").decode().splitlines()
    except (OSError, subprocess.CalledProcessError):
        return []
    return [name for name in names if name.endswith(".ipynb")]


def need_history():
    if not released_notebooks():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"git has no commit {RELEASE} here")


def unpack(folder, *paths):
    need_history()
    zipfile.ZipFile(io.BytesIO(git("archive", "--format=zip", RELEASE, *paths))).extractall(folder)
    return folder


def first_failure(path):
    """Run a notebook in this process, without a kernel. Give the traceback that stops it, or ""."""
    os.chdir(path.parent)
    os.environ["MPLBACKEND"] = "agg"
    names = {"__name__": "__main__", "display": present}
    for number, cell in enumerate(json.loads(path.read_bytes())["cells"]):
        if cell["cell_type"] == "code":
            try:
                run_cell("".join(cell["source"]), f"<cell {number}>", names)
            except Exception:
                return f"{traceback.format_exc()}\n{''.join(cell['source'])}"
    return ""


def run_cell(source, label, names):
    tree = ast.parse(source, label)
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, label, "exec"), names)
    if last:
        present(eval(compile(ast.Expression(last.value), label, "eval"), names))


def present(*results):
    """Have the package's results show themselves. Drawing a plot would only test matplotlib."""
    for result in (each for each in results if type(each).__module__.startswith("pricing")):
        for method in ("__repr__", "_repr_html_", "_repr_mimebundle_"):
            getattr(result, method, str)()
