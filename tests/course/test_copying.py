import json

import nbformat
import pytest

from pricing import InputError
from pricing.course.copying import RECORD, copy_course, lessons
from pricing.course.launch import lab_arguments, main, parse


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
    for written in (["new.txt", "part/b.txt"], []):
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
    tags = []
    for path in tmp_path.rglob("*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            tags += cell.metadata.get("tags", [])
            assert "# Solution" not in cell.source
            assert "solution is folded" not in " ".join(cell.source.split())
    assert set(tags) == {"exercise"}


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
