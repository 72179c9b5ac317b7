"""Each kind of problem against the package or an independent sum, and how answers are marked."""

import re
from itertools import product
from math import exp, log, prod, sqrt

import numpy as np
import pytest
from scipy.stats import sem

from pricing import (
    Barrier,
    JointMarket,
    Market,
    Option,
    ProportionalDividend,
    SpreadOption,
    grids,
    rates,
    trees,
)
from pricing.course.copying import lessons
from pricing.course.practice import Practice
from pricing.course.problems import KINDS, draw_problem
from pricing.course.problems.problem import calculate

SEEDS = range(40)


def named(letter, rows):
    return {f"{letter}({i},{j})": x for i, row in enumerate(rows) for j, x in enumerate(row)}


def tree_of(x, kind, words, steps=3):
    side = re.search(r"(up|down)-and-out", words)
    option = Option(
        kind, x["K"], steps * x["Δt"], "american" if "American" in words else "european",
        barrier=Barrier(side[0], x["H"]) if side else None,
    )  # fmt: skip
    paid = [ProportionalDividend(1.5 * x["Δt"], x["f"])] if "f" in x else []
    market = Market(x["S"], x["r"], dividends=paid)
    return trees.binomial(option, market, steps, up=x["u"], down=x["d"], strict=False)


def binomial(x, kind, words, steps=3):
    tree = tree_of(x, kind, words, steps)
    constants = {"p": tree.p_up, "D": exp(-x["r"] * x["Δt"])}
    return constants | named("S", tree.asset) | named("V", tree.value)


def greeks(x, kind, words):
    tree = tree_of(x, kind, words, 2)
    low, high = np.diff(tree.value[2]) / np.diff(tree.asset[2])
    found = {"Δ": tree.delta, "Γ": tree.gamma, "Θ": tree.theta, "Δ_high": high, "Δ_low": low}
    return binomial(x, kind, words, 2) | found


def replication(x, kind, _):
    up, down = x["S(1,1)"] / x["S(0,0)"], x["S(1,0)"] / x["S(0,0)"]
    tree = trees.binomial(Option(kind, x["K"], 1), Market(x["S(0,0)"], log(x["R"])), 1, up=up,
                          down=down, strict=False)  # fmt: skip
    return named("V", tree.value) | {"Δ": tree.shares[0][0], "B": tree.bank[0][0]}


def spread(x, _, words):
    spots, vols = [*map(float, re.findall(r"S[₁₂] = (\d+)", words))], [x["σ₁"], x["σ₂"]]
    market = JointMarket(spots, x["r"], vols, x["ρ"])
    tree = trees.two_asset(SpreadOption("call", x["K"], 0.5), market, 2, strict=False)
    found = {f"p_{moves}": getattr(tree, f"p_{moves}") for moves in ("uu", "ud", "du", "dd")}
    found |= {f"ν{n}": x["r"] - vol**2 / 2 for n, vol in zip("₁₂", vols)}
    for i, square in enumerate(tree.value):
        found |= {f"V({i},{j},{k})": value for (k, j), value in np.ndenumerate(square)}
    return found


def grid(x, kind, _):
    option, market = Option(kind, x["K"], x["Δt"]), Market(x["S"], x["r"], x["σ"])
    g = grids.finite_difference(
        option, market, 1, 5, "explicit", x["Δx"], refine=False, strict=False
    )
    return named("V", g.value) | {"ν": g.nu, "w_u": g.p_up, "w_m": g.p_mid, "w_d": g.p_down}


def column(x, name, count):
    return np.array([x[f"{name}({j + 1})"] for j in range(count)])


def listed(name, values):
    return {f"{name}({j})": value for j, value in enumerate(values, start=1)}


def simulation(x, kind, _):
    asset, nu = x["S"], x["r"] - x["σ"] ** 2 / 2
    for draws in ("Z₁", "Z₂"):
        asset = asset * np.exp(nu / 4 + x["σ"] / 2 * column(x, draws, 5))
    paid = exp(-x["r"] / 2) * Option(kind, x["K"], 0.5).payoff(asset)
    found = {"ν": nu, "V": paid.mean(), "s": paid.std(ddof=1), "SE": sem(paid)}
    return found | listed("S", asset) | listed("Y", paid)


def least_squares(x, *_):
    first, discount = column(x, "S₁", 8), exp(-x["r"])
    later, live = discount * np.maximum(x["K"] - column(x, "S₂", 8), 0), first < x["K"]
    b, a = np.polyfit(first[live], later[live], 1)
    cash = np.where(live & (x["K"] - first > a + b * first), x["K"] - first, later)
    found = {"D": discount, "a": a, "b": b, "V": discount * cash.mean()}
    found |= {"S_mean": first[live].mean(), "Y_mean": later[live].mean()}
    return found | listed("Y", later) | listed("C", a + b * first) | listed("V", cash)


def bootstrap(x, *_):
    curve, years = rates.bootstrap([1, 2, 3, 4], column(x, "c", 4), 1), np.arange(1, 5)
    found = listed("P", curve.discount(years)) | listed("R", curve.zero_rate(years))
    return found | {"f": curve.forward_rate(3, 4)}


def bdt(x, *_):
    bonds = [1 / (1 + x["R₁"]), (1 + x["R₂"]) ** -2]
    par = [x["R₁"], (1 - bonds[1]) / sum(bonds)]
    tree = rates.bdt_tree(rates.bootstrap([1, 2], par, 1), 2, 2, x["σ"])
    g = sqrt(tree.rate[1][1] / tree.rate[1][0])
    found = {"P₂": sum(tree.state_price[2]), "U": tree.median_rates[1], "g": g, "c": g + 1 / g}
    found["k"] = 2 * bonds[1] / bonds[0]
    return found | named("r", tree.rate) | named("Q", tree.state_price)


def bond_option(x, kind, _):
    def over_paths(i, j, end, paid):
        paths = [np.cumsum([j, *moves]) for moves in product((0, 1), repeat=end - i)]
        grown = [prod(1 + x[f"r({i + n},{k})"] for n, k in enumerate(p[:-1])) for p in paths]
        return np.mean([paid(path[-1]) / by for path, by in zip(paths, grown)])

    def payoff(j):
        return Option(kind, x["K"], 2).payoff(100 / (1 + x[f"r(2,{j})"]))

    bond = [[over_paths(i, j, 3, lambda _: 100) for j in range(i + 1)] for i in range(3)]
    value = [[over_paths(i, j, 2, payoff) for j in range(i + 1)] for i in range(3)]
    return named("B", bond) | named("V", value)


OTHERWISE = dict.fromkeys(["european", "american", "dividend", "barrier"], binomial) | {
    check.__name__.replace("_", "-"): check
    for check in (greeks, replication, spread, grid, simulation, least_squares, bootstrap, bdt,
                  bond_option)
}  # fmt: skip


@pytest.mark.parametrize("name", KINDS)
def test_every_answer_is_found_another_way(name):
    assert (lessons() / f"{KINDS[name].lesson}.ipynb").is_file()
    problems = [draw_problem(name, seed) for seed in SEEDS]
    for problem in problems:
        kind = "put" if " put " in problem.question else "call"
        expected = OTHERWISE[name](problem.values, kind, problem.question)
        for step in problem.steps:
            assert problem.values[step] == pytest.approx(expected[step], abs=1e-9), step
        assert not re.search(r"\.\d{5}", problem.statement().text)
    assert len({repr(problem.values) for problem in problems}) >= len(SEEDS) - 2


@pytest.mark.parametrize("name", KINDS)
def test_the_working_comes_out_on_a_calculator(name):
    for problem in (draw_problem(name, seed) for seed in SEEDS[:5]):
        for step in problem.steps:
            *sums, result = problem.working(step).split("= ")[2:] or ["0"]
            result = float(result.replace("−", "-"))
            assert result == pytest.approx(problem.values[step], abs=5.1e-5)
            for text in sums:
                for ours, python in zip("×−²^√", ("*", "-", "**2", "**", "sqrt")):
                    text = text.replace(ours, python)
                again = eval(text, {"exp": exp, "ln": log, "sqrt": sqrt})
                assert again == pytest.approx(result, abs=5.1e-5)


@pytest.mark.parametrize("name", KINDS)
def test_rounding_passes_and_each_slip_is_caught_at_its_step(name):
    for problem in (draw_problem(name, seed) for seed in SEEDS[:4]):
        hers, exact = dict(problem.values), {}
        for step, (formula, places, slips) in problem.steps.items():
            for wrong in (calculate(x, problem.values) for x in slips.values()):
                if abs(wrong - problem.values[step]) > 3 * 10**-places:
                    mistake = problem.first_mistake({**exact, step: round(wrong, places)})
                    assert mistake.name == step and mistake.slip in slips
            assert problem.first_mistake({**exact, step: 987}) == (step, "")
            hers[step], exact[step] = round(calculate(formula, hers), places), problem.values[step]
        assert problem.first_mistake({step: hers[step] for step in exact}) is None
        assert problem.first_mistake(exact) is None


def test_the_form_names_the_three_classic_slips():
    form = Practice()
    x, said = form.problem.values, lambda: (form.check(), form.verdict.value)[1]
    assert "Start with D" in said()
    form.boxes["D"].value = "nan"
    assert "D is not a number" in said()
    for name, box in form.boxes.items():
        box.value = f"{x[name]:.4f}".replace(".", ",")
    form.boxes["p"].value = f"{x['p']:.2%}"
    assert "Every number is right" in said()
    p, up, down = x["p"], x["V(1,1)"], x["V(1,0)"]
    form.boxes["V(0,0)"].value = f"{p * up + (1 - p) * down:.2f}"
    assert "is V(0,0). Yours is what you get if you leave out the discounting" in said()
    form.boxes["V(0,0)"].value = f"{x['D'] * (p * down + (1 - p) * up):.2f}"
    assert "swap the probabilities" in said()
    form.boxes["V(2,0)"].value = f"{x['D'] * (p * x['V(3,1)'] + (1 - p) * x['V(3,0)']):.2f}"
    assert "is V(2,0). Yours is what you get if you leave out the test for early exercise" in said()


def test_the_form_has_a_box_for_each_step_of_each_kind(monkeypatch):
    monkeypatch.chdir(lessons())

    def inside(widget):
        return [widget, *(x for child in getattr(widget, "children", ()) for x in inside(child))]

    form = Practice()
    for name, kind in KINDS.items():
        form.kind.value, before = name, form.problem
        form.another()
        assert form.problem is not before and kind.lesson in str(form.link.outputs)
        assert all(form.boxes[step] in inside(form.widget) for step in form.problem.steps)
        form.solve()
        assert form.verdict.value.count("<p>") == len(form.problem.steps)
