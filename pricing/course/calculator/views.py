"""What the calculator shows of a problem: price and Greeks, and three pictures."""

import re
import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import brentq

from pricing import formulas, show
from pricing.course.calculator import scripts
from pricing.course.calculator.catalogue import METHODS
from pricing.course.calculator.fields import FIELDS, Choice, Number
from pricing.course.calculator.scripts import START, Values, try_price
from pricing.doubts import BY_HAND
from pricing.guards import InputError
from pricing.markup import Panel

QUICK, PATIENCE = 0.25, 4.0  # seconds: for one price if it is to be nudged, and for a whole curve
_STEPS = ("steps", "rate_steps")
_VOLS = ("vol", "relative_vol", "absolute_vol", "root_vol")


def summary(values: Values) -> tuple[Any, ...]:
    began = time.process_time()
    names = scripts.solve(values)
    result, quick = names["result"], time.process_time() - began < QUICK
    # Least squares saws as its fit changes, and needs a hundred prices for its Greeks.
    quick = quick and not values["method"].startswith("Least-squares")
    on_asset = "market" in names
    row = {"Price": result.price, "Standard error": getattr(result, "standard_error", None)}
    if not quick:
        row |= {name.title(): getattr(result, name, None) for name in ("delta", "gamma")}
    else:
        row |= _asset_greeks(values, names) if on_asset else _rate_greeks(values)
    cells = {name: [_digits(x)] for name, x in row.items() if x is not None}
    notes = [] if on_asset else ["Prices are for a face value of 1."]
    notes += [] if quick else ["Nudging the inputs for more Greeks would take too long."]
    if getattr(result, "steps", np.inf) <= BY_HAND and (best := yardstick(values)):
        notes.append(f"So few steps give a rough price. {best[0]}: {_digits(best[1])}.")
    return show.table(cells), *notes


def _has_given_factors(values: Values) -> bool:
    return "up" in scripts.fields(values)


def _digits(value: Any) -> str:
    numbers = np.atleast_1d(value)
    return " and ".join(f"{x:z.{6 if abs(x) < 0.1 else 4}f}" for x in numbers)


def _asset_greeks(values: Values, names: dict[str, Any]) -> dict[str, Any]:
    def pricer(contract: Any, market: Any) -> Any:
        return scripts.run(method, contract=contract, market=market)["result"]

    # A path tree is built for the contract's maturity, which theta moves.
    method = re.sub(
        r", [\d.e-]+\), market", ", contract.maturity), market", scripts.lines(values)[2]
    )
    found = formulas.greeks(pricer, names["contract"], names["market"])
    vega, rho = (None if x is None else x / 100 for x in (found.vega, found.rho))
    if values["underlying"] == "Future":  # its drift stays at 0 when the rate moves
        rho = _slope(values, "rate") / 100
    if values["method"].startswith("Implied"):  # the smile holds the volatility
        vega = _slope(values, "vol") / 100
    return {
        "Delta": found.delta, "Gamma": found.gamma, "Theta, a year": found.theta,
        "Vega, per 1%": vega, "Rho, per 1%": rho,
    }  # fmt: skip


def _rate_greeks(values: Values) -> dict[str, Any]:
    used = scripts.fields(values)
    level, moved = ("yields", "Yields") if "yields" in used else ("short_rate", "Short rate")
    vol = next(name for name in (*_VOLS, "yield_vols") if name in used)
    return {
        f"{moved} up 0.01%": _slope(values, level) / 10_000,
        "Vega, per 1%": _slope(values, vol) / 100,
    }


def _slope(values: Values, name: str, nudge: float = 1e-4) -> float:
    low, high = (try_price({**values, name: np.add(values[name], x)}) for x in (-nudge, nudge))
    return (high - low) / (2 * nudge)


def picture(values: Values) -> Panel:
    result = scripts.solve(values)["result"]
    try:
        return show.draw(result)
    except InputError:
        return show.draw("Only a tree or a grid has a picture.")


def yardstick(values: Values) -> tuple[str, float] | None:
    """The best price from another method of the same model, or else from a finer run of this."""
    own = values["method"]
    if _has_given_factors(values):
        return None
    for name in sorted(scripts.methods_for(values), key=own.__eq__):
        method = METHODS[name]
        if method.model != METHODS[own].model or method.fine is None:
            continue
        if name == own and not method.fine:
            break
        plain = {x: START[x] for x in ("step", "spacing", "scheme", "refine", "reduction")}
        # A multiple of the reader's own steps keeps the contract's dates on steps.
        fine = {
            x: -(-n // values[x]) * values[x] if x in _STEPS else n for x, n in method.fine.items()
        }
        if np.isfinite(price := try_price({**values, **plain, **fine, "method": name})):
            sizes = "".join(f", {n:,} {FIELDS[x].label.lower()}" for x, n in fine.items())
            return name + sizes, price
    return None


def convergence(values: Values) -> Figure | str:
    if _has_given_factors(values):
        return "With given factors, more steps are another model. Choose another kind of step."
    best, sized = yardstick(values), METHODS[values["method"]].fine
    if not sized:
        if best is None:
            return "This is a formula, and no other method prices the same model."
        return f"The formula gives {_digits(try_price(values))}. {best[0]}: {_digits(best[1])}."
    name = next(iter(sized))

    def resized(size: int) -> Values:
        if name != "time_steps":
            return {**values, name: size}
        # A grid converges only if its nodes close up too, and an explicit one more slowly.
        growth = (size / values[name]) ** (0.5 if values["scheme"] == "Explicit" else 1)
        nodes = 2 * max(2, round(values["nodes"] // 2 * growth)) + 1
        return {**values, name: size, "nodes": nodes, "dx": values["dx"] / growth}

    most = max(values[name], min(sized[name], 60 if name == "steps" else 300))
    sizes = np.geomspace(100, sized[name], 16) if name == "paths" else np.linspace(1, most, 60)
    if name == "rate_steps":
        sizes = values[name] * np.arange(1, max(2, min(30, 300 // values[name])) + 1)
    points = list(_prices((n, resized(n)) for n in sorted({*map(int, sizes), values[name]})))
    fig, ax = _curve(points, values[name], values, FIELDS[name].label)
    if best:
        ax.axhline(best[1], color=show.GREEN, ls="--", label=f"{best[0]}: {_digits(best[1])}")
    ax.set(xscale="log" if name == "paths" else "linear")
    ax.legend()
    return fig  # type: ignore[no-any-return]


def movable(values: Values) -> list[str]:
    """The inputs that a price can be drawn against. A list moves as one."""
    boxes = {name: FIELDS[name] for name in scripts.fields(values)}
    return [name for name, x in boxes.items() if not isinstance(x, Choice) and not x.whole]


def against(values: Values, name: str) -> Figure:
    field, now = FIELDS[name], float(np.ravel(values[name])[0])
    assert isinstance(field, Number)
    reach = max(abs(now), 0.05) if field.above < 0 else abs(now) / 2
    shifts = np.linspace(-reach, reach, 41)
    trials = (((now + x) * field.scale, {**values, name: np.add(values[name], x)}) for x in shifts)
    label = field.label + " (the first; all move by as much)" * isinstance(values[name], list)
    return _curve(list(_prices(trials)), now * field.scale, values, label)[0]  # type: ignore[no-any-return]


def _prices(trials: Iterable[tuple[float, Values]]) -> Iterator[tuple[float, float]]:
    """The points that the method accepts, for as long as a reader will wait."""
    began = time.process_time()
    for x, values in trials:
        if time.process_time() - began > PATIENCE:
            return
        if np.isfinite(price := try_price(values)):
            yield x, price


def _curve(points: list[tuple[float, float]], now: float, values: Values, label: str) -> Any:
    fig, ax = show.figure()
    ax.plot([x for x, _ in points], [y for _, y in points], ".-", lw=1, label=values["method"])
    ax.plot(now, try_price(values), "o", ms=9, color=show.RED, label="your inputs")
    ax.set(xlabel=label, ylabel="price")
    return fig, ax


def implied_vol(values: Values, quote: float) -> str:
    """Search the form's volatility for the quoted price, by whichever method is chosen."""
    name = next((x for x in _VOLS if x in scripts.fields(values)), None)
    if name is None:
        return "This problem has several volatilities, so one price cannot fix them."
    trials = np.geomspace(0.001, 3, 36).tolist()
    points = list(_prices((x, {**values, name: x}) for x in trials))
    found = [
        brentq(lambda x: np.nan_to_num(try_price({**values, name: x}) - quote), low, high)
        for (low, first), (high, second) in zip(points, points[1:])
        if (first - quote) * (second - quote) < 0
    ]
    if not found:
        return f"No volatility was found that gives a price of {quote:g}."
    return f"A price of {quote:g} implies a volatility of {' or '.join(f'{x:.2%}' for x in found)}."
