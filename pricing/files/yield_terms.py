"""What a file's yields mean: par or zero, percent or decimal, and how they compound.

An argument counts first, then the column names, the title, and the publisher's habit. The size of
the numbers never counts: 0.05 has been a real yield in percent.
"""

import re

import numpy as np

from pricing import guards
from pricing.files.yields import BANK_OF_ENGLAND, Yields
from pricing.guards import InputError, quote

KINDS = {
    "par": r"\bpar[- ]?(yield|rate|swap|curve|coupon)|^par\b|\(par\b|\bswap[- ]?rate",
    "zero": r"\b(zero|spot)[- ]?(yield|rate|curve|coupon)|^zero\b|^spot$|\(zero\b",
}
UNITS = {"percent": r"(?<![\d ])%|(?<!\d) %|^%|\bper ?cent|\bpct\b", "decimal": r"\bdecimals?\b"}
COMPOUNDINGS = {
    "continuous": r"\bcontinuous",
    "simple": r"\bsimple (interest|yield|rate)|\(simple",
    "1": r"(?<!semi)(?<!semi[- ])\bannual(ly)?( compound| coupon|\))|compounded annually",
    "2": r"\bsemi[- ]?annual",
    "4": r"\bquarterly (compound|coupon)|compounded quarterly",
}
NOT_YIELDS = r"\bforward|\bdiscount|\bbasis points|\bbps?\b|\bimplied inflation"


def settle_terms(
    found: Yields, kind: str | None, units: str | None, compounding: str | int | None
) -> tuple[str, str, str | int, float]:
    """Decide each term, and up to which maturity yields are of bills. The notes say how."""
    file, notes, habit = found.table.file, found.table.notes, found.habit
    for name in found.names + (found.table.title if habit is BANK_OF_ENGLAND else []):
        if re.search(NOT_YIELDS, name, re.IGNORECASE):
            raise InputError(
                f"{file}: {quote(name)} does not hold par or zero yields in percent or decimals. "
                "Read another sheet or column, or convert the numbers for rates.YieldCurve."
            )
    if habit:
        notes.append(f"The columns are named as in {habit.publisher} downloads.")
    kind, why = _decide(found, "kind", kind, KINDS, habit and habit.kind)
    if (found.signed | np.isnan(found.values)).all():
        units = units or "percent"
        notes.append("Yields are in percent, as their % signs say.")
    else:
        units, how = _decide(found, "units", units, UNITS, habit and "percent")
        notes.append(f"Yields are in {units.replace('decimal', 'decimals')}, {how}.")
    if not kind or not units:
        raise InputError(_question(found, kind, units))
    notes.append(f"They are {kind} yields, {why}.")
    treasury = habit.bills if habit else "treasury" in " ".join(found.table.title).lower()
    given = None if compounding is None else str(_checked(kind, compounding))
    usual = habit.compounding if habit and habit.kind == kind else None
    said, why = _decide(found, "compounding", given, COMPOUNDINGS, usual)
    said = said or ("continuous" if kind == "zero" else "2")
    why = why or "by default (compounding= changes it)"
    compounding = _checked(kind, int(said) if said.isdigit() else said)
    words = f"{compounding} a year" if isinstance(compounding, int) else compounding
    notes.append(f"{'Coupons' if kind == 'par' else 'Compounding'}: {words}, {why}.")
    if bills := treasury and kind == "par":
        notes.append("Maturities up to a year are Treasury bills, with one payment.")
    return kind, units, compounding, float(bills)


def _decide(
    found: Yields, name: str, given: str | None, signs: dict[str, str], habit: str | None
) -> tuple[str, str]:
    """Return a choice and the reason for it; two empty strings if nothing settles it."""
    choice, why = (habit, "as that publisher quotes them") if habit else ("", "")
    # These publishers' titles also speak of their other series, so only the codes count.
    coded = found.habit and found.habit.publisher in ("ECB", "Federal Reserve") and name != "units"
    for place, texts in () if coded else (("header", found.names), ("title", found.table.title)):
        text = "\n".join(each[:500] for each in texts).lower().replace("_", " ")
        if said := [each for each, sign in signs.items() if re.search(sign, text, re.MULTILINE)]:
            choice, why = (said[0], f"as the {place} says") if len(said) == 1 else ("", "")
            break
    if given is None:
        return choice, why
    if choice not in ("", given):
        guards.warn(
            f"{found.table.file} has {name} {choice}, {why}, and you said {given}. If that is "
            f"left over from another file, set {name}=None."
        )
    return given, "as you said"


def _checked(kind: str, given: str | int) -> str | int:
    if isinstance(given, str) and kind == "zero":
        return guards.word("compounding", given, ("continuous", "simple"))
    name = "compounding (the coupons a year, for par yields)" if kind == "par" else "compounding"
    return guards.count(name, given, limit=12 if kind == "par" else None)


def _question(found: Yields, kind: str, units: str) -> str:
    """Ask for everything at once, so that the second try works."""
    doubts = []
    if not units:
        bare = found.values[~found.signed & ~np.isnan(found.values)][0]
        choice = 'pass units="percent" or units="decimal"'
        doubts.append(f"whether {bare:g} means {bare:g}% or {bare * 100:g}%: {choice}")
    if not kind:
        doubts.append(
            "whether its yields are those of coupon bonds priced at par or of zero-coupon bonds: "
            'pass kind="par" or kind="zero"'
        )
    return f"{found.table.file} does not say " + ". Nor does it say ".join(doubts) + "."
