import numpy as np
import pytest
from scipy import stats

from pricing import InputError, simulation
from pricing.simulation.estimates import Tally


def test_mean_error_and_interval_match_scipy():
    samples = np.random.default_rng(0).exponential(size=12)
    result = simulation.estimate(samples)
    assert result.price == pytest.approx(samples.mean())
    assert result.standard_error == pytest.approx(stats.sem(samples))
    assert result.sd == pytest.approx(samples.std(ddof=1))
    wanted = stats.t.interval(0.9, 11, samples.mean(), stats.sem(samples))
    assert result.interval(0.9) == pytest.approx(wanted)


def test_batches_keep_a_small_error_beside_a_large_mean():
    noise, tally = np.random.default_rng(0).standard_normal(1000), Tally()
    for batch in np.split(1e9 + noise, [1, 10, 600]):
        tally = tally.add(batch)
    assert tally.estimate().standard_error == pytest.approx(stats.sem(noise), rel=1e-6)


def test_events_average_to_a_probability():
    assert simulation.estimate(np.array([3, 1, 4, 1]) > 2).price == 0.5


def test_it_prints_the_digits_that_the_error_supports():
    assert repr(simulation.estimate([1, 3])) == (
        "Estimate(price=2.0000, standard_error=1.0000, paths=2)"
    )
    assert f"{simulation.estimate([1, 3]):.1f}" == "2.0 ± 1.0"
    assert f"{simulation.estimate([1, 1.00005])}" == "1.000025 ± 0.000025"
    assert f"{simulation.estimate([0.3, 0.1 + 0.2])}" == "0.3000 ± 0.0000"


@pytest.mark.parametrize("samples", [[], [1.0], 3.0, [[1, 2], [3, 4]], [1, np.nan], ["1", "2"]])
def test_bad_samples_are_named(samples):
    with pytest.raises(InputError, match="samples"):
        simulation.estimate(samples)


def test_confidence_is_a_decimal():
    with pytest.raises(InputError, match="confidence must be below 1, not 95"):
        simulation.estimate([1, 2]).interval(95)
