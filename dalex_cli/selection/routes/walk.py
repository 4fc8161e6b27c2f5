"""High pressure: add the cases from the heaviest down, and stop once the rest cannot matter."""

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.randomness import State, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices, columns_of
from dalex_cli.selection.routes.events import Events
from dalex_cli.selection.routes.ranking import GIVEN, Ranking, draw_rank, finish, score_at
from dalex_cli.selection.routes.referee import Referee
from dalex_cli.selection.routes.sums import UNDERFLOW, Sums, root_weight, term


def find_winners(sums: Sums, events: Events, referee: Referee) -> Indices:
    """(events,) groups."""
    # The first of several leaders sets the bound, so the one with the least to lose goes first.
    by_gap = np.argsort(sums.gaps)
    columns, gaps = columns_of(sums.errors, sums.rows[by_gap]), sums.gaps[by_gap]
    ranking = Ranking.blank(events.distribution, len(columns))
    winners = np.empty(events.count, dtype=np.intp)
    done = 0
    while done < events.count:
        pending = winners[done:]
        if events.given is not None:
            ranking, pending = Ranking.of(events.given[done]), pending[:1]
        decided, contenders, drawn = _walk(
            columns,
            sums.roots,
            gaps,
            events.pressure,
            sums.tolerance,
            ranking,
            seed_from(events.rng),
            pending,
        )
        pending[:decided] = by_gap[pending[:decided]]
        done += decided
        if len(contenders):
            scores = finish(seed_from(events.rng), ranking, drawn)
            winners[done] = referee.decide(by_gap[contenders], scores, events)
            done += 1
    return winners


@compiled()
def _walk(
    columns: Floats,
    roots: Floats,
    gaps: Floats,
    pressure: float,
    tolerance: float,
    ranking: Ranking,
    state: State,
    winners: Indices,
) -> tuple[int, Indices, int]:
    """Fill `winners` up to the first event that needs the referee.

    Returns how many are filled, and that event's contenders and number of drawn ranks.

    The leader can lose at most its gap on each case left, so whoever is further behind than that
    is out. When those left look tied, their totals may hide a difference under terms that they
    share, so they start afresh by themselves from the first case that tells them apart.
    """
    kind, order, levels = ranking
    cases, groups = columns.shape
    alive, totals = np.empty(groups, np.intp), np.empty(groups)
    for event in range(len(winners)):
        for slot in range(groups):
            alive[slot] = slot
        count, rank, drawn = groups, 0, cases if kind == GIVEN else 0
        while count > 1:
            while True:  # distinct rows differ somewhere
                if rank == drawn:
                    state, drawn = draw_rank(state, order, levels, rank), drawn + 1
                if _differ(columns, order[rank], alive, count):
                    break
                rank += 1

            first_rank, first_count = rank, count
            anchor = score_at(kind, levels[rank], rank, cases)
            root = root_weight(anchor, anchor, pressure)
            totals[:count] = 0
            while True:
                case = order[rank]
                leader = _add_case(columns, case, root * roots[case], alive, totals, count)
                lowest, rank, root = totals[leader], rank + 1, 0.0
                if rank < cases:
                    if rank == drawn:
                        state, drawn = draw_rank(state, order, levels, rank), drawn + 1
                    root = root_weight(score_at(kind, levels[rank], rank, cases), anchor, pressure)
                reach = gaps[alive[leader]] * root * root * (cases - rank)
                limit = (lowest + reach) * (1 + tolerance) + UNDERFLOW
                count, highest = _drop_above(limit, alive, totals, count)
                if root == 0 or (count < first_count and highest <= lowest * (1 + tolerance)):
                    break

            if count == first_count:
                return event, alive[:count], drawn
            if highest > 0:
                rank = first_rank
        winners[event] = alive[0]
    return len(winners), alive[:0], 0


@compiled(inline="always")
def _differ(columns: Floats, case: int, alive: Indices, count: int) -> bool:
    first, slot = columns[case, alive[0]], 1
    while slot < count and columns[case, np.uintp(alive[slot])] == first:
        slot += 1
    return slot < count


@compiled(inline="always")
def _add_case(
    columns: Floats, case: int, root: float, alive: Indices, totals: Floats, count: int
) -> int:
    """Add one case to the survivors' totals, and return the slot of the lowest."""
    best = np.inf
    for slot in range(count):
        best = min(best, columns[case, np.uintp(alive[slot])])
    leader, lowest = 0, np.inf
    for slot in range(count):
        totals[slot] += term(columns[case, np.uintp(alive[slot])] - best, root)
        if totals[slot] < lowest:
            leader, lowest = slot, totals[slot]
    return leader


@compiled(inline="always")
def _drop_above(limit: float, alive: Indices, totals: Floats, count: int) -> tuple[int, float]:
    """Close up the survivors, and return their number and their highest total."""
    kept = np.uintp(0)
    for slot in range(count):
        total = totals[slot]
        alive[kept], totals[kept] = alive[slot], total
        kept += np.uintp(total <= limit)
    highest = 0.0
    for slot in range(kept):
        highest = max(highest, totals[slot])
    return int(np.intp(kept)), highest
