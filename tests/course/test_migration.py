"""Folders that the released launcher really made, brought up to the present course."""

import json
import os
import subprocess
import sys
from hashlib import sha256

import pytest

from pricing.course import editions
from pricing.course.copying import RECORD, copy_course, files_in, lessons
from tests.course.reader import run_and_save, solve, write_lesson
from tests.release import unpack

RAN, SOLVED = "clewlow/02a_binomial_trees.ipynb", "clewlow/02b_greeks_and_dividends.ipynb"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("release"), "pricing", "notebooks")


def launch(release, home, *switches):
    command = [sys.executable, "-m", "pricing.course.launch", home, "--no-launch", *switches]
    subprocess.run(command, cwd=release, env={**os.environ, "PYTHONPATH": str(release)}, check=True)
    assert set(json.loads((home / RECORD).read_bytes())) == {"format", "solutions", "files"}


@pytest.mark.parametrize("switches", [[], ["--no-solutions"]])
def test_a_released_folder_is_updated_whole(release, tmp_path, switches):
    home, source = tmp_path / "home", tmp_path / "source"
    launch(release, home, *switches)
    before = files_in(home)
    # Every lesson is known by its fingerprint, so running any of them is no change.
    assert all(editions.fingerprint(before[name]) in editions.released()[name] for name in before)
    run_and_save(home / RAN)
    mine = solve(home / SOLVED)
    for name, content in files_in(lessons()).items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_bytes(content)
    for name in (RAN, SOLVED):
        write_lesson(source / name, 2)

    outcome = copy_course(home, source=source)
    assert (outcome.kept, outcome.solutions) == ([SOLVED], not switches)
    copy_course(tmp_path / "fresh", not switches, source)
    expected = files_in(tmp_path / "fresh")
    expected |= {SOLVED: mine, outcome.newer[SOLVED]: expected[SOLVED]}
    assert digests(files_in(home)) == digests(expected)
    assert copy_course(home, source=source).written == []

    # Nor does going back to the release lose anything.
    launch(release, home)
    assert (home / SOLVED).read_bytes() == mine


def test_a_released_handout_that_was_cut_short_gains_no_solutions(release, tmp_path):
    launch(release, tmp_path, "--no-solutions")
    # The release wrote its record last.
    for name in [RECORD, *list(files_in(tmp_path))[1:]]:
        (tmp_path / name).unlink()
    assert copy_course(tmp_path).kept == []
    assert not any(map(editions.has_solutions, files_in(tmp_path).values()))


def digests(files):
    return {name: sha256(content).hexdigest() for name, content in files.items()}
