"""Options on a statistic of the path, in any tree for one asset."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from pricing import doubts, guards
from pricing.arrays import Array, Mask
from pricing.contracts import AsianOption, LookbackOption, OneAsset
from pricing.gate import require
from pricing.guards import MOST_STORED_NODES, ROUNDING, InputError, quote
from pricing.market import Market
from pricing.nodes import is_exercised
from pricing.trees import path_induction, step_counts
from pricing.trees.lattice import Lattice, OnLattice
from pricing.trees.path_induction import PathRow
from pricing.trees.path_rules import PathRule, asian_rule, first_exercise, lookback_rule
from pricing.trees.tree import Tree, slope

MOST_STEPS, MOST_POINTS, MOST_VALUES = 1_000, 10_000, 300_000_000
LIKELY_POINTS = 128


class Branch(NamedTuple):
    """One branch out of a node. `statistic` and `value` have an entry for each one kept there."""

    probability: float
    asset: float
    statistic: Array
    value: Array


def _lists(name: str) -> "cached_property[list[list[Array]]]":
    """An attribute for a `PathTree`: this field of its rows, as a list for each node."""
    return cached_property(lambda tree: [tree._by_node(r, getattr(r, name)) for r in tree._rows])


@dataclass(frozen=True, eq=False)
class PathTree(OnLattice):
    """A tree with a list of values at each node. The rows are built when first asked for.

    Attributes
    ----------
    price : the value today
    delta : the shares that hedge the first step
    points : how many statistics an inner node keeps; None if it keeps all that can occur
    asset : `asset[i][j]` is the price at node j of step i, counted from the lowest
    statistic : `statistic[i][j]` is the array of statistics kept at that node, lowest first
    value, continuation, exercised : as in `Tree`, with an entry for each of those statistics
    """

    option: AsianOption | LookbackOption | PathRule = field(repr=False)
    lattice: Lattice = field(repr=False)
    price: float
    delta: float
    points: int | None
    _rule: PathRule = field(repr=False)
    _roll_back: Callable[[], Iterator[PathRow]] = field(repr=False)
    _read: path_induction.Reader = field(repr=False)

    statistic, value, continuation = _lists("statistic"), _lists("value"), _lists("continuation")

    @cached_property
    def asset(self) -> list[Array]:
        return [self.lattice.asset(step) for step in range(self.steps + 1)]

    @cached_property
    def exercised(self) -> list[list[Mask]]:
        held = [*self.continuation[:-1], [np.zeros(1)] * len(self.asset[-1])]
        return [[is_exercised(v, h) & (v > h) for v, h in zip(*x)] for x in zip(self.value, held)]

    def branches(self, step: int, node: int) -> list[Branch]:
        """Follow one node's statistics along each of its branches, lowest first."""
        step = _index("step", step, self.steps)
        node = _index("node", node, len(self.asset[step]))
        size, following = self.statistic[step][node].size, self._rows[step + 1]
        moved = path_induction.moves(self.lattice, self._rule, step, self._rows[step].statistic)
        found = []
        for k, (p, rows) in enumerate(zip(self.lattice.probabilities(step), moved)):
            after, end = rows[node, :size].copy(), node + k
            value = self._read(after[None], following.statistic[[end]], following.value[[end]])[0]
            chance = np.broadcast_to(p, len(rows))[node]
            found.append(Branch(float(chance), float(self.asset[step + 1][end]), after, value))
        return found

    @cached_property
    def _rows(self) -> list[PathRow]:
        if self.points and _nodes(self.lattice) * self.points > MOST_STORED_NODES:
            raise InputError(
                f"steps={self.steps} and points={self.points:,} make more than the "
                f"{MOST_STORED_NODES:,} values that can be stored to look at. Use fewer of either."
            )
        return list(self._roll_back())[::-1]

    def _by_node(self, row: PathRow, table: Array) -> list[Array]:
        """Cut the padding from each node's row. Only one path reaches an edge."""
        sizes = 1 + np.sum(np.diff(row.statistic) > 0, axis=1)
        if self.points:
            sizes[1:-1] = self.points
        return [entries[:size].copy() for entries, size in zip(table, sizes)]


def path_dependent(
    option: AsianOption | LookbackOption | PathRule,
    tree: Tree,
    points: int | None = None,
    spacing: str | None = None,
    *,
    strict: bool = True,
) -> PathTree:
    """Price a European or American option on an average, an extreme or a statistic of your own.

    Each node keeps a list of statistics, and a value for each:

        value(node, statistic) = discount * sum(p * value(next node, updated statistic))

    Lesson clewlow/05c derives it.

    Parameters
    ----------
    option : an `AsianOption`, a `LookbackOption` or a `PathRule`
    tree : a binomial, trinomial or implied tree with the option's maturity. Only its nodes and
        probabilities are used, not the option that it was built for.
    points : how many statistics a node keeps
    spacing : which ones

        - "exact": every one that can occur
        - "even" or "log": from the least that reaches the node to the greatest. Values between them
          are interpolated linearly, which overprices a call or a put, and more so with more steps.
        - "likely": over the range that all but the rarest paths keep to, interpolated by cubics

        With `points` the default is "log" for an Asian option and "even" for others. Without, it is
        "exact" where that is quick, "log" for an Asian option of up to 100 steps, or else "likely".
    strict : False silences the warning for a price that too few `points` have put off

    Notes
    -----
    Fixings must fall on steps. With `fixings=None` a lookback is watched at every step, and nears
    the continuous price only as 1 / sqrt(steps). An American Asian option can be exercised from
    its first fixing, on the average so far.

    Examples
    --------
    >>> tree = trees.binomial(Option("call", 100, 1), Market(100, 0.05, 0.2), steps=60)
    >>> round(trees.path_dependent(AsianOption("call", 100, 1, fixings=12), tree).price, 1)
    6.2

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 5.5 to 5.7.
    """
    if not isinstance(tree, Tree) or not isinstance(tree.option, OneAsset):
        raise InputError(
            f"tree must be a binomial, trinomial or implied tree, not {type(tree).__name__}. "
            'Try trees.trinomial(Option("call", 100, maturity), market, steps).'
        )
    guards.count("steps", tree.steps, limit=MOST_STEPS)
    lattice, strict = tree.lattice, guards.flag("strict", strict)
    rule, is_average = _rule(option, lattice), isinstance(option, AsianOption)
    price = partial(_priced, option, lattice, rule)
    by_default = points is None and spacing is None
    if by_default and (not is_average or len(lattice.asset(1)) ** tree.steps <= 10_000):
        with suppress(InputError):  # too many; a fault of the rule's will come up again
            return price(None, "exact")
    if by_default and not (is_average and tree.steps <= 100):
        spacing = "likely"
    points, spacing = _storage(points, spacing, is_average, lattice)
    result = price(points, spacing)
    if not strict or points is None or tree.steps <= doubts.BY_HAND:
        return result
    enough = LIKELY_POINTS
    if spacing == "likely" and isinstance(option, PathRule):  # nothing says that it is smooth
        enough = min(2 * max(points, enough), MOST_POINTS, MOST_VALUES // _nodes(lattice))
    if points >= {"likely": enough, "log": 10 * tree.steps}.get(spacing, np.inf):
        return result
    better = price(enough, "likely").price
    doubts.compare(
        result.price, better, 0.02, min(lattice.asset(0)[0], 100 * abs(better)),
        f"With points={points} and steps={tree.steps}, the statistics kept are too far apart",
        f'Use points={enough} and spacing="likely".',
    )  # fmt: skip
    return result


def _priced(
    option: AsianOption | LookbackOption | PathRule, lattice: Lattice, rule: PathRule,
    points: int | None, spacing: str,
) -> PathTree:  # fmt: skip
    likely = spacing == "likely"
    log = spacing == "log" or (likely and not isinstance(option, PathRule))
    if points is None:
        stored = path_induction.every_value(lattice, rule)
    else:
        stored = path_induction.spaced_values(lattice, rule, points, log, likely)
    read = partial(path_induction.cubic, log) if likely else path_induction.linear
    start = first_exercise(option, lattice.steps)
    rows = partial(path_induction.roll_back, lattice, rule, stored, start, read)
    second, first = deque(rows(), 2)
    delta = slope(lattice.exposure(1), second.value[:, 0])
    return PathTree(option, lattice, float(first.value[0, 0]), delta, points, rule, rows, read)


def _rule(option: AsianOption | LookbackOption | PathRule, lattice: Lattice) -> PathRule:
    if isinstance(option, PathRule):
        return option
    spot, horizon = float(lattice.asset(0)[0]), lattice.times[-1]
    require(
        "trees.path_dependent", option, Market(spot, 0.0),
        contracts=(AsianOption, LookbackOption, PathRule),
        american=True, own_payoff=True, needs_vol=False,
    )  # fmt: skip
    if abs(option.maturity - horizon) > ROUNDING:
        raise InputError(
            f"maturity={option.maturity:g}, but the tree ends at {horizon:g}. "
            "Build the tree for an option with the same maturity."
        )
    step_counts.checked_steps(lattice.steps, option, MOST_STEPS)
    if np.ptp(np.diff(lattice.times)) > ROUNDING:
        raise InputError(
            "With a vol that changes with time, a binomial tree's steps are uneven and miss the "
            "fixings. Build the tree with trees.trinomial."
        )
    if isinstance(option, AsianOption):
        return asian_rule(option, spot, lattice.steps)
    return lookback_rule(option, spot, lattice.steps)


def _storage(
    points: int | None, spacing: str | None, is_average: bool, lattice: Lattice
) -> tuple[int | None, str]:
    usual = "log" if is_average else "even"
    choices = ("even", "log", "exact", "likely")
    spacing = usual if spacing is None else guards.word("spacing", spacing, choices)
    if spacing == "exact":
        if points is not None:
            raise InputError(f'spacing="exact" keeps every value, so drop points={quote(points)}.')
        return None, spacing
    likely = spacing == "likely"
    if points is None:  # a node's whole range widens with the steps, and each interpolates again
        points = LIKELY_POINTS if likely else max(200, 10 * lattice.steps)
    points = guards.count("points", points, at_least=4 if likely else 2, limit=MOST_POINTS)
    if points * _nodes(lattice) > MOST_VALUES:
        raise InputError(
            f"steps={lattice.steps} and points={points:,} are too many to finish; the limit for "
            f"this tree is points={MOST_VALUES // _nodes(lattice):,}. Leave points and spacing out."
        )
    return points, spacing


def _nodes(lattice: Lattice) -> int:
    return (lattice.steps + 1) * (len(lattice.asset(lattice.steps)) + 1) // 2


def _index(name: str, value: int, size: int) -> int:
    return guards.count(name, guards.number(name, value, below=size), at_least=0)
