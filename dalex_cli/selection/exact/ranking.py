"""An event's cases from the heaviest down, drawn only as far as they are needed.

The largest of k uniform numbers below u is u times a uniform number to the power 1/k, and it
belongs to any of the k cases with equal chance. A ranking keeps the logarithms of these numbers,
its levels; the inverse distribution function turns one into a score when that is asked for.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri_exp

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.randomness import State, shuffle_next, uniform
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.scores import DISTRIBUTIONS, HALF_WIDTH, Distribution

NORMAL, UNIFORM, RANGE = map(DISTRIBUTIONS.index, ("normal", "uniform", "range"))
GIVEN = -1

# The normal score of every level from -2**-100 to -2**6 whose mantissa has 9 bits. Lines between
# them are within 2e-6 of the true curve, and several times as fast as computing it.
_SPARE_BITS = 52 - 9
_FIRST_KNOT, _LAST_KNOT = (np.array([2.0**-100, 2.0**6]).view(np.int64) >> _SPARE_BITS).tolist()
_KNOTS = ndtri_exp(-(np.arange(_FIRST_KNOT, _LAST_KNOT + 1) << _SPARE_BITS).view(np.float64))


class Ranking(NamedTuple):
    """Buffers that one event after another is drawn into."""

    kind: int
    order: Indices
    """(cases,) the case at each rank."""
    levels: Floats
    """(cases,) descending; for GIVEN, the scores themselves."""

    @classmethod
    def blank(cls, distribution: Distribution, cases: int) -> Self:
        return cls(DISTRIBUTIONS.index(distribution), np.arange(cases), np.empty(cases))

    @classmethod
    def of(cls, scores: Floats) -> Self:
        order = np.argsort(-scores)
        return cls(GIVEN, order, scores[order])


class Draws(NamedTuple):
    """The random state, and how many ranks of the current event it has drawn."""

    state: State
    ranks: int


@compiled(_nrt=False, forceinline=True)
def draw_rank(ranking: Ranking, rank: int, draws: Draws) -> Draws:
    """Draw the case and the level at `rank`, unless they are known. Those before it must be."""
    kind, order, levels = ranking
    if rank < draws.ranks or kind == GIVEN:
        return draws
    state, _ = shuffle_next(draws.state, order, rank)
    state, share = uniform(state)
    levels[rank] = (levels[rank - 1] if rank else 0.0) + math.log(share) / (len(order) - rank)
    return Draws(state, rank + 1)


@compiled(_nrt=False, forceinline=True)
def score_at(ranking: Ranking, rank: int) -> float:
    """The score of a drawn rank."""
    kind, level, cases = ranking.kind, ranking.levels[rank], len(ranking.order)
    if kind == NORMAL:
        bits = np.float64(-level).view(np.int64)
        knot = min(max((bits >> _SPARE_BITS) - _FIRST_KNOT, 0), len(_KNOTS) - 2)
        along = (bits & ((1 << _SPARE_BITS) - 1)) / (1 << _SPARE_BITS)
        return _KNOTS[knot] + along * (_KNOTS[knot + 1] - _KNOTS[knot])
    if kind == UNIFORM:
        return (2 * math.exp(level) - 1) * HALF_WIDTH
    if kind == RANGE:
        return ((cases - 1) / 2 - rank) / math.sqrt(max(cases * cases - 1, 1) / 12)
    return level


@compiled()
def finish(state: State, ranking: Ranking, drawn: int) -> Floats:
    """(cases,) the scores of an event of which `drawn` ranks are known, drawing the others."""
    scores, draws = np.empty(len(ranking.order)), Draws(state, drawn)
    for rank in range(len(scores)):
        draws = draw_rank(ranking, rank, draws)
        scores[ranking.order[rank]] = score_at(ranking, rank)
    return scores
