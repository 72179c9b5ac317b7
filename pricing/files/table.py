"""A header and the rows under it, read a column at a time.

Whatever had to be decided goes into `notes`, and whatever is wrong is reported by row and column.
"""

import datetime
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.files import cells
from pricing.files.limits import require_cells
from pricing.files.sheets import FilePath, Sheet, read_sheets
from pricing.guards import InputError, quote

Value = TypeVar("Value")
HEADER_WITHIN = 50  # rows from the top
LONGEST = 100  # years: anything longer is a count of days, a calendar year or a slip
SUMMARY = re.compile(r"((grand |sub)?totals?|sum|average|mean):?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """Rows of text, all as wide as the header. `title` holds the cells above and around them."""

    file: str
    title: list[str]
    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    notes: list[str]

    def find(self, pattern: str) -> list[int]:
        """The columns whose `label` matches."""
        return columns_named(self.header, pattern)

    def where(self, row: int, column: int) -> str:
        """Name a cell as a spreadsheet would."""
        name = f" ({quote(self.header[column])})" if self.header[column] else ""
        return f"{self.file}, row {self.row_numbers[row]}, column {letters(column)}{name}"

    def note_unused(self, used: Sequence[int]) -> None:
        """List the named columns that were passed over, in case one was meant to count."""
        if unused := [name for i, name in enumerate(self.header) if name and i not in used]:
            self.notes.append(f"Columns not used: {quote(unused)[1:-1]}.")

    def read(
        self, column: int, parse: Callable[[str], Value | None], what: str, required: bool = False
    ) -> list[Value | None]:
        """Parse a column. A missing cell is None, and any other that fails is an error."""
        texts = [row[column] for row in self.rows]
        values = {text: parse(text) for text in dict.fromkeys(texts)}
        for text, value in values.items():
            if value is None and (required or text.lower() not in cells.MISSING):
                remedy = "delete the row" if required else "leave it empty"
                raise InputError(
                    f"{self.where(texts.index(text), column)}: {quote(text)} is not {what}. "
                    f"Correct it, or {remedy}."
                )
        return [values[text] for text in texts]

    def amounts(self, column: int, decimal: str, required: bool = False) -> Array:
        """A column of prices or strikes, NaN where missing."""
        what = f"a number with a decimal {'point' if decimal == '.' else 'comma'}"
        return np.array(
            self.read(column, lambda x: cells.number(x, decimal), what, required), float
        )

    def decimal_mark(self, columns: Sequence[int], given: str | None) -> str:
        """Tell a decimal comma from a decimal point, by the cells that allow only one."""
        if given not in (None, ".", ","):
            raise InputError(f'decimal must be "." or ",", not {quote(given)}.')
        votes, doubtful = {".": 0, ",": 0}, None
        for (i, row), column in itertools.product(enumerate(self.rows), columns):
            point, comma = cells.number(row[column], "."), cells.number(row[column], ",")
            if point != comma and None in (point, comma):
                votes["." if comma is None else ","] += 1
            elif point != comma and ("," in row[column] or "semicolons" in self.notes[0]):
                doubtful = doubtful or (i, column)
        if doubtful and not given and not any(votes.values()):
            raise InputError(
                f"{self.where(*doubtful)}: the mark in {quote(self.rows[doubtful[0]][doubtful[1]])}"
                ' could set off decimals or thousands. Pass decimal="," or decimal=".".'
            )
        mark = given or max(votes, key=votes.__getitem__)
        if mark == ",":
            self.notes.append("Numbers have decimal commas.")
        return mark

    def tenors(self, column: int) -> Array:
        """A column of maturities in years. Bare numbers are years, unless the header says."""
        named = re.search(r"(day|week|month)", self.header[column].lower())
        unit = named[1] if named else "year"

        def parse(text: str) -> float | None:
            years = cells.tenor(text, unit[0])
            return years if years and 0 < years <= LONGEST else None

        if any(cells.number(row[column]) for row in self.rows):
            self.notes.append(f"A maturity without a unit is in {unit}s.")
        what = f"a maturity such as 6M, 1 Yr or 0.5, above 0 and up to {LONGEST} years"
        return np.array(self.read(column, parse, what, required=True))

    def dates(
        self, column: int, day_first: bool | None, required: bool = True, american: bool = False
    ) -> list[datetime.date | None]:
        """A column of dates. `american` says that the publisher puts the month first."""
        unclear = [i for i, row in enumerate(self.rows) if cells.YEAR_LAST.match(row[column])]
        if day_first is not None:
            day_first, why = guards.flag("day_first", day_first), "as you said"
        elif unclear:
            self._refuse_half_converted(column, unclear)
            day_first, why = self._order(column, unclear, american)
        if unclear:
            self.notes.append(f"Dates have the {'day' if day_first else 'month'} first, {why}.")
        what = f"a date with the {'day' if day_first else 'month'} first" if unclear else "a date"
        return self.read(column, lambda text: cells.date(text, bool(day_first)), what, required)

    def _refuse_half_converted(self, column: int, unclear: list[int]) -> None:
        """Excel abroad reads 10/06/2023 as 10 June, and leaves 09/29/2023 as text."""
        texts = [row[column] for row in self.rows]
        stored = [i for i, text in enumerate(texts) if re.fullmatch(r"\d{4}-\d\d-\d\d", text)]
        if not stored or any(int(texts[i][-2:]) > 12 for i in stored):
            return
        if not any(cells.date(texts[i], True) and cells.date(texts[i], False) for i in unclear):
            raise InputError(
                f"{self.where(stored[0], column)}: the dates up to the 12th are stored as dates "
                f"and the rest, such as {quote(texts[unclear[0]])}, as text. A spreadsheet does "
                "that when it mistakes days for months. Read the download as it came, or pass "
                "day_first=True or day_first=False if the dates are right."
            )

    def _order(self, column: int, rows: list[int], american: bool) -> tuple[bool, str]:
        both = {}
        for i in rows:
            text = self.rows[i][column]
            by_month, by_day = cells.date(text, day_first=False), cells.date(text, day_first=True)
            if by_month and by_day:
                both[i] = by_month, by_day
            elif by_month or by_day:
                return by_month is None, f"as {quote(text)} shows"
        differ = [i for i, (by_month, by_day) in both.items() if by_month != by_day]
        if not differ:
            return False, "and read the same either way"
        span_by_month, span_by_day = (max(days) - min(days) for days in zip(*both.values()))
        if american and span_by_month <= span_by_day:  # or else a spreadsheet turned them round
            return False, "as this publisher writes them (or pass day_first=True)"
        by_month, by_day = both[differ[0]]
        raise InputError(
            f"{self.where(differ[0], column)}: {quote(self.rows[differ[0]][column])} is {by_day} "
            f"with the day first and {by_month} with the month first, and no other date settles "
            "it. Pass day_first=True or day_first=False."
        )


def label(text: str) -> str:
    """A column's name without case, spaces, punctuation or a remark in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", text[:200].lower())


def columns_named(header: list[str], pattern: str) -> list[int]:
    """The places in a row whose `label` matches."""
    return [i for i, text in enumerate(header) if re.fullmatch(pattern, label(text))]


def letters(column: int) -> str:
    """A spreadsheet's name for a column: A, B, ..., Z, AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def read_table(
    path: FilePath, sheet: str | None, header_of: Callable[[list[str]], list[str] | None], what: str
) -> Table:
    """Find the one table in a file.

    `header_of` returns a row that is a header, made-up names for a row that begins a table
    without one, and None for any other row. `what` describes the header, for the error.
    """
    sheets = read_sheets(path)
    if not any(each.rows for each in sheets):
        raise InputError(f"{sheets[0].file if sheets else 'The workbook'} is empty.")
    file, names = sheets[0].file, [each.name for each in sheets]
    if sheet is not None:
        sheets = [x for x in sheets if x.name.strip().lower() == str(sheet).strip().lower()]
        if not sheets:
            has = f"has {quote(names)}" if any(names) else "is text, and has no sheets"
            raise InputError(f"sheet={quote(sheet)} is not in {file}, which {has}.")
    found = [(each, top) for each in sheets if (top := _top(each, header_of))]
    if not found:
        first = next((row for each in sheets for row in each.rows.values()), [])
        raise InputError(f"{file} has no header that names {what}. It begins {quote(first)}.")
    if len(found) > 1:
        names = [each.name for each, _ in found]
        raise InputError(f"{file} has a table on each of {quote(names)}. Pass sheet={names[0]!r}.")
    return _cut(found[0][0], *found[0][1])


def _top(
    sheet: Sheet, header_of: Callable[[list[str]], list[str] | None]
) -> tuple[int, list[str]] | None:
    rows = itertools.islice(sheet.rows.items(), HEADER_WITHIN)
    return next(((number, header) for number, row in rows if (header := header_of(row))), None)


def _cut(sheet: Sheet, top: int, header: list[str]) -> Table:
    """Part the data from titles, a row of units, repeats of the header, and footnotes."""
    body = {number: row for number, row in sheet.rows.items() if number >= top and row != header}
    around = [row for number, row in sheet.rows.items() if number < top]
    notes = [f"{sheet.file}: {sheet.form}."]
    if top in body:
        notes.append(f"No header was recognised, so the table is {' and '.join(header[-2:])}.")
    if around:
        notes.append(f"What stands above row {top} was taken as a title.")
    for number in list(body)[:1]:
        if not re.search(r"\d|^(on|o/n|overnight)\b", " ".join(body[number]), re.IGNORECASE):
            around.append(body.pop(number))
            notes.append(f"Row {number} has no numbers, and was taken as part of the header.")
    for number in reversed(list(body)):
        text, *others = filter(None, body[number])
        if others or not re.match(r"[*#]|[^\W\d]{3}", text) or cells.date(text, True):
            break
        around.append(body.pop(number))
        notes.append(f"Row {number} was taken as a footnote.")
    if not body:
        raise InputError(f"{sheet.file} has a header in row {top}, and no rows under it.")
    require_cells(sheet.file, len(body) * len(header))
    for number, row in body.items():
        if SUMMARY.fullmatch(first := next(filter(None, row))):
            raise InputError(
                f"{sheet.file}, row {number}, column {letters(row.index(first))}: {quote(first)} "
                "sums up the other rows. Delete the row."
            )
        # Words to the right of the table are remarks. A number there means that cells slipped.
        if any(re.match(r"[-+]?\d", text) for text in row[len(header) :]):
            raise InputError(
                f"{sheet.file}, row {number}, column {letters(len(row) - 1)}: {quote(row[-1])} is "
                "under no header. If the numbers have commas in them, separate the columns with "
                "semicolons; otherwise name the column or delete it."
            )
    rows = [(row + [""] * len(header))[: len(header)] for row in body.values()]
    return Table(sheet.file, [x for row in around for x in row if x], header, rows, [*body], notes)
