"""What the text of one cell means: a number, a date or a length of time.

Each function returns None for text that is no such thing, and `Table` says where it stood.
"""

import datetime
import math
import re

from pricing import guards
from pricing.files.workbook import DAY_ZERO
from pricing.guards import InputError, quote

MISSING = frozenset(
    {"", ".", "..", "-", "--", "n/a", "n.a.", "na", "nd", "nan", "nat", "null", "none", "#n/a"}
)
NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[, ']\d{3})+(?:\.\d*)?")
SWAP_MARKS = str.maketrans(",.", ".,")

# How the names of the months begin: in English, then German, French, Spanish and Italian.
MONTHS = (
    "jan|ene|gen", "feb|f[eé]v", "mar|mär|mrz", "apr|avr|abr", "may|mai|mag", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "sep|set", "oct|okt|ott", "nov", "dec|dez|déc|dic",
)  # fmt: skip
TIME_OF_DAY = re.compile(r"(?:t|,? (?:at |@ )?)\d\d?:\d\d.*")
WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
DAY_THEN_NAME = re.compile(r"(\d\d?)(?:st|nd|rd|th)?[-/. ]*([^\W\d]{3,})[-/., ]*(\d{4}|\d\d)")
NAME_THEN_DAY = re.compile(r"([^\W\d]{3,})[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)")

LONGEST = 100  # years: anything longer is a count of days, a calendar year or a slip
UNITS_A_YEAR = {"d": 365.0, "w": 365 / 7, "m": 12.0, "y": 1.0}
UNIT = r"(d(?:ays?)?|w(?:ks?|eeks?)?|m(?:os?|ths?|onths?)?|y(?:rs?|ears?)?)"
LENGTH = re.compile(rf"(\d+(?:\.\d+)?)[- ]*{UNIT}(?![a-z])\.? *")


def number(text: str, decimal: str | None = None) -> float | None:
    """Read a finite number, with `decimal` as its decimal mark.

    With None either mark will do and nothing groups thousands, which suits yields and years.
    """
    if len(text) > 40:
        return None
    if decimal is None:
        text = text.replace(",", ".")
    else:
        text = text.strip("$€£ ")
        text = text.translate(SWAP_MARKS) if decimal == "," else text
        if GROUPED.fullmatch(text):
            text = re.sub("[, ']", "", text)
    return value if NUMBER.fullmatch(text) and math.isfinite(value := float(text)) else None


def tenor(text: str, unit: str | None = "y") -> float | None:
    """Read `6M`, `1 Yr`, `1.5 Month` or `1Y6M` as years. A bare number counts in `unit`."""
    text = text[:41].lower().replace(",", ".")
    if text in ("on", "o/n", "overnight"):
        return 1 / 365
    if (bare := number(text)) is not None:
        return bare / UNITS_A_YEAR[unit] if unit else None
    parts = LENGTH.findall(text)
    if not parts or LENGTH.sub("", text):
        return None
    return sum(float(count) / UNITS_A_YEAR[name[0]] for count, name in parts)


def maturity(text: str, unit: str = "y") -> float | None:
    years = tenor(text, unit)
    return years if years and 0 < years <= LONGEST else None


def date(text: str, day_first: bool) -> datetime.date | None:
    """Read a date as it is written, leaving aside any weekday, time of day and time zone."""
    text = WEEKDAY.sub("", TIME_OF_DAY.sub("", " ".join(text[:80].lower().split())))
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        return DAY_ZERO + datetime.timedelta(days=int(text[:5]))
    if (found := YEAR_FIRST.fullmatch(text)) and (found[2] or len(text) == 8):
        year, _, month, day = found.groups()
    elif found := YEAR_LAST.fullmatch(text):
        day, month, year = found.group(1, 2, 3) if day_first else found.group(2, 1, 3)
    elif found := DAY_THEN_NAME.fullmatch(text):
        day, month, year = found[1], _month(found[2]), found[3]
    elif found := NAME_THEN_DAY.fullmatch(text):
        day, month, year = found[2], _month(found[1]), found[3]
    else:
        return None
    century = 0 if len(year) == 4 else 1900 if int(year) >= 60 else 2000
    try:
        return datetime.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def utc_date(text: str) -> datetime.date | None:
    """The day at Greenwich of a time that has a zone. New York's trading hours all fall in one."""
    try:
        moment = datetime.datetime.fromisoformat(text)
        return moment.astimezone(datetime.UTC).date() if moment.tzinfo else None
    except (ValueError, OverflowError):
        return None


def _month(name: str) -> int:
    return next((i for i, start in enumerate(MONTHS, 1) if re.match(start, name)), 0)


def date_argument(name: str, value: object, day_first: bool | None = None) -> datetime.date:
    """Check a date that was passed as an argument: a date object, or text with one meaning."""
    orders = (False, True) if day_first is None else (guards.flag("day_first", day_first),)
    meanings = {day for order in orders if (day := date(str(value), order))}
    if len(meanings) == 1:
        return meanings.pop()
    if meanings:
        choices = " or ".join(f'"{day}"' for day in sorted(meanings))
        raise InputError(f"{name}={quote(value)} could have day or month first. Write {choices}.")
    raise InputError(f'{name} must be a date such as "2023-10-06", not {quote(value)}.')
