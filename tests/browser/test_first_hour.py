"""The README's path in one browser: from a clone, through two lessons, to an update."""

import os
import re
import shutil

import nbformat
import pytest
from playwright.sync_api import expect

from pricing.course.editions import fingerprint
from tests.browser.lab import CHROMIUM, TOKEN, browser_page, menu, serve
from tests.release import ROOT, git

START = "start_here.ipynb"
TREES = "clewlow/02a_binomial_trees.ipynb"
GREEKS = "clewlow/02b_greeks_and_dividends.ipynb"
NEWS = "A paragraph of the next release."


class Tab:
    """The notebook in front, whose cells are found by their place in its file."""

    def __init__(self, page, path):
        self.page, self.path, self.cells = page, path, nbformat.read(path, 4).cells
        label = page.locator("#jp-main-dock-panel .lm-TabBar-tab.lm-mod-current")
        expect(label).to_have_text(path.name)
        self.panel = page.locator(f"[id='{label.get_attribute('data-id')}']")
        expect(self.panel.locator(".jp-Cell").first).to_be_visible()
        self.wait()

    def wait(self):
        expect(self.page.locator("#jp-main-statusbar")).to_contain_text("(ipykernel) | Idle")

    def tagged(self, tag, holding=""):
        return next(
            number
            for number, cell in enumerate(self.cells)
            if tag in cell.metadata.get("tags", ()) and holding in cell.source
        )

    def cell(self, number):
        found = self.panel.locator(f".jp-Cell[data-windowed-list-index='{number}']")
        found.scroll_into_view_if_needed()
        return found

    def output(self, number):
        return self.cell(number).locator(".jp-OutputArea")

    def type(self, number, source):
        self.cell(number).locator(".cm-content").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(source)

    def follow(self, name):
        file = name.rpartition("/")[2]
        number = next(n for n, cell in enumerate(self.cells) if f"{file})" in cell.source)
        self.cell(number).locator(f"a[href*='{file}']:visible").first.click()

    def run_all(self):
        self.panel.locator("[data-jp-item-name='run-all']", has_text="Run all").click()
        expect(self.panel.locator(".widget-slider").first).to_be_attached()
        expect(self.panel.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
        self.wait()
        self.page.wait_for_timeout(1000)  # it ends by scrolling to the last cell

    def save(self):
        with self.page.expect_response(
            lambda r: r.request.method == "PUT" and self.path.name in r.url
        ):
            menu(self.page, "File", "docmanager:save")
        outputs = [
            out for cell in nbformat.read(self.path, 4).cells for out in cell.get("outputs", ())
        ]
        assert [out for out in outputs if out.output_type == "error"] == []

    def has_its_pictures(self):
        """Each cell stored with a picture shows one, and no drawing has fallen apart into text."""
        seen = 0
        for number, cell in enumerate(self.cells):
            if cell.metadata.get("jp-MarkdownHeadingCollapsed"):
                break
            if re.search("image/png|<svg", str(cell.get("outputs"))):
                picture = self.output(number).locator("svg:visible, img:visible").first
                expect(picture).not_to_have_js_property("naturalWidth", 0)
                assert picture.bounding_box()["height"] > 100, f"{self.path.name}, cell {number}"
                expect(
                    self.output(number).locator("[class$=-live]:visible:not(:has(svg))")
                ).to_have_count(0)
                seen += 1
        assert seen, self.path.name
        expect(self.panel).not_to_contain_text("model not found")

    def answers_the_pointer(self):
        number = next(
            n for n, cell in enumerate(self.cells) if "Point at a node" in str(cell.get("outputs"))
        )
        node = self.output(number).locator("g[class$=-node]:visible").first
        expect(node.locator("g[class$=-tip]")).to_be_hidden()
        node.locator("rect").first.hover(force=True)
        expect(node.locator("g[class$=-tip]")).to_be_visible()


def release(origin):
    git("add", ".", cwd=origin)
    author = ("-c", "user.name=course", "-c", "user.email=course@example.org")
    git(*author, "commit", "--no-gpg-sign", "-qm", "Release", cwd=origin)


@pytest.fixture
def checkouts(tmp_path):
    if CHROMIUM is None or not shutil.which("git"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("this needs Chromium and git")
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    for name in ("pricing", "notebooks"):
        shutil.copytree(ROOT / name, origin / name)
    shutil.copy(ROOT / ".gitignore", origin)
    git("init", "-q", origin)
    release(origin)
    git("clone", "-q", origin, clone)
    return origin, clone


def test_a_readers_first_hour(checkouts, tmp_path):
    origin, clone = checkouts
    home = tmp_path / "home"
    with browser_page() as page:
        with serve(home, clone) as (address, course):
            page.goto(f"{address}/?token={TOKEN}")
            read_and_work(page, course)
            expect(page.get_by_text("Jupyter news")).to_have_count(0)
            page.goto("about:blank")
        assert not list(home.glob("CONFIG/**/*notification*"))
        mine = (course / TREES).read_bytes()

        for name in (START, TREES, GREEKS):
            notebook = nbformat.read(origin / "notebooks" / name, 4)
            notebook.cells[0].source += f"\n\n{NEWS}"
            nbformat.write(notebook, origin / "notebooks" / name)
        release(origin)
        assert git("status", "--porcelain", cwd=clone) == b""
        git("pull", "--ff-only", cwd=clone)

        with serve(home, clone) as (address, course):
            newer = TREES.replace(".ipynb", ".newer.ipynb")
            assert (course / TREES).read_bytes() == mine
            assert [path.name for path in course.rglob("*.newer*")] == [(course / newer).name]
            for number, name in enumerate((START, GREEKS, newer, TREES)):
                page.goto(f"{address}/lab/workspaces/{number}/tree/{name}?token={TOKEN}")
                tab = Tab(page, course / name)
                expect(tab.cell(0).locator("p", has_text=NEWS)).to_have_count(int(name != TREES))
                tab.has_its_pictures()
            expect(tab.cell(tab.tagged("inputs", "strike = 105"))).to_contain_text("strike = 105")
            expect(tab.output(tab.tagged("exercise"))).to_contain_text("✓")
            page.goto("about:blank")


def read_and_work(page, course):
    start = Tab(page, course / START)
    start.has_its_pictures()
    start.run_all()
    start.has_its_pictures()
    start.save()

    start.follow(TREES)
    trees = Tab(page, course / TREES)
    trees.has_its_pictures()
    trees.answers_the_pointer()  # before anything in it has run

    trees.follow(GREEKS)
    greeks, unrun = Tab(page, course / GREEKS), (course / GREEKS).read_bytes()
    greeks.has_its_pictures()
    greeks.run_all()
    greeks.has_its_pictures()
    greeks.save()
    assert (course / GREEKS).read_bytes() != unrun
    assert fingerprint((course / GREEKS).read_bytes()) == fingerprint(unrun)

    page.locator("#jp-main-dock-panel .lm-TabBar-tab", has_text=trees.path.name).click()
    inputs = trees.tagged("inputs", "strike = 100")
    drawn = next(n for n in range(inputs, len(trees.cells)) if "<svg" in str(trees.cells[n]))
    numbers = trees.output(drawn).locator("svg:visible").first
    before = numbers.text_content()
    trees.type(inputs, trees.cells[inputs].source.replace("strike = 100", "strike = 105"))
    trees.run_all()
    expect(numbers).not_to_have_text(before)
    trees.has_its_pictures()

    exercise = trees.tagged("exercise")
    expect(trees.output(exercise)).to_contain_text("Not tried yet")
    wrong = trees.cells[exercise].source.replace("...", "0.123")
    for attempt, mark in ((wrong, "✗"), (trees.cells[trees.tagged("solution")].source, "✓")):
        trees.type(exercise, attempt)
        page.keyboard.press("Shift+Enter")
        expect(trees.output(exercise)).to_contain_text(mark)
    trees.save()
