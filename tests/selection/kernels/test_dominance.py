import numpy as np
import pytest

from dalex_cli.selection.kernels.dominance import find_dominated


@pytest.mark.parametrize("cases", [3, 32, 70])
def test_only_dominated_rows_are_found_and_all_given_enough_looks(cases):
    rng = np.random.default_rng(cases)
    errors = np.unique(rng.random((80, cases)) < 3 / cases / 2, axis=0).astype(float)[1:]
    expected = (errors[:, None] >= errors).all(axis=2).sum(axis=1) > 1
    rows = np.arange(len(errors))
    assert np.array_equal(find_dominated(errors, rows, 10**6), expected)
    assert (find_dominated(errors, rows, 2) <= expected).all()


def test_one_event_repays_seeing_a_perfect_row_dominate_thousands():
    errors = np.unique(np.random.default_rng(0).random((5000, 100)) < 0.03, axis=0) * 1.0
    assert np.array_equal(find_dominated(errors, np.arange(len(errors)), 1), errors.any(axis=1))
