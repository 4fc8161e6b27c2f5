"""The automatic epsilon: a case's median absolute deviation."""

import numpy as np
from numpy.typing import NDArray

_CASES_AT_ONCE = 64
"""Few enough to stay in cache."""


def median_deviations(errors: NDArray[np.float64], rows: NDArray[np.intp]) -> NDArray[np.float64]:
    """(cases,) among the finite errors of `rows`; 0 for a case that has none."""
    from dalex_cli.selection.kernels.medians import deviations_of_sorted
    from dalex_cli.selection.kernels.rows import columns_of

    deviations = np.empty(errors.shape[1])
    for start in range(0, len(deviations), _CASES_AT_ONCE):
        columns = columns_of(errors, rows, start, start + _CASES_AT_ONCE)
        columns.sort(axis=1)  # NumPy's vectorised sort beats a compiled selection
        deviations[start : start + _CASES_AT_ONCE] = deviations_of_sorted(columns)
    return deviations
