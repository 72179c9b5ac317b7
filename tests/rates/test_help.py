"""What a student sees on typing `rates.bdt_tree?`, and the import paths of the release."""

import doctest
import inspect
import re
import sys
from importlib import import_module

import pytest

from pricing import files, rates

PUBLIC = [getattr(part, name) for part in (rates, files) for name in part.__all__]


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_every_parameter_is_listed_and_every_example_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    entries = re.findall(r"^([\w, ]+) : ", inspect.getdoc(public), re.MULTILINE)
    assert set(inspect.signature(public).parameters) <= set(", ".join(entries).split(", "))
    names = vars(sys.modules[public.__module__])
    for example in doctest.DocTestFinder().find(public, globs=names):
        assert not doctest.DocTestRunner().run(example).failed


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("bond_contracts", "BondOption"),
        ("contracts", "Swaption"),
        ("curve", "YieldCurve"),
        ("curve_files", "read_history"),
        ("history", "QuotedCurve"),
        ("par_yields", "bootstrap"),
        ("valuation", "TreeValuation"),
    ],
)
def test_released_import_paths(module, name):
    assert getattr(import_module(f"pricing.rates.{module}"), name).__name__ == name
    assert hasattr(getattr(rates, module), name)
