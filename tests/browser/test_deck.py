"""Lessons presented by the real jupyterlab-deck, on a screen of 1280 by 720."""

import pytest
from playwright.sync_api import expect

from tests.browser import deck
from tests.browser.lab import browser_page, serve


@pytest.fixture(scope="module")
def lab(teaching, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("lab")) as place, browser_page() as page:
        yield place, page


@pytest.mark.parametrize("name", ["primer/02_one_step", "clewlow/02a_binomial_trees"])
def test_the_slides_fit_with_live_sliders_and_no_folded_code(lab, name):
    place, page = lab
    cells = deck.present(page, place, f"{name}.ipynb")
    fitted, moved = [], 0
    for boxes in deck.slides(page, cells):
        fitted.append(deck.fits(boxes))
        expect(page.locator(f"{deck.ON_SCREEN} .jp-InputPlaceholder:visible")).to_have_count(0)
        explorer = page.locator(f"{deck.ON_SCREEN} .jp-OutputArea-output > .widget-vbox").first
        if explorer.count() and (handle := explorer.locator(".noUi-handle:visible").first).count():
            screen = explorer.locator("> .widget-html").last
            before, start = screen.inner_html(), handle.bounding_box()
            handle.hover()
            page.mouse.down()
            page.mouse.move(start["x"] + 60, start["y"], steps=3)
            page.mouse.up()
            page.wait_for_function(
                "([node, old]) => node.innerHTML != old", arg=[screen.element_handle(), before]
            )
            moved += 1
    deck.stop(page)
    assert moved and len(fitted) > 15 and all(fitted)
