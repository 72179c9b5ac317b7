"""Monte Carlo. Every estimate comes with its standard error, and is the same for the same seed."""

from pricing.simulation.early_exercise import least_squares
from pricing.simulation.estimates import estimate
from pricing.simulation.methods import monte_carlo, simulate
from pricing.simulation.paths import asset_paths

__all__ = ["asset_paths", "estimate", "least_squares", "monte_carlo", "simulate"]
