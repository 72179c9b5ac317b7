import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
from nbformat.sign import NotebookNotary

from pricing import InputError
from pricing.course import copying, editions, record
from pricing.course.copying import RECORD, copy_course, lessons
from pricing.course.launch import lab_arguments, main, parse
from tests.course.reader import QUESTION, run_and_save, solve, tags, visible, write_lesson


@pytest.fixture(autouse=True)
def signatures(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path_factory.mktemp("jupyter")))


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "release"
    (folder / "part/.ipynb_checkpoints").mkdir(parents=True)
    for name in ("a.txt", "part/b.txt", "part/.ipynb_checkpoints/b.txt"):
        (folder / name).write_bytes(b"first")
    return folder


def test_an_update_replaces_only_what_the_student_left_alone(source, tmp_path):
    home = tmp_path / "mes leçons"
    assert copy_course(home, source=source).written == ["a.txt", "part/b.txt"]
    assert copy_course(home, source=source).written == []
    (home / "a.txt").write_bytes(b"my work")
    (home / "notes.txt").write_bytes(b"my notes")
    for name in ("a.txt", "part/b.txt", "notes.txt", "new.txt"):
        (source / name).write_bytes(b"second")
    for written in (["a.newer.txt", "new.txt", "notes.newer.txt", "part/b.txt"], []):
        outcome = copy_course(home, source=source)
        assert (outcome.written, outcome.kept) == (written, ["a.txt", "notes.txt"])
    assert "a.txt" in str(outcome)
    assert (home / "a.txt").read_bytes() == b"my work"
    assert (home / "notes.txt").read_bytes() == b"my notes"
    assert (home / "part/b.txt").read_bytes() == b"second"


@pytest.mark.parametrize("damage", [b"", b"[]", b"\xff\xfe{", b'{"format": 1, "files": 3}'])
def test_a_damaged_record_loses_nothing(source, tmp_path, damage):
    home = tmp_path / "home"
    copy_course(home, source=source)
    (home / "a.txt").write_bytes(b"my work")
    (home / RECORD).write_bytes(damage)
    assert copy_course(home, source=source).kept == ["a.txt"]


def test_a_record_of_format_1_is_read_and_a_later_format_is_left_alone(source, tmp_path):
    (tmp_path / "a.txt").write_bytes(b"")
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    record = {"format": 1, "solutions": True, "files": {"a.txt": empty}}
    (tmp_path / RECORD).write_text(json.dumps(record), encoding="utf-8")
    assert "a.txt" in copy_course(tmp_path, source=source).written
    (tmp_path / RECORD).write_bytes(b'{"format": 2}')
    with pytest.raises(InputError, match="newer release"):
        copy_course(tmp_path, source=source)
    assert (tmp_path / RECORD).read_bytes() == b'{"format": 2}'


def test_a_handout_has_exercises_but_no_solutions_even_after_an_update(tmp_path):
    assert main([str(tmp_path), "--no-launch", "--no-solutions"]) == 0
    assert copy_course(tmp_path).written == []
    seen = []
    for path in tmp_path.rglob("*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            seen += cell.metadata.get("tags", [])
            assert "# Solution" not in cell.source
            assert "solution is folded" not in " ".join(cell.source.split())
    assert "exercise" in seen and "solution" not in seen


def test_the_originals_are_opened_in_place_and_never_stripped():
    assert copy_course(lessons()).written == []
    assert not (lessons() / RECORD).exists()
    with pytest.raises(InputError, match="original"):
        copy_course(lessons(), solutions=False)


def test_other_arguments_reach_jupyterlab():
    request = parse(["--port", "9000", "--no-browser", "my course", "--no-solutions"])
    assert (request.folder.name, request.launch, request.solutions) == ("my course", True, False)
    assert request.lab_options == ["--port", "9000", "--no-browser"]
    assert parse([]).folder.name == "pricing-course"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--no-solution"], "Did you mean --no-solutions"),
        (["my", "course"], "one folder"),
        (["--no-launch", "--port=1"], "for JupyterLab"),
        (["taken", "--no-launch"], "is a file"),
        (["taken/course", "--no-launch"], "Not a directory"),
        (["~nosuchuser/course", "--no-launch"], "no home folder ~nosuchuser."),
        ([str(lessons().parent / "my-lessons"), "--no-solutions"], "your working copy"),
    ],
)
def test_a_slip_on_the_command_line_copies_nothing(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "taken").touch()
    assert main(arguments) == 2
    assert words in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


@pytest.mark.parametrize("user", [0, 1000])
def test_root_is_allowed_only_for_root(user, tmp_path, monkeypatch):
    monkeypatch.setattr("os.geteuid", lambda: user, raising=False)
    arguments = lab_arguments(tmp_path, [])
    assert ("--allow-root" in arguments) == (user == 0)
    assert not [word for word in arguments if "token=" in word or ".ip=" in word]


@pytest.fixture
def course(tmp_path):
    """The originals, and a reader's folder that is yet to be made."""
    for name in "abc":
        write_lesson(tmp_path / f"originals/{name}.ipynb")
    return tmp_path / "originals", tmp_path / "home"


def test_running_and_saving_is_no_change(course):
    source, home = course
    copy_course(home, source=source)
    ran = run_and_save(home / "a.ipynb")
    outcome = copy_course(home, source=source)
    assert (outcome.written, outcome.kept, (home / "a.ipynb").read_bytes()) == ([], [], ran)
    write_lesson(source / "a.ipynb", 2)
    assert copy_course(home, source=source).written == ["a.ipynb"]
    assert visible(home) == visible(source)


@pytest.mark.parametrize(
    "edit",
    [
        lambda cells: cells.append(nbformat.v4.new_markdown_cell("A note")),
        lambda cells: cells.pop(),
        lambda cells: cells.reverse(),
        lambda cells: cells[1].update(source="strike = 105"),
        lambda cells: cells[0].metadata.update(slideshow={"slide_type": "slide"}),
        lambda cells: cells[0].metadata.update(tags=["revise"]),
    ],
)
def test_any_edit_is_kept(course, edit):
    source, home = course
    copy_course(home, source=source)
    notebook = nbformat.read(home / "a.ipynb", 4)
    edit(notebook.cells)
    nbformat.write(notebook, home / "a.ipynb")
    write_lesson(source / "a.ipynb", 2)
    assert copy_course(home, source=source).kept == ["a.ipynb"]
    assert nbformat.read(home / "a.ipynb", 4) == notebook


def test_a_newer_lesson_goes_beside_a_changed_one(course):
    source, home = course
    copy_course(home, source=source)
    mine = solve(home / "a.ipynb")

    def release(version):
        write_lesson(source / "a.ipynb", version)
        return copy_course(home, source=source)

    assert release(1).written == []
    assert "a.ipynb (a newer version is beside it: a.newer.ipynb)" in str(release(2))
    run_and_save(home / "a.newer.ipynb")
    assert release(3).written == ["a.newer.ipynb"]
    also_mine = solve(home / "a.newer.ipynb")
    assert release(4).written == ["a.newer2.ipynb"]
    assert (home / "a.newer2.ipynb").read_bytes() == (source / "a.ipynb").read_bytes()
    assert [visible(home)[name] for name in ("a.ipynb", "a.newer.ipynb")] == [mine, also_mine]
    (home / "a.newer2.ipynb").rename(home / "aside")
    assert release(4).written == []
    (home / "aside").replace(home / "a.ipynb")
    assert (release(5).written, release(5).kept) == (["a.ipynb"], [])


def test_a_handout_loses_only_the_solutions(course):
    source, home = course
    copy_course(home, False, source)
    assert tags(home / "a.ipynb") == ["inputs", "questions", "exercise", "check"]
    assert QUESTION in [cell.source for cell in nbformat.read(home / "a.ipynb", 4).cells]


def test_every_exercise_of_the_course_reaches_a_handout_and_needs_no_solution(tmp_path):
    for name, content in copying.files_in(lessons()).items():
        assert not editions.has_tries(content), f"an exercise of {name} has no dots, or a verdict"
        if name.endswith(".ipynb"):
            (tmp_path / name.replace("/", "-")).write_bytes(editions.without_solutions(content))
    pytest.importorskip("ruff")
    undefined = ["-m", "ruff", "check", "--isolated", "--no-cache", "--select=F821", tmp_path]
    subprocess.run([sys.executable, *undefined], check=True)


def test_a_try_in_the_originals_stays_out_of_a_handout(course):
    source, home = course
    solve(source / "a.ipynb")
    said = str(copy_course(home, False, source))
    assert "left out of:\n  a.ipynb" in said and said.endswith("look for answers in:\n  a.ipynb")
    assert b"my answer" not in (home / "a.ipynb").read_bytes()
    nbformat.validate(nbformat.read(home / "a.ipynb", 4))


def test_a_used_folder_made_into_a_handout_names_the_answers_that_remain(course):
    source, home = course
    copy_course(home, source=source)
    solve(home / "a.ipynb")
    run_and_save(home / "b.ipynb")
    write_lesson(home / ".ipynb_checkpoints/b.ipynb")
    notes = copy_course(home, False, source).notes
    assert notes[1:] == ["  .ipynb_checkpoints/b.ipynb", "  a.ipynb"]


@pytest.mark.parametrize("writes", [1, 2, 3])
def test_a_handout_killed_midway_stays_a_handout(course, writes):
    source, home = course
    script = f"""
import os, pathlib, sys
from pricing.course.copying import copy_course
swap, left = pathlib.Path.replace, iter(range({writes}, -1, -1))
pathlib.Path.replace = lambda *paths: swap(*paths) if next(left) else os._exit(9)
copy_course(pathlib.Path(sys.argv[1]), False, pathlib.Path(sys.argv[2]))
"""
    assert subprocess.run([sys.executable, "-c", script, home, source]).returncode == 9
    copy_course(home, source=source)
    assert ["solution" in tags(path) for path in home.glob("*.ipynb")] == [False] * 3
    assert not list(home.glob(".*.part"))


@pytest.mark.parametrize("solutions", [True, False])
@pytest.mark.parametrize("damage", [None, b"", b'{"format": 1, "files": {}, "solutions": "no"}'])
def test_a_folder_keeps_its_edition_when_its_record_is_lost(course, damage, solutions):
    source, home = course
    copy_course(home, solutions, source)
    solve(home / "a.ipynb")
    (home / "b.ipynb").unlink()
    (home / RECORD).unlink() if damage is None else (home / RECORD).write_bytes(damage)
    assert copy_course(home, source=source).kept == ["a.ipynb"]
    assert {"solution" in tags(path) for path in home.glob("*.ipynb")} == {solutions}


def test_launches_at_once_take_turns(course):
    source, home = course
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(lambda _: copy_course(home, source=source), range(4)))
    assert sorted(len(outcome.written) for outcome in outcomes) == [0, 0, 0, 3]
    assert visible(home) == visible(source)


def test_a_launch_that_never_ends_is_not_waited_for(course, monkeypatch):
    source, home = course
    home.mkdir()
    monkeypatch.setattr(record, "PATIENCE", 0)
    with record.one_at_a_time(home), pytest.raises(InputError, match="Another launch"):
        copy_course(home, source=source)


@pytest.mark.parametrize(
    "name", [".a.ipynb.part", f".{RECORD}.part", RECORD, record.LOCK, "a.ipynb"]
)
def test_nothing_is_written_through_a_link(course, tmp_path, name):
    source, home = course
    home.mkdir()
    (tmp_path / "thesis").write_bytes(b"my thesis")
    (home / name).symlink_to(tmp_path / "thesis")
    assert "b.ipynb" in copy_course(home, source=source).written
    assert (tmp_path / "thesis").read_bytes() == b"my thesis"


def test_a_link_to_the_originals_does_not_strip_them(course):
    source, home = course
    write_lesson(source / "part/d.ipynb")
    home.mkdir()
    (home / "part").symlink_to(source / "part")
    assert copy_course(home, False, source).kept == ["part/d.ipynb"]
    assert "solution" in tags(source / "part/d.ipynb")


@pytest.mark.parametrize("loop", ["course", "course/clewlow"])
def test_a_loop_of_links_gets_one_sentence(tmp_path, capsys, loop):
    (tmp_path / loop).parent.mkdir(exist_ok=True)
    (tmp_path / loop).symlink_to(tmp_path / loop)
    assert main([str(tmp_path / "course"), "--no-launch"]) == 2
    (sentence,) = capsys.readouterr().err.splitlines()
    assert "cannot be reached" in sentence


@pytest.mark.parametrize("lost", [None, RECORD, "start_here.ipynb"])
def test_a_read_only_folder_opens_if_it_is_complete(tmp_path, monkeypatch, capsys, lost):
    copy_course(tmp_path)
    if lost:
        (tmp_path / lost).unlink()
    plain_open = Path.open

    def read_only(path, mode="r", *rest, **options):  # permissions would not stop root
        if "r" not in mode and path.is_relative_to(tmp_path):
            raise PermissionError(13, "Permission denied", str(path))
        return plain_open(path, mode, *rest, **options)

    monkeypatch.setattr(Path, "open", read_only)
    refusal = f"pricing-notebooks: {tmp_path} cannot be used: Permission denied.\n"
    expected = (2, refusal) if lost == "start_here.ipynb" else (0, "")
    assert (main([str(tmp_path), "--no-launch"]), capsys.readouterr().err) == expected


@pytest.mark.filterwarnings("ignore:.*context manager")
@pytest.mark.parametrize("edition", [[], ["--no-solutions"]])
def test_only_lessons_as_we_wrote_them_are_signed(tmp_path, edition):
    write_lesson(tmp_path / "start_here.ipynb")
    assert main([str(tmp_path), "--no-launch", *edition]) == 0
    notary = NotebookNotary()
    paths = [tmp_path / "start_here.ipynb", next(tmp_path.glob("clewlow/02a*"))]
    assert [notary.check_signature(nbformat.read(path, 4)) for path in paths] == [False, True]
    notary.store.close()
