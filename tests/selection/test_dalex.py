import tracemalloc

import numpy as np
import pytest

from dalex_cli.selection import DALex, Lexicase, TextbookDALex
from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.routes import choice
from dalex_cli.selection.scores import DISTRIBUTIONS
from tests.selection.plain import (
    assert_drawn_with,
    assert_same_distribution,
    dalex_winners,
    lexicase_chances,
    small_population,
)

SYNTHESIS_MATRICES = [
    "compare-string-lengths-gen13",
    "median-gen107",
    "negative-to-zero-gen1",
    "replace-space-with-newline-gen20",
    "vector-average-gen1",
]


@pytest.fixture(params=["walk", "product"])
def route(request, monkeypatch):
    """Forces a route. With a support, the duels stand in for the walk."""
    monkeypatch.setattr(choice, "_walk_is_faster", lambda *_: request.param == "walk")
    monkeypatch.setattr(choice, "FEW_EVENTS", np.inf if request.param == "walk" else 0)


def hard_matrices(rng, cases):
    shape = (7, cases)
    relatives = np.where(rng.random(shape) < 0.2, rng.integers(3, size=shape), 1.0)
    yield relatives
    yield np.where(rng.random(shape) < 0.15, 1e5, relatives)
    yield np.where(rng.random(shape) < 0.3, 1e308, relatives)
    yield rng.random(cases) * (1 + 2.0**-52 * rng.integers(3, size=shape))
    yield rng.choice([-1, 1], shape) * 10.0 ** rng.integers(-300, 308, shape) * relatives
    yield rng.choice([-1.7e308, -1, 0, 1, 1.7e308], shape)
    yield rng.choice([-1.7e308, 0, 5e-324, 1e-323, 1.7e308], shape)
    yield rng.choice([0, 5e-324, 1e-323], shape)
    yield np.array([rng.permutation(np.arange(cases) / 10) for _ in range(7)])
    yield -(rng.random(shape) < 0.5).astype(np.int8)


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("partial", [False, True], ids=["whole", "support"])
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
@pytest.mark.parametrize("pressure", [0, 1e-18, 0.5, 3, 20, 200])
def test_winners_are_those_of_arbitrary_precision(pressure, relaxed, partial):
    rng = np.random.default_rng([int(pressure), relaxed, partial])
    selector = DALex(pressure=pressure, relaxed=relaxed)
    for errors in hard_matrices(rng, cases=6):
        support = rng.random(errors.shape) < 0.6 if partial else None
        scores = selector.draw_scores(4, 6, rng=rng)
        scores[0] = scores[0].round()  # cases of equal weight
        expected = dalex_winners(errors, scores, pressure, relaxed=relaxed, support=support)
        found = selector.decide(errors, scores, rng=0, support=support)
        assert all(map(set.__contains__, expected, found)), (errors, found, expected)


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
@pytest.mark.parametrize(("pressure", "bits"), [(3, 1500), (20, 2000), (200, 6000)])
def test_stopping_early_among_sparse_rules_loses_nothing(pressure, bits, relaxed):
    rng = np.random.default_rng(pressure)
    support = (rng.random(150) < 0.3) & (rng.random((8, 150)) < 0.8)
    support[:3] = rng.random((3, 150)) < 0.03
    errors = -(support & (rng.random(150) < 0.7)).astype(np.int8)
    selector = DALex(pressure=pressure, relaxed=relaxed)
    scores = selector.draw_scores(8, 150, rng=rng)
    expected = dalex_winners(errors, scores, pressure, relaxed=relaxed, support=support, bits=bits)
    found = selector.decide(errors, scores, rng=0, support=support)
    assert all(map(set.__contains__, expected, found))


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
@pytest.mark.parametrize("pressure", [1e300, np.inf])
def test_at_infinity_the_winner_is_first_in_dictionary_order(pressure, relaxed):
    rng = np.random.default_rng(1)
    for errors in hard_matrices(rng, cases=12):
        scores = rng.normal(size=(10, 12))
        found = DALex(pressure=pressure, relaxed=relaxed).decide(errors, scores, rng=0)
        for winner, order in zip(found, np.argsort(-scores), strict=True):
            assert errors[winner, order].tolist() == min(errors[:, order].tolist())


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
def test_with_a_support_infinity_is_the_limit_of_the_formula(relaxed):
    rng = np.random.default_rng(2)
    for seed in range(5):
        errors, support = small_population(seed)
        scores = np.array([rng.permutation([0, 0.1, 0.3, 0.7]) for _ in range(8)])
        expected = dalex_winners(errors, scores, 1000, relaxed=relaxed, support=support, bits=6000)
        selector = DALex(pressure=np.inf, relaxed=relaxed)
        found = selector.decide(errors, scores, rng=0, support=support)
        assert all(map(set.__contains__, expected, found))


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
@pytest.mark.parametrize("pressure", [3, 200])
def test_huge_outliers_do_not_send_events_to_the_slow_referee(pressure, relaxed, monkeypatch):
    monkeypatch.delattr(choice.Referee, "decide")
    errors = np.random.default_rng(0).random((20, 30))
    errors[:3] = [[1e308], [1e300], [np.inf]]
    assert DALex(pressure=pressure, relaxed=relaxed).select(errors, 200, rng=0).min() >= 3


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("pressure", [3, 200, np.inf])
def test_nor_do_tiny_errors_or_huge_ones_with_a_support(pressure, monkeypatch):
    monkeypatch.delattr(choice.Referee, "decide")
    rng = np.random.default_rng(0)
    errors, selector = rng.random((20, 200)), DALex(pressure=pressure)
    scores = selector.draw_scores(30, 200, rng=rng)
    expected = selector.decide(errors, scores)
    assert np.array_equal(selector.decide(errors * 2.0**-990, scores), expected)
    errors[range(20), range(20)] = 1e308
    found = selector.decide(errors, scores, support=np.ones(errors.shape))
    assert np.array_equal(found, selector.decide(errors, scores))


@pytest.mark.parametrize("pressure", [0, 3, 20, 200, 1e6, np.inf])
def test_one_better_case_in_200_always_wins(pressure):
    errors = np.ones((2, 200))
    errors[1, 77] = 0
    assert DALex(pressure=pressure).select(errors, 500, rng=0).all()


def test_the_textbook_formula_loses_that_case():
    errors = np.ones((2, 200))
    errors[1, 77] = 0
    assert TextbookDALex(pressure=200).select(errors, 2000, rng=0).mean() < 0.05


@pytest.mark.usefixtures("route")
@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("partial", [False, True], ids=["whole", "support"])
@pytest.mark.parametrize("relaxed", [False, True], ids=["raw", "relaxed"])
def test_at_pressure_3_the_distribution_is_the_formulas(distribution, relaxed, partial):
    rng = np.random.default_rng(3)
    errors = (rng.random((8, 30)) * rng.uniform(1, 9, 30))[[0, 0, 0, 1, 2, 3, 4, 5, 6, 7]]
    support = rng.random(errors.shape) < 0.8 if partial else np.ones(errors.shape, bool)
    values = errors * support
    if relaxed:
        values = (values - values.mean(axis=0)) / values.std(axis=0)
    draws = 6000
    scores = {
        "normal": rng.normal(size=(draws, 30)),
        "uniform": rng.uniform(-(3**0.5), 3**0.5, (draws, 30)),
        "range": rng.random((draws, 30)).argsort() / np.arange(30).std(),
    }[distribution]
    means = (np.exp(3 * scores) @ values.T) / (np.exp(3 * scores) @ support.T)
    expected = (means + 1e-12 * rng.random(means.shape)).argmin(axis=1)  # shares between clones

    options = {"pressure": 3, "distribution": distribution, "relaxed": relaxed}
    for selector in DALex(**options), TextbookDALex(**options):
        found = selector.select(errors, draws, rng=4, support=support if partial else None)
        assert_same_distribution(found, expected)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_scores_have_mean_0_and_deviation_1(distribution):
    scores = DALex(distribution=distribution).draw_scores(20_000, 5, rng=0)
    assert scores.mean(axis=0) == pytest.approx(0, abs=0.03)
    assert scores.std(axis=0) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_infinite_pressure_has_the_chances_of_lexicase(distribution):
    errors, _ = small_population(5)
    errors[errors == 3] = np.inf
    parents = DALex(pressure=np.inf, distribution=distribution).select(errors, 20_000, rng=0)
    assert_drawn_with(parents, lexicase_chances(errors))


@pytest.mark.parametrize(
    ("selector", "errors", "support", "chances"),
    [
        (DALex(pressure=0), [[0, 2], [1, 1], [1, 1], [2, 1]], None, [1, 1, 1, 0]),
        (DALex(pressure=0), [[0.1, 0.2, 0.3], [0.3, 0.2, 0.1]], None, [1, 1]),
        (DALex(pressure=0), [[1e308, 1, -1e308], [1e308, 0, -1e308]], None, [0, 1]),
        (DALex(pressure=0, relaxed=True), [[0, 0.3], [0.7, 0]], None, [1, 1]),
        (DALex(), [[2, 9], [9, 2], [2, 2], [3, 0]], [[1, 0], [0, 1], [1, 1], [1, 0]], [1, 1, 1, 0]),
    ],
)
def test_exact_ties_are_shared_between_individuals(selector, errors, support, chances):
    assert_drawn_with(selector.select(errors, 1200, rng=0, support=support), chances)


def test_a_general_rule_beats_a_narrow_one_in_the_classifier_coding():
    errors, support = [[-1, 0, 0, 0], [-1, -1, 0, 0]], [[1, 0, 0, 0], [1, 1, 1, 1]]
    assert DALex(relaxed=True).select(errors, 300, rng=0, support=support).all()


@pytest.mark.parametrize("name", SYNTHESIS_MATRICES)
def test_at_pressure_200_it_is_as_near_lexicase_as_lexicase_is(name, real_data):
    errors = np.load(real_data(f"matrices/synthesis-{name}.npz"))["errors"]
    reference = Lexicase().select(errors, 50_000, rng=0)
    noise = js_divergence(errors, reference, Lexicase().select(errors, 50_000, rng=1))
    ours = js_divergence(errors, reference, DALex(pressure=200).select(errors, 50_000, rng=2))
    assert ours <= noise + 0.001


def test_on_real_regression_errors_it_agrees_with_the_formula(real_data):
    errors = np.load(real_data("matrices/regression-606_fri_c2_1000_10-gen60.npz"))["errors"]
    selector = DALex(pressure=3, relaxed=True)
    scores = selector.draw_scores(2000, errors.shape[1], rng=0)
    totals = np.exp(3 * scores) @ ((errors - errors.mean(axis=0)) / errors.std(axis=0)).T
    found = totals[np.arange(2000), selector.decide(errors, scores, rng=0)]
    assert found == pytest.approx(totals.min(axis=1), rel=1e-12)


def test_memory_does_not_grow_with_the_number_of_parents():
    errors = np.random.default_rng(0).random((20, 4000))
    DALex(pressure=1).select(errors, 1, rng=0)
    peaks = []
    for parents in (3000, 12_000):
        tracemalloc.start()
        DALex(pressure=1).select(errors, parents, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("scores", [[[0.0]], [[0, np.nan]], [0, 1], [["a", "b"]]])
def test_bad_scores_are_named(scores):
    with pytest.raises((TypeError, ValueError), match=r"^scores"):
        DALex().decide([[0, 1], [1, 0]], scores)
