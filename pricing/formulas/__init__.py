"""Closed forms. Arrays of spots, strikes and the like broadcast."""

from pricing.formulas.americans import american_dividend_call, american_quadratic
from pricing.formulas.asians import asian, asian_two_moments
from pricing.formulas.barriers import barrier
from pricing.formulas.compounds import compound
from pricing.formulas.constant_elasticity import cev
from pricing.formulas.double_barriers import double_barrier
from pricing.formulas.implied import implied_vol
from pricing.formulas.jump_diffusion import merton
from pricing.formulas.lookbacks import lookback
from pricing.formulas.numerics import bivariate_normal
from pricing.formulas.relatives import binary, chooser, exchange, quanto
from pricing.formulas.sensitivities import greeks
from pricing.formulas.stochastic_vol import heston
from pricing.formulas.vanilla import black_scholes

__all__ = [
    "american_dividend_call",
    "american_quadratic",
    "asian",
    "asian_two_moments",
    "barrier",
    "binary",
    "bivariate_normal",
    "black_scholes",
    "cev",
    "chooser",
    "compound",
    "double_barrier",
    "exchange",
    "greeks",
    "heston",
    "implied_vol",
    "lookback",
    "merton",
    "quanto",
]
