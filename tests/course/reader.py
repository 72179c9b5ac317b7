"""Small lessons, and what a reader does to them in JupyterLab."""

import json

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

QUESTION = "Why?\n\n<details><summary>Answer</summary>\n\nBecause.\n\n</details>"


def write_lesson(path, version=1):
    cells = [
        new_markdown_cell(f"# Version {version}"),
        new_code_cell("strike = 100", metadata={"tags": ["inputs"]}),
        new_markdown_cell(QUESTION, metadata={"tags": ["questions"]}),
        new_code_cell(f"answer = ...  # version {version}", metadata={"tags": ["exercise"]}),
        new_code_cell("answer = 42", metadata={"tags": ["solution"]}),
        new_markdown_cell("## With the book open"),
        new_code_cell("print(strike)", metadata={"tags": ["check"]}),
    ]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)


def run_and_save(path):
    notebook = nbformat.read(path, 4)
    notebook.metadata.language_info = {"name": "python", "version": "3.12.1"}
    for number, cell in enumerate(notebook.cells):
        cell.metadata.update(editable=True, slideshow={"slide_type": ""}, jupyter={})
        if cell.cell_type == "code":
            cell.execution_count = 50 + number
            cell.outputs.append(new_output("stream", text="ran"))
    notebook.cells.append(new_code_cell(""))
    nbformat.write(notebook, path)
    return path.read_bytes()


def solve(path, answer="'my answer'"):
    notebook = nbformat.read(path, 4)
    cell = next(cell for cell in notebook.cells if "exercise" in cell.metadata.get("tags", ()))
    cell.source = cell.source.replace("...", answer) + f"\n{answer}"
    nbformat.write(notebook, path)
    return run_and_save(path)


def tags(path):
    cells = json.loads(path.read_bytes())["cells"]
    return [tag for cell in cells for tag in cell["metadata"].get("tags", ())]


def visible(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}
