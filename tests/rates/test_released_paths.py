"""The import paths of the release."""

from importlib import import_module

import pytest

from pricing import rates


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
