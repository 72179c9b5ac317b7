"""Read an option chain: pick one expiry, and drop the quotes that cannot be used."""

import datetime
import re
from collections import Counter, defaultdict
from numbers import Real as Number

import numpy as np

from pricing import guards
from pricing.files import cells, quotes
from pricing.files.chain import OptionChain
from pricing.files.quotes import Expiry, Quote
from pricing.files.sheets import FilePath
from pricing.files.table import Table, read_table
from pricing.guards import InputError, quote

HEADER = "a strike, and a bid and an ask or a price"
DATE = r"(quote|trade|asof|pricing|valuation)?date|asof"
Sifted = tuple[list[Quote], Counter[str]]


def read_chain(
    path: FilePath,
    expiry: datetime.date | str | float | None = None,
    *,
    date: datetime.date | str | None = None,
    kind: str | None = None,
    stale_days: int | None = 5,
    day_first: bool | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> OptionChain:
    """Read one expiry from a Cboe or Yahoo Finance download, or from a table of your own.

    An error names the argument that settles whatever a file leaves open. The result's `reading`
    lists every decision, and `dropped` counts the quotes that were left out, by reason.

    Parameters
    ----------
    path : a text file or an .xlsx workbook, of at most 20 MB packed or unpacked
    expiry : a date, or years to go. It picks one of the file's expiries, or supplies it if the
        file has none. By default, the one with the most usable quotes.
    date : the day of the quotes, if the file does not give it
    kind : "call" or "put", if the file does not say
    stale_days : drop an option whose last trade is more than this many days old, where the file
        tells; its bid and ask may be as old. None keeps them all.
    day_first : True if 01/02/2024 is in February
    decimal : "." or ","
    sheet : the sheet's name, if several have a table
    """
    kind = None if kind is None else guards.word("kind", kind, ("call", "put"))
    if stale_days is not None:
        stale_days = guards.count("stale_days", stale_days, at_least=0)
    table = read_table(path, sheet, quotes.header_of, HEADER)
    mark = table.decimal_mark(quotes.number_columns(table), decimal)
    found = quotes.read_quotes(table, mark, kind, day_first)
    today = _today(table, found, date, day_first)
    groups = defaultdict(list)
    for each in found:
        groups[each.expiry].append(each)
    sifted = {end: _sift(group, today, stale_days) for end, group in groups.items()}
    end = _choose(table, sifted, _expiry_argument(expiry, day_first), today)
    kept, dropped = sifted[end] if end in sifted else sifted[None]
    maturity = _maturity(table, end, today)
    if not kept:
        reasons = "; ".join(f"{count}: {reason}" for reason, count in dropped.items())
        raise InputError(
            f"{table.file} has no usable quote for expiry {end} ({reasons}). Try another expiry, "
            "stale_days=None, or a download made while the market is open."
        )
    return OptionChain(
        date=today,
        expiry=end if isinstance(end, datetime.date) else None,
        maturity=maturity,
        spot=_spot(table, mark),
        is_call=np.array([each.is_call for each in kept]),
        strike=np.array([each.strike for each in kept]),
        bid=np.array([each.bid for each in kept]),
        ask=np.array([each.ask for each in kept]),
        dropped=dict(sorted(dropped.items(), key=lambda item: (-item[1], item[0]))),
        expiries=tuple(sorted(each or end for each in sifted)),
        reading=tuple(table.notes),
    )


def _flaw(each: Quote, today: datetime.date | None, stale_days: int | None) -> str | None:
    if not each.bid > 0:
        return "no bid" if each.ask > 0 else "no price"
    if not each.ask > 0:
        return "no ask"
    if each.bid > each.ask:
        return "bid above ask"
    if each.ask > 3 * each.bid * (1 + guards.ROUNDING):
        return "spread wider than the mid price"
    if today and each.traded and stale_days is not None and (today - each.traded).days > stale_days:
        return f"last traded over {stale_days} days ago"
    return None


def _sift(group: list[Quote], today: datetime.date | None, stale_days: int | None) -> Sifted:
    kept: list[Quote] = []
    dropped: Counter[str] = Counter()
    for each in group:
        if flaw := _flaw(each, today, stale_days):
            dropped[flaw] += 1
        else:
            kept.append(each)
    tightest: dict[tuple[float, bool], Quote] = {}
    for each in sorted(kept, key=lambda x: (x.strike, x.is_call, x.ask - x.bid, x.bid)):
        if tightest.setdefault((each.strike, each.is_call), each) is not each:
            dropped["same strike as a quote at least as tight"] += 1
    return list(tightest.values()), dropped


def _expiry_argument(value: object, day_first: bool | None) -> Expiry:
    if value is None:
        return None
    years = cells.tenor(value, unit=None) if isinstance(value, str) else value
    if isinstance(years, Number):
        return guards.number("expiry, in years,", years, above=0, at_most=100)
    return cells.date_argument("expiry", value, day_first)


def _choose(
    table: Table, sifted: dict[Expiry, Sifted], wanted: Expiry, today: datetime.date | None
) -> datetime.date | float:
    ends = sorted(end for end in sifted if end is not None)
    if not ends and wanted is None:
        raise InputError(
            f"{table.file} has no expiry. Pass the years to go, as in expiry=0.5, or the day, as "
            'in expiry="2026-06-18".'
        )
    if wanted is None:
        live = [end for end in ends if isinstance(end, float) or not today or end > today]
        best = max(live or ends, key=lambda end: len(sifted[end][0]))
        if len(ends) > 1:
            table.notes.append(
                f"Of {len(ends)} expiries, from {ends[0]} to {ends[-1]}, {best} has the most "
                "usable quotes; expiry= picks another."
            )
        return best
    if not ends or wanted in ends:
        return wanted
    alike = [end for end in ends if isinstance(end, float) == isinstance(wanted, float)]
    nearest = min(alike, key=lambda end: abs(_place(end) - _place(wanted)), default=ends[0])
    shown = nearest if isinstance(nearest, float) else f'"{nearest}"'
    raise InputError(f"{table.file} has no expiry {wanted}. The nearest is expiry={shown}.")


def _place(end: datetime.date | float) -> float:
    return end.toordinal() if isinstance(end, datetime.date) else end


def _maturity(table: Table, end: datetime.date | float, today: datetime.date | None) -> float:
    if not isinstance(end, datetime.date):
        return end
    if today is None:
        raise InputError(
            f"{table.file} does not say on which day it was quoted, so the time to {end} is "
            'unknown. Pass that day, as in date="2026-03-03".'
        )
    if end <= today:
        raise InputError(f"expiry {end} is not after the date, {today}. Change expiry= or date=.")
    table.notes.append(f"{(end - today).days} days to expiry, in a year of 365.")
    return (end - today).days / 365


def _titled(table: Table, name: str) -> str | None:
    """What follows a label above the header, in its own cell or in the next."""
    for text, following in zip(table.title, [*table.title[1:], ""]):
        if found := re.fullmatch(rf"(?:{name}) *(?:[:=] *(.*))?", text, re.IGNORECASE):
            # A comma in "October 1, 2025" splits the cell unless it is quoted.
            year = f" {following}" if re.match(r"\d{4}( |$)", following) else ""
            split = found[1] and re.fullmatch(r"[^\W\d]+ \d+", found[1])
            return found[1] + year if split else found[1] or following
    return None


def _today(
    table: Table, found: list[Quote], given: object, day_first: bool | None
) -> datetime.date | None:
    today: datetime.date | None
    if given is not None:
        today, why = cells.date_argument("date", given, day_first), "as you said"
    elif text := _titled(table, "(?:quote )?date|as of"):
        try:
            today, why = cells.date_argument("date", text, day_first), "as the title says"
        except InputError as error:
            raise InputError(f"{table.file}, above the header: {error} Pass it as date=.") from None
    elif columns := table.find(DATE):
        today, why = table.dates(columns[0], day_first)[0], "as the date column says"
    else:
        today = max((each.traded for each in found if each.traded), default=None)
        why = "the day of the latest trade (date= changes it)"
    for column in table.find(DATE)[:1]:
        texts = {row[column] for row in table.rows}
        if len({cells.date(text, True) or cells.date(text, False) for text in texts}) > 1:
            raise InputError(f"{table.file} has quotes of several dates. Keep the rows of one.")
    if today:
        table.notes.append(f"Quoted on {today}, {why}.")
    return today


def _spot(table: Table, mark: str) -> float | None:
    if text := _titled(table, "last|spot(?: price)?|underlying price"):
        # A spreadsheet leaves "Last: 6711.20" as it is when it turns the points into commas.
        spot = cells.number(text, mark) or cells.number(text, "." if mark == "," else ",")
        if not spot or spot < 0:
            raise InputError(f"{table.file}, above the header: {quote(text)} is not a spot price.")
        table.notes.append(f"The spot is {spot:.10g}, as the title says.")
        return spot
    for column in table.find(quotes.SPOT)[:1]:
        spots = table.amounts(column, mark)
        if (spots > 0).any():
            spot = float(np.median(spots[spots > 0]))
            table.notes.append(f"The spot is {spot:.10g}, the median of its column.")
            return spot
    return None
