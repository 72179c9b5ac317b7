"""Which method prices which contract, found by trying every pair."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from pricing import formulas, grids, rates, simulation, trees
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
from pricing.market import CashDividend, JointMarket, Market

# By column, the functions to try, by name. Each takes a case's arguments.
Methods = dict[str, dict[str, Callable[..., Any]]]


class Case(NamedTuple):
    name: str
    term: str  # its entry in the glossary
    arguments: tuple[Any, ...]


def asset_cases() -> list[Case]:
    market = Market(100, 0.06, 0.2)
    paying = Market(100, 0.06, 0.2, dividends=[CashDividend(0.5, 4)])
    pair = JointMarket((100, 95), 0.06, (0.2, 0.3), 0.5)
    put, call = partial(Option, "put", 100, 1), partial(Option, "call", 100, 1)
    asian = partial(AsianOption, "call", 100, 1, 12)
    lookback = partial(LookbackOption, "put", None, 1)

    def case(name: str, term: str, contract: object, where: object = market) -> Case:
        return Case(name, f"{term} option", (contract, where))

    return [
        case("European", "European", put()),
        case("European, cash dividend", "European", put(), paying),
        case("American", "American", put("american")),
        case("American call, cash dividend", "American", call("american"), paying),
        case("Bermudan", "Bermudan", put([0.25, 0.5, 0.75])),
        case("Barrier, continuous", "Barrier", call(barrier=Barrier("down-and-out", 90))),
        case("Barrier, on dates", "Barrier", call(barrier=Barrier("down-and-out", 90, fixings=4))),
        case("American barrier", "Barrier", put("american", Barrier("up-and-out", 110))),
        case("Double barrier", "Double barrier", DoubleBarrierOption("call", 100, 1, 70, 150)),
        case("Binary", "Binary", BinaryOption("call", 100, 1)),
        case("Asian, arithmetic", "Asian", asian()),
        case("Asian, geometric", "Asian", asian("geometric")),
        case("American Asian", "Asian", asian(exercise="american")),
        case("Lookback, continuous", "Lookback", lookback()),
        case("Lookback, on dates", "Lookback", lookback(12)),
        case("Chooser", "Chooser", ChooserOption(100, 1, 0.5)),
        case("Compound", "Compound", CompoundOption("call", 8, 0.5, call())),
        case("Exchange", "Exchange", SpreadOption("call", 0, 1), pair),
        case("Spread", "Spread", SpreadOption("call", 5, 1), pair),
        case("American spread", "Spread", SpreadOption("put", 5, 1, "american"), pair),
        Case("Your own payoff, a `Claim`", "Payoff", (Claim(lambda s: s**2 / 100, 1), market)),
    ]


def asset_methods() -> Methods:
    def in_a_path_tree(option: Any, market: Any) -> Any:
        # A tree sees an extreme only at its steps, so a continuous one needs many.
        steps = 400 if getattr(option, "fixings", 0) is None else 48
        return trees.path_dependent(option, trees.binomial(Option("call", 100, 1), market, steps))

    def by_least_squares(option: Any, market: Any) -> Any:
        steps = 48 if getattr(option, "exercises_any_time", False) else None
        return simulation.least_squares(option, market, paths=20_000, steps=steps)

    closed_forms = (
        "black_scholes barrier double_barrier binary asian lookback chooser compound exchange "
        "american_dividend_call american_quadratic asian_two_moments"
    )
    return {
        "`formulas`": {name: getattr(formulas, name) for name in closed_forms.split()},
        "`trees`": {
            "binomial": partial(trees.binomial, steps=480),
            "trinomial": partial(trees.trinomial, steps=240),
            "path_dependent": in_a_path_tree,
            "two_asset": partial(trees.two_asset, steps=48),
        },
        "`grids`": {"finite_difference": partial(grids.finite_difference, steps=240, nodes=241)},
        "`simulation`": {
            "monte_carlo": partial(simulation.monte_carlo, paths=20_000),
            "least_squares": by_least_squares,
        },
    }


def rate_cases() -> list[Case]:
    swaption = partial(rates.Swaption, "payer", 0.05, 2, 3)
    contracts = [
        ("Bond", "Coupon bond", rates.Bond(5, 0.05)),
        ("Callable bond", "Callable bond", rates.Bond(5, 0.05, call_price=1, first_call=2)),
        ("Puttable bond", "Callable bond", rates.Bond(5, 0.05, put_price=1, first_put=2)),
        ("Option on a zero", "Bond option", rates.BondOption("put", 0.86, 2, 5)),
        ("Option on a coupon bond", "Bond option", rates.BondOption("put", 1, 2, 5, coupon=0.05)),
        ("American bond option", "Bond option", rates.BondOption("put", 0.8, 2, 5, "american")),
        ("Cap", "Cap", rates.Cap(0.05, 1, 5)),
        ("Floor", "Floor", rates.Floor(0.05, 1, 5)),
        ("European swaption", "Swaption", swaption()),
        ("Bermudan swaption", "Bermudan option", swaption(exercise="bermudan")),
    ]
    return [Case(name, term, (contract,)) for name, term, contract in contracts]


def rate_methods() -> Methods:
    """Each model moves the rate by about 1% a year, from a curve near 5%."""
    curve = rates.YieldCurve([1, 10], [0.05, 0.05])
    tree = rates.hull_white_tree(curve, 5, 100, 0.1, 0.01)
    return {
        "Closed forms in `rates`": {
            "Black": rates.Black(curve, 0.2).value,
            "Vasicek": rates.Vasicek(0.05, 0.05, 0.1, 0.01).value,
            "CoxIngersollRoss": rates.CoxIngersollRoss(0.05, 0.05, 0.1, 0.045).value,
            "HullWhite": rates.HullWhite(curve, 0.1, 0.01).value,
        },
        "Trees in `rates`": {
            "bdt_tree": rates.bdt_tree(curve, 5, 100, 0.2).value,
            "hull_white_tree": tree.value,
            "black_karasinski_tree": rates.black_karasinski_tree(curve, 5, 100, 0.1, 0.2).value,
        },
    }


def prices(case: Case, functions: dict[str, Callable[..., Any]]) -> dict[str, float]:
    """The price from each function that does not refuse the case."""
    found = {}
    for name, function in functions.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # advice on accuracy is no refusal
            try:
                found[name] = float(function(*case.arguments).price)
            except InputError:
                continue
    return found
