import numpy as np
import pytest

from dalex_cli.selection import Plexicase
from tests.selection.reference import assert_drawn_with, median_deviation, small_population


def plain_chances(errors, alpha, epsilon):
    rows, labels, sizes = np.unique(errors, axis=0, return_inverse=True, return_counts=True)
    if epsilon == "mad":
        epsilon = np.array([median_deviation(case) for case in rows.T])
    elite = rows <= rows.min(axis=0) + epsilon
    counts = elite.sum(axis=1)
    standing = counts > 0
    for a in np.lexsort((rows.sum(axis=1), counts)):
        for b in range(len(rows)):
            spared = (elite[b] & ~elite[a]).any() or (rows[a] - rows[b] > epsilon).any()
            if standing[a] and a != b and not spared:
                standing[b] = False
    claims = elite * (counts * standing)[:, None]
    votes = (claims / claims.sum(axis=0)).sum(axis=1)
    return (np.where(standing, votes**alpha, 0) / sizes)[labels]


def test_a_population_worked_by_hand():
    # Row 3 is dominated and row 4 nowhere elite. Case 0 is shared 2:1 by rows 0 and 1.
    errors = [[0, 0, 3], [0, 2, 2], [1, 1, 0], [0, 1, 3], [1, 1, 1]]
    assert_drawn_with(Plexicase().select(errors, 20_000, rng=0), [5 / 3, 1 / 3, 1, 0, 0])


@pytest.mark.parametrize("alpha", [0, 1, 2.5])
@pytest.mark.parametrize("cases", [4, 70])
def test_discrete_errors_give_the_plain_chances(alpha, cases):
    errors, _ = small_population(0, individuals=25, cases=cases)
    parents = Plexicase(alpha=alpha).select(errors, 30_000, rng=0)
    assert_drawn_with(parents, plain_chances(errors, alpha, 0))


@pytest.mark.parametrize("epsilon", ["mad", 0.3])
@pytest.mark.parametrize("seed", range(3))
def test_continuous_errors_give_the_plain_chances(epsilon, seed):
    rng = np.random.default_rng(seed)
    errors = rng.random((20, 4))[rng.integers(20, size=30)]
    parents = Plexicase(epsilon=epsilon).select(errors, 30_000, rng=0)
    assert_drawn_with(parents, plain_chances(errors, 1, epsilon))


def test_nobody_is_elite_outside_its_support():
    errors, support = [[5, 0, 0], [0, 1, 1]], [[1, 0, 0], [0, 1, 1]]
    assert_drawn_with(Plexicase().select(errors, 9000, rng=0, support=support), [1, 2])


def test_of_two_that_dominate_each_other_the_same_stays_in_either_order():
    errors = np.array([[0, 1, 0, 0, 0, 0, 1], [0, 0, 1, 0, 0, 1, 0]])
    first, second = (Plexicase(epsilon=1).select(e, 1, rng=0)[0] for e in (errors, errors[::-1]))
    assert first == 1 - second
