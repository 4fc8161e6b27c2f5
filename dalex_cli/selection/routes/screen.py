"""With a support and few events: plain float sums over the heaviest cases rule out most groups.

The ranks not yet seen weigh at most `tail` together, which bounds both sums of every quotient.
A group goes only if its least possible quotient exceeds another's greatest. Overflow ends in NaN,
which exceeds nothing, so such groups stay for the duels.
"""

import math

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.randomness import State
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.routes.ranking import GIVEN, draw_rank, score_at
from dalex_cli.selection.routes.sums import UNDERFLOW

_DIVIDEND, _SIZE, _DIVISOR, _LEAST_QUOTIENT = range(4)


@compiled()
def screen(
    errors: NDArray,
    support: NDArray[np.bool_],
    rows: Indices,
    contenders: Indices,
    kind: int,
    order: Indices,
    levels: Floats,
    pressure: float,
    relaxed: bool,
    largest: float,
    tolerance: float,
    state: State,
) -> tuple[State, int, Indices]:
    """The next state, the number of ranks drawn, and the contenders that may still win."""
    cases, count = len(order), len(contenders)
    standing, sums = contenders.copy(), np.zeros((count, 4))
    anchor, tail, rank = math.nan, math.inf, 0
    # Below the tolerance it is rounding, not the tail, that keeps groups in.
    while rank < cases and count > 1 and tail > tolerance:
        if kind != GIVEN:
            state = draw_rank(state, order, levels, rank)
        case, rank = order[rank], rank + 1
        anybody = False
        for row in range(len(support)):
            anybody |= support[row, case]
        if not anybody:  # the case adds 0 to every sum
            continue
        score = score_at(kind, levels[rank - 1], rank - 1, cases)
        anchor = score if math.isnan(anchor) else anchor
        weight = math.exp(pressure * (score - anchor)) if score < anchor else 1.0
        lowest, scale, offset = standardise(errors, support, case) if relaxed else (0.0, 1.0, 0.0)
        for slot in range(count):
            row = rows[standing[slot]]
            excess = (errors[row, case] * support[row, case] - lowest) * scale
            sums[slot, _DIVIDEND] += weight * (excess - offset)
            sums[slot, _SIZE] += weight * (abs(excess) + offset)
            sums[slot, _DIVISOR] += weight * support[row, case]
        tail = weight * (cases - rank) * (1 + tolerance) + UNDERFLOW
        if tail < 1:
            count = _drop_beaten(standing, sums, count, tail, largest, tolerance)
    return state, rank, standing[:count]


@compiled(inline="always")
def standardise(
    errors: NDArray, support: NDArray[np.bool_], case: int
) -> tuple[float, float, float]:
    """Lowest, scale and offset: an error of `case` counts (error - lowest) x scale - offset."""
    lowest, highest, size = np.inf, -np.inf, len(errors)
    for row in range(size):
        error = float(errors[row, case] * support[row, case])
        lowest, highest = min(lowest, error), max(highest, error)
    if highest == lowest:
        return lowest, 1.0, 0.0
    per_span, mean, variance = 1 / (highest - lowest), 0.0, 0.0
    for row in range(size):
        mean += (errors[row, case] * support[row, case] - lowest) * per_span
    mean /= size
    for row in range(size):
        variance += ((errors[row, case] * support[row, case] - lowest) * per_span - mean) ** 2
    per_deviation = math.sqrt(size / variance)
    return lowest, per_span * per_deviation, mean * per_deviation


@compiled(inline="always")
def _drop_beaten(
    standing: Indices, sums: Floats, count: int, tail: float, largest: float, tolerance: float
) -> int:
    """Move those that may still win to the front, and count them."""
    best = math.inf
    for slot in range(count):
        doubt = tolerance * sums[slot, _SIZE] + tail * largest * (1 + tolerance) + UNDERFLOW
        least, most = sums[slot, _DIVIDEND] - doubt, sums[slot, _DIVIDEND] + doubt
        thinnest = max(0.0, sums[slot, _DIVISOR] * (1 - tolerance) - UNDERFLOW)
        thickest = (sums[slot, _DIVISOR] + tail) * (1 + tolerance)
        sums[slot, _LEAST_QUOTIENT] = least / (thickest if least > 0 else thinnest)
        greatest = most / (thickest if most < 0 else thinnest)
        if greatest < best:
            best = greatest
    kept = 0
    for slot in range(count):
        if not sums[slot, _LEAST_QUOTIENT] > best:
            standing[kept] = standing[slot]
            for column in range(_LEAST_QUOTIENT):
                sums[kept, column] = sums[slot, column]
            kept += 1
    return kept
