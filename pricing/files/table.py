"""A header and the rows under it, read a column at a time.

Whatever had to be decided goes into `notes`, and whatever is wrong is reported by row and column.
"""

import datetime
import itertools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.files import cells
from pricing.files.limits import require_cells
from pricing.files.sheets import FilePath, Sheet, read_sheets
from pricing.guards import InputError, quote

Value = TypeVar("Value")
Columns = Mapping[str, str | None] | None  # the reader's own names for a file's columns
LEFT_OUT = "(left out)"
HEADER_WITHIN = 50  # rows from the top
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
    named: Collection[str] = ()  # the names that the reader gave

    def find(self, pattern: str) -> list[int]:
        """The columns whose `label` matches."""
        return columns_named(self.header, pattern)

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def where(self, row: int, column: int) -> str:
        """Name a cell as a spreadsheet would."""
        name = f" ({quote(self.header[column])})" if self.header[column] else ""
        return f"{self.file}, row {self.row_numbers[row]}, column {letters(column)}{name}"

    def note_unused(self, used: Collection[int], suspect: str) -> None:
        """Name the columns passed over. Warn of numbers or dates under a `suspect` label."""
        unused = {
            i: quote(name) if name else f"column {letters(i)}"
            for i, name in enumerate(self.header)
            if i not in used and name != LEFT_OUT and (name or i and any(self.texts(i)))
        }
        doubtful = [
            shown
            for i, shown in unused.items()
            if self.header[i] in self.named
            or (re.search(suspect, label(self.header[i])) and any(map(_is_data, self.texts(i))))
        ]
        if unused:
            self.notes.append(f"Columns not used: {', '.join(dict.fromkeys(unused.values()))}.")
        if doubtful:
            guards.warn(
                f"{self.file} has data that was left out, under {', '.join(doubtful)}. In "
                "columns=, give each a name that is known, or None to leave it out."
            )

    def read(
        self, column: int, parse: Callable[[str], Value | None], what: str, required: bool = False
    ) -> list[Value | None]:
        """Parse a column. A missing cell is None, and any other that fails is an error."""
        texts = self.texts(column)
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
        values = self.read(column, lambda text: cells.number(text, decimal), what, required)
        return np.array(values, float)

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
        if any(cells.number(row[column]) for row in self.rows):
            self.notes.append(f"A maturity without a unit is in {unit}s.")
        what = f"a maturity such as 6M, 1 Yr or 0.5, above 0 and up to {cells.LONGEST} years"
        return np.array(self.read(column, lambda text: cells.maturity(text, unit[0]), what, True))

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
        texts = self.texts(column)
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


def _is_data(text: str) -> bool:
    return bool(re.fullmatch(r"[-+$]?[.,]?\d[-\d.,/ ]*%?", text) or cells.date(text, True))


def single(header: list[str], columns: list[int], what: str) -> int:
    """The one column that holds something. Two that do are refused."""
    if len(columns) > 1:
        both = " and ".join(f"{letters(i)} ({quote(header[i])})" for i in columns[:2])
        raise InputError(
            f"Columns {both} both hold {what}. Name them apart, or give one None in columns=."
        )
    return columns[0]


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
    path: FilePath,
    sheet: str | None,
    header_of: Callable[[list[str]], list[str] | None],
    what: str,
    columns: Columns = None,
) -> Table:
    """Find the one table in a file.

    `header_of` returns a row that is a header, made-up names for a row that begins a table
    without one, and None for any other row. `what` describes the header, for the error.
    """
    if not isinstance(columns, Mapping | None):
        raise InputError(f'columns must be like {{"In the file": "Date"}}, not {quote(columns)}.')
    names = {str(old).strip().lower(): str(new or LEFT_OUT) for old, new in (columns or {}).items()}
    sheets = read_sheets(path)
    if not any(each.rows for each in sheets):
        raise InputError(f"{sheets[0].file if sheets else 'The workbook'} is empty.")
    file, tabs = sheets[0].file, [each.name for each in sheets]
    if sheet is not None:
        sheets = [x for x in sheets if x.name.strip().lower() == str(sheet).strip().lower()]
        if not sheets:
            has = f"has {quote(tabs)}" if any(tabs) else "is text, and has no sheets"
            raise InputError(f"sheet={quote(sheet)} is not in {file}, which {has}.")
    found = []
    for each in sheets:
        heads = {
            number: [names.get(text.lower(), text) for text in row]
            for number, row in each.rows.items()
            if names and names.keys() <= set(map(str.lower, row))
        }
        tops = heads.items() if names else itertools.islice(each.rows.items(), HEADER_WITHIN)
        if top := next(((n, header) for n, row in tops if (header := header_of(row))), None):
            found.append((replace(each, rows=each.rows | heads), *top))
    if not found:
        raise _no_header(file, sheets, what, names)
    # The Bank of England keeps forward rates, and the short end, on sheets beside this one.
    found = [x for x in found if x[0].name.endswith(". spot curve")] or found
    if len(found) > 1:
        tabs = [each.name for each, *_ in found]
        raise InputError(f"{file} has a table on each of {quote(tabs)}. Pass sheet={tabs[0]!r}.")
    return replace(_cut(*found[0]), named=names.values())


def _no_header(file: str, sheets: list[Sheet], what: str, names: Collection[str]) -> InputError:
    def words(row: list[str]) -> list[str]:
        texts = (text for text in row if len(text) < 300 and text.lower() not in cells.MISSING)
        return [text for text in texts if re.search(r"^[^\W\d]|[^\W\d]{2}", text)]

    rows = [row for each in sheets for row in itertools.islice(each.rows.values(), HEADER_WITHIN)]
    header = max(map(words, rows[::-1]), key=len, default=[])
    absent = [name for name in names if name not in map(str.lower, header)]
    fault = f"has {quote(absent[0])}, as columns= says" if absent else f"names {what}"
    return InputError(
        f"{file} has no header that {fault}. Here are the columns that were found. Put a name in "
        f"place of None for each that you need: columns={dict.fromkeys(header[:200])}"
    )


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
