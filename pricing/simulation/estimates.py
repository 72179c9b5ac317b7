"""The mean of some samples, and how far to trust it."""

from dataclasses import dataclass
from math import ceil, log10

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from pricing import guards
from pricing.arrays import Array
from pricing.guards import ROUNDING, InputError

# With fewer telling paths than this, a 95% interval misses in more than one run in fifteen.
ENOUGH_PATHS = 20


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated value. It prints only the digits that its error supports.

    Attributes
    ----------
    price : the mean of the samples
    standard_error : the standard deviation of that mean. It measures the noise of the draws, and
        is blind to a wrong model or to an outcome so rare that no path met it. If it rests on
        only a few paths, a warning says so.
    paths : how many independent samples were taken; an antithetic pair is one
    """

    price: float
    standard_error: float
    paths: int

    @property
    def sd(self) -> float:
        """The standard deviation of a single sample."""
        return float(self.standard_error * np.sqrt(self.paths))

    @property
    def is_noisy(self) -> bool:
        """False if the samples were all the same, up to rounding."""
        return self.sd > ROUNDING * abs(self.price)

    @property
    def decimals(self) -> int:
        """Enough decimal places for two digits of the error, and four at least."""
        return max(4, 1 - int(np.floor(np.log10(self.standard_error)))) if self.is_noisy else 4

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """The range that covers the true value in a share `confidence` of runs, by Student's t."""
        confidence = guards.number("confidence", confidence, above=0, below=1)
        reach = float(stdtrit(self.paths - 1, (1 + confidence) / 2)) * self.standard_error
        return self.price - reach, self.price + reach

    def __format__(self, spec: str) -> str:
        spec = spec or f"z.{self.decimals}f"
        return f"{self.price:{spec}} ± {self.standard_error:{spec}}"

    def __repr__(self) -> str:
        spec = f"z.{self.decimals}f"
        return (
            f"Estimate(price={self.price:{spec}}, "
            f"standard_error={self.standard_error:{spec}}, paths={self.paths})"
        )


def estimate(samples: ArrayLike) -> Estimate:
    """Return the mean of independent samples, such as discounted payoffs, with its standard error.

    The standard error of M samples is their standard deviation over sqrt(M) (Lesson 4a).

    Parameters
    ----------
    samples : one number for each path. Samples that depend on each other make the error wrong, so
        average each antithetic pair, or each whole set of quasi-random points, and pass those.

    Examples
    --------
    >>> simulation.estimate([4.0, 0.0, 11.0, 5.0])
    Estimate(price=5.0000, standard_error=2.2730, paths=4)

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 4.2 and 4.3.
    """
    values = checked_samples("samples", samples)
    if values.ndim != 1 or values.size < 2:
        raise InputError(
            f"samples must be a flat list of two or more numbers, not one of shape {values.shape}. "
            "Give one number for each path."
        )
    tally = Tally().add(values)
    tally.warn_if_few_paid()
    return tally.estimate()


def checked_samples(name: str, samples: object) -> Array:
    """Return finite floats. True and False count as 1 and 0, so that events can be averaged."""
    if isinstance(samples, np.ndarray) and samples.dtype == bool:
        return samples.astype(float)
    return np.asarray(guards.numbers(name, samples))


@dataclass(frozen=True)
class Tally:
    """A running mean and sum of squared deviations, which a batch can be added to.

    A plain sum of squares would lose every digit of a small error beside a large mean.
    """

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0
    usual: float = 0.0  # the median of the first samples: what a path pays when nothing happens
    distance: float = 0.0  # the sum of all the distances from that

    def add(self, batch: Array) -> "Tally":
        mean, count = float(batch.mean()), self.count + batch.size
        shift, weight = mean - self.mean, batch.size / count
        squares = float(np.square(batch - mean).sum()) + shift**2 * self.count * weight
        usual = self.usual if self.count else float(np.median(batch[:1000]))
        distance = self.distance + float(abs(batch - usual).sum())
        return Tally(count, self.mean + shift * weight, self.squares + squares, usual, distance)

    def estimate(self) -> Estimate:
        variance = self.squares / (self.count - 1)
        return Estimate(self.mean, float(np.sqrt(variance / self.count)), self.count)

    def warn_if_few_paid(self) -> None:
        """Warn if the error bar rests on a handful of paths, and is then mostly too short.

        The paths that tell are counted as (sum of distances)² / (sum of squared distances). That
        is k if k paths pay alike, and less if a few of them dwarf the others.
        """
        squared = self.squares + self.count * (self.mean - self.usual) ** 2
        telling = self.distance**2 / squared if squared and self.estimate().is_noisy else np.inf
        if telling < min(ENOUGH_PATHS, self.count / 8):
            enough = 10 ** ceil(log10(3 * ENOUGH_PATHS * self.count / telling))
            guards.warn(
                f"Too few paths paid: the standard error rests on about {telling:.0f} of "
                f"{self.count:,}, and may be far too small. Use paths={enough:_} or more."
            )
