import math

import numpy as np
import pytest
from scipy import stats

from dalex_cli.report.stats import significance
from dalex_cli.report.stats.intervals import rate


def test_large_counts_get_pearsons_test():
    statistic = 200 * (66 * 50 - 34 * 50) ** 2 / (100 * 100 * 116 * 84)
    name, p = significance.rates_test(rate(66, 100), rate(50, 100))
    assert name == "chi-squared"
    assert p == pytest.approx(math.erfc(math.sqrt(statistic / 2)))


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [((3, 4), (1, 4), 34 / 70), ((4, 4), (0, 4), 2 / 70), ((100, 100), (20, 20), 1)],
)
def test_small_counts_get_fishers_test(first, second, expected):
    name, p = significance.rates_test(rate(*first), rate(*second))
    assert name == "Fisher"
    assert p == pytest.approx(expected)


def test_sign_test_ignores_ties():
    assert significance.sign_test(np.array([1, 1, 1, 1, 1, -1, 0, 0])) == pytest.approx(14 / 64)
    assert significance.sign_test(np.zeros(5)) == 1


@pytest.mark.parametrize("n", [1, 6, 25, 300])
def test_signed_rank_test_matches_scipy(n):
    differences = np.random.default_rng(n).normal(0.2, size=n)
    expected = stats.wilcoxon(differences).pvalue
    assert significance.signed_rank_test(differences) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_signed_rank_test_is_exact_under_ties(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, size=9).astype(float)
    every_pattern = stats.PermutationMethod(n_resamples=np.inf)
    expected = stats.wilcoxon(differences[differences != 0], method=every_pattern).pvalue
    assert significance.signed_rank_test(differences) == pytest.approx(expected)


def test_signed_rank_test_takes_ties_only_and_infinities():
    assert significance.signed_rank_test(np.zeros(8)) == 1
    assert significance.signed_rank_test(np.array([1, 2, 3, math.inf])) == pytest.approx(2 / 16)


@pytest.mark.parametrize("n", [6, 10, 40, 250])
def test_pseudomedian_interval_is_where_scipys_test_stops_rejecting(n):
    sample = np.random.default_rng(n).normal(size=n)
    estimate = significance.pseudomedian(sample)
    for end, outward in ((estimate.low, -1e-9), (estimate.high, 1e-9)):
        assert stats.wilcoxon(sample - end - outward).pvalue <= 0.05
        assert stats.wilcoxon(sample - end + outward).pvalue > 0.05


def test_five_values_bound_nothing():
    estimate = significance.pseudomedian([1, 1, 1, 2, 8])
    assert (estimate.value, estimate.low, estimate.high) == (1.5, -math.inf, math.inf)


def test_holm_worked_by_hand():
    adjusted = significance.holm([0.04, 0.01, 0.03, 0.005, 0.9])
    assert adjusted == pytest.approx([0.09, 0.04, 0.09, 0.025, 0.9])
    assert significance.holm([0.7, 0.8]) == [1, 1]
    assert significance.holm([]) == []
