import numpy as np
import pytest

from pricing import nodes


@pytest.mark.parametrize("branches", [2, 3])
def test_going_back_and_going_forward_are_one_matrix(branches):
    rng = np.random.default_rng(branches)
    chances, later, amounts = rng.random((branches, 5)), rng.random(4 + branches), rng.random(5)
    matrix = np.zeros((5, later.size))
    for node in range(5):
        matrix[node, node : node + branches] = chances[:, node]
    assert nodes.expect(chances, later) == pytest.approx(matrix @ later)
    assert nodes.carry(chances, amounts) == pytest.approx(amounts @ matrix)


def test_rounding_is_no_exercise_and_an_issuers_call_is():
    held = np.array([0.0, 1e6, 5.0, 5.0])
    chosen = held + [1e-12, 1e-6, 1e-6, -1e-6]
    assert nodes.is_exercised(chosen, held).tolist() == [False, False, True, True]
