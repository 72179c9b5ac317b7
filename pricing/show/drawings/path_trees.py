"""How a tree with a path statistic draws itself."""

import numpy as np

from pricing.contracts import AsianOption, LookbackOption
from pricing.markup import Panel
from pricing.show import digits
from pricing.show.diagram import draw_tree
from pricing.show.render import draw
from pricing.trees.path_tree import PathTree

_MOST_STEPS = 6  # beyond this, the boxes of "statistic → value" no longer fit side by side
_MOST_ROWS = 9


@draw.register
def draw_path_tree(tree: PathTree) -> Panel:
    name, statistic = _names(tree)
    spot = float(tree.lattice.asset(0)[0])
    title = f"{name}, {tree.steps:,} step{'s' * (tree.steps > 1)}: "
    title += digits.price(tree.price, spot)
    if tree.steps > _MOST_STEPS or len(tree.asset[-1]) > _MOST_ROWS:
        return draw(title)
    nodes = [[(i, j) for j in range(len(row))] for i, row in enumerate(tree.asset)]
    values = [x for row in tree.value for x in row]
    exact, brief = (digits.value_places(tree.price, values, least) for least in (4, 2))
    typical = float(np.median(np.abs(np.concatenate(tree.statistic[-1]))))
    kept = digits.places(typical, 1, figures=4 if typical < 10 else 3)
    return draw_tree(
        {
            "asset": tree.asset,
            f"{statistic} → option": [[_pairs(tree, *n, kept, brief) for n in r] for r in nodes],
        },
        title,
        times=tree.times.tolist(),
        formats=f".{digits.asset_places(spot)}f",
        branches=lambda i, j: [(j + k, b.probability) for k, b in enumerate(tree.branches(i, j))],
        marks={f"exercised at some {statistic}": [[x.any() for x in r] for r in tree.exercised]},
        explain=lambda i, j: _explain(tree, i, j, kept + 2, exact),
    )


def _names(tree: PathTree) -> tuple[str, str]:
    """What to call the contract, and its statistic."""
    option, style = tree.option, tree.option.style
    if not isinstance(option, AsianOption | LookbackOption):
        return f"{style} path-dependent option", "statistic"
    style += " floating-strike" * (option.strike is None)
    if isinstance(option, AsianOption):
        return f"{style} Asian {option.kind}", "average"
    return f"{style} lookback {option.kind}", "maximum" if option.tracks_maximum else "minimum"


def _shown(tree: PathTree, step: int, node: int) -> list[int]:
    """A box has room for three distinct statistics: the least, a middle one and the greatest."""
    kept = tree.statistic[step][node]
    distinct = np.flatnonzero(np.diff(kept, prepend=-np.inf) > 1e-9 * abs(kept))
    return sorted({int(distinct[k]) for k in (0, distinct.size // 2, -1)})


def _pairs(tree: PathTree, step: int, node: int, places: int, decimals: int) -> str:
    kept, value = tree.statistic[step][node], tree.value[step][node]
    shown, to = _shown(tree, step, node), " → " if tree.steps < _MOST_STEPS else "→"
    return "\n".join(
        digits.number(kept[k], places) + to + digits.number(value[k], decimals) for k in shown
    )


def _explain(tree: PathTree, step: int, node: int, places: int, decimals: int) -> str:
    kept, shown = tree.statistic[step][node], _shown(tree, step, node)
    hidden = f" keeps {kept.size:,} values. Among them" * (kept.size > len(shown))
    branches = tree.branches(step, node)[::-1] if step < tree.steps else []
    lines = [f"Node ({step}, {node}){hidden}:"]
    for k in shown:
        value = digits.number(tree.value[step][node][k], decimals)
        sums = f"payoff {value}"
        if branches:
            terms = [(b.probability, b.value[k]) for b in branches]
            held = tree.continuation[step][node][k]
            sums = f"hold {digits.weighted(terms, held, decimals, tree.discount)}"
            sums += f"; exercise {value}" * bool(tree.exercised[step][node][k])
        lines.append(f"{digits.number(kept[k], places)}: {sums}")
    return "\n".join(lines)
