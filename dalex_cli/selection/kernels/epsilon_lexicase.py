"""Epsilon-lexicase on lists of survivors. With epsilons of 0 it is lexicase with a support."""

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.intrinsics import lesser
from dalex_cli.selection.kernels.medians import deviation_of_sorted
from dalex_cli.selection.kernels.randomness import State, pick_by_size, shuffle_next
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.population import MAX_FLOAT


@compiled()
def keep_near_best(
    columns: Floats, sizes: Indices, epsilons: Floats | None, n: int, state: State
) -> Indices:
    """(n,) groups, by epsilon-lexicase on (cases, groups) errors.

    -inf marks an undefined error, which passes. Without `epsilons`, the survivors give them.
    """
    cases, groups = columns.shape
    order, everyone = np.arange(cases), np.arange(groups)
    alive = np.empty(groups, np.intp)
    opening_limits = np.full(cases, np.nan)  # an event's first case always meets everyone
    winners = np.empty(n, np.intp)
    for event in range(n):
        count = groups
        for rank in range(cases):
            state, case = shuffle_next(state, order, rank)
            # Limit: the best survivor's error plus epsilon.
            errors = columns[case]
            survivors = alive[:count] if rank else everyone
            limit = np.nan if rank else opening_limits[case]
            if np.isnan(limit):
                if epsilons is None:
                    limit = _limit(errors, survivors, _deviation(errors, survivors, sizes))
                else:
                    limit = _limit(errors, survivors, epsilons[case])
            if rank == 0:
                opening_limits[case] = limit
            # Filter.
            count = 0
            for slot in range(len(survivors)):
                group = alive[np.uintp(count)] = survivors[slot]
                count += errors[np.uintp(group)] <= limit
            if count == 1:
                break
        state, winners[event] = pick_by_size(state, alive, count, sizes)
    return winners


@compiled(forceinline=True)
def _limit(errors: Floats, survivors: Indices, epsilon: float) -> float:
    """The highest error that passes: infinite only if the best is."""
    best = np.inf
    for slot in range(len(survivors)):
        error = errors[np.uintp(survivors[slot])]
        best = lesser(best, error if error > -np.inf else np.inf)
    return max(best, min(best + epsilon, MAX_FLOAT))


@compiled()
def _deviation(errors: Floats, survivors: Indices, sizes: Indices) -> float:
    """Over the surviving individuals, so that grouping changes nothing."""
    members = 0
    for group in survivors:
        members += sizes[group]
    values = np.empty(members)
    for group in survivors:
        values[members - sizes[group] : members] = errors[group]
        members -= sizes[group]
    values.sort()
    return deviation_of_sorted(values)
