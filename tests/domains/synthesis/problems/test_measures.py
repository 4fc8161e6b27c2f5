import numpy as np
import pytest

from dalex_cli.domains.synthesis.interpreter.columns import Column
from dalex_cli.domains.synthesis.problems import measures


@pytest.mark.parametrize(
    ("measure", "actual", "expected", "error"),
    [
        (measures.not_boolean, 1, True, 1),
        (measures.not_boolean, False, True, 0),
        (measures.wrong_truth, -1, True, 0),
        (measures.wrong_truth, 0.0, True, 1),
        (measures.unequal, "5\n", "5", 1),
        (measures.difference, True, 4, 3),
        (measures.rounded_difference, 1.00004, 0.99996, 0),
        (measures.rounded_difference, 3, 1.50001, 1.5),
        (measures.edit_distance, "ca", "abc", 2),
        (measures.edit_distance, [0.0, False, 2, 1], [0, 0, 1, 2], 1),
        (measures.edit_distance, [-1.0], [-2], 1),  # their hashes are equal
        (measures.rounded_edit_distance, [[1.00001], [2.0]], [[1.0], [3.0]], 1),
        (measures.prefix_distance, "1.23456789xyz", "1.234567891", 0),
        (measures.prefix_distance, "", "1.234567891", 10),
        (measures.escaped_distance, "a b", "a\nb", 2),
        (measures.escaped_distance, "a\nb", "a\nb", 0),
        (measures.escaped_distance, "a\\nb", "a\nb", 1),
    ],
)
def test_errors_by_hand(measure, actual, expected, error):
    for column in (Column([actual]), Column([actual] * 2), Column([actual] * 2).packed):
        errors = np.broadcast_to(measure(column, Column([expected] * 2)), 2)
        assert errors.tolist() == [error, error]
