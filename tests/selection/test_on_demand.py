import itertools
import math
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from dalex_cli.selection import DALex, Lexicase, Tournament, select_on_demand

PRESSURES = [0, 1e-3, 1, 3, 20, 200, 1e4, 1e308, math.inf]


def choose(selector, errors, **options):
    individuals, cases = np.shape(errors)
    return select_on_demand(
        selector,
        lambda rows, columns: np.asarray(errors)[np.ix_(rows, columns)],
        individuals=individuals,
        cases=cases,
        **options,
    )


def siblings(rng, kind, individuals=5, cases=60):
    """Rows that agree on most cases, as children of one parent do; and their bound."""
    values, bound = {
        "wrong": ([0.0, 1.0], 1.0),
        "loss": (np.minimum(rng.lognormal(-3, 4, 50), 50), 50.0),
        "last bit": ([1.0, np.nextafter(1, 2), np.nextafter(1, 0)], 2.0),
        "extreme": ([0.0, 5e-324, 1e-300, 1.0, 1e300, 1e308], 1e308),
    }[kind]
    differs = rng.random((individuals, cases)) < rng.choice([0.01, 0.1, 1])
    return np.where(differs, rng.choice(values, differs.shape), rng.choice(values, cases)), bound


def true_winners(errors, scores, pressure):
    """The rows that nobody beats, in arithmetic whose exponents cannot underflow."""
    with mpmath.workprec(300):
        weights = [mpmath.exp(mpmath.mpf(pressure) * score) for score in scores]

        def beats(row, other):
            gaps = (mpmath.fsub(a, b, exact=True) for a, b in zip(row, other, strict=True))
            terms = [mpmath.fmul(g, w, exact=True) for g, w in zip(gaps, weights, strict=True)]
            return sum(terms) < 0

        rows = errors.tolist()
        return [i for i, row in enumerate(rows) if not any(beats(other, row) for other in rows)]


@pytest.mark.parametrize("kind", ["wrong", "loss", "last bit", "extreme"])
@pytest.mark.parametrize("pressure", PRESSURES)
def test_the_winner_is_that_of_full_evaluation_for_the_same_scores(pressure, kind):
    for seed, distribution in enumerate(["normal", "uniform", "range"] * 6):
        selector = DALex(pressure=pressure, distribution=distribution)
        errors, bound = siblings(np.random.default_rng([1, seed]), kind)
        scores = selector.draw_scores(1, errors.shape[1], rng=seed)
        tied = selector.decide(errors, scores.repeat(100, axis=0), rng=0)
        assert choose(selector, errors, bound=bound, batch_size=2, rng=seed).winner in tied


@pytest.mark.parametrize("kind", ["wrong", "loss", "last bit", "extreme"])
@pytest.mark.parametrize("pressure", [1, 20, 200, 1e4])
def test_the_winner_is_that_of_arbitrary_precision(pressure, kind):
    selector = DALex(pressure=pressure)
    for seed in range(6):
        errors, bound = siblings(np.random.default_rng([2, seed]), kind, individuals=4, cases=30)
        scores = selector.draw_scores(1, 30, rng=seed)[0].tolist()
        choice = choose(selector, errors, bound=bound, batch_size=1, rng=seed)
        assert choice.winner in true_winners(errors, scores, pressure)


@pytest.mark.parametrize("selector", [*(DALex(pressure=p) for p in PRESSURES), Lexicase()])
def test_a_single_better_case_is_never_lost(selector):
    errors = np.ones((2, 200))
    errors[1, 77] = np.nextafter(1, 0)
    assert {choose(selector, errors, rng=seed).winner for seed in range(20)} == {1}


def test_a_light_case_with_a_large_error_overturns_the_best_so_far():
    selector = DALex(pressure=5, distribution="range")
    order = np.argsort(-selector.draw_scores(1, 10, rng=0)[0])
    errors = np.zeros((2, 10))
    errors[0, order[0]], errors[1, order[-1]] = 1e-9, 1
    choice = choose(selector, errors, batch_size=1, rng=0)
    assert (choice.winner, choice.cases) == (0, 10)


@pytest.mark.parametrize(
    ("selector", "errors"),
    [
        (DALex(pressure=200), [[0, 1, 0], [1, 1, 0], [0, 1, 0], [0, 1, 0]]),
        (DALex(pressure=0), [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1]]),
        (Lexicase(), [[0, 1, 0], [1, 1, 0], [0, 1, 0], [0, 1, 0]]),
    ],
)
def test_exact_ties_share_evenly(selector, errors):
    rng = np.random.default_rng(0)
    wins = Counter(choose(selector, errors, rng=rng).winner for _ in range(900))
    assert wins[1] == 0
    assert [wins[0], wins[2], wins[3]] == pytest.approx([300] * 3, abs=50)


def test_lexicase_has_the_exact_probabilities():
    errors = np.array([[0, 2, 1, 1], [1, 0, 1, 1], [0, 1, 1, 2], [2, 2, 1, 0], [0, 2, 1, 1]])
    exact = Counter()
    for order in itertools.permutations(range(4)):
        rows = errors[:, order].tolist()
        best = [i for i, row in enumerate(rows) if row == min(rows)]
        exact.update({i: Fraction(1, 24 * len(best)) for i in best})
    rng = np.random.default_rng(0)
    wins = Counter(choose(Lexicase(), errors, batch_size=3, rng=rng).winner for _ in range(3000))
    for row in range(5):
        assert wins[row] / 3000 == pytest.approx(float(exact[row]), abs=0.025)


def test_lexicase_takes_nan_and_infinity_as_one_worst_error():
    errors = [[np.nan, 1], [np.inf, 2]]
    assert {choose(Lexicase(), errors, rng=seed).winner for seed in range(20)} == {0}
    assert choose(Lexicase(), [[np.nan], [1e308]], rng=0).winner == 1


@pytest.mark.parametrize("selector", [DALex(pressure=200), Lexicase()])
def test_few_errors_are_computed_none_twice_and_all_counted(selector):
    errors = np.random.default_rng(0).random((4, 50_000)) < 0.01
    for seed in range(10):
        asked = np.zeros(errors.shape, dtype=int)

        def evaluate(rows, columns, asked=asked):
            assert len(columns) % 16 == 0
            asked[np.ix_(rows, columns)] += 1
            return errors[np.ix_(rows, columns)]

        choice = select_on_demand(
            selector, evaluate, individuals=4, cases=50_000, batch_size=16, rng=seed
        )
        assert asked.max() == 1
        assert choice.evaluations == asked.sum()
        assert choice.cases == asked.any(axis=0).sum() < 1000


def test_a_lone_individual_is_not_evaluated():
    choice = select_on_demand(DALex(), None, individuals=1, cases=10, rng=0)
    assert (choice.winner, choice.cases, choice.evaluations) == (0, 0, 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"selector": Tournament()}, "selector must be"),
        ({"selector": DALex(relaxed=True)}, "selector must be"),
        ({"selector": Lexicase(threshold=0.5)}, "selector must be"),
        ({"individuals": 0}, "individuals must be"),
        ({"cases": 2.5}, "cases must be"),
        ({"batch_size": 0}, "batch_size must be"),
        ({"bound": 0}, "bound must be"),
        ({"bound": math.inf}, "bound must be"),
        ({"evaluate": lambda rows, columns: [[0], [2]]}, "from 0 to bound=1.0, got 2"),
        ({"evaluate": lambda rows, columns: [[0], [-1]]}, "from 0 to bound"),
        ({"evaluate": lambda rows, columns: [[0], [np.nan]]}, "got nan"),
        ({"evaluate": lambda rows, columns: [[0], [-np.inf]]}, "-inf"),
        ({"evaluate": lambda rows, columns: [[0, 1]]}, "must return 2 x 1"),
        ({"evaluate": lambda rows, columns: [["a"], ["b"]]}, "must be numeric"),
    ],
)
def test_bad_input_is_named(change, message):
    arguments = {"selector": DALex(), "evaluate": None, "individuals": 2, "cases": 1} | change
    with pytest.raises((TypeError, ValueError), match=message):
        select_on_demand(**arguments, rng=0)
