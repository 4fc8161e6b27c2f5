"""With a support: one screen rules out most groups, and pairwise comparisons decide the rest.

A screen drops a group only if its least possible quotient exceeds another's greatest. Overflow ends
in NaN, which exceeds nothing. Many events are screened by matrix products; a few, by the heaviest
cases alone, so that most of the matrix is never read.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.exact.comparison import ExactComparison
from dalex_cli.selection.exact.events import Events
from dalex_cli.selection.exact.pairwise import Quotients, find_unbeaten, standardise
from dalex_cli.selection.exact.ranking import Draws, Ranking, draw_until
from dalex_cli.selection.exact.sums import UNDERFLOW, rounding_bound
from dalex_cli.selection.grouping import FEW_EVENTS
from dalex_cli.selection.kernels.randomness import State, pick_by_size, seed_from
from dalex_cli.selection.kernels.rows import Floats, Indices
from dalex_cli.selection.scores import blocks

_MIN_EXPONENT = -600.0
"""The products raise weights to exp of this, since subnormal numbers are slow."""
_DIVIDEND, _SIZE, _DIVISOR, _LOWER_BOUND = range(4)


def find_winners(events: Events, exact: ExactComparison) -> Indices:
    """(events,) groups."""
    groups, cases = len(exact.groups.sizes), exact.population.cases
    if events.pressure == 0:
        close, _ = _screen_by_products(exact, 0)(np.zeros((1, cases)))
        return exact.decide_unweighted(np.flatnonzero(close))
    quotients = tuple(Quotients.of(exact.population, exact.groups, events.pressure, exact.relaxed))
    if not exact.relaxed:
        errors, support, rows = (
            exact.population.errors,
            exact.population.support,
            exact.groups.representatives,
        )
        if len(flawless := _flawless(errors, support, rows, errors.min())):
            return exact.draw(flawless, events.count)

    def decide(contenders: Indices, ranking: Ranking, screen: bool) -> int:
        state = seed_from(events.rng)
        winner, unbeaten = _decide(quotients, tuple(ranking), contenders, screen, state)
        if winner >= 0:
            return winner
        return exact.decide(unbeaten, ranking.scores_by_case())

    if events.count <= FEW_EVENTS:
        everyone, blank = np.arange(groups), Ranking.blank(events.distribution, cases)
        rankings = [blank] * events.count if events.given is None else map(Ranking.of, events.given)
        return np.array([decide(everyone, ranking, True) for ranking in rankings], dtype=np.intp)

    close_calls = _screen_by_products(exact, events.pressure)
    winners = np.empty(events.count, dtype=np.intp)
    for block in blocks(events.count, 4 * max(groups, cases)):
        scores = events.scores(block, cases)
        close, unscreened = close_calls(scores)
        winners[block] = close.argmax(axis=1)
        for event in np.flatnonzero(close.sum(axis=1) > 1):
            contenders, ranking = np.flatnonzero(close[event]), Ranking.of(scores[event])
            winners[block][event] = decide(contenders, ranking, bool(unscreened[event]))
    return winners


@compiled()
def _flawless(errors: NDArray, support: NDArray[np.bool_], rows: Indices, lowest: float) -> Indices:
    """The groups that have the `lowest` of all errors wherever they are defined.

    A quotient is a weighted mean, so these tie in every event and beat all others.
    """
    flawless = np.empty(len(rows), np.bool_)
    for group, row in enumerate(rows):
        flawed = False
        for case in range(errors.shape[1]):
            flawed |= support[row, case] & (errors[row, case] != lowest)
        flawless[group] = not flawed
    return np.flatnonzero(flawless)


@compiled()
def _decide(
    quotient_fields: tuple, ranking_fields: tuple, contenders: Indices, screen: bool, state: State
) -> tuple[int, Indices]:
    """One event's winner; or -1 and those that may be, in which case every rank has been drawn.

    The fields come as plain tuples, which numba takes from Python much faster than named ones.
    """
    quotients, ranking = Quotients(*quotient_fields), Ranking(*ranking_fields)
    draws = Draws(state, 0, 0.0)
    if screen:
        draws, contenders = _screen_by_heaviest(quotients, ranking, contenders, draws)
    draws, unbeaten, tied = find_unbeaten(quotients, ranking, contenders, draws)
    _, winner = pick_by_size(draws.state, unbeaten, len(unbeaten), quotients.sizes)
    return winner if tied else -1, unbeaten


@np.errstate(all="ignore")
def _screen_by_products(exact: ExactComparison, pressure: float) -> Callable[[Floats], tuple]:
    """A function from (events, cases) scores to (events, groups) whether each may be lowest.

    It also marks the events that it could not screen, since a sum overflowed or the weights that
    decide are under the floor. The other screen may still serve those.
    """
    population, rows_of = exact.population, exact.groups.rows_of
    assert population.support is not None
    values = population.floats()
    sizes = np.abs(values)  # what the rounding of each term is in proportion to
    if exact.relaxed:
        spans = np.ptp(values, axis=0)
        values = (values - values.min(axis=0)) / np.where(spans > 0, spans, 1)
        means, deviations = values.mean(axis=0), np.where(spans > 0, values.std(axis=0), 1)
        values, sizes = (values - means) / deviations, (values + means) / deviations
    values, sizes, support = rows_of(values), rows_of(sizes), rows_of(population.support) * 1.0
    roundings = sizes * rounding_bound(population.size, population.cases)
    # The most that raised weights and underflow can change either sum.
    floor = 2 * population.cases * np.exp(_MIN_EXPONENT) * (1 + sizes.max(axis=1))

    @np.errstate(all="ignore")
    def close_calls(scores: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        exponents = (scores - scores.max(axis=1, keepdims=True)) * pressure
        weights = np.exp(np.maximum(np.nan_to_num(exponents), _MIN_EXPONENT))
        divisors = weights @ support.T
        quotients = weights @ values.T / divisors
        doubts, raised = weights @ roundings.T, floor * (1 + np.abs(quotients))
        screened = raised < doubts
        doubts += raised
        doubts /= np.maximum(divisors - floor, 0)
        limits = np.fmin.reduce(quotients + doubts, axis=1, keepdims=True)
        close = ~(quotients - doubts > limits)
        return close, (close & ~screened).any(axis=1)

    return close_calls


@compiled()
def _screen_by_heaviest(
    quotients: Quotients, ranking: Ranking, contenders: Indices, draws: Draws
) -> tuple[Draws, Indices]:
    """The contenders that may still win. The ranks not yet added weigh at most `tail` together."""
    errors, support, rows, _, pressure, relaxed, largest, tolerance = quotients
    cases, count = ranking.cases, len(contenders)
    alive, sums = contenders.copy(), np.zeros((count, 4))
    anchor, tail, rank = math.nan, math.inf, -1
    # Below the tolerance it is rounding, not the tail, that keeps groups in.
    while rank + 1 < cases and count > 1 and tail > tolerance:
        # Draw: a case that nobody is defined on adds 0 to every sum.
        rank += 1
        draws = draw_until(ranking, rank + 1, draws)
        case, anybody = ranking.order[rank], False
        for row in range(len(support)):
            anybody |= support[row, case]
        if not anybody:
            continue

        # Add.
        score = ranking.scores[rank]
        anchor = score if math.isnan(anchor) else anchor
        weight = math.exp(pressure * (score - anchor)) if score < anchor else 1.0
        lowest, scale, offset = standardise(errors, support, case) if relaxed else (0.0, 1.0, 0.0)
        for slot in range(count):
            row = rows[alive[slot]]
            excess = (errors[row, case] * support[row, case] - lowest) * scale
            sums[slot, _DIVIDEND] += weight * (excess - offset)
            sums[slot, _SIZE] += weight * (abs(excess) + offset)
            sums[slot, _DIVISOR] += weight * support[row, case]

        # Drop.
        tail = weight * (cases - rank - 1) * (1 + tolerance) + UNDERFLOW
        if tail < 1:
            count = _drop_beaten(alive, sums, count, tail, largest, tolerance)
    return draws, alive[:count]


@compiled(inline="always")
def _drop_beaten(
    alive: Indices, sums: Floats, count: int, tail: float, largest: float, tolerance: float
) -> int:
    """Move those that may still win to the front, and count them."""
    best = math.inf
    for slot in range(count):
        doubt = tolerance * sums[slot, _SIZE] + tail * largest * (1 + tolerance) + UNDERFLOW
        least, most = sums[slot, _DIVIDEND] - doubt, sums[slot, _DIVIDEND] + doubt
        min_divisor = max(0.0, sums[slot, _DIVISOR] * (1 - tolerance) - UNDERFLOW)
        max_divisor = (sums[slot, _DIVISOR] + tail) * (1 + tolerance)
        sums[slot, _LOWER_BOUND] = least / (max_divisor if least > 0 else min_divisor)
        greatest = most / (max_divisor if most < 0 else min_divisor)
        if greatest < best:
            best = greatest
    kept = 0
    for slot in range(count):
        if not sums[slot, _LOWER_BOUND] > best:
            alive[kept] = alive[slot]
            for column in range(_LOWER_BOUND):
                sums[kept, column] = sums[slot, column]
            kept += 1
    return kept
