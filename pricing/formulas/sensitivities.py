"""Greeks for any pricer, by nudging its inputs and pricing again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pricing import guards
from pricing.arrays import Real, unwrap
from pricing.contracts import (
    CallOrPut,
    ChooserOption,
    CompoundOption,
    DoubleBarrierOption,
    LookbackOption,
)
from pricing.formulas.results import Greeks, Price
from pricing.guards import InputError, quote
from pricing.market import JointMarket, Market

Pricer = Callable[[Any, Any], Any]


def greeks(
    pricer: Pricer, option: Any, market: Market | JointMarket, bump: float | None = None
) -> Greeks:
    """Return the price and five Greeks from a formula, a tree, a grid or a seeded simulation.

    Parameters
    ----------
    pricer : takes the option and the market, and returns a number or a result with `.price`.
        Fix its other arguments first: `functools.partial(trees.binomial, steps=500)`.
    bump : the size of the nudges, as a share of the spot, the vol and the time to the first date.
        By default it is 0.0001 for a formula or a bare number, and 0.01 for any other result.
        A result's own delta and gamma are kept unless `bump` is given, since a tree's price is
        piecewise linear in the spot and a small nudge finds no gamma in it.

    Notes
    -----
    Differences are central, but one-sided where a nudge would cross a barrier, a lookback's
    extreme, zero volatility or a date. Theta brings every date nearer, dividends included;
    fixings stay evenly spread over the time left, so an Asian's theta is that of a new contract.
    In a `JointMarket`, delta, gamma and vega have one entry for each asset. With no `vol` in the
    market, vega is None. A tree's vega and theta include the slope of its sawtooth error, which is
    about 1% at a few hundred steps and shrinks with their square root.

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, chapter 2, on hedge sensitivities.
    """
    _check(pricer, option, market)
    result = pricer(option, market)
    here = guards.numbers("the pricer's price", getattr(result, "price", result))
    own = bump is None and all(getattr(result, x, None) is not None for x in ("delta", "gamma"))
    if bump is None:
        smooth = isinstance(result, Price) or not hasattr(result, "price")
        bump = 1e-4 if smooth and not hasattr(result, "standard_error") else 1e-2
    bump = guards.number("bump", bump, at_least=1e-12, at_most=0.25)
    if isinstance(option, LookbackOption) and isinstance(market, Market):
        option = replace(option, extreme=option.extreme_today(market.spot))  # history stays put

    def price(contract: Any, world: Any) -> Real:
        value = pricer(contract, world)
        return getattr(value, "price", value)

    def along(name: str, step: Real, side: Real = 0) -> tuple[Real, Real]:
        """Differentiate by one field of the market; by each asset's entry, if it has several."""
        start = getattr(market, name)

        def moved(shift: Real) -> Real:
            return price(option, replace(market, **{name: start + shift}))

        if name not in ("spots", "vols"):
            return _slopes(moved, here, step, side)
        each = [
            _slopes(lambda shift, unit=unit: moved(shift * unit), here, size, way)  # type: ignore[misc]
            for unit, size, way in zip(np.eye(start.size), step, side + np.zeros(start.size))
        ]
        return np.array([first for first, _ in each]), np.array([second for _, second in each])

    spots, vols = ("spot", "vol") if isinstance(market, Market) else ("spots", "vols")
    spot, vol = getattr(market, spots), getattr(market, vols)
    if own:
        delta, gamma = result.delta, result.gamma
    else:
        delta, gamma = along(spots, bump * spot, _safe_side(option, spot, bump * spot))
    vega = None
    if vol is not None:
        step = bump * np.maximum(vol, 0.01)
        vega, _ = along(vols, step, 1 * (vol <= step))
    soonest = _first_date(option, market)
    wait = bump * max(soonest, 0.01)
    theta, _ = _slopes(lambda t: price(*_later(option, market, t)), here, wait, -(soonest <= wait))
    return Greeks(here, delta, gamma, vega, theta, rho=along("rate", bump / 10)[0])


def _check(pricer: object, option: object, market: object) -> None:
    if not callable(pricer):
        raise InputError(
            f"pricer must be a function of an option and a market, not {quote(pricer)}. "
            "Try formulas.greeks(formulas.barrier, option, market)."
        )
    if not isinstance(option, CallOrPut | ChooserOption):
        raise InputError(f"option must be a contract such as Option, not {quote(option)}.")
    if not isinstance(market, Market | JointMarket):
        raise InputError(f"market must be a Market or a JointMarket, not {quote(market)}.")


def _slopes(moved: Callable[[Real], Real], here: Real, step: Real, side: Real) -> tuple[Real, Real]:
    """The first two derivatives, to second order. Where `side` is +1 or -1, look only that way."""
    near = moved(np.where(side, side, 1) * step)
    far = moved(np.where(side, 2 * side, -1) * step)
    first, second = (near - far) / 2, near - 2 * here + far
    if np.any(side):
        first = np.where(side, side * (4 * near - far - 3 * here) / 2, first)
        second = np.where(side, 2 * here - 5 * near + 4 * far - moved(3 * side * step), second)
    return unwrap(first / step), unwrap(second / step**2)


def _safe_side(option: Any, spot: Real, step: Real) -> Real:
    """Point away from any level, within one step of the spot, at which the price has a corner."""
    if isinstance(option, LookbackOption):
        return np.where(abs(spot - option.extreme) <= step, -1 if option.tracks_maximum else 1, 0)
    if isinstance(option, DoubleBarrierOption):
        inward = 1 * (abs(spot - option.lower) <= step) - (abs(spot - option.upper) <= step)
        return np.where(option.touched(spot), -inward, inward)
    if rule := getattr(option, "barrier", None):
        inward = np.where(abs(spot - rule.level) <= step, 1 if rule.is_down else -1, 0)
        return np.where(rule.touched(spot), -inward, inward)
    return 0


def _first_date(option: Any, market: Any) -> float:
    first = option.choice_time if isinstance(option, ChooserOption) else option.maturity
    dividends = getattr(market, "dividends", ())
    return float(min([np.min(first, initial=1e3), *(dividend.time for dividend in dividends)]))


def _later(option: Any, market: Any, wait: float) -> tuple[Any, Any]:
    """The same contract and market, seen `wait` years from now."""
    dates = {"maturity": option.maturity - wait}
    if isinstance(option, ChooserOption):
        dates["choice_time"] = option.choice_time - wait
    if isinstance(option, CompoundOption):
        dates["underlying"] = replace(option.underlying, maturity=option.underlying.maturity - wait)
    if dividends := getattr(market, "dividends", ()):
        market = replace(market, dividends=[replace(d, time=d.time - wait) for d in dividends])
    return replace(option, **dates), market
