"""The gate that every method passes first: it refuses what the method cannot price."""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from pricing.contracts import ONE_ASSET, Barrier, Exercisable, Option
from pricing.guards import InputError, quote, require_broadcast
from pricing.market import JointMarket, Market


def require(
    method: str,
    contract: Any,
    market: Any,
    *,
    contracts: tuple[type, ...] = (Option,),
    assets: int | None = 1,
    american: bool = False,
    bermudan: bool = False,
    own_payoff: bool = False,
    rule: bool = False,
    barrier: bool = False,
    dividends: bool = False,
    varying: bool = False,
    arrays: bool = False,
    needs_vol: bool = True,
) -> None:
    """Raise `InputError` unless `method` can price all of this contract in this market.

    The switches say what the method can do. `assets` is 1 for a `Market`, a larger number for a
    `JointMarket` of that size, or None for a `JointMarket` of any size. `own_payoff` says that the
    method calls `payoff`, and does not work from `kind` and `strike`.
    """
    if not issubclass(type(contract), contracts):
        wanted = " or ".join(kind.__name__ for kind in contracts)
        raise InputError(f"option must be {wanted} for {method}, not {type(contract).__name__}.")
    require_market(method, market, assets, needs_vol, varying)
    if not own_payoff and getattr(contract, "has_own_payoff", False):
        raise InputError(
            f"{method} would ignore the payoff that {type(contract).__name__} defines. "
            "Price Claim(payoff, maturity) in a tree or a grid, or by simulation."
        )
    if isinstance(contract, Exercisable) and (
        (contract.exercises_any_time and not american) or (contract.exercise_dates and not bermudan)
    ):
        raise InputError(
            f"{method} cannot price exercise={quote(contract.exercise)}. "
            'Use exercise="european", or a tree or a grid.'
        )
    if not rule and getattr(contract, "rule", None) is not None:
        raise InputError(f"{method} cannot price a rule at the nodes. Use a tree or a grid.")
    if not barrier and getattr(contract, "barrier", None) is not None:
        raise InputError(
            f"{method} cannot price a barrier ({contract.barrier.kind}). "
            "Try formulas.barrier, a tree or a grid."
        )
    if not dividends and isinstance(market, Market) and market.dividends:
        raise InputError(
            f"{method} cannot price dividends on set dates, such as {market.dividends[0]}. "
            "Use dividend_yield, or trees.binomial."
        )
    shapes = dict(_array_shapes(contract, market))
    if shapes and not arrays:
        name = next(iter(shapes))
        raise InputError(f"{name} must be a single number for {method}. Loop over the array.")
    require_broadcast(shapes)


def require_one_asset(method: str, contract: Any, market: Any, **limits: Any) -> None:
    """`require` for a method that can price all of any contract on one asset, but for `limits`."""
    able = ("american", "bermudan", "own_payoff", "rule", "barrier", "dividends", "varying")
    require(method, contract, market, contracts=ONE_ASSET, **dict.fromkeys(able, True) | limits)


def require_market(
    method: str, market: Any, assets: int | None, needs_vol: bool = True, varying: bool = False
) -> None:
    """The part of `require` that concerns the market alone."""
    wanted = Market if assets == 1 else JointMarket
    if not isinstance(market, wanted):
        raise InputError(f"market must be a {wanted.__name__} for {method}, not {quote(market)}.")
    if isinstance(market, JointMarket) and assets not in (None, market.spots.size):
        raise InputError(f"{method} needs {assets} spots, not {market.spots.size}.")
    if isinstance(market, Market) and needs_vol and market.vol is None:
        raise InputError(f"{method} needs a volatility, and vol is None. Try Market(..., vol=0.2).")
    if isinstance(market, Market) and market.varies and not varying:
        raise InputError(
            f"{method} cannot price a rate or a vol that changes with time. Use trees.trinomial or "
            "a grid, or market.averaged(maturity) for a European option with no barrier."
        )


def _array_shapes(*records: Any) -> Iterator[tuple[str, tuple[int, ...]]]:
    for record in records:
        if isinstance(record, JointMarket):
            continue
        for field in fields(record):
            value = getattr(record, field.name)
            if isinstance(value, np.ndarray):
                yield field.name, value.shape
            elif isinstance(value, Barrier):
                yield from _array_shapes(value)
