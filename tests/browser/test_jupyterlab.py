"""The real JupyterLab, started by the launcher on a copy of the course, in a real browser."""

import os
import time
from pathlib import Path
from urllib.error import HTTPError

import nbformat
import pytest
from playwright.sync_api import expect

from pricing import Market, Option, show, trees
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


def test_from_a_moving_slider_to_a_stored_picture(lab, page):
    address, course = lab
    source = """
from pricing import Market, Option, show, trees
@show.explore(vol=(0.05, 0.60))
def put(vol=0.2):
    return trees.binomial(Option("put", 100, 1, "american"), Market(100, 0.06, vol), 3)
"""
    open_cells(page, lab, "put", source)
    explorer = page.locator(".jp-OutputArea-output > .widget-vbox")
    picture, handle = explorer.locator("svg:visible"), explorer.locator(".noUi-handle").first
    expect(picture).to_contain_text(BOOK_PRICE)
    expect(page.get_by_text("This explorer is asleep")).to_have_count(0)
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
    expect(explorer.get_by_role("textbox").first).to_have_value("0.20")

    arithmetic = picture.get_by_text("So exercise, for 20.7430")
    expect(arithmetic).to_be_hidden()
    picture.get_by_text("79.26", exact=True).hover()
    expect(arithmetic).to_be_visible()

    today = picture.locator(".pricing-node").get_by_text("6.1621", exact=True).locator("..")
    expect(picture.locator("tspan")).to_have_css("fill-opacity", "1")
    expect(today).to_have_css("opacity", "1")
    explorer.locator(".pricing-steps label", has_text="2").click()
    expect(today).to_have_css("opacity", "0")
    expect(picture.locator("tspan")).to_have_css("fill-opacity", "0")

    with page.expect_response(lambda r: r.request.method == "PUT" and "contents/put" in r.url):
        menu(page, "File", "docmanager:save")
    saved = (course / "put.ipynb").read_bytes()
    assert b"widget-view" not in saved
    (course / "unrun.ipynb").write_bytes(saved)
    page.goto(f"{address}/lab/workspaces/unrun/tree/unrun.ipynb?token={TOKEN}")
    expect(page.get_by_text("This explorer is asleep")).to_be_visible()
    expect(page.locator(".jp-OutputArea-output :is(svg, img):visible")).to_have_count(1)
    assert page.locator(".widget-slider").count() == 0


def test_typed_values_the_fold_and_a_tall_drawing(lab, page):
    source = """
from pricing import Market, Option, show, trees
@show.explore(vol=(0.05, 0.60), steps=[1, 3, 50],
              **show.folded(spot=(50, 150), kind=["call", "put"]))
def typed(vol=0.2, steps=3, spot=100, kind="put"):
    tree = trees.binomial(Option(kind, 100, 1), Market(spot, 0.06, vol), steps)
    return f"Got {vol} {steps} {spot} {kind}.", tree
"""
    open_cells(page, lab, "typed", source)
    explorer = page.locator(".jp-OutputArea-output > .widget-vbox")
    vol, steps, spot = (explorer.locator("input[type=text]").nth(n) for n in range(3))
    expect(explorer).to_contain_text("Got 0.2 3 100 put.")
    expect(spot).to_be_hidden()
    explorer.get_by_text("More inputs").click()
    for box, text in ((vol, "0.8125"), (steps, "9"), (spot, "102.5")):
        box.fill(text)
        box.press("Enter")
    explorer.locator("select").select_option("call")
    expect(explorer).to_contain_text("Got 0.8125 9 102.5 call.")
    expect(steps).to_have_value("9")

    vol.fill("lots")
    vol.press("Enter")
    expect(explorer).to_contain_text("vol must be a number")
    expect(vol).to_have_value("0.8125")
    explorer.locator(".noUi-handle").first.press("ArrowLeft")
    expect(explorer).to_contain_text("Got 0.59 9 102.5 call.")
    expect(vol).to_have_value("0.59")
    scale = explorer.locator("svg:visible").evaluate("svg => svg.getScreenCTM().a")
    assert 12 * scale >= 11
    explorer.locator(".noUi-handle").first.hover()
    page.mouse.down()
    expect(explorer.locator(".widget-readout").first).to_be_visible()
    page.mouse.up()

    explorer.get_by_role("button", name="Reset").click()
    expect(explorer).to_contain_text("Got 0.2 3 100 put.")
    expect(steps).to_have_value("3")


@pytest.mark.parametrize("order", [("new", "old"), ("old", "new")])
def test_no_output_changes_how_another_looks(lab, page, order):
    """Two stored outputs stay untrusted, while running a cell brings a trusted one to the page."""
    html = {
        "old": Path(__file__).with_name("released_tree.html").read_text(encoding="utf-8"),
        "new": show.draw_tree({"x": [[1], [2, 3]]}, "New", explain=lambda i, j: "A new tip").html,
    }
    v4, name = nbformat.v4, f"{order[0]}-first"
    cells = [
        v4.new_code_cell(age, outputs=[v4.new_output("display_data", {"text/html": html[age]})])
        for age in order
    ]
    for age in order:
        (lab[1] / f"{age}.html").write_text(html[age], encoding="utf-8")
        cells += [
            v4.new_code_cell(f"from IPython.display import HTML\nHTML(filename='{age}.html')")
        ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(v4.new_notebook(cells=cells, metadata=kernel), lab[1] / f"{name}.ipynb")
    page.goto(f"{lab[0]}/lab/workspaces/{name}/tree/{name}.ipynb?token={TOKEN}")
    cell = page.locator(".jp-CodeCell").nth

    def look(n):
        return cell(n).locator(".jp-OutputArea-output").screenshot()

    expect(cell(1).locator("img")).to_be_visible()
    expect(page.locator("#jp-main-statusbar")).to_contain_text("| Idle")
    page.set_viewport_size({"width": 1280, "height": 2400})
    # Or an output that changes height would move the next by a fraction of a pixel.
    page.add_style_tag(content=".jp-CodeCell { height: 420px !important; }")
    alone = {n: look(n) for n in (0, 1)}
    for n in (2, 3):
        cell(n).locator(".cm-content").click()
        page.keyboard.press("Control+Enter")
        expect(cell(n).locator(".jp-OutputArea-output svg")).to_be_visible()
        expect(cell(n).locator("img")).to_be_hidden()
        # The old sheet breaks old untrusted outputs, until a new sheet arrives to undo that.
        spoiled = {0} if order[0] == "old" and n == 2 else set()
        assert {k for k in alone if look(k) != alone[k]} == spoiled
        alone[n] = look(n)
    page.set_viewport_size({"width": 1280, "height": 1400})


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


def test_an_upload_gets_its_verdict_at_once_and_is_not_named_after_a_restart(lab, page, tmp_path):
    source = "from pricing import rates, show\nshow.upload('none.csv', rates.read_curve)"
    open_cells(page, lab, "verdict", source)
    for name, content, words in [
        ("paper.pdf", b"%PDF-1.7", "neither text nor"),
        ("large.csv", bytes(21_000_000), "the limit is 20 MB"),
        ("mine.csv", b"Maturity,Zero rate\n1,4%\n2,5%\n", "Using your mine.csv"),
    ]:
        (tmp_path / name).write_bytes(content)
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Your file").click()
        chooser.value.set_files(tmp_path / name)
        expect(page.get_by_text(words)).to_be_visible()
    menu(page, "Kernel", "kernelmenu:restart")
    page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(page.get_by_text("Using your mine.csv")).to_be_hidden()
    expect(page.get_by_text("Run this cell for a button")).to_be_visible()
    expect(page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")
