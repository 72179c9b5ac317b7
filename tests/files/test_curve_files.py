"""Yield files in each publisher's layout. All the numbers are made up."""

import datetime
import io
import time
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pricing import InputError, rates

TREASURY = """Date,1 Mo,1.5 Month,6 Mo,1 Yr,10 Yr
2024-03-18,5.50,5.45,5.30,5.05,4.25
2024-03-15,5.40,,5.20,5.00,4.125
"""
FRED = """observation_date,DGS10,DGS3MO,DGS1
2021-05-27,1.60,0.05,0.04
2021-05-28,1.55,0.02,0.05
2021-05-31,,,
"""
ECB = """DATE,TIME PERIOD,{},{},{}
2020-03-16,16 Mar 2020,-0.412345,-0.8,-0.7
2020-03-17,17 Mar 2020,-0.3,-0.75,-0.65
""".format(
    *(
        f"AAA yield curve - {words} spot rate (YC.B.U2.EUR.4F.G_N_A.SV_C_YM.SR_{code})"
        for words, code in [("10-year", "10Y"), ("1-year", "1Y"), ("3-month", "3M")]
    )
)
PLAIN = "Maturity,Par yield\n3M,4.5%\n0.5,4.4%\n1 Yr,4.25%\n2 years,\n10y,4.125%\n"
LONG = """Date,Tenor,Zero rate (decimal)
2024-03-15,1Y,0.04
2024-03-15,1Y6M,0.045
2024-03-18,1Y,0.041
2024-03-18,18 months,0.046
"""
# Each layout's text, dates, maturities, yields in percent, and kind.
LAYOUTS = {
    "Treasury": (
        TREASURY, ["2024-03-15", "2024-03-18"], [1 / 12, 0.125, 0.5, 1, 10],
        [[5.4, np.nan, 5.2, 5, 4.125], [5.5, 5.45, 5.3, 5.05, 4.25]], "par",
    ),
    "FRED": (
        FRED, ["2021-05-27", "2021-05-28"], [0.25, 1, 10],
        [[0.05, 0.04, 1.6], [0.02, 0.05, 1.55]], "par",
    ),
    "ECB": (
        ECB, ["2020-03-16", "2020-03-17"], [0.25, 1, 10],
        [[-0.7, -0.8, -0.412345], [-0.65, -0.75, -0.3]], "zero",
    ),
    "plain": (PLAIN, ["None"], [0.25, 0.5, 1, 10], [[4.5, 4.4, 4.25, 4.125]], "par"),
    "long": (LONG, ["2024-03-15", "2024-03-18"], [1, 1.5], [[4, 4.5], [4.1, 4.6]], "zero"),
}  # fmt: skip


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_in_every_form(save, form, layout):
    text, dates, maturities, percent, kind = LAYOUTS[layout]
    history = rates.read_history(save(form(text)))
    assert (list(map(str, history.dates)), history.kind) == (dates, kind)
    assert_allclose(history.maturities, maturities)
    assert_allclose(history.quotes * 100, percent)


def test_the_latest_curve_is_the_default_and_says_how_it_was_read(save):
    curve = rates.read_curve(save(TREASURY.encode("utf-16")))
    assert curve.date == datetime.date(2024, 3, 18)
    assert curve.discount(1) == pytest.approx(1 / (1 + 0.0505 / 2) ** 2, abs=1e-14)
    for words in ("UTF-16", "commas", "US Treasury", "percent", "par yields", "latest of 2"):
        assert words in repr(curve)


@pytest.mark.parametrize("date", ["2024-03-15", "15 March 2024", datetime.datetime(2024, 3, 15, 9)])
def test_a_date_picks_a_curve_which_names_its_gaps(save, date):
    curve = rates.read_curve(save(TREASURY), date)
    assert_allclose(curve.quotes, [0.054, 0.052, 0.05, 0.04125])
    assert "no quote at 1.5M" in repr(curve)


def test_zero_yields_compound_as_the_publisher_the_header_or_the_argument_says(save):
    assert rates.read_curve(save(ECB)).discount(10) == pytest.approx(np.exp(0.03))
    path = save("Years,Zero rate (% annual)\n1,4\n2,5\n")
    assert rates.read_curve(path).discount(2) == pytest.approx(1.05**-2)
    with pytest.warns(UserWarning, match="set compounding=None"):
        assert rates.read_curve(path, compounding=2).discount(2) == pytest.approx(1.025**-4)


@pytest.mark.parametrize(
    "text",
    [
        "6M,4.5%\n2Y,4%\n",
        "Maturity  Yield\n6 Mo  4.5 %\n2 Yr  4 %\n",
        "6M,2Y\n4.5%,4%\n",
        "Months,Rate (%)\n6,4.5\n24,4\n",
        "| Term | Yield |\n|---|---|\n| 6M | 4.5% |\n| 2Y | 4% |\n",
        "Date,6-month spot rate (%),2-year spot rate (%)\n2024-03-15,4.5,4\n",
    ],
)
def test_tables_as_people_type_them(save, text):
    curve = rates.read_curve(save(text), kind="zero")
    assert_allclose([curve.maturities, curve.quotes], [[0.5, 2], [0.045, 0.04]])


@pytest.mark.parametrize("text", ["Maturity,Yield\n1,0.05\n2,0.06\n", "1 Yr,2 Yr\n0.05,0.06\n"])
def test_size_never_tells_percent_from_decimal(save, text):
    with pytest.raises(InputError, match=r'0.05% or 5%.*units="percent".*kind="par"'):
        rates.read_curve(save(text))
    assert rates.read_curve(save(text), kind="zero", units="percent").quotes[0] == 0.0005
    assert rates.read_curve(save(text), kind="zero", units="decimal").quotes[0] == 0.05


def test_percent_taken_for_decimals_is_questioned(save):
    with pytest.warns(UserWarning, match="yield of 500% at 2Y"):
        rates.read_history(save("Term,Zero\n1,4\n2,5\n"), units="decimal")


def test_day_or_month_first_is_asked(save):
    path = save("Date,DGS1,DGS2\n01/02/2024,4,5\n")
    with pytest.raises(InputError, match="row 2, column A.*day_first=True"):
        rates.read_curve(path)
    assert str(rates.read_curve(path, day_first=True).date) == "2024-02-01"
    assert str(rates.read_curve(path, day_first=False).date) == "2024-01-02"


def test_the_treasury_writes_the_month_first_unless_a_spreadsheet_turned_it_round(save):
    text = "Date,6 Mo,1 Yr\n{},4,5\n{},4,5\n"
    curve = rates.read_curve(save(text.format("03/05/2024", "03/04/2024")))
    assert str(curve.date) == "2024-03-05" and "month first" in repr(curve)
    with pytest.raises(InputError, match="day_first"):
        rates.read_curve(save(text.format("05/03/2024", "04/03/2024")))


def test_the_second_date_column_of_the_ecb_settles_the_first(save):
    text = ECB.replace("2020-03-16,16", "02/03/2020,02").replace("2020-03-17,17", "03/03/2020,03")
    assert str(rates.read_history(save(text)).dates[0]) == "2020-03-02"


def test_dates_that_excel_half_converted_are_refused(save, workbook):
    path = save(workbook(Data="Date,6 Mo,1 Yr\n2023-02-10,4,5\n09/29/2023,4,5\n"))
    with pytest.raises(InputError, match="mistakes days for months"):
        rates.read_curve(path)
    assert len(rates.read_history(path, day_first=False).dates) == 2


@pytest.mark.parametrize(
    ("text", "date", "message"),
    [
        (TREASURY, "2024-03-16", 'nearest that has one is date="2024-03-15"'),
        (FRED, "2021-05-31", 'nearest that has one is date="2021-05-28"'),
        (TREASURY, "03/04/2024", "day or month first"),
        (TREASURY, "yesterday", "date must be a date"),
        (PLAIN, "2024-03-15", "has no dates"),
        ("DATE,DGS10\n2024-03-15,4.3\n2024-03-18,.\n", None, "one maturity is not a curve"),
        (TREASURY.replace("5.20", "5.2O"), None, r"row 3, column D \('6 Mo'\): '5.2O'"),
        ("Title\n\n" + TREASURY.replace("03-15", "02-30"), None, "row 5, column A"),
        (PLAIN.replace("3M", "soon"), None, "row 2, column A.*not a maturity"),
        (PLAIN + "6M,4.6%\n", None, "row 3.*row 7.*different yields"),
        ("Note,Term,Par (%)\na,1,4\nb,2,5\nTotal,3,9\n", None, "row 4, column A.*sums up"),
        ("Maturity,Yield\n1,4,5\n2,4,6\n", None, "row 2, column C.*semicolons"),
        ("Maturity,Forward rate (%)\n1,4\n2,5\n", None, "does not hold par or zero"),
        ("Maturity,Par yield,Zero yield\n1,4,4\n", None, "both hold yields"),
        ("Name,Age\nAda,36\n", None, "no header that names maturities"),
        ("Date,1 Yr,2 Yr\n", None, "no rows"),
        ("", None, "is empty"),
        ("<!DOCTYPE html><p>Sign in", None, "web page"),
        (b"\xd0\xcf\x11\xe0", None, "old .xls"),
        (b"PK\x03\x04 cut short", None, "damaged workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", None, "neither text"),
    ],
)
def test_messages_name_the_cause(save, text, date, message):
    with pytest.raises(InputError, match=message):
        rates.read_curve(save(text), date)


def test_paths_that_are_no_file(tmp_path):
    for path, message in [(tmp_path, "folder"), (tmp_path / "x", "not exist"), (3, "name of a")]:
        with pytest.raises(InputError, match=message):
            rates.read_curve(path)


def test_a_sheet_of_notes_is_passed_over_and_two_tables_are_asked_about(save, workbook):
    notes = "FRED Graph Observations\nDGS10,Market Yield at 10-Year Constant Maturity\n"
    assert rates.read_curve(save(workbook(README=notes, Daily=FRED))).quotes.size == 3
    path = save(workbook(Dollar=FRED, Euro=ECB))
    with pytest.raises(InputError, match="Pass sheet="):
        rates.read_curve(path)
    assert rates.read_curve(path, sheet="euro").kind == "zero"


def test_a_file_over_the_limit_is_refused_unread(save):
    path = save("")
    with path.open("r+b") as file:
        file.truncate(21_000_000)
    with pytest.raises(InputError, match="21.0 MB; the limit is 20 MB"):
        rates.read_curve(path)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(21_000_000))
    with pytest.raises(InputError, match="unpacked, is 21.0 MB"):
        rates.read_curve(save(packed.getvalue()))


def test_thirty_years_of_daily_curves_read_in_under_a_second(save):
    days = np.busday_offset("1995-01-02", np.arange(7_830)).tolist()
    percent = np.random.default_rng(0).uniform(0, 8, (len(days), 13)).round(2)
    lines = [f"{day:%m/%d/%Y}," + ",".join(map(str, row)) for day, row in zip(days, percent)]
    header = "Date,1 Mo,2 Mo,3 Mo,4 Mo,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,10 Yr,20 Yr,30 Yr"
    path = save("\n".join([header, *lines]))
    began = time.process_time()
    history = rates.read_history(path)
    assert time.process_time() - began < 1
    assert_allclose(history.quotes * 100, percent)
