"""The automatic epsilon: a case's median absolute deviation."""

import numpy as np
from numpy.typing import NDArray


def median_deviations(errors: NDArray[np.float64], rows: NDArray[np.intp]) -> NDArray[np.float64]:
    """(cases,) among the finite errors of `rows`; 0 for a case that has none."""
    from dalex_cli.selection.kernels.medians import deviations_by_case
    from dalex_cli.selection.kernels.rows import columns_of

    return deviations_by_case(columns_of(errors, rows), np.arange(len(rows)))
