"""The world that a contract is priced in. Rates are decimals, continuously compounded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.guards import InputError


@dataclass(frozen=True)
class CashDividend:
    """A known amount, paid at `time`. A price on that date is already ex-dividend."""

    time: float
    amount: float

    def __post_init__(self) -> None:
        guards.settle(
            self,
            time=guards.number("dividend time", self.time, above=0),
            amount=guards.number("dividend amount", self.amount, at_least=0),
        )


@dataclass(frozen=True)
class ProportionalDividend:
    """A known fraction of the price, paid at `time`. A price on that date is ex-dividend."""

    time: float
    fraction: float

    def __post_init__(self) -> None:
        guards.settle(
            self,
            time=guards.number("dividend time", self.time, above=0),
            fraction=guards.number("dividend fraction", self.fraction, at_least=0, below=1),
        )


Dividend = CashDividend | ProportionalDividend


@dataclass(frozen=True)
class Market:
    """One lognormal asset and a bank account. Formulas take arrays in the first four fields.

    `vol` may be left out where the method does not need it: an implied volatility, or a tree
    with given up and down factors.
    """

    spot: Real
    rate: Real
    vol: Real = None
    dividend_yield: Real = 0.0
    dividends: Sequence[Dividend] = ()

    def __post_init__(self) -> None:
        given = self.dividends
        dividends = tuple(given) if isinstance(given, Iterable) else (given,)
        if not all(isinstance(dividend, Dividend) for dividend in dividends):
            raise InputError(
                "dividends must be a list of CashDividend or ProportionalDividend, not "
                f"{guards.quote(given)}. Try [CashDividend(time=0.5, amount=3)]."
            )
        guards.settle(
            self,
            spot=guards.numbers("spot", self.spot, above=0),
            rate=guards.rate("rate", self.rate),
            vol=None if self.vol is None else guards.vol("vol", self.vol),
            dividend_yield=guards.rate("dividend_yield", self.dividend_yield),
            dividends=tuple(sorted(dividends, key=lambda dividend: dividend.time)),
        )

    @classmethod
    def compounded(
        cls,
        spot: Real,
        rate: Real,
        periods_per_year: float = 1,
        vol: Real = None,
        dividend_yield: Real = 0.0,
        dividends: Sequence[Dividend] = (),
    ) -> "Market":
        """A market in which money grows by the factor 1 + `rate` in each period.

        Parameters
        ----------
        rate : the interest for one period. For 6% a year compounded monthly, give 0.06 / 12.
        periods_per_year : how many periods make a year. Maturities are still in years.
        spot, vol, dividend_yield, dividends : as for `Market`; the yield is a continuous one

        Examples
        --------
        >>> market = Market.compounded(spot=4, rate=0.25)
        >>> put = Option("put", strike=5, maturity=2, exercise="american")
        >>> round(trees.binomial(put, market, steps=2, up=2, down=0.5).price, 4)
        1.36
        """
        growth = np.log1p(guards.numbers("rate", guards.rate("rate", rate), above=-1))
        periods = guards.number("periods_per_year", periods_per_year, above=0)
        market = cls(spot, 0.0, vol, dividend_yield, dividends)
        # Set afterwards, since only the rate as quoted can be a percentage by mistake.
        guards.settle(market, rate=guards.numbers("rate", periods * growth))
        return market

    @property
    def carry(self) -> Real:
        """The rate less the yield: how fast the forward price grows."""
        return self.rate - self.dividend_yield

    @property
    def nu(self) -> Real:
        """The risk-neutral drift of the log price."""
        return self.carry - self.vol**2 / 2


@dataclass(frozen=True, eq=False)
class JointMarket:
    """Two or more correlated lognormal assets.

    `correlation` is one number for every pair, or a matrix; it is stored as a matrix.
    `dividend_yields` is one number for all the assets, or one each.
    """

    spots: Real
    rate: float
    vols: Real
    correlation: Real
    dividend_yields: Real = 0.0

    def __post_init__(self) -> None:
        spots = guards.sequence("spots", self.spots, above=0)
        if spots.size < 2:
            raise InputError(f"spots={guards.quote(spots)} is a single asset; use Market for it.")
        yields = guards.rate("dividend_yields", self.dividend_yields)
        yields = np.full(spots.size, yields) if np.ndim(yields) == 0 else yields
        guards.settle(
            self,
            spots=spots,
            rate=guards.rate("rate", guards.number("rate", self.rate)),
            vols=guards.sequence("vols", guards.vol("vols", self.vols), spots.size),
            correlation=guards.correlation("correlation", self.correlation, spots.size),
            dividend_yields=guards.sequence("dividend_yields", yields, spots.size),
        )

    @property
    def nu(self) -> Real:
        """The risk-neutral drift of each log price."""
        return self.rate - self.dividend_yields - self.vols**2 / 2
