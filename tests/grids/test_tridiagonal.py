"""The tridiagonal solve, against a dense one."""

import numpy as np
import pytest

from pricing import InputError, grids

RNG = np.random.default_rng(31)
SIZE = 40
BANDS = {
    "like a grid": (
        -RNG.uniform(0.5, 1, SIZE),
        RNG.uniform(2, 3, SIZE),
        -RNG.uniform(0.5, 1, SIZE),
    ),
    "any signs": RNG.normal(size=(3, SIZE)),
    "symmetric but indefinite": (np.ones(SIZE), RNG.normal(size=SIZE), np.ones(SIZE)),
    "lopsided": (np.full(SIZE, -1e-12), np.full(SIZE, 2.0), np.full(SIZE, -1.0)),
    "needs pivoting": (np.ones(SIZE), np.zeros(SIZE), np.ones(SIZE)),
    "diagonal": (np.zeros(SIZE), np.arange(1.0, SIZE + 1), np.zeros(SIZE)),
}


@pytest.mark.parametrize("name", BANDS)
@pytest.mark.parametrize("shape", [(SIZE,), (SIZE, 3), (SIZE, SIZE)])
def test_matches_a_dense_solve_and_leaves_its_input_alone(name, shape):
    lower, diagonal, upper = BANDS[name]
    dense = np.diag(lower[1:], -1) + np.diag(diagonal) + np.diag(upper[:-1], 1)
    rhs = np.random.default_rng(1).normal(size=shape)
    before = rhs.copy()
    solution = grids.Tridiagonal(lower, diagonal, upper).solve(rhs)
    assert solution == pytest.approx(np.linalg.solve(dense, before), rel=1e-8, abs=1e-10)
    assert (rhs == before).all()


def test_one_number_stands_for_a_band():
    assert grids.Tridiagonal(-1, [2, 2, 2], -1).solve([1, 0, 1]) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    ("bands", "rhs", "words"),
    [
        ((-1, [1, 2, 1], -1), [1, 1, 1], "singular"),
        ((-1, [2, 2], -1), [1, 1], "3 or more"),
        (([1, 1], [4, 4, 4], 1), [1, 1, 1], "lower"),
        ((1, [4, np.nan, 4], 1), [1, 1, 1], "diagonal"),
        ((1, [4, 4, 4], 1), [1, 1], "rhs"),
        ((1, [4, 4, 4], 1), ["a", "b", "c"], "rhs"),
        ((1, [4, 4, 4], 1), [1, np.nan, 1], "rhs"),
        ((1, [4, 4, 4], 1), [1, [1, 2], 1], "rhs"),
    ],
)
def test_refuses(bands, rhs, words):
    with pytest.raises(InputError, match=words):
        grids.Tridiagonal(*bands).solve(rhs)
