"""The calculator in JupyterLab, used as a student would."""

import os

import pytest
from playwright.sync_api import expect

from pricing import Market, Option, rates, trees
from tests.browser.lab import CHROMIUM, TOKEN, browser_page, run_all, serve

pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="needs Chromium")


def test_a_currency_put_and_a_swaption(tmp_path):
    with serve(tmp_path) as (address, _), browser_page() as page:
        page.goto(f"{address}/lab/tree/calculator.ipynb?token={TOKEN}")
        expect(page.get_by_text("The calculator is asleep")).to_be_visible()
        run_all(page)
        form = page.locator(".jp-OutputArea-output > .widget-vbox")
        price = form.locator("td").first

        def choose(label, option):
            form.get_by_label(label, exact=True).select_option(option)

        def type_in(label, text):
            form.get_by_label(label, exact=True).fill(text)
            form.get_by_label(label, exact=True).press("Enter")

        choose("Underlying", "Currency")
        choose("Call or put", "Put")
        choose("Exercise", "American")
        typed = {"Price today": "1.61", "Strike": "1.60", "Interest rate, %": "8"}
        for label, text in {**typed, "Foreign rate, %": "9", "Volatility, %": "12"}.items():
            type_in(label, text)
        put = trees.binomial(Option("put", 1.6, 1, "american"), Market(1.61, 0.08, 0.12, 0.09), 4)
        expect(price).to_have_text(f"{put.price:.6f}")
        expect(form.locator("svg:visible")).to_contain_text("American put, 4 steps")
        page.screenshot(path=tmp_path / "put.png")

        type_in("Strike", "1,6o")
        expect(form).to_contain_text("Type a number, such as 100")
        expect(form.get_by_label("Price today")).to_have_value("1.61")
        page.screenshot(path=tmp_path / "mistake.png")

        choose("Underlying", "Interest rate")
        expect(form.get_by_label("Method")).to_have_value("Black-Derman-Toy tree")
        type_in("Strike rate, %", "4.5")
        curve = rates.YieldCurve([1, 10], [0.05, 0.05])
        swaption = rates.bdt_tree(curve, 5, 5, 0.1).value(rates.Swaption("payer", 0.045, 2, 3))
        expect(price).to_have_text(f"{swaption.price:.6f}")
        form.get_by_text("Convergence", exact=True).click()
        expect(form.locator("img[alt=Plot]")).to_be_visible()
        page.screenshot(path=tmp_path / "swaption.png")
        form.get_by_text("Python", exact=True).click()
        expect(form.locator("pre")).to_contain_text("rates.bdt_tree(curve")
