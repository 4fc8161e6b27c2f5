"""Low pressure: one float32 product for a block of events, and float64 for its close calls."""

import math

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.exact.comparison import ExactComparison
from dalex_cli.selection.exact.events import Events
from dalex_cli.selection.exact.sums import UNDERFLOW, Sums, root_weight, term
from dalex_cli.selection.kernels.intrinsics import greater, lesser
from dalex_cli.selection.kernels.rows import Floats, Indices, highest_by_case, lowest_by_case
from dalex_cli.selection.scores import blocks

Singles = NDArray[np.float32]

MIN_FACTOR = 2.0**-60
MAX_FACTOR = 2.0**60
"""Factors are clipped to these, so that no product overflows or turns subnormal, which is slow."""


def find_winners(sums: Sums, events: Events, exact: ExactComparison) -> Indices:
    """(events,) groups."""
    groups, cases = len(sums.rows), len(sums.best)
    unit = max(sums.gaps.min(), 1e-250)
    excesses = np.empty((groups, cases), dtype=np.float32)
    _fill_factors(tuple(sums), unit, excesses)

    # Raising small factors adds at most the slack to a total. Lowering large ones leaves a total
    # that is no upper bound at all.
    with np.errstate(over="ignore"):
        gaps = np.minimum(sums.gaps / unit, MAX_FACTOR)
    slack = 2 * cases * MIN_FACTOR * (gaps + 1)
    ceiling = np.where(gaps < MAX_FACTOR, 0, np.inf)
    # Two totals, each with a rounding for every case and about 130 more from its exponents.
    margin = math.exp((cases + 256) * 2.0**-23) + sums.tolerance

    winners = np.empty(events.count, dtype=np.intp)
    for block in blocks(events.count, max(groups, cases)):
        scores = events.scores(block, cases, np.float32)
        totals = weights_of(scores, events.pressure) @ excesses.T
        close = _close_calls(totals, slack, ceiling, margin, winners[block])
        for event in np.flatnonzero(winners[block] < 0):
            own = scores[event].astype(np.float64)
            left = _refine(tuple(sums), np.flatnonzero(close[event]), own, events.pressure)
            winners[block][event] = exact.decide(left, own) if len(left) > 1 else left[0]
    return winners


def lowest_means(sums: Sums) -> Indices:
    """The groups that may have the lowest unweighted sum."""
    return _refine(tuple(sums), np.arange(len(sums.rows)), np.zeros(len(sums.best)), 0.0)


def weights_of(scores: NDArray, pressure: float) -> Singles:
    """(events, cases) weights from `MIN_FACTOR` to 1."""
    exponents = scores - scores.max(axis=1, keepdims=True)
    with np.errstate(over="ignore"):
        if pressure > float(np.finfo(scores.dtype).max):  # as good as infinite, and 0 x inf is NaN
            exponents[exponents < 0] = -np.inf
        else:
            exponents *= pressure
    np.maximum(exponents, math.log(MIN_FACTOR), out=exponents)
    weights = exponents.astype(np.float32, copy=False)
    return np.exp(weights, out=weights)


@compiled()
def _fill_factors(sums: tuple, unit: float, excesses: Singles) -> None:
    (errors, rows, best, roots, _, _), per_unit = sums, 1 / unit
    for group, row in enumerate(rows):
        for case in range(len(best)):
            excess = (errors[row, case] - best[case]) * roots[case] * roots[case] * per_unit
            excesses[group, case] = lesser(greater(excess, MIN_FACTOR), MAX_FACTOR)


@compiled()
def _close_calls(
    totals: Singles, slack: Floats, ceiling: Floats, margin: float, winners: Indices
) -> NDArray[np.bool_]:
    """(events, groups) who may be lowest. Fills `winners`, with -1 where that is several."""
    close = np.empty(totals.shape, np.bool_)
    for event in range(len(totals)):
        lowest = np.inf
        for group in range(len(slack)):
            lowest = lesser(lowest, totals[event, group] + ceiling[group])
        limit = lowest * margin
        count, last = 0, 0
        for group in range(len(slack)):
            is_close = close[event, group] = totals[event, group] <= limit + slack[group]
            count += is_close
            last = max(last, group * is_close)
        winners[event] = last if count == 1 else -1
    return close


@compiled()
def _refine(sums: tuple, contenders: Indices, scores: Floats, pressure: float) -> Indices:
    """Those of `contenders` that float64 cannot rule out. `sums` is the fields of a `Sums`.

    Each refinement pass leaves out what the remaining ones share, and so sees finer differences.
    """
    errors, rows, _, roots, _, tolerance = sums
    factors = np.empty(len(scores))
    while len(contenders) > 1:
        # Weigh: against the heaviest case on which they differ.
        remaining = rows[contenders]
        best, worst = lowest_by_case(errors, remaining), highest_by_case(errors, remaining)
        anchor = -np.inf
        for case in range(len(scores)):
            if best[case] < worst[case]:
                anchor = max(anchor, scores[case])
        for case in range(len(scores)):
            factors[case] = root_weight(scores[case], anchor, pressure) * roots[case]

        # Add, and drop those beyond the rounding of the lowest.
        totals = np.empty(len(remaining))
        for slot, row in enumerate(remaining):
            total = 0.0
            for case in range(len(scores)):
                total += term(errors[row, case] - best[case], factors[case])
            totals[slot] = total
        kept = contenders[totals <= totals.min() * (1 + tolerance) + UNDERFLOW]
        if len(kept) == len(contenders):
            break
        contenders = kept
    return contenders
