"""Plain lexicase on sets of bits, 64 individuals to a word."""

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.kernels.intrinsics import lowest_bit
from dalex_cli.selection.kernels.randomness import State, shuffle_next
from dalex_cli.selection.kernels.rows import Floats, Indices, lowest_by_case

Bits = NDArray[np.int64]


@compiled()
def lexicase(errors: Floats, rows: Indices, n: int, state: State) -> Indices:
    """(n,) positions in `rows`, which must all differ, so that every event leaves one.

    If some survivor has the whole population's best error on a case, the survivors that have it
    are the best survivors, and one AND finds them. Only otherwise are errors compared.
    """
    elites = _elites(errors, rows)
    words = elites.shape[1]
    order = np.arange(errors.shape[1])
    alive, passed = np.empty(words, np.int64), np.empty(words, np.int64)
    winners = np.empty(n, np.intp)
    for event in range(n):
        alive[:] = -1
        for rank in range(len(order)):
            state, case = shuffle_next(state, order, rank)
            some = 0
            for word in range(words):
                passed[word] = alive[word] & elites[case, word]
                some |= passed[word]
            if some:
                for word in range(words):
                    alive[word] = passed[word]
            else:
                _keep_best(alive, errors, rows, case)
            winners[event] = _sole_survivor(alive)
            if winners[event] >= 0:
                break
    return winners


@compiled()
def _elites(errors: Floats, rows: Indices) -> Bits:
    """(cases, words) who has each case's best error."""
    best = lowest_by_case(errors, rows)
    by_word = np.zeros(((len(rows) + 63) // 64, len(best)), np.int64)
    for position, row in enumerate(rows):
        word, bit = by_word[position // 64], 1 << (position % 64)
        for case in range(len(best)):
            word[case] |= bit if errors[row, case] == best[case] else 0
    return by_word.T.copy()


@compiled()
def _keep_best(alive: Bits, errors: Floats, rows: Indices, case: int) -> None:
    best, first_word = np.inf, 0
    for word in range(len(alive)):
        waiting, kept = alive[word], 0
        while waiting:
            bit = waiting & -waiting
            error = errors[rows[64 * word + lowest_bit(waiting)], case]
            if error < best:
                best, first_word, kept = error, word, 0
            kept |= bit if error == best else 0
            waiting ^= bit
        alive[word] = kept
    for word in range(first_word):
        alive[word] = 0


@compiled()
def _sole_survivor(alive: Bits) -> int:
    """Its position, or -1 if there are several."""
    found = -1
    for word in range(len(alive)):
        if alive[word]:
            if found >= 0 or alive[word] & (alive[word] - 1):
                return -1
            found = 64 * word + lowest_bit(alive[word])
    return found
