"""What a student sees on typing `trees.binomial?`, for every public name."""

import doctest
import inspect
import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import pricing

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
TOP = {name: getattr(pricing, name) for name in pricing.__all__}
PUBLIC = TOP | {
    f"{name}.{inner}": getattr(part, inner)
    for name, part in TOP.items()
    for inner in getattr(part, "__all__", ())
}
PUBLIC = {
    name: public
    for name, public in PUBLIC.items()
    if inspect.isfunction(public) or (inspect.isclass(public) and not issubclass(public, Exception))
}
MODELS = ["rates.Black", "rates.CoxIngersollRoss", "rates.HullWhite", "rates.Vasicek"]
METHODS = MODELS + [
    name
    for name, public in PUBLIC.items()
    if inspect.isfunction(public)
    and re.match(r"(formulas|trees|grids|simulation)\.|.*_tree$", name)
    and not name.startswith("show")
]


def parameters(function):
    return set(inspect.signature(function).parameters) - {"self"}


def listed(function):
    entries = re.findall(r"^([\w, ]+) : ", inspect.getdoc(function) or "", re.MULTILINE)
    return set(", ".join(entries).split(", "))


@pytest.mark.parametrize("name", PUBLIC)
def test_every_parameter_is_listed_and_every_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = PUBLIC[name]
    assert parameters(public) <= listed(public)
    names = vars(sys.modules[public.__module__]) | TOP | {"np": np}
    for example in doctest.DocTestFinder().find(public, globs=names):
        assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isclass(PUBLIC[name])])
def test_a_class_names_the_parameters_of_its_functions(name):
    missing = []
    for member, function in inspect.getmembers(PUBLIC[name], inspect.isroutine):
        if not member.startswith("_") and callable(function) and not inspect.isbuiltin(function):
            quoted = set(re.findall(r"`(\w+)`", inspect.getdoc(function) or ""))
            missing += [(member, each) for each in parameters(function) - quoted - listed(function)]
    assert missing == []


@pytest.mark.parametrize("name", METHODS)
def test_each_method_names_a_lesson_that_exists(name):
    text = " ".join(inspect.getdoc(PUBLIC[name]).split())
    cited = re.findall(r"[Ll]essons? (?:([A-Za-z]+)[ /])?(\d+)([a-e]?)\b", text)
    assert cited
    for book, number, letter in cited:
        folder = NOTEBOOKS / (book.lower() or "clewlow")
        starts = (f"{int(number):02}{letter}_", *[f"{int(number):02}_"] * (letter == "a"))
        assert any(path.name.startswith(starts) for path in folder.glob("*.ipynb")), (book, number)


def test_the_twenty_most_used_have_an_example():
    code = "\n".join(
        "".join(cell["source"])
        for path in NOTEBOOKS.glob("*/*.ipynb")
        for cell in json.loads(path.read_bytes())["cells"]
        if cell["cell_type"] == "code"
    )
    uses = {name: len(re.findall(rf"(?<![\w.]){re.escape(name)}[(.]", code)) for name in PUBLIC}
    most_used = sorted(uses, key=uses.get)[-20:]
    assert uses[most_used[0]] > 0
    assert [name for name in most_used if ">>>" not in inspect.getdoc(PUBLIC[name])] == []
