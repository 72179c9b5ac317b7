"""Read the students of a class from a spreadsheet, or from a list typed one to a line."""

import unicodedata
from typing import NamedTuple

from pricing.files.sheets import FilePath, Sheet, read_sheets
from pricing.files.table import HEADER_WITHIN, SUMMARY, columns_named, label, letters, single
from pricing.guards import InputError, quote

_WHOLE = r"(student|full|display)?(name|names)|students?"
_FIRST, _LAST = r"(first|given|fore)names?", r"(last|family|sur)name"
_IDS = (r"(student|candidate|user)?(id|idnumber)|(student|candidate)(number|no)", "username",
        "email(address)?")  # fmt: skip


class Student(NamedTuple):
    name: str
    id: str  # empty if the list has none

    @property
    def identity(self) -> str:
        """What her numbers depend on. Spreadsheets change zeros and curl apostrophes."""
        return (self.id.removesuffix(".0").lstrip("0") or self.name).replace("’", "'").casefold()


def read_class(path: FilePath) -> tuple[list[Student], str]:
    """The students, and a sentence on how the file was read."""
    sheets = [sheet for sheet in read_sheets(path, spaces=False) if sheet.rows]
    if not sheets:
        raise InputError(f"{path} is empty.")
    headed = [(sheet, top) for sheet in sheets if (top := _header_row(sheet))]
    if len(headed or sheets) > 1:
        raise InputError(f"{sheets[0].file} has several sheets. Save the class's own as CSV.")
    sheet, top = headed[0] if headed else (sheets[0], 0)
    header = sheet.rows[top] if top else ["Name"]
    rows = {n: row for n, row in sheet.rows.items() if n > top and row != header}
    if top and len(header) == 1:  # "Surname, Name" typed without quotation marks
        rows = {n: [", ".join(filter(None, row))] for n, row in rows.items()}
    for n, row in rows.items():
        if len(row) > len(header):
            raise InputError(
                f"{sheet.file}, row {n}: {quote(row[-1])} is under no header. Head the columns "
                "Name, or First name and Last name, and ID. Quote a name that has a comma."
            )
        rows[n] = [_tidy(cell) for cell in row] + [""] * (len(header) - len(row))
    names = _name_columns(header)
    ids = [i for x in _IDS for i in columns_named(header, x) if any(r[i] for r in rows.values())]
    found: dict[str, Student] = {}
    for n, row in rows.items():
        student = Student(_tidy(" ".join(row[i] for i in names)), row[ids[0]] if ids else "")
        where = f"{sheet.file}, row {n}"
        if not student.name or SUMMARY.fullmatch(student.name) or (ids and not student.id):
            raise InputError(f"{where} lacks a student's name or ID. Fill it in, or delete it.")
        if student.identity in found:
            raise InputError(
                f"{where}: {quote(student.id or student.name)} is there twice. Delete one, or give "
                "each student her own number in a column headed ID."
            )
        found[student.identity] = student
    if not found:
        raise InputError(f"{sheet.file} has a header in row {top}, and no students under it.")
    used = f"names in column {' and '.join(map(letters, names))}"
    used += f", IDs in column {letters(ids[0])}" if ids else ""
    return [*found.values()], f"{sheet.file}: {sheet.form}, {used}{', no header' * (not top)}."


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _header_row(sheet: Sheet) -> int:
    rows = list(sheet.rows.items())[:HEADER_WITHIN]
    found = [
        (len(row) > 1, label(row[0]) != "students", -n) for n, row in rows if _name_columns(row)
    ]
    return -max(found)[2] if found else 0  # a title such as "Students" may stand above it


def _name_columns(header: list[str]) -> list[int]:
    whole, first, last = (columns_named(header, x) for x in (_WHOLE, _FIRST, _LAST))
    parts = (first, last) if first and last else (first, whole, last)
    return [single(header, columns, "names") for columns in parts if columns]
