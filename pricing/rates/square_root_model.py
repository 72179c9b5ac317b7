"""The Cox-Ingersoll-Ross model, in which the short rate cannot go below zero."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from pricing import guards
from pricing.arrays import Array, Real
from pricing.formulas.vanilla import normal_density
from pricing.rates.affine import AffineModel, decayed

NEARLY_NORMAL = 1e7  # a chi-square with a larger mean is slow to sum, and all but normal


@dataclass(frozen=True)
class CoxIngersollRoss(AffineModel):
    """The risk-neutral short rate follows dr = reversion (mean_rate - r) dt + vol sqrt(r) dz.

    A bond with t years to run costs A(t) exp(-B(t) r), as in lesson 6b. With g^2 = reversion^2 +
    2 vol^2, B(t) = 2 (exp(g t) - 1) / ((g + reversion) (exp(g t) - 1) + 2 g). The formulas are
    rearranged so that none divides by `vol`, and they hold whether or not the rate can touch zero.

    Parameters
    ----------
    short_rate, mean_rate : today's rate, and the one it is pulled to; continuously compounded
    reversion : the speed of that pull, 0 or more
    vol : times sqrt(r), it is the rate's absolute volatility

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 6.28 to 6.32.
    """

    short_rate: float
    mean_rate: float
    reversion: float
    vol: float

    def __post_init__(self) -> None:
        for name in ("short_rate", "mean_rate"):
            rate = guards.number(name, getattr(self, name), at_least=0)
            guards.settle(self, **{name: guards.rate(name, rate)})
        guards.settle(
            self,
            reversion=guards.number("reversion", self.reversion, at_least=0),
            vol=guards.vol("vol", guards.number("vol", self.vol)),
        )

    @property
    def _speed(self) -> float:
        return max(float(np.hypot(self.reversion, np.sqrt(2) * self.vol)), 1e-100)

    def _local_vol(self) -> float:
        return float(self.vol * np.sqrt(self.short_rate))

    def _zero_rate(self, time: Real) -> Real:
        log_a, b = self._coefficients(0.0, time)
        return (b * self.short_rate - log_a) / time

    def _coefficients(self, time: Real, maturity: Real) -> tuple[Real, Real]:
        both = self._speed + self.reversion
        gap = max(self.vol**2 / both, 1e-100)  # half of speed less reversion, without cancelling
        span = decayed(self._speed, maturity - time)
        long_rate = 2 * self.reversion * self.mean_rate / both
        log_a = -long_rate * (maturity - time + np.log1p(-gap * span) / gap)
        return log_a, span / (1 - gap * span)

    def _chance(self, sign: int, expiry: float, maturity: Array, rate: float) -> Real:
        span, fade = decayed(self._speed, expiry), np.exp(-self._speed * expiry)
        b = self._coefficients(expiry, maturity)[1]
        weight = 2 * fade + (self.reversion + self._speed + self.vol**2 * b) * span
        return _scaled_chi_square(
            sign,
            rate,
            scale=self.vol**2 * span / (2 * weight),
            central=2 * self.reversion * self.mean_rate * span / weight,
            shift=4 * fade * self.short_rate / weight**2,
        )


def _scaled_chi_square(sign: int, x: float, scale: Array, central: Array, shift: Array) -> Real:
    """The chance that `scale` times a non-central chi-square is below (+1) or above (-1) `x`.

    `central` and `shift` are its degrees of freedom and its non-centrality, each times `scale`.
    """
    if np.all(central + shift >= NEARLY_NORMAL * scale):
        deviation = np.maximum(np.sqrt(2 * scale * (central + 2 * shift)), 1e-100)
        z = np.clip((x - central - shift) / deviation, -40, 40)
        skew = 8 * scale**2 * (central + 3 * shift) / deviation**3
        return ndtr(sign * z) - sign * skew / 6 * (z**2 - 1) * normal_density(z)
    from scipy.stats import ncx2

    degrees = np.maximum(central / scale, 1e-14)  # SciPy refuses 0, where the rate sticks at zero

    below = ncx2.cdf(x / scale, degrees, shift / scale)
    return below if sign > 0 else 1 - below
