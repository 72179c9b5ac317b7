"""Present a lesson with jupyterlab-deck, and measure its slides."""

from itertools import cycle

import nbformat
from playwright.sync_api import expect

from pricing.course.refresh import tidy
from tests.browser.lab import TOKEN, run_all

ON_SCREEN = ".jp-Deck .jp-Cell.jp-deck-mod-onscreen"
MEASURE = """cells => cells.map(cell => {
    const box = cell.getBoundingClientRect();
    return {id: cell.dataset.jpfCellId, top: box.top, bottom: box.bottom, right: box.right};
})"""


def present(page, place, name):
    """Lay the course's copy of a lesson out, run it, and start the deck. Return its cells."""
    address, course = place
    notebook = nbformat.read(course / name, as_version=4)
    tidy(notebook, presented=True)
    nbformat.write(notebook, course / name)
    page.set_viewport_size({"width": 1280, "height": 720})
    workspace = "".join(filter(str.isalnum, name))
    page.goto(f"{address}/lab/workspaces/{workspace}/tree/{name}?token={TOKEN}")
    run_all(page)
    page.wait_for_timeout(2000)
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
    page.locator(".jp-MarkdownCell h1").first.click(position={"x": 5, "y": 5})
    page.locator("[data-command='deck:toggle']").first.click()
    expect(page.locator(f"{ON_SCREEN} h1")).to_be_visible()
    page.wait_for_timeout(1500)  # the deck closes the side bars after a second
    return notebook.cells


def slides(page, cells):
    """Step through with the keys. At the end of each slide, yield its cells' boxes."""
    shown = [cell for cell in cells if cell.metadata.slideshow.slide_type != "skip"]
    keys = cycle(["Space", "ArrowRight", "PageDown"])
    for cell, following in zip(shown, [*shown[1:], None]):
        here = page.locator(f"{ON_SCREEN}.jp-deck-mod-visible[data-jpf-cell-id='{cell.id}']")
        expect(here).to_be_visible()
        if not following or following.metadata.slideshow.slide_type == "slide":
            page.wait_for_timeout(150)
            yield page.locator(ON_SCREEN).evaluate_all(MEASURE)
        # A slider that has been moved keeps the other keys.
        page.keyboard.press("Space" if page.locator(".noUi-handle:focus").count() else next(keys))


def fits(boxes):
    return boxes[0]["top"] >= -1 and boxes[-1]["bottom"] <= 721


def stop(page):
    page.locator(".jp-deck-mod-stop").click()
