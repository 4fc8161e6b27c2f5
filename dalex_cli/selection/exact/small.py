"""A small matrix: refinement passes in plain NumPy, so that a first try waits for no compiler."""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.exact.comparison import ExactComparison
from dalex_cli.selection.exact.events import Events
from dalex_cli.selection.grouping import ungrouped
from dalex_cli.selection.population import MAX_SMALL, Population

_MIN_EVENTS = 3
"""A steady-state run asks for a parent or two thousands of times, which repays compiling."""
_MAX_TERMS = 2**20
_MAX_SIZE = 1e290
"""No sum of such errors overflows."""
_TOLERANCE = 1e-10
"""More than the relative error of two totals."""
_UNDERFLOW = 1e-290
"""More than underflow can take from a weight, or from a total."""


def suits(population: Population, events: Events) -> bool:
    """This depends on the input alone, so a seed's parents never depend on what is compiled."""
    return (
        population.errors.size <= MAX_SMALL
        and events.count >= _MIN_EVENTS
        and population.errors.size * events.count <= _MAX_TERMS
        and population.support is None
        and np.abs(population.floats()).max() < _MAX_SIZE
    )


def find_winners(population: Population, events: Events, *, relaxed: bool) -> NDArray[np.intp]:
    """(events,) individuals."""
    exact = ExactComparison(population, ungrouped(population), events, relaxed)
    scores = events.scores(slice(0, events.count), population.cases)
    left, is_open = _refine(population.floats(), scores, events.pressure, relaxed)
    if events.pressure == 0 and is_open.any():
        return exact.decide_unweighted(np.flatnonzero(left[0]))
    winners = np.where(left, events.rng.random(left.shape), -1).argmax(axis=1)  # among clones
    for event in np.flatnonzero(is_open):
        winners[event] = exact.decide(np.flatnonzero(left[event]), scores[event])
    return winners


@np.errstate(all="ignore")
def _refine(
    errors: NDArray[np.float64], scores: NDArray[np.float64], pressure: float, relaxed: bool
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """(events, individuals) who may have the lowest total, and (events,) whether they differ."""
    spans = deviations = 1.0
    if relaxed:  # by way of errors scaled to [0, 1], whose squares are safe
        spans = np.ptp(errors, axis=0)
        deviations = ((errors - errors.min(axis=0)) / spans).std(axis=0)
    left = np.ones((len(scores), len(errors), 1), dtype=bool)
    while True:
        best = np.where(left, errors, np.inf).min(axis=1, keepdims=True)
        is_behind = left & (errors > best)
        differs = is_behind.any(axis=1)
        if not differs.any():
            break
        # Weigh: against the heaviest case on which those left differ.
        descents = scores - np.where(differs, scores, -np.inf).max(axis=1, keepdims=True)
        weights = np.where(descents < 0, np.exp(pressure * descents), 1)

        # Add, and drop those beyond the rounding of the lowest.
        excesses = np.where(is_behind, (errors - best) / spans / deviations, 0)
        totals = np.where(left, excesses @ weights[:, :, np.newaxis], np.inf)
        limits = totals * (1 + _TOLERANCE) + _UNDERFLOW * (1 + excesses.sum(axis=2, keepdims=True))
        kept = totals <= limits.min(axis=1, keepdims=True)
        if np.array_equal(kept, left):
            break
        left = kept
    return left[:, :, 0], differs.any(axis=1)
