"""Where a chain could be misread in silence, it is not. All the numbers are made up."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError, Market, Option, files, formulas, trees

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
MARKET = Market(100, 0.04, 0.25, 0.01)
HEAD = "Spot: {}\nDate: {}\nRoot,Expiry,Strike,Call bid,Call ask,Put bid,Put ask\n"
EXPIRIES = {3: "2025-03-24", 182: "2025-09-19"}


def rows(root="SPX", days=182, strikes=range(85, 120, 5), exercise="european", more=0):
    def quotes(kind, strike):
        option = Option(kind, strike, days / 365, exercise)
        if exercise == "european":
            price = formulas.black_scholes(option, MARKET).price + more
        else:
            price = trees.binomial(option, MARKET, 50).price
        return f"{price - 0.01:.4f},{price + 0.01:.4f}"

    start = f"{root},{EXPIRIES[days]}"
    return "".join(f"{start},{k},{quotes('call', k)},{quotes('put', k)}\n" for k in strikes)


@pytest.fixture
def read(save):
    def chain(text, spot=100, day="2025-03-21", **settings):
        return files.read_chain(save(HEAD.format(spot, day) + text), **settings)

    return chain


def test_sound_quotes_and_values_that_agree_draw_no_warning(read):
    for market in (read(rows()).market(), read(rows()).market(100, 0.04, 0.01)):
        assert_allclose([market.rate, market.dividend_yield], [0.04, 0.01], atol=1e-4)


def test_one_root_is_kept_and_named_and_another_can_be_picked(read):
    text = rows() + rows("SPXW", strikes=[100, 101], more=1)
    chain, weekly = read(text), read(text, root="spxw")
    assert (chain.root, chain.strike.size, weekly.root) == ("SPX", 14, "SPXW")
    assert "root= picks from ['SPXW']" in repr(chain)
    assert_allclose(weekly.bid[:2], chain.bid[chain.strike == 100] + 1)
    with pytest.raises(InputError, match="whose roots are .*SPXW"):
        read(text, root="NDX")


def test_an_adjusted_contract_is_not_the_default_however_full(read):
    assert read(rows("XYZ1") + rows("XYZ", strikes=[100])).root == "XYZ"


def test_american_options_do_not_fix_the_rate(read):
    chain = read(rows("XYZ", exercise="american"))
    with pytest.warns(UserWarning, match="probably American.*set rate=") as caught:
        assert chain.market().rate < 0.02
    assert len(caught) == 1, "the wrong rate must not cast doubt on the spot"
    assert chain.market(rate=0.04).rate == 0.04


def test_a_near_expiry_does_not_fix_the_rate_and_is_not_the_default(read):
    near = rows(days=3, strikes=np.arange(98, 102.1, 0.25))
    with pytest.warns(UserWarning, match="cannot fix it.*set rate="):
        read(near).market()
    assert read(near + rows()).maturity == 182 / 365


@pytest.mark.parametrize("day", ["2025-03-22", "2025-03-23"])
def test_a_weekends_download_holds_fridays_quotes(read, day):
    chain = read(rows(), day=day)
    assert (str(chain.date), chain.maturity) == ("2025-03-21", 182 / 365)
    assert "the Friday before" in repr(chain)


@pytest.mark.parametrize("given", [{"spot": 101}, {"rate": 0.08}, {"dividend_yield": 0.04}])
def test_a_value_left_over_from_another_file_is_questioned(read, given):
    with pytest.warns(UserWarning, match=f"{next(iter(given))}=None"):
        read(rows()).market(**given)


def test_a_date_that_overrules_the_file_is_questioned(read):
    with pytest.warns(UserWarning, match="set date=None"):
        assert read(rows(), date="2025-03-20").maturity == 183 / 365


def test_a_spot_that_the_quotes_deny_is_questioned(read, save):
    with pytest.warns(UserWarning, match="The spot, 110, and the quotes disagree"):
        read(rows(), spot=110).market()
    calls = files.read_chain(save("Strike,Call\n80,22\n90,14\n100,8\n"), 0.5)
    with pytest.warns(UserWarning, match="cost less than exercise would pay"):
        calls.market(130, 0.04, 0)


def test_a_trade_exactly_stale_days_old_is_kept(save):
    text = "Last trade date,Strike,Call\n2025-03-21,1,9\n2025-03-16,2,8\n2025-03-15,3,7\n"
    chain = files.read_chain(save(text), 0.5)
    assert (chain.strike.tolist(), chain.dropped) == ([1, 2], {"last traded over 5 days ago": 1})
    assert files.read_chain(save(text), 0.5, stale_days=0).strike.tolist() == [1]


def test_a_column_left_out_is_named_and_one_that_might_count_is_questioned(save):
    assert "not used: 'Volume'" in repr(files.read_chain(save("Strike,Call,Volume\n9,1,5\n"), 1))
    path = save("Strike,Call,Snapshot day\n9,1,2025-03-21\n")
    with pytest.warns(UserWarning, match="left out, under 'Snapshot day'"):
        files.read_chain(path, 1)
    assert str(files.read_chain(path, 1, columns={"Snapshot day": "Date"}).date) == "2025-03-21"
    assert files.read_chain(path, 1, columns={"Snapshot day": None}).date is None
