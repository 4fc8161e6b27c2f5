"""How a program's residuals change with its constants, by reverse-mode differentiation."""

import math

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.regression import machine as m
from dalex_cli.domains.regression.machine import PROTECTED, apply_function
from dalex_cli.selection.compiling import compiled

OPERATION, FEATURE_INDEX, LAST_ARGUMENT, VARIES = range(4)
"""The columns of a tree, which has a row for each node. A first argument follows its function."""
SLOPE, INTERCEPT, RESIDUAL = range(3)
"""The rows of `adjoints` after those of the nodes."""


@compiled(_nrt=False, fastmath={"contract", "reassoc"})
def _dot(a: NDArray, b: NDArray, rows: int) -> float:
    total = 0.0
    for i in range(rows):
        total += a[i] * b[i]
    return total


@compiled(**m.OPTIONS)
def _chain(
    operation: int,
    is_first: bool,
    into: NDArray,
    outer: NDArray,
    value: NDArray,
    a: NDArray,
    b: NDArray,
    rows: int,
) -> None:
    """`outer` times the derivative of `value` = f(a, b) by its first or its second argument."""
    own, other = (a, b) if is_first else (b, a)
    if operation in (m.ADD, m.SUB, m.NEG):
        sign = 1.0 if operation == m.ADD or (operation == m.SUB and is_first) else -1.0
        for i in range(rows):
            into[i] = sign * outer[i]
    elif operation in (m.MUL, m.SQUARE, m.EXP):
        factor = value if operation == m.EXP else other
        times = 2.0 if operation == m.SQUARE else 1.0
        for i in range(rows):
            into[i] = times * outer[i] * factor[i]
    elif operation in (m.SIN, m.COS):
        m.fill_sines(into, a, 1 if operation == m.SIN else 2, rows)
        for i in range(rows):
            into[i] *= outer[i]
    elif operation == m.AQ and is_first:
        for i in range(rows):
            into[i] = outer[i] / math.sqrt(1.0 + b[i] * b[i])
    elif operation == m.AQ:
        for i in range(rows):
            into[i] = -outer[i] * value[i] * b[i] / (1.0 + b[i] * b[i])
    elif operation == m.LOG or (operation == m.DIV and is_first):
        for i in range(rows):
            into[i] = outer[i] / b[i] if abs(b[i]) > PROTECTED else 0.0
    elif operation in (m.DIV, m.INV):
        for i in range(rows):
            into[i] = -outer[i] * value[i] / b[i] if abs(b[i]) > PROTECTED else 0.0
    elif operation in (m.SQRT, m.ABS):
        power = 0.5 if operation == m.SQRT else 1.0
        for i in range(rows):
            into[i] = power * outer[i] * value[i] / a[i] if a[i] != 0 else 0.0
    elif operation == m.TAN:
        for i in range(rows):
            into[i] = outer[i] * (1.0 + value[i] * value[i])
    else:  # max and min follow the argument that they chose, and the first of equals
        for i in range(rows):
            into[i] = outer[i] if value[i] == own[i] and (is_first or a[i] != b[i]) else 0.0


@compiled(**m.OPTIONS)
def normal_equations(
    tree: NDArray[np.intp],
    numbers: NDArray[np.float64],
    free: NDArray[np.intp],
    columns: NDArray[np.float64],
    target: NDArray[np.float64],
    root_weights: NDArray[np.float64],
    values: NDArray[np.float64],
    adjoints: NDArray[np.float64],
    gram: NDArray[np.float64],
) -> None:
    """Fill the upper triangle of `gram` with [J r]' [J r], a block of rows at a time.

    r is the weighted residual of slope x program + intercept, and J its derivatives by the `free`
    ones among `numbers`: a constant for each node, then the slope and the intercept. The last
    entry of `free` is the residual's row. `values` and `adjoints` are working space.
    """
    nodes, block = len(tree), values.shape[1]
    slope, intercept = numbers[nodes + SLOPE], numbers[nodes + INTERCEPT]
    for j in range(len(free)):
        for k in range(j, len(free)):
            gram[j, k] = 0.0
    for first in range(0, len(target), block):
        rows = min(block, len(target) - first)

        # Forwards, from the leaves: each node's value.
        for node in range(nodes - 1, -1, -1):
            operation, out = tree[node, OPERATION], values[node]
            if operation >= 0:
                a, b = values[node + 1], values[tree[node, LAST_ARGUMENT]]
                apply_function(operation, out, a, b, rows)
            elif operation == m.CONSTANT:
                constant = numbers[node]
                for i in range(rows):
                    out[i] = constant
            else:
                column = columns[tree[node, FEATURE_INDEX], first:]
                for i in range(rows):
                    out[i] = column[i]

        # Backwards, from the root: the derivative by each node that has a constant below it.
        weights, wanted, outputs = root_weights[first:], target[first:], values[0]
        by_root, by_slope = adjoints[0], adjoints[nodes + SLOPE]
        by_intercept, residuals = adjoints[nodes + INTERCEPT], adjoints[nodes + RESIDUAL]
        for i in range(rows):
            by_root[i], by_intercept[i] = weights[i] * slope, weights[i]
        for i in range(rows):
            by_slope[i] = weights[i] * outputs[i]
        for i in range(rows):
            residuals[i] = weights[i] * (wanted[i] - slope * outputs[i] - intercept)
        for node in range(nodes):
            operation, last = tree[node, OPERATION], tree[node, LAST_ARGUMENT]
            for side in range(0 if operation < 0 else 1 + (last > node + 1)):
                child = last if side else node + 1
                if tree[child, VARIES]:
                    a, b, outer = values[node + 1], values[last], adjoints[node]
                    _chain(operation, not side, adjoints[child], outer, values[node], a, b, rows)

        for j in range(len(free)):
            for k in range(j, len(free)):
                gram[j, k] += _dot(adjoints[free[j]], adjoints[free[k]], rows)
