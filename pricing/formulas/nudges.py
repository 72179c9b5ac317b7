"""Slopes of a price along one input: from a small nudge, or across the teeth of a saw."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from pricing.arrays import Array, Real, unwrap

# Two slopes agree if they are this close, as a share of their size.
TOLERANCE = 0.02
# Where a window is sampled: unevenly, so that no row of teeth can hide between the samples.
_TICKS = np.arange(-12, 13)
_SHARES = _TICKS / 12 + 0.03 * np.sin(_TICKS**3 / 23.14) * (abs(_TICKS) < 12)


class Slope(NamedTuple):
    value: float
    doubt: float  # its standard error, as a share of its size


class Axis:
    """One input of a pricer. `moved(shift)` is the price with that input shifted.

    Parameters
    ----------
    here : the price with no shift
    step : the small nudge
    scale : a shift over which the price changes its shape
    room : how far the input can fall, and rise, before the price has a corner
    """

    def __init__(
        self,
        moved: Callable[[Real], Real],
        here: Real,
        step: Real,
        scale: Real,
        room: tuple[Real, Real] = (np.inf, np.inf),
    ) -> None:
        self.moved, self.here, self.step, self.scale, self.room = moved, here, step, scale, room
        self._sample = cache(lambda shift: moved(shift) if shift else here)

    def nudged(self) -> tuple[Real, Real]:
        """The first two derivatives, to second order; from one side, if a corner is near."""
        moved, here, step = self.moved, self.here, self.step
        side = 1 * (self.room[0] <= step) - 1 * (self.room[1] <= step)
        near = moved(np.where(side, side, 1) * step)
        far = moved(np.where(side, 2 * side, -1) * step)
        first, second = (near - far) / 2, near - 2 * here + far
        if np.any(side):
            first = np.where(side, side * (4 * near - far - 3 * here) / 2, first)
            second = np.where(side, 2 * here - 5 * near + 4 * far - moved(3 * side * step), second)
        return unwrap(first / step), unwrap(second / step**2)

    def _window(self, part: slice) -> tuple[Array, Array]:
        """Some of the shifts across a wide window with no corner in it, and their prices."""
        low, high = (min(self.scale, 0.999 * room) for room in self.room)
        shifts = ((high - low) / 2 + (high + low) / 2 * _SHARES)[part]
        return shifts, np.array([self._sample(float(shift)) for shift in shifts])

    def is_smooth(self) -> bool:
        """Whether the price curves smoothly in one half of the window; the other may have a corner.

        A polynomial of higher degree follows a smooth curve far better, and a saw hardly better.
        """
        for half in (slice(None, 13), slice(12, None)):
            shifts, prices = self._window(half)
            coarse, fine = (
                np.std(Polynomial.fit(shifts, prices, n)(shifts) - prices) for n in (3, 8)
            )
            if coarse > 1e-11 * abs(prices).max() and fine < 0.003 * coarse:
                return True
        return False

    def fitted(self, order: int, every: int = 1) -> Slope:
        """A derivative of the quartic that best fits the window's prices, or every sixth one."""
        shifts, prices = self._window(slice(None, None, every))
        powers = np.vander(shifts / self.scale, 5, increasing=True)
        solver = np.linalg.pinv(powers)
        weights = solver[order] * order / self.scale**order  # order! is order, for 1 and 2
        misses = prices - powers @ solver @ prices
        noise = np.sqrt(misses @ misses / max(len(shifts) - 5, 1))
        value = float(weights @ prices)
        return Slope(value, float(noise * np.linalg.norm(weights)) / self._size(value, order))

    def agrees(self, nudged: float, fitted: Slope, order: int) -> bool:
        return abs(nudged - fitted.value) <= TOLERANCE * self._size(fitted.value, order)

    def _size(self, slope: float, order: int) -> float:
        """A slope's size; near its own zero, that of a slope which would barely move the price."""
        return float(max(abs(slope), 0.02 * abs(self.here) / self.scale**order, 1e-300))
