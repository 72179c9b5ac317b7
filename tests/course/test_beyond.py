"""The methods that live in the lessons of `beyond/`, against QuantLib."""

import ast
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
import QuantLib as ql

from pricing.course.contents import read_cells, source, tags
from pricing.course.copying import lessons

TODAY = ql.Date(15, 1, 2025)


@cache
def lesson(number):
    """The imports, functions and constants of a lesson's open cells, with nothing computed."""
    (path,) = (lessons() / "beyond").glob(f"{number}_*.ipynb")
    names = {}
    for cell in read_cells(path):
        if cell["cell_type"] == "code" and not tags(cell):
            kept = [node for node in ast.parse(source(cell)).body if defines(node)]
            exec(compile(ast.Module(kept, []), path.name, "exec"), names)
    return SimpleNamespace(**names)


def defines(node):
    if isinstance(node, ast.Assign):
        return getattr(node.targets[0], "id", "x")[0].isupper()
    return isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef)


@pytest.fixture(autouse=True)
def today():
    ql.Settings.instance().evaluationDate = TODAY


def flat(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def call(strike, days, engine):
    payoff = ql.PlainVanillaPayoff(ql.Option.Call, strike)
    option = ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + days))
    option.setPricingEngine(engine)
    return option.NPV()


@pytest.mark.parametrize("seed", range(5))
def test_cos_and_the_fft_price_hestons_calls(seed):
    ours, rng = lesson("01"), np.random.default_rng(seed)
    model = rng.uniform([0.01, 0.5, 0.01, 0.2, -0.9], [0.09, 4, 0.09, 0.6, 0])
    strikes, days = [80, 100, 125], int(rng.integers(90, 900))
    process = ql.HestonProcess(flat(0.03), flat(0), ql.makeQuoteHandle(100), *model)
    theirs = [call(k, days, ql.AnalyticHestonEngine(ql.HestonModel(process))) for k in strikes]
    phi, discount = ours.heston(days / 365, *model), np.exp(-0.03 * days / 365)
    for method in (ours.cos_calls, ours.fft_calls):
        assert method(phi, 100 / discount, discount, strikes) == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_bachelier_and_hagan(seed):
    ours, rng = lesson("02"), np.random.default_rng(seed)
    beta, rho, xi, years = rng.uniform([0, -0.7, 0.1, 0.5], [0.9, 0.7, 0.6, 10])
    alpha = 0.009 / 0.03**beta
    for strike in (0.015, 0.03, 0.05):
        vol = float(ours.hagan(0.03, strike, years, alpha, beta, rho, xi))
        theirs = ql.sabrVolatility(strike, 0.03, years, alpha, beta, xi, rho, ql.Normal)
        assert vol == pytest.approx(theirs, rel=1e-6)
        price = ql.bachelierBlackFormula(ql.Option.Call, strike - 0.04, -0.01, vol * years**0.5)
        assert ours.bachelier(-0.01, strike - 0.04, years, vol) == pytest.approx(price, rel=1e-10)


def test_the_ois_curve_and_the_forecast_curve():
    ours, calendar, count = lesson("03"), ql.NullCalendar(), ql.SimpleDayCounter()
    ois, term = [0.030, 0.032, 0.0335, 0.0345, 0.035], [0.0335, 0.0357, 0.0373, 0.0384, 0.039]
    years = [ql.Period(n, ql.Years) for n in range(1, 6)]
    night = ql.OvernightIndex("night", 0, ql.EURCurrency(), calendar, count)
    helpers = [ql.OISRateHelper(0, n, ql.makeQuoteHandle(x), night) for n, x in zip(years, ois)]
    safe = ql.YieldTermStructureHandle(ql.PiecewiseLogLinearDiscount(TODAY, helpers, count))
    index = ql.IborIndex(
        "term", years[0], 0, ql.EURCurrency(), calendar, ql.Unadjusted, False, count
    )
    terms = (
        calendar,
        ql.Annual,
        ql.Unadjusted,
        count,
        index,
        ql.QuoteHandle(),
        ql.Period(0, ql.Days),
    )
    helpers = [ql.SwapRateHelper(x, n, *terms, safe) for n, x in zip(years, term)]
    risky = ql.PiecewiseLogLinearDiscount(TODAY, helpers, count)

    discounts = ours.bootstrap(ois)
    assert discounts == pytest.approx([safe.discount(TODAY + n) for n in years], abs=1e-10)
    theirs = np.array([1, *(risky.discount(TODAY + n) for n in years)])
    assert ours.forecast(term, discounts) == pytest.approx(theirs[:-1] / theirs[1:] - 1, abs=1e-10)


def test_eulers_step():
    ours, process = lesson("04"), ql.GeometricBrownianMotionProcess(100, 0.05, 0.3)
    draws, asset = np.random.default_rng(0).standard_normal(8), 100
    for step, draw in enumerate(draws):
        asset = process.evolve(step / 8, asset, 1 / 8, draw)
    found = ours.final_prices(ours.Model(100, 0.05, 0.3, 1), 1, draws[None] / 8**0.5, False)
    assert found[0] == pytest.approx(asset, rel=1e-12)


@pytest.mark.parametrize("milstein", [False, True])
def test_multilevel_reaches_its_accuracy_in_the_cev_model(milstein):
    ours, accuracy = lesson("04"), 0.03
    model = ours.Model(100, 0, 0.3, 0.5)
    paths = ours.plan(*ours.pilot(model, 110, 1, milstein, levels=8), accuracy)
    theirs = call(110, 365, ql.AnalyticCEVEngine(100, 3.0, 0.5, flat(0)))
    assert ours.multilevel(model, 110, 1, paths, milstein) == pytest.approx(
        theirs, abs=3 * accuracy
    )
