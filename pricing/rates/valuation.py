"""The backward induction that values every contract in every rate tree."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pricing.arrays import Array, Mask, Real
from pricing.guards import MOST_STORED_NODES, ROUNDING, InputError
from pricing.rates.contracts import Contract, require_contract
from pricing.rates.schedule import schedule

if TYPE_CHECKING:
    from pricing.rates.rate_tree import RateTree


class Column(NamedTuple):
    """All that is known about one step of a valuation."""

    step: int
    bond: Array
    continuation: Array
    chosen: Array  # after any exercise or call, and before the step's cash
    cash: Real
    value: Array

    @property
    def exercised(self) -> Mask:
        return abs(self.chosen - self.continuation) > ROUNDING * (1 + abs(self.continuation))


@dataclass(frozen=True, eq=False)
class TreeValuation:
    """A contract valued in a rate tree. The rows are built when one is first asked for.

    They run from today to the last step at which the contract pays or decides anything, and
    each row from the lowest rate to the highest.

    Attributes
    ----------
    price : the value today
    value : the value at each node, with any `cash` of that step
    cash : a bond's coupon or repayment; for a cap or floor, the worth of the payment just fixed
    continuation : the discounted average of the next step's values
    bond : what an option is written on: the price of the payments that exercise can still buy.
        For a cap or floor it is the price of 1 paid on the next payment date; for a bond, 0.
    exercised : where the holder exercises, or the issuer calls
    """

    tree: "RateTree" = field(repr=False)
    contract: Contract = field(repr=False)
    price: float

    def columns(self) -> Iterator[Column]:
        """Go through the steps from the last to today, without storing them."""
        return roll_back(self.tree, self.contract)

    @cached_property
    def steps(self) -> int:
        return schedule(self.contract, self.tree.horizon, self.tree.steps).last

    @cached_property
    def _stored(self) -> list[Column]:
        require_storable(self.tree, self.steps)
        return list(self.columns())[::-1]

    @cached_property
    def value(self) -> list[Array]:
        return [column.value for column in self._stored]

    @cached_property
    def cash(self) -> list[Array]:
        return [np.zeros_like(column.value) + column.cash for column in self._stored]

    @cached_property
    def continuation(self) -> list[Array]:
        return [column.continuation for column in self._stored]

    @cached_property
    def bond(self) -> list[Array]:
        return [column.bond for column in self._stored]

    @cached_property
    def exercised(self) -> list[Mask]:
        return [column.exercised for column in self._stored]


def value(tree: "RateTree", contract: Contract) -> TreeValuation:
    require_contract("a rate tree", contract)
    (today,) = deque(roll_back(tree, contract), 1)
    return TreeValuation(tree, contract, float(today.value[0]))


def roll_back(tree: "RateTree", contract: Contract) -> Iterator[Column]:
    """Roll back the contract and the bond beneath it side by side, holding one row of each."""
    plan, discounts = schedule(contract, tree.horizon, tree.steps), tree.discount
    end = max(plan.bond, default=plan.last)
    bond = held = np.zeros(nodes(tree, end))
    for step in range(end, -1, -1):
        if step == plan.last:
            held = np.zeros(nodes(tree, step))
        if step <= plan.last:
            bond = bond if plan.bond else np.zeros_like(held)
            chosen = plan.choose(held, plan.proceeds(bond)) if step in plan.choices else held
            cash = plan.cash(step, bond)
            worth = chosen + cash
            yield Column(step, bond, held, chosen, cash, worth)
        if not step:
            return
        discount, branches = discounts[step - 1], tree.branches[step - 1]
        if step in plan.bond:  # added only now, since an option exercised today does not get it
            bond = (np.zeros_like(bond) if plan.renewed else bond) + plan.bond[step]
        if plan.bond:
            bond = discount * branches.expect(bond)
        if step <= plan.last:
            held = discount * branches.expect(worth)


def nodes(tree: "RateTree", step: int) -> int:
    """How many nodes a step has. The horizon has nodes, though it has no rates."""
    return int(tree.branches[step - 1].target.max()) + 1 if step else 1


def require_storable(tree: "RateTree", steps: int) -> None:
    if (size := steps * nodes(tree, steps // 2)) > MOST_STORED_NODES:
        raise InputError(
            f"steps={steps:,} makes about {size:,} nodes, and the limit for storing rows is "
            f"{MOST_STORED_NODES:,}. Use fewer steps; prices and rates need no stored rows."
        )
