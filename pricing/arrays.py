"""The array types of the package."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# A float, or an array of floats where a formula broadcasts. A union would make every caller narrow.
Real: TypeAlias = Any


def unwrap(values: ArrayLike) -> Real:
    """Return a plain float for a single number, and an array otherwise."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array
