"""The few rows that lie far from all the others. A search would give each a spike of its own."""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.regression.cases import Cases, Floats
from dalex_cli.domains.regression.functions import FUNCTIONS
from dalex_cli.domains.regression.pareto.front import judge
from dalex_cli.domains.regression.pareto.lines import luck_of_lines, stepwise_lines
from dalex_cli.domains.regression.pareto.model import Inputs
from dalex_cli.domains.regression.programs import Language
from dalex_cli.domains.regression.splitting import Scaling

MAX_OUTLIERS, ROWS_AN_OUTLIER = 5, 30
_FAR = 9
"""In median residuals, and so about six deviations of normal noise."""
_MAX_TERMS = 24
_ROUNDING = 1e-9


def find_outliers(table: Floats, target: Floats) -> tuple[NDArray[np.intp], float]:
    """The rows furthest from a least-squares line, and the residual beyond which they count."""
    inputs, units = Inputs.of(table), Scaling.of(target)
    most = min(MAX_OUTLIERS, len(target) // ROWS_AN_OUTLIER)
    if not (most and inputs.standardised):
        return np.zeros(0, dtype=np.intp), np.inf
    cases = Cases(inputs.columns(table), units.standardise(target))
    language = Language(functions=(FUNCTIONS["add"], FUNCTIONS["mul"]), features=len(cases.columns))
    lines = language.encode(stepwise_lines(cases, inputs.standardised, _MAX_TERMS))
    losses, residuals, _ = judge(lines, language, cases)
    forecasts = np.log(losses) + luck_of_lines(len(lines), inputs.standardised, len(cases))
    # An outlier lifts the whole line, so residuals are taken from their median.
    distances = abs(residuals[forecasts.argmin()] - np.median(residuals[forecasts.argmin()]))
    limit = max(_FAR * float(np.median(distances)), _ROUNDING)
    furthest = distances.argsort()[-most:]
    return np.sort(furthest[distances[furthest] > limit]), limit * float(units.deviation)
