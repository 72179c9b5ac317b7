"""Problems in a binomial tree of a share, in the notation of lesson 2a."""

from pricing.course.problems.problem import (
    NO_DISCOUNT,
    SWAPPED,
    Dice,
    Problem,
    calculate,
    payoff,
    percent,
)

NO_EXERCISE = "leave out the test for early exercise"
_LENGTHS = {0.25: "three months", 0.5: "six months", 1.0: "a year"}


def _market(dice: Dice, steps: int, symmetric: bool = False) -> Problem:
    """The share's tree, and the two constants of rolling back."""
    spot, up = dice.between(40, 160, 10), dice.pick(1.1, 1.2, 1.25, 1.3)
    down = 1 / up if symmetric else dice.pick(0.8, 0.9)
    rate, dt = dice.between(0.02, 0.08, 0.01), dice.pick(*_LENGTHS)
    given = {"S": spot, "K": spot + dice.between(-6, 6, 1), "u": up, "d": down, "r": rate, "Δt": dt}
    given |= {f"S({i},{j})": spot * up**j * down ** (i - j) for i, j in _places(steps)}
    words = (
        f"A share costs S = {spot:g}. In each step of {_LENGTHS[dt]} (Δt = {dt:g}) its price is "
        f"multiplied by u = {up:g} or by d = {'1/u' if symmetric else down}. The interest rate is "
        f"r = {percent(rate)}, compounded continuously. "
    )
    problem = Problem(given, words, "SV")
    problem.ask("D", "exp(−r × Δt)", 4, {"discount for a year, and not for a step": "exp(−r)"})
    slips = {
        SWAPPED: "(u − exp(r × Δt)) / (u − d)",
        "leave out the interest": "(1 − d) / (u − d)",
        "add a year's interest, and not a step's": "(exp(r) − d) / (u − d)",
        "take a rise and a fall to be equally likely": "0.5",
    }
    problem.ask("p", "(exp(r × Δt) − d) / (u − d)", 4, slips)
    return problem


def _places(steps: int) -> list[tuple[int, int]]:
    """Every node, in the order of backward induction."""
    return [(i, j) for i in range(steps, -1, -1) for j in range(i, -1, -1)]


def _held(i: int, j: int) -> tuple[str, dict[str, str]]:
    """The continuation value, and its slips."""
    up, down = f"V({i + 1},{j + 1})", f"V({i + 1},{j})"
    mean = f"p × {up} + (1 − p) × {down}"
    return f"D × ({mean})", {NO_DISCOUNT: mean, SWAPPED: f"D × (p × {down} + (1 − p) × {up})"}


def _node(kind: str, i: int, j: int, last: int, american: bool) -> tuple[str, int, dict[str, str]]:
    if i == last:
        return payoff(kind, f"S({i},{j})")
    held, slips = _held(i, j)
    gain = f"S({i},{j}) − K" if kind == "call" else f"K − S({i},{j})"
    if not american:
        return held, 2, {**slips, "exercise a European option early": f"max({held}, {gain})"}
    slips = {slip: f"max({formula}, {gain})" for slip, formula in slips.items()}
    slips = {NO_EXERCISE: held, **slips, "exercise where holding is worth more": gain}
    return f"max({held}, {gain})", 2, slips


def _roll_back(problem: Problem, kind: str, steps: int, american: bool = False) -> None:
    for i, j in _places(steps):
        formula, places, slips = _node(kind, i, j, steps, american)
        if NO_EXERCISE in slips:
            held, value = (calculate(x, problem.values) for x in (slips[NO_EXERCISE], formula))
            formula += f"; exercise, as holding is worth {held:.4f}" * (value > held + 1e-4)
        problem.ask(f"V({i},{j})", formula, places, slips)


def _task(problem: Problem, option: str, steps: str = "three steps") -> str:
    return (
        f"{option} is struck at K = {problem.values['K']:g}, and expires after {steps}. Find a "
        "step's discount factor D, the risk-neutral probability p of a rise, and the option's "
        "value V at each node. Node (i, j) is reached by j rises in i steps."
    )


def _exercises_early(problem: Problem) -> bool:
    """Whether a student who never tests for exercise would go wrong by more than rounding."""
    steps = problem.steps.items()
    held = {name: step.slips[NO_EXERCISE] for name, step in steps if NO_EXERCISE in step.slips}
    return any(problem.values[x] > calculate(held[x], problem.values) + 0.1 for x in held)


def replication(dice: Dice) -> Problem | None:
    kind, spot, rate = dice.pick("call", "put"), dice.between(40, 160, 5), dice.between(2, 8, 1)
    high, low = spot + dice.between(15, 30, 5), spot - dice.between(10, 25, 5)
    strike = spot + dice.between(-8, 8, 1)
    problem = Problem(
        {"S(0,0)": spot, "S(1,1)": high, "S(1,0)": low, "K": strike, "R": 1 + rate / 100},
        f"A share costs {spot:g}, and in a year will cost {high:g} or {low:g}. In that year, money "
        f"in the bank grows by the factor R = {1 + rate / 100:g}. A {kind} is struck at "
        f"K = {strike:g}. Find its payoffs V, the number of shares Δ and the money in the bank B "
        "that replicate it (a loan is negative), and so its value today.",
        "SV",
    )
    for j in (1, 0):
        problem.ask(f"V(1,{j})", *payoff(kind, f"S(1,{j})"))
    slope, owed = "(V(1,1) − V(1,0)) / (S(1,1) − S(1,0))", "V(1,1) − Δ × S(1,1)"
    problem.ask("Δ", slope, 4, {"sell the shares that you should buy, or the reverse": f"−{slope}"})
    slips = {NO_DISCOUNT: owed, "mix up a loan and a deposit": f"−({owed}) / R"}
    problem.ask("B", f"({owed}) / R", 2, slips)
    slips = {"take a rise and a fall to be equally likely": "(V(1,1) + V(1,0)) / (2 × R)"}
    problem.ask("V(0,0)", "Δ × S(0,0) + B", 2, slips)
    return problem


def plain(dice: Dice, american: bool = False) -> Problem | None:
    problem, kind = _market(dice, 3), "put" if american else dice.pick("call", "put")
    problem.question += _task(problem, f"{'An American' if american else 'A European'} {kind}")
    _roll_back(problem, kind, 3, american)
    return problem if not american or _exercises_early(problem) else None


def dividend(dice: Dice) -> Problem | None:
    problem, fraction = _market(dice, 3), dice.between(0.04, 0.12, 0.01)
    problem.values["f"] = fraction
    problem.question += (
        f"Between steps 1 and 2 the share pays a dividend of f = {percent(fraction)} of its price. "
        f"{_task(problem, 'An American call')} You will need the share's prices after the dividend."
    )
    for i, j in sorted(_places(3)[:7], key=lambda place: (place[0], -place[1])):
        moved = f"S(1,{max(j - 1, 0)}) × {'u' if j else 'd'}"
        if i == 2:
            problem.ask(f"S(2,{j})", f"{moved} × (1 − f)", 2, {"leave out the dividend": moved})
        else:
            moved = moved.replace("S(1", "S(2")
            problem.ask(f"S(3,{j})", moved, 2, {"pay the dividend twice": f"{moved} × (1 − f)"})
    _roll_back(problem, "call", 3, american=True)
    return problem if _exercises_early(problem) else None


def barrier(dice: Dice) -> Problem | None:
    problem, side, kind = _market(dice, 3), dice.pick("down", "up"), dice.pick("call", "put")
    sign, values = 1 if side == "up" else -1, problem.values
    level = values["H"] = values["S"] + sign * dice.between(3, 40, 1)
    problem.question += _task(problem, f"A European {side}-and-out {kind}")
    problem.question += f" The option dies, with no rebate, at any node past H = {level:g}."
    _roll_back(problem, kind, 3)
    without = values["V(0,0)"]
    for i, j in _places(3):
        formula, _, slips = _node(kind, i, j, 3, american=False)
        if sign * (values[f"S({i},{j})"] - level) > 0:
            formula, slips = "0; it is knocked out", {"leave out the barrier": formula}
        problem.ask(f"V({i},{j})", formula, 2, slips)
    clear = all(abs(values[f"S({i},{j})"] - level) > 0.1 for i, j in _places(3))
    return problem if clear and 0.5 < values["V(0,0)"] < without - 0.2 else None


def greeks(dice: Dice) -> Problem | None:
    problem, kind = _market(dice, 2, symmetric=True), dice.pick("call", "put")
    problem.question += _task(problem, f"A European {kind}", "two steps") + (
        " Then read off delta Δ from step 1; the two deltas of step 2, and gamma Γ from them; and "
        "theta Θ, a year, from nodes (0, 0) and (2, 1)."
    )
    _roll_back(problem, kind, 2)
    for name, i, j in (("Δ", 1, 0), ("Δ_high", 2, 1), ("Δ_low", 2, 0)):
        slope = f"(V({i},{j + 1}) − V({i},{j})) / (S({i},{j + 1}) − S({i},{j}))"
        problem.ask(name, slope, 3, {"subtract in the wrong order": f"−{slope}"})
    slips = {"divide by the whole width, and not by half": "(Δ_high − Δ_low) / (S(2,2) − S(2,0))"}
    problem.ask("Γ", "(Δ_high − Δ_low) / ((S(2,2) − S(2,0)) / 2)", 4, slips)
    slips = {
        "divide by one step, and not by two": "(V(2,1) − V(0,0)) / Δt",
        "subtract in the wrong order": "(V(0,0) − V(2,1)) / (2 × Δt)",
    }
    problem.ask("Θ", "(V(2,1) − V(0,0)) / (2 × Δt)", 2, slips)
    return problem
