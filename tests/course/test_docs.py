import doctest
import tomllib
from pathlib import Path

import pytest

import pricing
from pricing.book.examples import DATA
from pricing.course import errata
from pricing.course.contents import contents

ROOT = Path(__file__).parents[2]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["reference.md", "adding-a-lesson.md"])
def test_the_examples_run(name):
    outcome = doctest.testfile(str(ROOT / "docs" / name), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_every_public_name_is_described():
    pages = text("docs/reference.md") + text("docs/adding-a-lesson.md")
    modules = [getattr(pricing, name) for name in pricing.__all__]
    names = [name for module in [pricing, *modules] for name in getattr(module, "__all__", ())]
    assert [name for name in names if name not in pages] == []


def test_the_errata_page_is_current():
    assert text("docs/errata.md") == errata.page(), "run: python run.py pages"


def test_a_replayed_mistake_is_counted_once_and_as_corrected():
    counted = {(id, entry.name) for id, entry in errata.counted_once("clewlow")}
    assert {("clewlow-8.12", "price"), ("clewlow-8.12-book-rule", "bond_step_5")} <= counted
    assert ("clewlow-8.12-book-rule", "price") not in counted
    assert ("clewlow-4.3", "estimate_from_sums") not in counted


def test_each_slip_is_shown_somewhere():
    slips = tomllib.loads((DATA / "slips.toml").read_text(encoding="utf-8"))["slip"]
    assert [slip["where"] for slip in slips if not (ROOT / slip["shown"]).is_file()] == []


def test_the_readme_has_the_current_counts():
    total = next(line for line in errata.page().splitlines() if line.startswith("| All |"))
    examples, exact, rounded, sampled, corrected, unresolved, _ = total.strip("| ").split(" | ")[1:]
    readme = " ".join(text("README.md").split())
    for phrase in (
        f"{len(contents())} lessons",
        f"{examples} worked examples",
        f"{exact} printed numbers to the last digit",
        f"{rounded} up to the book's rounding",
        f"{sampled} within sampling error",
        f"correct {corrected}",
        f"not reproduce {unresolved}",
        f"{errata.caveats()[0]} mistakes",
        f"{len(errata.caveats()[2])} examples rest on",
    ):
        assert phrase in readme
