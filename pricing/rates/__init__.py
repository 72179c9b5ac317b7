"""Yield curves, rate contracts, rate models and their trees."""

import sys as _sys
from importlib import import_module as _import_module

from pricing.contracts.bonds import Bond, BondOption
from pricing.contracts.rate_options import Cap, Collar, Floor, Swaption
from pricing.curve import YieldCurve
from pricing.files.curve_reader import read_curve, read_history
from pricing.par_yields import bootstrap
from pricing.rates.bdt import bdt_tree
from pricing.rates.black_model import Black
from pricing.rates.branches import Branches
from pricing.rates.gaussian_models import HullWhite, Vasicek
from pricing.rates.rate_tree import RateTree
from pricing.rates.shifted_trees import black_karasinski_tree, hull_white_tree
from pricing.rates.square_root_model import CoxIngersollRoss

__all__ = [
    "Black",
    "Bond",
    "BondOption",
    "Branches",
    "Cap",
    "Collar",
    "CoxIngersollRoss",
    "Floor",
    "HullWhite",
    "RateTree",
    "Swaption",
    "Vasicek",
    "YieldCurve",
    "bdt_tree",
    "black_karasinski_tree",
    "bootstrap",
    "hull_white_tree",
    "read_curve",
    "read_history",
]

# Released import paths, such as pricing.rates.curve, and the module that each one stands for.
for _name, _home in {
    "bond_contracts": "contracts.bonds",
    "contracts": "contracts.rate_options",
    "curve": "curve",
    "curve_files": "files.curve_reader",
    "history": "files.curve_reader",
    "par_yields": "par_yields",
    "valuation": "rates.rate_tree",
}.items():
    _sys.modules[f"{__name__}.{_name}"] = globals()[_name] = _import_module(f"pricing.{_home}")
