"""A tree of short rates, however it was fitted, and a contract valued in it."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.contracts.rate_options import Contract, require_contract
from pricing.guards import InputError
from pricing.nodes import LazyRows, RolledBack, require_storable, rows_of
from pricing.rates import induction
from pricing.rates.backward import Column, roll_back, width
from pricing.rates.branches import Branches, Straight
from pricing.rates.schedule import Schedule, schedule

REMEDY = "Branch to the nodes nearest the expected rate, or pass strict=False."


@dataclass(frozen=True, eq=False)
class RateTree:
    """Short rates on a tree. `bdt_tree` and its kin return one, or you can make your own.

    Parameters
    ----------
    dt : the length of a step, in years
    rate : a row for each step, lowest rate first. `rate[i]` applies from step i to step i + 1.
    branches : the `Branches` that leave each step; a binomial tree with even odds if not given.
        Those of the last step may be left out, since no price depends on them.
    compounding : a node discounts by exp(-rate dt) if "continuous", 1 / (1 + rate dt) if "periodic"
    strict : False lets through probabilities outside 0 to 1, to show what goes wrong

    Attributes
    ----------
    discount : rows of one-step discount factors, for steps 0 to `steps - 1`
    state_price : rows of today's prices of 1 paid at a single node, for steps 0 to `steps`
    bond_prices : the tree's prices of the zero-coupon bonds due at steps 1 to `steps`

    Examples
    --------
    >>> tree = RateTree(1.0, [[0.04], [0.03, 0.05]], compounding="periodic")
    >>> tree.bond_prices.round(4)
    array([0.9615, 0.9246])

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, sections 8.3, 8.6 and 9.9.
    """

    dt: float
    rate: Sequence[Array] = field(repr=False)
    branches: Sequence[Branches] = field(default=(), repr=False)
    compounding: str = "continuous"
    strict: bool = field(default=True, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        guards.settle(
            self,
            dt=guards.number("dt", self.dt, above=0),
            compounding=guards.word("compounding", self.compounding, ("continuous", "periodic")),
            strict=guards.flag("strict", self.strict),
        )
        if isinstance(self.rate, LazyRows) and isinstance(self.branches, LazyRows):
            return  # made by the package, and checked as they were fitted
        bound = {"above": -1 / self.dt} if self.compounding == "periodic" else {}
        rows = enumerate(_listed("rate", self.rate))
        rate = [guards.sequence(f"rate[{step}]", row, None, **bound) for step, row in rows]
        guards.count("the number of rows in rate", len(rate), limit=induction.MOST_STEPS)
        guards.rate("rate[0]", rate[0])  # far nodes may pass 100%, but today's is a slip
        given = _listed("branches", self.branches)
        guards.settle(self, rate=rate, branches=_joined(rate, given, self.strict))

    @property
    def steps(self) -> int:
        return len(self.rate)

    @property
    def horizon(self) -> float:
        return self.steps * self.dt

    @property
    def times(self) -> Array:
        return np.arange(self.steps + 1.0) * self.dt

    @property
    def discount(self) -> Sequence[Array]:
        return LazyRows(
            self.steps,
            lambda step: induction.discount_factors(self.rate[step], self.dt, self.compounding),
        )

    @cached_property
    def state_price(self) -> list[Array]:
        size = self.steps * nodes(self, self.steps // 2)
        require_storable(size, "Use fewer steps, or loop over .forward().")
        return list(self.forward())

    @cached_property
    def bond_prices(self) -> Array:
        return np.array([row.sum() for row in self.forward()][1:])

    def value(self, contract: Contract) -> "TreeValuation":
        """Value a contract by backward induction, as lesson 8b derives it.

        At each node, held = discount * (the sum over its branches of probability * later value),
        and value = max(min(held, call price), what exercise pays) + the step's cash.

        Parameters
        ----------
        contract : a bond, bond option, swaption, cap, floor or collar. Each of its dates must
            fall on a step. If one does not, the error gives a number of steps that fits.
        """
        require_contract("a rate tree", contract)
        plan = schedule(contract, self.horizon, self.steps)
        (today,) = deque(roll_back(plan, self.discount, self.branches), 1)
        return TreeValuation(self, contract, float(today.value[0]))

    def forward(self) -> Iterator[Array]:
        """Go through the rows of `state_price` from today, without storing them."""
        return induction.forward(self.branches, self.discount, np.ones(1))


@dataclass(frozen=True, eq=False)
class TreeValuation(RolledBack[Column]):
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
    exercised : where the holder exercises or puts, or the issuer calls
    called : where the issuer calls
    """

    tree: RateTree = field(repr=False)
    contract: Contract = field(repr=False)
    price: float

    value = rows_of("value")
    cash = rows_of("cash")
    continuation = rows_of("continuation")
    bond = rows_of("bond")
    exercised = rows_of("exercised")
    called = rows_of("called")

    @cached_property
    def _plan(self) -> Schedule:
        return schedule(self.contract, self.tree.horizon, self.tree.steps)

    @property
    def steps(self) -> int:
        return self._plan.last

    def columns(self) -> Iterator[Column]:
        return roll_back(self._plan, self.tree.discount, self.tree.branches)

    def _size(self) -> int:
        return self.steps * nodes(self.tree, self.steps // 2)


def nodes(tree: RateTree, step: int) -> int:
    return width(tree.branches, step)


def _listed(name: str, rows: object) -> list[object]:
    if isinstance(rows, str) or not isinstance(rows, Sequence | np.ndarray):
        raise InputError(f"{name} must be a list with an entry a step, not {guards.quote(rows)}.")
    return list(rows)


def _joined(rate: list[Array], given: list[object], strict: bool) -> list[Branches]:
    """Return a full list of branches, having checked that they lead from each row to the next."""
    if rate[0].size != 1:
        raise InputError(f"rate[0] must hold today's one rate, not {guards.quote(rate[0])}.")
    given = given or [Straight(np.full((2, row.size), 0.5)) for row in rate]
    if len(given) == len(rate) - 1:
        given.append(Straight(np.ones((1, rate[-1].size))))
    branches = [entry for entry in given if isinstance(entry, Branches)]
    if not len(branches) == len(given) == len(rate):
        raise InputError(
            f"branches must be a list of {len(rate)} or {len(rate) - 1} Branches, "
            f"not {guards.quote(given)}."
        )
    reached = 1
    for step, (row, leaving) in enumerate(zip(rate, branches)):
        if not row.size == reached == leaving.lowest.size:
            raise InputError(
                f"rate[{step}] has {row.size} nodes, but branches arrive at {reached} and leave "
                f"from {leaving.lowest.size}. Give branches that match the rows."
            )
        if strict:
            guards.probabilities([leaving.probability], f"branches[{step}]", lambda: REMEDY)
        reached = leaving.target.max() + 1
    return branches
