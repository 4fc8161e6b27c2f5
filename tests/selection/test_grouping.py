import numpy as np
import pytest
from scipy.spatial.distance import jensenshannon

from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.grouping import group_labels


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
