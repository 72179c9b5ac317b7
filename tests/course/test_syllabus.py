"""A term's hand-out, made from a copy of the real course."""

import json
import re
import shutil

import nbformat
import pytest

from pricing import InputError
from pricing.course import copying, editions, launch, syllabus, teach
from pricing.course.contents import LINK, anchor, contents, headings, read_cells, source, tags
from pricing.course.progress import progress
from pricing.course.record import RECORD, read_record
from tests.course.reader import solve

COURSE = contents()
TREES = "clewlow/02a_binomial_trees.ipynb"
SHORT = """
title = "Trees <b>& $5 or $6</b> | [a](b.ipynb)"
assumed = ["1a"]
[[week]]
lessons = ["2a"]
[[week]]
title = "Revision"
[[week]]
lessons = ["clewlow/02c"]
"""


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """Away from git, so that the lessons are those on disk."""
    return shutil.copytree(copying.lessons(), tmp_path_factory.mktemp("wheel") / "notebooks")


@pytest.fixture
def hand_out(originals, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(copying, "lessons", lambda: originals)
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    monkeypatch.chdir(tmp_path)

    def run(*options, text=None, status=0):
        if text is not None:
            (tmp_path / "term.toml").write_text(text, encoding="utf-8-sig")
            options += ("--syllabus", "term.toml")
        assert teach.main(["handout", "class", *options]) == status
        return "".join(capsys.readouterr())

    return run


def files(folder):
    return copying.files_in(folder)


def prose(path):
    return "\n\n".join(source(x) for x in read_cells(path) if x["cell_type"] == "markdown")


def dead_links(folder):
    for path in folder.rglob("*.ipynb"):
        text = re.sub(r"(?s)```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "code", prose(path))
        for link in (link for _, link in LINK.findall(text) if "://" not in link):
            name, _, section = link.partition("#")
            target = path.parent / name if name else path
            if not target.is_file():
                yield path.name, link
            elif section and target.name != "glossary.ipynb":  # test_lessons.py has those
                cells = read_cells(target)
                known = {anchor(heading) for cell in cells for heading in headings(cell)}
                if section not in known | {f"cell-id={cell['id']}" for cell in cells}:
                    yield path.name, link


@pytest.mark.parametrize(("name", "weeks"), [("ten-weeks", 10), ("six-weeks", 6)])
def test_a_shipped_syllabus_is_whole(hand_out, tmp_path, name, weeks):
    plan = syllabus.parse(syllabus.text_of(name), COURSE)
    assert len(plan.weeks) == weeks and plan.warnings(COURSE) == [] and not plan.assumed
    assert "Warning" not in hand_out("--syllabus", name, "--solutions", "2")
    folder = tmp_path / "class"
    assert {x.path for x in contents(folder)} == {x.path for x in plan.lessons}
    assert list(dead_links(folder)) == []
    assert not any(map(editions.has_answers, files(folder).values()))
    for path in folder.rglob("*.ipynb"):
        nbformat.validate(json.loads(path.read_bytes()))
    for lesson, following in zip(plan.lessons, plan.lessons[1:]):
        line = re.search(r"(?ms)^Next: .*?\)", prose(folder / lesson.path))[0]
        assert following.path.partition("/")[2] in line


def test_ten_weeks_reach_least_squares_bdt_and_hull_white():
    plan = syllabus.parse(syllabus.text_of("ten-weeks"), COURSE)
    assert {"Hull 4", "8a", "9a"} <= {lesson.label for lesson in plan.lessons}


def test_each_missing_or_late_prerequisite_is_named(hand_out):
    said = hand_out(text='[[week]]\nlessons = ["2c"]\n[[week]]\nlessons = ["2a"]')
    assert 'Week 1: 2c builds on "2a. Binomial trees", which comes later, in week 2.' in said
    assert re.search(r'Week 2: 2a builds on "1a\. .*", which is left out\.', said)


def test_a_release_adds_that_weeks_solutions_and_touches_nothing_else(hand_out, tmp_path):
    folder = tmp_path / "class"
    assert "Warning" not in hand_out(text=SHORT)
    solve(folder / TREES)
    before = files(folder)
    assert not any(b"# Solution" in content for content in before.values())
    hand_out("--solutions", "2")
    after = files(folder)
    worked = after.pop(f"solutions/{TREES}")
    assert after == before
    wanted = [source(x) for x in read_cells(copying.lessons() / TREES) if "solution" in tags(x)]
    assert wanted and set(wanted) <= set(map(source, editions.cells(worked)))
    # The launcher keeps to the syllabus, and to the week.
    assert launch.main([str(folder), "--no-launch"]) == 0
    assert files(folder) == {**before, f"solutions/{TREES}": worked}
    hand_out(text=f"solutions = 3\n{SHORT}")
    assert len(list(folder.glob("solutions/*/*.ipynb"))) == 2
    assert "left in place:\n  solutions/clewlow/02c" in hand_out("--solutions", "1")


def test_progress_knows_only_the_terms_lessons_and_ignores_solutions(hand_out, tmp_path):
    hand_out("--solutions", "3", text=SHORT)
    said = progress(tmp_path / "class").text
    assert "Start 2a." in said and "No notebook" not in said and "No saved notebook has" in said


def test_a_teachers_words_stay_text(hand_out, tmp_path):
    from nbconvert.filters import markdown2html

    hand_out(text=SHORT)
    title = markdown2html(prose(tmp_path / "class/start_here.ipynb").partition("\n")[0])
    assert "<b>" not in title and 'b.ipynb"' not in title and "$5 or $" not in title
    assert "&lt;b&gt;" in title or "&#60;b&#62;" in title


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[week]\n", "not valid TOML"),
        ("", "no lessons"),
        ('[week]\nlessons = ["2a"]', r"written \[\[week"),
        ('week = ["2a"]', "must start with"),
        ('[[week]]\nlesson = ["2a"]', "only title, note, lessons"),
        ('[[week]]\nlessons = "2a"', "must be a list"),
        ('[[week]]\nlessons = ["2"]', "Did you mean 2a or 2b"),
        ('[[week]]\nlessons = ["clewlow/02"]', "any of 2a, 2b"),
        ('[[week]]\nlessons = ["2a", "2A"]', "2a twice"),
        ('solutions = 2\n[[week]]\nlessons = ["2a"]', "weeks 1 to 1"),
    ],
)
def test_a_faulty_syllabus_gets_a_sentence_and_writes_nothing(hand_out, tmp_path, text, words):
    assert re.search(words, hand_out(text=text, status=2))
    assert not (tmp_path / "class").exists()


def test_a_record_of_the_first_release_still_means_the_whole_course(hand_out, originals, tmp_path):
    folder = tmp_path / "class"
    folder.mkdir()
    (folder / RECORD).write_text('{"format": 1, "solutions": true, "files": {}}', encoding="utf-8")
    assert "Name a new folder" in hand_out("--syllabus", "six-weeks", status=2)
    copying.copy_course(folder)
    assert files(folder) == files(originals) and read_record(folder).term is None


def test_an_unknown_syllabus_lists_those_shipped():
    with pytest.raises(InputError, match="six-weeks or ten-weeks"):
        syllabus.text_of("twelve-weeks")
