"""Tables of numbers, with every digit under control."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from pricing import markup
from pricing.guards import InputError

Formats = str | Mapping[str, str]


class Table(NamedTuple):
    """Rows of text, the header first. `left` says which columns are words."""

    title: str
    rows: Sequence[Sequence[str]]
    left: Sequence[bool]


def table(
    columns: Mapping[str, Iterable[Any]], formats: Formats = ".4f", title: str = ""
) -> markup.Panel:
    """Show named columns of numbers or text.

    Parameters
    ----------
    columns : a list for each heading. None leaves a cell empty.
    formats : one format for every column, or a format by column name, such as `{"vol": ".0%"}`.
        Otherwise whole numbers stay whole, and the rest get four decimals.
    title : a line above the table

    Examples
    --------
    >>> "20%" in show.table({"strike": [90, 100], "vol": [0.25, 0.2]}, {"vol": ".0%"}).html
    True
    """
    data = {str(name): list(column) for name, column in columns.items()}
    if len({len(column) for column in data.values()}) != 1:
        sizes = ", ".join(f"{name!r} has {len(column)}" for name, column in data.items())
        raise InputError(f"columns must be equally long, but {sizes or 'there are none'}.")
    check_formats(formats, data)
    rows = list(zip(*([cell(x, name, formats) for x in data[name]] for name in data)))
    left = [all(isinstance(x, str | None) for x in column) for column in data.values()]
    heading = f'<div style="font-size:15px"><b>{escape(title)}</b></div>' if title else ""
    lines = [" | ".join(row) for row in [list(data), *rows]]
    return markup.Panel(
        heading + markup.table(list(data), rows, left),
        "\n".join([title, *lines]).strip(),
        parts=(Table(title, [list(data), *rows], left),),
    )


def check_formats(formats: Formats, names: Iterable[str]) -> None:
    if not isinstance(formats, str) and (unknown := sorted(set(formats) - set(names))):
        raise InputError(f"formats names {unknown[0]!r}, which is not among {list(names)}.")


def cell(value: object, name: str, formats: Formats) -> str:
    """Write one value of the column `name`."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return "" if value is None else str(value)
    named = None if isinstance(formats, str) else formats.get(name)
    if isinstance(value, Integral):
        return format(value, named or ",")
    return markup.steady(float(value), named or (formats if isinstance(formats, str) else ".4f"))
