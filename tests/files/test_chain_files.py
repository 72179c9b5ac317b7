"""Option chains in each publisher's layout. All the numbers are made up."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError, Market, Option, files, formulas

CBOE = """MADE-UP INDEX,Last: 1000.25,Change: 2.5
Date: 2025-03-21 at 4:15 PM EDT,Bid: 999.5,Ask: 1001.5
Expiration Date,Calls,Last Sale,Bid,Ask,Strike,Puts,Last Sale,Bid,Ask
2025-09-19,XYZ250919C00900000,0,130.5,131.5,900.00,XYZ250919P00900000,0,0,0.5
2025-09-19,XYZ250919C01100000,9,20.125,21,1100.00,XYZ250919P01100000,0,99.5,101
"""
YAHOO = """contractSymbol,lastTradeDate,strike,lastPrice,bid,ask,volume
XYZ250919C00900000,2025-03-20 15:00:00+00:00,900.0,1.0,130.5,131.5,
XYZ250919P00900000,2025-03-20 15:00:00+00:00,900.0,1.0,0.0,0.5,
XYZ250919C01100000,2025-03-21 15:00:00+00:00,1100.0,1.0,20.125,21.0,3.0
XYZ250919P01100000,2025-03-21 15:00:00+00:00,1100.0,1.0,99.5,101.0,3.0
"""
WIDE = """Spot,1000.25
Date: 2025-03-21
Expiry,Strike,Call bid,Call ask,Put bid,Put ask
2025-09-19,900,130.5,131.5,,0.5
2025-09-19,1100,20.125,21,99.5,101
"""
LONG = """Date,Expiry,Type,Strike,Bid,Ask,Spot
2025-03-21,2025-09-19,Call,900,130.5,131.5,1000.25
2025-03-21,2025-09-19,P,900,,0.5,1000.25
2025-03-21,2025-09-19,C,1100,20.125,21,1000.25
2025-03-21,2025-09-19,Put,1100,99.5,101,1000.25
"""


@pytest.mark.parametrize("text", [CBOE, YAHOO, WIDE, LONG], ids=["Cboe", "Yahoo", "wide", "long"])
def test_every_layout_in_every_form(save, form, text):
    chain = files.read_chain(save(form(text)))
    assert (str(chain.date), str(chain.expiry)) == ("2025-03-21", "2025-09-19")
    assert (chain.maturity, chain.spot) == (182 / 365, None if text is YAHOO else 1000.25)
    assert (chain.is_call.tolist(), chain.dropped) == ([True, False, True], {"no bid": 1})
    assert_allclose(chain.strike, [900, 1100, 1100])
    assert_allclose([chain.bid, chain.ask], [[130.5, 99.5, 20.125], [131.5, 101, 21]])


@pytest.mark.parametrize("mark", ['"', ""])
def test_the_date_as_cboe_spells_it(save, mark):
    title = f"{mark}Date: March 21, 2025 at 4:15 PM EDT{mark}"
    chain = files.read_chain(save(CBOE.replace("Date: 2025-03-21 at 4:15 PM EDT", title)))
    assert str(chain.date) == "2025-03-21"


def test_the_time_zone_of_a_trade_does_not_move_the_date(save):
    text = YAHOO.replace("21 15:00:00+00:00", "22 00:00:00+09:00")
    assert str(files.read_chain(save(text)).date) == "2025-03-21"


def test_unusable_quotes_are_counted_by_reason(save):
    rows = ["1,5,6", "1,5,7", "2,0,6", "3,5,", "4,6,5", "5,1,4", "6,0,0"]
    text = "Last trade date,Strike,Bid,Ask\n2025-01-15,7,5,6\n"
    path = save(text + "".join(f"2025-03-21,{row}\n" for row in rows))
    chain = files.read_chain(path, 0.5, kind="call")
    assert (chain.strike.tolist(), chain.ask.tolist()) == ([1], [6])
    assert list(chain.dropped.values()) == [1] * 7
    assert "Dropped 1: last traded over 5 days ago." in repr(chain)
    assert files.read_chain(path, 0.5, kind="call", stale_days=None).strike.tolist() == [1, 7]


def test_the_fullest_expiry_is_the_default_and_another_can_be_picked(save):
    path = save(WIDE + "2025-06-20,1000,40,41,30,31\n")
    assert "Of 2 expiries" in repr(files.read_chain(path))
    assert files.read_chain(path).maturity == 182 / 365
    assert files.read_chain(path, "2025-06-20").maturity == 91 / 365


def test_parity_recovers_the_market_that_made_the_prices(save):
    strikes, market = np.arange(80.0, 121, 5), Market(100, 0.04, 0.25, 0.015)
    prices = [
        formulas.black_scholes(Option(k, strikes, 0.5), market).price for k in ("call", "put")
    ]
    rows = "".join(f"{k},{call:.12f},{put:.12f}\n" for k, call, put in zip(strikes, *prices))
    chain = files.read_chain(save("Strike,Call,Put\n" + rows), "6M")
    with pytest.raises(InputError, match="Set spot=... as"):
        chain.market()
    for found in (chain.market(spot=100), chain.market(spot=100, rate=0.04)):
        assert_allclose([found.rate, found.dividend_yield], [0.04, 0.015], atol=1e-10)


def test_calls_alone_ask_for_everything_at_once(save):
    chain = files.read_chain(save(YAHOO.replace("919P", "919C")))
    with pytest.raises(InputError, match="spot=..., rate=..., dividend_yield=..."):
        chain.market()
    assert chain.market(1000, 0.04, 0.01) == Market(1000, 0.04, dividend_yield=0.01)


def test_thousands_are_told_from_decimals_or_asked_about(save):
    for text in ('Strike,Call\n"1,100",20.5\n', "Strike;Call\n1.100;20,5\n"):
        assert files.read_chain(save(text), 1).strike == [1100]
    path = save("Strike;Call\n1.100;20\n")
    with pytest.raises(InputError, match='row 2, column A.*decimal=","'):
        files.read_chain(path, 1)
    assert files.read_chain(path, 1, decimal=",").strike == [1100]
    assert files.read_chain(path, 1, decimal=".").strike == [1.1]


@pytest.mark.parametrize(
    ("text", "expiry", "message"),
    [
        (WIDE, "2025-09-20", 'nearest is expiry="2025-09-19"'),
        (WIDE.replace("Date: 2025-03-21\n", ""), None, "as in date="),
        (WIDE.replace("2025-03-21", "2025-10-21"), None, "not after the date"),
        (WIDE.replace("2025-03-21", "03/04/2025"), None, "day or month first"),
        (WIDE.replace("99.5", "n0ne"), None, r"row 5, column E \('Put bid'\)"),
        (WIDE.replace(",900,", ",-900,"), None, "row 4, column B.*above 0"),
        (LONG.replace("03-21", "03-20", 1), None, "several dates"),
        (LONG.replace("Put", "Pot"), None, "row 5, column C.*call or put"),
        ("Strike,Call\n100,5\n", None, "no expiry"),
        ("Strike,Price\n100,5\n", 1, 'kind="call"'),
        ("Strike,Call bid\n100,5\n", 1, "both a bid and an ask"),
        ("Bid,Ask,Strike,Bid,Ask\n5,6,100,4,5\n", 1, "Name them apart"),
        ("Strike,Call bid,Call ask\n100,0,1\n", 1, r"no usable quote.*\(1: no bid\)"),
        ("Date,1 Yr,2 Yr\n2025-03-21,4,5\n", None, "no header that names a strike"),
    ],
)
def test_messages_name_the_cause(save, text, expiry, message):
    with pytest.raises(InputError, match=message):
        files.read_chain(save(text), expiry)
