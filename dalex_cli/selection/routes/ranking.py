"""An event's cases from the heaviest down, drawn only as far as they are needed.

The largest of k uniform numbers below u is u times a uniform number to the power 1/k, and it
belongs to any of the k cases with equal chance. A ranking keeps the logarithms of these numbers,
its levels; the inverse distribution function turns one into a score when that is asked for.
"""

import math
from typing import NamedTuple, Self

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.randomness import State, shuffle_next, uniform
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.scores import DISTRIBUTIONS, HALF_WIDTH, Distribution

NORMAL, UNIFORM, RANGE = map(DISTRIBUTIONS.index, ("normal", "uniform", "range"))
GIVEN = -1

# Linked by name, since numba cannot cache a function that holds an address.
llvmlite.binding.add_symbol(
    "dalex_ndtri_exp", get_cython_function_address("scipy.special.cython_special", "ndtri_exp")
)
_normal_quantile = types.ExternalFunction("dalex_ndtri_exp", types.double(types.double, types.intc))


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


@compiled()
def draw_rank(state: State, order: Indices, levels: Floats, rank: int) -> State:
    """Draw the case and the level at `rank`, those before it being drawn."""
    state, _ = shuffle_next(state, order, rank)
    state, share = uniform(state)
    levels[rank] = (levels[rank - 1] if rank else 0.0) + math.log(share) / (len(order) - rank)
    return state


@compiled()
def score_at(kind: int, level: float, rank: int, cases: int) -> float:
    """The score of a drawn rank."""
    if kind == NORMAL:
        return _normal_quantile(level, np.intc(0))
    if kind == UNIFORM:
        return (2 * math.exp(level) - 1) * HALF_WIDTH
    if kind == RANGE:
        return ((cases - 1) / 2 - rank) / math.sqrt(max(cases * cases - 1, 1) / 12)
    return level


@compiled()
def finish(state: State, ranking: Ranking, drawn: int) -> Floats:
    """(cases,) the scores of an event of which `drawn` ranks are known, drawing the others."""
    kind, order, levels = ranking
    scores = np.empty(len(order))
    for rank in range(len(order)):
        if rank >= drawn:
            state = draw_rank(state, order, levels, rank)
        scores[order[rank]] = score_at(kind, levels[rank], rank, len(order))
    return scores
