"""Median absolute deviations of finite errors."""

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.lanes import greater, lesser
from dalex_cli.selection.kernels.randomness import below
from dalex_cli.selection.kernels.rows import Floats, Indices


def deviations_by_case(columns: Floats, members: Indices) -> Floats:
    """(cases,) of `columns[:, members]`."""
    deviations = np.empty(len(columns))
    _fill_deviations(columns, members, np.empty((2, len(members))), deviations)
    return deviations


@compiled(_nrt=False)
def _fill_deviations(columns: Floats, members: Indices, scratch: Floats, out: Floats) -> None:
    for case in range(len(columns)):
        out[case] = median_deviation(columns[case], members, scratch)


@compiled(_nrt=False)
def median_deviation(errors: Floats, members: Indices, scratch: Floats) -> float:
    """Of `errors[members]`, or 0 if none is finite. `scratch` has two rows of their length."""
    values, count = scratch[0], 0
    for member in members:
        error = values[np.uintp(count)] = errors[np.uintp(member)]
        count += abs(error) < np.inf
    if count == 0:
        return 0.0
    median = _median(values[:count], scratch[1])
    for slot in range(count):
        values[slot] = abs(values[slot] - median)
    return _median(values[:count], scratch[1])


@compiled(_nrt=False)
def _median(values: Floats, scratch: Floats) -> float:
    """Quickselect with no branch on a value: count around a pivot, then copy the side needed."""
    lower, upper = (len(values) - 1) // 2, len(values) // 2
    state, next_above = np.uint64(0), np.inf
    while True:
        # Pivot: the middle one of three, from places that no pattern in the values can foil.
        state, first = below(state, len(values))
        state, second = below(state, len(values))
        state, third = below(state, len(values))
        a, b, c = values[first], values[second], values[third]
        pivot = greater(lesser(a, b), lesser(greater(a, b), c))

        # Count.
        under = through = 0
        for slot in range(len(values)):
            under += values[slot] < pivot
            through += values[slot] <= pivot
        if under <= lower < through:
            for slot in range(len(values)):
                next_above = lesser(next_above, values[slot] if values[slot] > pivot else np.inf)
            return pivot / 2 + (pivot if upper < through else next_above) / 2

        # Copy.
        kept = 0
        if lower < under:
            for slot in range(len(values)):
                value = scratch[np.uintp(kept)] = values[slot]
                kept += value < pivot
            next_above = pivot
        else:
            for slot in range(len(values)):
                value = scratch[np.uintp(kept)] = values[slot]
                kept += value > pivot
            lower, upper = lower - through, upper - through
        values = scratch[:kept]
