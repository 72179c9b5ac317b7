"""Read yield curves from downloads and spreadsheets. docs/market-files.md gives the layouts."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.curve import YieldCurve
from pricing.files import cells
from pricing.files.sheets import FilePath
from pricing.files.table import Columns
from pricing.files.yield_terms import KINDS, UNITS, settle_terms
from pricing.files.yields import read_yields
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

    def curve(self, date: datetime.date | str | None = None) -> QuotedCurve:
        """The zero-coupon curve of one `date`: the latest, unless told."""
        row = -1 if date is None else self._row(cells.date_argument("date", date))
        quoted = ~np.isnan(self.quotes[row])
        maturities, quotes = self.maturities[quoted], self.quotes[row, quoted]
        if self.kind == "par":
            zero = bootstrap(maturities, quotes, int(self.compounding), self.bills_up_to)
        else:
            zero = YieldCurve(maturities, quotes, self.compounding)
        notes = list(self.reading)
        if gaps := ", ".join(map(tenor_name, self.maturities[~quoted])):
            notes.append(f"This curve has no quote at {gaps}.")
        if date is None and len(self.dates) > 1:
            notes.append(f"The latest of {len(self.dates):,} dates; date= picks another.")
        return QuotedCurve(
            zero.times,
            zero.yields,
            zero.compounding,
            date=self.dates[row],
            maturities=maturities,
            quotes=quotes,
            kind=self.kind,
            reading=tuple(notes),
        )

    def _row(self, day: datetime.date) -> int:
        if day in self.dates:
            return self.dates.index(day)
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


def read_history(
    path: FilePath,
    *,
    kind: str | None = None,
    units: str | None = None,
    compounding: str | int | None = None,
    day_first: bool | None = None,
    sheet: str | None = None,
    columns: Columns = None,
) -> YieldHistory:
    """Read every curve in a treasury's or a central bank's download, or in a table of your own.

    The keywords settle what a file leaves open, and an error names the one that is needed. They
    overrule what the file says, with a warning; but a cell with a % sign is always in percent.
    The result's `reading` lists every decision.

    Parameters
    ----------
    path : a text file or an .xlsx workbook, of at most 20 MB packed or unpacked
    kind : "par" or "zero". Of a download that has both, it picks one; by default, zero.
    units : "percent" or "decimal"
    compounding : for zero yields as in `YieldCurve`, and "continuous" if nothing says otherwise;
        for par yields the coupons a year, and 2 if nothing says otherwise
    day_first : True if 01/02/2024 is in February
    sheet : the sheet's name, if several have a table
    columns : for any other layout, what its columns hold, as in {"Day": "Date", "ZC100": "1Y"}.
        A name is a maturity, "Date", "Maturity" or "Yield"; None leaves a column out.
    """
    kind = None if kind is None else guards.word("kind", kind, KINDS)
    units = None if units is None else guards.word("units", units, UNITS)
    found = read_yields(path, day_first, sheet, columns, kind)
    file, notes = found.table.file, found.table.notes
    has = ~np.isnan(found.values)
    days = has.sum(axis=1) >= 2
    if not days.any():
        raise InputError(
            f"{file} has no day with two or more yields, and one maturity is not a curve. From "
            "FRED, download several series in one file, such as DGS3MO, DGS1, DGS5 and DGS10."
        )
    kind, units, compounding, bills_up_to = settle_terms(found, kind, units, compounding)
    if not days.all():
        notes.append(f"Days left out for having fewer than two yields: {np.sum(~days):,}.")
    tenors = has[days].any(axis=0)
    if not tenors.all():
        notes.append(f"No yields at {', '.join(map(tenor_name, found.maturities[~tenors]))}.")
    scale = np.where(found.signed | (units == "percent"), 100, 1)
    quotes = (found.values / scale)[days][:, tenors]
    if (largest := np.nanmax(abs(quotes))) >= 1:
        row, column = np.argwhere(abs(quotes) == largest)[0]
        day = found.dates[np.flatnonzero(days)[row]]
        guards.warn(
            f"{file} has a yield of {quotes[row, column]:.0%} at "
            f"{tenor_name(found.maturities[tenors][column])}{f' on {day}' if day else ''}. "
            f"Check that cell, and that units={units!r} is right."
        )
    quotes.flags.writeable = False
    return YieldHistory(
        dates=tuple(day for day, kept in zip(found.dates, days) if kept),
        maturities=found.maturities[tenors],
        quotes=quotes,
        kind=kind,
        compounding=compounding,
        bills_up_to=bills_up_to,
        reading=tuple(notes),
    )


def read_curve(
    path: FilePath,
    date: datetime.date | str | None = None,
    *,
    kind: str | None = None,
    units: str | None = None,
    compounding: str | int | None = None,
    day_first: bool | None = None,
    sheet: str | None = None,
    columns: Columns = None,
) -> QuotedCurve:
    """Read one day's `YieldCurve`, with its quotes and `reading`. Par yields are bootstrapped.

    Parameters
    ----------
    date : a day of the file, such as "2023-10-06"; by default, the latest
    path, kind, units, compounding, day_first, sheet, columns : as in `read_history`
    """
    terms: dict[str, Any] = dict(kind=kind, units=units, compounding=compounding)
    history = read_history(path, **terms, day_first=day_first, sheet=sheet, columns=columns)
    return history.curve(None if date is None else cells.date_argument("date", date, day_first))
