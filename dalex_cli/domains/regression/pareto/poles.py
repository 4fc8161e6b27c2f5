"""Programs that divide by zero somewhere between the rows, and so blow up on new ones."""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.regression.cases import Floats
from dalex_cli.domains.regression.evaluation import operations_of, predict
from dalex_cli.domains.regression.machine import DIV, INV, LOG, PROTECTED
from dalex_cli.domains.regression.programs import Language, Programs
from dalex_cli.domains.regression.variation import last_arguments, subtree_ends


def have_poles(programs: Programs, language: Language, columns: Floats) -> NDArray[np.bool_]:
    """Whether a divisor, or a logarithm's argument, nears 0 or changes its sign over the rows."""
    nodes = np.flatnonzero(np.isin(operations_of(language), (DIV, INV, LOG))[programs.symbols])
    found = np.zeros(len(programs), bool)
    if len(nodes):
        starts = last_arguments(programs, language, nodes)
        ends = subtree_ends(programs, language, starts)
        values = predict(programs.splice(starts[:, None], ends[:, None]), language, columns)
        is_clear = (values.min(axis=1) > PROTECTED) | (values.max(axis=1) < -PROTECTED)
        found[programs.offsets.searchsorted(nodes[~is_clear], side="right") - 1] = True
    return found
