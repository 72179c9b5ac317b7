import numpy as np
import pytest
import QuantLib as ql
from numpy.testing import assert_allclose
from scipy.integrate import quad

from pricing import InputError
from pricing.rates import YieldCurve

TIMES, YIELDS = np.array([1.0, 2, 5, 10]), np.array([-0.005, 0.02, 0.045, 0.04])
BOTH = pytest.mark.parametrize("interpolation", ["flat-forward", "linear-yield"])


@BOTH
@pytest.mark.parametrize(
    "compounding, discounts",
    [
        ("continuous", np.exp(-YIELDS * TIMES)),
        ("simple", 1 / (1 + YIELDS * TIMES)),
        (1, (1 + YIELDS) ** -TIMES),
        (2, (1 + YIELDS / 2) ** (-2 * TIMES)),
    ],
)
def test_quotes_come_back_in_their_own_compounding(compounding, discounts, interpolation):
    curve = YieldCurve(TIMES, YIELDS, compounding, interpolation)
    assert_allclose(curve.discount(TIMES), discounts, rtol=1e-14)
    assert_allclose(curve.zero_rate(TIMES, compounding), YIELDS, rtol=1e-13)
    assert_allclose(curve.zero_rate(TIMES), -np.log(discounts) / TIMES, rtol=1e-13)
    assert_allclose(YieldCurve.from_discounts(TIMES, discounts).discount(TIMES), discounts)


def test_interpolation_agrees_with_quantlib():
    today = ql.Date(1, 1, 2001)
    dates = [today + int(365 * time) for time in (0, *TIMES)]
    flat = ql.DiscountCurve(dates, [1, *np.exp(-YIELDS * TIMES)], ql.Actual365Fixed())
    linear = ql.ZeroCurve(dates, [YIELDS[0], *YIELDS], ql.Actual365Fixed())
    for theirs, interpolation, end in (flat, "flat-forward", 30), (linear, "linear-yield", 10):
        times = np.linspace(0, end, 37)
        ours = YieldCurve(TIMES, YIELDS, interpolation=interpolation).discount(times)
        assert_allclose(ours, [theirs.discount(time, True) for time in times], rtol=1e-13)


def test_linear_yields_are_flat_past_the_end():
    curve = YieldCurve(TIMES, YIELDS, interpolation="linear-yield")
    assert_allclose([curve.zero_rate(40), curve.forward_rate(40)], 0.04)


@BOTH
def test_forwards_add_up_to_the_yield(interpolation):
    curve = YieldCurve(TIMES, YIELDS, interpolation=interpolation)
    area = quad(curve.forward_rate, 0, 12, points=TIMES)[0]
    assert area / 12 == pytest.approx(curve.zero_rate(12), abs=1e-13)
    growth = 1 + 0.5 * curve.forward_rate(1.75, 2.25, "simple")
    assert growth == pytest.approx(curve.discount(1.75) / curve.discount(2.25), abs=1e-14)


def test_time_zero_and_shapes():
    curve = YieldCurve(TIMES, YIELDS)
    assert curve.discount(0) == 1
    assert curve.zero_rate(0) == pytest.approx(-0.005)
    assert type(curve.zero_rate(3)) is float
    assert curve.forward_rate([[0], [1]], [2, 3, 4]).shape == (2, 3)


def test_a_forward_on_a_jump_does_not_depend_on_rounding():
    curve = YieldCurve([0.3, 1], [0.01, 0.05])
    assert curve.forward_rate(0.7 - 0.4) == curve.forward_rate(0.1 + 0.2) == curve.forward_rate(0.5)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: YieldCurve([2, 1], [0.05, 0.05]), "1 follows 2"),
        (lambda: YieldCurve([0, 1], [0.05, 0.05]), "times must be above 0"),
        (lambda: YieldCurve([1, 2], [0.05]), "yields must be a list of 2"),
        (lambda: YieldCurve([1], [np.nan]), "yields must be a finite"),
        (lambda: YieldCurve([1], [0.05], "yearly"), "1 for annual"),
        (lambda: YieldCurve([5], [-0.3], "simple"), "yields over one period"),
        (lambda: YieldCurve([1], [0.05], interpolation="cubic"), "flat-forward"),
        (lambda: YieldCurve.from_discounts([1], [0]), "discounts must be above 0"),
        (lambda: YieldCurve.flat(0.05).discount(-1), "time must be at least 0"),
        (lambda: YieldCurve.flat(0.05).forward_rate(2, 1), "end"),
        (lambda: YieldCurve.flat(0.05).forward_rate([1, 2], [3, 4, 5]), "broadcast"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_percentages_are_questioned():
    with pytest.warns(UserWarning, match="percent"):
        YieldCurve([1, 2], [5, 6])
