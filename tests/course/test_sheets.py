"""From a class list to printed sheets and their key."""

import csv
import re
from html import unescape

import pytest

from pricing import InputError
from pricing.course.class_list import Student, read_class
from pricing.course.problems import KINDS
from pricing.course.sheets import papers
from pricing.course.teach import main
from tests.tex import needs, typeset

PAIR = [Student("Zoë A", "007"), Student("Student B", "12")]
NAMES = ["Zoë O'A", "<b>x</b> & y", r"\input{z} $5 100% #_", "=1+1", "../up", "CON", "con.", "李"]


def listed(tmp_path, text, encoding="utf-8"):
    (tmp_path / "class.csv").write_bytes(text.encode(encoding))
    return tmp_path / "class.csv"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Name,ID\nZoë A,007\nStudent B,12\n", "utf-8-sig"),
        ("sep=;\r\nStudents\r\n;\r\nID;Name;Mark\r\n007;Zoë A;1,5\r\n12;Student B;\r\n", "cp1252"),
        ("Surname\tFirst name\tStudent ID\nA\tZoe\u0308\t007\nB\tStudent\t12\n", "utf-16"),
        ("First name,Last name,ID number,Username\nZoë,A,,007\nStudent,B,,12", "utf-8"),
    ],
)
def test_a_list_is_read_as_spreadsheets_save_it(text, encoding, tmp_path):
    assert read_class(listed(tmp_path, text, encoding))[0] == PAIR


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Zoë A\n\nB de C\n", ["Zoë A", "B de C"]),
        ('"A, Zoë"\n"B, C"\n', ["A, Zoë", "B, C"]),
        ("Name\nA, Zoë\nB\n", ["A, Zoë", "B"]),
        ("Students\n\nName\nZoë A\n", ["Zoë A"]),
    ],
)
def test_names_alone_will_do(text, names, tmp_path):
    assert [student.name for student in read_class(listed(tmp_path, text))[0]] == names


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "is empty"),
        ("Name,ID\n", "no students"),
        ("Name\nA B\na  b\n", "row 3: 'a b' is there twice"),
        ("Name,ID\nA,1\nB,\n", "row 3 lacks"),
        ("Name,ID\nA, B,1\n", "row 2: '1' is under no header"),
        ("Nom;Groupe\nA;1\n", "Head the columns"),
    ],
)
def test_a_doubtful_list_is_refused(text, complaint, tmp_path):
    with pytest.raises(InputError, match=complaint):
        read_class(listed(tmp_path, text))


def test_numbers_follow_from_the_secret_and_the_student_and_never_repeat():
    def numbers(students, secret="s"):
        return [repr(paper[0][1].values) for paper in papers(students, ["bdt"], secret)]

    assert numbers(PAIR) == numbers([Student("Late", "3"), PAIR[1], Student("Z", "7")])[:0:-1]
    assert numbers([Student("O’A", ""), Student("B", "12.0")]) == numbers(
        [Student("o'a", ""), PAIR[1]]
    )
    assert not set(numbers(PAIR)) & set(numbers(PAIR, "t"))
    assert len(set(numbers([Student("A", str(n + 1)) for n in range(400)]))) == 400


def hand_out(tmp_path, names, *kinds):
    path = listed(tmp_path, "Name\n" + "".join(f'"{name}"\n' for name in names))
    return main(["sheets", str(path), str(tmp_path / "out"), "--seed=hush", "--problems", *kinds])


def test_names_stay_text_and_answers_stay_in_the_key(tmp_path, capsys):
    assert hand_out(tmp_path, NAMES, "american") == 0
    out = tmp_path / "out"
    with (out / "answers.csv").open(encoding="utf-8-sig", newline="") as file:
        prices = [row for row in csv.DictReader(file) if row["quantity"] == "V(0,0)"]
    assert [row["name"] for row in prices] == [name.replace("=", "'=") for name in NAMES]
    assert [row["file"] for row in prices[::7]] == [
        "students/001-Zoe-O-A.html",
        "students/008.html",
    ]
    assert len([*(out / "students").iterdir()]) == len(NAMES) and len([*out.iterdir()]) == 6
    read = {x.name: x.read_text(encoding="utf-8") for x in out.rglob("*.*")}
    for name, row in zip(NAMES, prices):
        page = (out / row["file"]).read_text(encoding="utf-8")
        assert unescape(re.search("<h1>([^<]*)</h1>", page)[1]) == f"Problem sheet: {name}"
        assert row["answer"] in read["key.html"] and row["answer"] in read["key.tex"]
        assert row["answer"] not in read["sheets.tex"] + read["sheets.html"]
    assert not any("hush" in text for text in read.values())
    assert hand_out(tmp_path, ["Another"], "bdt") == 2
    assert "is in use" in capsys.readouterr().err
    assert (out / "key.tex").read_text(encoding="utf-8") == read["key.tex"]


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize(("names", "kinds"), [(NAMES, ["replication"]), (["A"], KINDS)])
def test_sheets_and_key_compile(names, kinds, tmp_path):
    hand_out(tmp_path, names, *kinds)
    for file in ("sheets.tex", "key.tex"):
        text = typeset(tmp_path / "out" / file)
        assert text.count("Problem sheet") == len(names)
        assert text.count("[U+") == ("李" in names)
        assert all(x in text for x in [*names[1:7], *(KINDS[kind].title for kind in kinds)])
