"""The forward induction that serves every rate tree, and the searches that go with it."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.guards import InputError
from pricing.rates.bond_contracts import LONGEST
from pricing.rates.branches import Branches
from pricing.rates.curve import YieldCurve, require_curve

MOST_STEPS = 10_000
# A fitted step reprices its bond to this share of the bond's price. Errors do not pile up,
# since each step aims at the curve afresh.
ACCURACY = 1e-14
# Logarithms of rates are cut here, far beyond any node that matters, so that no rate overflows.
LARGEST_LOG = 300.0

Row = TypeVar("Row")


class Rows(Sequence[Row]):
    """A list whose rows are made when asked for, so that a fitted tree stores none."""

    def __init__(self, size: int, make: Callable[[int], Row]) -> None:
        self._steps, self._make = range(size), make

    def __len__(self) -> int:
        return len(self._steps)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._make(step) for step in self._steps[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"There is no step {index}: these rows run from 0 to {len(self) - 1}.")
        return self._make(self._steps[index])

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 12 else f"<{len(self):,} rows>"


def forward(
    branches: Sequence[Branches],
    discount: Callable[[int, Array], Array],
    start: int = 0,
    state: Array | None = None,
) -> Iterator[Array]:
    """Yield the state prices of each step, from `start` to the horizon.

    `discount(step, state_prices)` gives the step's discount factors. A tree that is being fitted
    chooses its rates there, which is all that the models differ in.
    """
    state = np.ones(1) if state is None else state
    yield state
    for step in range(start, len(branches)):
        state = branches[step].carry(state * discount(step, state))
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


def search(
    miss: Callable[[float], tuple[float, float]], x: float, low: float, high: float
) -> float:
    """Find where a rising function meets 0, or else the nearer end of the range.

    `miss` returns the value and the slope, and its last call is at the result. This is Newton's
    method, with bisection for when it strays. From a good guess it takes two calls, and SciPy's
    solvers would spend longer setting up.
    """
    x, reach = min(max(x, low), high), 1.0
    for _ in range(200):
        error, slope = miss(x)
        low, high = (low, x) if error > 0 else (x, high)
        if abs(error) <= ACCURACY or high - low <= ACCURACY * max(1.0, abs(x)):
            return x
        if abs(error) < slope * reach:
            x -= error / slope
        else:  # too flat to trust the tangent
            x, reach = x - math.copysign(reach, error), 2 * reach
        if not low < x < high:
            x = (low + high) / 2
    miss(x)
    return x


def fit_level(
    state: Array, shape: Array, bond: float, guess: float, dt: float, compounding: str
) -> tuple[float, Array]:
    """Find the level at which the rates exp(level) * shape reprice a bond that is due next step.

    Returns the level and the discount factors.
    """
    discount, continuous = shape, compounding == "continuous"

    def miss(level: float) -> tuple[float, float]:
        nonlocal discount
        interest = shape * (math.exp(level) * dt)
        discount = np.exp(-interest) if continuous else np.reciprocal(interest + 1)
        error = 1 - float(state.dot(discount)) / bond
        if abs(error) <= ACCURACY:
            return error, 0.0
        fall = interest * discount if continuous else discount - discount * discount
        return error, float(state.dot(fall)) / bond

    return search(miss, guess, -LARGEST_LOG, LARGEST_LOG), discount


def fit_levels(
    branches: Sequence[Branches],
    shapes: Sequence[Array],
    bonds: Array,
    dt: float,
    compounding: str,
    model: str,
) -> Array:
    """Fit a lognormal tree to a curve, and return the logarithm of each step's level."""
    anchors, levels = np.log(positive_forwards(bonds, dt, model)).tolist(), []
    # A level lies just under its log forward rate, by a gap that is smooth where the curve is not.
    gaps = [0.0, 0.0, 0.0]

    def fit(step: int, state: Array) -> Array:
        guess = anchors[step] + 3 * (gaps[-1] - gaps[-2]) + gaps[-3]
        bond = float(bonds[step + 1])
        level, discount = fit_level(state, shapes[step], bond, guess, dt, compounding)
        levels.append(level)
        gaps.append(level - anchors[step])
        return discount

    require_repriced(forward(branches, fit), bonds, dt)
    return np.array(levels)


def require_repriced(states: Iterator[Array], bonds: Array, dt: float) -> None:
    """Run a fit to its end, and refuse it if the numbers outgrew floating point on the way."""
    for step, (state, bond) in enumerate(zip(states, bonds.tolist())):
        if not abs(state.sum() - bond) <= guards.ROUNDING * bond:
            raise overflow(step * dt)


def overflow(maturity: float) -> InputError:
    return InputError(
        f"vol is too large to fit the bond of maturity {maturity:.6g}: the rates spread "
        "beyond what a computer can hold. Lower vol (0.01 means 1%), or the horizon."
    )
