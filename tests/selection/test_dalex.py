import inspect
import tracemalloc

import numpy as np
import pytest

from dalex_cli.selection import DALex, Lexicase, TextbookDALex, dalex
from dalex_cli.selection.divergence import js_divergence
from dalex_cli.selection.scores import DISTRIBUTIONS
from tests.selection.reference import (
    assert_drawn_with,
    lexicase_chances,
    small_population,
)

pytestmark = pytest.mark.usefixtures("plain_or_compiled")

SYNTHESIS_MATRICES = [
    "compare-string-lengths-gen13",
    "median-gen107",
    "negative-to-zero-gen1",
    "replace-space-with-newline-gen20",
    "vector-average-gen1",
]


@pytest.mark.parametrize("pressure", [0, 3, 20, 200, 1e6, np.inf])
def test_one_better_case_in_200_always_wins(pressure):
    errors = np.ones((2, 200))
    errors[1, 77] = 0
    assert DALex(pressure=pressure).select(errors, 500, rng=0).all()


def test_the_textbook_formula_loses_that_case():
    errors = np.ones((2, 200))
    errors[1, 77] = 0
    assert TextbookDALex(pressure=200).select(errors, 2000, rng=0).mean() < 0.05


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
    for parents in (4000, 16_000):
        tracemalloc.start()
        DALex(pressure=1).select(errors, parents, rng=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("scores", [[[0.0]], [[0, np.nan]], [0, 1], [["a", "b"]]])
def test_bad_scores_are_named(scores):
    with pytest.raises((TypeError, ValueError), match=r"^scores"):
        DALex().decide([[0, 1], [1, 0]], scores)


@pytest.mark.parametrize("pressure", [0, 1, 3])
def test_the_five_lines_that_open_the_module_choose_the_same_parents(pressure):
    lines = [line.strip() for line in dalex.__doc__.splitlines() if line.startswith("    ")]
    assert len(lines) == 5
    errors = np.random.default_rng(0).random((50, 20))
    names = {"np": np, "errors": errors, "n": 300, "pressure": pressure}
    names["rng"] = np.random.default_rng(1)
    exec("\n".join(lines), names)
    found = DALex(pressure=pressure).decide(errors, names["scores"])
    assert np.array_equal(found, names["parents"])


def test_the_textbook_formula_shares_only_the_options():
    assert inspect.signature(TextbookDALex) == inspect.signature(DALex)
    assert not hasattr(TextbookDALex, "decide")
    for option, value in ("pressure", np.inf), ("distribution", "gaussian"), ("relaxed", 1):
        with pytest.raises((TypeError, ValueError), match=f"^{option} must"):
            TextbookDALex(**{option: value})
