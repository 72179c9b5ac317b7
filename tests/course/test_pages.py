"""The pages that index the course: how lessons are read, the routes, and what is generated."""

import json
from pathlib import Path

import pytest

from pricing.course import pages, pairs, progress
from pricing.course.contents import PARTS, Lesson, Place, contents, read_cells
from pricing.course.glossary import Term, terms
from pricing.course.routes import FIRST_STEPS, ROUTES, Route, with_needs

ROOT = Path(__file__).parents[2] / "notebooks"
COURSE = contents()
OLD_HEAD = "# 2a. Trees\n\n*A book* · about 60 minutes"


def write(root, path, *texts):
    """A notebook of these markdown cells, where an example's id stands for its check."""

    def cell(n, text):
        if not text.startswith("clewlow-"):
            return {"cell_type": "markdown", "id": f"c{n}", "source": text}
        output = {"data": {"text/plain": f"{text}: 1 of 1 printed number checked\nprice: 1"}}
        return {"cell_type": "code", "id": f"c{n}", "source": "# a comment", "outputs": [output]}

    (root / path).parent.mkdir(exist_ok=True)
    cells = [cell(n, text) for n, text in enumerate(texts)]
    (root / path).write_text(json.dumps({"cells": cells}), encoding="utf-8")


def lesson(path, *needs, **more):
    return Lesson(path, f"{path}. Title", 30, needs, **more)


def test_both_forms_of_a_head_are_read(tmp_path):
    byline = (
        "55 minutes to read,\n48 for the exercises · builds on [2a](../clewlow/02a.ipynb#Recap)"
    )
    write(tmp_path, "beyond/01.ipynb", f"# Beyond 1. More\n\n{byline}\n\nSee [3](03.ipynb).")
    write(tmp_path, "clewlow/02a.ipynb", OLD_HEAD)
    old, new = contents(tmp_path)
    assert (old.label, old.minutes, old.exercise_minutes, old.builds_on) == ("2a", 60, 0, ())
    assert (new.minutes, new.exercise_minutes, new.builds_on) == (55, 48, (old.path,))


def test_a_head_without_a_length_is_named(tmp_path):
    write(tmp_path, "primer/01.ipynb", "# Primer 1. Only a title")
    with pytest.raises(ValueError, match="01.ipynb needs 'N minutes to read"):
        contents(tmp_path)


def test_an_example_is_placed_under_the_nearest_heading(tmp_path):
    write(
        tmp_path, "clewlow/02a.ipynb", OLD_HEAD, "clewlow-1",
        "## Far\n\n### Near: it's here\n\n```\n# code\n```", "clewlow-2",
        "## Itô (again)", "clewlow-3", "clewlow-2", "## Far", "clewlow-4",
    )  # fmt: skip
    assert contents(tmp_path)[0].places == {
        "clewlow-1": Place("", "cell-id=c1"),
        "clewlow-2": Place("Near: it's here", "Near:-it's-here"),
        "clewlow-3": Place("Itô (again)", "cell-id=c4"),
        "clewlow-4": Place("Far", "cell-id=c7"),
    }


def test_every_lesson_is_on_a_route():
    assert {x.path for route in ROUTES for x in route.lessons(COURSE)} == {x.path for x in COURSE}


@pytest.mark.parametrize("part", PARTS)
def test_a_new_lesson_is_on_a_route(part):
    new = lesson(f"{part}/99_new.ipynb")
    assert any(new in route.lessons([*COURSE, new]) for route in ROUTES)


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.title)
def test_a_route_uses_no_lesson_before_it_and_has_none_to_spare(route):
    steps = route.lessons(COURSE)
    taught = set() if route is FIRST_STEPS else {x.path for x in FIRST_STEPS.lessons(COURSE)}
    for n, step in enumerate(steps):
        assert set(step.builds_on) <= taught and step.path not in taught, step.path
        assert route.aims_at(step) or any(step.path in later.builds_on for later in steps[n:])
        taught.add(step.path)


def test_a_goal_that_names_a_lesson_has_one():
    named = {goal for x in ROUTES for goal in x.goals.split() if goal[0] != "*" and goal[-1] != "/"}
    assert [goal for goal in named if not any(map(Route("", goal).aims_at, COURSE))] == []


def test_a_prerequisite_from_later_in_the_course_comes_first():
    course = [lesson("a"), lesson("b", "d", "unwritten"), lesson("c"), lesson("d", "a")]
    assert [x.path for x in with_needs([course[1]], course)] == ["a", "d", "b"]
    with pytest.raises(ValueError, match="build on each other"):
        with_needs([], [lesson("a", "b"), lesson("b", "a")])


def test_a_topic_has_its_home_and_then_the_lessons_that_link_to_it():
    course = [lesson("a", terms={"Big-idea"}), lesson("b", terms={"Big-idea"}), *map(lesson, "cd")]
    glossary = [Term("Big idea", ("b", "d"), "Models"), Term("Word", ("a",), None)]
    assert pages.topic_tables(glossary, course).splitlines()[4:] == [
        "| [Big idea](glossary.ipynb#Big-idea) | [b. Title](b) | [a](a) · [d](d) |"
    ]


def test_the_glossary_gives_the_home_first():
    term = next(x for x in terms(ROOT) if x.heading == "Least-squares Monte Carlo")
    assert term.lessons[0].startswith("hull/04") and term.topic == "Methods"


@pytest.mark.parametrize("case", pairs.asset_cases(), ids=lambda case: case.name)
def test_the_methods_listed_for_a_contract_agree_on_its_price(case):
    """A method that ignored a contract's feature would be listed, and would stand apart."""
    columns = pairs.asset_methods().values()
    found = [price for column in columns for price in pairs.prices(case, column).values()]
    assert found and max(found) / min(found) < 1.05, found


@pytest.mark.parametrize("case", pairs.rate_cases(), ids=lambda case: case.name)
def test_the_hull_white_tree_prices_each_rate_contract_as_its_formula_does(case):
    formulas, trees = (pairs.prices(case, column) for column in pairs.rate_methods().values())
    early = case.name.startswith(("Callable", "Puttable", "American", "Bermudan"))
    assert ("HullWhite" in formulas) != early
    assert trees["hull_white_tree"] > 0
    if "HullWhite" in formulas:
        assert trees["hull_white_tree"] == pytest.approx(formulas["HullWhite"], rel=0.02)


def test_the_stored_pages_are_current():
    stale = [path.name for path, text in pages.generated(ROOT).items() if path.read_bytes() != text]
    assert stale == [], "run: python run.py pages"


def test_the_stored_progress_is_that_of_a_new_reader(monkeypatch):
    monkeypatch.chdir(ROOT)
    (output,) = (x for cell in read_cells(ROOT / "progress.ipynb") for x in cell.get("outputs", ()))
    stored = "".join(output["data"]["text/plain"])
    assert stored == progress.progress().text, "run: python run.py pages"
    assert stored.endswith(f"Start {COURSE[0].title}")
