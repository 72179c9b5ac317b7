"""The usable quotes of one expiry, and the market that they imply."""

import datetime
import re
import warnings
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Array, Mask
from pricing.guards import InputError
from pricing.market import Market

# Listed in the United States, the options on these indices are European, and most others American.
INDICES = re.compile("SPX|XSP|NDX|XND|M?RUT|VIX|DJX|XEO|MXE[AF]")


@dataclass(frozen=True, eq=False, repr=False)
class OptionChain:
    """Calls and puts that expire together: one entry a quote, by rising strike.

    Attributes
    ----------
    date, expiry : None if the file gives the maturity in years instead
    maturity : calendar days over 365
    spot : None if the file has none
    bid, ask : equal where the file has a single price
    dropped : how many quotes of this expiry were left out, by reason
    expiries : all that the file has, as `read_chain` takes them
    reading : how the file was read, a sentence for each decision
    root : the letters that begin their symbols; None if the file has no symbols
    """

    date: datetime.date | None
    expiry: datetime.date | None
    maturity: float
    spot: float | None
    is_call: Mask
    strike: Array
    bid: Array
    ask: Array
    dropped: dict[str, int]
    expiries: tuple[datetime.date | float, ...]
    reading: tuple[str, ...]
    root: str | None = None

    @property
    def mid(self) -> Array:
        return (self.bid + self.ask) / 2

    def pairs(self) -> tuple[Array, Array, Array]:
        """The strikes quoted on both sides, the call less the put, and the sum of their spreads."""
        calls, puts = np.flatnonzero(self.is_call), np.flatnonzero(~self.is_call)
        strikes, i, j = np.intersect1d(self.strike[calls], self.strike[puts], return_indices=True)
        calls, puts, spread = calls[i], puts[j], self.ask - self.bid
        return strikes, self.mid[calls] - self.mid[puts], spread[calls] + spread[puts]

    def market(
        self,
        spot: float | None = None,
        rate: float | None = None,
        dividend_yield: float | None = None,
    ) -> Market:
        """The market in which these quotes were made, with a warning where they leave it in doubt.

        By put-call parity, which takes the options to be European, call - put = exp(-rate T)
        (forward - strike). The line's slope gives the rate, and it crosses zero at the forward,
        as the lesson Market 2 derives. What neither the file nor parity gives is asked for.

        Parameters
        ----------
        spot, rate, dividend_yield : each overrules the file, with a warning if they disagree
        """
        spot = self.spot if spot is None else guards.number("spot", spot, above=0)
        strikes, gaps, spreads = self.pairs()
        lacking = {
            "spot": spot is None,
            "rate": rate is None and strikes.size < 3,
            "dividend_yield": dividend_yield is None and strikes.size < 1,
        }
        if wanted := ", ".join(f"{name}=..." for name, lacks in lacking.items() if lacks):
            raise InputError(
                f"Set {wanted} as of that day: neither the file nor parity supplies that. Strikes "
                f"with both a call and a put: {strikes.size}; a rate takes 3, and a forward 1."
            )
        assert spot is not None
        weights = 1 / spreads if spreads.all() else np.ones(strikes.size)
        rate, sound = self._rate(rate, weights)
        growth = np.exp(rate * self.maturity)
        forward = np.average(strikes + gaps * growth, weights=weights**2) if gaps.size else None
        if dividend_yield is None:
            forward = guards.number("The forward that parity gives", forward, above=0)
            paid = rate - np.log(forward / spot) / self.maturity
        else:
            paid = guards.rate("dividend_yield", guards.number("dividend_yield", dividend_yield))
        with warnings.catch_warnings(action="ignore"):  # nobody typed what parity gives
            market = Market(spot, rate, dividend_yield=paid)
        if doubt := self._doubt(market, forward, sound):
            guards.warn(doubt)
        return market

    def _rate(self, given: float | None, weights: Array) -> tuple[float, bool]:
        """The rate to use, and whether it can be trusted."""
        strikes, gaps, spreads = self.pairs()
        discount, error = np.nan, np.inf
        if (size := strikes.size) >= 3:
            line = np.polyfit(strikes, gaps, 1, w=weights)
            # Each quote is uncertain by half its spread, or by the scatter if that is more.
            misses = weights * (gaps - np.polyval(line, strikes))
            scatter = np.linalg.norm(misses) / (size - 2) ** 0.5
            lever = np.linalg.norm(weights * (strikes - np.average(strikes, weights=weights**2)))
            # Early exercise bends the line, so that its lower half has another slope.
            low = slice(max(size // 2, 3))
            bend = abs(np.polyfit(strikes[low], gaps[low], 1, w=weights[low])[0] - line[0])
            discount = -line[0]
            error = max(2 * max(scatter, spreads.all() / 2) / lever, bend) / self.maturity
        implied = float(-np.log(discount) / self.maturity) if discount > 0 else np.nan
        flaw = f"these quotes cannot fix it: it may be {error:.1%} out" if error > 0.01 else ""
        if american := self.root and not INDICES.match(self.root):
            flaw = f"options on {self.root} are probably American, and early exercise breaks parity"
        if given is not None:
            given = guards.rate("rate", guards.number("rate", given))
            if not american and abs(given - implied) > 0.01 + error:
                guards.warn(f"rate={given:g}, but parity gives {implied:.2%}, as rate=None would.")
            return given, True
        remedy = "Look up that day's yield on Treasury bills, and set rate=... (0.04 for 4%)."
        if not abs(implied) <= 0.5:
            raise InputError(
                f"Parity prices 1 at expiry at {discount:.6g}, which is no likely interest rate: "
                f"the quotes are too few, stale, close to expiry or in another currency. {remedy}"
            )
        if flaw:
            guards.warn(f"Parity gives a rate of {implied:.1%}, but {flaw}. {remedy}")
        return implied, not flaw

    def _doubt(self, market: Market, forward: float | None, sound: bool) -> str | None:
        """Say how the spot or the dividend yield disagrees with the file, or with parity."""
        spot, rate, time = market.spot, market.rate, self.maturity
        if forward and not sound:  # give the spot the benefit of any likely rate
            rate = np.clip(np.log(forward / spot) / time, 0, 0.06)
        ours, bare = spot * np.exp(market.carry * time), forward and forward * np.exp(-rate * time)

        def suits(price: float) -> bool:  # half a percent, and then a yield from -3% to 10%
            return not bare or -0.005 - 0.03 * time < np.log(price / bare) < 0.005 + 0.1 * time

        if self.spot and abs(spot / self.spot - 1) > 0.001 and suits(self.spot):
            return f"spot={spot:g} overrules the file's {self.spot:g}. To use that, set spot=None."
        if not suits(spot):
            return (
                f"The spot, {spot:g}, and the quotes disagree: without dividends, parity puts it "
                f"at {bare:.5g}. Unless a large one is due, set spot={bare:.5g}."
            )
        if forward and abs(ours - forward) > 0.001 * forward + self.pairs()[2].min():
            return (
                f"dividend_yield={market.dividend_yield:g} makes the forward {ours:.6g}, but "
                f"parity gives {forward:.6g}. To use that, set dividend_yield=None."
            )
        floor = np.where(self.is_call, 1, -1) * (ours - self.strike) * np.exp(-rate * time)
        deep = floor > 0.01 * ours
        if 2 * (self.ask < floor - 0.01 * ours)[deep].sum() > deep.sum():
            return (
                f"With spot={spot:g}, most options in the money cost less than exercise would "
                "pay. Check it, and that the prices are in the currency of the strikes."
            )
        return None

    def __repr__(self) -> str:
        calls, end = self.is_call.sum(), self.expiry or f"{self.maturity:.4g} years"
        head = f"{calls} calls and {self.strike.size - calls} puts, expiring at {end}"
        dropped = [f"Dropped {count}: {reason}." for reason, count in self.dropped.items()]
        return "\n".join([head, *self.reading, *(dropped or ["No quote was dropped."])])
