"""A problem is its given numbers and a chain of formulas, written as on a blackboard.

One formula gives the answer, the line of working, and the answer that follows from a student's
own earlier numbers. A common slip is another formula.
"""

import ast
import math
import operator
import random
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from pricing.markup import Panel
from pricing.show import digits, draw, draw_tree, svg

Choice = TypeVar("Choice")
Values = Mapping[str, float]
NO_DISCOUNT = "leave out the discounting"
SWAPPED = "swap the probabilities of a rise and a fall"

_SPELLING = str.maketrans({"×": "*", "−": "-", "²": "**2", "^": "**", "√": "sqrt"})
_OPERATIONS: dict[object, Callable[..., float]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: math.pow, ast.USub: operator.neg,
    "exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "max": max,
}  # fmt: skip


class Dice:
    """Draws by `random()` alone, whose sequence Python keeps from one version to the next."""

    def __init__(self, seed: str) -> None:
        self.uniform: Callable[[], float] = random.Random(seed).random

    def pick(self, *choices: Choice) -> Choice:
        return choices[int(self.uniform() * len(choices))]

    def between(self, low: float, high: float, step: float) -> float:
        notch: int = self.pick(*range(round((high - low) / step) + 1))
        return round(low + step * notch, 10)


class Step(NamedTuple):
    """A number to find, to `places` decimals. `slips` has a formula for each common mistake."""

    formula: str
    places: int
    slips: Mapping[str, str]


class Mistake(NamedTuple):
    name: str
    slip: str  # empty, if it is none of the common ones


@dataclass
class Problem:
    """`values` holds the given numbers and the answers. `letters` name what a tree's nodes show."""

    values: dict[str, float]
    question: str = ""
    letters: str = ""
    tables: list[Panel] = field(default_factory=list)
    steps: dict[str, Step] = field(default_factory=dict)

    def ask(
        self, name: str, formula: str, places: int = 2, slips: Mapping[str, str] | None = None
    ) -> float:
        self.values[name] = calculate(formula, self.values)
        self.steps[name] = Step(formula, places, slips or {})
        return self.values[name]

    def shown(self, name: str) -> str:
        if name not in self.steps:
            return f"{round(self.values[name], 4):.10g}".replace("-", "−")
        return digits.number(self.values[name], self._decimals(name)).replace("-", "−")

    def _decimals(self, name: str) -> int:
        return max(4, self.steps[name].places + 1)

    def working(self, name: str) -> str:
        """The formula in symbols, then in numbers, then its value."""
        formula = self.steps[name].formula
        template, operands = _parts(formula, self.values)
        if not operands:
            return f"{name} = {formula}"
        numbers = digits.equation(
            template, operands, lambda *x: _arithmetic(template, x),
            self.values[name], self._decimals(name),
        )  # fmt: skip
        return f"{name} = {formula}\n= {self.shown(name) if template == '{}' else numbers}"

    def first_mistake(self, answers: Values) -> Mistake | None:
        """Mark the answers in turn. Any may be left out.

        One is right within a unit of its last decimal, of the exact value or of what her own
        rounded numbers lead to, or anywhere between the two.
        """
        hers = dict(self.values)
        for name, step in self.steps.items():
            hers[name] = calculate(step.formula, hers)
            if name not in answers:
                continue
            if not self._gives(step.formula, hers, answers[name], step.places):
                slips = step.slips.items()
                found = (x for x, y in slips if self._gives(y, hers, answers[name], step.places))
                return Mistake(name, next(found, ""))
            hers[name] = answers[name]
        return None

    def _gives(self, formula: str, hers: Values, answer: float, places: int) -> bool:
        ends, unit = [calculate(formula, x) for x in (hers, self.values)], 10.0**-places
        return min(ends) - unit < answer < max(ends) + unit

    def nodes(self) -> list[list[list[str]]]:
        """The names that belong in each node of the tree, by step and then by rises."""
        rows = (
            [[x for x in (f"{y}({i},{j})" for y in self.letters) if x in self.values]
             for j in range(i + 1)]
            for i in range(4)
        )  # fmt: skip
        return [row for row in rows if row[0]]

    def statement(self, solved: bool = False) -> Panel:
        """The question with its tables and its tree, empty or filled."""
        if not self.letters:
            return draw((self.question, *self.tables))

        def line(name: str) -> str:
            hidden = name in self.steps and not solved
            return f"{name[0]} = {'_' * 8 if hidden else self.shown(name)}"

        rows = {
            letter: [
                [next((line(x) for x in node if x[0] == letter), "") for node in row]
                for row in self.nodes()
            ]
            for letter in self.letters
        }
        (tree,) = draw_tree(rows).parts
        assert isinstance(tree, svg.Drawing)
        return draw((self.question, *self.tables, svg.still(tree.body, tree.height, "Tree")))


def calculate(formula: str, values: Values) -> float:
    return _arithmetic(*_parts(formula, values))


def _parts(formula: str, values: Values) -> tuple[str, list[float]]:
    """A formula with {} for each name, and the names' values. After a semicolon comes a remark."""
    formula = formula.partition(";")[0]
    names = sorted((name for name in values if name in formula), key=len, reverse=True)
    pattern = rf"(?<![A-Za-z_])(?:{'|'.join(map(re.escape, names)) or '(?!)'})(?![A-Za-z_])"
    template = re.sub(pattern, lambda x: "({})" if values[x[0]] < 0 else "{}", formula)
    return template, [values[name] for name in re.findall(pattern, formula)]


def _arithmetic(template: str, operands: Sequence[float]) -> float:
    def value(node: Any) -> float:
        if isinstance(node, ast.BinOp):
            return _OPERATIONS[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp):
            return _OPERATIONS[type(node.op)](value(node.operand))
        if isinstance(node, ast.Call):
            return _OPERATIONS[ast.unparse(node.func)](*map(value, node.args))
        return float(node.value)

    return value(ast.parse(template.format(*operands).translate(_SPELLING), mode="eval").body)


def payoff(kind: str, asset: str) -> tuple[str, int, dict[str, str]]:
    """The arguments of `ask` for a call's or a put's payoff."""
    gain, other = (f"{asset} − K", f"K − {asset}")[:: 1 if kind == "call" else -1]
    slips = {"mix up a call and a put": f"max({other}, 0)", "let a payoff fall below 0": gain}
    return f"max({gain}, 0)", 2, slips


def percent(rate: float) -> str:
    return f"{100 * rate:.10g}%"
