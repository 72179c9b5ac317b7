"""What a formula returns. Each field is a float, or an array if an input was one."""

from dataclasses import dataclass

from pricing.arrays import Real


@dataclass(frozen=True)
class Price:
    price: Real


@dataclass(frozen=True)
class Greeks(Price):
    """A price and its slopes. Vega and rho are per unit, not per percent; theta is per year."""

    delta: Real
    gamma: Real
    vega: Real
    theta: Real
    rho: Real
