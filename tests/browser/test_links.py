"""Links to a part of a notebook land on that part, in a real JupyterLab."""

import json
import os
import re

import pytest
from playwright.sync_api import expect

from pricing.course.contents import contents, headings, read_cells
from tests.browser.lab import CHROMIUM, TOKEN, browser_page, run_all, serve

FRONT = ".jp-NotebookPanel:not(.lm-mod-hidden)"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    with serve(tmp_path_factory.mktemp("lab")) as place, browser_page() as page:
        yield *place, page


def visit(lab, path):
    address, _, page = lab
    page.goto(f"{address}/lab/workspaces/{re.sub(r'[^a-z]', '', path)}/tree/{path}?token={TOKEN}")
    return page


def follow(page, link, heading):
    start = page.locator(f"{FRONT} a[href$='{link}']:not(.jp-InternalAnchorLink)").first
    start.wait_for(state="attached")  # until the notebook opens, the launcher's tab is in front
    tab = page.locator("#jp-main-dock-panel .lm-TabBar-tab.lm-mod-current").get_attribute("data-id")
    start.click()
    target = page.locator(f"{FRONT} :is(h2, h3)", has_text=re.compile(f"^{re.escape(heading)}¶$"))
    expect(target).to_be_in_viewport()
    # A notebook that is still opening can take the front again.
    back = page.locator(f"#jp-main-dock-panel .lm-TabBar-tab[data-id='{tab}']")
    for _ in range(10):
        back.click()
        page.wait_for_timeout(1000)
        if "lm-mod-current" in back.get_attribute("class"):
            break


def test_a_lesson_leads_to_an_entry_of_the_glossary(lab):
    page = visit(lab, "clewlow/02a_binomial_trees.ipynb")
    follow(page, "#Continuation-value", "Continuation value")
    follow(page, "#Richardson-extrapolation", "Richardson extrapolation")


def test_a_link_to_an_example_opens_the_folded_section(lab):
    _, course, _ = lab
    path = "clewlow/02a_binomial_trees.ipynb"
    notebook = json.loads((course / path).read_bytes())
    check = next(x for x in notebook["cells"] if "printed numbers checked" in str(x.get("outputs")))
    assert any("With the book open" in headings(cell) for cell in notebook["cells"])

    def markdown(id, text):
        return {"cell_type": "markdown", "id": id, "metadata": {}, "source": text}

    # A plain heading is linked by its text, and any other by its cell.
    for name, heading in (("plain", "Figure 9.9: why?"), ("accent", "Itô (again)")):
        cells = [x for x in notebook["cells"] if "book.check" not in "".join(x["source"])]
        cells += [markdown("last", f"### {heading}"), check]
        copy = course / "clewlow" / f"99_{name}.ipynb"
        copy.write_text(json.dumps({**notebook, "cells": cells}), encoding="utf-8")
    links = {x.path: next(iter(x.places.values())) for x in contents(course) if "99_" in x.path}
    text = "\n\n".join(f"[go]({path}#{place.anchor})" for path, place in links.items())
    index = {**notebook, "cells": [markdown("index", text)]}
    (course / "index.ipynb").write_text(json.dumps(index), encoding="utf-8")
    page = visit(lab, "index.ipynb")
    assert len(links) == 2
    for place in links.values():
        follow(page, f"#{place.anchor}", place.heading)


def test_my_progress_counts_a_saved_exercise_and_leads_to_its_lesson(lab):
    _, course, _ = lab
    path = course / "clewlow/02a_binomial_trees.ipynb"
    cells = read_cells(path)
    exercise, solution = (
        next(x for x in cells if tag in x["metadata"].get("tags", ()))
        for tag in ("exercise", "solution")
    )
    exercise["outputs"] = solution["outputs"]
    mine = {**json.loads(path.read_bytes()), "cells": cells}
    (course / "my trees é.ipynb").write_text(json.dumps(mine), encoding="utf-8")
    page = visit(lab, "progress.ipynb")
    run_all(page)
    expect(page.locator(FRONT)).to_contain_text("Exercises passed: 1.")
    page.get_by_role("link", name="2a. Binomial trees").first.click()
    expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("my trees é.ipynb")
