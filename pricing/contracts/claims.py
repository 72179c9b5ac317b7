"""A contract that the reader defines with functions of her own."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from pricing import guards
from pricing.arrays import Array, Real, unwrap
from pricing.contracts.barriers import Barrier
from pricing.contracts.terms import OneAsset
from pricing.guards import InputError


@dataclass(frozen=True)
class Claim(OneAsset):
    """Any payoff of one asset's price, with any rule at the nodes before maturity.

    Parameters
    ----------
    payoff : `payoff(asset)` is what the holder gets at maturity, or on exercise
    maturity : years from today
    exercise, barrier : as for `Option`
    rule : `rule(time, asset, held)` turns the value if held into the value at a node, for an
        issuer's call, a conversion or a coupon. It acts at each step before maturity, today
        included, and the holder may then still exercise.

    Notes
    -----
    Both functions get whole rows as arrays. One written for single numbers, with `max` or `if`,
    works too, but more slowly. The payoff is paid at maturity even where it is negative.

    Examples
    --------
    >>> straddle = Claim(lambda asset: abs(asset - 100), maturity=1, exercise="american")
    >>> straddle.payoff([90, 100, 120])
    array([10.,  0., 20.])
    """

    payoff: Callable[[Real], Real] = field()
    maturity: float
    exercise: str | Sequence[float] = "european"
    barrier: Barrier | None = None
    rule: Callable[[float, Real, Real], Real] | None = None

    noun = "claim"
    has_own_payoff = True

    def __post_init__(self) -> None:
        guards.settle(
            self,
            payoff=_on_rows("payoff", self.payoff),
            maturity=guards.number("maturity", self.maturity, at_least=0),
            rule=None if self.rule is None else _on_rows("rule", self.rule),
        )
        self._check_exercise_and_barrier()


_FORMS = {
    "payoff": (("asset",), "lambda asset: abs(asset - 100)"),
    "rule": (("time", "asset", "held"), "lambda time, asset, held: np.minimum(held, 113)"),
}


def _on_rows(role: str, function: Callable[..., Real]) -> "_OnRows":
    if isinstance(function, _OnRows) and function.role == role:
        return function
    names, example = _FORMS[role]
    try:
        inspect.signature(function).bind(*names)
    except ValueError:  # some built-in functions keep their signature to themselves
        pass
    except TypeError:
        raise InputError(
            f"{role} must be a function of ({', '.join(names)}), not {guards.quote(function)}. "
            f"Try {role}={example}."
        ) from None
    return _OnRows(role, function)


@dataclass(frozen=True, repr=False)
class _OnRows:
    """The reader's payoff or rule, made to give one finite number for each price of any array."""

    role: str
    function: Callable[..., Real]

    def __repr__(self) -> str:
        return repr(self.function)

    def __call__(self, *arguments: Real) -> Real:
        time = [float(arguments[0])] if self.role == "rule" else []
        given = np.broadcast_arrays(*arguments[len(time) :])
        shape, size = given[0].shape, given[0].size
        # A row of one would pass for a single number in `max` or `if`, so it is doubled.
        rows = [np.ravel(row).astype(float).repeat(1 + (size == 1)) for row in given]
        with np.errstate(all="ignore"):  # `np.where` works out the branch that it drops, too
            values = self._values(time, rows)[:size]
        if not np.isfinite(values).all():
            bad = np.argmin(np.isfinite(values))
            raise InputError(
                f"{self.role} must return a finite number, but gave {values[bad]} at "
                f"asset={rows[0][bad]:.6g}. Does it end with `return`, and hold for every price?"
            )
        return unwrap(values.reshape(shape))

    def _values(self, time: list[float], rows: list[Array]) -> Array:
        try:  # on copies, since the function may write into them
            whole = np.asarray(self.function(*time, *map(np.copy, rows)), dtype=float)
        except (TypeError, ValueError, AttributeError):
            whole = None
        if whole is not None and whole.shape == rows[0].shape:
            return whole
        each = np.array([self.function(*time, *node) for node in zip(*rows)], dtype=float)
        # One number for a whole row is right only if it is a constant.
        mixed = whole is not None and (whole.ndim or not np.allclose(each, whole, equal_nan=True))
        if mixed or each.shape != rows[0].shape:
            raise InputError(
                f"{self.role} is not vectorised: it must give one value for each price in an "
                "array. Use np.maximum(a, b) and np.minimum(a, b), not np.max and np.min."
            )
        return each
