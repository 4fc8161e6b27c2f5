"""Least-squares lines: where the search starts, and what its result has to beat."""

import numpy as np

from dalex_cli.domains.regression.cases import Cases, Floats
from dalex_cli.domains.regression.functions import FUNCTIONS
from dalex_cli.domains.regression.pareto.front import optimism
from dalex_cli.domains.regression.programs import Node

NODES_PER_TERM = 4
_MIN_NEW_SHARE = 1e-10
"""A feature with less of its variance left unexplained by the chosen ones adds nothing."""


def stepwise_lines(cases: Cases, features: int, max_terms: int) -> list[list[Node]]:
    """Sums of 1, 2, ... of the first `features` columns, which are standardised.

    Each adds the column that lowers the error most. Linear scaling supplies the first weight.
    """
    columns, target = cases.columns[:features], cases.target
    columns = columns - columns.mean(axis=1, keepdims=True)  # a great mean leaves some behind
    basis, unexplained = np.empty((0, len(cases))), np.square(columns).sum(axis=1)
    chosen: list[int] = []
    lines = []
    for _ in range(min(max_terms, len(cases) - 1)):
        is_new = unexplained > _MIN_NEW_SHARE * len(cases)
        if not is_new.any():
            break
        covariances = columns @ (target - basis @ target @ basis)
        gains = np.divide(covariances**2, unexplained, out=-np.ones(features), where=is_new)
        chosen.append(int(gains.argmax()))
        orthonormal, triangle = np.linalg.qr(columns[chosen].T)
        basis = orthonormal.T
        unexplained -= np.square(columns @ basis[-1])
        lines.append(_weighted_sum(chosen, np.linalg.solve(triangle, basis @ target)))
    return lines


def luck_of_lines(count: int, features: int, rows: int) -> Floats:
    """How far each of the stepwise lines could lower its log loss by fitting noise.

    A term costs AIC's 2, or what the best of many useless features would gain if that is more.
    """
    terms = np.arange(1.0, count + 1)
    deviances = np.maximum(2, 2 * np.log(features / terms)).cumsum()
    return optimism(deviances, rows, parameters=terms)


def _weighted_sum(features: list[int], weights: Floats) -> list[Node]:
    (_, first), *others = sorted(zip(weights, features, strict=True), key=lambda x: -abs(x[0]))
    unit = weights[features.index(first)] or 1.0
    line: list[Node] = [first]
    for weight, feature in others:
        line = [FUNCTIONS["add"], FUNCTIONS["mul"], float(weight / unit), feature, *line]
    return line
