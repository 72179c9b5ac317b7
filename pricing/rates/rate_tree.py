"""A tree of short rates, however it was fitted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from pricing import guards
from pricing.arrays import Array
from pricing.guards import InputError
from pricing.rates import induction, valuation
from pricing.rates.branches import Branches, Straight
from pricing.rates.contracts import Contract
from pricing.rates.induction import Rows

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
        if isinstance(self.rate, Rows) and isinstance(self.branches, Rows):
            return  # made by the package, and checked as they were fitted
        bound = {"above": -1 / self.dt} if self.compounding == "periodic" else {}
        rows = enumerate(_listed("rate", self.rate))
        rate = [guards.sequence(f"rate[{step}]", row, None, **bound) for step, row in rows]
        guards.count("the number of rows in rate", len(rate), limit=induction.MOST_STEPS)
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
        return Rows(
            self.steps,
            lambda step: induction.discount_factors(self.rate[step], self.dt, self.compounding),
        )

    @cached_property
    def state_price(self) -> list[Array]:
        valuation.require_storable(self, self.steps)
        return list(self.forward())

    @cached_property
    def bond_prices(self) -> Array:
        return np.array([row.sum() for row in self.forward()][1:])

    def value(self, contract: Contract) -> valuation.TreeValuation:
        """Value a bond, bond option, swaption, cap, floor or collar by backward induction.

        Every date of the contract must fall on a step. If one does not, the error gives a
        number of steps that fits.
        """
        return valuation.value(self, contract)

    def forward(self) -> Iterator[Array]:
        """Go through the rows of `state_price` from today, without storing them."""
        discount = self.discount
        return induction.forward(self.branches, lambda step, _: discount[step])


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
