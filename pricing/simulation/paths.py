"""From normal draws to asset prices."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from pricing import dividends, guards
from pricing.arrays import Array
from pricing.gate import require_market
from pricing.guards import InputError
from pricing.market import JointMarket, Market

Walk = Callable[[Array], Array]


def asset_paths(market: Market | JointMarket, times: ArrayLike, draws: ArrayLike) -> Array:
    """Turn independent normal draws into risk-neutral price paths. Each step is exact.

    A draw Z takes S to S * exp(nu dt + vol sqrt(dt) Z), with nu = r - q - vol² / 2 (Lesson 4a).

    Parameters
    ----------
    market : dividends on set dates follow the escrow model of the trees
    times : a maturity, to be cut into equal steps; or a list of the dates on which steps end
    draws : a row for each path and a column for each step, such as
        `np.random.default_rng(0).standard_normal((paths, steps))`; a flat list is a single path.
        A `JointMarket` takes one such table for each asset, and correlates them by Cholesky.

    Returns
    -------
    Prices in the shape of `draws`, with today's as one more column in front.

    Examples
    --------
    >>> simulation.asset_paths(Market(100, 0.02, 0.2), times=2, draws=[[1, -1], [0, 1]]).round(2)
    array([[100.  , 122.14, 100.  ],
           [100.  , 100.  , 122.14]])

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, equations 4.9, 4.39 and 4.40.
    """
    assets = assets_of("simulation.asset_paths", market)
    given = np.asarray(guards.numbers("draws", draws))
    if given.shape[: len(assets)] != assets or given.ndim - len(assets) not in (1, 2):
        wanted = ", ".join([*map(str, assets), "paths", "steps"])
        raise InputError(f"draws must have the shape ({wanted}), not {given.shape}.")
    if not given.size:
        raise InputError(f"draws must hold at least one number, and its shape is {given.shape}.")
    steps = given.shape[-1]
    prices = walker(market, dates(times, steps))(given.reshape(*assets, -1, steps))
    return prices.reshape(*given.shape[:-1], steps + 1)


def assets_of(method: str, market: Market | JointMarket) -> tuple[int, ...]:
    """Check a market, and return the leading shape of its draws: empty for a single asset."""
    if isinstance(market, JointMarket):
        return (market.spots.size,)
    require_market(method, market, assets=1)
    for name in ("spot", "rate", "vol", "dividend_yield"):
        guards.number(name, getattr(market, name))
    return ()


def dates(times: ArrayLike, steps: int) -> Array:
    """Today and the end of each step, from a maturity or from a list of dates."""
    given = guards.numbers("times", times, at_least=0)
    if isinstance(given, float):
        return np.linspace(0, given, steps + 1)
    if given.shape != (steps,) or (np.diff(given) < 0).any():
        raise InputError(
            f"times must be a maturity, or {steps} rising dates, one for each step and without "
            f"today, not {guards.quote(times)}."
        )
    return np.append(0.0, given)


def walker(market: Market | JointMarket, times: Array) -> Walk:
    """Return the function that `asset_paths` applies, so that batches can share its set-up."""
    if isinstance(market, JointMarket):
        return _joint_walker(market, times)
    risky_spot, retained, escrow = dividends.split(market, times)
    median = risky_spot * retained * np.exp(market.nu * times)
    scale = market.vol * np.sqrt(np.diff(times))

    def walk(draws: Array) -> Array:
        prices = _lognormal(median, scale, draws)
        return prices + escrow if escrow.any() else prices

    return walk


def _joint_walker(market: JointMarket, times: Array) -> Walk:
    loadings = _square_root(market.correlation)
    medians = market.spots[:, None] * np.exp(market.nu[:, None] * times)
    scales = market.vols[:, None] * np.sqrt(np.diff(times))

    def walk(draws: Array) -> Array:
        correlated = np.tensordot(loadings, draws, axes=1)
        return np.array([_lognormal(*asset) for asset in zip(medians, scales, correlated)])

    return walk


def _lognormal(median: Array, scale: Array, draws: Array) -> Array:
    paths, steps = draws.shape
    # Each date lies together in memory, which makes sums and extremes along short paths fast.
    rows = np.zeros((steps + 1, paths))
    np.multiply(draws.T, scale[:, None], out=rows[1:])
    if steps < paths:
        for step in range(1, steps):
            rows[step + 1] += rows[step]
    else:
        np.cumsum(rows, axis=0, out=rows)
    np.exp(rows, out=rows)
    rows *= median[:, None]
    return rows.T


def _square_root(correlation: Array) -> Array:
    try:
        return np.linalg.cholesky(correlation).astype(float)
    except np.linalg.LinAlgError:  # some assets move as one, which eigenvectors allow
        variances, directions = np.linalg.eigh(correlation)
        return np.asarray(directions * np.sqrt(np.maximum(variances, 0)))
