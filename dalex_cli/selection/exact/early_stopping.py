"""High pressure: add the cases from the heaviest down, and stop once the rest cannot matter.

A group can lose at most its gap on each case left, so whoever is further behind it than that is
out. The first pass totals all groups in vector registers; refinement passes part those still tied.
"""

from typing import NamedTuple

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.exact.comparison import ExactComparison
from dalex_cli.selection.exact.events import Events
from dalex_cli.selection.exact.ranking import Draws, Ranking, draw_rank, finish, score_at
from dalex_cli.selection.exact.sums import UNDERFLOW, Sums, root_weight, term
from dalex_cli.selection.kernels.intrinsics import greater, lesser
from dalex_cli.selection.kernels.randomness import State, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices, columns_of

_MIN_WEIGHT = 1e-290
"""The first pass counts a lighter case among those not yet added: subnormal numbers are slow."""


class _Call(NamedTuple):
    """What all events of a call share."""

    sums: Sums
    excesses: Floats
    """(cases, groups) standardised, over each case's best."""
    pressure: float
    alive: Indices
    totals: Floats
    """These two are buffers, with a slot for each survivor of the current event."""


def find_winners(sums: Sums, events: Events, exact: ExactComparison) -> Indices:
    """(events,) groups."""
    excesses = columns_of(sums.errors, sums.rows, rescale=(sums.best, sums.roots))
    alive = np.empty_like(sums.rows)
    call = tuple(sums), excesses, events.pressure, alive, np.empty(len(alive))
    ranking = Ranking.blank(events.distribution, len(excesses))
    winners = np.empty(events.count, dtype=np.intp)
    done = 0
    while done < events.count:
        pending = winners[done:]
        if events.given is not None:
            ranking, pending = Ranking.of(events.given[done]), pending[:1]
        decided, contenders, drawn = _decide(call, tuple(ranking), seed_from(events.rng), pending)
        done += decided
        if contenders:
            scores = finish(seed_from(events.rng), ranking, drawn)
            winners[done] = exact.decide(alive[:contenders], scores)
            done += 1
    return winners


@compiled(_nrt=False)  # nothing is allocated, so no references need counting
def _decide(fields: tuple, buffers: tuple, state: State, winners: Indices) -> tuple[int, int, int]:
    """Fill `winners` up to the first event that needs the exact comparison.

    Returns how many are filled; and of that event, the numbers of contenders and of drawn ranks.
    A `_Call` and a `Ranking` come as plain tuples, which numba takes from Python much faster.
    """
    call, ranking = _Call(Sums(*fields[0]), *fields[1:]), Ranking(*buffers)
    for event in range(len(winners)):
        draws, count = _first_pass(call, ranking, Draws(state, 0))
        rank = 0
        while count > 1:
            while True:  # distinct rows differ somewhere
                draws = draw_rank(ranking, rank, draws)
                if _differ(call.sums, ranking.order[rank], call.alive, count):
                    break
                rank += 1
            before = count
            draws, count, rank = _refine(call, ranking, draws, count, rank)
            if count == before:
                return event, count, draws.ranks
        state, winners[event] = draws.state, call.alive[0]
    return len(winners), 0, 0


@compiled(_nrt=False, forceinline=True, fastmath={"contract"})
def _first_pass(call: _Call, ranking: Ranking, draws: Draws) -> tuple[Draws, int]:
    """Total all groups until few may win or rounding hides the rest; leave those in `alive`."""
    sums, excesses, pressure, alive, totals = call
    cases, groups = excesses.shape
    draws = draw_rank(ranking, 0, draws)
    anchor = score_at(ranking, 0)
    rank, root = 0, root_weight(anchor, anchor, pressure)
    for group in range(groups):
        totals[group] = 0
    while True:
        # Draw: four ranks, spelled out so that the loop over groups is the one vectorised.
        a, weight_a = _weigh(excesses, ranking, rank, root)
        draws, root = _root_at(ranking, rank + 1, anchor, pressure, draws)
        b, weight_b = _weigh(excesses, ranking, rank + 1, root)
        draws, root = _root_at(ranking, rank + 2, anchor, pressure, draws)
        c, weight_c = _weigh(excesses, ranking, rank + 2, root)
        draws, root = _root_at(ranking, rank + 3, anchor, pressure, draws)
        d, weight_d = _weigh(excesses, ranking, rank + 3, root)
        draws, root = _root_at(ranking, rank + 4, anchor, pressure, draws)
        rank += 4

        # Add: the limit is the most that the winner's total can come to.
        left = root * root * max(cases - rank, 0) + _MIN_WEIGHT * cases
        lowest = limit = np.inf
        for group in range(groups):
            total = totals[group] + weight_a * a[group] + weight_b * b[group]
            total = total + weight_c * c[group] + weight_d * d[group]
            totals[group], lowest = total, lesser(lowest, total)
            limit = lesser(limit, total + sums.gaps[group] * left)

        # Count: those within the limit, and those level with the lowest.
        tied = lowest * (1 + sums.tolerance) + UNDERFLOW
        spent = limit <= tied or root * root < _MIN_WEIGHT
        limit = limit * (1 + sums.tolerance) + UNDERFLOW
        count, level, last = 0, 0, 0
        for group in range(groups):
            count += totals[group] <= limit
            level += totals[group] <= tied
            last += group if totals[group] <= limit else 0
        if count == 1:
            alive[0] = last
            return draws, 1
        # The shares at which going on with the survivors alone was found to be faster.
        if spent or 64 * count <= groups or (level == count and 16 * count <= max(groups, 64)):
            break
    count = 0
    for group in range(groups):
        alive[np.uintp(count)] = group
        count += totals[group] <= limit
    return draws, count


@compiled(_nrt=False, forceinline=True)
def _refine(
    call: _Call, ranking: Ranking, draws: Draws, survivors: int, first_rank: int
) -> tuple[Draws, int, int]:
    """Total the survivors afresh, from a rank that tells them apart, until those left look tied.

    Returns also their number, and the first rank that may still tell them apart: equal totals
    can hide a difference under the terms that they share, unless they are 0.
    """
    (errors, rows, _, roots, gaps, tolerance), _, pressure, alive, totals = call
    count, rank, cases = survivors, first_rank, len(roots)
    anchor = score_at(ranking, rank)
    root = root_weight(anchor, anchor, pressure)
    for slot in range(count):
        totals[slot] = 0
    while True:
        # Draw: the next rank, whose weight bounds all that follow this one.
        case, factor = np.uintp(ranking.order[rank]), root * roots[ranking.order[rank]]
        rank += 1
        draws, root = _root_at(ranking, rank, anchor, pressure, draws)

        # Add: the excesses over the best survivor.
        best = lowest = limit = np.inf
        for slot in range(count):
            best = lesser(best, errors[np.uintp(rows[np.uintp(alive[slot])]), case])
        for slot in range(count):
            group = np.uintp(alive[slot])
            total = totals[slot] + term(errors[np.uintp(rows[group]), case] - best, factor)
            totals[slot], lowest = total, lesser(lowest, total)
            limit = lesser(limit, total + gaps[group] * root * (root * (cases - rank)))
        limit = limit * (1 + tolerance) + UNDERFLOW

        # Drop: those over the limit.
        before, count, highest = count, 0, 0.0
        for slot in range(before):
            total = totals[slot]
            alive[np.uintp(count)], totals[np.uintp(count)] = alive[slot], total
            count += total <= limit
            highest = greater(highest, total if total <= limit else 0.0)
        if root == 0 or (count < survivors and highest <= lowest * (1 + tolerance)):
            return draws, count, first_rank if highest else rank


@compiled(_nrt=False, forceinline=True)
def _root_at(
    ranking: Ranking, rank: int, anchor: float, pressure: float, draws: Draws
) -> tuple[Draws, float]:
    """The root of a rank's weight; 0 past the last."""
    if rank >= len(ranking.order):
        return draws, 0.0
    draws = draw_rank(ranking, rank, draws)
    return draws, root_weight(score_at(ranking, rank), anchor, pressure)


@compiled(_nrt=False, forceinline=True)
def _differ(sums: Sums, case: int, alive: Indices, count: int) -> bool:
    first, slot = sums.errors[sums.rows[alive[0]], case], 1
    while slot < count and sums.errors[sums.rows[alive[slot]], case] == first:
        slot += 1
    return slot < count


@compiled(_nrt=False, forceinline=True)
def _weigh(excesses: Floats, ranking: Ranking, rank: int, root: float) -> tuple[Floats, float]:
    """A rank's excesses and its weight, which is 0 past the last rank."""
    weight = root * root if root * root >= _MIN_WEIGHT else 0.0
    return excesses[ranking.order[min(rank, len(excesses) - 1)]], weight
