"""High pressure: add the cases from the heaviest down, and stop once the rest cannot matter.

A group can lose at most its gap on each case left, so whoever is further behind it than that is
out. An event opens with all groups in vector registers; those still tied go on by themselves.
"""

from typing import NamedTuple

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.intrinsics import greater, lesser
from dalex_cli.selection.kernels.randomness import State, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.ranking import GIVEN, Ranking, draw_rank, finish, score_at
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.sums import UNDERFLOW, Sums, root_weight, term

_LEAST_WEIGHT = 1e-290
"""The opening counts a lighter case among those not yet added, since subnormal numbers are slow."""


class _Course(NamedTuple):
    """What all events of a call share. See `Sums`."""

    errors: Floats
    rows: Indices
    excesses: Floats
    """(cases, groups) standardised, over each case's best."""
    roots: Floats
    gaps: Floats
    pressure: float
    tolerance: float


class _Scratch(NamedTuple):
    alive: Indices
    totals: Floats
    """Both have a slot for each survivor."""


def find_winners(sums: Sums, events: Events, referee: Referee) -> Indices:
    """(events,) groups."""
    excesses = np.empty((len(sums.best), len(sums.rows)))
    _fill_excesses(sums.errors, sums.rows, sums.best, sums.roots, excesses)
    course = _Course(
        sums.errors, sums.rows, excesses, sums.roots, sums.gaps, events.pressure, sums.tolerance
    )
    scratch = _Scratch(np.empty_like(sums.rows), np.empty(len(sums.rows)))
    ranking = Ranking.blank(events.distribution, len(excesses))
    winners = np.empty(events.count, dtype=np.intp)
    done = 0
    while done < events.count:
        pending = winners[done:]
        if events.given is not None:
            ranking, pending = Ranking.of(events.given[done]), pending[:1]
        decided, contenders, drawn = _walk(course, ranking, scratch, seed_from(events.rng), pending)
        done += decided
        if contenders:
            scores = finish(seed_from(events.rng), ranking, drawn)
            winners[done] = referee.decide(scratch.alive[:contenders], scores, events)
            done += 1
    return winners


@compiled()
def _fill_excesses(
    errors: Floats, rows: Indices, best: Floats, roots: Floats, excesses: Floats
) -> None:
    for start in range(0, len(rows), 16):  # few enough rows at a time to stay in cache
        band = rows[start : start + 16]
        for case in range(len(best)):
            lowest, root, target = best[case], roots[case], excesses[case, start:]
            for offset in range(len(band)):
                target[offset] = (errors[np.uintp(band[offset]), case] - lowest) * root * root


@compiled(_nrt=False)  # nothing is allocated, so no references need counting
def _walk(
    course: _Course, ranking: Ranking, scratch: _Scratch, state: State, winners: Indices
) -> tuple[int, int, int]:
    """Fill `winners` up to the first event that needs the referee.

    Returns how many are filled; and of that event, the numbers of contenders and of drawn ranks.
    """
    for event in range(len(winners)):
        drawn = len(ranking.order) if ranking.kind == GIVEN else 0
        state, drawn, count = _open(course, ranking, scratch, state, drawn)
        rank = 0
        while count > 1:
            while True:  # distinct rows differ somewhere
                state, drawn = _draw_through(rank, ranking, state, drawn)
                if _differ(course, ranking.order[rank], scratch.alive, count):
                    break
                rank += 1
            entrants = count
            state, drawn, count, rank = _heat(course, ranking, scratch, state, drawn, count, rank)
            if count == entrants:
                return event, count, drawn
        winners[event] = scratch.alive[0]
    return len(winners), 0, 0


@compiled(_nrt=False, forceinline=True, fastmath={"contract"})
def _open(
    course: _Course, ranking: Ranking, scratch: _Scratch, state: State, drawn: int
) -> tuple[State, int, int]:
    """Total all groups until few may win or rounding hides the rest; leave those in `alive`."""
    _, _, excesses, _, gaps, pressure, tolerance = course
    alive, totals = scratch
    cases, groups = excesses.shape
    state, drawn = _draw_through(0, ranking, state, drawn)
    anchor = score_at(ranking.kind, ranking.levels[0], 0, cases)
    rank, root = 0, root_weight(anchor, anchor, pressure)
    for group in range(groups):
        totals[group] = 0
    while True:
        # Four ranks at a time, spelled out so that the loop over groups is the one vectorised.
        a, weight_a = _weigh(excesses, ranking, rank, root)
        state, drawn, root = _root_at(rank + 1, anchor, pressure, ranking, state, drawn)
        b, weight_b = _weigh(excesses, ranking, rank + 1, root)
        state, drawn, root = _root_at(rank + 2, anchor, pressure, ranking, state, drawn)
        c, weight_c = _weigh(excesses, ranking, rank + 2, root)
        state, drawn, root = _root_at(rank + 3, anchor, pressure, ranking, state, drawn)
        d, weight_d = _weigh(excesses, ranking, rank + 3, root)
        state, drawn, root = _root_at(rank + 4, anchor, pressure, ranking, state, drawn)
        rank += 4
        left = root * root * max(cases - rank, 0) + _LEAST_WEIGHT * cases
        lowest = limit = np.inf
        for group in range(groups):
            total = totals[group] + weight_a * a[group] + weight_b * b[group]
            total = total + weight_c * c[group] + weight_d * d[group]
            totals[group], lowest = total, lesser(lowest, total)
            limit = lesser(limit, total + gaps[group] * left)

        tied = lowest * (1 + tolerance) + UNDERFLOW
        spent = limit <= tied or root * root < _LEAST_WEIGHT
        limit = limit * (1 + tolerance) + UNDERFLOW
        count, level, last = 0, 0, 0
        for group in range(groups):
            count += totals[group] <= limit
            level += totals[group] <= tied
            last += group if totals[group] <= limit else 0
        if count == 1:
            alive[0] = last
            return state, drawn, 1
        # The shares at which going on with the survivors alone was found to be faster.
        if spent or 64 * count <= groups or (level == count and 16 * count <= max(groups, 64)):
            break
    count = 0
    for group in range(groups):
        alive[np.uintp(count)] = group
        count += totals[group] <= limit
    return state, drawn, count


@compiled(_nrt=False, forceinline=True)
def _heat(
    course: _Course,
    ranking: Ranking,
    scratch: _Scratch,
    state: State,
    drawn: int,
    entrants: int,
    first_rank: int,
) -> tuple[State, int, int, int]:
    """Total the survivors afresh, from a rank that tells them apart, until those left look tied.

    Returns also their number, and the first rank that may still tell them apart: equal totals
    can hide a difference under the terms that they share, unless they are 0.
    """
    errors, rows, _, roots, gaps, pressure, tolerance = course
    alive, totals = scratch
    count, rank, cases = entrants, first_rank, len(roots)
    anchor = score_at(ranking.kind, ranking.levels[rank], rank, cases)
    root = root_weight(anchor, anchor, pressure)
    for slot in range(count):
        totals[slot] = 0
    while True:
        case, factor = np.uintp(ranking.order[rank]), root * roots[ranking.order[rank]]
        rank += 1
        state, drawn, root = _root_at(rank, anchor, pressure, ranking, state, drawn)
        best = lowest = limit = np.inf
        for slot in range(count):
            best = lesser(best, errors[np.uintp(rows[np.uintp(alive[slot])]), case])
        for slot in range(count):
            group = np.uintp(alive[slot])
            total = totals[slot] + term(errors[np.uintp(rows[group]), case] - best, factor)
            totals[slot], lowest = total, lesser(lowest, total)
            limit = lesser(limit, total + gaps[group] * root * (root * (cases - rank)))
        limit = limit * (1 + tolerance) + UNDERFLOW

        before, count, highest = count, 0, 0.0
        for slot in range(before):
            total = totals[slot]
            alive[np.uintp(count)], totals[np.uintp(count)] = alive[slot], total
            count += total <= limit
            highest = greater(highest, total if total <= limit else 0.0)
        if root == 0 or (count < entrants and highest <= lowest * (1 + tolerance)):
            return state, drawn, count, first_rank if highest else rank


@compiled(_nrt=False, forceinline=True)
def _draw_through(rank: int, ranking: Ranking, state: State, drawn: int) -> tuple[State, int]:
    """Ranks are asked for in turn, so at most this one is new."""
    if rank < drawn:
        return state, drawn
    return draw_rank(state, ranking.order, ranking.levels, rank), drawn + 1


@compiled(_nrt=False, forceinline=True)
def _root_at(
    rank: int, anchor: float, pressure: float, ranking: Ranking, state: State, drawn: int
) -> tuple[State, int, float]:
    """The root of a rank's weight; 0 past the last."""
    cases = len(ranking.order)
    if rank >= cases:
        return state, drawn, 0.0
    state, drawn = _draw_through(rank, ranking, state, drawn)
    score = score_at(ranking.kind, ranking.levels[rank], rank, cases)
    return state, drawn, root_weight(score, anchor, pressure)


@compiled(_nrt=False, forceinline=True)
def _differ(course: _Course, case: int, alive: Indices, count: int) -> bool:
    first, slot = course.errors[course.rows[alive[0]], case], 1
    while slot < count and course.errors[course.rows[alive[slot]], case] == first:
        slot += 1
    return slot < count


@compiled(_nrt=False, forceinline=True)
def _weigh(excesses: Floats, ranking: Ranking, rank: int, root: float) -> tuple[Floats, float]:
    """A rank's excesses and its weight, which is 0 past the last rank."""
    weight = root * root if root * root >= _LEAST_WEIGHT else 0.0
    return excesses[ranking.order[min(rank, len(excesses) - 1)]], weight
