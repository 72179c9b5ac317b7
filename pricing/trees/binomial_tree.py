"""The binomial tree."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from math import exp, floor

import numpy as np

from pricing import guards, varying
from pricing.arrays import Array, Real, unwrap
from pricing.asset_rows import IDLE_JUMP
from pricing.contracts import OneAsset
from pricing.gate import require_one_asset
from pricing.guards import InputError
from pricing.market import Market
from pricing.trees import schemes, step_counts
from pricing.trees.band import likely_part
from pricing.trees.induction import roll_back
from pricing.trees.lattice import EvenLattice
from pricing.trees.tree import Tree, price_and_greeks
from pricing.trees.trinomial_tree import doubt_nodes

MOST_STEPS = 100_000
Step = schemes.Jumps  # its released name


@dataclass(frozen=True, eq=False)
class BinomialTree(Tree):
    """A `Tree` with its step, and the portfolio that replicates the contract.

    Attributes
    ----------
    up, down : the price factors of a step, and `dx_up` and `dx_down` their logarithms. In a
        market that changes with time, these and `discount` have an entry for each step.
    p_up, p_down : the risk-neutral probabilities
    nu : the drift of the log price
    shares, bank : rows for steps 0 to `steps - 1`. Bought at a node, and with dividends
        reinvested, they are worth the contract at both nodes that follow. They cost
        `continuation`: exactly if the scheme keeps the forward price, and otherwise nearly.
    portfolio : draws the tree with those two rows
    """

    lattice: EvenLattice = field(repr=False)
    dx_down: Real
    dx_up: Real
    p_up: Real
    nu: float

    @property
    def p_down(self) -> Real:
        return 1 - self.p_up

    @property
    def up(self) -> Real:
        return unwrap(np.exp(self.dx_up))

    @property
    def down(self) -> Real:
        return unwrap(np.exp(self.dx_down))

    @property
    def dx(self) -> float:
        """Half the distance between the two jumps: the jump itself, when they are equal."""
        return self.lattice.gap / 2

    @property
    def shares(self) -> list[Array]:
        return self.portfolio.shares

    @property
    def bank(self) -> list[Array]:
        return self.portfolio.bank

    @cached_property
    def portfolio(self) -> "Portfolio":
        started = self.option.knocks_in and replace(self, option=self.option.without_barriers())
        rows = []
        for step in range(self.steps):
            # Once touched, a knock-in is the plain contract and a knock-out needs no hedge.
            touched = started._replicate(step) if started else 0.0
            rows.append(np.where(self.touched[step], touched, self._replicate(step)))
        return Portfolio(self, [shares for shares, _ in rows], [bank for _, bank in rows])

    def _replicate(self, step: int) -> Array:
        lattice, value = self.lattice, self.value[step + 1]
        asset, discount = lattice.before_dividend(step + 1), lattice.discount_at(step)
        ratio = np.diff(value) / np.diff(asset)
        # One share grows into 1 / kept of them, as its yield is reinvested.
        kept = discount * lattice.forward_growth[step + 1] / lattice.forward_growth[step]
        return np.array([kept * ratio, discount * (value[:-1] - ratio * asset[:-1])])


@dataclass(frozen=True, eq=False, repr=False)
class Portfolio:
    """The rows of `shares` and `bank` that replicate the contract of a `tree`."""

    tree: BinomialTree
    shares: list[Array]
    bank: list[Array]


def binomial(
    option: OneAsset,
    market: Market,
    steps: int,
    scheme: str = "trigeorgis",
    *,
    up: float | None = None,
    down: float | None = None,
    strict: bool = True,
) -> BinomialTree:
    """Price a contract on one asset by backward induction in a binomial tree.

    At maturity a node is worth the payoff. Each earlier node is worth

        held = exp(-rate dt) * (p_up * value_up + p_down * value_down)

    or the payoff, if that is more and exercise is allowed. The example writes this out, and
    `trees.induction.roll_back??` shows the loop that runs. Lesson clewlow/02a derives it.

    Parameters
    ----------
    option : an `Option`, `Claim`, `BinaryOption` or `DoubleBarrierOption`
    market : with any dividends. Cash ones are held in escrow, and `vol` applies to the rest. If
        `vol` changes with time, the steps have equal variance and so unequal lengths.
    steps : how many. Each fixing and exercise date must fall on one.
    scheme : the rule for a step

        - "trigeorgis": equal jumps, with the exact mean and variance of the log price
        - "crr": jumps of vol * sqrt(dt), with the exact forward price
        - "jarrow-rudd": equal probabilities
        - "forward": jumps of vol * sqrt(dt) around the forward price
        - "tian": the first three moments of the price
        - "leisen-reimer": centred on the strike, or a claim's on the spot. With odd steps a
          European error falls as 1 / steps**2.
    up, down : the price factors of a step, in place of a scheme and a volatility. Either one alone
        implies its reciprocal. Such an asset jumps, so a barrier sees it only at the nodes.
    strict : False lets a probability leave the range 0 to 1, and silences the warnings for a
        price that the steps have put off, to show what goes wrong

    Notes
    -----
    A barrier is tested at the nodes, so the price saws up and down with `steps`. `trinomial`
    counts it where it is.

    Examples
    --------
    >>> put = Option("put", strike=100, maturity=1, exercise="american")
    >>> tree = trees.binomial(put, Market(spot=100, rate=0.06, vol=0.2), steps=3)
    >>> value = put.payoff(tree.asset[3])
    >>> for step in (2, 1, 0):
    ...     held = tree.discount * (tree.p_up * value[1:] + tree.p_down * value[:-1])
    ...     value = np.maximum(held, put.payoff(tree.asset[step]))
    >>> print(f"{value[0]:.4f} {tree.price:.4f}")
    6.1621 6.1621

    References
    ----------
    Clewlow and Strickland, *Implementing Derivatives Models*, chapter 2.
    """
    by_factors = up is not None or down is not None
    require_one_asset("trees.binomial", option, market, needs_vol=not by_factors)
    steps = step_counts.checked_steps(steps, option, MOST_STEPS)
    scheme, strict = guards.word("scheme", scheme, schemes.SCHEMES), guards.flag("strict", strict)
    if by_factors:
        lattice, step = _from_factors(option, market, steps, scheme, up, down, strict)
    else:
        lattice, step = _from_scheme(option, market, steps, scheme, strict)

    rows = roll_back(likely_part(lattice), option)  # the backward induction
    tree = BinomialTree(option, lattice, *price_and_greeks(lattice, option, rows), *step)

    if strict and not by_factors and option.maturity:
        miss = partial(_misses, option, market.averaged(option.maturity), scheme)
        if not step_counts.doubt_step(miss, steps, MOST_STEPS, "grids.finite_difference"):
            doubt_nodes(tree, market)
    return tree


# A lattice, and the `dx_down`, `dx_up`, `p_up` and `nu` of its tree.
_Built = tuple[EvenLattice, tuple[Real, Real, Real, float]]


def _jumps(option: OneAsset, market: Market, scheme: str, steps: int) -> schemes.Jumps:
    dt = option.maturity / steps
    if dt == 0 or market.vol < 1e-9:
        return market.carry * dt - IDLE_JUMP, market.carry * dt, 1.0
    if scheme in schemes.BY_STEP:
        return schemes.BY_STEP[scheme](market, dt)
    strike = getattr(option, "strike", 0.0) or market.spot
    return schemes.leisen_reimer(market, option.maturity, steps, strike)


def _misses(option: OneAsset, market: Market, scheme: str, steps: int) -> tuple[float, float]:
    *jumps, p_up = _jumps(option, market, scheme, steps)
    if not 0 <= p_up <= 1:
        return 0.0, -1.0
    vol = 0.0 if scheme == "leisen-reimer" else market.vol  # it bends the variance on purpose
    dt = option.maturity / steps
    return step_counts.misses(jumps, (1 - p_up, p_up), market.carry, vol, dt, steps)


def _from_scheme(option: OneAsset, market: Market, steps: int, scheme: str, strict: bool) -> _Built:
    mean, times = market.averaged(option.maturity), _times(option, market, steps)
    dx_down, dx_up, p_up = _jumps(option, mean, scheme, steps)

    def remedy() -> str:
        miss = partial(_misses, option, mean, scheme)
        enough = step_counts.faithful_steps(miss, steps, MOST_STEPS)
        return f'Use {f"steps={enough}, or " * (enough <= MOST_STEPS)}scheme="trigeorgis".'

    if strict and not 0 <= p_up <= 1:
        guards.probabilities([p_up], f"steps={steps}", remedy)
    # Each row slides by what the carry has gained on its mean, which keeps every forward price.
    slide = (
        np.diff(market.log_growth(times)) - mean.carry * times[-1] / steps if market.varies else 0
    )
    middle = (dx_up + dx_down) / 2 + slide
    lattice = EvenLattice(market, times, middle, dx_up - dx_down, (1 - p_up, p_up))
    return lattice, (dx_down + slide, dx_up + slide, p_up, mean.nu)


def _times(option: OneAsset, market: Market, steps: int) -> Array:
    """Steps of equal variance, which keep the tree recombining."""
    even = np.linspace(0, option.maturity, steps + 1)
    if not callable(market.vol):
        return even
    fine = np.linspace(0, option.maturity, varying.CELLS + 1)
    variance = varying.integral(market.vol, fine, 2) + 1e-16 * fine
    times = np.interp(np.linspace(0, variance[-1], steps + 1), variance, fine)
    if abs(times - even).max() < 1e-9:
        return even
    if option.exercise_dates or step_counts.fixings_of(option):
        raise InputError(
            "With a vol that changes with time, a binomial tree's steps are uneven and miss the "
            "contract's dates. Use trees.trinomial or grids.finite_difference."
        )
    return np.concatenate([[0.0], times[1:-1], even[-1:]])


def _from_factors(
    option: OneAsset, market: Market, steps: int, scheme: str,
    up: float | None, down: float | None, strict: bool,
) -> _Built:  # fmt: skip
    if scheme != "trigeorgis":
        raise InputError(f"scheme={scheme!r} sets its own factors. Give it or up and down.")
    times, (dx_down, dx_up) = (
        np.linspace(0, option.maturity, steps + 1),
        schemes.given_jumps(up, down),
    )
    carry, dt = market.averaged(option.maturity).carry, option.maturity / steps
    drift = np.diff(market.log_growth(times)) if market.varies else carry * dt
    p_up = unwrap(np.expm1(drift - dx_down) / np.expm1(dx_up - dx_down))
    if dt == 0:
        dx_down, dx_up, p_up = -IDLE_JUMP, 0.0, 1.0

    def remedy() -> str:
        worst = float(np.ravel(drift)[np.argmax(abs(p_up - 0.5))])
        advice = f"The forward grows by {exp(worst):.6g} a step: put down and up around it"
        jump = dx_up if worst > 0 else dx_down
        if jump * worst > 0:
            enough = step_counts.fitting_steps(option, floor(steps * worst / jump) + 1)
            advice += f", or use steps={enough} or more"
        return advice + "."

    if strict:
        cause = f"up={exp(dx_up):.6g}, down={exp(dx_down):.6g} and steps={steps}"
        guards.probabilities([p_up], cause, remedy)
    lattice = EvenLattice(market, times, (dx_up + dx_down) / 2, dx_up - dx_down, (1 - p_up, p_up))
    lattice.continuous = False
    nu = float(np.mean(p_up * dx_up + (1 - p_up) * dx_down)) / dt if dt else carry
    return lattice, (dx_down, dx_up, p_up, nu)
