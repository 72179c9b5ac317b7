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
from pricing.files.table import Columns, Table, read_table
from pricing.guards import InputError, quote

HEADER = (
    'a strike and its prices: "Strike", with "Call bid", "Call ask", "Put bid" and "Put ask", or '
    'with "Type" and "Price" or "Bid" and "Ask"; then "Expiry", "Date" and "Spot", if it has them. '
    "Prices must be in the strikes' currency, so first convert any that are in bitcoin, say"
)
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
    root: str | None = None,
    columns: Columns = None,
) -> OptionChain:
    """Read one expiry from a Cboe, Yahoo or Barchart download, or from a table of your own.

    An error names the argument that settles whatever a file leaves open. The result's `reading`
    lists every decision, and `dropped` counts the quotes that were left out, by reason.

    Parameters
    ----------
    path : a text file or an .xlsx workbook, of at most 20 MB packed or unpacked
    expiry : a date, or years to go. It picks one of the file's expiries, or supplies it if the
        file has none. By default, the one with the most usable quotes, unless it is near.
    date : the day of the quotes. By default the file's, or the Friday before if that is a weekend.
    kind : "call" or "put", if the file does not say
    stale_days : drop an option whose last trade is more than this many days old, where the file
        tells; its bid and ask may be as old. None keeps them all.
    day_first : True if 01/02/2024 is in February
    decimal : "." or ","
    sheet : the sheet's name, if several have a table
    root : which contracts, where a file has several, such as "SPX" and "SPXW"
    columns : for any other layout, what its columns hold, as in {"[C_BID]": "Call bid"}. The
        refusal of such a file lists the names; None leaves a column out.
    """
    kind = None if kind is None else guards.word("kind", kind, ("call", "put"))
    if stale_days is not None:
        stale_days = guards.count("stale_days", stale_days, at_least=0)
    table = read_table(path, sheet, quotes.header_of, HEADER, columns)
    mark = table.decimal_mark(quotes.number_columns(table), decimal)
    found = quotes.read_quotes(table, mark, kind, day_first)
    today = _today(table, found, date, day_first)
    groups: dict[Expiry, dict[str, list[Quote]]] = defaultdict(lambda: defaultdict(list))
    for each in found:
        if root is None or each.root == str(root).strip().upper():
            groups[each.expiry][each.root].append(each)
    if not groups:
        has = quote(sorted({each.root or "none" for each in found}))
        raise InputError(f"root={quote(root)} is not in {table.file}, whose roots are {has}.")
    sifted = {
        end: max((_sift(roots[name], today, stale_days) for name in sorted(roots)), key=_merit)
        for end, roots in groups.items()
    }
    end = _choose(table, sifted, _expiry_argument(expiry, day_first), today)
    listed = end if end in sifted else None
    kept, dropped = sifted[listed]
    maturity = _maturity(table, end, today)
    if not kept:
        reasons = "; ".join(f"{count}: {reason}" for reason, count in dropped.items())
        raise InputError(
            f"{table.file} has no usable quote for expiry {end} ({reasons}). Try another expiry, "
            "stale_days=None, or a download made while the market is open."
        )
    if others := sorted(groups[listed].keys() - {kept[0].root}):
        table.notes.append(f"The root is {kept[0].root}; root= picks from {quote(others)} instead.")
    return OptionChain(
        date=today,
        expiry=end if isinstance(end, datetime.date) else None,
        maturity=maturity,
        spot=_spot(table, mark, groups[listed][kept[0].root]),
        is_call=np.array([each.is_call for each in kept]),
        strike=np.array([each.strike for each in kept]),
        bid=np.array([each.bid for each in kept]),
        ask=np.array([each.ask for each in kept]),
        dropped=dict(sorted(dropped.items(), key=lambda item: (-item[1], item[0]))),
        expiries=tuple(sorted(each or end for each in sifted)),
        reading=tuple(dict.fromkeys(table.notes)),
        root=kept[0].root or None,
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
    kept: dict[tuple[float, bool], Quote] = {}
    dropped: Counter[str] = Counter()
    for each in sorted(group, key=lambda x: (x.ask - x.bid, x.bid) if x.ask >= x.bid else (0, 0)):
        if flaw := _flaw(each, today, stale_days):
            dropped[flaw] += 1
        elif kept.setdefault((each.strike, each.is_call), each) is not each:
            dropped["same strike as a quote at least as tight"] += 1
    return [kept[key] for key in sorted(kept)], dropped


def _merit(sifted: Sifted) -> tuple[bool, int]:
    """The fullest root is best, but one that ends in a digit is an adjusted contract."""
    return any(not each.root[-1:].isdigit() for each in sifted[0]), len(sifted[0])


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
        raise InputError(f'{table.file} has no expiry. Pass expiry=0.5 (years) or "2026-06-18".')
    if wanted is None:
        # An expiry that is days away has many quotes, but a narrow smile, and fixes no rate.
        now = today.toordinal() if today else 0
        days = {end: 365 * end if isinstance(end, float) else _place(end) - now for end in ends}
        best = max(ends, key=lambda end: len(sifted[end][0]) * np.clip(days[end] / 60, 0, 1) ** 2)
        if len(ends) > 1:
            table.notes.append(
                f"Of {len(ends)} expiries, from {ends[0]} to {ends[-1]}, {best} has the most "
                "usable quotes for its distance; expiry= picks another."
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
        raise InputError(f'{table.file} has no date of quotes. Pass it, as in date="2026-03-03".')
    if end <= today:
        raise InputError(f"expiry {end} is not after the date, {today}. Change expiry= or date=.")
    table.notes.append(f"Days to expiry: {(end - today).days}, in a year of 365.")
    return (end - today).days / 365


def _titled(table: Table, name: str) -> str | None:
    """What follows a label above the header, in its own cell or in the next."""
    title = table.title
    for i in (i for i, text in enumerate(title) if i > 1 and re.search(r" @ \d+:\d", text)):
        title = [*title, "Last", title[i - 2], "Date", title[i]]  # Cboe's older layout has none
    for text, following in zip(title, [*title[1:], ""]):
        if found := re.fullmatch(rf"(?:{name}) *(?:[:=] *(.*))?", text, re.IGNORECASE):
            # A comma in "October 1, 2025" splits the cell unless it is quoted.
            year = f" {following}" if re.match(r"\d{4}( |$)", following) else ""
            split = found[1] and re.fullmatch(r"[^\W\d]+ \d+", found[1])
            return found[1] + year if split else found[1] or following
    return None


def _today(
    table: Table, found: list[Quote], given: object, day_first: bool | None
) -> datetime.date | None:
    for column in table.find(quotes.DATE)[:1]:
        if len({cells.date(x, True) or cells.date(x, False) for x in set(table.texts(column))}) > 1:
            raise InputError(f"{table.file} has quotes of several dates. Keep the rows of one.")
    written = max((each.traded for each in found if each.traded), default=None)
    why = "the day of the latest trade (date= changes it)"
    try:
        if text := _titled(table, "(?:quote )?date|as of"):
            name = f"{table.file}, above the header: date"
            written, why = cells.date_argument(name, text, day_first), "as the title says"
        elif columns := table.find(quotes.DATE):
            written, why = table.dates(columns[0], day_first)[0], "as the date column says"
    except InputError as error:
        if given is None:
            raise InputError(f"{error} Or pass the day as date=.") from None
        written = None
    today = written and written - datetime.timedelta(days=max(written.weekday() - 4, 0))
    if today != written:
        why = f"the Friday before the file's {written}, as markets were shut (date= changes it)"
    if given is not None:
        said = cells.date_argument("date", given, day_first)
        if today and said not in (today, written):
            guards.warn(f'date="{said}" overrules the file\'s {today}. For that, set date=None.')
        today, why = said, "as you said"
    if today:
        table.notes.append(f"Quoted on {today}, {why}.")
    return today


def _spot(table: Table, mark: str, group: list[Quote]) -> float | None:
    if text := _titled(table, "last|spot(?: price)?|underlying price"):
        # A spreadsheet leaves "Last: 6711.20" as it is when it turns the points into commas.
        spot = cells.number(text, mark) or cells.number(text, "." if mark == "," else ",")
        if not spot or spot < 0:
            raise InputError(f"{table.file}, above the header: {quote(text)} is not a spot price.")
        table.notes.append(f"The spot is {spot:.10g}, as the title says.")
        return spot
    if spots := [each.spot for each in group if each.spot > 0]:
        table.notes.append(f"The spot is {np.median(spots):.10g}, the median of its column.")
    return float(np.median(spots)) if spots else None
