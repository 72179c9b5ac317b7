"""Match a result's fields and keywords to the names that an example prints."""

import re
from collections.abc import Mapping
from typing import Any

from pricing.book.examples import Example, find
from pricing.book.report import report
from pricing.book.verdicts import Mismatch, Sample, judge
from pricing.guards import InputError
from pricing.markup import Panel

_ROW = re.compile(r"(.+)_step_(\d+)(?:_node_(\d+))?")


def check(id: str, result: object = None, **values: Any) -> Panel:
    """Check our numbers against a worked example, and show the two side by side.

    Every printed name that `result` has as a field is checked, and keywords supply or replace
    others. Rows such as `asset` stand for every `asset_step_<i>`. A simulated `price` is judged by
    the result's `standard_error`; wrap other estimates in `sampled`. An estimate whose standard
    error is too large to tell right from wrong does not hold.

    Parameters
    ----------
    id : names the example, such as "clewlow-2.4"
    result : a tree, a grid or any other result whose fields have the printed names
    values : our numbers, each under its printed name

    Raises
    ------
    Mismatch : a number does not hold
    InputError : a keyword is unknown, the price is left unchecked, or nothing is checked

    Examples
    --------
    >>> tree = trees.binomial(Option("call", 100, 1), Market(100, 0.06), steps=3, up=1.1)
    >>> report = book.check("clewlow-2.4", tree)  # as a cell's last line, it shows its table
    """
    example = find(id)
    entries = example.values + example.references
    known = {name for entry in entries for name in (entry.name, _stem(entry.name))}
    if unknown := [name for name in values if name not in known]:
        names = ", ".join(dict.fromkeys(entry.name for entry in entries))
        raise InputError(f"{id} prints nothing called {unknown[0]!r}. It has: {names}.")
    found = ((entry, _ours(entry.name, result, values)) for entry in entries)
    verdicts = [judge(entry, ours) for entry, ours in found if ours is not None]
    _require_enough(example, {verdict.entry.name for verdict in verdicts})
    if misses := [miss for verdict in verdicts for miss in verdict.misses]:
        raise Mismatch("\n  ".join([f"{id} ({example.where}) does not hold:", *misses]))
    return report(example, verdicts)


def _stem(name: str) -> str:
    match = _ROW.fullmatch(name)
    return match[1] if match else name


def _ours(name: str, result: object, values: Mapping[str, Any]) -> Any:
    if name in values:
        if values[name] is None:
            raise InputError(f"{name} is None, so there is nothing to check.")
        return values[name]
    row = _ROW.fullmatch(name)
    if row and row[1] in values:
        try:
            return _pick(values[row[1]], row)
        except (TypeError, LookupError):
            raise InputError(f"{row[1]} must be a list of rows that reaches {name}.") from None
    if (field := _field(result, name)) is not None:
        error = _field(result, "standard_error") if name == "price" else None
        return field if error is None else Sample(field, error)
    try:
        return _pick(_field(result, row[1]), row) if row else None
    except (TypeError, LookupError):
        return None


def _field(result: object, name: str) -> Any:
    value = getattr(result, name, None)
    return None if callable(value) else value


def _pick(rows: Any, name: re.Match[str]) -> Any:
    row = rows[int(name[2])]
    return row if name[3] is None else row[int(name[3])]


def _require_enough(example: Example, checked: set[str]) -> None:
    if "price" not in checked and any(entry.name == "price" for entry in example.values):
        raise InputError(f"{example.id} prints a price, which is unchecked. Give price=...")
    if not checked:
        names = ", ".join(entry.name for entry in example.values + example.references)
        raise InputError(f"Nothing to check for {example.id}. Give a result, or any of: {names}.")
