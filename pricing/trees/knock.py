"""A barrier's part in a tree: at the nodes, and in a refined lattice between them too."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.special import exprel

from pricing.arrays import Array, Mask, Real
from pricing.asset_rows import ON_NODE
from pricing.contracts import Barrier, OneAsset
from pricing.trees.lattice import Lattice
from pricing.trees.step_counts import steps_per_fixing


def watched_nodes(lattice: Lattice, option: OneAsset) -> Callable[[int], Mask]:
    """From a step to its nodes that count as a touch."""
    every = steps_per_fixing(lattice.steps, option.barriers[0].fixings)
    beyond = lattice.at_nodes(option.touched)
    return lambda step: beyond(step) & (step % every == 0)


class Knock:
    """Serves one walk back. `plain` yields the rows of the contract that a knock-in becomes.

    Attributes
    ----------
    on_wall : what a knock-out pays on a barrier that is watched all the time. An American holder
        exercises an instant before the touch, if that beats the rebate.
    crossings : by step, nodes beside such a barrier with each branch's chance of touching it
    cuts : see `cut_cells`
    """

    def __init__(self, lattice: Lattice, option: OneAsset, plain: Iterator[Array]) -> None:
        self._lattice, self._option, self._plain = lattice, option, plain
        self._barrier = barrier = option.barriers[0]
        self._watched, self.rebate = watched_nodes(lattice, option), barrier.rebate
        self._escapes = option.exercises_any_time and lattice.continuous and barrier.knocks_out
        self.on_wall = max(self.rebate, option.payoff(barrier.level) if self._escapes else 0.0)
        self.crossings: dict[int, dict[int, list[float]]] = {}
        self.cuts = cut_cells(lattice, option)
        for each in option.barriers if lattice.refined and not barrier.fixings else ():
            for step, node, chances in _crossings(lattice, each):
                other = self.crossings.setdefault(step, {}).get(node, [0.0] * len(chances))
                self.crossings[step][node] = [a + b - a * b for a, b in zip(chances, other)]

    def last_price(self, step: int) -> Real:
        """The price at which the holder of a node that is knocked out could last exercise."""
        asset, barrier = self._lattice.before_dividend(step), self._barrier
        if barrier.fixings:
            return asset
        return (np.maximum if barrier.is_down else np.minimum)(asset, barrier.level)

    def if_touched(self, step: int) -> Real:
        if self._option.knocks_in:
            return next(self._plain)
        if self._escapes and step:
            return np.maximum(self.rebate, self._option.payoff(self.last_price(step)))
        return self.rebate

    def at_nodes(self, step: int, chosen: Array) -> tuple[Array, Real]:
        """Return the values of a step once the barrier is tested, and those that a touch brings."""
        if_touched = self.if_touched(step)
        value = np.where(self._watched(step), if_touched, chosen)
        if step in self.cuts:
            node, share = self.cuts[step]
            if 0 <= (node := node - self._lattice.first_node(step)) < value.size:
                beyond = if_touched[node] if np.ndim(if_touched) else if_touched
                value[node] = share * beyond + (1 - share) * chosen[node]
        return value, if_touched

    def on_the_way(self, step: int, held: Array, later: Array, if_touched: Real) -> None:
        """Mend `held` for the paths that touch the barrier between this step and the `later`."""
        lattice = self._lattice
        for node, chances in self.crossings.get(step, {}).items():
            here, there = node - lattice.first_node(step), node - lattice.first_node(step + 1)
            if 0 <= here < held.size and 0 <= there <= later.size - len(chances):
                ends = slice(there, there + len(chances))
                brings = if_touched[ends] if self._option.knocks_in else self.on_wall
                weights = [
                    chance * (p[here] if np.ndim(p) else p)
                    for chance, p in zip(chances, lattice.probabilities(step))
                ]
                held[here] += lattice.discount_at(step) * np.dot(weights, brings - later[ends])


def _crossings(lattice: Lattice, barrier: Barrier) -> Iterator[tuple[int, int, list[float]]]:
    """Yield a step, its living node nearest the barrier, and each branch's chance of a touch.

    A branch that ends beyond the barrier has touched it, and has also overshot. So the others get
    a chance of having touched and come back: just enough to keep fair the gambler's-ruin odds,
    1 - exp(-2 mean distance / variance), which are 0 on the barrier.
    """
    inward = 1 if barrier.is_down else -1
    after, before = lattice.locate(barrier.level)
    node = inward * (np.floor(inward * after[:-1] + ON_NODE) + 1)
    chances = lattice.chances_from(node)
    ends = inward * (node + np.arange(len(chances))[:, None] - before[1:])
    mean = (chances * ends).sum(axis=0)
    variance = (chances * (ends - mean) ** 2).sum(axis=0)
    pull = 2 * (mean - inward * (node - after[:-1])) / np.maximum(variance, 1e-12)
    near = np.clip(ends, -3, 3)
    odds = chances * near * exprel(-np.clip(pull, -50, 50) * near)
    dead = ends < ON_NODE
    overshoot = -np.where(ends < -ON_NODE, odds, 0.0).sum(axis=0)
    returned = np.clip(overshoot / np.maximum((odds * ~dead).sum(axis=0), 1e-100), 0, 1)
    drops = abs(after - before)[1:] > ON_NODE  # a dividend can bring a touched path back inside
    for step in np.flatnonzero((returned > 0) | drops).tolist():
        yield step, int(node[step]), np.where(dead[:, step], 1.0, returned[step]).tolist()


def cut_cells(lattice: Lattice, option: OneAsset) -> dict[int, tuple[int, float]]:
    """By fixing step: the node whose cell the barrier cuts, and the share of the cell beyond it."""
    if not (lattice.refined and (barrier := option.barrier) and barrier.fixings):
        return {}
    every = steps_per_fixing(lattice.steps, barrier.fixings)
    steps = np.arange(every, lattice.steps + 1, every)
    place = lattice.locate(barrier.level)[0][steps]
    node = np.rint(place)
    share = 0.5 + (place - node) * (1 if barrier.is_down else -1)
    cut = abs(share - 0.5) < 0.5 - ON_NODE
    return {int(i): (int(j), float(x)) for i, j, x in zip(steps[cut], node[cut], share[cut])}
