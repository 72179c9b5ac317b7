"""How many digits a drawing shows: in its nodes, and in the arithmetic behind them."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import islice
from math import floor, isfinite, log10, prod
from typing import Any

import numpy as np

from pricing.markup import steady

_HUGE = 1e10  # an unstable method was asked for, and only the size matters


def places(size: float, least: int, figures: int = 3) -> int:
    """`least` decimals, or more to show a small number's `figures`, or fewer for a long number."""
    if not size or not isfinite(size):
        return least
    power = floor(log10(abs(size)) + 1e-9)
    return max(0, min(max(least, figures - 1 - power), 6 - power, 12))


def asset_places(spot: float) -> int:
    """Share prices are quoted to two decimals, and exchange rates to four or more."""
    return places(spot, 4 if spot < 9.9999 else 2, figures=4)


def value_places(price: float, rows: Iterable[Any] = (), least: int = 4) -> int:
    """Decimals for a price and its tree. A price that is next to nothing sets no scale."""
    largest = max((float(np.max(np.abs(row))) for row in rows), default=0.0)
    size = max(abs(price), largest / 10) if largest < 1e3 * abs(price) else min(largest / 10, 1)
    return places(size if size > 1e-12 else 0, least)


def price(value: float, spot: float) -> str:
    """Write the price in a title."""
    return number(value, places(max(abs(value), abs(spot) / 1000), 4))


def number(value: float, decimals: int) -> str:
    return steady(value, f".{decimals}f" if abs(value) < _HUGE else ".1e")


def equation(
    template: str,
    operands: Sequence[float],
    calculate: Callable[..., float],
    result: float,
    decimals: int,
) -> str:
    """Fill in `template = result`, with the fewest digits that give the result on a calculator."""
    shown = number(result, decimals)
    half_a_unit = 0.5000001 * 10.0 ** int(
        Decimal(shown).as_tuple().exponent if isfinite(result) else 0
    )
    for extra in range(14):
        texts = [_operand(float(x), decimals, extra) for x in operands]
        if abs(calculate(*map(float, texts)) - float(shown)) <= half_a_unit:
            break
    line = f"{template.format(*texts)} = {shown}".replace("-", "−")
    return line.replace("+ −", "− ").replace("− −", "+ ")


def weighted(
    terms: Sequence[Sequence[float]], result: float, decimals: int, discount: float | None = None
) -> str:
    """A sum of products, such as `0.98 × (0.6 × 4 + 0.4 × 1) = 2.744`."""
    template = " + ".join(" × ".join(["{}"] * len(term)) for term in terms)
    operands = [x for term in terms for x in term]

    def total(*numbers: float) -> float:
        rest = iter(numbers)
        return sum(prod(islice(rest, len(term))) for term in terms)

    if discount is None:
        return equation(template, operands, total, result, decimals)
    return equation(
        f"{{}} × ({template})", [discount, *operands], lambda d, *x: d * total(*x), result, decimals
    )


def payoff(assets: Sequence[float], strike: float, sign: int, result: float, decimals: int) -> str:
    """The payoff of a call (`sign` 1) or a put (-1) on one price, or on the spread of two."""
    gain = " − ".join(("{1}" if len(assets) == 1 else "({1} − {2})", "{0}")[::sign])
    return equation(
        f"max({gain}, 0)",
        [strike, *assets],
        lambda strike, first, second=0: max(sign * (first - second - strike), 0),
        result,
        decimals,
    )


def _operand(value: float, decimals: int, extra: int) -> str:
    if not abs(value) < _HUGE:
        return steady(value, f".{1 + extra}e")
    text = steady(value, f".{max(decimals, 4) + extra}f")
    exact = abs(float(text) - value) <= 1e-13 * max(abs(value), 1e-3)
    return text.rstrip("0").rstrip(".") if exact else text
