import re
from fractions import Fraction

import numpy as np
import pytest

from pricing import Barrier, InputError, Market, Option, show

check = show.exercise(lambda x: [x, 2 * x], [{"x": 0}, {"x": 3}], hint="Double <it>.")
minus = show.exercise(
    lambda spot, strike: spot - strike,
    [dict(strike=1, spot=5), dict(spot=2, strike=2), dict(spot=9, strike=2)],
    hints=["First nudge.", "Then `spot - strike`."],
)


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda x: (x, x + x), "right on 2 of 2"),
        (lambda x: [Fraction(x), 2 * x], "right on 2 of 2"),
        (lambda x: [x, x * x], "(x=3) gave 9 in entry 1, but the answer is 6: too high by 3"),
        (lambda x: [x, 2.0000001 * x], "gave 6.0000003 in entry 1, but the answer is 6:"),
        (lambda x: [-x, -2 * x], "the sign is wrong"),
        (lambda x: [2 * x, x], "the order is reversed"),
        (lambda x: x, "gave a single number, but the answer is an array of shape (2,)"),
        (lambda x: [1 / x, 0], "(x=0) raised ZeroDivisionError"),
        (lambda x: [np.nan, 0], "division by zero"),
        (lambda x: [str(x), str(2 * x)], "is text"),
        (lambda x: np.array([x, 2 * x]) + 1j, "is complex"),
        (lambda x: [None, 0], "not a number"),
        (lambda x: [[1], 0], "not a number"),
        (lambda x: None, "returns nothing"),
        (lambda x: print(x), "prints, but returns nothing"),
        (lambda x, y: 0, "must take these arguments: x."),
        (6, "your function itself"),
    ],
)
def test_the_check_says_what_is_off_and_on_which_input(attempt, words):
    verdict = check(attempt)
    assert words in verdict.text
    assert verdict.text[0] == ("✓" if verdict.passed else "✗")


def bare(spot, strike):
    """A docstring."""
    ...  # and a comment


def with_given_lines(spot, strike):
    ratio = spot / strike  # noqa: F841
    ...


def with_a_given_return(spot, strike):
    ...
    return value  # noqa: F821


def with_a_gap(spot, strike):
    gain = ...
    return 2 * gain


def with_an_empty_loop(spot, strike):
    total = 4  # right on the first case, by chance
    for _ in range(3):
        ...
    return total


@pytest.mark.parametrize(
    "stub", [bare, with_given_lines, with_a_given_return, with_a_gap, with_an_empty_loop]
)
def test_a_stub_is_untried(stub):
    verdict = minus(stub)
    assert verdict.text.startswith("Not tried yet")
    assert (verdict.passed, verdict.score) == (False, 0)


def test_dots_left_above_an_answer_do_not_hide_its_verdict():
    def attempt(spot, strike):
        ...
        return np.array([spot + strike])[..., 0]

    assert minus(attempt).text.startswith("✗")


def test_the_score_counts_the_cases_after_a_failure():
    verdict = minus(lambda spot, strike: 0 if spot == 5 else spot - strike)
    assert (verdict.passed, verdict.score) == (False, 2 / 3)
    assert "right on 2 of 3" in verdict.text


@pytest.mark.parametrize(
    "attempt",
    [lambda s, k: s - k, lambda strike, spot: spot - strike, lambda spot, k, q=0: spot - k - q,
     lambda strike, s: s - strike, lambda *both: both[0] - both[1], np.subtract],
)  # fmt: skip
def test_parameters_may_be_renamed(attempt):
    assert minus(attempt).passed


def test_an_exception_gives_the_readers_line_and_no_hint():
    def attempt(spot, strike):
        market = Market(-spot, 0.05)
        return market.spot

    verdict = minus(attempt)
    line = attempt.__code__.co_firstlineno + 1
    assert f"At line {line}, in attempt: `market = Market(-spot, 0.05)`" in verdict.text
    assert "Hint" not in verdict.html


def test_prints_show_up_to_the_first_failure(capsys):
    minus(lambda spot, strike: print(spot) or 4)
    assert capsys.readouterr().out == "5\n2\n"


@pytest.mark.parametrize("attempt", [bare, lambda spot, strike: 1])
def test_each_hint_is_folded_inside_the_one_before(attempt):
    verdict = minus(attempt)
    assert re.search(
        "<details>.*First nudge.*<details>.*Then <code>.*(</details>){2}", verdict.html
    )
    assert "nudge" not in verdict.text


def test_a_hint_stays_text_and_a_right_answer_gets_none():
    assert "Double &lt;it&gt;." in check(lambda x: [1, 1]).html
    assert "Double" not in check(lambda x: [x, 2 * x]).html


def test_inputs_are_described_in_words():
    case = dict(
        table=np.ones((200, 53)) / 3, market=Market(100, 0.06, 0.2), payoff=lambda s: s,
        option=Option("put", 90, 1, "american", barrier=Barrier("down-and-out", 80)),
    )  # fmt: skip
    text = show.exercise(lambda **_: 1, [case])(lambda **_: 0).text
    assert "(table=an array of shape (200, 53), market, payoff, option) gave 0," in text
    assert "option is an American put with strike 90, maturity 1, barrier a Barrier with" in text
    assert "market is a Market with spot 100, rate 0.06, vol 0.2." in text
    assert "0x" not in text


def test_neither_an_attempt_nor_a_later_cell_can_move_the_cases():
    row = [1, 2]
    total = show.exercise(lambda row: sum(row), [{"row": row}])
    row.append(3)
    total(lambda row: row.pop())
    assert total(lambda row: sum(row)).passed


node = show.by_hand(4.7612, hints=["Discount."], slips={4.8574: "That is <undiscounted>."})
step = show.by_hand({"p": 0.6, "price": 5.7}, slips={"p": {0.4: "That is the chance of a fall."}})


@pytest.mark.parametrize(
    ("given", "start"),
    [
        (..., "Not tried yet"),
        (4.76, "✓ That is right."),
        (4.86, "✗ 4.86 is not right. That is <undiscounted>."),
        (4.75, "✗ 4.75 is close"),
        (-4.76, "✗ -4.76 has the wrong sign"),
        (476, "✗ 476 looks like a percentage"),
        ((4, 76), "✗ (4, 76) should be a single number. Write decimals with a point."),
        ("4.76", "✗ '4.76' is text"),
        (4.76 + 0j, "✗ (4.76+0j) is complex"),
        (np.nan, "✗ nan is not right"),
    ],
)
def test_a_number_by_hand_is_judged_and_the_answer_never_shown(given, start):
    verdict = node(given)
    assert verdict.text.startswith(start)
    assert verdict.passed == start.startswith("✓")
    assert "4.761" not in verdict.html + repr(node)
    assert "<undiscounted>" not in verdict.html


def test_named_numbers_are_marked_one_by_one():
    assert step(p=0.6, price=5.7).passed and step(0.6, 5.7).passed
    assert step(p=..., price=...).text.startswith("Not tried yet.")
    assert step(p=0.6, price=...).text == "Not tried yet: price.\np = 0.6 is right."
    half = step(p=0.4, price=5.7)
    assert half.score == 0.5 and "chance of a fall" in half.text
    assert step(q=0.6).text == step(1, 2, 3).text == "✗ This check takes p, price."


@pytest.mark.parametrize(
    ("answer", "slips"), [({}, None), (np.nan, None), (1, {1.001: "x"}), ({"p": 1}, {2: "x"})]
)
def test_a_check_that_could_not_work_is_refused(answer, slips):
    with pytest.raises(InputError):
        show.by_hand(answer, slips=slips)
