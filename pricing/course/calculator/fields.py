"""What can be typed or chosen. Values are kept in the package's units, whatever is typed."""

from dataclasses import dataclass
from math import inf
from typing import Any

from pricing.guards import InputError, quote
from pricing.show.controls import read_number


@dataclass(frozen=True)
class Number:
    """A box for one number, or for a list if `start` is one. The limits are as typed."""

    label: str
    start: Any
    above: float = 0
    most: float = inf
    whole: bool = False
    # In a box of per cents, anything smaller was probably meant as a decimal.
    suspect: float = 0

    @property
    def scale(self) -> int:
        return 100 if "%" in self.label else 1

    def read(self, text: str) -> Any:
        if not isinstance(self.start, list):
            return self._one(text)
        return [self._one(part) for part in text.replace(",", " ").split() or [""]]

    def write(self, value: Any) -> str:
        numbers = value if isinstance(value, list) else [value]
        return ", ".join(f"{x * self.scale:.10g}" for x in numbers)

    def hint(self, value: Any) -> str:
        first = value[0] if isinstance(value, list) else value
        typed = first * self.scale
        if 0 < abs(typed) < self.suspect:
            return f"That is {typed:g}%. For {100 * typed:g}%, type {100 * typed:g}."
        return ""

    def _one(self, text: str) -> float:
        number = read_number(text.strip().removesuffix("%") if self.scale == 100 else text)
        if number is None:
            raise InputError(f"Type a number, such as {self.write(self.start)}, not {quote(text)}.")
        if not self.above < number <= self.most:
            limit = f"above {self.above:g}" if number <= self.above else f"at most {self.most:,}"
            raise InputError(f"This must be {limit}, not {number:g}.")
        if self.whole and not number.is_integer():
            raise InputError(f"This must be a whole number, not {number:g}.")
        return int(number) if self.whole else float(f"{number / self.scale:.15g}")


@dataclass(frozen=True)
class Choice:
    """A menu. Each option is a piece of Python, in which {name} stands for another field."""

    label: str
    options: dict[str, str]

    @property
    def start(self) -> str:
        return next(iter(self.options))


def _words(label: str, *words: str) -> Choice:
    return Choice(label, {word[0].upper() + word[1:]: f'"{word.lower()}"' for word in words})


def _rate(label: str, start: Any) -> Number:
    return Number(f"{label}, %", start, above=-100, most=100, suspect=0.2)


def _vol(label: str, start: Any, suspect: float = 1) -> Number:
    return Number(f"{label}, %", start, most=500, suspect=suspect)


def _count(label: str, start: int, most: int) -> Number:
    return Number(label, start, most=most, whole=True)


def _any(label: str, start: float) -> Number:
    return Number(label, start, above=-inf)


FIELDS: dict[str, Number | Choice] = {
    # Markets
    "spot": Number("Price today", 100),
    "rate": _rate("Interest rate", 0.05),
    "vol": _vol("Volatility", 0.2),
    "dividend_yield": _rate("Dividend yield", 0.03),
    "foreign_rate": _rate("Foreign rate", 0.03),
    "dividends": Choice("Dividends", {
        "None": "",
        "A steady yield": ", dividend_yield={dividend_yield}",
        "Cash": ", dividends=[CashDividend(t, amount={cash_dividend}) for t in {ex_dates}]",
        "A part of the price":
            ", dividends=[ProportionalDividend(t, {proportional_dividend}) for t in {ex_dates}]",
    }),
    "cash_dividend": Number("Each dividend", 3),
    "proportional_dividend": Number("Each dividend, %", 0.03, most=99, suspect=0.2),
    "ex_dates": Number("Paid at years", [0.5]),
    "spots": Number("Both prices", [100, 100]),
    "vols": _vol("Both volatilities", [0.2, 0.3]),
    "dividend_yields": _rate("Both yields", [0.03, 0.04]),
    "correlation": _any("Correlation", 0.5),
    "times": Number("Curve's years", [1, 10]),
    "yields": _rate("Zero yields", [0.05, 0.05]),
    "compounding": Choice("Compounded", {
        "Continuously": '"continuous"', "Yearly": "1", "Half-yearly": "2", "Quarterly": "4",
    }),
    # Contracts on assets
    "kind": _words("Call or put", "call", "put"),
    "strike": Number("Strike", 100),
    "maturity": Number("Years to maturity", 1, most=100),
    "exercise": Choice("Exercise", {
        "European": '"european"', "American": '"american"', "Bermudan": "{dates}",
    }),
    "style": _words("Exercise", "european", "american"),
    "dates": Number("Also at years", [0.25, 0.5, 0.75]),
    "barrier_kind": _words("Barrier", "down-and-out", "up-and-out", "down-and-in", "up-and-in"),
    "barrier": Number("Barrier's level", 90),
    "rebate": _any("Rebate", 0),
    "watched": Choice("Monitored", {"Continuously": "None", "On even dates": "{fixings}"}),
    "averaged": Choice("Averaged", {"On even dates": "{fixings}", "Continuously": "None"}),
    "fixings": _count("How many dates", 4, 1000),
    "lower": Number("Lower barrier", 70),
    "upper": Number("Upper barrier", 150),
    "knock": _words("Knocks", "out", "in"),
    "pays": _words("Pays one unit of", "cash", "asset"),
    "struck": Choice("Kind of strike", {"Fixed": "{strike}", "Floating": "None"}),
    "average": _words("Average", "arithmetic", "geometric"),
    "include_spot": Choice("Today counts", {"No": "False", "Yes": "True"}),
    "first_date": Number("Years to decide", 0.5),
    "first_kind": Choice("The right to", {"Buy it": '"call"', "Sell it": '"put"'}),
    "first_strike": Number("For a price of", 5),
    "spread_strike": _any("Strike", 1),
    "face": Number("Face value", 100),
    "conversion": Number("Converts to shares", 1),
    "issuer_price": Number("Callable at", 113),
    # Contracts on rates
    "bond_maturity": Number("Bond's maturity", 5, most=100),
    "coupon": _rate("Coupon", 0.05),
    "payments_per_year": _count("Payments a year", 1, 12),
    "redemption": Choice("Early repayment", {
        "None": "",
        "Callable": ", call_price={early_price}, first_call={expiry}",
        "Puttable": ", put_price={early_price}, first_put={expiry}",
    }),
    "early_price": Number("At, % of face", 1.0, suspect=5),
    "expiry": Number("Starts or expires", 2, most=100),
    "bond_strike": Number("Strike, % of face", 1.0, suspect=5),
    "side": _words("Side", "payer", "receiver"),
    "fixed_rate": _rate("Strike rate", 0.05),
    "floor_rate": _rate("Floor rate", 0.04),
    "tenor": Number("Runs for years", 3, most=100),
    "swap_exercise": _words("Exercise", "european", "bermudan"),
    # Methods and models
    "steps": _count("Steps", 4, 5000),
    "step": Choice("Kind of step", {
        "Trigeorgis": "", "Cox-Ross-Rubinstein": ', scheme="crr"',
        "Jarrow-Rudd": ', scheme="jarrow-rudd"', "Forward": ', scheme="forward"',
        "Tian": ', scheme="tian"', "Leisen-Reimer": ', scheme="leisen-reimer"',
        "Given factors": ", up={up}, down={down}",
    }),
    "up": Number("Up factor", 1.1),
    "down": Number("Down factor", 0.9),
    "spacing": Choice("Spacing", {"Automatic": "", "Given": ", dx={dx}"}),
    "dx": Number("Step in log price", 0.2),
    "time_steps": _count("Steps", 100, 5000),
    "nodes": _count("Nodes", 101, 5001),
    "scheme": _words("Scheme", "Crank-Nicolson", "implicit", "explicit"),
    "refine": Choice("Refinements", {"On": "", "Off, as in a textbook": ", refine=False"}),
    "paths": _count("Paths", 20_000, 2_000_000),
    "seed": Number("Seed", 0, above=-1, most=2**32, whole=True),
    "reduction": Choice("Variance reduction", {
        "A control, if any": "", "And antithetic": ", antithetic=True", "None": ", control=False",
    }),
    "decisions": _count("Dates to decide on", 12, 500),
    "skew": _any("Smile's slope", 0),
    "smile_curvature": _any("Smile's curvature", 1e-5),
    "smile_decay": _any("Smile's decay", 2),
    "elasticity": _any("Elasticity", 0.5),
    "intensity": _any("Jumps a year", 0.5),
    "mean_jump": Number("Mean jump, %", -0.1, above=-100),
    "jump_vol": _vol("Jump's volatility", 0.15),
    "variance_reversion": Number("Mean reversion", 2),
    "long_vol": _vol("Long-run volatility", 0.2),
    "vol_of_vol": _vol("Vol of variance", 0.3),
    "fx_vol": _vol("Currency's volatility", 0.1),
    "rate_steps": _count("Steps", 5, 2000),
    "relative_vol": _vol("Relative volatility", 0.1),
    "absolute_vol": _vol("Volatility a year", 0.01, suspect=0.05),
    "root_vol": _vol("Volatility", 0.05),
    "yield_vols": _vol("Yield vol by step", [0.1, 0.095, 0.09, 0.085, 0.08]),
    "bdt_vols": Choice("Fitted to", {
        "One volatility": "vol={relative_vol}", "Yield volatilities": "yield_vols={yield_vols}",
    }),
    "reversion": _any("Mean reversion", 0.1),
    "short_rate": _rate("Short rate today", 0.05),
    "mean_rate": _rate("Long-run rate", 0.05),
}  # fmt: skip
