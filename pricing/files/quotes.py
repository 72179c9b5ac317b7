"""Find the option quotes in a file, whether calls and puts share a row or have one each."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from pricing.files import cells
from pricing.files.table import Table, columns_named, label, letters, single
from pricing.guards import InputError, quote

STRIKE = r"strikes?(price)?|exerciseprice|k"
PRICES = {
    "bid": r"bid(price)?",
    "ask": r"(ask|offer)(price)?",
    "price": r"(mid|option|market)?(price)?|premium|mark",
    "last": r"last(price|sale)?|close|settle(ment)?(price)?",
}
KIND = r"(option)?(type|kind|side|right)|callput|putcall|callorput|cp(flag)?"
SIDES = {word: side for side in ("call", "put") for word in (side[0], side, side + "s")}
ROOT = r"root(symbol)?|ticker|underlying(symbol)?"
SYMBOL = r"contract(symbol|name)?|(option)?symbol|calls?|puts?"
EXPIRY = r"(expiry|expiration|expires|exp|maturity|timeto(expiry|maturity))(date|years|days)?|t"
SPOT = r"(spot|underlying|stock)price|spot|underlyinglast"
DATE = r"(quote|trade|asof|pricing|valuation|effective)?date|asof"
TRADED = r"lasttrade(date|time|datetime)"
# A download has many columns that no pricing needs. One of these might have been meant to count.
SUSPECT = r"^(?!.*(size|iv$|vol)).*(bid|ask|strike|spot|underl|date|day|stamp|rate|yield|dividend)"
# The Options Clearing Corporation's symbol: root, expiry, side, and the strike in thousandths.
OCC = re.compile(r"([A-Z][A-Z0-9.]{0,5}) *(\d{6})([CP])\d{8}", re.IGNORECASE)
TICKER = re.compile(r"[$^.]?(?!(?:N/?A|nan|null|none)$)([A-Z]+(?:\d\b)?)", re.IGNORECASE)
Expiry = datetime.date | float | None


class Quote(NamedTuple):
    """One option as the file has it. A missing price is NaN."""

    is_call: bool
    strike: float
    bid: float
    ask: float
    expiry: Expiry
    traded: datetime.date | None
    root: str
    spot: float


def header_of(row: list[str]) -> list[str] | None:
    """Accept a row that names a strike and some price."""
    sided = f"[cp](bid|ask)|(calls?|puts?)?({'|'.join(PRICES.values())})(calls?|puts?)?"
    priced = columns_named(row, sided)
    return row if columns_named(row, STRIKE) and any(label(row[i]) for i in priced) else None


def number_columns(table: Table) -> list[int]:
    """The columns from which the decimal mark is to be told."""
    prices = [column for side in _sides(table).values() for column in side.values()]
    return [*table.find(STRIKE), *table.find(SPOT), *prices]


def read_quotes(
    table: Table, decimal: str, kind: str | None, day_first: bool | None
) -> list[Quote]:
    """One `Quote` for each option in the table, usable or not."""
    strike = single(table.header, table.find(STRIKE), "strikes")
    strikes = table.amounts(strike, decimal, required=True)
    for row in np.flatnonzero(strikes <= 0)[:1]:
        raise InputError(f"{table.where(row, strike)}: a strike must be above 0. Correct it.")
    expiries, kinds = _from_symbols(table)
    expiries = expiries or _expiries(table, day_first)
    traded: list[datetime.date | None] = [None] * strikes.size
    for column in table.find(TRADED)[:1]:
        written = table.dates(column, day_first, required=False)
        traded = [cells.utc_date(row[column]) or day for row, day in zip(table.rows, written)]
    spot = next((table.amounts(i, decimal) for i in table.find(SPOT)), strikes * np.nan)
    roots = _roots(table)
    quotes: list[Quote] = []
    for side, columns in _sides(table).items():
        prices = [table.amounts(column, decimal) for column in columns.values()]
        names = " and ".join(f"{letters(i)} ({quote(table.header[i])})" for i in columns.values())
        what = f"{side} prices".strip().capitalize()
        table.notes.append(f"{what} are from column{'s' * (len(columns) > 1)} {names}.")
        calls = [side == "call"] * strikes.size if side else kinds or _kinds(table, kind)
        quotes += map(Quote, calls, strikes, prices[0], prices[-1], expiries, traded, roots, spot)
    used = [i for name in (DATE, TRADED, SPOT, EXPIRY, KIND) for i in table.find(name)[:1]]
    table.note_unused([*used, *number_columns(table), *table.find(f"{ROOT}|{SYMBOL}")], SUSPECT)
    return quotes


def _roots(table: Table) -> list[str]:
    """The letters that begin each row's symbol, and the digit that marks an adjusted contract."""
    for column in table.find(ROOT) + table.find(SYMBOL):
        found = [OCC.fullmatch(text) or TICKER.match(text) for text in table.texts(column)]
        if any(found):
            return [each[1].upper() if each else "" for each in found]
    return [""] * len(table.rows)


def _sides(table: Table) -> dict[str, dict[str, int]]:
    """The price columns of "call" and of "put", or of "" where each row is one option."""
    names = [re.sub("^c(?=bid|ask)", "call", label(name)) for name in table.header]
    names = [re.sub("^p(?=bid|ask)", "put", name) for name in names]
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
                sides.setdefault(side, {})[field] = single(table.header, found, f"{field}s")
    for side, found_here in sides.items():
        for fields in (["bid", "ask"], ["price"], ["last"]):
            if set(fields) <= set(found_here):
                sides[side] = {field: found_here[field] for field in fields}
                break
        else:
            raise InputError(f"{table.file} needs both a bid and an ask column, or a price column.")
    return sides


def _from_symbols(table: Table) -> tuple[list[Expiry], list[bool]]:
    """The expiry and the side in each row's symbol; empty unless the file has such symbols."""

    def parse(text: str) -> datetime.date | None:
        return cells.date("20" + found[2], False) if (found := OCC.fullmatch(text)) else None

    for column in table.find(SYMBOL):
        if all(texts := table.texts(column)) and any(map(parse, texts)):
            table.notes.append("Expiries are from the symbols.")
            days = table.read(column, parse, "an option symbol such as SPX260618C06800000", True)
            return list(days), [text[-9] in "Cc" for text in texts]
    return [], []


def _expiries(table: Table, day_first: bool | None) -> list[Expiry]:
    for column in table.find(EXPIRY):
        if any(cells.date(x, order) for x in table.texts(column)[:9] for order in (False, True)):
            return list(table.dates(column, day_first))
        return list(table.tenors(column).tolist())
    return [None] * len(table.rows)


def _kinds(table: Table, kind: str | None) -> list[bool]:
    for column in table.find(KIND)[:1]:
        sides = table.read(column, lambda x: SIDES.get(x.lower()), "call or put", True)
        return [side == "call" for side in sides]
    if kind is None:
        raise InputError(f'{table.file} has no column "Type". Pass kind="call" or kind="put".')
    table.notes.append(f"Every option is a {kind}, as you said.")
    return [kind == "call"] * len(table.rows)
