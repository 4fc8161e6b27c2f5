"""With a support and many events: float64 products rule out most groups before any duel."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.routes.duels import Arena
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.sums import rounding_bound
from dalex_cli.selection.scores import blocks

_LEAST_EXPONENT = -600.0
"""Weights are raised to exp of this, since subnormal numbers are slow."""


def find_winners(events: Events, referee: Referee) -> Indices:
    """(events,) groups."""
    quotients, arena = _Quotients.of(referee), Arena(events, referee)
    winners = np.empty(events.count, dtype=np.intp)
    for block in blocks(events.count, 4 * max(quotients.values.shape)):
        scores = events.scores(block, referee.population.cases)
        close = quotients.close_calls(scores, events.pressure)
        winners[block] = close.argmax(axis=1)
        for event in np.flatnonzero(close.sum(axis=1) > 1):
            winners[block.start + event] = arena.decide(np.flatnonzero(close[event]), scores[event])
    return winners


def lowest_means(referee: Referee) -> Indices:
    """The groups that may have the lowest unweighted quotient."""
    scores = np.zeros((1, referee.population.cases))
    return np.flatnonzero(_Quotients.of(referee).close_calls(scores, 0))


@dataclass(frozen=True)
class _Quotients:
    values: Floats
    """(groups, cases) the errors, standardised if relaxed."""
    doubts: Floats
    """(groups, cases) the most by which rounding can make each term wrong, per unit of weight."""
    support: Floats
    floor: Floats
    """(groups,) the most that raised weights and underflow can change either sum."""

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, referee: Referee) -> Self:
        population, rows_of = referee.population, referee.groups.rows_of
        assert population.support is not None
        values = population.floats()
        sizes = np.abs(values)
        if referee.relaxed:
            spans = np.ptp(values, axis=0)
            values = (values - values.min(axis=0)) / np.where(spans > 0, spans, 1)
            means, deviations = values.mean(axis=0), np.where(spans > 0, values.std(axis=0), 1)
            values, sizes = (values - means) / deviations, (values + means) / deviations
        sizes = rows_of(sizes)
        return cls(
            rows_of(values),
            sizes * rounding_bound(population.size, population.cases),
            rows_of(population.support).astype(np.float64),
            2 * population.cases * np.exp(_LEAST_EXPONENT) * (1 + sizes.max(axis=1)),
        )

    @np.errstate(all="ignore")
    def close_calls(self, scores: Floats, pressure: float) -> NDArray[np.bool_]:
        """(events, groups) who may be lowest. Whoever's bounds overflow stays in."""
        exponents = (scores - scores.max(axis=1, keepdims=True)) * pressure
        weights = np.exp(np.maximum(np.nan_to_num(exponents), _LEAST_EXPONENT))
        divisors = weights @ self.support.T
        quotients = weights @ self.values.T / divisors
        doubts = weights @ self.doubts.T + self.floor * (1 + np.abs(quotients))
        doubts /= np.maximum(divisors - self.floor, 0)
        limits = np.fmin.reduce(quotients + doubts, axis=1, keepdims=True)
        return ~(quotients - doubts > limits)
