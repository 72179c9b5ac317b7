"""From a slider's move to the new picture on the screen, in JupyterLab in Chromium."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measure import COMPARISON, comparison, medians, print_table
from tests.browser.lab import CHROMIUM, browser_page, open_cells, serve

PICTURES = {"tree": "five-step tree", "line": "line plot"}
# Press the arrow key, and wait for a different picture, decoded, and then for the next paint.
MOVE = """async widget => {
    const image = () => widget.querySelector("img, .pricing-live svg");
    const content = () => image().src ?? image().textContent;
    const before = content(), began = performance.now();
    const changed = new Promise(done => {
        const watcher = new MutationObserver(() => {
            if (image() && content() !== before) { watcher.disconnect(); done(); }
        });
        watcher.observe(widget, {childList: true, subtree: true, attributes: true});
    });
    const handle = widget.querySelector(".noUi-handle");
    handle.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight"}));
    await changed;
    await image().decode?.();
    await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""


def move(widget: Any) -> float:
    widget.page.wait_for_timeout(200)
    return float(widget.evaluate(MOVE))


def rows(place: Any, page: Any) -> Iterator[list[str]]:
    for picture, name in PICTURES.items():
        source = f"from benchmarks.slider_cells import display_pair\ndisplay_pair({picture!r})"
        open_cells(page, place, picture, source)
        widgets = page.locator(".jp-OutputArea-output > .widget-vbox")
        widgets.nth(1).locator("img").wait_for()
        runs = [partial(move, widget) for widget in widgets.all()]
        medians(*runs, rounds=5)  # warm up
        work = f"Slider to new picture, {name}"
        yield comparison(work, "`interact`", *medians(*runs, rounds=25))


def main() -> None:
    if CHROMIUM is None:
        print("\nThe sliders were not timed: there is no Chromium on PATH.")
        return
    with tempfile.TemporaryDirectory() as home, serve(Path(home)) as place, browser_page() as page:
        print_table(COMPARISON, rows(place, page))
