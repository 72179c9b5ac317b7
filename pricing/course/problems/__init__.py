"""Problems of the kinds that examinations set, with new numbers for every seed."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from pricing.course.problems import binomial, numerical, rates
from pricing.course.problems.problem import Dice, Problem


class Kind(NamedTuple):
    title: str
    lesson: str
    make: Callable[[Dice], Problem | None]  # None, if the numbers drawn make a dull problem


KINDS = {
    "replication": Kind("One-step replication", "primer/02_one_step", binomial.replication),
    "european": Kind("A European tree", "clewlow/02a_binomial_trees", binomial.plain),
    "american": Kind(
        "An American tree", "clewlow/02a_binomial_trees", partial(binomial.plain, american=True)
    ),
    "dividend": Kind("A dividend", "clewlow/02b_greeks_and_dividends", binomial.dividend),
    "greeks": Kind("Greeks from a tree", "clewlow/02b_greeks_and_dividends", binomial.greeks),
    "barrier": Kind("A barrier", "clewlow/02c_barriers_and_two_assets", binomial.barrier),
    "spread": Kind("A spread on two assets", "clewlow/02d_two_asset_trees", numerical.spread),
    "grid": Kind(
        "A step of an explicit grid",
        "clewlow/03a_trinomial_trees_and_explicit_grids",
        numerical.grid,
    ),
    "simulation": Kind("Five simulated paths", "clewlow/04a_monte_carlo", numerical.simulation),
    "least-squares": Kind(
        "Least squares on eight paths",
        "hull/04_american_options_by_simulation",
        numerical.least_squares,
    ),
    "bootstrap": Kind("A bootstrap", "market/01_real_yield_curve", rates.bootstrap),
    "bdt": Kind("A column of a BDT tree", "clewlow/08a_bdt_trees", rates.bdt),
    "bond-option": Kind(
        "A bond option in a rate tree", "clewlow/08b_pricing_in_bdt_trees", rates.bond_option
    ),
}


def draw_problem(kind: str, seed: object) -> Problem:
    """The same kind and seed give the same problem, on any machine."""
    dice = Dice(f"{kind}/{seed}")
    while (problem := KINDS[kind].make(dice)) is None:
        pass
    return problem
