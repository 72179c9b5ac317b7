"""Find the yields in a file, whether maturities run across the top or down the side."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from pricing.arrays import Array, Mask
from pricing.files import cells
from pricing.files.limits import require_cells
from pricing.files.sheets import FilePath
from pricing.files.table import LONGEST, Table, columns_named, label, letters, read_table
from pricing.guards import InputError, quote

DATE = r"(observation|quote|trade|curve|asof)?date|datum|fecha|timeperiod|asof"
MATURITY = r"(timeto)?(maturity|maturities|tenor|term)(in)?(years|months|weeks|days)?|years?|months"
YIELD = r"\w*(yield|rate)\w*|par|zero|spot|ytm|(obs)?value|percent|decimal"
FRED = re.compile(r"DGS(\d+)(MO)?\b", re.IGNORECASE)
ECB = re.compile(r"\b(SR|PY)[_ ]((?:\d+[YM])+)\b", re.IGNORECASE)  # spot rate, par yield
SPELT_OUT = re.compile(r"(?<![\d.,])((?:\d+[- ](?:year|month) )+)(?:spot rate|par yield)", re.I)
TREASURY = re.compile(r"([12346] mo|1[.,]5 mo(nth)?|([12357]|[123]0) yr)", re.IGNORECASE)
HEADER = "maturities (such as 6M, 1 Yr or DGS10), or a maturity column and a yield column"
Dates = list[datetime.date | None]


@dataclass(frozen=True)
class Yields:
    """The numbers as written, by date and maturity, before their meaning is settled."""

    table: Table
    names: list[str]  # what the file calls them
    publisher: str | None
    dates: Dates
    maturities: Array
    values: Array
    signed: Mask  # the cell had a % sign


def read_yields(path: FilePath, day_first: bool | None, sheet: str | None) -> Yields:
    """Read the table into a grid with dates and maturities in rising order."""
    table = read_table(path, sheet, _header, HEADER)
    if down := _down(table.header):
        names, columns = [table.header[down[1]]], [down[1]]
        if label(table.header[down[0]]) == "key":
            names = list(dict.fromkeys(row[down[0]] for row in table.rows))
            tenors = np.array(table.read(down[0], _tenor, "an ECB spot or par series", True))
        else:
            tenors = table.tenors(down[0])
        maturities = tenors[:, None]
    else:
        columns = _across(table.header)
        names = [table.header[column] for column in columns]
        maturities = np.array([[_tenor(name) for name in names]])
        if any(map(cells.number, names)):
            table.notes.append("A maturity without a unit is in years.")
    dated = table.find(DATE) or [i for i in [0] if not down and i not in columns]
    # The ECB gives each date twice, and spells out the month in one of the two.
    dated.sort(key=lambda i: bool(cells.YEAR_LAST.match(table.rows[0][i])))
    publisher = _publisher(names, bool(dated))
    if dated:
        dates = table.dates(dated[0], day_first, american=publisher == "US Treasury")
    else:
        dates = [None] * len(table.rows)
    table.note_unused([*columns, *dated, *(down or ())])
    return Yields(table, names, publisher, *_grid(table, columns, dates, maturities))


def _tenor(name: str) -> float | None:
    if found := ECB.search(name):
        years = cells.tenor(found[2])
    elif found := FRED.fullmatch(name):
        years = cells.tenor(found[1] + (found[2] or "y"))
    elif found := SPELT_OUT.search(name[:200]):
        years = cells.tenor(found[1])
    else:
        words = r"\(.*?\)|\[.*?\]|(?<=[a-z ])%|\b(yield|rate|par|zero|spot)s?\b"
        years = cells.tenor(re.sub(words, "", name[:200].lower().replace("_", " ")).strip())
    return years if years and 0 < years <= LONGEST else None


def _across(row: list[str]) -> list[int]:
    """The columns that are named for a maturity. A bare number counts only beside "Date"."""
    dated = columns_named(row, DATE)
    named = [i for i, name in enumerate(row) if _tenor(name) and (dated or not cells.number(name))]
    return named if dated or len(named) > 1 else []


def _down(row: list[str]) -> tuple[int, int] | None:
    """The maturity column and the yield column. The ECB's data service has the first in KEY."""
    tenors = columns_named(row, MATURITY) or columns_named(row, "key")
    yields = columns_named(row, "obsvalue") or columns_named(row, YIELD)
    if not tenors or not yields or label(row[tenors[0]]) + label(row[yields[0]]) == "keyvalue":
        return None
    for found, what in ((tenors, "maturities"), (yields, "yields")):
        if len(found) > 1:
            both = " and ".join(f"{letters(i)} ({quote(row[i])})" for i in found[:2])
            raise InputError(f"Columns {both} both hold {what}. Delete or rename one of them.")
    return tenors[0], yields[0]


def _header(row: list[str]) -> list[str] | None:
    if _down(row) or _across(row):
        return row
    if len(row) >= 2 and _tenor(row[-2]) and _yield(row[-1]) is not None and not any(row[:-2]):
        return [*row[:-2], "maturity", "yield"]
    return None


def _publisher(names: list[str], dated: bool) -> str | None:
    if all(map(ECB.search, names)):
        return "ECB"
    if all(map(FRED.fullmatch, names)):
        return "FRED"
    # Anyone might type "1 Yr" and "2 Yr". The Treasury also has dates, and a bill.
    tidy = [" ".join(name.lower().split()) for name in names]
    if dated and all(map(TREASURY.fullmatch, tidy)) and any("mo" in name for name in tidy):
        return "US Treasury"
    return None


def _yield(text: str) -> float | None:
    return cells.number(text.removesuffix("%").rstrip())


def _grid(
    table: Table, columns: list[int], dates: Dates, maturities: Array
) -> tuple[Dates, Array, Array, Mask]:
    values = np.array([table.read(i, _yield, "a yield") for i in columns], float).T
    signed = np.array([[row[i][-1:] == "%" for row in table.rows] for i in columns]).T
    days, day_of = np.unique([day.toordinal() if day else 0 for day in dates], return_inverse=True)
    _, first, tenor_of = np.unique(maturities.round(8), return_index=True, return_inverse=True)
    require_cells(table.file, days.size * first.size)
    place = day_of[:, None] * first.size + tenor_of.reshape(maturities.shape)
    has = ~np.isnan(values)
    grid, signs = np.full((days.size, first.size), np.nan), np.zeros((days.size, first.size), bool)
    grid.flat[place[has]], signs.flat[place[has]] = values[has], signed[has]
    for row, column in np.argwhere(has & (grid.flat[place] != values))[:1]:
        again, other = np.argwhere(has & (place == place[row, column]))[-1]
        raise InputError(
            f"{table.where(row, columns[column])} and row {table.row_numbers[again]}, column "
            f"{letters(columns[other])} give different yields for the same maturity and date. "
            'Delete one, or tell them apart in a column named "Date".'
        )
    dates = [datetime.date.fromordinal(day) if day else None for day in days.tolist()]
    return dates, maturities.ravel()[first], grid, signs
