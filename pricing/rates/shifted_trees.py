"""Hull and White's trinomial tree in two stages, for the short rate or for its logarithm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.curve import YieldCurve
from pricing.nodes import LazyRows
from pricing.rates import induction
from pricing.rates.branches import Banded, Branches, Straight
from pricing.rates.gaussian_models import HullWhite
from pricing.rates.rate_tree import RateTree

# A node's middle probability is 2/3 less the square of the distance, in nodes, from its middle
# branch to where it expects to be. So that distance can be this much, and no more.
REACH = math.sqrt(2 / 3)


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftedTree(RateTree):
    """A `RateTree` made by shifting each row of a symmetric tree.

    Attributes
    ----------
    model : its name
    x : the rows of the symmetric tree
    shift : `x[i] + shift[i]` is the short rate (Hull-White) or its logarithm (Black-Karasinski)
    spacing : the distance between neighbours in `x`
    j_max : how many nodes from the centre the branches turn inward; None without reversion
    """

    model: str
    x: Sequence[Array] = field(repr=False)
    shift: Array = field(repr=False)
    spacing: float
    j_max: int | None


def hull_white_tree(
    curve: YieldCurve,
    horizon: float,
    steps: int,
    reversion: float,
    vol: float,
    *,
    strict: bool = True,
) -> ShiftedTree:
    """Fit a trinomial tree for dr = (theta(t) - reversion r) dt + vol dz to a curve.

    A node's rate is continuously compounded over one step, and may be negative. As in the book,
    a step's mean and variance are those of the equation with dt taken at face value.
    A symmetric tree for x is built first. Each row is then raised by the shift that reprices the
    next bond, ln(the sum of state price * exp(-x dt) / bond) / dt. Lesson 9a derives both stages.

    Parameters
    ----------
    curve : today's `YieldCurve`
    horizon : the tree reprices the zero-coupon bond of every step up to this time
    steps : how many, each dt = horizon / steps long
    reversion : 0 or more; 0 gives the Ho-Lee model
    vol : in units of the rate: 0.01 is one percentage point a year
    strict : False lets through probabilities outside 0 to 1, to show what goes wrong

    Examples
    --------
    >>> tree = hull_white_tree(YieldCurve.flat(0.05), horizon=3, steps=3, reversion=0.1, vol=0.01)
    >>> tree.rate[1].round(4)
    array([0.0327, 0.05  , 0.0674])

    References
    ----------
    Hull and White (1994), "Numerical procedures for implementing term structure models I".
    Clewlow and Strickland, *Implementing Derivatives Models*, section 9.5.
    """
    dt, bonds = induction.bonds_to_fit(curve, horizon, steps)
    frame = _Frame(dt, bonds.size - 1, reversion, HullWhite(curve, reversion, vol).vol, strict)
    # A shift scales all later state prices alike, so one pass with no shifts gives every one.
    today, ones = np.eye(1, frame.ladder.size, frame.top)[0], np.ones(frame.ladder.size)
    with np.errstate(all="ignore"):  # an overflow is reported as a failed fit
        discount = np.exp(-frame.ladder * dt)
        states = induction.forward([frame.full] * frame.steps, [discount] * frame.steps, today)
        shift = np.diff(np.log(np.array([ones.dot(state) for state in states]) / bonds)) / dt
    if not np.isfinite(shift).all():
        raise induction.overflow(dt * (1 + int(np.argmin(np.isfinite(shift)))))
    x = frame.rows(frame.ladder)
    return frame.tree("Hull-White", LazyRows(len(x), lambda step: x[step] + shift[step]), shift)


def black_karasinski_tree(
    curve: YieldCurve,
    horizon: float,
    steps: int,
    reversion: float,
    vol: float,
    *,
    strict: bool = True,
) -> ShiftedTree:
    """Fit a trinomial tree for d ln r = (theta(t) - reversion ln r) dt + vol dz to a curve.

    A step's rates are exp(x + shift), with the x of `hull_white_tree`. A search finds the shift at
    which the sum of state price * exp(-rate dt) is the price of the next bond, as in lesson 9a.

    Parameters
    ----------
    curve : today's `YieldCurve`. Every rate in the tree is above 0, so its forward rates must be.
    horizon, steps, reversion, strict : as in `hull_white_tree`
    vol : relative: 0.1 is a tenth of the rate a year

    References
    ----------
    Black and Karasinski (1991), "Bond and option pricing when short rates are lognormal".
    Clewlow and Strickland, *Implementing Derivatives Models*, section 9.6.
    """
    dt, bonds = induction.bonds_to_fit(curve, horizon, steps)
    vol = guards.vol("vol", guards.number("vol", vol))
    frame = _Frame(dt, bonds.size - 1, reversion, vol, strict)
    shapes = frame.rows(induction.bounded_exp(frame.ladder))
    model = "Black-Karasinski"
    shift = induction.fit_levels(frame.branches, shapes, bonds, dt, "continuous", model)
    rate = LazyRows(len(shapes), lambda step: math.exp(shift[step]) * shapes[step])
    return frame.tree(model, rate, shift)


class _Frame:
    """The first stage: a symmetric tree for dx = -reversion x dt + vol dz, from x = 0."""

    def __init__(self, dt: float, steps: int, reversion: float, vol: float, strict: bool) -> None:
        self.dt, self.steps, self.strict = dt, steps, guards.flag("strict", strict)
        pull = guards.number("reversion", reversion, at_least=0) * dt
        self.j_max = math.floor((1 - REACH) / pull) + 1 if pull > 1e-300 else None
        self.top = min(self.j_max or steps, steps)
        self.spacing = vol * math.sqrt(3 * dt)
        j = np.arange(-self.top, self.top + 1)
        self.ladder: Array = self.spacing * j.astype(float)
        # The edges turn inward. In a tree that ends before j_max, their branches are never taken.
        middle = np.clip(j, 1 - self.top, self.top - 1)
        miss = j * (1 - pull) - middle
        table = np.array(
            [1 / 3 + miss * (miss - 1), 4 / 3 - 2 * miss**2, 1 / 3 + miss * (miss + 1)]
        )
        table /= 2
        if self.strict:
            guards.probabilities(
                [table if self.top < steps else table[:, 1:-1]],
                f"reversion={pull / dt:g} and steps={steps}",
                lambda: f"Use steps={math.ceil(pull * steps)} or more, or a weaker reversion.",
            )
        self.full = full = Banded(middle - middle[0], table)
        self.branches: LazyRows[Branches] = LazyRows(
            steps, lambda step: Straight(table[:, self._span(step)]) if step < self.top else full
        )

    def _span(self, step: int) -> slice:
        return slice(max(self.top - step, 0), self.top + step + 1)

    def rows(self, ladder: Array) -> LazyRows[Array]:
        """Cut each step's row from a list that has an entry for every level."""
        ladder.flags.writeable = False
        return LazyRows(self.steps, lambda step: ladder[self._span(step)])

    def tree(self, model: str, rate: LazyRows[Array], shift: Array) -> ShiftedTree:
        return ShiftedTree(
            self.dt,
            rate,
            self.branches,
            strict=self.strict,
            model=model,
            x=self.rows(self.ladder),
            shift=shift,
            spacing=self.spacing,
            j_max=self.j_max,
        )
