"""Students keep the released notebooks, so each must run to its end on the present package.

Their outputs may differ. They run in CI, or on request: `python run.py test --released -k 02a`.
"""

import json
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor

import pytest

from tests.release import first_failure, released_notebooks, unpack

LIBRARIES = ["ipywidgets", "matplotlib.figure", "pytest", "scipy.optimize", "scipy.stats"]


def run_alone(path):
    """Each notebook has a process of its own, forked from one that has loaded the libraries."""
    forks = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if forks else "spawn")
    if forks:
        context.set_forkserver_preload(LIBRARIES)
    with ProcessPoolExecutor(1, context) as pool:
        return pool.submit(first_failure, path).result()


@pytest.fixture(scope="module")
def release(request, tmp_path_factory):
    if not (request.config.getoption("--released") or os.environ.get("CI")):
        pytest.skip("the released notebooks run in CI, or with --released")
    return unpack(tmp_path_factory.mktemp("release"), "notebooks") / "notebooks"


# Without the history there is one case, so that CI fails and does not pass on nothing.
@pytest.mark.parametrize("name", released_notebooks() or ["start_here.ipynb"])
def test_it_runs_to_the_end(release, name):
    if failure := run_alone(release / name):
        pytest.fail(failure, pytrace=False)


def test_a_failing_cell_is_noticed(tmp_path):
    cells = [{"cell_type": "code", "source": s} for s in ("x = 1\nx", "assert x == 2, 'moved'")]
    (tmp_path / "a.ipynb").write_text(json.dumps({"cells": cells}), encoding="utf-8")
    assert "AssertionError: moved" in run_alone(tmp_path / "a.ipynb")
