"""The binomial tree of Black, Derman and Toy."""

import math
from dataclasses import dataclass, field

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.curve import YieldCurve
from pricing.guards import InputError
from pricing.nodes import LazyRows
from pricing.rates import induction
from pricing.rates.branches import Branches, Halves
from pricing.rates.induction import Search, bounded_exp
from pricing.rates.rate_tree import RateTree

MODEL = "Black-Derman-Toy"
# With neighbouring rates a factor exp(2 x 10) apart, spreading them further changes no price.
WIDEST = 10.0


@dataclass(frozen=True, eq=False, kw_only=True)
class BDTTree(RateTree):
    """A `RateTree` whose rates at step i are median_rates[i] exp(short_rate_vols[i] j sqrt(dt))."""

    median_rates: Array = field(repr=False)
    short_rate_vols: Array = field(repr=False)
    model: str = MODEL


def bdt_tree(
    curve: YieldCurve,
    horizon: float,
    steps: int,
    vol: Real = None,
    yield_vols: Real = None,
    vol_compounding: str = "continuous",
) -> BDTTree:
    """Fit a lognormal binomial tree of short rates to a curve, and to its volatilities if given.

    Both branches have probability 1/2, and a node discounts by 1 / (1 + rate dt). A step's rates
    are median * exp(vol j sqrt(dt)), for j ups less downs. Its median is the one at which the sum
    of state price / (1 + rate dt) is the price of the next bond. Lesson 8a derives the fit.

    Parameters
    ----------
    curve : today's `YieldCurve`, with every forward rate above 0
    horizon : the tree reprices the zero-coupon bond of every step up to this time
    steps : how many, each dt = horizon / steps long
    vol : the volatility of the logarithm of the short rate: one number, or one for each step
    yield_vols : in place of `vol`, the volatility of the logarithm of each zero-coupon yield,
        for the maturities dt, 2 dt, ..., horizon. The first has no effect on the tree.
    vol_compounding : which yields those are: "continuous", as in Clewlow and Strickland, or
        "periodic", compounded once a step, as in the paper of 1990

    Examples
    --------
    >>> tree = bdt_tree(YieldCurve.flat(0.05, compounding=1), horizon=4, steps=4, vol=0.10)
    >>> tree.rate[2].round(4)
    array([0.0406, 0.0496, 0.0605])

    References
    ----------
    Black, Derman and Toy (1990), "A one-factor model of interest rates and its application to
    Treasury bond options". Clewlow and Strickland, *Implementing Derivatives Models*, chapter 8.
    """
    dt, bonds = induction.bonds_to_fit(curve, horizon, steps)
    steps = bonds.size - 1
    vol_compounding = guards.word("vol_compounding", vol_compounding, ("continuous", "periodic"))
    if (vol is None) == (yield_vols is None):
        raise InputError(
            f"Give one of vol and yield_vols, not {'neither' if vol is None else 'both'}. "
            "Try vol=0.1 for a short rate that moves by a tenth of itself in a year."
        )
    halves = np.broadcast_to(0.5, (2, steps)).copy(order="F")
    branches: LazyRows[Branches] = LazyRows(steps, lambda step: Halves(halves[:, : step + 1]))
    # Carrying by halves is the same at any width, so one step's branches serve for a whole fit.
    if vol is None:
        wanted = guards.sequence("yield_vols", guards.vol("yield_vols", yield_vols), steps)
        levels, vols = _fit_both(branches[0], bonds, wanted, dt, vol_compounding)
        shapes = _shapes(vols, dt)
    else:
        vol = guards.vol("vol", vol)
        vols = guards.sequence("vol", vol, steps) if np.ndim(vol) else np.full(steps, vol)
        shapes = _shapes(vols, dt)
        levels = induction.fit_levels([branches[0]] * steps, shapes, bonds, dt, "periodic", MODEL)
    rate = LazyRows(steps, lambda step: math.exp(levels[step]) * shapes[step])
    return BDTTree(
        dt, rate, branches, "periodic", median_rates=np.exp(levels), short_rate_vols=vols
    )


def _walk(step: int) -> Array:
    """Ups less downs, at each node of a step."""
    return np.arange(-step, step + 1.0, 2)


def _shapes(vols: Array, dt: float) -> LazyRows[Array]:
    """Each row of rates, divided by its median."""
    steps, moves = vols.size, vols * math.sqrt(dt)
    if np.ptp(vols):
        return LazyRows(steps, lambda step: bounded_exp(moves[step] * _walk(step)))
    # Every row is the middle of one of the last two.
    last = [bounded_exp(moves[0] * _walk(step)) for step in (steps, steps - 1)]
    return LazyRows(steps, lambda step: last[(steps - step) % 2][(steps - step) // 2 :][: step + 1])


def _split(bonds: Array, yield_vols: Array, dt: float, compounding: str) -> Array:
    """Price each bond that is due from step 2 on at the lower and the upper node of step 1."""
    left = np.arange(1, yield_vols.size)  # steps that each bond then has to run
    ratio = np.exp(np.outer([-1, 1], np.minimum(yield_vols[1:] * math.sqrt(dt), WIDEST)))
    target, median = bonds[2:] / bonds[1], np.zeros(left.size)
    for _ in range(200):  # prices are convex in the yield, so Newton's method climbs safely from 0
        one_step = induction.discount_factors(median * ratio, dt, compounding)
        growth = median * ratio * dt
        prices: Array = np.exp(
            -left * (growth if compounding == "continuous" else np.log1p(growth))
        )
        error = prices.mean(axis=0) - target
        if (abs(error) <= induction.ACCURACY * target).all():
            break
        duration = left * dt * ratio * (1 if compounding == "continuous" else one_step)
        median += error / (prices * duration).mean(axis=0)
    return prices


def _fit_both(
    halves: Branches, bonds: Array, yield_vols: Array, dt: float, compounding: str
) -> tuple[Array, Array]:
    """Return each step's log median and volatility, from state prices seen from step 1."""
    log_forwards = np.log(induction.positive_forwards(bonds, dt, MODEL))
    targets, root = _split(bonds, yield_vols, dt, compounding), math.sqrt(dt)
    level, move = log_forwards[0], yield_vols[0] * root
    levels, moves = [level], [move]
    states = np.eye(2)  # one row as seen from the lower node, and one from the upper
    for step in range(1, yield_vols.size):
        guess = level + log_forwards[step] - log_forwards[step - 1]
        level, move, discount, miss = _fit_step(states, targets[:, step - 1], guess, move, dt)
        if abs(miss) > guards.ROUNDING:
            raise _no_fit(yield_vols[step], (step + 1) * dt, too_low=miss > 0)
        levels.append(level)
        moves.append(move)
        states = np.array([halves.carry(state * discount) for state in states])
    return np.array(levels), np.array(moves) / root


def _fit_step(
    states: Array, prices: Array, level: float, move: float, dt: float
) -> tuple[float, float, Array, float]:
    """Spread a row until the bond's two prices are far enough apart, keeping their mean right.

    Nesting the two searches, rather than solving for both at once, shows which way a failure
    lies. Returns the level, vol sqrt(dt), the discount factors and what is left of the miss.
    """
    mean, apart, walk = states.mean(axis=0), states[0] - states[1], _walk(states.shape[1] - 1)
    bond, gap = float(prices.mean()), float(prices[0] - prices[1])
    spread = Search(move, 0.0, WIDEST)
    while True:
        shape = bounded_exp(spread.x * walk)
        level, discount, _ = induction.fit_level(mean, shape, bond, level, dt, "periodic")
        miss = (float(apart.dot(discount)) - gap) / bond
        fall = discount - discount * discount
        centre = (mean * fall).dot(walk) / (mean.dot(fall) or 1.0)  # the row turns about this node
        if spread.settled(miss, float((apart * fall).dot(centre - walk)) / bond):
            return level, spread.x, discount, miss


def _no_fit(yield_vol: float, maturity: float, too_low: bool) -> InputError:
    reason = (
        "The earlier steps already give that yield more, so the short rate would need a negative "
        "volatility. Let the volatilities fall more slowly"
        if too_low
        else "No spread of the short rates, however wide, moves that yield so much. "
        "Let the volatilities fall with maturity"
    )
    return InputError(
        f"No {MODEL} tree fits yield_vols of {yield_vol:.4g} at maturity {maturity:.6g}. "
        f"{reason}, shorten the horizon, or give vol instead."
    )
