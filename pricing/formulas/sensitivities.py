"""Greeks for any pricer, by nudging its inputs and pricing again."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from pricing import guards
from pricing.arrays import Real
from pricing.contracts import (
    CallOrPut,
    ChooserOption,
    Claim,
    CompoundOption,
    LookbackOption,
    OneAsset,
)
from pricing.formulas.nudges import TOLERANCE, Axis
from pricing.formulas.results import Greeks, Price
from pricing.guards import InputError, quote
from pricing.market import JointMarket, Market
from pricing.varying import Varying

Pricer = Callable[[Any, Any], Any]


def greeks(
    pricer: Pricer, option: Any, market: Market | JointMarket, bump: float | None = None
) -> Greeks:
    """Return the price and five Greeks from a formula, a tree, a grid or a seeded simulation.

    A slope is (V(x + h) - V(x - h)) / 2h, and gamma is (V(S + h) - 2 V(S) + V(S - h)) / h²
    (Lesson 2b).

    Parameters
    ----------
    pricer : takes the option and the market, and returns a number or a result with `.price`.
        Fix its other arguments first: `functools.partial(trees.binomial, steps=500)`.
    option, market : what to price. In a `JointMarket`, delta, gamma and vega have one entry for
        each asset.
    bump : the size of the nudges, as a share of the spot, the vol and the time to the first date.
        By default it is 0.0001 for a formula or a bare number, and 0.01 for any other result.
        A result's own delta and gamma are kept unless `bump` is given.

    Notes
    -----
    The price from a tree, a grid or a simulation saws as its inputs move, and a nudge may measure
    one tooth. So each of its slopes is checked against a curve fitted to prices over a wide range,
    whose slope is taken if the two differ by over 2%. A warning says if that is in doubt too, or if
    a given `bump` is at fault. A Greek that the pricer cannot feel is None.

    Differences are one-sided where a nudge would cross a barrier, a lookback's extreme, zero
    volatility or a date. Theta brings every date nearer, dividends included; fixings stay evenly
    spread over the time left, so an Asian's theta is that of a new contract.

    Examples
    --------
    >>> call = Option("call", 100, 1, barrier=Barrier("up-and-out", 120))
    >>> round(formulas.greeks(formulas.barrier, call, Market(100, 0.05, 0.2)).vega, 2)
    -13.24

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, chapter 2, on hedge sensitivities.
    """
    _check(pricer, option, market)
    nudger = _Nudger(pricer, option, market, bump)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the first pricing has given them once
        found = nudger.greeks()
    for doubt in nudger.doubts():
        guards.warn(doubt)
    return found


def _check(pricer: object, option: object, market: object) -> None:
    if not callable(pricer):
        raise InputError(
            f"pricer must be a function of an option and a market, not {quote(pricer)}. "
            "Try formulas.greeks(formulas.barrier, option, market)."
        )
    if not isinstance(option, CallOrPut | ChooserOption | Claim):
        raise InputError(f"option must be a contract such as Option, not {quote(option)}.")
    if not isinstance(market, Market | JointMarket):
        raise InputError(f"market must be a Market or a JointMarket, not {quote(market)}.")


class _Nudger:
    """Prices again and again around one contract and market, and notes what is in doubt."""

    def __init__(self, pricer: Pricer, option: Any, market: Any, bump: float | None) -> None:
        self.pricer, self.result = pricer, pricer(option, market)
        self.here = guards.numbers("the pricer's price", getattr(self.result, "price", self.result))
        self.bare, self.chosen = not hasattr(self.result, "price"), bump is not None
        self.saws = not (self.bare or isinstance(self.result, Price))
        if bump is None:
            bump = 1e-2 if self.saws else 1e-4
        self.bump = guards.number("bump", bump, at_least=1e-12, at_most=0.25)
        if isinstance(option, LookbackOption) and isinstance(market, Market):
            option = replace(option, extreme=option.extreme_today(market.spot))  # history stays put
        self.option, self.market, self.joint = option, market, isinstance(market, JointMarket)
        self.spot = market.spots if self.joint else market.spot
        self.vol = self.least_vol = market.vols if self.joint else market.vol
        if isinstance(self.vol, Varying):  # a nudge shifts the whole curve
            self.least_vol = np.min(self.vol(np.linspace(0, option.maturity, 1001)))
            self.vol = market.averaged(option.maturity).vol
        self.unsteady: list[str] = []
        self.unfelt: list[str] = []

    def greeks(self) -> Greeks:
        spot, bump, soonest = self.spot, self.bump, _first_date(self.option, self.market)
        spread = np.minimum((0.2 if self.vol is None else self.vol) * np.sqrt(soonest), 0.6)
        spots = self._axes("spot", bump * spot, 0.6 * spread * spot, _room(self.option, spot))
        if np.ndim(self.here) or np.min(spread) < 1e-4 or self._is_exercised():
            self.saws = False  # nothing to scan, or the price has a true corner close by
        elif self.bare:
            with suppress(InputError):
                self.saws = not spots[0].is_smooth()
        delta, gamma = (getattr(self.result, name, None) for name in ("delta", "gamma"))
        if self.chosen or delta is None or gamma is None:
            delta, gamma = self._slopes(spots, "delta", "gamma")
        vega = self._vega()
        (rho,) = self._slopes(self._axes("rate", bump / 10, 0.01), "rho")
        return Greeks(self.here, delta, gamma, vega, self._theta(soonest, vega is None), rho)

    def _vega(self) -> Real:
        if self.vol is None:
            return None
        step = self.bump * np.maximum(self.vol, 0.01)
        axes = self._axes("vol", step, 0.3 * self.vol, (self.least_vol, np.inf))
        (vega,) = self._slopes(axes, "vega")
        if not (self.joint or np.any(vega)):
            # A knocked-out option has a true vega of 0, but its pricer still asks for a vol.
            with suppress(InputError, TypeError):
                if np.array_equal(
                    self._price(self.option, replace(self.market, vol=None)), self.here
                ):
                    self.unfelt.append(
                        "The pricer does not use market.vol, so vega is None. Make it depend on "
                        "that: shift the smile by it, or leave out up and down."
                    )
                    return None
        return vega

    def _theta(self, soonest: float, without_vol: bool) -> Real:
        def moved(wait: Real) -> Real:
            return self._price(*_later(self.option, self.market, wait))

        step = self.bump * max(soonest, 0.01)
        axis = Axis(moved, self.here, step, 0.3 * soonest, (np.inf, soonest))
        # A rule may name dates that cannot be moved, and a tree may need its dates on its steps.
        if not (getattr(self.option, "rule", None) or (without_vol and self._ignores_time())):
            with suppress(*[InputError] if getattr(self.option, "exercise_dates", ()) else []):
                return self._slopes([axis], "theta")[0]
        if (theta := getattr(self.result, "theta", None)) is None:
            self.unfelt.append(
                "The pricer cannot be asked about a day passing, so theta is None. Let it return "
                "a whole tree or grid, which has a theta of its own."
            )
        return theta

    def _ignores_time(self) -> bool:
        """With up and down given, a nearer maturity leaves the same tree, but for the interest."""
        still = replace(self.market, rate=0.0, dividend_yield=0.0, dividends=())
        with suppress(InputError):
            now, later = (self._price(*_later(self.option, still, -wait)) for wait in (0, 0.01))
            return np.array_equal(now, later) and not self._is_exercised()
        return False

    def _is_exercised(self) -> bool:
        exercisable = isinstance(self.option, OneAsset) and self.option.exercises_any_time
        return exercisable and np.allclose(self.here, self.option.payoff(self.spot), 1e-9, 0)

    def _price(self, option: Any, market: Any) -> Real:
        value = self.pricer(option, market)
        return getattr(value, "price", value)

    def _axes(
        self, name: str, step: Real, scale: Real, room: tuple[Real, Real] = (np.inf, np.inf)
    ) -> list[Axis]:
        """One field of the market; or each asset's entry in it, if it has several."""
        several = self.joint and name != "rate"
        field = f"{name}s" if several else name
        start = getattr(self.market, field)

        def along(unit: Real) -> Callable[[Real], Real]:
            return lambda shift: self._price(
                self.option, replace(self.market, **{field: start + shift * unit})
            )

        if not several:
            return [Axis(along(1), self.here, step, scale, room)]
        each = zip(np.eye(start.size), *np.broadcast_arrays(step, scale, *room))
        return [Axis(along(unit), self.here, h, size, (a, b)) for unit, h, size, a, b in each]

    def _slopes(self, axes: list[Axis], *names: str) -> list[Real]:
        """The first derivative along each axis, and for a second name the second."""
        found = [
            [
                self._steadied(axis, slope, order, name)
                for order, name, slope in zip((1, 2), names, axis.nudged())
            ]
            for axis in axes
        ]
        return found[0] if len(axes) == 1 else list(np.transpose(found))

    def _steadied(self, axis: Axis, nudged: Real, order: int, name: str) -> Real:
        """Keep a nudged slope if five prices far apart bear it out; or else fit to many."""
        try:
            if not self.saws or axis.agrees(nudged, axis.fitted(order, every=6), order):
                return nudged
            fitted = axis.fitted(order)
        except InputError:  # the pricer's settings do not reach so far
            return nudged
        if axis.agrees(nudged, fitted, order):
            return nudged
        if self.chosen or fitted.doubt > 1.5 * TOLERANCE:
            self.unsteady.append(name)
        return nudged if self.chosen else fitted.value

    def doubts(self) -> list[str]:
        if not self.unsteady:
            return self.unfelt
        if self.chosen:
            advice = "Leave bump out."
        elif hasattr(self.result, "standard_error"):
            advice = "Use a hundred times the paths."
        elif getattr(self.option, "barriers", ()):
            advice = "Use grids.finite_difference, with 200 steps and 401 nodes or more."
        else:
            advice = "Use ten times the steps or paths, and let the pricer return its whole result."
        names = ", ".join(dict.fromkeys(self.unsteady))
        return [
            *self.unfelt,
            f"The price saws as its inputs move, so these may be far off: {names}. {advice}",
        ]


def _room(option: Any, spot: Real) -> tuple[Real, Real]:
    """How far the spot can fall, and rise, before a level at which the price has a corner."""
    corners = [(b.level, b.is_down != b.touched(spot)) for b in getattr(option, "barriers", ())]
    if isinstance(option, LookbackOption):
        corners = [(option.extreme, not option.tracks_maximum)]
    below: Real = np.inf
    above: Real = np.inf
    for level, is_below in corners:
        below = np.minimum(below, np.where(is_below, abs(spot - level), np.inf))
        above = np.minimum(above, np.where(is_below, np.inf, abs(spot - level)))
    return below, above


def _first_date(option: Any, market: Any) -> float:
    first = option.choice_time if isinstance(option, ChooserOption) else option.maturity
    paid = [dividend.time for dividend in getattr(market, "dividends", ())]
    exercise = [date for date in getattr(option, "exercise_dates", ()) if date > 0]
    return float(min([np.min(first, initial=1e3), *paid, *exercise]))


def _later(option: Any, market: Any, wait: float) -> tuple[Any, Any]:
    """The same contract and market, seen `wait` years from now."""
    dates = {"maturity": option.maturity - wait}
    if isinstance(option, ChooserOption):
        dates["choice_time"] = option.choice_time - wait
    if isinstance(option, CompoundOption):
        dates["underlying"] = replace(option.underlying, maturity=option.underlying.maturity - wait)
    if not isinstance(getattr(option, "exercise", ""), str):
        dates["exercise"] = [date - wait if date else 0.0 for date in option.exercise]
    if dividends := getattr(market, "dividends", ()):
        market = replace(market, dividends=[replace(d, time=d.time - wait) for d in dividends])
    for name, value in vars(market).items():
        if isinstance(value, Varying):
            market = replace(market, **{name: replace(value, delay=value.delay + wait)})
    return replace(option, **dates), market
