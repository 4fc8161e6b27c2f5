"""Outcomes of rates can be listed, so their coverage is computed and not just sampled."""

import itertools

import numpy as np
import pytest
from scipy import stats

from dalex_cli.report.stats import rates

CHANCES = [0, 0.001, 0.02, 0.05, 0.2, 0.5, 0.7, 0.95, 0.99, 1]


def covers(estimate, truth):
    return estimate.low - 1e-12 <= truth <= estimate.high + 1e-12


@pytest.mark.parametrize("n", [1, 2, 3, 10, 100])
def test_a_rate_has_scipys_exact_interval_and_is_covered(n):
    estimates = [rates.rate(k, n) for k in range(n + 1)]
    for k, each in enumerate(estimates):
        assert (each.low, each.high) == pytest.approx(tuple(stats.binomtest(k, n).proportion_ci()))
    for p in CHANCES:
        assert stats.binom.pmf(range(n + 1), n, p) @ [covers(e, p) for e in estimates] >= 0.95


@pytest.mark.parametrize(("n", "m"), [(1, 1), (3, 3), (2, 20), (8, 8)])
def test_a_difference_of_independent_rates_is_covered(n, m):
    table = [[rates.difference((a, n), (b, m)) for b in range(m + 1)] for a in range(n + 1)]
    for p, q in itertools.product(CHANCES, repeat=2):
        covered = np.array([[covers(each, p - q) for each in row] for row in table])
        assert (
            stats.binom.pmf(range(n + 1), n, p) @ covered @ stats.binom.pmf(range(m + 1), m, q)
            >= 0.95
        )


@pytest.mark.parametrize("n", [1, 3, 6, 14])
def test_a_paired_difference_is_covered_and_agrees_with_mcnemars_test(n):
    outcomes = [(a, b, n - a - b) for a in range(n + 1) for b in range(n + 1 - a)]
    estimates = [rates.paired_difference(a, b, n) for a, b, _ in outcomes]
    for (a, b, _), each in zip(outcomes, estimates, strict=True):
        significant = a + b > 0 and stats.binomtest(a, a + b).pvalue < 0.05
        assert covers(each, 0) != significant
    for win, loss in itertools.product(CHANCES, repeat=2):
        if win + loss <= 1:
            chances = stats.multinomial.pmf(outcomes, n, [win, loss, 1 - (win + loss)])
            assert chances @ [covers(each, win - loss) for each in estimates] >= 0.95


def test_extreme_rates_have_real_intervals():
    opposite, equal = rates.paired_difference(0, 3, 3), rates.paired_difference(0, 0, 20)
    assert (opposite.value, opposite.low, opposite.high) == pytest.approx(
        (-1, -1, 0.415), abs=0.005
    )
    assert (equal.low, equal.high) == pytest.approx((0.025**0.05 - 1, 1 - 0.025**0.05), abs=0.003)


def test_the_probability_of_improvement_is_the_mean_of_mann_whitneys():
    rng = np.random.default_rng(0)
    problems = [tuple(rng.integers(4, size=(2, n)).astype(float)) for n in (3, 8, 20)]
    expected = np.mean([stats.mannwhitneyu(a, b).statistic / len(a) ** 2 for a, b in problems])
    assert rates.probability_of_improvement(problems).value == pytest.approx(expected)


@pytest.mark.parametrize(("problems", "n"), [(1, 3), (1, 10), (3, 3), (5, 1), (3, 10)])
@pytest.mark.parametrize("shift", [0, 1, 3])
def test_the_probability_of_improvement_is_covered(problems, n, shift):
    samples = np.random.default_rng(n).normal(size=(150, problems, 2, n))
    truth = stats.norm.cdf(shift / np.sqrt(2))
    estimates = (rates.probability_of_improvement([(a + shift, b) for a, b in s]) for s in samples)
    assert np.mean([covers(each, truth) for each in estimates]) > 0.92
