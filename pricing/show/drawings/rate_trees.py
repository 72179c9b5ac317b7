"""How a tree of short rates, and a contract valued in one, draw themselves."""

from collections.abc import Sequence
from functools import partial
from math import exp
from operator import sub
from typing import Any

import numpy as np

from pricing.arrays import Array, Mask
from pricing.contracts.bonds import Bond, BondOption
from pricing.contracts.rate_options import Contract, Swaption
from pricing.guards import ROUNDING
from pricing.markup import Panel, steady
from pricing.rates.bdt import BDTTree
from pricing.rates.rate_tree import RateTree, TreeValuation, nodes
from pricing.rates.schedule import schedule
from pricing.rates.shifted_trees import ShiftedTree
from pricing.show import digits, regions, svg
from pricing.show.diagram import draw_tree
from pricing.show.render import draw

# Boxes of up to three lines fit in this many levels.
MOST_LEVELS = 11


@draw.register
def draw_rate_tree(tree: RateTree) -> Panel:
    model = tree.model if isinstance(tree, BDTTree | ShiftedTree) else "Short-rate"
    title = f"{model} tree, {tree.steps:,} step{'s' * (tree.steps > 1)} to year {tree.horizon:.4g}"
    if _too_large(tree, tree.steps - 1):
        wanted = set(regions.sample(tree.steps))
        marks = {
            step: [_middle(state), tree.rate[step] < 0]
            for step, state in enumerate(tree.forward())
            if step in wanted
        }
        marks[tree.steps] = marks[tree.steps - 1]
        return _as_regions(tree, title, marks, ["the middle 90% of the state prices", "below 0"])
    wrong = [(abs(b.probability - 0.5) > 0.5 + ROUNDING).any(axis=0) for b in tree.branches]
    flags = {
        "branches turn inward": [_turned(tree, step) & ~row for step, row in enumerate(wrong)],
        "a probability outside 0 to 1": wrong,
        "rate below 0": [row < -ROUNDING for row in tree.rate],
    }
    return draw_tree(
        {"short rate": tree.rate[:], "state price": tree.state_price[:-1]},
        title,
        times=tree.times.tolist(),
        formats={"short rate": _percent(tree), "state price": ".4f"},
        branches=partial(_edges, tree),
        heights=_heights(tree, tree.steps - 1),
        marks={name: rows for name, rows in flags.items() if any(row.any() for row in rows)},
        explain=partial(_explain_state, tree),
        forward=True,
    )


@draw.register
def draw_valuation(result: TreeValuation) -> Panel:
    tree, contract, last = result.tree, result.contract, result.steps
    title = f"{_name(contract)}: {digits.price(result.price, 0.1)}"
    sides = ["put", "called"] if isinstance(contract, Bond) else ["exercised", "called"]
    if _too_large(tree, last):
        return _as_regions(tree, title, _decisions(result), sides)
    rates: list[Any] = [*tree.rate[: last + 1], [""] * nodes(tree, last)]  # none at the horizon
    rows = {"short rate": rates[: last + 1], "bond": result.bond, "value": result.value}
    if not isinstance(contract, BondOption | Swaption):
        del rows["bond"]
    decimals = digits.value_places(result.price, result.value)
    formats = {"short rate": _percent(tree), "value": f".{decimals}f"}
    if "bond" in rows:
        formats["bond"] = f".{digits.value_places(result.bond[0][0], result.bond)}f"
    taken = [either & ~called for either, called in zip(result.exercised, result.called)]
    marks = zip(sides, (taken, result.called))
    return draw_tree(
        rows,
        title,
        times=tree.times.tolist(),
        formats=formats,
        branches=partial(_edges, tree),
        heights=_heights(tree, last),
        marks={side: rows for side, rows in marks if any(row.any() for row in rows)},
        explain=partial(_explain_value, result, decimals),
    )


def _percent(tree: RateTree) -> str:
    typical = max(np.median(abs(row)) for row in tree.rate[:])
    return f".{digits.places(100 * max(typical, 1e-4), 2)}%"


def _too_large(tree: RateTree, last: int) -> bool:
    return last >= svg.MOST_STAGES or any(nodes(tree, i) > MOST_LEVELS for i in range(last + 1))


def _as_regions(
    tree: RateTree, title: str, marks: dict[int, list[Mask]], names: list[str]
) -> Panel:
    strips = [  # the last rates hold until the horizon
        regions.Strip(step * tree.dt, 100 * tree.rate[min(step, tree.steps - 1)], marks[step])
        for step in sorted(marks)
    ]
    used = [i for i in range(len(names)) if any(strip.marks[i].any() for strip in strips)]
    strips = [strip._replace(marks=[strip.marks[i] for i in used]) for strip in strips]
    names = [names[i] for i in used]
    return regions.draw_regions(strips, title, "years", "short rate, %", names)


def _decisions(result: TreeValuation) -> dict[int, list[Mask]]:
    """Where the holder acts, and the issuer, at a sample of steps and on every set date."""
    tree = result.tree
    wanted = set(regions.sample(min(result.steps + 1, tree.steps)))
    if not (isinstance(result.contract, BondOption) and result.contract.exercises_any_time):
        wanted.update(schedule(result.contract, tree.horizon, tree.steps).choices)
    return {
        c.step: [c.exercised & ~c.called, c.called] for c in result.columns() if c.step in wanted
    }


def _middle(state: Array) -> Mask:
    below = (np.cumsum(state) - state / 2) / state.sum()
    return np.asarray(abs(below - 0.5) < 0.45)


def _turned(tree: RateTree, step: int) -> Mask:
    edge = np.zeros(tree.rate[step].size, dtype=bool)
    if isinstance(tree, ShiftedTree) and tree.j_max is not None and step >= tree.j_max:
        edge[[0, -1]] = True
    return edge


def _heights(tree: RateTree, last: int) -> Sequence[Array] | None:
    """Draw evenly spaced trinomial rows to scale, if they fit, so that shifts can be seen."""
    if not 0 < last < tree.steps or len(tree.branches[last - 1].probability) < 3:
        return None
    rows = tree.rate[: last + 1]
    if isinstance(tree, ShiftedTree):
        rows = [tree.x[step] + tree.shift[step] for step in range(last + 1)]
    gaps = np.concatenate([np.diff(row) for row in rows])
    if not gaps.size or gaps.min() <= max(ROUNDING, gaps.max() / 1.5):
        return None
    heights = [np.round(row / gaps.min(), 3) for row in rows]
    return heights if np.ptp(np.concatenate(heights)) <= MOST_LEVELS - 1 else None


def _branches(tree: RateTree, step: int, node: int) -> list[tuple[int, float]]:
    leaving = tree.branches[step]
    return list(zip(leaving.target[:, node].tolist(), leaving.probability[:, node].tolist()))


def _edges(tree: RateTree, step: int, node: int) -> list[tuple[int, float | None]]:
    """Trinomial branches cross, so after today their probabilities are left to the hover text."""
    branches = _branches(tree, step, node)
    return [(child, p if step == 0 or len(branches) < 3 else None) for child, p in branches]


def _name(contract: Contract) -> str:
    if isinstance(contract, Bond):
        rights = {"callable": contract.call_price, "puttable": contract.put_price}
        kind = (" and ".join(x for x in rights if rights[x]) + " bond").strip().capitalize()
        return f"{kind} due in year {contract.maturity:g}"
    if isinstance(contract, BondOption):
        kind = f"{contract.style} {contract.kind}"
        return f"{kind} on the bond due in year {contract.bond_maturity:g}"
    if isinstance(contract, Swaption):
        return f"{contract.style} {contract.kind} swaption"
    return type(contract).__name__


def _explain_state(tree: RateTree, step: int, node: int) -> str:
    operands, discount = [tree.rate[step][node], tree.dt], tree.discount[step][node]
    if tree.compounding == "continuous":
        rule = digits.equation("exp(−({} × {}))", operands, lambda r, t: exp(-r * t), discount, 4)
    else:
        rule = digits.equation(
            "1 / (1 + {} × {})", operands, lambda r, t: 1 / (1 + r * t), discount, 4
        )
    words = f"Step {step}. Discount: {rule}."
    if step + 1 < tree.steps:
        chances = ", ".join(steady(p, ".4f") for _, p in _branches(tree, step, node)[::-1])
        words += f" Branches from the top: {chances}."
    if not step:
        return f"{words}\nOne unit paid today costs 1."
    arriving = [
        (state, tree.discount[step - 1][parent], chance)
        for parent, state in enumerate(tree.state_price[step - 1])
        for child, chance in _branches(tree, step - 1, parent)
        if child == node
    ]
    total = digits.weighted(arriving[::-1], tree.state_price[step][node], 4)
    return f"{words}\nState price: {total if arriving else '0, as no branch arrives'}"


def _explain_value(result: TreeValuation, decimals: int, step: int, node: int) -> str:
    tree, contract, lines = result.tree, result.contract, []
    held, cash, value = (x[step][node] for x in (result.continuation, result.cash, result.value))
    if step < result.steps:
        terms = [(p, result.value[step + 1][k]) for k, p in _branches(tree, step, node)[::-1]]
        lines.append(f"Hold: {digits.weighted(terms, held, decimals, tree.discount[step][node])}")
    if result.exercised[step][node]:
        if isinstance(contract, Bond):
            called = result.called[step][node]
            who, gap = ("issuer calls", "less") if called else ("holder puts", "more")
            price = contract.call_price if called else contract.put_price
            lines.append(f"The {who} the bond, for {price:.10g}, which is {gap} than that.")
        else:
            option = contract.bond_options()[0][1]
            operands = [result.bond[step][node], option.strike][:: option.sign]
            lines.append(f"Exercise: {digits.equation('{} − {}', operands, sub, value, decimals)}")
    if abs(cash) > ROUNDING:
        what = "Paid here" if isinstance(contract, Bond) else "The payment fixed here is worth"
        total = digits.weighted([[value - cash], [cash]], value, decimals)
        lines.append(f"{what} {digits.number(cash, decimals)}, which makes {total}.")
    return f"Step {step}. " + "\n".join(lines or ["It ends with nothing to pay."])
