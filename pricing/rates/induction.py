"""The forward induction that serves every rate tree, and the searches that go with it."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.contracts.bonds import LONGEST
from pricing.curve import YieldCurve, require_curve
from pricing.guards import InputError
from pricing.nodes import LazyRows
from pricing.rates.branches import Branches

Rows = LazyRows  # its released name

MOST_STEPS = 10_000
# A fitted step reprices its bond to this share of the bond's price. Errors do not pile up,
# since each step aims at the curve afresh.
ACCURACY = 1e-14
# Logarithms of rates are cut here, far beyond any node that matters, so that no rate overflows.
LARGEST_LOG = 300.0


def forward(
    branches: Iterable[Branches], discounts: Iterable[Array], state: Array
) -> Iterator[Array]:
    """Yield today's state prices, `state`, and then those of each later step."""
    yield state
    for leaving, discount in zip(branches, discounts):
        state = leaving.carry(state * discount)
        yield state


def discount_factors(rate: Real, dt: float, compounding: str) -> Real:
    return np.exp(rate * -dt) if compounding == "continuous" else 1 / (1 + rate * dt)


def bonds_to_fit(curve: YieldCurve, horizon: float, steps: int) -> tuple[float, Array]:
    """Return the step length, and the prices of the bonds that mature at steps 0 to `steps`."""
    require_curve(curve)
    horizon = guards.number("horizon", horizon, above=0, at_most=LONGEST)
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    return horizon / steps, curve.discount(np.linspace(0, horizon, steps + 1))


def positive_forwards(bonds: Array, dt: float, model: str) -> Array:
    """Return each step's simple forward rate. A lognormal model needs them all above 0."""
    forwards: Array = (bonds[:-1] / bonds[1:] - 1) / dt
    if (bad := np.flatnonzero(forwards <= guards.ROUNDING)).size:
        raise InputError(
            f"curve has a forward rate of {forwards[bad[0]]:z.3%} over the step to maturity "
            f"{(bad[0] + 1) * dt:.6g}, but every rate in a {model} tree is above 0. "
            "Use the Hull-White model, rates.hull_white_tree, which allows negative rates."
        )
    return forwards


def bounded_exp(logs: Array) -> Real:
    return np.exp(np.minimum(np.maximum(logs, -LARGEST_LOG), LARGEST_LOG))


class Search:
    """Guesses, in `x`, at where a rising function meets 0, or else at the nearer end of a range.

    This is Newton's method, with bisection for when it strays. From a good start it takes two
    guesses, and SciPy's solvers would spend longer setting up.
    """

    def __init__(self, start: float, low: float, high: float) -> None:
        self.x, self.low, self.high = min(max(start, low), high), low, high
        self.reach, self.tries = 1.0, 0

    def settled(self, error: float, slope: float) -> bool:
        """Take the function's value and slope at `x`. Accept that guess, or move to a better."""
        x, self.tries = self.x, self.tries + 1
        low, high = self.low, self.high = (self.low, x) if error > 0 else (x, self.high)
        if abs(error) <= ACCURACY or high - low <= ACCURACY * max(1.0, abs(x)) or self.tries > 200:
            return True
        if abs(error) < slope * self.reach:
            x -= error / slope
        else:  # too flat to trust the tangent
            x, self.reach = x - math.copysign(self.reach, error), 2 * self.reach
        self.x = x if low < x < high else (low + high) / 2
        return False


def fit_level(
    state: Array, shape: Array, bond: float, guess: float, dt: float, compounding: str
) -> tuple[float, Array, float]:
    """Find the level at which the rates exp(level) * shape reprice a bond that is due next step.

    Returns the level, the discount factors, and the share of the bond's price that they miss.
    """
    level, continuous = Search(guess, -LARGEST_LOG, LARGEST_LOG), compounding == "continuous"
    while True:
        interest = shape * (math.exp(level.x) * dt)
        discount = np.exp(-interest) if continuous else np.reciprocal(interest + 1)
        error = 1 - float(state.dot(discount)) / bond
        if abs(error) <= ACCURACY:
            return level.x, discount, error
        fall = interest * discount if continuous else discount - discount * discount
        if level.settled(error, float(state.dot(fall)) / bond):
            return level.x, discount, error


def fit_levels(
    branches: Sequence[Branches],
    shapes: Sequence[Array],
    bonds: Array,
    dt: float,
    compounding: str,
    model: str,
) -> Array:
    """Fit a lognormal tree to a curve, and return the logarithm of each step's level.

    This is the loop of lesson 8a: hang a row of rates so that it reprices the next bond, and
    carry the state prices on through it.
    """
    log_forwards = np.log(positive_forwards(bonds, dt, model)).tolist()
    # A level lies just under its log forward rate, by a gap that is smooth where the curve is not.
    levels, gaps, state = [], [0.0, 0.0, 0.0], np.ones(1)
    for step, bond in enumerate(bonds[1:].tolist()):
        guess = log_forwards[step] + 3 * (gaps[-1] - gaps[-2]) + gaps[-3]
        level, discount, error = fit_level(state, shapes[step], bond, guess, dt, compounding)
        if not abs(error) <= guards.ROUNDING:
            raise overflow((step + 1) * dt)
        levels.append(level)
        gaps.append(level - log_forwards[step])
        state = branches[step].carry(state * discount)
    return np.array(levels)


def overflow(maturity: float) -> InputError:
    return InputError(
        f"vol is too large to fit the bond of maturity {maturity:.6g}: the rates spread "
        "beyond what a computer can hold. Lower vol (0.01 means 1%), or the horizon."
    )
