"""Where the nodes of a grid lie. The spot is always one of them."""

from dataclasses import dataclass
from math import ceil, expm1, sqrt

import numpy as np

from pricing import dividends, varying
from pricing.arrays import Array, Real
from pricing.asset_rows import IDLE_JUMP
from pricing.contracts import Barrier, OneAsset
from pricing.guards import InputError
from pricing.market import Market

DEVIATIONS = 5  # the default reach on each side
LEAST_DX = 1e-6  # any closer, and gamma would be rounding noise
MOST_REACH = 300  # in log price; squares of prices overflow a little further out


@dataclass(frozen=True, eq=False)
class Frame:
    """How a node's price changes with time: it is `level * scale + shift`, by moment.

    Both stay put in a plain grid. They follow dividends, and any drift too strong for the nodes
    to resolve. `carry` is the part of the drift that is left for the differences to handle, on
    average, and `drifts` tells whether the nodes follow the rest.
    """

    times: Array
    carry: float
    drifts: bool
    spot_level: float
    scale: Array
    shift: Array
    split: dividends.PriceParts

    def offsets(self, price: float) -> Array:
        """Where a fixed price lies at each moment, in log distance from the spot's node."""
        ratio: Array = (price - self.shift) / (self.scale * self.spot_level)
        return np.log(np.maximum(ratio, 1e-300))


def frame(market: Market, times: Array, carry: float | None, escrow: bool) -> Frame:
    """Hold cash dividends in escrow, or else let the nodes drop as the forward price does.

    The nodes follow all of the drift but `carry`, and none of it if that is None.
    """
    split, growth = dividends.split(market, times), market.log_growth(times)
    drifts, scale = carry is not None, split.retained
    if carry is None:
        carry = market.averaged(times[-1]).carry
    else:
        scale = scale * np.exp(growth - carry * times)
    if escrow:
        return Frame(times, carry, drifts, split.risky_spot, scale, split.escrow, split)
    left = (split.risky_spot + split.escrow / split.retained * np.exp(-growth)) / market.spot
    return Frame(times, carry, drifts, market.spot, scale * left, np.zeros_like(times), split)


@dataclass(frozen=True, eq=False)
class Layout:
    """Levels that are `dx` apart in their logarithm, with the spot at node `centre`."""

    frame: Frame
    dx: float
    centre: int
    levels: Array

    @property
    def is_still(self) -> bool:
        return bool((self.frame.scale == 1).all() and not self.frame.shift.any())

    def asset(self, moment: int) -> Array:
        prices: Array = self.levels * self.frame.scale[moment] + self.frame.shift[moment]
        return prices

    def positions(self, price: float) -> Array:
        """Where a fixed price lies at each moment, counted in nodes from the lowest."""
        return self.centre + self.frame.offsets(price) / self.dx


def lay_out(frame: Frame, dx: float, centre: int, nodes: int) -> Layout:
    if dx * max(centre, nodes - centre) > MOST_REACH:
        raise InputError(
            f"dx={dx:.4g} and nodes={nodes} reach prices too large for a computer. Keep "
            f"dx * nodes under {MOST_REACH}; if dx was left out, vol or maturity is too large."
        )
    return Layout(frame, dx, centre, frame.spot_level * np.exp(dx * (np.arange(nodes) - centre)))


def reach(vol: float, maturity: float, carry: float) -> tuple[float, float]:
    """The lowest and highest log returns that matter, whether paid in cash or in the asset."""
    margin, tilt = DEVIATIONS * vol * sqrt(maturity), vol**2 / 2
    return min(0, carry - tilt) * maturity - margin, max(0, carry + tilt) * maturity + margin


def resolved_carry(market: Market, times: Array, steps: int, nodes: int, dx: Real) -> float | None:
    """As much of the carry as the grid can handle with no negative weight and no ripples.

    None stands for all of it. Of a carry that changes with time the grid takes all or nothing.
    """
    maturity = times[-1]
    vol = market.averaged(maturity).vol
    if market.varies:
        carries = varying.means(market.rate, times) - varying.means(market.dividend_yield, times)
        strongest, calmest = np.max(abs(carries)), sqrt(np.min(varying.means(market.vol, times, 2)))
    else:
        strongest, calmest = abs(market.carry), vol
    most = 0.0
    if vol * maturity:
        most = min(strongest, min(5, sqrt(steps) / 4) * vol / sqrt(maturity))
        low, high = reach(vol, maturity, most)
        dx = dx or max((high - low) / (nodes - 2), LEAST_DX)
        most = min(most, -expm1(-dx) * (calmest / dx) ** 2 / 2)
    if most == strongest:
        return None
    return 0.0 if market.varies else float(np.sign(market.carry) * most)


def spacing(option: OneAsset, market: Market, frame: Frame, nodes: int) -> tuple[float, int]:
    """Choose `dx` and the spot's node."""
    low, high = span(option, market, frame)
    if high - low < 1e-9:
        return IDLE_JUMP, nodes // 2
    dx = (high - low) / (nodes - 2)
    centre = ceil(-low / dx) if dx > LEAST_DX else nodes // 2
    return float(max(dx, LEAST_DX)), min(max(centre, 1), nodes - 2)


def span(option: OneAsset, market: Market, frame: Frame) -> tuple[float, float]:
    """The log returns that need nodes: none beyond a barrier that ends the option."""
    # A price that drops by a fixed amount fans out, in logarithms, faster than its volatility.
    vol = market.averaged(option.maturity).vol * min(frame.spot_level / frame.split.risky_spot, 2)
    low, high = reach(vol, option.maturity, frame.carry)
    for barrier in option.barriers:
        if _ends_the_grid(barrier, market):
            wall = frame.offsets(barrier.level)
            if barrier.is_down:
                low = max(low, wall.min())
            else:
                high = min(high, wall.max())
    return low, high


def _ends_the_grid(barrier: Barrier, market: Market) -> bool:
    return barrier.knocks_out and barrier.fixings is None and not barrier.touched(market.spot)
