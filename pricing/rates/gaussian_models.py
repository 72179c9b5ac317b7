"""Short rates that are normally distributed: Vasicek, Hull-White, and Ho-Lee at reversion 0."""

from abc import abstractmethod
from dataclasses import dataclass
from math import factorial

import numpy as np
from scipy.special import ndtr

from pricing import guards
from pricing.arrays import Array, Real
from pricing.curve import YieldCurve, require_curve
from pricing.guards import InputError
from pricing.rates.affine import AffineModel, decayed

RUNAWAY = 50.0  # the largest log growth of a shock, under negative reversion, that is accepted


class GaussianModel(AffineModel):
    """The models differ only in today's curve. Given it, their options are the same."""

    reversion: float
    vol: float

    @abstractmethod
    def _forward(self, time: Real) -> Real:
        """Today's instantaneous forward rate for `time`."""

    def _local_vol(self) -> float:
        return self.vol

    def _variance(self, time: Real) -> Real:
        return self.vol**2 * decayed(2 * self.reversion, time)

    def _coefficients(self, time: Real, maturity: Real) -> tuple[Real, Real]:
        if -self.reversion * (last := np.max(maturity, initial=0.0)) > RUNAWAY:
            raise InputError(
                f"With reversion={self.reversion:g}, rates run away long before {last:g} years. "
                f"Try a reversion well above {-RUNAWAY / last:.3g}, or a shorter contract."
            )
        b = decayed(self.reversion, maturity - time)
        log_forward = time * self.zero_rate(time) - maturity * self.zero_rate(maturity)
        return log_forward + b * self._forward(time) - b**2 * self._variance(time) / 2, b

    def _chance(self, sign: int, expiry: float, maturity: Array, rate: float) -> Real:
        variance = self._variance(expiry)
        mean = self._forward(expiry) - decayed(self.reversion, maturity - expiry) * variance
        return ndtr(sign * (rate - mean) / max(np.sqrt(variance), 1e-100))


@dataclass(frozen=True)
class Vasicek(GaussianModel):
    """The risk-neutral short rate follows dr = reversion (mean_rate - r) dt + vol dz.

    A bond with t years to run costs A(t) exp(-B(t) r), where B(t) = (1 - exp(-reversion t)) /
    reversion. Its options follow Black's formula. Lesson 6b derives both.

    Parameters
    ----------
    short_rate, mean_rate : today's rate, and the one it is pulled to; continuously compounded
    reversion : the speed of that pull, 0 or more
    vol : absolute: 0.01 is one percentage point a year

    Examples
    --------
    >>> round(Vasicek(short_rate=0.05, mean_rate=0.05, reversion=0.15, vol=0.01).discount(5), 4)
    0.7798

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 6.20 to 6.27.
    """

    short_rate: float
    mean_rate: float
    reversion: float
    vol: float

    def __post_init__(self) -> None:
        guards.settle(
            self,
            short_rate=guards.rate("short_rate", guards.number("short_rate", self.short_rate)),
            mean_rate=guards.rate("mean_rate", guards.number("mean_rate", self.mean_rate)),
            reversion=guards.number("reversion", self.reversion, at_least=0),
            vol=_absolute_vol(self.vol),
        )

    def _zero_rate(self, time: Real) -> Real:
        gap = (self.short_rate - self.mean_rate) * decayed(self.reversion, time) / time
        return self.mean_rate + gap - (self.vol * time) ** 2 * _convexity(self.reversion * time) / 2

    def _forward(self, time: Real) -> Real:
        gap = (self.short_rate - self.mean_rate) * np.exp(-self.reversion * time)
        return self.mean_rate + gap - (self.vol * decayed(self.reversion, time)) ** 2 / 2


@dataclass(frozen=True)
class HullWhite(GaussianModel):
    """The short rate follows dr = (theta(t) - reversion r) dt + vol dz, fitted to `curve`.

    At time t, 1 paid at T costs P(T) / P(t) exp(-B (r - f) - B^2 v / 2). Here P and f are today's
    bond prices and forward rate for t, B = (1 - exp(-reversion (T - t))) / reversion, and v is the
    variance of r at t. Lesson 7a derives it.

    Parameters
    ----------
    curve : today's `YieldCurve`
    reversion : 0 is the Ho-Lee model. It may also be negative, as fits to caps often are.
    vol : absolute: 0.01 is one percentage point a year

    Examples
    --------
    >>> from pricing.rates import BondOption
    >>> model = HullWhite(YieldCurve.flat(0.05), reversion=0.1, vol=0.01)
    >>> round(model.value(BondOption("put", 0.8, maturity=1, bond_maturity=5)).price, 4)
    0.0032

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 7.1 to 7.13.
    """

    curve: YieldCurve
    reversion: float
    vol: float

    def __post_init__(self) -> None:
        require_curve(self.curve)
        guards.settle(
            self, reversion=guards.number("reversion", self.reversion), vol=_absolute_vol(self.vol)
        )

    def _zero_rate(self, time: Real) -> Real:
        return self.curve.zero_rate(time)

    def _forward(self, time: Real) -> Real:
        return self.curve.forward_rate(time)


def _absolute_vol(value: object) -> float:
    vol = guards.number("vol", value, at_least=0)
    if vol > 0.15:
        guards.warn(
            f"vol={vol:g} moves the short rate by {100 * vol:g} percentage points a year. "
            "If it is a percent, divide by 100; if it is a Black volatility, multiply by the rate."
        )
    return vol


def _convexity(x: Real) -> Real:
    """The integral of B squared to time t, over t cubed, at x = reversion t."""
    # The usual formula loses every digit as x goes to 0, so small x takes its Taylor series.
    small, large = np.minimum(x, 0.2), np.maximum(x, 0.2)
    series = np.polyval([(2 ** (k + 2) - 2) / factorial(k + 3) for k in range(13, -1, -1)], -small)
    usual = (large + 2 * np.expm1(-large) - np.expm1(-2 * large) / 2) / large**3
    return np.where(x < 0.2, series, usual)
