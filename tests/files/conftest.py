"""Write small files in the forms in which people save them."""

import datetime
import io
import re
import zipfile
from xml.sax.saxutils import escape

import pytest

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
STYLES = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="10"/></cellXfs>'


def excel_cell(address, text, strings):
    """As Excel stores what is typed: a date as a count of days, and 4.5% as 0.045."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        days = (datetime.date.fromisoformat(text) - datetime.date(1899, 12, 30)).days
        return f'<c r="{address}" s="1"><v>{days}</v></c>'
    if re.fullmatch(r"-?[\d.]+%", text):
        return f'<c r="{address}" s="2"><v>{float(text[:-1]) / 100:.17g}</v></c>'
    if re.fullmatch(r"-?\d[\d.]*", text):
        return f'<c r="{address}"><v>{float(text):.17g}</v></c>'
    index = strings.setdefault(text, len(strings))
    return f'<c r="{address}" t="s"><v>{index}</v></c>' if text else ""


def excel(**sheets):
    """The bytes of a workbook, from comma-separated text for each sheet."""
    parts, strings = {"styles": f'<styleSheet xmlns="{MAIN}">{STYLES}</styleSheet>'}, {}
    for name, text in sheets.items():
        rows = ""
        for number, line in enumerate(text.splitlines(), 1):
            row = enumerate(line.split(","))
            cells = "".join(excel_cell(f"{chr(65 + j)}{number}", x, strings) for j, x in row)
            rows += f'<row r="{number}">{cells}</row>'
        parts[name] = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
    items = "".join(f"<si><t>{escape(text)}</t></si>" for text in strings)
    parts["sharedStrings"] = f'<sst xmlns="{MAIN}">{items}</sst>'
    links = "".join(
        f'<Relationship Id="{x}" Type="{LINKS}/{"worksheet" if x in sheets else x}" '
        f'Target="{x}.xml"/>'
        for x in parts
    )
    tabs = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    parts["workbook"] = (
        f'<workbook xmlns="{MAIN}" xmlns:r="{LINKS}"><sheets>{tabs}</sheets></workbook>'
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        for name, xml in parts.items():
            archive.writestr(f"xl/{name}.xml", xml)
    return file.getvalue()


def european(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


def rows_reversed(text):
    lines = text.splitlines()
    top = next(i for i, line in enumerate(lines) if re.search("strike|maturity|date,", line, re.I))
    return "\n".join(lines[: top + 1] + lines[:top:-1])


def dates_as(spelling):
    def respell(found):
        return datetime.date.fromisoformat(found[0]).strftime(spelling)

    return lambda text: re.sub(r"\d{4}-\d\d-\d\d", respell, text)


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows code page": lambda text: f"Données de marché – €\n{text}".encode("cp1252"),
    "Cyrillic code page": lambda text: f"Данные\n{text}".encode("cp1251"),
    "semicolons": lambda text: text.replace(",", ";"),
    "semicolons and decimal commas": european,
    "tabs": lambda text: text.replace(",", "\t"),
    "tabs and decimal commas": lambda text: european(text).replace(";", "\t"),
    "quoted decimal commas": lambda text: re.sub(r"[^;\n]+", r'"\g<0>"', european(text)).replace(
        ";", ","
    ),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "capitals": str.upper,
    "small letters": str.lower,
    "stray spaces": lambda text: text.replace(",", " ,\u00a0 ").replace("\n", "  \n "),
    "title": lambda text: f"My download, checked twice\n\n{text}",
    "footnote": lambda text: f"{text}\nSource: my own notes\n",
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "empty columns": lambda text: "".join(f",{line},,\n" for line in text.splitlines()),
    "N/A": lambda text: re.sub(r",(?=,|\n)", ",N/A", text),
    "dots": lambda text: re.sub(r",(?=,|\n)", ",.", text),
    "rows reversed": rows_reversed,
    "month first": dates_as("%m/%d/%Y"),
    "day first": dates_as("%d/%m/%y"),
    "dotted dates": dates_as("%d.%m.%Y"),
    "named months": dates_as("%d-%b-%y"),
    "weekdays": dates_as("%a %b %d %Y"),
    "packed dates": dates_as("%Y%m%d"),
    "Excel": lambda text: excel(Data=text),
}


@pytest.fixture(params=FORMS)
def form(request):
    """Turns clean comma-separated text into one of the forms."""
    return FORMS[request.param]


@pytest.fixture
def workbook():
    return excel


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return path

    return write
