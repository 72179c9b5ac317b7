"""Rates and volatilities that change with time, and their averages over the steps of a method."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real, unwrap
from pricing.guards import InputError

# The midpoint rule has this many cells, whose borders hold months, weeks and trading days.
CELLS = 32_760


@dataclass(frozen=True, repr=False)
class Varying:
    """The reader's function of time, made to take arrays and to give checked numbers.

    `shift` is added to its values and `delay` to its times, which is how Greeks nudge it.
    """

    name: str
    function: Callable[[Real], Real]
    shift: float = 0.0
    delay: float = 0.0

    def __repr__(self) -> str:
        return repr(self.function)

    def __add__(self, shift: float) -> "Varying":
        return replace(self, shift=self.shift + float(shift))

    def __call__(self, time: Real) -> Real:
        times = np.maximum(np.atleast_1d(time) + self.delay, 0.0)
        try:
            values = self.function(times.copy())
        except (TypeError, ValueError):  # written for single numbers, with `if` or `math`
            values = None
        if np.shape(values) != times.shape:
            values = self._one_by_one(times)
        least = 0.0 if self.name == "vol" else None
        checked = guards.numbers(f"{self.name}(time)", values, at_least=least) + self.shift
        return unwrap(np.reshape(checked, np.shape(time)))

    def _one_by_one(self, times: Array) -> list[Real]:
        try:
            return [self.function(time) for time in times.tolist()]
        except TypeError as error:
            raise InputError(
                f"{self.name} must be a number, or a function of the time alone such as "
                f"lambda time: 0.05 + 0.01 * time. Calling it failed: {error}"
            ) from error


def checked(name: str, value: object, guard: Callable[[str, object], Real]) -> Real:
    """Pass numbers through `guard`, or wrap a function whose value today passes it."""
    if not callable(value):
        return guard(name, value)
    varying = value if isinstance(value, Varying) else Varying(name, value)
    guard(name, varying(0.0))
    return varying


def at(value: Real, time: float) -> Real:
    return value(time) if isinstance(value, Varying) else value


def integral(value: Real, times: Array, power: int = 1) -> Array:
    """Integrate a power of a number or a `Varying`, from 0 to each of these rising `times`."""
    if not isinstance(value, Varying):
        return np.asarray(value**power * times)
    borders, width = np.linspace(0, times[-1], CELLS + 1, retstep=True)
    totals = np.cumsum(value(borders[1:] - width / 2) ** power) * width
    return np.asarray(np.interp(times, borders, np.append(0.0, totals)))


def means(value: Real, times: Array, power: int = 1) -> Real:
    """The mean of a power of `value` between each two `times`; one number if it is constant."""
    if not isinstance(value, Varying):
        return value**power
    dt, start = np.diff(times), value(times[:-1]) ** power
    return np.divide(np.diff(integral(value, times, power)), dt, out=start, where=dt > 1e-8)
