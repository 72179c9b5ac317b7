"""Which values of an explorer's front controls get a frame.

Every combination of the stops is drawn, so they are few. First come those that must be there: the
start, every choice of a menu, and what the explorer names or the prose asks for. Then come the
sliders' ends, and then the middles of the widest gaps, while the budget lasts.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isclose, prod

CHEAP = 4  # a tree or a table costs a fraction of a plot, so it gets this many times the frames
MOST = 3  # the prose may take an explorer to this many times the default budget, and no further
DEFAULT = 150

_NOT_VALUES = re.compile(
    r"\[[^\]]*\]\([^)]*\)|\$\$.*?\$\$|<details.*?</details>|^\s*\d+\.\s|^[#|][^\n]*|[_^]\{?\d+\}?"
    r"|\b(?:figure|table|equation|lesson|exercise|section|chapter|example|primer)s?\s+\(?[\d.]*\d",
    re.IGNORECASE | re.MULTILINE | re.DOTALL,
)
_WORDS = {"zero": 0, "one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "ten": 10}
_NUMBER = re.compile(
    r"(?<![\w.])(-?\d+(?:,\d{3})*(?:\.\d+)?)(?:/(\d+))?(?!\w|\.\d)( ?%| per cent| basis points)?"
    rf"|\b({'|'.join(_WORDS)})\b"
)
_ASKS = re.compile(
    r"\b(move|slide|drag|set|raise|lower|try|go|push|pull|choose|take|put|turn|bring|cut|make|"
    r"increase|reduce|shorten|lengthen|switch|type|at|with)\b"
)
_CLAUSE = re.compile(r"(?<=[.?!:;])\s+|\n\s*\n|\n\s*[-*] ")


@dataclass(frozen=True)
class Dial:
    """A control as plain data. A menu's `values` are the places of its choices."""

    name: str
    values: list[float]
    labels: list[str]
    start: float
    numeric: bool
    continuous: bool = False  # whether it takes values between its own
    named: Sequence[float] = ()

    def label(self, value: float) -> str:
        return self.labels[self.values.index(value)] if value in self.values else f"{value:.6g}"

    def fit(self, number: float) -> float | None:
        """The value of this slider that a number stands for, if any."""
        for value in self.values:
            if isclose(value, number, rel_tol=1e-9, abs_tol=1e-12):
                return value
        inside = self.continuous and min(self.values) < number < max(self.values)
        return round(number, 12) if inside else None


def choose(dials: Sequence[Dial], prose: str, budget: int, cheap: bool) -> list[list[float]] | None:
    """Each control's stops, or None if its menus alone have too many combinations."""
    scale = CHEAP if cheap else 1
    most = max(budget, MOST * DEFAULT) * scale
    stops = [{dial.start, *dial.named} if dial.numeric else {*dial.values} for dial in dials]
    if prod(len(held) for dial, held in zip(dials, stops) if not dial.numeric) > most:
        return None

    def add(n: int, value: float, limit: float) -> bool:
        fits = prod(map(len, stops)) // len(stops[n]) * len(stops[n] | {value}) <= limit
        if fits:
            stops[n].add(value)
        return fits

    mentions = sorted(_mentions(dials, prose), key=lambda found: not found[0])
    for asked, n, value in mentions:
        if asked:
            add(n, value, most)
    sliders = [n for n, dial in enumerate(dials) if dial.numeric]
    for n in sliders:
        if len(stops[n]) == 1:  # a slider must move, whatever the budget
            add(n, next(_fillers(dials[n], stops[n]), dials[n].start), most)
    while sliders:
        n = min(sliders, key=lambda n: len(stops[n]))
        liked = [value for _, k, value in mentions if k == n]
        value_or_none = next(_fillers(dials[n], stops[n], liked), None)
        if value_or_none is None or not add(n, value_or_none, budget * scale):
            sliders.remove(n)
    return [sorted(held, reverse=d.values[0] > d.values[-1]) for d, held in zip(dials, stops)]


def _fillers(dial: Dial, held: set[float], liked: Sequence[float] = ()) -> Iterator[float]:
    """Further stops, best first: the ends, what the prose quotes, and the loneliest value."""
    values = dial.values
    places = [min(range(len(values)), key=lambda n: abs(values[n] - x)) for x in held]

    def room(n: int) -> int:
        return min(abs(n - place) for place in places)

    ends = sorted((0, len(values) - 1), key=room, reverse=True)
    rest = sorted(range(len(values)), key=room, reverse=True)
    ordered = [*(values[n] for n in ends), *liked, *(values[n] for n in rest)]
    return (value for value in ordered if value not in held)


def _mentions(dials: Sequence[Dial], prose: str) -> Iterator[tuple[bool, int, float]]:
    """Numbers that fit a slider: whether the reader is asked to try it, which slider, its value."""
    prose = _NOT_VALUES.sub(" ", prose).lower().replace("−", "-").replace("\\%", "%")
    prose = prose.replace("{,}", ",")
    for clause in _CLAUSE.split(prose):
        for match in _NUMBER.finditer(clause):
            fits = {
                n: value
                for n, dial in enumerate(dials)
                if dial.numeric and not dial.named
                for value in map(dial.fit, _readings(match))
                if value is not None
            }
            gaps = {n: gap for n in fits if (gap := _gap(dials[n], clause, match)) is not None}
            if match[4] not in (None, "zero"):  # "two steps" is a value, and "the two agree" is not
                gaps = {n: gap for n, gap in gaps.items() if gap <= 4}
            if gaps:
                n = min(gaps, key=gaps.__getitem__)
                yield fits[n] in dials[n].values or bool(_ASKS.search(clause)), n, fits[n]
            elif match[4] in (None, "zero"):
                asked = bool(_ASKS.search(clause[: match.start()]))
                yield from ((asked, n, x) for n, x in fits.items() if x in dials[n].values)


def _readings(match: re.Match[str]) -> list[float]:
    """What a number may mean, the likeliest last: 5% is 0.05, or 5 on a slider in per cent."""
    digits, under, unit, word = match.groups()
    number = _WORDS[word] if word else float(digits.replace(",", "")) / (int(under or 1) or 1)
    return [number, number / (10_000 if "basis" in unit else 100)] if unit else [number]


def _gap(dial: Dial, clause: str, number: re.Match[str]) -> int | None:
    """How far a number stands from a word of the slider's name, such as "volatility" for vol."""
    stems = [re.escape(word[:6].rstrip("s") or word) for word in dial.name.lower().split("_")]
    pattern = "|".join(rf"\b{stem}\w*" if len(stem) > 2 else rf"\b{stem}\b" for stem in stems)
    gaps = (
        max(number.start() - word.end(), word.start() - number.end())
        for word in re.finditer(pattern, clause)
    )
    return min((gap for gap in gaps if gap >= 0), default=None)
