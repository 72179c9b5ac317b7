import tracemalloc

import numpy as np
import pytest

from pricing import AsianOption, Barrier, InputError, JointMarket, Market, Option, SpreadOption
from pricing.simulation import batches, monte_carlo

CALL, MARKET = Option("call", 100, 1), Market(100, 0.06, 0.2, 0.03)


@pytest.mark.parametrize(
    ("option", "market"),
    [
        (Option("call", 100, 1, barrier=Barrier("down-and-out", 90, rebate=2)), MARKET),
        (AsianOption("call", 100, 1, 12), MARKET),
        (SpreadOption("call", 1, 1), JointMarket([100, 110], 0.06, [0.2, 0.3], 0.5)),
    ],
)
def test_the_size_of_a_batch_changes_nothing(option, market, monkeypatch):
    whole = monte_carlo(option, market, 101)
    monkeypatch.setattr(batches, "BATCH_DRAWS", 7)
    pieces = monte_carlo(option, market, 101)
    assert pieces.paths == 101
    assert pieces.price == pytest.approx(whole.price)
    assert pieces.standard_error == pytest.approx(whole.standard_error)


def test_memory_does_not_grow_with_the_paths():
    tracemalloc.start()
    monte_carlo(AsianOption("call", 100, 1, 52), MARKET, 100_000)  # all at once: 42 MB a table
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


def test_only_a_long_run_reports_progress(capsys, monkeypatch):
    quiet = monte_carlo(CALL, MARKET, 2**17)
    assert capsys.readouterr() == ("", "")
    clock = iter([0, 1, 4])
    monkeypatch.setattr(batches, "thread_time", lambda: next(clock))
    assert monte_carlo(CALL, MARKET, 2**17) == quiet
    assert capsys.readouterr() == (
        "",
        "\rSimulating 131,072 paths: 50%\rSimulating 131,072 paths: 100%\n",
    )


def test_a_seed_repeats_and_every_digit_of_it_counts():
    assert monte_carlo(CALL, MARKET, 100.0, np.int64(3)) == monte_carlo(CALL, MARKET, 100, 3)
    assert monte_carlo(CALL, MARKET, 100, 2**100) != monte_carlo(CALL, MARKET, 100, 2**100 + 1)


@pytest.mark.parametrize(
    "argument",
    [
        {"paths": 1},
        {"paths": 2.5},
        {"paths": "many"},
        {"paths": 1e12},
        {"seed": -1},
        {"seed": None},
        {"seed": True},
        {"antithetic": "no"},
        {"control": "no"},
    ],
)
def test_bad_arguments_are_named(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        monte_carlo(CALL, MARKET, **{"paths": 100} | argument)


def test_the_limit_counts_the_steps_too():
    with pytest.raises(InputError, match="the limit is 10,000 paths"):
        monte_carlo(AsianOption("call", 100, 1, 1_000_000), MARKET, 100_000)
