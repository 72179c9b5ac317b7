"""Find the yields in a file, whether maturities run across the top or down the side."""

import datetime
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array, Mask
from pricing.files import cells
from pricing.files.limits import require_cells
from pricing.files.sheets import FilePath
from pricing.files.table import Columns, Table, columns_named, label, letters, read_table, single
from pricing.guards import InputError

DATE = r"(observation|quote|trade|curve|asof)?date|datum|fecha|timeperiod|asof"
MATURITY = r"(timeto)?(maturity|maturities|tenor|term)(in)?(years|months|weeks|days)?|years?|months"
YIELD = r"\w*(yield|rate)\w*|par|zero|spot|ytm|(obs)?value|percent|decimal"
SPELT_OUT = re.compile(r"(?<![\d.,])((?:\d+[- ](?:year|month) )+)(?:spot rate|par yield)", re.I)
TREASURY = re.compile(r"([12346] mo|1[.,]5 mo(nth)?|([12357]|[123]0) yr)", re.IGNORECASE)
HEADER = 'maturities (such as "6M" or "1 Yr", beside "Date"), or a "Maturity" and a "Yield"'
NO_YIELDS = r"beta|tau|sven1?f|decimals|unitmult"  # numbers that come with a fitted curve
Dates = list[datetime.date | None]


class Habit(NamedTuple):
    """How a publisher quotes its yields, which are always in percent."""

    publisher: str
    kind: str
    compounding: str
    bills: bool = False


US_TREASURY = Habit("US Treasury", "par", "2", bills=True)
BANK_OF_ENGLAND = Habit("Bank of England", "zero", "continuous")
# The codes of series. The ECB's par yields give back its zero yields with monthly coupons.
SERIES = {
    r"\bSR[_ ](?P<n>(\d+[YM])+)\b": Habit("ECB", "zero", "continuous"),
    r"\bPY[_ ](?P<n>(\d+[YM])+)\b": Habit("ECB", "par", "12"),
    r"^DGS(?P<n>\d+(MO)?)$": Habit("FRED", "par", "2", bills=True),
    r"^RIFLGFC(?P<unit>[MY])(?P<n>\d+)_N\.\w+$": Habit("Federal Reserve", "par", "2", bills=True),
    r"^SVENY(?P<n>\d+)$": Habit("Federal Reserve", "zero", "continuous"),
    r"^SVENPY(?P<n>\d+)$": Habit("Federal Reserve", "par", "2"),
}


class Yields(NamedTuple):
    """The numbers as written, by date and maturity, before their meaning is settled."""

    table: Table
    names: list[str]  # what the file calls them
    habit: Habit | None
    dates: Dates
    maturities: Array
    values: Array
    signed: Mask  # the cell had a % sign


def read_yields(
    path: FilePath, day_first: bool | None, sheet: str | None, named: Columns, kind: str | None
) -> Yields:
    """Read the table into a grid with dates and maturities in rising order."""
    table = read_table(path, sheet, _header, HEADER, named)
    if down := _down(table.header):
        names, used, columns = [table.header[down[1]]], list(down), [down[1]]
        if label(table.header[down[0]]) == "key":
            table, names = _ecb_rows(table, down[0], kind)
            tenors = np.array(table.read(down[0], _tenor, "an ECB spot or par series", True))
        else:
            tenors = table.tenors(down[0])
        maturities = tenors[:, None]
    else:
        used = _across(table.header)
        names = _one_kind(table, [table.header[column] for column in used], kind)
        columns = [column for column in used if table.header[column] in names]
        maturities = np.array([[_tenor(name) for name in names]])
        if any(map(cells.number, names)):
            table.notes.append("A maturity without a unit is in years.")
    dated = table.find(DATE) or [i for i in [0] if not down and i not in used]
    # The ECB gives each date twice, and spells out the month in one of the two.
    dated.sort(key=lambda i: bool(cells.YEAR_LAST.match(table.rows[0][i])))
    habit = _habit(table, names, bool(dated))
    dates: Dates = [None] * len(table.rows)
    if dated:
        dates = table.dates(dated[0], day_first, american=habit is US_TREASURY)
    table.note_unused([*used, *dated], suspect=f"^(?!{NO_YIELDS})")
    return Yields(table, names, habit, *_grid(table, columns, dates, maturities))


def _series(name: str) -> tuple[Habit, str] | None:
    """What a publisher's code says: the habit, and the maturity."""
    for code, habit in SERIES.items():
        if found := re.search(code, name[:500], re.IGNORECASE):
            return habit, found["n"] + found.groupdict().get("unit", "")
    return None


def _one_kind(table: Table, names: list[str], kind: str | None) -> list[str]:
    """Where the codes show both zero and par yields, keep those asked for, or the zero yields."""
    kinds = [found[0].kind if (found := _series(name)) else None for name in names]
    if not {"zero", "par"} <= set(kinds):
        return names
    other = "zero" if kind == "par" else "par"
    table.notes.append(f'Its {other} yields are left out; kind="{other}" reads those instead.')
    return [name for name, each in zip(names, kinds) if each != other]


def _ecb_rows(table: Table, key: int, kind: str | None) -> tuple[Table, list[str]]:
    """The whole download also has forward rates, and the parameters of the fit."""
    every = list(dict.fromkeys(table.texts(key)))
    names = _one_kind(table, list(filter(_tenor, every)), kind) or every
    if len(names) < len(every):
        table.notes.append(f"Of {len(every)} series, {len(names)} are kept, such as {names[0]}.")
    wanted = set(names)
    numbers, rows = zip(*(x for x in zip(table.row_numbers, table.rows) if x[1][key] in wanted))
    return replace(table, rows=list(rows), row_numbers=list(numbers)), names


def _tenor(name: str) -> float | None:
    if series := _series(name):
        return cells.maturity(series[1])
    if found := SPELT_OUT.search(name[:200]):
        return cells.maturity(found[1])
    words = r"\(.*?\)|\[.*?\]|(?<=[a-z ])%|\b(yield|rate|par|zero|spot)s?\b"
    return cells.maturity(re.sub(words, "", name[:200].lower().replace("_", " ")).strip())


def _across(row: list[str]) -> list[int]:
    """The columns that are named for a maturity. A bare number counts only beside "Date"."""
    dated = columns_named(row, DATE) or row[0].lower() == "years:"  # as the Bank of England has it
    named = [i for i, name in enumerate(row) if _tenor(name) and (dated or not cells.number(name))]
    return named if dated or len(named) > 1 else []


def _down(row: list[str]) -> tuple[int, int] | None:
    """The maturity column and the yield column. The ECB's data service has the first in KEY."""
    tenors = columns_named(row, MATURITY) or columns_named(row, "key")
    yields = columns_named(row, "obsvalue") or columns_named(row, YIELD)
    if not tenors or not yields or label(row[tenors[0]]) + label(row[yields[0]]) == "keyvalue":
        return None
    return single(row, tenors, "maturities"), single(row, yields, "yields")


def _header(row: list[str]) -> list[str] | None:
    if columns_named(row, r"\d+weeksbankdiscount"):
        raise InputError(
            "This file has the Treasury's bill rates, which stop at a year and are quoted as "
            'discounts. Download its "Daily Treasury Par Yield Curve Rates" instead.'
        )
    if _down(row) or _across(row):
        return row
    if len(row) >= 2 and _tenor(row[-2]) and _yield(row[-1]) is not None and not any(row[:-2]):
        return [*row[:-2], "maturity", "yield"]
    return None


def _habit(table: Table, names: list[str], dated: bool) -> Habit | None:
    habits = {found[0] if (found := _series(name)) else None for name in names}
    if habits != {None}:
        return habits.pop() if len(habits) == 1 else None
    if table.header[0].lower() == "years:" and any(x.upper()[:3] == "UK " for x in table.title):
        return BANK_OF_ENGLAND
    # Anyone might type "1 Yr" and "2 Yr". The Treasury also has dates, and a bill.
    tidy = [" ".join(name.lower().split()) for name in names]
    if dated and all(map(TREASURY.fullmatch, tidy)) and any("mo" in name for name in tidy):
        return US_TREASURY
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
