"""The cells of an .xlsx workbook as text, read with the standard library.

A workbook is a zip archive of XML parts (ECMA-376, part 1). A date is stored as a count of days and
4.5% as 0.045; only the cell's number format tells them from plain numbers.
"""

import datetime
import functools
import io
import re
import zipfile
import zlib
from decimal import Decimal
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element, ParseError, fromstring

from pricing.files.limits import require_cells, require_size
from pricing.guards import InputError

# The numbers of the built-in formats.
DATE_FORMATS = {*range(14, 18), 22, *range(27, 37), *range(50, 59)}
PERCENT_FORMATS = {9, 10}
DAY_ZERO = datetime.date(1899, 12, 30)
DAY_ZERO_OF_OLD_MACS = datetime.date(1904, 1, 1)
DAMAGE = (zipfile.BadZipFile, zlib.error, ParseError, LookupError, ValueError, EOFError)


def read(file: str, data: bytes) -> dict[str, dict[int, list[str]]]:
    """Return the numbered rows of each visible sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(
                    f"{file} is a zip archive but no .xlsx workbook. Unpack it and name the CSV "
                    "inside, or save it from your spreadsheet as .xlsx."
                )
            require_size(f"{file}, unpacked,", sum(part.file_size for part in archive.infolist()))
            return _sheets(file, archive)
    except InputError:
        raise
    except (*DAMAGE, ArithmeticError, RuntimeError):
        raise InputError(f"{file} is a damaged workbook. Download or save it again.") from None


def _part(archive: zipfile.ZipFile, name: str) -> Element:
    with archive.open(name) as stream:
        data = stream.read(archive.getinfo(name).file_size)  # never more than it declared
    if b"<!DOCTYPE" in data.replace(b"\0", b""):  # entities could swell past the size limit
        raise ParseError
    return fromstring(data)


def _sheets(file: str, archive: zipfile.ZipFile) -> dict[str, dict[int, list[str]]]:
    book = _part(archive, "xl/workbook.xml")
    parts, strings, formats = {}, [], {}
    for link in _part(archive, "xl/_rels/workbook.xml.rels"):
        name = str(PurePosixPath("/xl", link.attrib["Target"]))[1:]
        parts[link.attrib["Id"]] = name
        if link.attrib["Type"].endswith("/sharedStrings"):
            strings = [_text(item) for item in _part(archive, name)]
        elif link.attrib["Type"].endswith("/styles"):
            formats = _formats(_part(archive, name))
    old_mac = any(x.get("date1904") in ("1", "true") for x in book.iterfind("{*}workbookPr"))
    day_zero = DAY_ZERO_OF_OLD_MACS if old_mac else DAY_ZERO
    sheets = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link_id = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
        if sheet.get("state", "visible") == "visible" and link_id in parts:
            content = _part(archive, parts.pop(link_id))
            sheets[sheet.attrib["name"]] = _rows(file, content, strings, formats, day_zero)
    return sheets


def _text(item: Element) -> str:
    return "".join(run.text or "" for run in item.findall("{*}t") + item.findall("{*}r/{*}t"))


def _formats(styles: Element) -> dict[str, str]:
    """Tell which cell styles show a date, and which a percentage."""
    codes = {x.get("numFmtId"): x.get("formatCode", "") for x in styles.iterfind("{*}numFmts/*")}
    formats = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        number = style.get("numFmtId", "0")
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", codes.get(number, ""))  # less literals
        if int(number) in DATE_FORMATS or re.search("[dy]", code, re.IGNORECASE):
            formats[str(index)] = "date"
        elif int(number) in PERCENT_FORMATS or "%" in code:
            formats[str(index)] = "percent"
    return formats


def _rows(
    file: str, sheet: Element, strings: list[str], formats: dict[str, str], day_zero: datetime.date
) -> dict[int, list[str]]:
    value_tag = sheet.tag.removesuffix("worksheet") + "v"
    rows: dict[int, list[str]] = {}
    number = size = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        number, column = int(row.get("r", number + 1)), -1
        cells = rows[number] = []
        for cell in row:
            address, kind = cell.get("r"), cell.get("t", "n")
            column = _column(address.rstrip("0123456789")) if address else column + 1
            text = cell.findtext(value_tag) or ""
            if kind == "inlineStr":
                text = "".join(map(_text, cell))
            elif text and kind == "s":
                text = strings[int(text)]
            elif text and kind == "b":
                text = "TRUE" if text == "1" else "FALSE"
            elif text and kind == "n":
                text = _number(text, formats.get(cell.get("s", "0")), day_zero)
            if text:
                cells.extend([""] * (column + 1 - len(cells)))
                cells[column] = text
        size += len(cells)
        require_cells(file, size)
    return rows


@functools.lru_cache(maxsize=256)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ParseError
    return sum(26**place * (ord(x) - 64) for place, x in enumerate(reversed(letters))) - 1


def _number(text: str, shown_as: str | None, day_zero: datetime.date) -> str:
    if shown_as == "date" and 0 <= float(text) < 1e6:
        return str(day_zero + datetime.timedelta(days=int(float(text))))
    if shown_as == "percent":
        return f"{Decimal(text).scaleb(2)}%"
    # A stored 6.125 is never six thousand, and one more zero says so to the reader of numbers.
    return text + "0" if text[-4:-3] == "." and text[-3:].isdigit() else text
