"""The yield curve: one set of facts, read as bond prices, yields or forward rates."""

import warnings
from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real, unwrap
from pricing.features import require_broadcast
from pricing.guards import ROUNDING, InputError

INTERPOLATIONS = ("flat-forward", "linear-yield")


@dataclass(frozen=True, eq=False)
class YieldCurve:
    """Zero-coupon yields at some maturities, and a rule for all the others.

    A continuous yield y prices 1 paid at t at P(t) = exp(-y t), and the forward rate from s to t
    is ln(P(s) / P(t)) / (t - s). Lesson 6a derives both.

    Parameters
    ----------
    times : increasing maturities, in years, above 0
    yields : the zero-coupon yield at each
    compounding : how `yields` are quoted: "continuous", "simple", or the payments a year.
        The methods answer in continuous compounding unless they are told otherwise.
    interpolation : "flat-forward" holds the forward rate constant between two maturities, and
        carries the last one on past the end. "linear-yield" joins the continuously compounded
        yields by straight lines, and carries the last yield on. Both are flat before the first.

    Examples
    --------
    >>> curve = YieldCurve([1, 2], [0.04, 0.05])
    >>> print(f"{curve.discount(2):.4f} {curve.forward_rate(1, 2):.2%}")
    0.9048 6.00%

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, section 6.4.
    """

    times: Real
    yields: Real
    compounding: str | int = "continuous"
    interpolation: str = "flat-forward"
    _growth: Array = field(init=False, repr=False)  # minus the log of each bond price

    def __post_init__(self) -> None:
        times = _increasing(self.times)
        yields = guards.sequence("yields", guards.rate("yields", self.yields), times.size)
        compounding = _compounding(self.compounding)
        guards.settle(
            self,
            times=times,
            yields=yields,
            compounding=compounding,
            interpolation=guards.word("interpolation", self.interpolation, INTERPOLATIONS),
            _growth=times * _to_continuous(yields, times, compounding),
        )

    @classmethod
    def flat(cls, rate: float, compounding: str | int = "continuous") -> "YieldCurve":
        """The curve that has the one-year yield `rate`, in this `compounding`, at any maturity."""
        return cls([1.0], [guards.number("rate", rate)], compounding)

    @classmethod
    def from_discounts(
        cls, times: Real, discounts: Real, interpolation: str = "flat-forward"
    ) -> "YieldCurve":
        """The curve through `discounts`, the prices of 1 paid at `times`, by `interpolation`."""
        times = _increasing(times)
        discounts = guards.sequence("discounts", discounts, times.size, above=0)
        if per_100 := discounts.max() > 3:  # a century at -1% stays below this
            guards.warn(
                f"discounts has {discounts.max():g} as the price of 1 paid later. If these prices "
                "are quoted per 100, divide them by 100."
            )
        with warnings.catch_warnings(action="ignore") if per_100 else nullcontext():
            return cls(times, -np.log(discounts) / times, interpolation=interpolation)

    def discount(self, time: Real) -> Real:
        """Today's price of 1 paid at `time`."""
        return unwrap(np.exp(-self._growth_to(guards.numbers("time", time, at_least=0))))

    def zero_rate(self, time: Real, compounding: str | int = "continuous") -> Real:
        """The yield of a zero-coupon bond that matures at `time`, in this `compounding`."""
        return self.forward_rate(0.0, guards.numbers("time", time, at_least=0), compounding)

    def forward_rate(
        self, start: Real, end: Real = None, compounding: str | int = "continuous"
    ) -> Real:
        """The rate that can be locked in today for a loan from `start` to `end`.

        Without `end` it is the instantaneous forward rate, just after `start` if it jumps there.
        `compounding` says how it is quoted.
        """
        start = guards.numbers("start", start, at_least=0)
        end = start if end is None else guards.numbers("end", end)
        require_broadcast({"start": np.shape(start), "end": np.shape(end)})
        length = guards.numbers("end less start", end - start, at_least=-ROUNDING)
        span = np.maximum(length, ROUNDING)
        mean = (self._growth_to(end) - self._growth_to(start)) / span
        rate = np.where(length > ROUNDING, mean, self._slope(start))
        return unwrap(_from_continuous(rate, span, _compounding(compounding)))

    def _growth_to(self, time: Real) -> Real:
        if self.interpolation == "linear-yield":
            return time * np.interp(time, self.times, self._growth / self.times)
        last = self.times[-1]
        inside = np.interp(time, np.r_[0.0, self.times], np.r_[0.0, self._growth])
        return inside + np.maximum(time - last, 0.0) * self._slope(last)

    def _slope(self, time: Real) -> Real:
        piece = np.searchsorted(self.times, time + ROUNDING)
        if self.interpolation == "linear-yield":
            yields = self._growth / self.times
            slopes = np.r_[0.0, np.diff(yields) / np.diff(self.times), 0.0]
            return np.interp(time, self.times, yields) + time * slopes[piece]
        forwards = np.diff(self._growth, prepend=0.0) / np.diff(self.times, prepend=0.0)
        return forwards[np.minimum(piece, forwards.size - 1)]


def require_curve(curve: object) -> None:
    """Refuse anything but a `YieldCurve`."""
    if not isinstance(curve, YieldCurve):
        raise InputError(
            f"curve must be a YieldCurve, not {guards.quote(curve)}. Try YieldCurve.flat(0.05)."
        )


def _increasing(value: object) -> Array:
    times = guards.sequence("times", value, above=0)
    if (stalled := np.flatnonzero(np.diff(times) <= ROUNDING)).size:
        first, second = times[stalled[0] : stalled[0] + 2]
        raise InputError(
            f"times must increase, but {second:g} follows {first:g}. Sort them and drop repeats."
        )
    return times


def _compounding(value: object) -> str | int:
    try:
        if isinstance(value, str):
            return guards.word("compounding", value, ("continuous", "simple"))
        return guards.count("compounding", value)
    except InputError:
        raise InputError(
            "compounding must be 'continuous', 'simple' or the payments a year (1 for annual), "
            f"not {guards.quote(value)}."
        ) from None


def _to_continuous(rate: Array, length: Array, compounding: str | int) -> Real:
    if compounding == "continuous":
        return rate
    period = length if isinstance(compounding, str) else 1 / compounding
    return np.log1p(guards.numbers("yields over one period", rate * period, above=-1)) / period


def _from_continuous(rate: Real, length: Real, compounding: str | int) -> Real:
    if compounding == "continuous":
        return rate
    period = length if isinstance(compounding, str) else 1 / compounding
    return np.expm1(rate * period) / period
