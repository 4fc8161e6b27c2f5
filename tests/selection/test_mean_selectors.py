import itertools

import numpy as np
import pytest

from dalex_cli.selection import Roulette, Tournament
from tests.selection.reference import assert_drawn_with

ERRORS = np.array([[0, 2], [1, 1], [4, 0], [3, 3], [9, 9]])


@pytest.mark.parametrize(
    ("selector", "draws"),
    [
        (Tournament(size=1), itertools.product(range(5), repeat=1)),
        (Tournament(size=3), itertools.product(range(5), repeat=3)),
        (Tournament(fraction=0.1), itertools.permutations(range(5), 1)),
        (Tournament(fraction=0.7), itertools.permutations(range(5), 3)),
        (Tournament(fraction=1), itertools.permutations(range(5), 5)),
    ],
)
def test_tournaments_have_the_enumerated_chances(selector, draws):
    winners = [min(entrants, key=lambda row: ERRORS[row].mean()) for entrants in draws]
    assert_drawn_with(selector.select(ERRORS, 20_000, rng=0), np.bincount(winners, minlength=5))


def test_a_mean_is_taken_over_the_support_and_does_not_overflow():
    everyone = Tournament(fraction=1)
    assert everyone.select([[3, 0], [2, 2]], 20, rng=0, support=[[1, 0], [1, 1]]).all()
    assert everyone.select([[1.7e308] * 3, [1.6e308] * 3], 20, rng=0).all()


@pytest.mark.parametrize(
    ("errors", "chances"),
    [
        (ERRORS, [1 / 2, 1 / 2, 1 / 3, 1 / 4, 1 / 10]),
        ([[-3], [-2], [0]], [1, 1 / 2, 1 / 4]),
        ([[np.inf], [0], [3]], [0, 1, 1 / 4]),
        ([[1e308], [0.5e308]], [1, 2]),
        ([[np.nan, 0], [0, np.nan]], [1, 1]),
    ],
)
def test_roulette_is_in_proportion_to_fitness(errors, chances):
    assert_drawn_with(Roulette().select(errors, 20_000, rng=0), chances)


def test_roulette_spares_an_infinite_error_that_no_defined_one_beats():
    assert 0 in Roulette().select([[np.inf, 1], [0, 100]], 20, rng=0, support=[[1, 1], [0, 1]])


def test_a_size_beside_a_fraction_is_refused():
    with pytest.raises(ValueError, match="size has no effect"):
        Tournament(size=7, fraction=0.8)
