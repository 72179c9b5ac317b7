"""Our engines beside QuantLib's and FinancePy's. Each pair must first give the same answer."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks import quantlib_peer
from benchmarks.measure import COMPARISON, comparison, medians, print_table, timed
from pricing import AsianOption, Market, Option, formulas, grids, rates, simulation, trees

PUT, MARKET = Option("put", 100, 1, "american"), Market(100, 0.06, 0.2)
CURVE = rates.YieldCurve([1, 11], [0.05, 0.05])
FINANCEPY = "financepy==1.1.2"


class Case(NamedTuple):
    work: str
    tolerance: float
    ours: Callable[[], Any]
    quantlib: Callable[[], Any] | None = None
    financepy: tuple[str, int] | None = None
    answer: Callable[[Any], Any] = np.asarray


def cases() -> Iterator[Case]:
    for steps in (10_000, 1_000, 100):
        yield Case(
            f"American put, binomial, {steps:,} steps", 0.05 / steps,
            lambda n=steps: trees.binomial(PUT, MARKET, n, "crr").price,
            partial(quantlib_peer.binomial, steps), ("american_put", steps),
        )  # fmt: skip
    yield Case(
        "American put, Crank-Nicolson, 500 by 500", 0.002,
        lambda: grids.finite_difference(PUT, MARKET, 500, 500).price,
        partial(quantlib_peer.crank_nicolson, 500, 500),
    )  # fmt: skip
    # Both use the geometric control, and have a standard error of about 0.0006.
    yield Case(
        "Arithmetic Asian, 200,000 paths, 5 fixings", 0.003,
        lambda: simulation.monte_carlo(AsianOption("call", 100, 1, 5), MARKET, 200_000).price,
        partial(quantlib_peer.asian, 200_000),
    )  # fmt: skip
    rng = np.random.default_rng(0)
    calls, vols = Option("call", rng.uniform(70, 140, 100_000), 1), rng.uniform(0.1, 0.6, 100_000)
    quotes = formulas.black_scholes(calls, Market(100, 0.06, vols)).price
    yield Case(
        "100,000 implied volatilities", 2e-6,
        partial(formulas.implied_vol, quotes, calls, MARKET),
        partial(quantlib_peer.implied_vols, quotes.tolist(), calls.strike.tolist()),
    )  # fmt: skip
    yield Case(
        "BDT tree, 1,000 steps", 3e-6,
        partial(rates.bdt_tree, CURVE, 10, 1000, vol=0.1), None, ("bdt", 1000), mean_square,
    )  # fmt: skip
    yield Case(
        "Hull-White tree, 1,000 steps", 1e-9,
        partial(rates.hull_white_tree, CURVE, 10, 1000, 0.1, 0.01), None, ("hull_white", 1000),
        mean_square,
    )  # fmt: skip


def mean_square(tree: Any) -> float:
    """The price of the last step's squared rate, which depends on the whole fit."""
    return float(tree.state_price[999] @ tree.rate[999] ** 2)


def start_financepy() -> subprocess.Popen[str]:
    """It is under the GPL and pins its own NumPy, so it gets an environment and a process."""
    home = Path(sys.prefix) / "financepy"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (done := home / FINANCEPY).exists():
        print(f"Installing {FINANCEPY} in {home} ...", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", FINANCEPY], check=True)
        done.touch()
    command = [python, Path(__file__).with_name("financepy_peer.py")]
    return subprocess.Popen(command, stdin=-1, stdout=-1, encoding="utf-8", bufsize=1)


def rows(financepy: Any) -> Iterator[list[str]]:
    def ask(request: object) -> list[float]:
        print(json.dumps(request), file=financepy.stdin)
        return json.loads(financepy.stdout.readline())

    for case in cases():
        peers = {}
        if case.quantlib:
            peers["QuantLib"] = case.quantlib(), timed(case.quantlib)
        if case.financepy:  # this first call also compiles it
            peers["FinancePy"] = ask(case.financepy)[0], lambda case=case: ask(case.financepy)[1]
        for name, (answer, run) in peers.items():
            ours = case.answer(case.ours())
            np.testing.assert_allclose(ours, answer, 0, case.tolerance, err_msg=case.work)
            yield comparison(case.work, name, *medians(timed(case.ours), run))


def main() -> None:
    with start_financepy() as financepy:
        print_table(COMPARISON, rows(financepy))
