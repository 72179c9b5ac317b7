"""Numerical pieces that several formulas share."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, owens_t

from pricing import guards
from pricing.arrays import Real, unwrap
from pricing.guards import require_broadcast


def bivariate_normal(a: Real, b: Real, correlation: Real) -> Real:
    """The chance that two correlated standard normals are below `a` and `b`, to about 1e-15.

    Owen's T function gives it without quadrature, so arrays broadcast in all three arguments.

    P = (N(a) + N(b)) / 2 - T(a, (b - rho a) / (a s)) - T(b, (a - rho b) / (b s)), less a half if a
    and b differ in sign, where s = sqrt(1 - rho²). Lesson Shaw 12a puts it to use.

    Parameters
    ----------
    a, b : the two upper limits
    correlation : rho, from -1 to 1
    """
    a, b = guards.numbers("a", a), guards.numbers("b", b)
    rho = guards.numbers("correlation", correlation, at_least=-1, at_most=1)
    require_broadcast({"a": np.shape(a), "b": np.shape(b), "correlation": np.shape(rho)})
    # The floors let the formula reach its own limits on the axes and at perfect correlation.
    a, b = (np.where(abs(x) < 1e-50, 1e-50, np.clip(x, -40, 40)) for x in (a, b))
    root = np.maximum(np.sqrt((1 - rho) * (1 + rho)), 1e-50)
    wedges = owens_t(a, (b - rho * a) / (a * root)) + owens_t(b, (a - rho * b) / (b * root))
    return unwrap(np.clip((ndtr(a) + ndtr(b) - (a * b < 0)) / 2 - wedges, 0.0, 1.0))


def d2(forward: Real, strike: Real, spread: Real) -> Real:
    """How many deviations the median of a lognormal lies above the strike. Always finite."""
    moneyness = np.log(forward) - np.log(np.maximum(strike, 1e-300))
    return moneyness / np.maximum(spread, 1e-100) - spread / 2


def crossing(rising: Callable[[Real], Real], low: Real, high: Real) -> Real:
    """Bisect for where `rising` turns positive, for whole arrays at once.

    With no crossing the answer is the nearer end, which stands for "always" or "never".
    """
    for _ in range(60):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2
