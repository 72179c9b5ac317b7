"""Yield curves, rate contracts, rate models and their trees."""

from pricing.rates.bdt import bdt_tree
from pricing.rates.black_model import Black
from pricing.rates.bond_contracts import Bond, BondOption
from pricing.rates.branches import Branches
from pricing.rates.contracts import Cap, Collar, Floor, Swaption
from pricing.rates.curve import YieldCurve
from pricing.rates.curve_files import read_curve, read_history
from pricing.rates.gaussian_models import HullWhite, Vasicek
from pricing.rates.par_yields import bootstrap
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
