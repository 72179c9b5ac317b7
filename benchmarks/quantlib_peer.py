"""The benchmark's contracts in QuantLib: spot and strike 100, one year, rate 6%, volatility 20%."""

import math
from collections.abc import Iterable

import QuantLib as ql

TODAY, DAYS = ql.Date(1, 1, 2021), ql.Actual365Fixed()
ql.Settings.instance().evaluationDate = TODAY
PROCESS = ql.BlackScholesProcess(
    ql.QuoteHandle(ql.SimpleQuote(100)),
    ql.YieldTermStructureHandle(ql.FlatForward(TODAY, 0.06, DAYS)),
    ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2, DAYS)),
)


def _american_put(engine: ql.PricingEngine) -> float:
    payoff = ql.PlainVanillaPayoff(ql.Option.Put, 100)
    option = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, TODAY + 365))
    option.setPricingEngine(engine)
    return option.NPV()


def binomial(steps: int) -> float:
    return _american_put(ql.BinomialVanillaEngine(PROCESS, "crr", steps))


def crank_nicolson(steps: int, nodes: int) -> float:
    scheme = ql.FdmSchemeDesc.CrankNicolson()
    return _american_put(ql.FdBlackScholesVanillaEngine(PROCESS, steps, nodes, 0, scheme))


def asian(paths: int) -> float:
    option = ql.DiscreteAveragingAsianOption(
        ql.Average.Arithmetic, 0.0, 0, [TODAY + 73 * n for n in range(1, 6)],
        ql.PlainVanillaPayoff(ql.Option.Call, 100), ql.EuropeanExercise(TODAY + 365),
    )  # fmt: skip
    option.setPricingEngine(
        ql.MCDiscreteArithmeticAPEngine(
            PROCESS, "pseudorandom", controlVariate=True, requiredSamples=paths, seed=1
        )
    )
    return option.NPV()


def implied_vols(prices: Iterable[float], strikes: Iterable[float]) -> list[float]:
    """Its bare solver, with no option objects, at its default accuracy."""
    forward, discount, solve = 100 * math.exp(0.06), math.exp(-0.06), ql.blackFormulaImpliedStdDev
    return [solve(1, strike, forward, price, discount) for price, strike in zip(prices, strikes)]
