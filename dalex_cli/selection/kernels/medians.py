"""Median absolute deviations of finite errors."""

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.rows import Floats


@compiled()
def deviations_of_sorted(columns: Floats) -> Floats:
    """(cases,) from (cases, individuals) with each case's errors in ascending order."""
    deviations = np.empty(len(columns))
    for case in range(len(columns)):
        deviations[case] = deviation_of_sorted(columns[case])
    return deviations


@compiled()
def deviation_of_sorted(values: Floats) -> float:
    """0 if none of the ascending `values` is finite."""
    start, stop = 0, len(values)
    while start < stop and values[start] == -np.inf:
        start += 1
    while start < stop and values[stop - 1] == np.inf:
        stop -= 1
    if start == stop:
        return 0.0
    finite = values[start:stop]
    lower, upper = (len(finite) - 1) // 2, len(finite) // 2
    median = finite[lower] / 2 + finite[upper] / 2
    return _nth_distance(finite, median, lower) / 2 + _nth_distance(finite, median, upper) / 2


@compiled()
def _nth_distance(values: Floats, centre: float, nth: int) -> float:
    """The values nearest to `centre` are a run of neighbours, whose start bisection finds."""
    low, high = 0, len(values) - nth - 1
    while low < high:
        middle = (low + high) // 2
        if centre - values[middle] > values[middle + nth + 1] - centre:
            low = middle + 1
        else:
            high = middle
    return max(centre - values[low], values[low + nth] - centre)
