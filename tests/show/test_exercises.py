import numpy as np
import pytest

from pricing import show

check = show.exercise(lambda x: [x, 2 * x], [{"x": 0}, {"x": 3}], hint="Double <it>.")


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda x: None, "Not tried yet"),
        (lambda x: (x, x + x), "right on 2 of 2"),
        (lambda x: [x, x * x], "(x=3) gave 9 in entry 1, but the answer is 6: too high by 3"),
        (lambda x: [-x, -2 * x], "the sign is wrong"),
        (lambda x: [2 * x, x], "the order is reversed"),
        (lambda x: x, "gave a single number, but the answer is an array of shape (2,)"),
        (lambda x: [1 / x, 0], "(x=0) raised ZeroDivisionError"),
        (lambda x: [np.nan, 0], "division by zero"),
        (lambda x: "six", "not a number"),
    ],
)
def test_the_check_says_what_is_off_and_on_which_input(attempt, words):
    assert words in check(attempt).text


def test_the_hint_follows_a_wrong_answer_as_text():
    assert "Double &lt;it&gt;." in check(lambda x: [1, 1]).html
    assert "Double" not in check(lambda x: None).html


def test_a_large_input_is_named_by_its_shape():
    total = show.exercise(lambda table: table.sum(), [{"table": np.ones((200, 53)) / 3}])
    assert "(table=an array of shape (200, 53)) gave 0," in total(lambda table: 0).text
