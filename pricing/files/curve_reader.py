"""Read yield curves from downloads and spreadsheets. docs/market-files.md gives the layouts."""

import datetime
from dataclasses import replace

import numpy as np

from pricing import guards
from pricing.files import cells
from pricing.files.history import QuotedCurve, YieldHistory, tenor_name
from pricing.files.sheets import FilePath
from pricing.files.yield_terms import settle_terms
from pricing.files.yields import read_yields
from pricing.guards import InputError


def read_history(
    path: FilePath,
    *,
    kind: str | None = None,
    units: str | None = None,
    compounding: str | int | None = None,
    day_first: bool | None = None,
    sheet: str | None = None,
) -> YieldHistory:
    """Read every curve in a US Treasury, FRED or ECB download, or in a table of your own.

    The keywords settle what a file leaves open, and an error names the one that is needed. They
    overrule what the file says, except that a cell with a % sign is always in percent.
    The result's `reading` lists every decision.

    Parameters
    ----------
    path : a text file or an .xlsx workbook, of at most 20 MB packed or unpacked
    kind : "par" or "zero"
    units : "percent" or "decimal"
    compounding : for zero yields as in `YieldCurve`, and "continuous" if nothing says otherwise;
        for par yields the coupons a year, and 2 if nothing says otherwise
    day_first : True if 01/02/2024 is in February
    sheet : the sheet's name, if several have a table
    """
    found = read_yields(path, day_first, sheet)
    file, notes = found.table.file, found.table.notes
    has = ~np.isnan(found.values)
    days, tenors = has.sum(axis=1) >= 2, has.any(axis=0)
    if not days.any():
        raise InputError(_no_curve(file, [tenor_name(t) for t in found.maturities[tenors]]))
    terms = settle_terms(found, kind, units, compounding)
    if not days.all():
        notes.append(f"Days left out for having fewer than two yields: {np.sum(~days):,}.")
    tenors = has[days].any(axis=0)
    if not tenors.all():
        notes.append(f"No yields at {', '.join(map(tenor_name, found.maturities[~tenors]))}.")
    scale = np.where(found.signed | (terms.units == "percent"), 100, 1)
    quotes = (found.values / scale)[days][:, tenors]
    if (largest := np.nanmax(abs(quotes))) >= 1:
        row, column = np.argwhere(abs(quotes) == largest)[0]
        day = found.dates[np.flatnonzero(days)[row]]
        guards.warn(
            f"{file} has a yield of {quotes[row, column]:.0%} at "
            f"{tenor_name(found.maturities[tenors][column])}{f' on {day}' if day else ''}. "
            f"Check that cell, and that units={terms.units!r} is right."
        )
    quotes.flags.writeable = False
    return YieldHistory(
        dates=tuple(day for day, kept in zip(found.dates, days) if kept),
        maturities=found.maturities[tenors],
        quotes=quotes,
        kind=terms.kind,
        compounding=terms.compounding,
        bills_up_to=terms.bills_up_to,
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
) -> QuotedCurve:
    """Read the curve of one `date`, or of the latest. Par yields are bootstrapped.

    The result is a `YieldCurve` that also has `date`, `maturities`, `quotes`, `kind` and
    `reading`.

    Parameters
    ----------
    date : a day of the file, such as "2023-10-06"
    path, kind, units, compounding, day_first, sheet : as in `read_history`
    """
    history = read_history(
        path, kind=kind, units=units, compounding=compounding, day_first=day_first, sheet=sheet
    )
    if date is not None:
        return history.curve(cells.date_argument("date", date, day_first))
    curve = history.curve()
    if len(history.dates) == 1:
        return curve
    latest = f"The latest of {len(history.dates):,} dates; date= picks another."
    return replace(curve, reading=(*curve.reading, latest))


def _no_curve(file: str, tenors: list[str]) -> str:
    if len(tenors) == 1:
        return (
            f"{file} has yields at one maturity, {tenors[0]}, and one maturity is not a curve. It "
            "takes two or more: from FRED, download several series in one file, such as DGS3MO, "
            "DGS1, DGS2, DGS5, DGS10 and DGS30."
        )
    return f"{file} has no day with two or more yields, and so no curve. Are the cells filled in?"
