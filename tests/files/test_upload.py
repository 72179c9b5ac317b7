"""The upload button, and the picture of how a file was read."""

import datetime
import os
from pathlib import Path

import pytest

from pricing import InputError, markup, rates, show
from pricing.course.saving import drop_explorer_views

CURVE = "Maturity,Zero rate\n1,{}%\n2,5%\n"


def send(upload, name, text):
    """Do what the browser does."""
    content = memoryview(text.encode())
    now = datetime.datetime.now(datetime.UTC)
    file = dict(name=name, type="", size=len(content), content=content, last_modified=now)
    upload.button.value = (file,)


def test_an_upload_replaces_the_sample_until_it_is_put_back(save):
    sample = save(CURVE.format(4))
    upload = show.upload(sample)
    assert rates.read_curve(upload).quotes[0] == 0.04
    for percent in (3, 2):
        send(upload, "mine.csv", CURVE.format(percent))
        assert rates.read_curve(show.upload(sample)).quotes[0] == percent / 100
    assert "mine.csv" in upload.status.value
    upload.reset_button.click()
    assert rates.read_curve(upload).quotes[0] == 0.04


@pytest.mark.parametrize("name", ["../up.csv", "<b>a:b?.csv", "..", "é" * 300])
def test_any_name_gives_a_file_in_the_buttons_own_folder(save, name):
    upload = show.upload(save(""))
    send(upload, name, "text")
    path = Path(os.fspath(upload)).resolve()
    assert path.parent.name.startswith("pricing-")
    assert path.read_text(encoding="utf-8") == "text"


def test_a_saved_notebook_keeps_the_sentence_and_not_the_widget(save):
    data, _ = show.upload(save(""))._repr_mimebundle_()
    drop_explorer_views({"cells": [{"outputs": [{"data": data}]}]})
    assert set(data) == {"text/html", "text/plain"}


def test_the_sample_must_be_a_path():
    with pytest.raises(InputError, match="sample must be"):
        show.upload(None)


def test_a_files_own_words_stay_text(save):
    curve = rates.read_curve(save("Maturity,Zero rate,<i>note</i>\n1,4%\n2,5%\n"))
    assert "&lt;i&gt;note" in show.draw(curve).html


@pytest.mark.parametrize(
    ("text", "colour", "words"),
    [
        (CURVE.format(3), markup.GOOD, "Using your mine.csv"),
        (CURVE.format(300), markup.WARY, "a yield of 300%"),
        ("<b>Maturity", markup.BAD, "web page"),
        ("Name,<i>Age\n", markup.BAD, "&lt;i&gt;Age"),
    ],
)
def test_an_upload_is_read_at_once(save, text, colour, words):
    upload = show.upload(save(""), rates.read_curve)
    send(upload, "mine.csv", text)
    assert colour in upload.status.value and words in upload.status.value


def test_a_pdf_is_refused_without_a_reader_and_no_saved_output_names_it(save):
    upload = show.upload(save(""))
    send(upload, "mine.pdf", "%PDF-1.7")
    assert markup.BAD in upload.status.value
    assert "mine.pdf" not in str(upload._repr_mimebundle_())
