"""High pressure: add the cases from the heaviest down, and stop once the rest cannot matter."""

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.intrinsics import greater, lesser
from dalex_cli.selection.kernels.randomness import State, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices, columns_of
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.ranking import GIVEN, Ranking, draw_rank, finish, score_at
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.sums import UNDERFLOW, Sums, root_weight, term


def find_winners(sums: Sums, events: Events, referee: Referee) -> Indices:
    """(events,) groups."""
    columns = columns_of(sums.errors, sums.rows)
    ranking = Ranking.blank(events.distribution, len(columns))
    alive, scratch = np.empty_like(sums.rows), np.empty((3, len(sums.rows)))
    winners = np.empty(events.count, dtype=np.intp)
    done = 0
    while done < events.count:
        pending = winners[done:]
        if events.given is not None:
            ranking, pending = Ranking.of(events.given[done]), pending[:1]
        decided, contenders, drawn = _walk(
            columns,
            sums.roots,
            sums.gaps,
            events.pressure,
            sums.tolerance,
            *ranking,
            seed_from(events.rng),
            alive,
            *scratch,
            pending,
        )
        done += decided
        if contenders:
            scores = finish(seed_from(events.rng), ranking, drawn)
            winners[done] = referee.decide(alive[:contenders], scores, events)
            done += 1
    return winners


@compiled(_nrt=False)  # it allocates nothing, so it need count no references
def _walk(
    columns: Floats,
    roots: Floats,
    all_gaps: Floats,
    pressure: float,
    tolerance: float,
    kind: int,
    order: Indices,
    levels: Floats,
    state: State,
    alive: Indices,
    gaps: Floats,
    errors: Floats,
    totals: Floats,
    winners: Indices,
) -> tuple[int, int, int]:
    """Fill `winners` up to the first event that needs the referee.

    Returns how many are filled; and of that event, how many of `alive` contend and how many ranks
    are drawn. `alive`, `gaps`, `errors` and `totals` have a slot for each survivor.

    A group can lose at most its gap on each case left, so whoever is further behind it than that
    is out. When those left look tied, their totals may hide a difference under terms that they
    share, so they start afresh by themselves from the first case that tells them apart.
    """
    cases, groups = columns.shape
    for event in range(len(winners)):
        for slot in range(groups):
            alive[slot], gaps[slot] = slot, all_gaps[slot]
        slots, rank, drawn = groups, 0, cases if kind == GIVEN else 0
        while slots > 1:
            while True:  # distinct rows differ somewhere
                if rank == drawn:
                    state, drawn = draw_rank(state, order, levels, rank), drawn + 1
                if _differ(columns, order[rank], alive, slots):
                    break
                rank += 1

            first_rank, entrants, finished = rank, slots, False
            anchor = score_at(kind, levels[rank], rank, cases)
            next_root = root_weight(anchor, anchor, pressure)
            for slot in range(slots):
                totals[slot] = 0
            while not finished:
                case, root, next_root = order[rank], next_root, 0.0
                rank += 1
                if rank < cases:
                    if rank == drawn:
                        state, drawn = draw_rank(state, order, levels, rank), drawn + 1
                    score = score_at(kind, levels[rank], rank, cases)
                    next_root = root_weight(score, anchor, pressure)

                best = _gather(columns, case, alive, errors, slots)
                lowest = limit = np.inf
                root, left = root * roots[case], next_root * (cases - rank)
                for slot in range(slots):
                    total = totals[slot] + term(errors[slot] - best, root)
                    totals[slot], lowest = total, lesser(lowest, total)
                    limit = lesser(limit, total + gaps[slot] * next_root * left)
                limit = limit * (1 + tolerance) + UNDERFLOW

                count, highest = 0, 0.0
                for slot in range(slots):
                    count += totals[slot] <= limit
                    highest = greater(highest, totals[slot] if totals[slot] <= limit else 0.0)
                look_tied = count < entrants and highest <= lowest * (1 + tolerance)
                finished = look_tied or next_root == 0
                if finished or 2 * count <= slots:  # closing up costs more than a few idle slots
                    slots = _close_up(limit, alive, gaps, totals, slots)

            if slots == entrants:
                return event, slots, drawn
            if highest > 0:
                rank = first_rank
        winners[event] = alive[0]
    return len(winners), 0, 0


@compiled(inline="always")
def _differ(columns: Floats, case: int, alive: Indices, slots: int) -> bool:
    first, slot = columns[case, alive[0]], 1
    while slot < slots and columns[case, np.uintp(alive[slot])] == first:
        slot += 1
    return slot < slots


@compiled(inline="always")
def _gather(columns: Floats, case: int, alive: Indices, errors: Floats, slots: int) -> float:
    """Copy the survivors' errors on one case, and return the lowest."""
    best = np.inf
    if slots == columns.shape[1]:
        for slot in range(slots):
            errors[slot] = columns[case, slot]
            best = lesser(best, errors[slot])
    else:
        for slot in range(slots):
            errors[slot] = columns[case, np.uintp(alive[slot])]
            best = lesser(best, errors[slot])
    return best


@compiled(inline="always")
def _close_up(limit: float, alive: Indices, gaps: Floats, totals: Floats, slots: int) -> int:
    """Move those within `limit` to the first slots, and return their number."""
    kept = 0
    for slot in range(slots):
        total, free = totals[slot], np.uintp(kept)
        alive[free], gaps[free], totals[free] = alive[slot], gaps[slot], total
        kept += total <= limit
    return kept
