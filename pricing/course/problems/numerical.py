"""Problems on two assets, grids and simulation."""

from itertools import product
from math import exp
from statistics import NormalDist

from pricing.course.problems.problem import NO_DISCOUNT, Dice, Problem, payoff, percent
from pricing.show import table

_NO_ITO = "leave σ²/2 out of the drift of the log price"


def _total(terms: list[str]) -> str:
    return f"({' + '.join(terms)})"


def spread(dice: Dice) -> Problem | None:
    spots = dice.between(80, 120, 5), dice.between(80, 110, 5)
    vols = dice.between(0.2, 0.4, 0.1), dice.between(0.1, 0.3, 0.1)
    rate, rho = dice.between(0.02, 0.08, 0.01), dice.pick(-0.5, -0.3, -0.2, 0.2, 0.3, 0.5)
    strike = dice.between(1, 10, 1)
    problem = Problem(
        {"σ₁": vols[0], "σ₂": vols[1], "ρ": rho, "r": rate, "K": strike, "Δt": 0.25},
        f"Two shares cost S₁ = {spots[0]:g} and S₂ = {spots[1]:g}, and pay no dividends. Their "
        f"volatilities are σ₁ = {percent(vols[0])} and σ₂ = {percent(vols[1])}, their correlation "
        f"is ρ = {rho:g}, and r = {percent(rate)}, compounded continuously. A European call on "
        f"S₁ − S₂ is struck at K = {strike:g}, and expires after two steps of Δt = 0.25. In a step "
        "each log price moves up or down by σ√Δt. Find the drifts ν of the log prices, the four "
        "probabilities (in p_ud the first share rises and the second falls), and the values "
        "V(i,j,k), where the first share has risen j times in i steps and the second k times.",
    )
    ends = {}
    for n, spot, vol in zip("₁₂", spots, vols):
        ends[f"S{n}"] = [spot * exp((j - 1) * vol) for j in range(3)]
        problem.values |= {f"S{n}(2,{j})": x for j, x in enumerate(ends[f"S{n}"])}
        problem.ask(f"ν{n}", f"r − σ{n}² / 2", 4, {_NO_ITO: "r"})
    problem.tables = [table({"rises": range(3), **ends}, title="The prices at step 2")]
    signs = {"uu": "+++", "ud": "−+−", "du": "−−+", "dd": "+−−"}
    for moves in signs:
        together, first, second = list(signs[moves])
        drift = f"{first} √(Δt) × ν₁ / σ₁ {second} √(Δt) × ν₂ / σ₂"
        slips = {
            "leave out the correlation": f"(1 {drift}) / 4",
            "give the correlation the wrong sign": f"(1 {together} (−ρ) {drift}) / 4",
        }
        problem.ask(f"p_{moves}", f"(1 {together} ρ {drift}) / 4", 4, slips)
    for j, k in product((2, 1, 0), repeat=2):
        problem.ask(f"V(2,{j},{k})", *payoff("call", f"(S₁(2,{j}) − S₂(2,{k}))"))
    for i in (1, 0):
        for j, k in product(range(i, -1, -1), repeat=2):
            later = [f"V({i + 1},{j + x},{k + y})" for x, y in product((1, 0), repeat=2)]
            mean, crossed = (
                _total([f"p_{moves} × {value}" for moves, value in zip(order, later)])
                for order in (signs, ("uu", "du", "ud", "dd"))
            )
            slips = {NO_DISCOUNT: mean, "swap p_ud and p_du": f"exp(−r × Δt) × {crossed}"}
            problem.ask(f"V({i},{j},{k})", f"exp(−r × Δt) × {mean}", 2, slips)
    proper = all(problem.values[f"p_{moves}"] > 0.02 for moves in signs)
    return problem if proper and problem.values["V(0,0,0)"] > 1 else None


def grid(dice: Dice) -> Problem | None:
    kind, spot = dice.pick("call", "put"), dice.between(40, 160, 10)
    vol, rate = dice.between(0.1, 0.4, 0.05), dice.between(0.02, 0.08, 0.01)
    dt, dx = dice.pick(0.1, 0.2, 0.25, 0.5), dice.pick(0.1, 0.2, 0.25)
    strike, assets = spot + dice.between(-6, 6, 1), [spot * exp(j * dx) for j in range(-2, 3)]
    problem = Problem(
        {"S": spot, "K": strike, "σ": vol, "r": rate, "Δt": dt, "Δx": dx},
        f"A European {kind} is struck at K = {strike:g}, with one step of Δt = {dt:g} to go. The "
        f"share pays no dividend, σ = {percent(vol)}, and r = {percent(rate)}. The grid's nodes "
        f"are Δx = {dx:g} apart in the log price. Find the drift ν of the log price; the explicit "
        "scheme's weights w_u, w_m and w_d, with the term −rV taken at the later date; the "
        "payoffs V(1,j); and the values V(0,j) at the three inner nodes.",
        tables=[table({"node j": range(4, -1, -1), "share price S(j)": assets[::-1]})],
    )
    problem.values |= {f"S({j})": asset for j, asset in enumerate(assets)}
    problem.ask("ν", "r − σ² / 2", 4, {_NO_ITO: "r"})
    up, down = (f"Δt × (σ² / (2 × Δx²) {sign} ν / (2 × Δx))" for sign in "+−")
    middle, swapped = "1 − Δt × σ² / Δx²", "swap the weights of the upper and the lower node"
    weights = [
        problem.ask("w_u", up, 4, {swapped: down}),
        problem.ask("w_m", f"{middle} − r × Δt", 4, {NO_DISCOUNT: middle}),
        problem.ask("w_d", down, 4, {swapped: up}),
    ]
    for j in range(4, -1, -1):
        problem.ask(f"V(1,{j})", *payoff(kind, f"S({j})"))
    for j in (3, 2, 1):
        right, wrong = (
            f"w_u × V(1,{j + n}) + w_m × V(1,{j}) + w_d × V(1,{j - n})" for n in (1, -1)
        )
        slips = {swapped: wrong, "discount a second time": f"exp(−r × Δt) × ({right})"}
        problem.ask(f"V(0,{j})", right, 2, slips)
    return problem if min(weights) > 0.05 else None


def simulation(dice: Dice) -> Problem | None:
    kind, spot, paths = dice.pick("call", "put"), dice.between(40, 160, 10), range(1, 6)
    vol, rate = dice.between(0.2, 0.4, 0.1), dice.between(0.02, 0.08, 0.01)
    strike = spot + dice.between(-5, 5, 5)
    draws = {
        f"Z{n}": [round(NormalDist().inv_cdf(dice.between(0.01, 0.99, 0.01)), 1) for _ in paths]
        for n in "₁₂"
    }
    problem = Problem(
        {"S": spot, "K": strike, "σ": vol, "r": rate, "Δt": 0.25, "T": 0.5, "M": 5},
        f"A share costs S = {spot:g} and pays no dividend, σ = {percent(vol)}, and "
        f"r = {percent(rate)}, compounded continuously. A European {kind} is struck at "
        f"K = {strike:g}, and expires at T = 0.5. The table has the normal draws for M = 5 paths, "
        "each of two steps of Δt = 0.25. Find the drift ν of the log price, each path's last price "
        "S(j) and discounted payoff Y(j), the estimate V of the price, the sample standard "
        "deviation s, and the standard error SE.",
        tables=[table({"path j": paths, **draws}, ".1f")],
    )
    problem.values |= {f"{z}({j})": draws[z][j - 1] for z in draws for j in paths}
    problem.ask("ν", "r − σ² / 2", 4, {_NO_ITO: "r"})
    for j in paths:
        end = f"S × exp(ν × T + σ × √(Δt) × (Z₁({j}) + Z₂({j})))"
        slips = {
            _NO_ITO: end.replace("ν", "r"),
            "scale the draws by Δt, and not by its root": end.replace("√(Δt)", "Δt"),
        }
        problem.ask(f"S({j})", end, 2, slips)
    for j in paths:
        paid, _, slips = payoff(kind, f"S({j})")
        slips = {slip: f"exp(−r × T) × ({formula})" for slip, formula in slips.items()}
        problem.ask(f"Y({j})", f"exp(−r × T) × {paid}", 2, {NO_DISCOUNT: paid, **slips})
    paying = sum(problem.values[f"Y({j})"] > 0.5 for j in paths)
    total, squares = _total([f"Y({j})" for j in paths]), _total([f"(Y({j}) − V)²" for j in paths])
    slips = {"average only the paths that pay": f"{total} / {paying}"}
    problem.ask("V", f"{total} / M", 2, slips)
    slips = {"divide by M, and not by M − 1": f"√({squares} / M)"}
    problem.ask("s", f"√({squares} / (M − 1))", 2, slips)
    problem.ask("SE", "s / √(M)", 2, {"divide by M, and not by its root": "s / M"})
    return problem if 2 <= paying <= 4 else None


def least_squares(dice: Dice) -> Problem | None:
    strike, rate, paths = dice.between(40, 110, 10), dice.between(0.03, 0.08, 0.01), range(1, 9)
    first = [strike + dice.between(-15, 12, 1) for _ in paths]
    second = [asset + dice.between(-12, 14, 1) for asset in first]
    live = [j for j in paths if first[j - 1] < strike]
    if len(live) not in (4, 5) or len({first[j - 1] for j in live}) < len(live):
        return None
    problem = Problem(
        {"K": strike, "r": rate},
        f"A put struck at K = {strike:g} can be exercised in year 1 or year 2, and r = "
        f"{percent(rate)}, compounded continuously. The table has eight risk-neutral paths. Find a "
        "year's discount factor D. For each path that is in the money in year 1, find Y(j), its "
        "payoff in year 2 discounted to year 1. Fit the line a + b S₁ to those by least squares, "
        "by way of their means, and find the continuation values C(j). Then find the cash flow "
        "V(j) of every path, valued in year 1, and the price V today.",
        tables=[table({"path j": paths, "year 1: S₁": first, "year 2: S₂": second}, ".0f")],
    )
    values = problem.values
    values |= {f"S{n}({j})": row[j - 1] for n, row in zip("₁₂", (first, second)) for j in paths}
    problem.ask("D", "exp(−r)", 4)
    later = {j: f"max(K − S₂({j}), 0)" for j in paths}
    for j in live:
        problem.ask(f"Y({j})", f"D × {later[j]}", 2, {NO_DISCOUNT: later[j]})
    every = {"S₁": [f"S₁({j})" for j in paths], "Y": [f"D × {later[j]}" for j in paths]}
    for name, terms in every.items():
        slips = {"use all the paths, and not only those in the money": f"{_total(terms)} / 8"}
        mean = f"{_total([f'{name}({j})' for j in live])} / {len(live)}"
        problem.ask(f"{name[0]}_mean", mean, 2, slips)
    across = _total([f"(S₁({j}) − S_mean) × Y({j})" for j in live])
    problem.ask("b", f"{across} / {_total([f'(S₁({j}) − S_mean)²' for j in live])}", 4)
    problem.ask("a", "Y_mean − b × S_mean")
    gains = {j: strike - first[j - 1] - problem.ask(f"C({j})", f"a + b × S₁({j})") for j in live}
    for j in paths:
        now, held = f"K − S₁({j})", f"D × {later[j]}"
        if j not in live:
            problem.ask(f"V({j})", f"{held}; it is not in the money", 2, {NO_DISCOUNT: later[j]})
        elif gains[j] > 0:
            slips = {"hold where exercise beats the continuation value": held}
            problem.ask(f"V({j})", f"{now}; exercise, as that is over C({j})", 2, slips)
        else:
            slips = {
                "take the fitted value for the cash flow": f"C({j})",
                "exercise where the continuation value is higher": now,
            }
            problem.ask(f"V({j})", f"Y({j}); hold, as {now} is under C({j})", 2, slips)
    mean = f"{_total([f'V({j})' for j in paths])} / 8"
    problem.ask("V", f"D × {mean}", 2, {NO_DISCOUNT: mean})
    mixed = min(gains.values()) < 0 < max(gains.values()) and min(map(abs, gains.values())) > 0.3
    sensible = values["b"] < -0.2 and all(values[f"C({j})"] > 0 for j in live)
    return problem if mixed and sensible else None
