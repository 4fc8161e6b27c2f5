import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.grouping import group_labels
from dalex_cli.selection.kernels.dominance import find_dominated


@pytest.mark.parametrize("cases", [3, 32, 70])
def test_only_dominated_rows_are_found_and_all_given_enough_looks(cases):
    rng = np.random.default_rng(cases)
    errors = np.unique(rng.random((80, cases)) < 3 / cases / 2, axis=0).astype(float)[1:]
    expected = (errors[:, None] >= errors).all(axis=2).sum(axis=1) > 1
    rows = np.arange(len(errors))
    assert np.array_equal(find_dominated(errors, rows, 10**6), expected)
    assert (find_dominated(errors, rows, 50) <= expected).all()


@pytest.mark.parametrize("cases", [1, 3, 9, 100])
def test_labels_are_equal_just_for_equal_rows(cases):
    rng = np.random.default_rng(cases)
    errors = rng.choice([0.0, -0.0, 1, 2, np.inf], (60, cases))[rng.integers(60, size=200)]
    labels = group_labels(errors)
    assert np.array_equal(labels[:, None] == labels, (errors[:, None] == errors).all(axis=2))


def test_divergence_is_scipys_counted_by_group():
    errors = [[0], [1], [0], [2]]
    found = js_divergence(errors, [0, 2, 1, 1], [2, 2, 2, 3, 1])
    assert found == pytest.approx(jensenshannon([2, 2, 0], [3, 1, 1]) ** 2)
