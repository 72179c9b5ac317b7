from base64 import b64decode
from io import BytesIO
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from pricing import InputError, Market, Option, show, trees
from tests import sweep


def put_explorer():
    @show.explore(vol=(0.05, 0.60), steps=(0, 8), exercise=["european", "american"])
    def early(vol=0.20, steps=3, exercise="american"):
        """Where does the <b>holder</b> stop?"""
        return trees.binomial(Option("put", 100, 1, exercise), Market(100, 0.06, vol), steps)

    return early


def test_a_control_swaps_the_picture_and_reset_brings_it_back():
    explorer = put_explorer()
    start = explorer.screen.value
    assert "6.1621" in start
    explorer.controls["vol"].value = 0.3
    assert "6.1621" not in explorer.screen.value
    explorer.reset_button.click()
    assert explorer.screen.value == start
    assert explorer.controls["vol"].value == 0.2


def test_bad_input_is_a_sentence_and_the_explorer_lives_on():
    explorer = put_explorer()
    explorer.controls["steps"].value = 0
    assert "steps must be a whole number" in explorer.screen.value
    assert "<svg" not in explorer.screen.value
    explorer.controls["steps"].value = 2
    assert "2 steps" in explorer.screen.value


def test_one_bundle_holds_the_widget_a_picture_and_fixed_text():
    explorer = put_explorer()
    explorer.controls["vol"].value = 0.3
    data, _ = explorer._repr_mimebundle_()
    assert data["text/plain"].startswith("Explorer: Where")
    assert "6.1621" in data["text/html"]
    assert "application/vnd.jupyter.widget-view+json" in data
    assert "&lt;b&gt;holder" in explorer.widget.children[0].children[1].value


@pytest.mark.parametrize(
    ("words", "controls"),
    [
        ("needs an argument y", {"y": (0, 1)}),
        ("from low to high", {"x": (3, 2)}),
        ("from low to high", {"x": (0, 2, 0)}),
        ("not among its choices", {"x": ["call", "put"]}),
        ("list of choices", {"x": 3}),
    ],
)
def test_a_control_that_cannot_work_is_refused(words, controls):
    with pytest.raises(InputError, match=words):
        show.explore(**controls)(lambda x=1: "a sentence")


def plot(y):
    fig, ax = show.figure()
    ax.plot([0, y])
    return fig


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x=1: str(1 / x), "ZeroDivisionError"),
        (lambda x=1: str(np.log(x)), "warned"),
        (lambda x=1: show.table({"y": [x or np.nan]}), "NaN"),
        (lambda x=1: plot(x or np.nan), "NaN"),
    ],
)
def test_the_sweep_finds_a_fault_at_the_end_of_a_slider(function, words):
    explorer = show.explore(x=(0, 2))(function)
    faults = [sweep.fault(frame) for _, frame in sweep.frames(explorer)]
    assert words in faults[0]
    assert faults[1:] == [None]


def test_a_reused_layout_draws_the_same_picture_and_gives_way_to_wider_labels():
    explorer = show.explore(y=[1, 1.001, 900_000])(lambda y=1: plot(y))
    first, left = explorer.frame, explorer.frame.result.axes[0].get_position().x0
    explorer.controls["y"].value = 1.001
    assert explorer.frame.result.axes[0].get_position().x0 == left
    explorer.controls["y"].value = 900_000
    assert explorer.frame.result.axes[0].get_position().x0 > left + 0.02
    explorer.controls["y"].value = 1
    assert explorer.frame is not first
    assert explorer.frame.html == first.html


def test_the_screen_grows_for_a_taller_tree_and_then_stays():
    explorer, heights = put_explorer(), []
    for steps in (1, 8, 1):
        explorer.controls["steps"].value = steps
        heights.append(int(explorer.screen.layout.min_height.removesuffix("px")))
    assert heights[0] < heights[1] == heights[2]


def test_a_stored_explorer_says_how_to_wake_it_and_a_live_one_does_not():
    explorer = put_explorer()
    assert "Run All" in explorer._repr_mimebundle_()[0]["text/html"]
    assert "Run All" not in explorer.screen.value

    explorer = show.explore(y=(1, 2))(lambda y=1: plot(y))
    data, _ = explorer._repr_mimebundle_()
    assert data["text/plain"].startswith("Explorer:")
    stored, live = (
        np.asarray(Image.open(BytesIO(b64decode(x["image/png"]))).convert("L"))
        for x in (data, explorer.frame.output[0])
    )
    assert (stored[: len(stored) - len(live), 20:] < 100).sum() > 1000  # the ink of a sentence


def test_a_slow_explorer_dims_and_waits_for_release_until_it_is_quick_again(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(
        "pricing.show.explorer.time", SimpleNamespace(perf_counter=lambda: clock[0])
    )

    @show.explore(cost=(0.0, 2.0))
    def explorer(cost=0.0):
        clock[0] += cost
        return f"took {cost}"

    slider, shown, live = explorer.controls["cost"], [], []
    explorer.screen.observe(lambda change: shown.append(change.new), "value")
    for cost in (0.2, 0.3, 0.4, 0.1, 1.5):
        slider.value = cost
        live.append(slider.chooser.continuous_update)
    assert live == [True, True, False, True, False]
    assert ["opacity" in html for html in shown] == [False, False, False, True, False, False]
