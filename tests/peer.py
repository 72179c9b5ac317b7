"""Our markets and options in QuantLib's terms. Times must be whole days."""

import QuantLib as ql

TODAY, DAYS = ql.Date(4, 1, 2021), ql.Actual365Fixed()


def date(years):
    return TODAY + round(365 * years)


def curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, DAYS))


def surface(vol):
    return ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), vol, DAYS))


def process(market):
    ql.Settings.instance().evaluationDate = TODAY
    spot = ql.QuoteHandle(ql.SimpleQuote(market.spot))
    curves = curve(market.dividend_yield), curve(market.rate)
    return ql.BlackScholesMertonProcess(spot, *curves, surface(market.vol))


def terms(option):
    """The payoff and the exercise."""
    end, early = date(option.maturity), option.exercise == "american"
    exercise = ql.AmericanExercise(TODAY, end) if early else ql.EuropeanExercise(end)
    return ql.PlainVanillaPayoff(option.sign, option.strike), exercise
