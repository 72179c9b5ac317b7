"""Problems on interest rates, in the notation of lessons 6a and 8a."""

from itertools import accumulate

from pricing.course.problems.problem import NO_DISCOUNT, Dice, Problem, payoff, percent
from pricing.show import table


def bootstrap(dice: Dice) -> Problem | None:
    rises = [dice.between(-0.002, 0.008, 0.001) for _ in range(3)]
    coupons, years = list(accumulate(rises, initial=dice.between(0.02, 0.07, 0.005))), range(1, 5)
    problem = Problem(
        {f"c({n})": coupon for n, coupon in zip(years, coupons)},
        "Each of these bonds pays its coupon once a year, and costs its face value of 1. Find the "
        "price P(n) of 1 paid in year n, for each year; the zero yields R(n), compounded "
        "continuously; and the forward rate f from year 3 to year 4, compounded in the same way.",
        tables=[table({"due in year n": years, "par yield c(n)": coupons}, ".1%")],
    )
    problem.ask("P(1)", "1 / (1 + c(1))", 4, {"compound the coupon continuously": "exp(−c(1))"})
    for n in years[1:]:
        earlier = " + ".join(f"P({k})" for k in range(1, n))
        slips = {
            "take the par yield for a zero yield": f"1 / (1 + c({n}))^{n}",
            "leave the earlier coupons undiscounted": f"(1 − c({n}) × {n - 1}) / (1 + c({n}))",
            "leave out the last coupon": f"1 − c({n}) × ({earlier})",
        }
        problem.ask(f"P({n})", f"(1 − c({n}) × ({earlier})) / (1 + c({n}))", 4, slips)
    for n in years:
        slips = {
            "compound once a year": f"P({n})^(−1 / {n}) − 1",
            "forget to divide by the maturity": f"−ln(P({n}))",
        }
        problem.ask(f"R({n})", f"−ln(P({n})) / {n}", 4, slips)
    problem.ask("f", "ln(P(3) / P(4))", 4, {"compound once a year": "P(3) / P(4) − 1"})
    return problem


def bdt(dice: Dice) -> Problem | None:
    first, vol = dice.between(0.03, 0.08, 0.001), dice.between(0.1, 0.3, 0.01)
    second = round(first + dice.between(-0.004, 0.012, 0.001), 3)
    problem = Problem(
        {"R₁": first, "R₂": second, "σ": vol, "r(0,0)": first, "Q(0,0)": 1},
        f"The zero yields for one and two years are R₁ = {percent(first)} and R₂ = "
        f"{percent(second)}, compounded once a year. A Black-Derman-Toy tree has steps of a year, "
        f"probabilities of ½, and the volatility σ = {percent(vol)}. So the short rates r of step "
        "1 are U g and U / g, with g = exp(σ). Find the two-year bond's price P₂, the Arrow-Debreu "
        "prices Q of step 1, and g. With k = P₂ / Q(1,0) and c = g + 1/g, the median U that fits "
        "the bond solves k U² + c (k − 1) U + k − 2 = 0. Find it, the two rates, and the "
        "Arrow-Debreu prices of step 2.",
        "rQ",
    )
    problem.ask("P₂", "1 / (1 + R₂)²", 5, {"compound continuously": "exp(−2 × R₂)"})
    slips = {NO_DISCOUNT: "0.5", "leave out the probability": "1 / (1 + r(0,0))"}
    for j in (1, 0):
        problem.ask(f"Q(1,{j})", "0.5 × Q(0,0) / (1 + r(0,0))", 5, slips)
    problem.ask("g", "exp(σ)", 5)
    problem.ask("k", "P₂ / Q(1,0)", 5)
    problem.ask("c", "g + 1 / g", 5)
    root = "(−c × (k − 1) + √(c² × (k − 1)² − 4 × k × (k − 2))) / (2 × k)"
    slips = {
        "take the forward rate for the median": "2 / k − 1",
        "take the two-year yield for the median": "R₂",
        "take the negative root": root.replace("+ √", "− √"),
    }
    problem.ask("U", root, 4, slips)
    for j, by, other in ((1, "×", "/"), (0, "/", "×")):
        slips = {"swap the two rates": f"U {other} g", "move by g twice": f"U {by} g²"}
        problem.ask(f"r(1,{j})", f"U {by} g", 4, slips)
    for j, parents in ((2, [1]), (1, [1, 0]), (0, [0])):
        right, plain, old = (
            " + ".join(f"0.5 × Q(1,{k}){discount.format(k)}" for k in parents)
            for discount in (" / (1 + r(1,{}))", "", " / (1 + r(0,0))")
        )
        problem.ask(f"Q(2,{j})", right, 5, {NO_DISCOUNT: plain, "discount at today's rate": old})
    return problem


def bond_option(dice: Dice) -> Problem | None:
    kind, rate = dice.pick("call", "put"), dice.between(0.04, 0.09, 0.0025)
    jump, drift = dice.between(0.005, 0.015, 0.0025), dice.between(0, 0.005, 0.0025)
    strike = round(100 / (1 + rate + 2 * drift)) + dice.between(-1, 1, 0.25)
    places = [(i, j) for i in (2, 1, 0) for j in range(i, -1, -1)]
    problem = Problem(
        {"K": strike, **{f"r({i},{j})": rate + i * drift + (2 * j - i) * jump for i, j in places}},
        f"In this tree the short rate r starts at {percent(rate)}. Each step is a year, interest "
        "is added once a step, and each branch has the risk-neutral probability ½. Find at each "
        "node the price B of a zero-coupon bond that pays 100 in year 3. Then find the values V "
        f"of a European {kind} on that bond, which is struck at K = {strike:g} and expires in "
        "year 2. Node (i, j) is reached by j rises in i steps.",
        "rBV",
    )
    for letter in "BV":
        for i, j in places:
            name, own = f"{letter}({i},{j})", f"r({i},{j})"
            if (letter, i) == ("V", 2):
                problem.ask(name, *payoff(kind, f"B(2,{j})"))
                continue
            mean = "100" if i == 2 else f"0.5 × ({letter}({i + 1},{j + 1}) + {letter}({i + 1},{j}))"
            slips = {
                NO_DISCOUNT: mean,
                "discount at today's rate, and not at the node's": f"{mean} / (1 + r(0,0))",
                "compound continuously": f"{mean} × exp(−{own})",
            }
            problem.ask(name, f"{mean} / (1 + {own})", 2 if letter == "B" else 3, slips)
    paying = sum(problem.values[f"V(2,{j})"] > 0 for j in range(3))
    return problem if paying < 3 and problem.values["V(0,0)"] > 0.2 else None
