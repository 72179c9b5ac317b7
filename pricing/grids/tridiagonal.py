"""The linear solve at the heart of every implicit step."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgttrf, dgttrs, dpttrf, dpttrs

from pricing import guards
from pricing.arrays import Array
from pricing.guards import InputError


class Tridiagonal:
    """The equations `lower[j] x[j-1] + diagonal[j] x[j] + upper[j] x[j+1] = rhs[j]`.

    The matrix is factored once, so each `solve` costs only two sweeps.

    Parameters
    ----------
    lower, diagonal, upper : one entry for each of three or more equations. `lower[0]` and
        `upper[-1]` multiply nothing. One number for `lower` or `upper` stands for every equation.

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 3.40 to 3.47.
    """

    def __init__(self, lower: ArrayLike, diagonal: ArrayLike, upper: ArrayLike) -> None:
        middle = guards.sequence("diagonal", diagonal)
        if middle.size < 3:
            raise InputError(f"diagonal must have 3 or more entries, not {guards.quote(diagonal)}.")
        below, above = _band("lower", lower, middle.size), _band("upper", upper, middle.size)
        self._factor(below, middle, above)

    @classmethod
    def _unchecked(cls, lower: Array, diagonal: Array, upper: Array) -> "Tridiagonal":
        """Skip the guards, which cost more than the factoring, for a matrix built at each step."""
        matrix = cls.__new__(cls)
        matrix._factor(lower, diagonal, upper)
        return matrix

    def _factor(self, lower: Array, diagonal: Array, upper: Array) -> None:
        self.size = diagonal.size
        # LAPACK's symmetric sweeps take half the time, and most grids can be scaled to use them.
        self._scale = _symmetriser(lower[1:], upper[:-1])
        if self._scale is not None:
            *self._factors, failed = dpttrf(self._scale * diagonal, (self._scale * upper)[:-1])
            if not failed:
                return
        self._scale = None
        *self._factors, failed = dgttrf(lower[1:], diagonal, upper[:-1])
        if failed:
            raise InputError(
                f"lower, diagonal and upper make a singular matrix: pivot {failed - 1} is 0. "
                "A diagonal that outweighs its two neighbours is always safe."
            )

    def solve(self, rhs: ArrayLike) -> Array:
        """Solve for one right-hand side `rhs`, or for each column of a matrix of them."""
        known = np.asarray(guards.numbers("rhs", rhs))
        if known.ndim not in (1, 2) or len(known) != self.size:
            raise InputError(
                f"rhs must have {self.size} numbers, or {self.size} rows of them, "
                f"not {guards.quote(rhs)}."
            )
        return self._sweep(known.copy())

    def _sweep(self, rhs: Array) -> Array:
        """Solve in the place of `rhs`, which is lost."""
        solution: Array
        if self._scale is None:
            solution = dgttrs(*self._factors, rhs, "N", True)[0]
        else:
            rhs *= self._scale if rhs.ndim == 1 else self._scale[:, None]
            solution = dpttrs(*self._factors, rhs, True)[0]
        return solution


def _symmetriser(below: Array, above: Array) -> Array | None:
    """A multiplier for each equation that makes the matrix symmetric, if modest ones exist."""
    if not (np.sign(below) * np.sign(above) > 0).all():
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        scale: Array = np.cumprod(np.append(1.0, above / below))
    return scale if scale.min() > 1e-50 and scale.max() < 1e50 else None


def _band(name: str, value: ArrayLike, size: int) -> Array:
    band = guards.numbers(name, value)
    return np.full(size, band) if np.ndim(band) == 0 else guards.sequence(name, band, size)
