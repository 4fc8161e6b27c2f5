"""With a support: a champion meets each rival in turn, on as few cases as will do.

Two quotients N/D and N'/D' compare as (N - N') D' and N' (D - D') do, in which whatever the two
individuals share cancels term by term. No more of the matrix is read than the duels need.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.randomness import State, pick_by_size, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices, rows_equal
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.ranking import GIVEN, Ranking, draw_rank, finish, score_at
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.screen import screen, standardise
from dalex_cli.selection.routes.sums import rounding_bound
from dalex_cli.selection.routes.tallies import EMPTY, UNSURE, add, close, compare_products

_FIRST_DEPTH = 16
_SCORE, _DECAY, _LOWEST, _SCALE, _OFFSET = range(5)
"""Columns of an event's table of ranks. An error counts as (error - lowest) x scale - offset."""


class _Rules(NamedTuple):
    pressure: float
    relaxed: bool
    largest: float
    """No error, as counted, is larger in size."""
    tolerance: float


def find_winners(events: Events, referee: Referee) -> Indices:
    """(events,) groups."""
    arena, everyone = Arena(events, referee), np.arange(len(referee.groups.sizes))
    given = [None] * events.count if events.given is None else events.given
    return np.array([arena.decide(everyone, scores) for scores in given], dtype=np.intp)


class Arena:
    """Decides events one at a time."""

    def __init__(self, events: Events, referee: Referee):
        self._events = events
        self._referee = referee
        population = referee.population
        if referee.relaxed:
            largest = math.sqrt(population.size)
        else:
            largest = max(float(population.errors.max()), -float(population.errors.min()))
        tolerance = rounding_bound(population.size, population.cases)
        self._rules = (events.pressure, referee.relaxed, largest, tolerance)
        self._blank = Ranking.blank(events.distribution, population.cases)

    def decide(self, contenders: Indices, scores: Floats | None) -> int:
        """The winning group for these (cases,) scores, or for new ones."""
        population, groups, rng = self._referee.population, self._referee.groups, self._events.rng
        ranking = self._blank if scores is None else Ranking.of(scores)
        winner, doubtful = _hold_duels(
            population.errors,
            population.support,
            groups.leaders,
            groups.sizes,
            contenders,
            *ranking,  # numba takes plain arguments much faster than named tuples
            *self._rules,
            seed_from(rng),
        )
        if winner >= 0:
            return winner
        scores = finish(seed_from(rng), ranking, population.cases)
        return self._referee.decide(doubtful, scores, self._events)


@compiled()
def _hold_duels(
    errors: NDArray,
    support: NDArray[np.bool_],
    rows: Indices,
    sizes: Indices,
    contenders: Indices,
    kind: int,
    order: Indices,
    levels: Floats,
    pressure: float,
    relaxed: bool,
    largest: float,
    tolerance: float,
    state: State,
) -> tuple[int, Indices]:
    """The winner; or -1 and those that may be, in which case every rank has been drawn."""
    rules, cases = _Rules(pressure, relaxed, largest, tolerance), len(order)
    state, drawn, contenders = screen(
        errors,
        support,
        rows,
        contenders,
        kind,
        order,
        levels,
        pressure,
        relaxed,
        largest,
        tolerance,
        state,
    )
    if len(contenders) == 1:
        return contenders[0], contenders
    table, known = np.empty((cases, 5)), 0
    unbeaten, count, certain = np.empty_like(contenders), 1, True
    champion = unbeaten[0] = contenders[0]
    for rival in contenders[1:]:
        row, other = rows[rival], rows[champion]
        sign, depth = UNSURE, 0
        while sign == UNSURE and depth < cases:
            depth = min(max(2 * depth, _FIRST_DEPTH), cases)
            for rank in range(known, depth):
                if kind != GIVEN and rank >= drawn:
                    state = draw_rank(state, order, levels, rank)
                score = score_at(kind, levels[rank], rank, cases)
                _describe_rank(errors, support, order[rank], score, rules, table, rank)
            known = max(known, depth)
            sign = _duel(errors, support, row, other, order, table, depth, rules)
            if (
                sign == UNSURE
                and rows_equal(support, row, other)
                and rows_equal(errors, row, other)
            ):
                sign = 0
        if sign == -1:
            champion, count = rival, 0 if certain else count
        if sign != 1:
            unbeaten[count], count = rival, count + 1
            certain &= sign != UNSURE
    return pick_by_size(state, unbeaten, count, sizes)[1] if certain else -1, unbeaten[:count]


@compiled(inline="always")
def _describe_rank(
    errors: NDArray,
    support: NDArray[np.bool_],
    case: int,
    score: float,
    rules: _Rules,
    table: Floats,
    rank: int,
) -> None:
    fall = table[rank - 1, _SCORE] - score if rank else 0.0
    table[rank, _SCORE] = score
    table[rank, _DECAY] = math.exp(-rules.pressure * fall / 2) if fall > 0 else 1.0
    table[rank, _LOWEST], table[rank, _SCALE], table[rank, _OFFSET] = 0, 1, 0
    if rules.relaxed:
        lowest, scale, offset = standardise(errors, support, case)
        table[rank, _LOWEST], table[rank, _SCALE], table[rank, _OFFSET] = lowest, scale, offset


@compiled()
def _duel(
    errors: NDArray,
    support: NDArray[np.bool_],
    row: int,
    other: int,
    order: Indices,
    table: Floats,
    depth: int,
    rules: _Rules,
) -> int:
    """The sign of `row`'s quotient minus `other`'s, or UNSURE, from the first `depth` ranks."""
    # Neither choice below changes the sign, but each keeps large terms from cancelling: `other`
    # is the one whose support starts later, and its first error is taken from both quotients.
    flip, shift, earlier = 1, 0.0, False
    for rank in range(depth):
        case = order[rank]
        if not earlier and support[other, case] and not support[row, case]:
            row, other, flip = other, row, -1
        if support[other, case]:
            excess = errors[other, case] - table[rank, _LOWEST]
            shift = excess * table[rank, _SCALE] - table[rank, _OFFSET]
            break
        earlier |= support[row, case]

    error_gap = divisor = dividend = support_gap = EMPTY
    for rank in range(depth):
        case, score, decay = order[rank], table[rank, _SCORE], table[rank, _DECAY]
        scale, offset = table[rank, _SCALE], table[rank, _OFFSET]
        defined = 1.0 * support[other, case]
        surplus = support[row, case] - defined
        error = errors[other, case] * defined
        raw_gap = errors[row, case] * support[row, case] - error
        gap, excess = raw_gap * scale, (error - table[rank, _LOWEST]) * scale
        gap_term, own_term = gap - shift * surplus, excess - offset - shift * defined
        gap_size, own_size = abs(gap_term), abs(own_term)
        if rules.relaxed:  # standardised errors come already rounded
            gap_size += abs(gap) + min(abs(raw_gap), 1e-280)
            own_size += excess + offset
        error_gap = add(error_gap, score, decay, gap_term, gap_size)
        divisor = add(divisor, score, decay, defined, defined)
        dividend = add(dividend, score, decay, own_term, own_size)
        support_gap = add(support_gap, score, decay, surplus, abs(surplus))

    cases, last = len(order), table[depth - 1, _SCORE]
    sign = compare_products(
        close(error_gap, last, rules.largest, cases - depth, cases, rules.tolerance),
        close(divisor, last, 1.0, cases - depth, cases, rules.tolerance),
        close(dividend, last, rules.largest, cases - depth, cases, rules.tolerance),
        close(support_gap, last, 1.0, cases - depth, cases, rules.tolerance),
        rules.pressure,
    )
    return sign if sign == UNSURE else sign * flip
