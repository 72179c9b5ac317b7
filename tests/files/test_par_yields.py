"""The bootstrap, against the bonds that it must reprice."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError, rates

MATURITIES = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])


@pytest.mark.parametrize("per_year", [1, 2, 4])
@pytest.mark.parametrize("level", [-0.006, 0.0005, 0.05])
@pytest.mark.parametrize("maturities", [MATURITIES, np.array([0.3, 0.8, 1.7, 4.25, 9.9])])
def test_every_quoted_bond_is_worth_par(maturities, level, per_year):
    coupons = level + np.random.default_rng(1).normal(0, 0.002, maturities.size).cumsum()
    curve = rates.bootstrap(maturities, coupons, per_year)
    for maturity, coupon in zip(maturities, coupons):
        dates = np.arange(maturity, 1e-9, -1 / per_year)[::-1]
        interest = coupon * np.diff(dates, prepend=0) @ curve.discount(dates)
        assert interest + curve.discount(maturity) == pytest.approx(1, abs=1e-10)


def test_a_flat_par_curve_is_a_flat_zero_curve():
    curve = rates.bootstrap([0.5, 30], [0.06, 0.06])
    assert_allclose(curve.zero_rate([0.5, 7.3, 30], compounding=2), 0.06, atol=1e-13)


def test_bills_have_one_payment():
    curve = rates.bootstrap([0.25, 1, 2], [0.04, 0.05, 0.06], bills_up_to=1)
    assert_allclose(curve.discount([0.25, 1]), [1 / 1.01, 1 / 1.025**2])
    assert 0.03 * curve.discount([0.5, 1, 1.5, 2]).sum() + curve.discount(2) == pytest.approx(1)


@pytest.mark.parametrize(
    ("maturities", "coupons", "message"),
    [
        ([2, 1], [0.04, 0.05], "must increase"),
        ([1, 2], [0.04], "list of 2"),
        ([1, 2], [0.04, np.nan], "finite"),
        ([20, 30], [0.01, 0.4], "too steeply"),
    ],
)
def test_bad_quotes_are_refused(maturities, coupons, message):
    with pytest.raises(InputError, match=message):
        rates.bootstrap(maturities, coupons)
