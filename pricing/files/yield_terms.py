"""What a file's yields mean: par or zero, percent or decimal, and how they compound.

An argument counts first, then the column names, the title, and the publisher's habit. The size of
the numbers never counts: 0.05 has been a real yield in percent.
"""

import re
from dataclasses import dataclass

import numpy as np

from pricing import guards
from pricing.files.yields import Yields
from pricing.guards import InputError, quote

KINDS = {
    "par": r"\bpar[- ]?(yield|rate|swap|curve|coupon)|^par\b|\(par\b|\bswap[- ]?rate|\bpy \d",
    "zero": r"\b(zero|spot)[- ]?(yield|rate|curve|coupon)|^zero\b|^spot$|\(zero\b|\bsr \d",
}
UNITS = {"percent": r"(?<![\d ])%|(?<!\d) %|^%|\bper ?cent|\bpct\b", "decimal": r"\bdecimals?\b"}
COMPOUNDINGS = {
    "continuous": r"\bcontinuous",
    "simple": r"\bsimple (interest|yield|rate)|\(simple",
    "1": r"(?<!semi)(?<!semi[- ])\bannual(ly)?( compound| coupon|\))|compounded annually",
    "2": r"\bsemi[- ]?annual",
    "4": r"\bquarterly (compound|coupon)|compounded quarterly",
}
NOT_YIELDS = r"\bforward|\bdiscount|\bbasis points|\bbps?\b"


@dataclass(frozen=True)
class Terms:
    kind: str
    units: str
    compounding: str | int
    bills_up_to: float


def settle_terms(
    found: Yields, kind: str | None, units: str | None, compounding: str | int | None
) -> Terms:
    """Decide each term, and add to the table's notes how."""
    file, notes = found.table.file, found.table.notes
    for name in found.names:
        if re.search(NOT_YIELDS, name, re.IGNORECASE):
            raise InputError(
                f"{file}: column {quote(name)} does not hold par or zero yields in percent or "
                "decimals. Convert it and rename it, or give the numbers to rates.YieldCurve."
            )
    american = found.publisher in ("US Treasury", "FRED")
    if found.publisher:
        notes.append(f"The columns are named as in {found.publisher} downloads.")
    kind, why = _decide(found, "kind", kind, KINDS, "par" if american else None)
    if (found.signed | np.isnan(found.values)).all():
        units = "percent" if units is None else guards.word("units", units, UNITS)
        notes.append("Yields are in percent, as their % signs say.")
    else:
        units, how = _decide(found, "units", units, UNITS, "percent" if found.publisher else None)
        notes.append(f"Yields are in {units.replace('decimal', 'decimals')}, {how}.")
    if not kind or not units:
        raise InputError(_question(found, kind, units))
    notes.append(f"They are {kind} yields, {why}.")
    treasury = american or "treasury" in " ".join(found.table.title).lower()
    compounding, why = _compounding(found, kind, compounding)
    words = f"{compounding} a year" if isinstance(compounding, int) else compounding
    notes.append(f"{'Coupons' if kind == 'par' else 'Compounding'}: {words}, {why}.")
    bills = treasury and kind == "par"
    if bills:
        notes.append("Maturities up to a year are Treasury bills, with one payment.")
    return Terms(kind, units, compounding, bills_up_to=float(bills))


def _decide(
    found: Yields, name: str, given: str | None, signs: dict[str, str], habit: str | None
) -> tuple[str, str]:
    """Return a choice and the reason for it; two empty strings if nothing settles it."""
    if given is not None:
        return guards.word(name, given, signs), "as you said"
    for place, texts in (("header", found.names), ("title", found.table.title)):
        text = "\n".join(each[:500] for each in texts).lower().replace("_", " ")
        said = [choice for choice, sign in signs.items() if re.search(sign, text, re.MULTILINE)]
        if len(said) == 1:
            return said[0], f"as the {place} says"
        if said:
            return "", ""
    return (habit, "as that publisher quotes them") if habit else ("", "")


def _compounding(found: Yields, kind: str, given: str | int | None) -> tuple[str | int, str]:
    why = "as you said"
    if given is None:
        usual = "continuous" if kind == "zero" else "2"
        known = found.publisher in (("ECB",) if kind == "zero" else ("US Treasury", "FRED"))
        said, why = _decide(found, "compounding", None, COMPOUNDINGS, usual if known else None)
        said, why = said or usual, why or "by default (compounding= changes it)"
        given = int(said) if said.isdigit() else said
    if isinstance(given, str) and kind == "zero":
        return guards.word("compounding", given, ("continuous", "simple")), why
    if isinstance(given, str):
        raise InputError(
            f"compounding={quote(given)} does not suit par yields. Give the coupons a year, such "
            "as compounding=2."
        )
    return guards.count("compounding", given, limit=12 if kind == "par" else None), why


def _question(found: Yields, kind: str, units: str) -> str:
    """Ask for everything at once, so that the second try works."""
    doubts = []
    if not units:
        bare = found.values[~found.signed & ~np.isnan(found.values)][0]
        doubts.append(
            f"whether {bare:g} means {bare:g}% or {bare * 100:g}%: pass "
            'units="percent" or units="decimal"'
        )
    if not kind:
        doubts.append(
            "whether its yields are those of coupon bonds priced at par or of zero-coupon bonds: "
            'pass kind="par" or kind="zero"'
        )
    return f"{found.table.file} does not say " + ". Nor does it say ".join(doubts) + "."
