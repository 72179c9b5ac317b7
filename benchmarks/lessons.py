"""Each notebook's time and memory in a fresh kernel, and each explorer's frames."""

import json
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import nbformat
from nbclient import NotebookClient

from benchmarks.measure import milliseconds, print_table
from pricing.course.copying import lessons
from pricing.course.refresh import notebooks

SWEEP = Path(__file__).parents[1] / "tests" / "sweep.py"
# The kernel runs this after the lesson, so that the memory covers the explorers' ends too.
PROBE = f"""
import json as _json, runpy as _runpy, time as _time, psutil as _psutil, sys as _sys
_ended, _frames = _time.time(), _runpy.run_path({str(SWEEP)!r})["timings"]()
if _sys.platform == "win32":
    _peak = _psutil.Process().memory_info().peak_wset
else:
    import resource as _resource
    _peak = _resource.getrusage(0).ru_maxrss * (1 if _sys.platform == "darwin" else 1024)
print(_json.dumps([_ended, _peak / 1e6, _frames]))
"""


def measure(path: Path) -> tuple[float, float, Any]:
    """Return seconds from the kernel's launch to the last cell, megabytes, and frame times."""
    notebook = nbformat.read(path, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(PROBE))
    began = time.time()
    NotebookClient(
        notebook, store_widget_state=False, resources={"metadata": {"path": str(path.parent)}},
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
    ).execute()  # fmt: skip
    ended, megabytes, frames = json.loads(notebook.cells[-1].outputs[-1].text.splitlines()[-1])
    return ended - began, megabytes, frames


def main() -> None:
    runs, frames = {}, []
    for path in notebooks([lessons()]):
        name = path.relative_to(lessons()).with_suffix("").as_posix()
        *runs[name], found = measure(path)
        print(name, *(milliseconds(start) for _, start, _ in found), file=sys.stderr, flush=True)
        frames += [(start, worst, name, title) for title, start, worst in found]
    starts, worsts, _, _ = zip(*frames)
    main_course = [1000 * x for x, _, name, _ in frames if name.startswith(("primer", "clewlow"))]
    seconds, megabytes = zip(*runs.values())
    print_table(
        ["Measure", "Count", "Median", "Largest", "Limit", "Over the limit"],
        [
            summary("Notebook, s", seconds, 20),
            summary("Kernel, MB", megabytes, 400),
            summary("Explorer at its start, ms", [1000 * x for x in starts], 150),
            summary("Of those, in the primer and the main course", main_course, 150),
            summary("Explorer at its slower end, ms", [1000 * x for x in worsts], 1000),
        ],
    )
    print_table(
        ["Lesson", "Explorer", "Start, ms", "End, ms"],
        (
            [name, title, milliseconds(start), milliseconds(worst)]
            for start, worst, name, title in sorted(frames, reverse=True)[:5]
        ),
    )
    loaded = "import sys, pricing; print({'matplotlib', 'ipywidgets'} & {*sys.modules} or 'none')"
    print("\nDrawing packages that `import pricing` loads:", end=" ", flush=True)
    subprocess.run([sys.executable, "-c", loaded], check=True)


def summary(name: str, values: Any, limit: int) -> list[str]:
    figures = (f"{x:.{0 if limit > 99 else 1}f}" for x in (median(values), max(values)))
    return [name, str(len(values)), *figures, f"{limit:,}", str(sum(x > limit for x in values))]
