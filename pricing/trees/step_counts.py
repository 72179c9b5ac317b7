"""How many steps a tree needs: to stop on a contract's dates, and to move as the asset does."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from math import expm1, lcm, log, sqrt
from typing import Any

from pricing import guards
from pricing.doubts import BY_HAND, ON_PURPOSE
from pricing.guards import ROUNDING, InputError

# The shares by which a tree may miss the forward price and the volatility without a warning.
FORWARD_MISS, VOL_MISS = 0.01, 0.05
# Steps between two fixings. A barrier near the spot is off by about 25% over their number.
FEW_TO_A_FIXING, AMPLE_TO_A_FIXING = 16, 24


def fixings_of(option: Any) -> int:
    """How many fixings a contract has; 0 if it has none."""
    terms = option.barriers[0] if getattr(option, "barriers", ()) else option
    return getattr(terms, "fixings", None) or 0


def steps_per_fixing(steps: int, fixings: int | None) -> int:
    """How many steps lie between two fixings. None means a fixing at every step."""
    return steps // (fixings or steps)


def fitting_steps(option: Any, at_least: int) -> int:
    """The fewest steps, from `at_least` on, that stop on every fixing and exercise date."""
    unit = fixings_of(option) or 1
    for date in option.exercise_dates:
        share = Fraction(date / option.maturity).limit_denominator(100_000)
        fits = abs(share * option.maturity - date) < ROUNDING
        unit = lcm(unit, share.denominator if fits else 10**9)
    return -(-at_least // unit) * unit


def ample_steps(option: Any, at_least: int, most: int) -> int:
    """Steps that fit the contract's dates, and are enough for a second opinion on its price."""
    unit, wanted = fitting_steps(option, 1), AMPLE_TO_A_FIXING * fixings_of(option)
    return min(fitting_steps(option, max(at_least, 200, wanted)), most // unit * unit)


def checked_steps(steps: int, option: Any, most: int) -> int:
    """Refuse too many steps, or a count that leaves a date of the contract between two of them."""
    steps = guards.count("steps", steps, limit=most)
    if (enough := fitting_steps(option, steps)) == steps:
        return steps
    fixings, unit = fixings_of(option), fitting_steps(option, 1)
    dates = f"{fixings} fixings" if fixings and steps % fixings else "exercise dates"
    cure = f"Use a multiple of {unit}, such as steps={enough if enough <= most else enough - unit}."
    if unit > most:
        other = "grids.finite_difference" if hasattr(option, "barriers") else "simulation"
        cure = f"No tree of up to {most:,} steps stops on them all. Use {other}."
    raise InputError(f"steps={steps} puts some of the {dates} between two steps. {cure}")


def misses(
    jumps: Iterable[float], chances: Iterable[float], carry: float, vol: float, dt: float, n: int
) -> tuple[float, float]:
    """The shares by which `n` such steps miss the forward price and the volatility."""
    branches = list(zip(chances, jumps))
    mean = sum(p * x for p, x in branches)
    variance = max(sum(p * (x - mean) ** 2 for p, x in branches), 0.0)
    gain = sum(p * expm1(min(x - mean, 700)) for p, x in branches)
    forward = expm1(min(n * (mean + log(1 + gain) - carry * dt), 700))
    return forward, sqrt(variance / dt) / vol - 1 if vol * sqrt(dt) > 1e-9 else 0.0


def faithful_steps(miss: Callable[[int], tuple[float, float]], steps: int, most: int) -> int:
    """Double the steps, which keeps them on any dates, until they are well within both limits."""
    while steps <= most and any(
        abs(x) > limit / 5 for x, limit in zip(miss(steps), (FORWARD_MISS, VOL_MISS))
    ):
        steps *= 2
    return steps


def doubt_step(
    miss: Callable[[int], tuple[float, float]], steps: int, most: int, other: str
) -> bool:
    """Warn, and say so, if the steps are too long to follow the market. `other` is a way out."""
    forward, vol = miss(steps)
    if abs(forward) > FORWARD_MISS:
        fault = f"the forward price by {forward:+.1%}"
    elif abs(vol) > VOL_MISS and steps > BY_HAND:
        fault = f"the volatility by {vol:+.0%}"
    else:
        return False
    enough = faithful_steps(miss, steps, most)
    more = f"steps={enough}, or " if enough <= most else ""
    guards.warn(
        f"With steps={steps} the tree misses {fault}, and its prices are off. Use {more}{other}."
        + ON_PURPOSE
    )
    return True
