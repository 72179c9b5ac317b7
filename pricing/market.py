"""The world that a contract is priced in. Rates are decimals, continuously compounded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pricing import guards, varying
from pricing.arrays import Array, Real
from pricing.guards import InputError


@dataclass(frozen=True)
class CashDividend:
    """A known amount, paid at `time`. A price on that date is already ex-dividend.

    Parameters
    ----------
    time : years from today, above 0
    amount : in the units of the spot

    Examples
    --------
    >>> market = Market(100, 0.05, 0.2, dividends=[CashDividend(time=0.5, amount=3)])
    >>> round(formulas.black_scholes(Option("call", 0, 1), market).price, 2)  # the share without it
    97.07
    """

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
    """A known fraction of the price, paid at `time`. A price on that date is ex-dividend.

    Parameters
    ----------
    time : years from today, above 0
    fraction : a decimal below 1, such as 0.03
    """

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

    `rate`, `vol` and `dividend_yield` may be functions of time, for the binomial and trinomial
    trees and the grid. Each gives the value for that instant, and not the average up to it.

    Parameters
    ----------
    spot : the asset's price today
    rate : the risk-free rate, a decimal, continuously compounded
    vol : the volatility, a decimal, per year
    dividend_yield : a continuous yield; for a currency the foreign rate, and for a future `rate`
    dividends : a list of `CashDividend` and `ProportionalDividend`

    Examples
    --------
    >>> market = Market(spot=100, rate=0.06, vol=0.2, dividend_yield=0.03)
    >>> print(f"{market.carry:.2f} {market.nu:.2f}")
    0.03 0.01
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
            rate=varying.checked("rate", self.rate, guards.rate),
            vol=None if self.vol is None else varying.checked("vol", self.vol, guards.vol),
            dividend_yield=varying.checked("dividend_yield", self.dividend_yield, guards.rate),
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
    def varies(self) -> bool:
        """Whether the rate, the volatility or the yield is a function of time."""
        return callable(self.rate) or callable(self.vol) or callable(self.dividend_yield)

    def averaged(self, maturity: float) -> "Market":
        """The constant market with the same mean rate, yield and variance up to `maturity`.

        A European option with no barrier and no cash dividend has the same price in both.

        Examples
        --------
        >>> market = Market(100, 0.05, vol=lambda time: 0.1 if time < 0.5 else 0.7)
        >>> round(market.averaged(maturity=1).vol, 4)
        0.5
        """
        if not self.varies:
            return self
        span = np.array([0, guards.number("maturity", maturity, at_least=0)])
        powers = {"rate": 1, "dividend_yield": 1, "vol": 2}
        means = {
            name: varying.means(value, span, power)[0] ** (1 / power)
            for name, power in powers.items()
            if callable(value := getattr(self, name))
        }
        return replace(self, **means)

    def log_growth(self, times: Array) -> Array:
        """The carry, summed from today to each of these rising `times`."""
        return varying.integral(self.rate, times) - varying.integral(self.dividend_yield, times)

    @property
    def carry(self) -> Real:
        """The rate less the yield: how fast the forward price grows."""
        if self.varies:
            raise InputError("This market changes with time. Ask market.averaged(maturity).")
        return self.rate - self.dividend_yield

    @property
    def nu(self) -> Real:
        """The risk-neutral drift of the log price."""
        return self.carry - self.vol**2 / 2


@dataclass(frozen=True, eq=False)
class JointMarket:
    """Two or more correlated lognormal assets.

    Parameters
    ----------
    spots, vols : today's price and the volatility of each asset
    rate : as for `Market`
    correlation : one number for every pair, or a matrix; it is stored as a matrix
    dividend_yields : one number for all the assets, or one each

    Examples
    --------
    >>> JointMarket([100, 90], 0.05, vols=[0.2, 0.3], correlation=0.5).correlation.tolist()
    [[1.0, 0.5], [0.5, 1.0]]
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
