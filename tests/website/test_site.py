"""Every page of the course, with the frames of a few lessons, in a browser with no other host."""

import json

import pytest
from playwright.sync_api import expect

from pricing import Market, Option, show, trees
from website import audit

LESSON, SOLVER = "clewlow/02a_binomial_trees.html", "clewlow/08a_bdt_trees.html"
WITH_FRAMES = ("start_here", "primer/", "clewlow/02a", "clewlow/08a")
expect.set_options(timeout=90_000)  # other tests share the machine


@pytest.fixture(scope="module")
def built(builder, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    return folder, builder.build(builder.Settings(folder, WITH_FRAMES, frames=24))


@pytest.fixture
def visit(built, browser):
    """Opens a page, and at the end demands that it met no error and asked no other host."""
    pages, faults = [], []

    def visit(name, width=1280, **options):
        page = browser.new_page(viewport={"width": width, "height": 844}, **options)
        page.set_default_timeout(90_000)
        pages.append(page)
        faults.append(audit.watch(page, address))
        page.goto(address + name)
        return page

    with audit.served(built[0]) as address:
        yield visit
        for page in pages:
            page.close()
    assert not any(faults)


def put(vol, steps=3):
    return trees.binomial(Option("put", 100, 1, "american"), Market(100, 0.06, vol), steps).price


def move(explorer, name, label):
    control = explorer.locator(f"[name={name}]")
    stop = str(json.loads(control.get_attribute("data-labels")).index(label))
    control.fill(stop) if control.get_attribute("type") else control.select_option(stop)


def test_it_builds_without_a_warning(built):
    assert not built[1], "\n".join(built[1])


def test_every_page_passes_the_audit(built, browser):
    assert audit.audit(browser, built[0]) == []


def test_a_search_finds_heston(visit):
    page = visit("index.html")
    page.locator(".search-button-field:visible").first.click()
    page.keyboard.type("Heston\n")
    expect(page.locator("#search-results a[href*='04e_']").first).to_be_visible()


def test_dragging_the_first_tree_gives_the_price_of_the_package(visit):
    page = visit("index.html")
    explorer = page.locator(".explorer")
    expect(explorer.get_by_role("group", name=f"{put(0.20):.4f}")).to_be_in_viewport(ratio=0.5)
    box = explorer.get_by_role("slider", name="vol").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 3, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=5)
    page.mouse.up()
    expect(explorer.locator(".screen")).to_contain_text(f"3 steps: {put(0.60):.4f}")
    explorer.get_by_role("slider", name="steps").press("End")
    expect(explorer.locator(".screen")).to_contain_text(f"8 steps: {put(0.60, 8):.4f}")
    explorer.get_by_role("button", name="Reset").click()
    expect(explorer.locator(".screen")).to_contain_text(f"3 steps: {put(0.20):.4f}")
    expect(explorer.locator(".reading")).to_have_text(["0.20", "3"])


def test_a_picture_is_never_shown_under_other_values(built, browser):
    page, held = browser.new_page(), []
    page.route("**/frames/*", lambda route: held.append(route))
    with audit.served(built[0]) as address:
        page.goto(address)
        assert not held, "frames wait for a touch"
        with page.expect_request("**/frames/*"):
            page.locator("[name=vol]").press("End")
        expect(page.locator(".screen")).to_be_hidden()
        held[0].abort()
        expect(page.locator(".status")).to_contain_text("could not be loaded")
        expect(page.locator(".reading").first).to_have_text("0.20")
        expect(page.locator(".screen")).to_be_visible()
        page.unroute("**/frames/*")
        page.locator("[name=vol]").press("End")
        expect(page.locator(".screen")).to_contain_text(f"{put(0.60):.4f}")
    page.close()


def test_it_works_from_a_folder(built, browser):
    page = browser.new_page()
    page.goto((built[0] / "index.html").as_uri())
    page.locator("[name=vol]").press("Home")
    expect(page.locator(".screen")).to_contain_text(f"{put(0.05):.4f}")
    page.close()


def test_a_phone_steps_through_a_tree(visit):
    page = visit(LESSON, 390, has_touch=True, is_mobile=True)
    tree = page.locator(".pricing-live").first
    assert tree.locator("svg").bounding_box()["width"] >= 760
    assert tree.evaluate("x => x.scrollWidth > x.clientWidth")
    shown = """x => [...x.querySelectorAll('g[style*=opacity]')]
        .filter(g => getComputedStyle(g).opacity > 0).length"""
    counts = []
    for step in "3210":
        tree.locator("label", has_text=step).tap()
        counts.append(tree.evaluate(shown))
    assert counts == sorted(set(counts))
    node = tree.locator(".pricing-node").first
    node.locator("rect").first.tap(force=True)
    expect(node.locator(".pricing-tip")).to_be_visible()
    page.locator(".primary-toggle:visible").tap()
    expect(page.get_by_role("dialog").get_by_text("The primer")).to_be_in_viewport()


def test_the_solver_can_be_won(visit):
    explorer = visit(SOLVER).locator(".explorer").first
    for curve in json.loads(explorer.locator("[name=curve]").get_attribute("data-labels")):
        move(explorer, "curve", curve)
        for n in (1, 2, 3):
            slider = explorer.locator(f"[name=median_{n}]")
            for label in json.loads(slider.get_attribute("data-labels")):
                move(explorer, f"median_{n}", label)
                expect(explorer).to_have_attribute("aria-busy", "false")
                if f"median {n}." not in explorer.locator(".screen").text_content():
                    break
        assert "Every bond is repriced" in explorer.locator(".screen").text_content(), curve


def test_a_number_is_marked_as_in_the_notebook(visit):
    form = visit(LESSON).locator(".by-hand").first
    data = json.loads(form.get_attribute("data-check"))
    ((slip, _),), (answer,) = data["slips"]["today"], data["answers"]["today"]
    assert answer == pytest.approx((0.625 * 0.375 * 4 / 1.05 + 0.375 * 12) / 1.05)
    check = show.by_hand(answer, tolerance=data["tolerance"], slips=dict(data["slips"]["today"]))
    for number in (answer, slip, -answer, 100 * answer, answer + 0.03, 7):
        form.locator("[name=today]").fill(f"{number:.3f}")
        form.locator("[name=today]").press("Enter")
        mark, _, words = check(round(number, 3)).text.split(" ", 2)
        expect(form.locator(".verdict p").last).to_have_text(f"{mark} today = {number:.3f} {words}")
    for text, mark in {"5/8": "✓", "62.5%": "✓", "<b>": "<b> is not a number"}.items():
        form.locator("[name=p]").fill(text)
        form.get_by_role("button").click()
        expect(form.locator(".verdict p").first).to_contain_text(mark)


def test_a_link_opens_the_fold_that_it_leads_into(visit):
    expect(visit(LESSON).get_by_role("heading", name="Equation 2.17")).to_be_hidden()
    page = visit(f"{LESSON}#Equation-2.17")
    expect(page.get_by_role("heading", name="Equation 2.17")).to_be_in_viewport()
