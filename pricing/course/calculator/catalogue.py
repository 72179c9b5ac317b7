"""The underlyings, contracts and methods on offer, as Python with a {name} for each field."""

from dataclasses import dataclass, field

ONE, TWO, RATE = "one asset", "two assets", "a rate"


@dataclass(frozen=True)
class Piece:
    """`horizon` is the last date of a contract on a rate, which its tree must reach."""

    family: str
    source: str
    horizon: str = ""


@dataclass(frozen=True)
class Method:
    """Methods of one `model` must agree. `fine` has the sizes at which this one is a yardstick,
    the first of which is the one to vary; an approximation has None."""

    families: tuple[str, ...]
    source: str
    model: str = "Black-Scholes"
    fine: dict[str, int] | None = field(default_factory=dict)


_MARKET = "market = Market(spot={spot}, rate={rate}, vol={vol}"
UNDERLYINGS = {
    "Share": Piece(ONE, _MARKET + "{dividends})"),
    "Index": Piece(ONE, _MARKET + ", dividend_yield={dividend_yield})"),
    "Currency": Piece(ONE, _MARKET + ", dividend_yield={foreign_rate})"),
    "Future": Piece(ONE, _MARKET + ", dividend_yield={rate})  # a future has no drift"),
    "Two assets": Piece(
        TWO,
        "market = JointMarket(spots={spots}, rate={rate}, vols={vols}, "
        "correlation={correlation}, dividend_yields={dividend_yields})",
    ),
    "Interest rate": Piece(
        RATE, "curve = rates.YieldCurve(times={times}, yields={yields}, compounding={compounding})"
    ),
}


def _asset(source: str) -> Piece:
    return Piece(ONE, f"contract = {source}")


def _rate(source: str, horizon: str) -> Piece:
    return Piece(RATE, f"contract = rates.{source}", horizon)


_TERMS = "{kind}, strike={strike}, maturity={maturity}"
_PATH = "{kind}, strike={struck}, maturity={maturity}, exercise={style}"
_OFTEN, _END = "payments_per_year={payments_per_year}", "{expiry} + {tenor}"
_SPAN = "start={expiry}, maturity=" + f"{_END}, {_OFTEN}"
CONTRACTS = {
    "Call or put": _asset(f"Option({_TERMS}" + ", exercise={exercise})"),
    "Barrier option": _asset(
        f"Option({_TERMS}" + ", exercise={exercise}, barrier=Barrier({barrier_kind}, "
        "level={barrier}, rebate={rebate}, fixings={watched}))"
    ),
    "Double barrier": _asset(
        f"DoubleBarrierOption({_TERMS}" + ", lower={lower}, upper={upper}, knock={knock})"
    ),
    "Binary option": _asset(f"BinaryOption({_TERMS}" + ", pays={pays})"),
    "Asian option": _asset(
        f"AsianOption({_PATH}"
        + ", fixings={averaged}, average={average}, include_spot={include_spot})"
    ),
    "Lookback option": _asset(f"LookbackOption({_PATH}" + ", fixings={watched})"),
    "Chooser option": _asset(
        "ChooserOption(strike={strike}, maturity={maturity}, choice_time={first_date})"
    ),
    "Compound option": _asset(
        "CompoundOption({first_kind}, {first_strike}, {first_date}, " + f"Option({_TERMS}))"
    ),
    "Straddle": _asset(
        "Claim(lambda asset: abs(asset - {strike}), maturity={maturity}, exercise={exercise})"
    ),
    "Convertible bond": _asset(
        "Claim(lambda asset: np.maximum({conversion} * asset, {face}), maturity={maturity}, "
        "rule=lambda time, asset, held: "
        "np.maximum({conversion} * asset, np.minimum(held, {issuer_price})))"
    ),
    "Spread option": Piece(
        TWO,
        "contract = SpreadOption({kind}, strike={spread_strike}, maturity={maturity}, "
        "exercise={style})",
    ),
    "Exchange option": Piece(TWO, 'contract = SpreadOption("call", 0, maturity={maturity})'),
    "Swaption": _rate(
        "Swaption({side}, swap_rate={fixed_rate}, maturity={expiry}, tenor={tenor}, "
        + _OFTEN + ", exercise={swap_exercise})", _END,
    ),
    "Bond": _rate(
        "Bond(maturity={bond_maturity}, coupon={coupon}, " + _OFTEN + "{redemption})",
        "{bond_maturity}",
    ),
    "Bond option": _rate(
        "BondOption({kind}, strike={bond_strike}, maturity={expiry}, "
        "bond_maturity={bond_maturity}, exercise={style}, coupon={coupon}, " + _OFTEN + ")",
        "{bond_maturity}",
    ),
    "Cap": _rate("Cap(strike={fixed_rate}, " + f"{_SPAN})", _END),
    "Floor": _rate("Floor(strike={fixed_rate}, " + f"{_SPAN})", _END),
    "Collar": _rate("Collar(cap_rate={fixed_rate}, floor_rate={floor_rate}, " + f"{_SPAN})", _END),
}  # fmt: skip


def _formula(name: str, more: str = "", model: str = "Black-Scholes") -> Method:
    return Method((ONE,), f"result = formulas.{name}(contract, market{more})", model)


def _model(source: str, model: str, **fine: int) -> Method:
    return Method((RATE,), f"model = rates.{source}\nresult = model.value(contract)", model, fine)


_TREE = "(curve, horizon={horizon}, steps={rate_steps}, "
_SHORT = "(short_rate={short_rate}, mean_rate={mean_rate}, reversion={reversion}, "
_SMILE = (
    "def smile(strike, maturity):\n    away = strike - {spot}\n    return {vol} + "
    "({skew} * away + {smile_curvature} * away**2) * np.exp(-{smile_decay} * maturity)\n"
)
# The better yardsticks come first.
METHODS = {
    "Black-Scholes formula": _formula("black_scholes"),
    "Barrier formula": _formula("barrier"),
    "Double barrier formula": _formula("double_barrier"),
    "Binary formula": _formula("binary"),
    "Geometric average formula": _formula("asian"),
    "Lookback formula": _formula("lookback"),
    "Chooser formula": _formula("chooser"),
    "Compound formula": _formula("compound"),
    "Roll-Geske-Whaley formula": _formula("american_dividend_call"),
    "Margrabe's formula": Method((TWO,), "result = formulas.exchange(contract, market)"),
    "Finite-difference grid": Method(
        (ONE,),
        "result = grids.finite_difference(contract, market, steps={time_steps}, nodes={nodes}, "
        "scheme={scheme}{spacing}{refine})",
        fine={"time_steps": 600, "nodes": 1201},
    ),
    "Trinomial tree": Method(
        (ONE,), "result = trees.trinomial(contract, market, steps={steps}{spacing})",
        fine={"steps": 1200},
    ),
    "Binomial tree": Method(
        (ONE,), "result = trees.binomial(contract, market, steps={steps}{step})",
        fine={"steps": 2400},
    ),
    "Two-asset tree": Method(
        (TWO,), "result = trees.two_asset(contract, market, steps={steps})", fine={"steps": 150}
    ),
    "Monte Carlo": Method(
        (ONE, TWO),
        "result = simulation.monte_carlo(contract, market, paths={paths}, seed={seed}{reduction})",
        fine={"paths": 200_000},
    ),
    "Tree with a path statistic": Method(
        (ONE,),
        'tree = trees.binomial(Option("call", {spot}, {maturity}), market, steps={steps})\n'
        "result = trees.path_dependent(contract, tree)",
        fine={"steps": 120},
    ),
    "Least-squares Monte Carlo": Method(
        (ONE,),
        "result = simulation.least_squares(contract, market, paths={paths}, steps={decisions}, "
        "seed={seed})",
        fine={"paths": 100_000},
    ),
    "Quadratic approximation": Method(
        (ONE,), "result = formulas.american_quadratic(contract, market)", fine=None
    ),
    "Two-moment approximation": Method(
        (ONE,), "result = formulas.asian_two_moments(contract, market)", fine=None
    ),
    "Implied tree, under a smile": Method(
        (ONE,),
        _SMILE + "result = trees.implied(contract, market, steps={steps}, smile=smile{spacing})",
        "smile", {"steps": 120},
    ),
    "CEV model": _formula("cev", ", elasticity={elasticity}", "CEV"),
    "Merton's jumps": _formula(
        "merton", ", intensity={intensity}, mean_jump={mean_jump}, jump_vol={jump_vol}", "Merton"
    ),
    "Heston's model": _formula(
        "heston", ", reversion={variance_reversion}, long_vol={long_vol}, "
        "vol_of_vol={vol_of_vol}, correlation={correlation}", "Heston",
    ),
    "Quanto formula": _formula(
        "quanto", ", foreign_rate={foreign_rate}, fx_vol={fx_vol}, correlation={correlation}",
        "quanto",
    ),
    "Black-Derman-Toy tree": _model("bdt_tree" + _TREE + "{bdt_vols})", "BDT", rate_steps=300),
    "Black's formula": _model("Black(curve, vol={relative_vol})", "Black"),
    "Hull-White formula": _model(
        "HullWhite(curve, reversion={reversion}, vol={absolute_vol})", "Hull-White"
    ),
    "Hull-White tree": _model(
        "hull_white_tree" + _TREE + "reversion={reversion}, vol={absolute_vol})", "Hull-White",
        rate_steps=300,
    ),
    "Black-Karasinski tree": _model(
        "black_karasinski_tree" + _TREE + "reversion={reversion}, vol={relative_vol})",
        "Black-Karasinski", rate_steps=300,
    ),
    "Vasicek formula": _model("Vasicek" + _SHORT + "vol={absolute_vol})", "Vasicek"),
    "Cox-Ingersoll-Ross formula": _model("CoxIngersollRoss" + _SHORT + "vol={root_vol})", "CIR"),
}  # fmt: skip
