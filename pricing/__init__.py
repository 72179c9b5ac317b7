"""Derivatives pricing: a contract and a market go into a method, and a result comes out."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from pricing import exotics as exotics
from pricing.contracts import (
    AsianOption,
    Barrier,
    BinaryOption,
    ChooserOption,
    Claim,
    CompoundOption,
    DoubleBarrierOption,
    LookbackOption,
    Option,
    SpreadOption,
)
from pricing.guards import InputError
from pricing.market import CashDividend, JointMarket, Market, ProportionalDividend

if TYPE_CHECKING:
    from pricing import book, files, formulas, grids, rates, show, simulation, trees

__all__ = [
    "AsianOption",
    "Barrier",
    "BinaryOption",
    "CashDividend",
    "ChooserOption",
    "Claim",
    "CompoundOption",
    "DoubleBarrierOption",
    "InputError",
    "JointMarket",
    "LookbackOption",
    "Market",
    "Option",
    "ProportionalDividend",
    "SpreadOption",
    "book",
    "files",
    "formulas",
    "grids",
    "rates",
    "show",
    "simulation",
    "trees",
]


def __getattr__(name: str) -> ModuleType:
    # Subpackages load on first use, so that `import pricing` does not pay for matplotlib.
    if name in __all__:
        return import_module(f"pricing.{name}")
    raise AttributeError(f"module 'pricing' has no attribute {name!r}")
