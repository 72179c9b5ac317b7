"""The warning for a price that the reader's own settings have put well off the true one.

A method that has cause for doubt prices again with the settings that it would advise, and compares.
"""

from typing import Any

import numpy as np

from pricing import guards

# A tree or a grid of so few steps is an exercise for a pencil, and is not expected to be near.
BY_HAND = 10
ON_PURPOSE = " To show the fault on purpose, pass strict=False."


def compare(price: float, better: float, share: float, size: float, cause: str, cure: str) -> None:
    """Warn if two prices differ by this `share`, and by a basis point of the contract's `size`."""
    if not abs(price - better) <= max(share * abs(better), 1e-4 * size):
        guards.warn(
            f"{cause}, so the price {price:.4g} is off: it should be about {better:.4g}. {cure}"
            + ON_PURPOSE
        )


def size_of(option: Any, spot: float) -> float:
    """How much a contract on one asset pays within reach, so that a bet of 1 counts too."""
    return float(abs(option.payoff(spot * np.geomspace(0.5, 2, 9))).max()) or spot
