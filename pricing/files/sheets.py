"""From a file to rows of text cells. Every reader opens its file here and nowhere else."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from pricing.files import workbook
from pricing.files.limits import MAX_BYTES, require_size
from pricing.guards import InputError, quote

FilePath: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
MARKS = {
    "UTF-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "UTF-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# Full-width forms, typographic minus signs and odd spaces. Unicode's own folding would also turn
# a footnote's raised 2 into one more digit.
PLAIN = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys((0x2212, 0x2013, 0x2014), ord("-"))
    | dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), ord(" "))
    | dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF, 0x1A))
)
# Excel's "sep=;" line, and the fence or the rule of a table pasted from Markdown.
DECORATION = re.compile(r"sep=.?|```\w*|[|: ]*---[-|: ]*", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, by the number that a spreadsheet shows beside them."""

    file: str
    name: str  # empty for a text file
    form: str  # how it was decoded, in words
    rows: dict[int, list[str]]


def read_sheets(path: FilePath, spaces: bool = True) -> list[Sheet]:
    """Read a text file as one sheet, or a workbook as several. The content decides which.

    Where nothing else parts the cells, `spaces` do.
    """
    file, data = _load(path)
    if data.startswith(b"PK\x03\x04"):
        return [
            Sheet(file, name, f"sheet {quote(name)} of an Excel workbook", _tidy(rows))
            for name, rows in workbook.read(file, data).items()
        ]
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{file} is an old .xls workbook, or one with a password. Save it as .xlsx or CSV."
        )
    text, encoding = _decode(data)
    if re.search(r"[\x00-\x08]", text[:4096]) or text.startswith("%PDF"):
        raise InputError(f"{file} is neither text nor an .xlsx workbook. Save it as CSV or .xlsx.")
    if re.match(r"\s*(<[!?a-zA-Z]|[{\[]\s*[\"{\[])", text):
        raise InputError(f"{file} is a web page, XML or JSON, not a table. Download the CSV.")
    lines = io.StringIO(_plain(text), newline=None).readlines()
    lines = ["\n" if DECORATION.fullmatch(line.strip()) else line for line in lines]
    separator = _separator(lines)
    separator = "," if separator == " " and not spaces else separator
    form = f"{encoding} text separated by {SEPARATORS.get(separator, 'spaces')}"
    return [Sheet(file, "", form, _tidy(dict(_split(file, lines, separator))))]


def _load(path: FilePath) -> tuple[str, bytes]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be the name of a file, not {quote(path)}.")
    if isinstance(path, str) and re.match(r"https?://", path):
        raise InputError(f"path={quote(path)} is a web address. Download the file, and name it.")
    # Windows' "Copy as path" wraps the name in quotes.
    location = Path(os.path.expanduser(os.fspath(path).strip('"')))  # noqa: PTH111  never raises
    try:
        if not location.is_file():
            problem = "is a folder" if location.is_dir() else "does not exist"
            raise InputError(f"path={str(location)!r} {problem}. Names start from {Path.cwd()}.")
        require_size(location.name, location.stat().st_size)
        with location.open("rb") as stream:
            return location.name, stream.read(MAX_BYTES)
    except OSError as error:
        raise InputError(
            f"path={quote(str(location))} cannot be opened: {error.strerror}. "
            "If a spreadsheet has it open, close it there."
        ) from None


def _decode(data: bytes) -> tuple[str, str]:
    for encoding, marks in MARKS.items():
        if data.startswith(marks):
            return data.decode(encoding, errors="replace"), encoding
    for encoding, high_bytes in (("UTF-16-LE", data[1:200:2]), ("UTF-16-BE", data[0:200:2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return data.decode(encoding, errors="replace"), "UTF-16"
    try:
        return data.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        # Code pages agree on digits and signs, so the wrong one can spoil only a title.
        return data.decode("cp1252", errors="replace"), "Windows-1252"


def _plain(text: str) -> str:
    return text if text.isascii() else text.translate(PLAIN)


def _separator(lines: list[str]) -> str:
    """Commas also mark decimals and turn up in titles, so any other regular mark wins."""
    sample = [re.sub(r'"[^"]*"', "x", line[:2000]) for line in lines if re.search(r"\w", line)][:99]
    splits = {
        mark: sum(sum(bool(cell.strip()) for cell in line.split(mark)) > 1 for line in sample)
        for mark in SEPARATORS
    }
    best = max("\t;|", key=splits.__getitem__)
    # A bar also turns up inside symbols, and then the header has commas and no bar.
    if splits[best] > (max(splits[","] - 1, 0) if best == "|" else splits[","] / 2):
        return best
    return "," if splits[","] else " "


def _split(file: str, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":  # typed by hand: the space in "1 Yr" or "4.5 %" parts nothing
        cell = re.compile(
            r"\S+(?: (?:%|\(\S*\)|(?<=\d )(?:[dwmy]|wk|mo|yr|day|week|year)\w*))?", re.I
        )
        yield from enumerate(map(cell.findall, lines), start=1)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, row in enumerate(reader, start=1):
            yield number, row
    except csv.Error:
        raise InputError(
            f"{file}, row {number + 1}: a cell never ends. Look for a quotation mark left open."
        ) from None


def _tidy(rows: dict[int, list[str]]) -> dict[int, list[str]]:
    tidy = {}
    for number, row in rows.items():
        cells = [_plain(cell).strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            tidy[number] = cells
    return tidy
