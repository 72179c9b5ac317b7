import re

import numpy as np
import pytest

from pricing import InputError, Market, Option, book, formulas, trees
from pricing.book.examples import BOOKS, DATA, Entry, examples
from pricing.book.verdicts import judge, parse

PUT = Option("put", 100, 1, "american")
TREE = trees.binomial(PUT, Market(100, 0.06, 0.2), 3)


def test_a_results_fields_and_rows_are_found_by_name():
    assert repr(book.check("clewlow-2.13", TREE)).startswith(
        "clewlow-2.13: 25 of 28 printed numbers checked"
    )


def test_a_wrong_value_is_caught_and_named():
    with pytest.raises(book.Mismatch, match="p_up: 0.5575 is not within"):
        book.check("clewlow-2.13", TREE, p_up=0.5575)
    with pytest.raises(book.Mismatch, match=r"value_step_1\[0\]"):
        book.check("clewlow-2.13", trees.binomial(PUT, Market(100, 0.06, 0.2001), 3))
    with pytest.raises(book.Mismatch, match="price"):
        book.check("clewlow-2.13", TREE, price=float("nan"))
    with pytest.raises(book.Mismatch, match="has 2 cells, and we have 3"):
        book.check("clewlow-2.13", TREE, value_step_1=[1, 2, 3])


@pytest.mark.parametrize(
    ("words", "attempt"),
    [
        ("nothing called 'pup'", lambda: book.check("clewlow-2.13", TREE, pup=0.5574)),
        ("Nothing to check", lambda: book.check("clewlow-2.13")),
        ("price, which is unchecked", lambda: book.check("clewlow-3.8", dt=1 / 3)),
        ("Try 'clewlow-2.13'", lambda: book.check("clewlow-2.133", TREE)),
        ("No example", lambda: book.inputs(None)),
    ],
)
def test_a_check_that_would_prove_nothing_is_refused(words, attempt):
    with pytest.raises(InputError, match=words):
        attempt()


@pytest.mark.parametrize(
    ("entry", "holds", "fails"),
    [
        (Entry("x", ("1.25",)), 1.2549, 1.2551),
        (Entry("x", ("5.13%",)), 0.051349, 0.051351),
        (Entry("x", ("1.25",), "rounded", tolerance=0.02), 1.269, 1.271),
        (Entry("x", ("1.25",), "misprint", ("1.52",)), 1.52, 1.25),
        (Entry("x", ("1.25",), "erratum", ("1.52",)), 1.52, 1.25),
        (Entry("x", ("", "2")), [9, 2], [2, 9]),
        (
            Entry("x", ("1.30",), "sampled", ("1.250",), 0.1),
            book.sampled(1.27, 0.01),
            book.sampled(1.29, 0.01),
        ),
    ],
)
def test_each_status_has_its_rule(entry, holds, fails):
    assert not judge(entry, holds).misses
    assert judge(entry, fails).misses


def test_our_own_values_are_neither_counted_nor_shown_as_the_books():
    text = repr(book.check("clewlow-2.13", price=TREE.price))
    assert "0 of 28" in text
    assert "not in our copy | 6.1621" in text


def test_inputs_are_a_copy():
    book.inputs("clewlow-2.21")["rates"].clear()
    assert len(book.inputs("clewlow-2.21")["rates"]) == 10


@pytest.mark.parametrize("name", BOOKS)
def test_every_difference_has_its_reason(name):
    entries = [entry for example in examples(name).values() for entry in example.values]
    assert entries
    for entry in (entry for entry in entries if entry.status != "exact"):
        assert entry.why
        assert entry.status == "rounded" or len(entry.correct) == len(entry.printed)


def test_notes_cite_the_books_and_not_the_lines_of_a_scan():
    for path in DATA.glob("*.toml"):
        assert not re.findall(r"(?i)\blines? =? ?\[?\d{3,}", path.read_text(encoding="utf-8")), path


def entries(*statuses):
    found = (example for name in BOOKS for example in examples(name).values())
    return [x for e in found for x in e.values + e.references if x.status in statuses]


def test_the_noise_of_the_books_run_is_no_excuse_for_ours():
    market = Market(100, 0.06, 0.2, dividend_yield=0.03)
    call, put = (formulas.black_scholes(Option(k, 100, 1), market).price for k in ("call", "put"))
    book.check("clewlow-4.3", price=call)
    book.check("clewlow-4.3", price=book.sampled(9.2, 0.04))
    with pytest.raises(book.Mismatch, match="is not within"):
        book.check("clewlow-4.3", price=put)
    for id in "clewlow-4.3", "clewlow-4.14":  # a printed estimate, and a reference of ours
        for estimate in book.sampled(500, 200), book.sampled(put, 1.0):
            with pytest.raises(book.Mismatch, match="too large to tell"):
                book.check(id, price=estimate)


def test_no_standard_error_lets_a_wrong_value_pass_in_any_example():
    for entry in entries("sampled", "reference"):
        cells = entry.correct or entry.printed
        true = np.array([parse(cell or "0") for cell in cells])
        if all(len(re.sub(r"\D", "", cell).lstrip("0")) < 2 for cell in cells):
            continue  # one digit, or none, cannot tell a value from its neighbour
        wrong = true * (1.6 if entry.noisy else 1.1 if entry.status == "sampled" else 1.25)
        assert not judge(entry, true).misses
        assert judge(entry, wrong).misses, entry
        for share in np.geomspace(1e-4, 100, 25):
            assert judge(entry, book.sampled(wrong, share * abs(true))).misses, entry


def test_notes_are_words_and_name_no_variables():
    for example in (example for name in BOOKS for example in examples(name).values()):
        for note in example.convention, *(entry.why for entry in example.values):
            assert not re.search(r"`|[a-z]{3}_\w", note), example.id
