"""The usable quotes of one expiry, and the market that they imply."""

import datetime
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.arrays import Array, Mask
from pricing.guards import InputError
from pricing.market import Market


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
        """The market in which these quotes were made. An argument overrules the file.

        By put-call parity, which takes the options to be European, call less put is a straight
        line in the strike: its slope gives the rate, and it crosses zero at the forward. What
        neither the file nor parity gives is asked for.
        """
        spot = self.spot if spot is None else guards.number("spot", spot, above=0)
        strikes, gaps, spreads = self.pairs()
        self._require(spot, rate, dividend_yield, strikes.size)
        assert spot is not None
        weights = 1 / spreads if spreads.all() else np.ones(strikes.size)
        if rate is None:
            discount = -np.polyfit(strikes, gaps, 1, w=weights)[0]
            if discount <= 0 or abs(np.log(discount)) > 0.5 * self.maturity:
                raise InputError(
                    f"Parity prices 1 at expiry at {discount:.6g}, which is no likely interest "
                    "rate: the quotes are too few, stale or close to expiry. Pass rate=."
                )
            rate = -np.log(discount) / self.maturity
        rate = guards.number("rate", rate)
        if dividend_yield is None:
            forward = np.average(strikes + gaps * np.exp(rate * self.maturity), weights=weights**2)
            forward = guards.number("The forward that parity gives", forward, above=0)
            dividend_yield = rate - np.log(forward / spot) / self.maturity
        return Market(spot, rate, dividend_yield=guards.number("dividend_yield", dividend_yield))

    @staticmethod
    def _require(spot: object, rate: object, dividend_yield: object, pairs: int) -> None:
        lacking = {
            "spot": spot is None,
            "rate": rate is None and pairs < 3,
            "dividend_yield": dividend_yield is None and pairs < 1,
        }
        causes = ["has no spot price"] if spot is None else []
        if lacking["rate"] or lacking["dividend_yield"]:
            causes.append(f"has both a call and a put at {pairs} strikes, too few for parity")
        if causes:
            wanted = ", ".join(f"{name}=..." for name, lacks in lacking.items() if lacks)
            raise InputError(
                f"The file {', and '.join(causes)}. Look up that day's values, and pass them: "
                f"chain.market({wanted})."
            )

    def __repr__(self) -> str:
        calls, end = self.is_call.sum(), self.expiry or f"{self.maturity:.4g} years"
        head = f"{calls} calls and {self.strike.size - calls} puts, expiring at {end}"
        dropped = [f"Dropped {count}: {reason}." for reason, count in self.dropped.items()]
        return "\n".join([head, *self.reading, *(dropped or ["No quote was dropped."])])
