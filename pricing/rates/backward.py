"""The backward induction that values every contract in every rate tree."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pricing.arrays import Array, Mask, Real
from pricing.nodes import is_exercised
from pricing.rates.branches import Branches
from pricing.rates.schedule import Schedule


class Column(NamedTuple):
    """All that is known about one step of a valuation."""

    step: int
    bond: Array
    continuation: Array
    chosen: Array  # after any exercise, put or call, and before the step's cash
    paid: Real
    value: Array

    @property
    def cash(self) -> Array:
        return np.full_like(self.value, self.paid)

    @property
    def exercised(self) -> Mask:
        return is_exercised(self.chosen, self.continuation)

    @property
    def called(self) -> Mask:
        return self.exercised & (self.chosen < self.continuation)


def roll_back(
    plan: Schedule, discounts: Sequence[Array], branches: Sequence[Branches]
) -> Iterator[Column]:
    """Roll back the contract and the bond beneath it side by side, holding one row of each."""
    end = max(plan.bond, default=plan.last)
    bond, held = np.zeros(width(branches, end)), np.zeros(width(branches, plan.last))
    for step in range(end, -1, -1):
        if step <= plan.last:
            bond = bond if plan.bond else np.zeros_like(held)
            chosen = np.minimum(held, plan.calls[step]) if step in plan.calls else held
            if step in plan.exercises:
                chosen = np.maximum(chosen, plan.proceeds(bond))
            cash = plan.cash(step, bond)
            worth = chosen + cash
            yield Column(step, bond, held, chosen, cash, worth)
        if not step:
            return
        discount, arriving = discounts[step - 1], branches[step - 1]
        if step in plan.bond:  # added only now, since an option exercised today does not get it
            bond = (np.zeros_like(bond) if plan.renewed else bond) + plan.bond[step]
        if plan.bond:
            bond = discount * arriving.expect(bond)
        if step <= plan.last:
            held = discount * arriving.expect(worth)


def width(branches: Sequence[Branches], step: int) -> int:
    """How many nodes a step has. The horizon has nodes, though it has no rates."""
    return int(branches[step - 1].target.max()) + 1 if step else 1
