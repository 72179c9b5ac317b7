"""Yields as a file quotes them, day by day, and the curve of any one day."""

import datetime
from dataclasses import dataclass, field

import numpy as np

from pricing.arrays import Array
from pricing.curve import YieldCurve
from pricing.files import cells
from pricing.guards import InputError
from pricing.par_yields import bootstrap


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuotedCurve(YieldCurve):
    """A `YieldCurve` that remembers the quotes it came from, and how they were read."""

    date: datetime.date | None
    maturities: Array
    quotes: Array
    kind: str
    reading: tuple[str, ...]

    def __repr__(self) -> str:
        day = f" of {self.date}" if self.date else ""
        return "\n".join([f"Curve{day}, from {self.quotes.size} {self.kind} yields", *self.reading])


@dataclass(frozen=True, eq=False, repr=False)
class YieldHistory:
    """Every curve in a file.

    Attributes
    ----------
    dates : the days that have at least two yields, oldest first; (None,) if the file has no date
    maturities : in years, shortest first
    quotes : decimals, a row for each date and a column for each maturity; NaN where there is none
    kind : "par" or "zero"
    compounding : as in `YieldCurve`; for par yields, the coupons a year
    bills_up_to : as in `bootstrap`
    reading : how the file was read, a sentence for each decision
    """

    dates: tuple[datetime.date | None, ...]
    maturities: Array
    quotes: Array
    kind: str
    compounding: str | int
    bills_up_to: float
    reading: tuple[str, ...]
    _rows: dict[datetime.date | None, int] = field(init=False, default_factory=dict)

    def __post_init__(self) -> None:
        self._rows.update((day, row) for row, day in enumerate(self.dates))

    def curve(self, date: datetime.date | str | None = None) -> QuotedCurve:
        """The zero-coupon curve of one day: the latest, unless told."""
        row = -1 if date is None else self._row(cells.date_argument("date", date))
        quoted = ~np.isnan(self.quotes[row])
        maturities, quotes = self.maturities[quoted], self.quotes[row, quoted]
        if self.kind == "par":
            zero = bootstrap(maturities, quotes, int(self.compounding), self.bills_up_to)
        else:
            zero = YieldCurve(maturities, quotes, self.compounding)
        gaps = ", ".join(map(tenor_name, self.maturities[~quoted]))
        return QuotedCurve(
            zero.times,
            zero.yields,
            zero.compounding,
            date=self.dates[row],
            maturities=maturities,
            quotes=quotes,
            kind=self.kind,
            reading=self.reading + ((f"This curve has no quote at {gaps}.",) if gaps else ()),
        )

    def _row(self, day: datetime.date) -> int:
        if day in self._rows:
            return self._rows[day]
        days = [each for each in self.dates if each]
        if not days:
            raise InputError(f'date="{day}" cannot be looked up: the file has no dates. Omit it.')
        nearest = min(days, key=lambda each: abs(each - day))
        raise InputError(
            f'date="{day}" has no curve in this file, which runs from {days[0]} to {days[-1]}. '
            f'The nearest that has one is date="{nearest}".'
        )

    def __repr__(self) -> str:
        first, last = self.dates[0], self.dates[-1]
        days = f"{len(self.dates):,} curves, {first} to {last}" if first != last else "One curve"
        tenors = ", ".join(map(tenor_name, self.maturities))
        return "\n".join([f"{days}: {self.kind} yields at {tenors}", *self.reading])


def tenor_name(years: float) -> str:
    """Write a maturity as the market does: 7D, 6M, 10Y."""
    if years < 1 / 12 - 1e-6:
        return f"{years * 365:.3g}D"
    return f"{years * 12:.3g}M" if years < 1 else f"{years:.4g}Y"
