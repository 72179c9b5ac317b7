"""The real JupyterLab, started by the launcher on a copy of the course, in a real browser."""

import os
import time
from urllib.error import HTTPError

import pytest
from playwright.sync_api import expect

from pricing import Market, Option, trees
from tests.browser.lab import CHROMIUM, TOKEN, browser_page, fetch, menu, open_cells, run_all, serve

BOOK_PRICE = "American put, 3 steps: 6.1621"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no Chromium on PATH")
    with serve(tmp_path_factory.mktemp("lab")) as place:
        yield place


@pytest.fixture(scope="module")
def page(lab):
    with browser_page() as page:
        yield page


def test_the_server_asks_for_its_token(lab):
    with pytest.raises(HTTPError, match="403"):
        fetch(f"{lab[0]}/api/contents")


def test_from_a_stored_picture_to_a_moving_slider(lab, page):
    address, course = lab
    page.goto(f"{address}/?token={TOKEN}")
    stored = page.locator(f"img[alt='{BOOK_PRICE}']")
    expect(stored).to_be_visible()
    expect(stored).not_to_have_js_property("naturalWidth", 0)
    assert page.locator(".widget-slider").count() == 0

    run_all(page)
    explorer = page.locator(".jp-OutputArea-output > .widget-vbox")
    picture, handle = explorer.locator("svg:visible"), explorer.locator(".noUi-handle").first
    expect(picture).to_contain_text(BOOK_PRICE)
    page.wait_for_timeout(1000)  # Run All ends by scrolling to the last cell
    handle.hover()
    height = explorer.bounding_box()["height"]
    start = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(start["x"] + 200, start["y"], steps=20)
    page.mouse.up()
    wild = trees.binomial(Option("put", 100, 1, "american"), Market(100, 0.06, 0.60), 3)
    expect(picture).to_contain_text(f"American put, 3 steps: {wild.price:.4f}")
    expect(picture).to_have_count(1)
    assert explorer.bounding_box()["height"] == height

    explorer.get_by_role("button", name="Reset").click()
    expect(picture).to_contain_text(BOOK_PRICE)
    expect(explorer.locator(".widget-readout").first).to_have_text("0.20")

    arithmetic = picture.get_by_text("So exercise, for 20.7430")
    expect(arithmetic).to_be_hidden()
    picture.get_by_text("79.26", exact=True).hover()
    expect(arithmetic).to_be_visible()

    today = picture.get_by_text("6.1621", exact=True).locator("..")
    expect(today).to_have_css("opacity", "1")
    explorer.locator(".pr-steps label", has_text="2").click()
    expect(today).to_have_css("opacity", "0")

    before = (course / "start_here.ipynb").stat().st_mtime_ns
    with page.expect_response(lambda r: r.request.method == "PUT" and "contents/start" in r.url):
        menu(page, "File", "docmanager:save")
    assert (course / "start_here.ipynb").stat().st_mtime_ns > before
    assert b"widget-view" not in (course / "start_here.ipynb").read_bytes()


def test_a_slow_explorer_skips_stale_frames(lab, page):
    source = (
        "import time\nfrom pricing import show\ndrawn = []\n"
        "@show.explore(x=(0, 100))\ndef slow(x=0):\n"
        "    time.sleep(0.12)\n    drawn.append(x)\n    return f'at {x} after {len(drawn)} frames'"
    )
    open_cells(page, lab, "slow", source)
    handle = page.locator(".noUi-handle")
    handle.hover()
    start, began = handle.bounding_box(), time.monotonic()
    page.mouse.down()
    page.mouse.move(start["x"] + 250, start["y"], steps=60)
    page.mouse.up()
    dragged = time.monotonic() - began
    sentence = page.locator(".widget-html-content", has_text="at 100 after")
    frames = int(sentence.text_content().split()[3])
    # Sixty moves were made. Besides those that fit into the drag, a few frames open and close it.
    assert frames <= dragged / 0.12 + 5


def test_an_uploaded_file_outlasts_run_all_until_the_sample_is_chosen(lab, page, tmp_path):
    (lab[1] / "sample.csv").write_text("the sample", encoding="utf-8")
    mine = tmp_path / "my café.csv"
    mine.write_text("my own quotes", encoding="utf-8")
    open_cells(
        page,
        lab,
        "upload",
        "from pricing import show\nfile = show.upload('sample.csv')\nfile",
        "print('It holds', open(file, encoding='utf-8').read())",
    )
    expect(page.get_by_text("It holds the sample")).to_be_visible()
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Your file").click()
    chooser.value.set_files(mine)
    expect(page.get_by_text("Using your my café.csv")).to_be_visible()
    run_all(page)
    expect(page.get_by_text("It holds my own quotes")).to_be_visible()
    page.get_by_role("button", name="Use the sample").click()
    expect(page.get_by_text("Using the sample")).to_be_visible()
    run_all(page)
    expect(page.get_by_text("It holds the sample")).to_be_visible()
