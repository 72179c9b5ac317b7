"""Central banks' curves, older chains, and `columns=` for the rest. All the numbers are made up."""

import ast
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError, files, rates

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
H15 = """Series Description,Yield at 1-month constant maturity,Yield at 10-year constant maturity
Unit:,Percent:_Per_Year,Percent:_Per_Year
Time Period,RIFLGFCM01_N.B,RIFLGFCY10_N.B
2024-03-15,4.5,4.25
2024-03-18,ND,ND
"""
FITTED = """Zero-coupon yield,Continuously Compounded,SVENYXX
Par yield,Coupon-Equivalent,SVENPYXX
Date,BETA0,SVENF01,SVENPY01,SVENPY10,SVENY01,SVENY10,TAU1
2024-03-15,3.1,4.7,4.6,4.3,4.5,4.25,1.5
"""
BANK = ",UK nominal {}\n,Maturity\nyears:,0.5,10\n2024-03-15,4.5,4.25\n"


def ecb(**series):
    rows = (f"YC.B.U2.EUR.4F.G_N_A.SV_C_YM.{code},2024-03-15,{x}\n" for code, x in series.items())
    return "KEY,TIME_PERIOD,OBS_VALUE\n" + "".join(rows)


WHOLE = ecb(BETA0=1.2, IF_1Y=4.7, PY_1Y=4.6, PY_10Y=4.3, SR_1Y=4.5, SR_10Y=4.25)


@pytest.mark.parametrize(
    ("text", "kind", "first"), [(H15, "par", 1 / 12), (FITTED, "zero", 1), (WHOLE, "zero", 1)]
)
def test_central_banks(save, text, kind, first):
    curve = rates.read_curve(save(text))
    assert (curve.kind, str(curve.date)) == (kind, "2024-03-15")
    assert_allclose([curve.maturities, curve.quotes], [[first, 10], [0.045, 0.0425]])


@pytest.mark.parametrize("text", [FITTED, WHOLE])
def test_kind_picks_from_a_download_with_both(save, text):
    assert 'kind="par" reads those' in repr(rates.read_curve(save(text)))
    assert_allclose(rates.read_curve(save(text), kind="par").quotes, [0.046, 0.043])


def test_the_par_yields_of_the_ecb_have_monthly_coupons(save):
    par = 1200 * np.expm1(0.05 / 12)  # on a flat continuous curve of 5%
    curve = rates.read_curve(save(ecb(PY_1Y=par, PY_3Y=par)))
    assert_allclose(curve.zero_rate([1, 3]), 0.05, atol=1e-12)


def test_the_bank_of_englands_spot_sheet_is_found_and_its_forwards_refused(save, workbook):
    sheets = {
        "2. fwd curve": BANK.format("forward curve"),
        "4. spot curve": BANK.format("spot curve"),
    }
    path = save(workbook(**sheets))
    assert rates.read_curve(path).discount(10) == pytest.approx(np.exp(-0.425))
    with pytest.raises(InputError, match="does not hold par or zero"):
        rates.read_curve(path, sheet="2. fwd curve")


def test_a_workbook_that_libreoffice_saved():
    """Calc 7.4 stored its dates and percentages as numbers, and a formula as a bare 0.04225."""
    path = Path(__file__).parent / "data" / "libreoffice.xlsx"
    with pytest.raises(InputError, match="whether 0.04225 means"):
        rates.read_history(path)
    history = rates.read_history(path, units="decimal")
    assert (list(map(str, history.dates)), history.kind) == (["2024-03-15", "2024-03-18"], "zero")
    assert_allclose(history.quotes * 100, [[4.5, 4.125, -0.25], [4.6, 4.225, np.nan]])


def test_bill_rates_are_refused_with_the_download_that_is_wanted(save):
    with pytest.raises(InputError, match="bill rates.*Par Yield Curve"):
        rates.read_curve(save("Date,4 WEEKS BANK DISCOUNT\n03/15/2024,5.2\n"))


def test_a_kind_that_overrules_the_file_is_questioned(save):
    with pytest.warns(UserWarning, match="set kind=None"):
        assert rates.read_curve(save(H15), kind="zero").kind == "zero"


def test_yields_under_an_unknown_name_are_questioned_until_they_are_named(save):
    path = save("Zero yields (%)\nDate,1Y,2Y,long\n2024-03-15,4,5,6\n")
    with pytest.warns(UserWarning, match="left out, under 'long'"):
        rates.read_curve(path)
    assert rates.read_curve(path, columns={"long": "30Y"}).maturities.tolist() == [1, 2, 30]


def test_a_refusal_offers_columns_to_start_from(save):
    path = save("Zero yields (%)\nDay,ZC100YR,ZC200YR\n2024-03-15,4,5\n")
    with pytest.raises(InputError) as refusal:
        rates.read_curve(path)
    offered = ast.literal_eval(str(refusal.value).rpartition("columns=")[2])
    curve = rates.read_curve(path, columns=dict(zip(offered, ["Date", "1Y", "2Y"], strict=True)))
    assert_allclose([curve.maturities, curve.quotes], [[1, 2], [0.04, 0.05]])
    with pytest.raises(InputError, match="as columns= says"):
        rates.read_curve(path, columns={"ZC300YR": "3Y"})


OLD_CBOE = """^XYZ (Made-up Index),101.5,-0.25
Mar 21 2025 @ 17:45 ET,Bid,101,Ask,102
Expiration Date,Calls,{}Bid,{}Ask,Strike,Puts,{}Bid,{}Ask
09/19/2025,XYZ250919C00100000,7,8,100,XYZ250919P00100000,5,6
"""
BARCHART = """Symbol,Strike,Bid,Midpoint,Ask,Type,Exp Date
XYZ|20250919|100.00C,100,7,7.5,8,Call,09/19/25
XYZ|20250919|100.00P,100,5,5.5,6,Put,09/19/25
"""
EFFECTIVE = """Effective Date,Expiry Date,Last Trade Date,Option Type,Strike,Bid,Ask
03-21-2025,09-19-2025,03-24-2025,Call,100,7,8
03-21-2025,09-19-2025,03-21-2025,Put,100,5,6
"""
BRACKETS = "[DAY],[END],[K],[C_BID],[C_ASK],[P_BID],[P_ASK]\n2025-03-21,2025-09-19,100,7,8,5,6\n"
NAMES = ["date", "expiry", "strike", "call bid", "call ask", "put bid", "put ask"]


@pytest.mark.parametrize(
    ("text", "settings", "spot"),
    [
        (OLD_CBOE.format(*[""] * 4), {}, 101.5),
        (OLD_CBOE.format(*"CCPP"), {}, 101.5),
        (BARCHART, {"date": "2025-03-21"}, None),
        (EFFECTIVE, {}, None),
        (BRACKETS, {"columns": dict(zip(BRACKETS.split()[0].split(","), NAMES))}, None),
    ],
)
def test_other_chains(save, text, settings, spot):
    chain = files.read_chain(save(text), **settings)
    assert (chain.maturity, chain.spot, chain.is_call.tolist()) == (182 / 365, spot, [False, True])
    assert_allclose([chain.bid, chain.ask], [[5, 7], [6, 8]])
