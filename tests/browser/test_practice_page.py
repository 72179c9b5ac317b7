"""The practice form, as a student meets it."""

import pytest
from playwright.sync_api import expect

from pricing.course.problems import draw_problem
from tests.browser.lab import CHROMIUM, TOKEN, browser_page, run_all, serve


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_a_student_is_told_her_slip_and_finds_the_lesson(tmp_path):
    problem = draw_problem("american", 1)
    with serve(tmp_path) as (address, _), browser_page() as page:
        page.goto(f"{address}/lab/tree/practice.ipynb?token={TOKEN}")
        run_all(page)
        for name in list(problem.steps)[:7]:
            page.get_by_label(name, exact=True).fill(f"{problem.values[name]:.4f}")
        page.get_by_label("p", exact=True).fill(f"{1 - problem.values['p']:.4f}")
        page.get_by_role("button", name="Check", exact=True).click()
        expect(page.get_by_text("The first wrong number is p.")).to_contain_text("swap the prob")
        expect(page.locator(".jp-CodeCell .cm-content:visible")).to_have_count(0)
        page.locator(".widget-dropdown select").select_option(label="Least squares on eight paths")
        expect(page.get_by_label("Smean")).to_be_visible()
        page.get_by_role("button", name="Show the working").click()
        expect(page.get_by_text("a = Ymean")).to_be_visible()
        page.screenshot(path=tmp_path / "working.png")
        page.get_by_role("link", name="Open the lesson").click()
        tab = page.locator("#jp-main-dock-panel .lm-TabBar-tab.lm-mod-current")
        expect(tab).to_have_text("04_american_options_by_simulation.ipynb")
