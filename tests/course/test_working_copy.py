"""A reader who has worked in notebooks/, with real git, by each way that she may get an update."""

import os
import shutil
import subprocess

import pytest

from pricing.course.copying import copy_course
from pricing.course.working_copy import AUTHOR, WORKING_COPY, update_working_copy
from tests.course.reader import run_and_save, solve, visible, write_lesson
from tests.release import ROOT, git

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="there is no git on PATH")


class Reader:
    def __init__(self, folder):
        self.origin, self.clone = folder / "origin", folder / "mon dépôt"
        self.source, self.copy = self.clone / "notebooks", self.clone / WORKING_COPY
        git("init", "-q", self.origin)
        shutil.copy(ROOT / ".gitignore", self.origin)
        self.release(1)
        git("clone", "-q", self.origin, self.clone)

    def release(self, version, names="abc"):
        for name in names:
            write_lesson(self.origin / f"notebooks/{name}.ipynb", version)
        git("add", ".", cwd=self.origin)
        git("commit", "-qm", f"Version {version}", cwd=self.origin)

    def types(self, *lines):
        done = [subprocess.run(line.split(), cwd=self.clone, capture_output=True) for line in lines]
        return all(each.returncode == 0 for each in done)

    def launches(self):
        return update_working_copy(self.source)

    def status(self):
        return git("status", "--porcelain", cwd=self.clone).decode()


@pytest.fixture
def reader(tmp_path, monkeypatch):
    settings = tmp_path / "gitconfig"
    settings.write_text("[user]\nname = reader\nemail = reader@example.org\n", encoding="utf-8")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(settings))
    monkeypatch.setenv("GIT_CONFIG_SYSTEM", os.devnull)
    monkeypatch.setenv("GIT_EDITOR", "true")
    return Reader(tmp_path)


WAYS = {
    "stash": ["git stash", "git pull"],
    "stash all": ["git stash -u", "git pull"],
    "pop": ["git stash", "git pull", "git stash pop"],
    "pop and drop": ["git stash", "git pull", "git stash pop", "git stash drop"],
    "autostash": ["git pull --autostash"],
    "merge": ["git add .", "git commit -m mine", "git pull --no-rebase"],
    "rebase": ["git add .", "git commit -m mine", "git pull --rebase"],
}


@pytest.mark.parametrize("way", WAYS)
def test_her_work_arrives_and_the_next_pull_succeeds(reader, way):
    mine = solve(reader.source / "a.ipynb")
    run_and_save(reader.source / "b.ipynb")
    (reader.source / "mes données*.csv").write_bytes(b"1,2")
    reader.release(2)
    assert not reader.types("git pull")
    reader.types(*WAYS[way])

    said = str(reader.launches())
    assert "carried into:\n  a.ipynb\n  mes données*.csv" in said
    assert reader.types(*(line for line in said.splitlines() if line.startswith("  git ")))
    assert reader.status() == ""
    for version in (2, 3):
        latest = visible(reader.origin / "notebooks")
        hers = {"a.ipynb": mine, "mes données*.csv": b"1,2"}
        assert visible(reader.copy) == latest | hers | {"a.newer.ipynb": latest["a.ipynb"]}
        assert reader.launches().written == []
        reader.release(version + 1)
        assert reader.types("git pull --no-rebase")
        reader.launches()


def test_work_in_the_originals_is_moved_once_and_is_also_in_a_stash(reader):
    mine = solve(reader.source / "a.ipynb")
    (reader.source / "b.ipynb").unlink()
    (reader.source / "d.ipynb").write_bytes(b"a name that the course will want")
    (reader.clone / "notes.txt").write_bytes(b"not among the lessons")
    with (reader.clone / ".gitignore").open("ab") as tracked:
        tracked.write(b"nor this")
    assert reader.launches().newer == {}
    assert reader.status() == " M .gitignore\n?? notes.txt\n"
    assert git("show", "stash:notebooks/a.ipynb", cwd=reader.clone) == mine
    assert visible(reader.copy)["a.ipynb"] == mine
    reader.release(2, "d")
    assert reader.types("git pull")
    (reader.copy / "a.ipynb").unlink()
    assert reader.launches().written == ["a.ipynb", "d.newer.ipynb"]
    assert visible(reader.copy)["a.ipynb"] == visible(reader.source)["a.ipynb"]


def test_work_in_both_places_is_kept_twice(reader):
    reader.launches()
    here, there = solve(reader.copy / "a.ipynb", "1"), solve(reader.source / "a.ipynb", "2")
    reader.launches()
    assert [visible(reader.copy)[name] for name in ("a.ipynb", "a.mine.ipynb")] == [here, there]


def test_the_originals_are_not_touched_until_the_work_is_copied(reader):
    mine = solve(reader.source / "a.ipynb")
    write_lesson(reader.source / "part/d.ipynb")
    reader.copy.mkdir()
    (reader.copy / "part").touch()
    with pytest.raises(OSError):
        reader.launches()
    assert visible(reader.source)["a.ipynb"] == mine


def test_the_course_opens_while_git_is_busy(reader):
    mine = solve(reader.source / "a.ipynb")
    (reader.clone / ".git/index.lock").touch()
    assert "left as it is" in str(reader.launches())
    assert visible(reader.source)["a.ipynb"] == visible(reader.copy)["a.ipynb"] == mine


def test_an_authors_changes_stay_in_the_originals(reader):
    (reader.clone / AUTHOR).touch()
    write_lesson(reader.source / "a.ipynb", 2)
    assert "run.py edit" in str(reader.launches())
    assert reader.status() == " M notebooks/a.ipynb\n"
    assert visible(reader.copy) == visible(reader.origin / "notebooks")


def test_without_git_her_work_outlasts_a_newer_download(reader):
    (reader.clone / ".git").rename(reader.clone / "no history")
    mine = solve(reader.source / "a.ipynb")
    reader.launches()
    write_lesson(reader.source / "a.ipynb", 2)
    assert reader.launches().newer == {"a.ipynb": "a.newer.ipynb"}
    assert visible(reader.copy)["a.ipynb"] == mine


def test_a_handout_from_a_checkout_holds_none_of_the_teachers_tries(reader, tmp_path):
    solve(reader.source / "a.ipynb")
    write_lesson(reader.source / "Untitled.ipynb")
    outcome = copy_course(tmp_path / "handout", False, reader.source)
    assert outcome.notes[1:] == ["  Untitled.ipynb", "  a.ipynb"]
    copy_course(tmp_path / "clean", False, reader.origin / "notebooks")
    assert visible(tmp_path / "handout") == visible(tmp_path / "clean")
