"""A tree or grid too large for numbers, drawn as the regions that its marked nodes fill."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from pricing.arrays import Array, Mask
from pricing.markup import Panel, steady
from pricing.show import svg
from pricing.show.style import GREY

_LEFT, _RIGHT, _TOP, _BOTTOM = 76, svg.WIDTH - 20, 54, 350
_HATCHES = ("M0 8L8 0", "M0 0L8 8M0 8L8 0", "M4 3v2")
_SHADES = ("stripes", "cross-hatching", "dots")


class Strip(NamedTuple):
    """One step: its date, the levels of its nodes, and a mask for each mark."""

    time: float
    levels: Array
    marks: Sequence[Mask]


def sample(steps: int) -> list[int]:
    """The steps to draw: the picture has room for about a hundred."""
    return sorted({round(x) for x in np.linspace(0, steps - 1, min(steps, 101)).tolist()})


def draw_regions(
    strips: Sequence[Strip], title: str, across: str, up: str, marks: Sequence[str]
) -> Panel:
    """Draw strips in the order of time. `across` and `up` name the axes."""
    height, ticks = _vertical_scale(strips)
    times = np.array([strip.time for strip in strips])
    dates = times if times[-1] > times[0] else np.arange(len(times), dtype=float)
    edges = np.interp(_borders(dates), [dates[0], dates[-1]], [_LEFT, _RIGHT])
    shapes = [""] * (len(marks) + 1)
    for strip, left, right in zip(strips, edges.round(6), edges[1:].round(6)):
        order = np.argsort(strip.levels, kind="stable")
        kinds = np.zeros(order.size, dtype=int)
        for n, mask in reversed(list(enumerate(strip.marks, 1))):
            kinds[np.broadcast_to(mask, order.shape)[order].astype(bool)] = n
        borders = np.clip(_borders(height(strip.levels[order])), _TOP, _BOTTOM).round(6)
        cuts = [0, *(np.flatnonzero(np.diff(kinds)) + 1), kinds.size]
        for start, stop in zip(cuts, cuts[1:]):
            low, high = borders[start], borders[stop]
            shapes[kinds[start]] += f"M{left:.1f} {low:.1f}V{high:.1f}H{right:.1f}V{low:.1f}z"
    body = svg.element("path", d=shapes[0], fill="#d7e7f4")
    for n, shape in enumerate(shapes[1:]):
        body += pattern(n) + svg.element("path", d=shape, fill=f"url(#mark{n})")
    legend = "Too many nodes for numbers. " + " ".join(
        f"{shade.capitalize()}: {name}." for shade, name in zip(_SHADES, marks)
    )
    body += svg.heading(title, legend) + _axes(times, height, ticks, across, up)
    return svg.still(body, _BOTTOM + 48, title or "Tree")


def _borders(centres: Array) -> Array:
    """Where the cell around each centre starts and stops."""
    if centres.size == 1:
        return np.concatenate([centres - 2, centres + 2])
    ends = [1.5 * centres[0] - 0.5 * centres[1]], [1.5 * centres[-1] - 0.5 * centres[-2]]
    return np.concatenate([ends[0], (centres[1:] + centres[:-1]) / 2, ends[1]])


def _vertical_scale(strips: Sequence[Strip]) -> tuple[Callable[[Array], Array], Array]:
    """Crop to the nodes that paths are likely to reach, in logarithms if the levels fan out."""
    first, last = np.sort(strips[0].levels), np.sort(strips[-1].levels)
    reach = last.size if first.size == last.size else round(1.8 * last.size**0.5)
    shown = last[max(last.size // 2 - reach, 0) : last.size // 2 + reach + 1]
    low, high = min(shown[0], first[0]), max(shown[-1], first[-1])
    high = max(high, low + 1e-6)
    ticks = np.asarray(MaxNLocator(6).tick_values(low, high))
    fans = low > 0 and shown.size > 2 and shown[-1] - shown[-2] > 2 * (shown[1] - shown[0])
    if fans:
        ticks = np.array([float(f"{x:.2g}") for x in np.geomspace(low, high, 13)[1::2]])
        start = float(f"{np.median(first):.3g}")
        ticks = np.append(ticks[abs(np.log(ticks / start)) > np.log(high / low) / 14], start)

    def height(levels: Array) -> Array:
        if fans:
            share = np.log(np.maximum(levels, 1e-300) / low) / np.log(high / low)
        else:
            share = (levels - low) / (high - low)
        return np.asarray(_BOTTOM + share * (_TOP - _BOTTOM))

    return height, ticks[(ticks >= low) & (ticks <= high)]


def pattern(mark: int) -> str:
    _, fill, stroke, _ = svg.MARKS[mark]
    tile = svg.element("rect", width=8, height=8, fill=fill)
    tile += svg.element("path", d=_HATCHES[mark], stroke=stroke)
    return svg.element(
        "pattern", tile, id=f"mark{mark}", width=8, height=8, patternUnits="userSpaceOnUse"
    )


def _axes(
    times: Array, height: Callable[[Array], Array], ticks: Array, across: str, up: str
) -> str:
    parts = [svg.element("path", d=f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}", fill="none", stroke=GREY)]
    for level, y in zip(ticks, height(ticks)):
        parts.append(svg.text(_LEFT - 8, y + 4, steady(level, "g"), text_anchor="end"))
        parts.append(
            svg.element("path", d=f"M{_LEFT} {y:.0f}H{_RIGHT}", stroke=GREY, opacity=".25")
        )
    for share in np.linspace(0, 1, 5):
        date = steady(times[0] + share * (times[-1] - times[0]), ".3g")
        parts.append(svg.text(_LEFT + share * (_RIGHT - _LEFT), _BOTTOM + 18, date))
    parts.append(svg.text((_LEFT + _RIGHT) / 2, _BOTTOM + 38, across))
    parts.append(svg.text(-(_TOP + _BOTTOM) / 2, 20, up, transform="rotate(-90)"))
    return svg.element("g", "".join(parts), font_size=14)
