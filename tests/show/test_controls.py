import numpy as np
import pytest

from pricing import show
from pricing.show.controls import Control


def echo(spec, start):
    return show.explore(x=spec)(lambda x=start: f"got {x!r}.")


@pytest.mark.parametrize(
    ("spec", "start", "ends", "kind"),
    [
        ((50, 150), 100, (50, 150), int),
        ((50, 150), 4000, (50, 4000), int),
        ((50, 150), np.int64(7), (7, 150), int),
        ((50, 150), 0.7646, (0.7646, 150), float),
        ((0.0, 0.15), 0, (0, 0.15), float),
        ((0.0, 0.15), -0.01, (-0.01, 0.15), float),
        ((0.05, 0.60, 0.05), 1 / 3, (0.05, 0.60), float),
        ((1, 10**9), 77, (1, 10**9), int),
        ([1, 2, 8], 5, (1, 8), int),
        ([8, 2, 1], 50, (50, 1), int),
    ],
)
def test_a_slider_grows_to_hold_its_start(spec, start, ends, kind):
    control = Control("x", spec, start)
    assert (control.stops[0], control.stops[-1]) == ends
    assert control.stops[control.chooser.index] == control.value == start
    assert {type(x) for x in control.stops} == {kind}
    assert len(set(control.labels)) == len(control.stops) < 2005


def test_stops_are_round_numbers():
    control = Control("vol", (0.05, 0.60), 0.2)
    assert control.stops == [n / 100 for n in range(5, 61)]
    assert control.box.value == "0.20"


@pytest.mark.parametrize(
    ("spec", "start", "text", "value", "nearest"),
    [
        ((0.05, 0.60), 0.2, "0.23456", 0.23456, 0.23),
        ((0.05, 0.60), 0.2, "2", 2.0, 0.6),
        ((0.05, 0.60), 0.2, " 7 % ", 0.07, 0.07),
        ((0.05, 0.60), 0.2, "1/3", 1 / 3, 0.33),
        ((50, 150), 100, "102.25", 102.25, 102),
        ([1, 3, 50], 3, "7", 7, 3),
        ([1, 3, 50], 3, "1,000", 1000, 50),
    ],
)
def test_any_number_can_be_typed_and_reset_takes_it_back(spec, start, text, value, nearest):
    explorer = echo(spec, start)
    control, before = explorer.controls["x"], explorer.controls["x"].box.value
    control.box.value = text
    assert f"got {value!r}." in explorer.screen.value
    assert control.stops[control.chooser.index] == nearest
    explorer.reset()
    assert (control.value, control.box.value) == (start, before)


@pytest.mark.parametrize("text", ["", "0,25", "0,250", "nan", "inf", "1/0", "1/2%", "<b>x"])
def test_what_is_no_number_gets_a_sentence_and_changes_nothing(text):
    explorer = echo([1, 3, 50], 3)
    explorer.controls["x"].box.value = text
    assert "x must be a number" in explorer.screen.value
    assert "got 3." in explorer.screen.value
    assert "<b>" not in explorer.screen.value
    assert explorer.controls["x"].box.value == "3"


def test_menus_and_tick_boxes_give_their_own_values():
    for spec, start, chosen, value in (
        ({"none": None, "two": 2}, 2, 0, None),
        ({"yearly": 1, "monthly": 12}, 4, 1, 12),
        (["call", "put"], "put", 0, "call"),
        ([True, False], False, True, True),
    ):
        explorer = echo(spec, start)
        explorer.controls["x"].chooser.value = chosen
        assert explorer.frame.result == f"got {value!r}."


def test_folded_controls_work_from_a_closed_fold_and_any_frame_can_be_computed():
    @show.explore(vol=(0.05, 0.60), **show.folded(spot=(50, 150), kind=["call", "put"]))
    def explorer(vol=0.2, spot=100, kind="put"):
        return f"{vol} {spot} {kind}"

    fold = explorer.widget.children[2]
    assert (fold.titles, fold.selected_index) == (("More inputs",), None)
    assert len(fold.children[0].children) == 2
    assert {name: x.spec for name, x in explorer.front.items()} == {"vol": (0.05, 0.60)}
    explorer.controls["spot"].value = 90
    assert explorer.compute({"vol": 0.3}).result == "0.3 100 put"
    assert explorer.frame.result == "0.2 90 put"
