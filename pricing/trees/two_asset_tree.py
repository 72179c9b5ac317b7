"""The four-branch tree for two correlated assets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import floor, sqrt

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real
from pricing.asset_rows import IDLE_JUMP
from pricing.contracts import SpreadOption
from pricing.gate import require
from pricing.market import JointMarket
from pricing.trees import step_counts
from pricing.trees.lattice import Lattice, growth
from pricing.trees.tree import Tree, curvature, first_rows, slope

MOST_STEPS = 1_000

# The direction of each asset on the four branches: down-down, up-down, down-up, up-up.
_FIRST, _SECOND = np.array([-1, 1, -1, 1]), np.array([-1, -1, 1, 1])


@dataclass(frozen=True, eq=False)
class TwoAssetTree(Tree):
    """A `Tree` whose steps are squares.

    `asset[i]` has one row of prices for each asset. In `value[i][k, j]` the first asset has gone
    up j times and the second k times, as on a plot with the first asset across. `delta`, `gamma`,
    `dx` and `nu` have one entry for each asset. In `p_ud` the first goes up and the second down.
    """

    dx: Array
    nu: Array
    p_dd: float
    p_ud: float
    p_du: float
    p_uu: float


class _Squares(Lattice):
    def __init__(self, market: JointMarket, maturity: float, steps: int) -> None:
        dt = maturity / steps
        self.times, self._spots = np.linspace(0, maturity, steps + 1), market.spots
        self.discount = float(np.exp(-market.rate * dt))
        random = market.vols * sqrt(dt) > 1e-12
        self.dx = np.where(random, market.vols * sqrt(dt), IDLE_JUMP)
        # An asset with no randomness always takes its up branch, which lands on the forward.
        self._drift = np.where(random, 0.0, market.nu * dt - IDLE_JUMP)
        first, second = np.where(random, market.nu * dt / self.dx, 1.0)
        together = market.correlation[0, 1] if random.all() else first * second
        self.branches = (1 + _FIRST * first + _SECOND * second + _FIRST * _SECOND * together) / 4

    def asset(self, step: int) -> Array:
        jumps = np.outer(self.dx, np.arange(-step, step + 1, 2)) + step * self._drift[:, None]
        prices: Array = self._spots[:, None] * growth(jumps)
        return prices

    def probabilities(self, step: int) -> tuple[Real, ...]:
        return tuple(self.branches)

    def expect(self, step: int, following: Array) -> Array:
        dd, ud, du, uu = self.discount * self.branches
        low, high = following[:-1], following[1:]
        mean: Array = dd * low[:, :-1] + ud * low[:, 1:] + du * high[:, :-1] + uu * high[:, 1:]
        return mean

    def at_nodes(self, function: Callable[..., Real]) -> Callable[[int], Real]:
        return lambda step: function(*np.meshgrid(*self.asset(step), sparse=True))


def two_asset(
    option: SpreadOption, market: JointMarket, steps: int, *, strict: bool = True
) -> TwoAssetTree:
    """Price a European or American spread option in a tree that moves both assets at once.

    Each log price jumps by dx = vol sqrt(dt). With a and b the two directions, 1 or -1,

        p = (1 + a nu_1 dt / dx_1 + b nu_2 dt / dx_2 + a b correlation) / 4

    Lesson clewlow/02d derives it.

    Parameters
    ----------
    option : a `SpreadOption`
    market : a `JointMarket` of two assets
    steps : how many, up to 1,000
    strict : False lets a probability fall below 0, as it does near a correlation of 1 or -1, and
        silences the warning for steps so long that they miss a forward price

    Examples
    --------
    >>> market = JointMarket([100, 100], 0.06, [0.2, 0.3], 0.5, dividend_yields=[0.03, 0.04])
    >>> round(trees.two_asset(SpreadOption("call", 1, 1, "american"), market, steps=3).price, 4)
    10.0448

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, section 2.11.
    """
    require(
        "trees.two_asset",
        option,
        market,
        contracts=(SpreadOption,),
        assets=2,
        american=True,
        own_payoff=True,
    )
    steps = guards.count("steps", steps, limit=MOST_STEPS)
    lattice = _Squares(market, option.maturity, steps)
    if guards.flag("strict", strict):
        cause = f"correlation={market.correlation[0, 1]:g} and steps={steps}"
        guards.probabilities(lattice.branches, cause, lambda: _remedy(market, option.maturity))
        miss = partial(_misses, market, option.maturity)
        step_counts.doubt_step(miss, steps, MOST_STEPS, "simulation.monte_carlo")
    rows, bent = first_rows(lattice, option), min(2, steps)
    # Averaging over the other asset leaves a row for each asset alone.
    chances = lattice.branches.reshape(2, 2)
    alone = chances.sum(axis=1) @ rows[1], rows[1] @ chances.sum(axis=0)
    delta = [slope(*along) for along in zip(lattice.asset(1), alone)]
    middles = rows[bent][bent // 2], rows[bent][:, bent // 2]
    gamma = [curvature(*along) for along in zip(lattice.asset(bent), middles)]
    # Two steps on, the middle node is back at today's prices, unless an asset only drifts.
    moved = lattice.asset(bent)[:, bent // 2] - market.spots
    change = rows[bent][bent // 2, bent // 2] - moved @ delta - rows[0].item()
    theta = float(change / lattice.times[bent]) if option.maturity else 0.0
    return TwoAssetTree(
        option, lattice, rows[0].item(), np.array(delta), np.array(gamma), theta,
        lattice.dx, market.nu, *lattice.branches.tolist(),
    )  # fmt: skip


def _misses(market: JointMarket, maturity: float, steps: int) -> tuple[float, float]:
    """The worse of the two assets' `step_counts.misses`."""
    dt, found = maturity / steps, [(0.0, 0.0)]
    for vol, nu in zip(market.vols, market.nu):
        if (dx := vol * sqrt(dt)) > 1e-12:
            chances = (1 - nu * dt / dx) / 2, (1 + nu * dt / dx) / 2
            found.append(step_counts.misses((-dx, dx), chances, nu + vol**2 / 2, vol, dt, steps))
    forward, vol = (max(each, key=abs) for each in zip(*found))
    return forward, vol


def _remedy(market: JointMarket, maturity: float) -> str:
    tilts = np.divide(market.nu, market.vols, out=np.zeros(2), where=market.vols > 0)
    pull = np.maximum(-_FIRST * tilts[0] - _SECOND * tilts[1], 0)
    room = 1 + _FIRST * _SECOND * market.correlation[0, 1] * market.vols.all()
    enough = floor(maturity * np.max(pull / np.maximum(room, 1e-12)) ** 2) + 1
    if enough <= MOST_STEPS:
        return f"Use steps={enough} or more."
    return (
        f"No tree of up to {MOST_STEPS:,} steps mends that: the correlation is too near 1 or -1, "
        "or a volatility too small. Try simulation.monte_carlo."
    )
