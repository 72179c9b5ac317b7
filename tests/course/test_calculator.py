"""The calculator: its catalogue against the package, its presets against the book, and its form."""

import itertools
import re

import numpy as np
import pytest

import pricing
from pricing import formulas, grids, rates, simulation, trees
from pricing.book.examples import find
from pricing.course.calculator import Calculator, presets, scripts, views
from pricing.course.calculator.catalogue import CONTRACTS, METHODS, UNDERLYINGS
from pricing.course.calculator.fields import FIELDS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def problem(**changes):
    return {**scripts.START, "kind": "Put", **changes}


def offered():
    """Each method once for each contract that it takes, in as few variants as reach them all."""
    variants = [{}, {"exercise": "American"}, {"average": "Geometric"}]
    variants += [{"exercise": "American", "kind": "Call", "dividends": "Cash"}]
    variants += [{"coupon": 0.0, "bond_strike": 0.86}]
    found = {}
    for underlying, variant in itertools.product(
        ["Share", "Two assets", "Interest rate"], variants
    ):
        for contract in scripts.contracts_for(problem(underlying=underlying)):
            values = problem(underlying=underlying, contract=contract, paths=2000, **variant)
            for method in scripts.methods_for(values):
                found.setdefault((contract, method), {**values, "method": method})
    return found


def test_every_contract_and_method_of_the_package_is_in_the_catalogue():
    pieces = [*UNDERLYINGS.values(), *CONTRACTS.values(), *METHODS.values(), *FIELDS.values()]
    text = " ".join(map(repr, pieces))
    helpers = {
        "InputError", "bivariate_normal", "greeks", "implied_vol", "Tridiagonal", "PathRule",
        "asset_paths", "estimate", "simulate", "Branches", "RateTree", "bootstrap", "read_curve",
        "read_history", "book", "files", "show",
    }  # fmt: skip
    names = {
        x for part in (pricing, formulas, grids, rates, simulation, trees) for x in part.__all__
    }
    assert {name for name in names - helpers if not re.search(rf"\b{name}\b", text)} == set()


def test_each_pair_on_offer_has_a_price_greeks_and_a_script_that_repeats_it(capsys):
    pairs = offered()
    assert {c for c, _ in pairs} == set(CONTRACTS) and {m for _, m in pairs} == set(METHODS)
    for pair, values in pairs.items():
        table = views.summary(values)[0].text
        assert "nan" not in table, pair
        exec(scripts.script(values), {})
        assert float(capsys.readouterr().out) == scripts.try_price(values), pair
        assert views.picture(values).html


def test_only_methods_that_take_the_contract_are_offered():
    american = scripts.methods_for(problem(exercise="American"))
    assert {"Binomial tree", "Least-squares Monte Carlo"} <= set(american)
    assert not {"Black-Scholes formula", "Monte Carlo", "Hull-White tree"} & set(american)


@pytest.mark.parametrize("figure", presets.PRESETS)
def test_a_preset_gives_the_books_numbers(figure):
    entry, values = presets.printed_price(figure), presets.preset(figure)
    assert values["method"] in scripts.methods_for(values)
    result = scripts.solve(values)["result"]
    if entry is None:
        row = [x for x in find(f"clewlow-{figure}").values if x.name.startswith("value_step")][-1]
        step = int(row.name[-1])
        for ours, printed in zip(
            np.ravel(result.value[step]), row.correct or row.printed, strict=True
        ):
            assert not printed or f"{ours:.{len(printed.partition('.')[2])}f}" == printed
        return
    (wanted,) = entry.correct or entry.printed
    if entry.status == "sampled":
        assert abs(result.price - float(wanted)) < 3 * result.standard_error
    else:
        assert f"{result.price:.{len(wanted.partition('.')[2])}f}" == wanted


def test_a_tree_of_few_steps_says_how_rough_it_is():
    table, note = views.summary(problem(contract="Barrier option"))
    assert "0.000000" in table.text and note.endswith("Barrier formula: 0.1512.")


def test_a_futures_rho_leaves_the_futures_price_alone():
    values = problem(underlying="Future", method="Black-Scholes formula", maturity=2)
    names, numbers = (line.split(" | ") for line in views.summary(values)[0].text.splitlines())
    row = dict(zip(names, map(float, numbers)))
    assert row["Rho, per 1%"] == pytest.approx(-2 * row["Price"] / 100, abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "name", "price"),
    [
        ({}, "Black-Scholes formula", 5.5735),
        ({"exercise": "American"}, "Finite-difference grid", 6.0904),
        ({"exercise": "Bermudan", "method": "Finite-difference grid"}, "Trinomial tree", 5.9566),
    ],
)
def test_the_yardstick_is_the_best_other_method(changes, name, price):
    found = views.yardstick(problem(**changes))
    assert found[0].startswith(name) and found[1] == pytest.approx(price, abs=2e-3)


@pytest.mark.parametrize("figure", ["2.13", "3.8", "3.17", "4.3", "8.12", "9.17"])
def test_the_convergence_curve_closes_in_on_the_yardstick(figure):
    curve, _, best = views.convergence(presets.preset(figure)).axes[0].lines
    assert len(curve.get_ydata()) > 5
    assert curve.get_ydata()[-1] == pytest.approx(best.get_ydata()[0], rel=0.03)


def test_the_price_against_the_spot_is_the_formulas():
    values = problem(method="Black-Scholes formula")
    spots, prices = views.against(values, "spot").axes[0].lines[0].get_data()
    market = pricing.Market(np.array(spots), 0.05, 0.2)
    assert prices == pytest.approx(
        formulas.black_scholes(pricing.Option("put", 100, 1), market).price
    )


def test_implied_volatility_inverts_any_method():
    values = problem(exercise="American")
    quote = scripts.try_price({**values, "vol": 0.31})
    assert views.implied_vol(values, quote).endswith("of 31.00%.")
    assert views.implied_vol(values, 500).startswith("No volatility")


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("vol", "<b>lots</b>", "not &#x27;&lt;b&gt;lots"),
        ("vol", "-20", "above 0, not -20"),
        ("steps", "2.5", "whole number"),
        ("steps", "5", "steps"),
        ("dates", "0.5, 7", "maturity"),
        ("strike", "__import__('os')", "Type a number"),
    ],
)
def test_bad_input_is_answered_beside_its_field_and_the_rest_is_kept(name, text, said):
    form = Calculator()
    form.inputs["exercise"].value = "Bermudan"
    form.inputs["spot"].value = "95"
    before, answer = form.inputs[name].value, form.answer.value
    form.inputs[name].value = text
    assert said in form.notes[name].value
    assert [x for x, note in form.notes.items() if note.value] == [name]
    assert "no price" in form.answer.value and not form.screens[0].value
    form.inputs[name].value = before
    assert (form.answer.value, form.inputs["spot"].value) == (answer, "95")


def test_a_decimal_typed_for_a_percentage_is_queried():
    form = Calculator()
    form.inputs["rate"].value = "0.06"
    assert "For 6%, type 6." in form.notes["rate"].value
    form.inputs["rate"].value = "6%"
    assert form.values["rate"] == 0.06 and not form.notes["rate"].value


def test_loading_examples_in_turn_fills_the_form_and_every_tab():
    form = Calculator()
    for figure, price in [("8.9", "0.0055"), ("3.14", "4.9221"), ("3.10", "6.0058")]:
        form.example.value = figure
        assert price in form.caption.value and price[:-1] in form.answer.value
    assert form.inputs["rate"].value == "6"
    form.quote.value = "6.0058"
    for tab, shown in enumerate(["<svg", "<img", "<img", "20.00%", "finite_difference"]):
        form.tabs.selected_index = tab
        assert shown in form.screens[tab].value
