"""The path routine against every path listed, closed forms and its own invariants."""

from dataclasses import replace

import numpy as np
import pytest

from pricing import (
    AsianOption,
    Barrier,
    CashDividend,
    InputError,
    LookbackOption,
    Market,
    Option,
    formulas,
    show,
    trees,
)

MARKET = Market(95, 0.05, 0.3, dividend_yield=0.07)
CALL = Option("call", 100, 1)
TREES = {
    "binomial": trees.binomial(CALL, MARKET, 6, "jarrow-rudd"),
    "dividend": trees.binomial(CALL, Market(95, 0.05, 0.3, 0, [CashDividend(0.4, 3)]), 6),
    "implied": trees.implied(CALL, MARKET, 4, lambda k, t: 0.3 - 0.05 * np.tanh(np.log(k / 95))),
}


def every_path(tree, payoff, american, path=None, node=0):
    """Value `payoff(path)` in a tree that never recombines. None means it cannot be exercised."""
    path = path or [tree.asset[0][0]]
    step = len(path) - 1
    if step == tree.steps:
        return payoff(path)
    held = 0.0
    for k, p in enumerate(tree.lattice.probabilities(step)):
        longer = [*path, tree.asset[step + 1][node + k]]
        chance = p[node] if np.ndim(p) else p
        held += tree.discount * chance * every_path(tree, payoff, american, longer, node + k)
    return max(held, payoff(path) or 0.0) if american else held


def gain(kind, strike, asset, statistic):
    difference = asset - statistic if strike is None else statistic - strike
    return max(difference if kind == "call" else -difference, 0.0)


@pytest.mark.parametrize("name", TREES)
@pytest.mark.parametrize("exercise", ["european", "american"])
@pytest.mark.parametrize("strike", [100, None])
@pytest.mark.parametrize("kind", ["call", "put"])
class TestAgainstEveryPath:
    def test_lookbacks(self, name, exercise, strike, kind):
        tree = TREES[name]
        best = max if (kind, strike) in (("call", 100), ("put", None)) else min
        for every, so_far in ((1, 95), (2, 95), (1, best(88, 107))):

            def payoff(path, every=every, so_far=so_far):
                return gain(kind, strike, path[-1], best(so_far, *path[::every]))

            option = LookbackOption(kind, strike, 1, tree.steps // every, exercise, so_far)
            wanted = every_path(tree, payoff, exercise == "american")
            assert trees.path_dependent(option, tree).price == pytest.approx(wanted, abs=1e-10)

    def test_asians(self, name, exercise, strike, kind):
        tree = TREES[name]
        for every, average, with_spot in (
            (1, "arithmetic", True),
            (2, "arithmetic", False),
            (1, "geometric", False),
        ):

            def payoff(path, every=every, average=average, with_spot=with_spot):
                if not (seen := path[0 if with_spot else every :: every]):
                    return None
                mean = np.prod(seen) ** (1 / len(seen))
                return gain(
                    kind, strike, path[-1], mean if average == "geometric" else np.mean(seen)
                )

            option = AsianOption(kind, strike, 1, tree.steps // every, average, exercise, with_spot)
            wanted = every_path(tree, payoff, exercise == "american")
            assert trees.path_dependent(option, tree).price == pytest.approx(wanted, abs=1e-10)
            interpolated = trees.path_dependent(option, tree, points=2000)
            assert interpolated.price == pytest.approx(wanted, abs=0.002)


@pytest.mark.parametrize("name", TREES)
def test_a_rule_of_ones_own_agrees_with_every_path(name):
    rule = trees.PathRule(
        0,
        lambda total, previous, asset, step: total + step * np.log(asset / previous) ** 2,
        lambda asset, total: np.maximum(asset * total - 10, 0),
        "american",
    )

    def payoff(path):
        return max(path[-1] * np.arange(1, len(path)) @ np.diff(np.log(path)) ** 2 - 10, 0)

    wanted = every_path(TREES[name], payoff, american=True)
    assert trees.path_dependent(rule, TREES[name]).price == pytest.approx(wanted, abs=1e-10)


def test_a_flag_for_the_touch_prices_a_barrier_option():
    option = Option("call", 100, 1, barrier=Barrier("down-and-out", 80))
    tree = trees.trinomial(option, MARKET, 40)
    rule = trees.PathRule(
        1,
        lambda alive, previous, asset, step: alive * ~option.barrier.touched(asset),
        lambda asset, alive: alive * option.payoff(asset),
    )
    result = trees.path_dependent(rule, tree)
    assert (result.price, result.delta) == pytest.approx((tree.price, tree.delta))


@pytest.mark.parametrize("fixings", [12, None])
@pytest.mark.parametrize(("kind", "strike"), [("call", 100), ("put", None)])
def test_geometric_asians_agree_with_their_formula(kind, strike, fixings):
    option = AsianOption(kind, strike, 1, fixings, "geometric")
    result = trees.path_dependent(option, trees.trinomial(CALL, MARKET, 48))
    assert result.price == pytest.approx(formulas.asian(option, MARKET).price, abs=0.006)


def test_a_lookback_nears_its_formula_as_the_root_of_the_steps():
    option = LookbackOption("call", None, 1)
    coarse, fine = (
        trees.path_dependent(option, trees.binomial(CALL, MARKET, steps)).price
        for steps in (40, 160)
    )
    assert 2 * fine - coarse == pytest.approx(formulas.lookback(option, MARKET).price, rel=0.005)


def test_interpolation_overprices_and_keeps_parity():
    tree, call = trees.trinomial(CALL, MARKET, 8), AsianOption("call", 100, 1, 8)
    calls, puts = (
        np.array([trees.path_dependent(option, tree, n, "even").price for n in (3, 9, 33, 129)])
        for option in (call, replace(call, kind="put"))
    )
    exact = trees.path_dependent(call, tree, spacing="exact").price
    assert np.all(np.diff([*calls, exact]) < 0)
    forward = np.mean(95 * np.exp(MARKET.carry * tree.times[1:]))
    assert calls - puts == pytest.approx(np.exp(-0.05) * (forward - 100), abs=0.001)


@pytest.mark.parametrize("build", [trees.binomial, trees.trinomial])
@pytest.mark.parametrize(("rate", "vol", "maturity"), [(0.05, 0.2, 0), (0, 0, 1), (0.05, 0, 1)])
def test_with_nothing_random_there_is_one_path(build, rate, vol, maturity):
    tree = build(Option("put", 100, maturity), Market(90, rate, vol), 20)
    path, discount = 90 * np.exp(rate * tree.times), np.exp(-rate * tree.times)
    for option, wanted in (
        (AsianOption("put", 100, maturity, 4), discount[-1] * (100 - path[5::5].mean())),
        (AsianOption("put", 100, maturity, 4, exercise="american"), discount[5] * (100 - path[5])),
        (LookbackOption("put", 100, maturity), discount[-1] * 10),
        (LookbackOption("put", 100, maturity, exercise="american"), 10),
    ):
        result = trees.path_dependent(option, tree)
        assert result.price == pytest.approx(wanted, abs=1e-8)
        assert np.isfinite(result.delta)


def test_the_branches_of_a_node_add_up_to_its_holding_value():
    option = AsianOption("put", 100, 1, 4, exercise="american")
    result = trees.path_dependent(option, TREES["implied"], points=5)
    assert [len(kept) for kept in result.statistic[3]] == [1, 5, 5, 5, 5, 5, 1]
    for node in range(7):
        held = result.discount * sum(b.probability * b.value for b in result.branches(3, node))
        assert held == pytest.approx(result.continuation[3][node])
        assert list(result.exercised[3][node]) == list(100 - result.statistic[3][node] > held)
    assert np.concatenate(result.exercised[3]).any()
    with pytest.raises(InputError, match="node must be below 7"):
        result.branches(3, 7)


@pytest.mark.parametrize("name", TREES)
def test_a_small_tree_draws_its_statistics_and_a_large_one_its_price(name):
    option = LookbackOption("put", None, 1, exercise="american")
    small = trees.path_dependent(option, TREES[name])
    assert "maximum → option" in show.draw(small).html
    large = trees.path_dependent(option, trees.binomial(CALL, MARKET, 30))
    words = f"American floating-strike lookback put, 30 steps: {large.price:.4f}"
    assert show.draw(large).text == words


def rule(update=lambda total, previous, asset, step: total + 1, payoff=lambda asset, total: total):
    return trees.PathRule(0, update, payoff)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"option": CALL}, "option must be AsianOption or"),
        ({"option": AsianOption("call", 100, 2, 3)}, "the tree ends at 1"),
        ({"option": AsianOption("call", 100, 1, 4)}, "such as steps=8"),
        ({"option": AsianOption("call", [90, 100], 1, 3)}, "strike must be a single number"),
        ({"option": rule(update=lambda *_: np.nan)}, "update must give one finite number"),
        ({"option": rule(payoff=lambda *_: "much")}, "payoff must give one finite number"),
        ({"option": rule(), "points": 5, "spacing": "log"}, "needs a statistic above 0"),
        ({"tree": MARKET}, "tree must be a binomial"),
        ({"tree": trees.binomial(CALL, MARKET, 1200)}, "the limit is 1,000"),
        ({"tree": trees.binomial(CALL, MARKET, 900), "spacing": "log"}, "too many to finish"),
        ({"points": 1}, "points must be a whole number, 2 or more"),
        ({"points": 10**9}, "the limit is 10,000"),
        ({"points": 5, "spacing": "exact"}, "drop points=5"),
        ({"spacing": "wide"}, "'even', 'log', 'exact'"),
    ],
)
def test_bad_input_is_named(changes, words):
    given = {"option": AsianOption("call", 100, 1, 3), "tree": TREES["binomial"], **changes}
    with pytest.raises(InputError, match=words):
        trees.path_dependent(**given)


def test_keeping_every_average_of_a_long_tree_is_refused(monkeypatch):
    monkeypatch.setattr("pricing.trees.path_induction.MOST_EXACT", 10_000)
    option, tree = AsianOption("call", 100, 1, 60), trees.binomial(CALL, MARKET, 60)
    with pytest.raises(InputError, match="nears the limit of 10,000"):
        trees.path_dependent(option, tree, spacing="exact")
