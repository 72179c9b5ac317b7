"""Find the option quotes in a file, whether calls and puts share a row or have one each."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from pricing.arrays import Array
from pricing.files import cells
from pricing.files.table import Table, columns_named, label, letters
from pricing.guards import InputError, quote

STRIKE = r"strikes?(price)?|exerciseprice|k"
PRICES = {
    "bid": r"bid(price)?",
    "ask": r"(ask|offer)(price)?",
    "price": r"(mid|option|market)?(price)?|premium|mark",
    "last": r"last(price|sale)?|close|settle(ment)?(price)?",
}
KIND = r"(option)?(type|kind|side|right)|callput|putcall|callorput|cp(flag)?"
SYMBOL = r"contract(symbol|name)?|(option)?symbol|calls?|puts?"
EXPIRY = r"(expiry|expiration|expires|exp|maturity|timeto(expiry|maturity))(date|years|days)?|t"
SPOT = r"(spot|underlying|stock)price|spot|underlyinglast"
# The Options Clearing Corporation's symbol: root, expiry, side, and the strike in thousandths.
OCC = re.compile(r"([A-Z][A-Z0-9.]{0,5}) *(\d{6})([CP])\d{8}", re.IGNORECASE)
Expiry = datetime.date | float | None


@dataclass(frozen=True)
class Quote:
    """One option as the file has it. A missing price is NaN."""

    is_call: bool
    strike: float
    bid: float
    ask: float
    expiry: Expiry
    traded: datetime.date | None


def header_of(row: list[str]) -> list[str] | None:
    """Accept a row that names a strike and some price."""
    priced = columns_named(row, f"(calls?|puts?)?({'|'.join(PRICES.values())})(calls?|puts?)?")
    return row if columns_named(row, STRIKE) and any(label(row[i]) for i in priced) else None


def number_columns(table: Table) -> list[int]:
    """The columns from which the decimal mark is to be told."""
    prices = [column for side in _sides(table).values() for column in side.values()]
    return [*table.find(STRIKE), *table.find(SPOT), *prices]


def read_quotes(
    table: Table, decimal: str, kind: str | None, day_first: bool | None
) -> list[Quote]:
    """One `Quote` for each option in the table, usable or not."""
    strike = _only(table, table.find(STRIKE))[0]
    strikes = table.amounts(strike, decimal, required=True)
    for row in np.flatnonzero(strikes <= 0)[:1]:
        raise InputError(f"{table.where(row, strike)}: a strike must be above 0. Correct it.")
    symbols = _symbols(table)
    expiries = _expiries(table, symbols, day_first)
    traded: list[datetime.date | None] = [None] * strikes.size
    for column in table.find("lasttrade(date|time|datetime)")[:1]:
        written = table.dates(column, day_first, required=False)
        traded = [cells.utc_date(row[column]) or day for row, day in zip(table.rows, written)]
    quotes: list[Quote] = []
    for side, columns in _sides(table).items():
        bids, asks = _prices(table, side, columns, decimal)
        calls = [side == "call"] * strikes.size if side else _kinds(table, symbols, kind)
        quotes += map(Quote, calls, strikes, bids, asks, expiries, traded)
    return quotes


def _only(table: Table, columns: list[int]) -> list[int]:
    if len(columns) > 1:
        raise InputError(
            f"{table.file}: columns {letters(columns[0])} and {letters(columns[1])} both hold "
            f'{quote(table.header[columns[0]])}. Name them apart, as in "Call bid" and "Put bid", '
            "or delete one."
        )
    return columns


def _sides(table: Table) -> dict[str, dict[str, int]]:
    """The price columns of "call" and of "put", or of "" where each row is one option."""
    names = [label(name) for name in table.header]
    strike, calls, puts = table.find(STRIKE)[0], table.find("calls?"), table.find("puts?")
    if len(table.find(PRICES["bid"])) == 2 and calls and puts:  # Cboe: the strike parts the sides
        left, right = ("call", "put") if calls[0] < puts[0] else ("put", "call")
        names = [name and (left if i < strike else right) + name for i, name in enumerate(names)]
    sides: dict[str, dict[str, int]] = {}
    for side in ("call", "put", ""):
        if not side and sides:
            break
        for field, price in PRICES.items():
            pattern = f"{side}s?({price})|({price}){side}s?" if side else price
            found = [i for i, name in enumerate(names) if name and re.fullmatch(pattern, name)]
            if found:
                sides.setdefault(side, {})[field] = _only(table, found)[0]
    for side, found_here in sides.items():
        for fields in (["bid", "ask"], ["price"], ["last"]):
            if set(fields) <= set(found_here):
                sides[side] = {field: found_here[field] for field in fields}
                break
        else:
            raise InputError(f"{table.file} needs both a bid and an ask column, or a price column.")
    return sides


def _prices(table: Table, side: str, columns: dict[str, int], decimal: str) -> tuple[Array, Array]:
    prices = [table.amounts(column, decimal) for column in columns.values()]
    names = " and ".join(f"{letters(i)} ({quote(table.header[i])})" for i in columns.values())
    what = f"{side} prices".strip().capitalize()
    table.notes.append(f"{what} are from column{'s' * (len(columns) > 1)} {names}.")
    return prices[0], prices[-1]


def _symbols(table: Table) -> list[tuple[datetime.date, bool]]:
    """The expiry and the side in each row's symbol; empty unless the file has such symbols."""

    def parse(text: str) -> tuple[datetime.date, bool] | None:
        found = OCC.fullmatch(text)
        day = found and cells.date("20" + found[2], day_first=False)
        return (day, found[3] in "Cc") if found and day else None

    for column in table.find(SYMBOL):
        if all(row[column] for row in table.rows) and any(parse(x[column]) for x in table.rows):
            what = "an option symbol such as SPX260618C06800000"
            symbols = [symbol for symbol in table.read(column, parse, what, True) if symbol]
            roots = sorted({row[column][:-15].strip().upper() for row in table.rows})
            table.notes.append(
                f"Expiries are from the symbols, which begin {', '.join(roots[:9])}."
            )
            return symbols
    return []


def _expiries(
    table: Table, symbols: list[tuple[datetime.date, bool]], day_first: bool | None
) -> list[Expiry]:
    if symbols:
        return [day for day, _ in symbols]
    columns = table.find(EXPIRY)
    if not columns:
        return [None] * len(table.rows)
    if any(cells.date(row[columns[0]], order) for row in table.rows[:9] for order in (False, True)):
        return list(table.dates(columns[0], day_first))
    return list(table.tenors(columns[0]).tolist())


def _kinds(table: Table, symbols: list[tuple[datetime.date, bool]], kind: str | None) -> list[bool]:
    if symbols:
        return [is_call for _, is_call in symbols]
    words = dict.fromkeys(("c", "call", "calls"), True) | dict.fromkeys(("p", "put", "puts"), False)
    for column in table.find(KIND)[:1]:
        return list(
            map(bool, table.read(column, lambda x: words.get(x.lower()), "call or put", True))
        )
    if kind is None:
        raise InputError(
            f'{table.file} does not say whether these are calls or puts. Pass kind="call" or '
            'kind="put", or add a column named "Type".'
        )
    table.notes.append(f"Every option is a {kind}, as you said.")
    return [kind == "call"] * len(table.rows)
