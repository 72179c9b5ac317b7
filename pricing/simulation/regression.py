"""The continuation value as a function of the price, fitted to what paths went on to pay."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pricing.arrays import Array


class BrokenLine(NamedTuple):
    """Straight between its knots, and straight on beyond them.

    A polynomial suits a put. A broken line also follows a digital, a straddle or a barrier.
    """

    knots: Array
    heights: Array

    def __call__(self, asset: Array) -> Array:
        if self.knots.size == 1:
            return np.full(asset.shape, self.heights[0])
        cell, share = _place(self.knots, asset)
        return np.asarray(self.heights[cell] + share * np.diff(self.heights)[cell])


def _place(knots: Array, asset: Array) -> tuple[np.ndarray, Array]:
    """Which pair of knots each price belongs to, and how far it is from the first to the second."""
    cell = np.searchsorted(knots[1:-1], asset)
    return cell, (asset - knots[cell]) / np.diff(knots)[cell]


def fit(asset: Array, paid: Array, draws: Array) -> tuple[BrokenLine, Array]:
    """Fit a broken line to `paid` by least squares. Return it, and the luck in each payment.

    Luck is the part that the next step's `draws` explain, as a hedge's gains would. Its mean is 0
    at any price, so taking it out leaves the same line to be found, under far less noise.
    """
    knots = _knots(asset)
    if knots.size == 1:
        return BrokenLine(knots, paid.mean(keepdims=True)), np.zeros_like(paid)
    cell, share = _place(knots, asset)

    def totals(values: Array) -> Array:
        """Sum the values, weighted for each knot by the tent that peaks there."""
        right = values * share
        size = knots.size
        sums = np.bincount(cell, values - right, size) + np.bincount(cell + 1, right, size)
        return sums.astype(float)

    overlap = np.bincount(cell, share * (1 - share), knots.size - 1)
    beside = np.diag(overlap, 1) + np.diag(overlap, -1)
    inverse = np.linalg.pinv(beside + np.diag(totals(np.ones_like(paid)) - beside.sum(axis=0)))

    def fitted(values: Array) -> Array:
        heights = inverse @ totals(values)
        return np.asarray(heights[cell] + share * np.diff(heights)[cell])

    surprise, luck = paid - fitted(paid), np.zeros_like(paid)
    for shock in (draws, (draws**2 - 1) / np.sqrt(2)):  # a delta hedge, then a gamma hedge
        luck += shock * fitted(shock * (surprise - luck))
    return BrokenLine(knots, inverse @ totals(paid - luck)), luck


def _knots(asset: Array) -> Array:
    """Evenly spaced in the log price, if that is normal; with enough paths between each two."""
    if asset.size < 200:
        return np.unique(asset)[[0, -1]] if np.ptp(asset) > 1e-6 * asset[0] else asset[:1]
    reach = -ndtri(40 / asset.size)
    shares = ndtr(np.linspace(-reach, reach, int(asset.size ** (1 / 3))))
    knots: Array = np.sort(asset)[(shares * asset.size).astype(int)]
    return knots if knots[-1] - knots[0] > 1e-6 * knots[0] else knots[:1]
