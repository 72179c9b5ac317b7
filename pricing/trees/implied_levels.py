"""Where an implied tree puts its price levels when no spacing is given."""

from collections.abc import Callable
from math import exp, log, sqrt

import numpy as np

from pricing.arrays import Array
from pricing.asset_rows import IDLE_JUMP
from pricing.contracts import Barrier, OneAsset
from pricing.market import Market

# Black-Scholes implied volatilities, for an array of strikes and one maturity.
Smile = Callable[[Array, float], Array]

MOST_STEPS = 1_000

_CORE, _REACH = 2.0, 4.0  # deviations: a price beyond the second has no say in the spacing
_TIGHT = 0.65  # between the two, the spacing need only keep the middle probability above 0
_NEAREST = 0.45  # of a spacing: with two rows nearer than this, a probability would pass 1


def sliding_rate(market: Market, times: Array, smile: Smile) -> float:
    """Fixed levels cannot carry a drift that outweighs the noise. Then they follow the forward."""
    noise = _at_spot(market, times, smile) * sqrt(times[1])
    return float(market.carry) if 2 * abs(market.carry) * times[1] > noise else 0.0


def log_levels(
    option: OneAsset, market: Market, times: Array, smile: Smile, width: float, slide: float
) -> Array:
    """Space the levels by `width` deviations of a step, at a guess of the local volatility.

    The guess follows the smile, so the levels are close where the asset moves little. They are then
    stretched to put a row on the barrier and one on the strike.
    """
    steps, dt = len(times) - 1, float(times[1])
    rows = np.arange(-steps, steps + 1.0)
    deviation = _at_spot(market, times, smile) * sqrt(times[-1])
    if deviation < 1e-7:
        return rows * IDLE_JUMP
    x = np.sinh(np.linspace(-3.5, 3.5, 141)) * min(deviation, 1.0)
    local = _local_vols(x, market.spot, slide, times, smile)
    spacing = np.hypot(width * local * sqrt(dt), (market.carry - slide) * dt)
    # Count how many spacings lie between the spot and each x, and go on evenly past both ends.
    count = np.append(0.0, np.cumsum(2 * np.diff(x) / (spacing[1:] + spacing[:-1])))
    count, far = count - count[x.size // 2], 2.0 * steps
    x = np.concatenate([[x[0] - far * spacing[0]], x, [x[-1] + far * spacing[-1]]])
    count = np.concatenate([[count[0] - far], count, [count[-1] + far]])
    # No moving row stays on a barrier, and the strike's row is where it is at maturity.
    strike = getattr(option, "strike", 0.0) * exp(-slide * times[-1])
    barriers = () if slide or option.touched(market.spot) else option.barriers
    pins = _pins(barriers, strike, lambda at: float(np.interp(log(at / market.spot), x, count)))
    shift = np.interp(rows, sorted(pins), [pins[row] - row for row in sorted(pins)])
    logs = np.interp(rows + shift, count, x)
    excess = np.maximum(abs(logs) - 200, 0.0)  # squeeze the far corners, which would overflow
    return np.asarray(logs - np.sign(logs) * (excess - np.log1p(excess)))


def _at_spot(market: Market, times: Array, smile: Smile) -> float:
    return float(smile(np.array([market.spot]), float(times[-1]))[0]) if times[-1] else 0.0


def _local_vols(x: Array, spot: float, slide: float, times: Array, smile: Smile) -> Array:
    """Roughly the largest local volatility at each log price: Dupire's formula, less curvature."""
    dates = np.unique(times[np.geomspace(1, len(times) - 1, 12).round().astype(int)])
    total = np.array([smile(spot * np.exp(x + slide * t), float(t)) ** 2 * t for t in dates])
    total += 1e-30
    forward = np.diff(total, axis=0, prepend=0.0) / np.diff(dates, prepend=0.0)[:, None]
    skew = np.clip(1 - x * np.gradient(total, x, axis=1) / (2 * total), 0.4, 1.5)
    local = np.sqrt(np.maximum(forward, total / dates[:, None])) / skew
    say = np.where(x**2 < _CORE**2 * total, 1.0, _TIGHT * (x**2 < _REACH**2 * total))
    say[-1] = 1.0
    at_spot = local[:, x.size // 2].max()
    return np.asarray(np.clip((say * local).max(axis=0), at_spot / 2, 10 * at_spot))


def _pins(
    barriers: tuple[Barrier, ...], strike: float, count: Callable[[float], float]
) -> dict[float, float]:
    """Give the spot, the barriers and the strike a row each: {row: spacings from the spot}."""
    pins = {0.0: 0.0}
    for barrier in barriers:
        # A barrier with fixings is best halfway between two rows.
        away, first = count(barrier.level), 0.5 if barrier.fixings else 1.0
        if abs(away) >= _NEAREST * first:  # a nearer one is counted between the rows
            pins[np.sign(away) * (max(round(abs(away) - first), 0) + first)] = away
    if strike > 0:
        away = count(strike)
        row = float(round(away))
        if all(abs(row - at) >= 1 and (away - to) / (row - at) > 0.6 for at, to in pins.items()):
            pins[row] = away
    return pins
