"""Each interval against an independent one, and its coverage by simulation."""

import math

import numpy as np
import pytest
from scipy import stats

from dalex_cli.report.stats import intervals

SAMPLES = {
    "normal": stats.norm(),
    "skewed": stats.lognorm(1),
    "heavy tails": stats.t(2),
    "mostly ties": stats.bernoulli(0.1),
}


def coverage(estimate, distribution, truth, n, trials):
    samples = distribution.rvs((trials, n), random_state=n)
    return np.mean([each.low <= truth <= each.high for each in map(estimate, samples)])


@pytest.mark.parametrize("n", [2, 3, 5, 6, 8, 30])
@pytest.mark.parametrize("shape", SAMPLES)
def test_the_median_is_covered_whatever_the_distribution(shape, n):
    assert coverage(intervals.median, SAMPLES[shape], SAMPLES[shape].median(), n, 1000) > 0.94


@pytest.mark.parametrize("n", [3, 6, 10, 30])
@pytest.mark.parametrize(
    ("differences", "centre"),
    [(stats.t(2), 0), (stats.skellam(0.2, 0.2), 0), (stats.expon(), stats.gamma(2).median() / 2)],
    ids=["heavy tails", "mostly ties", "skewed"],
)
def test_the_pseudomedian_is_covered(differences, centre, n):
    assert coverage(intervals.pseudomedian, differences, centre, n, 1000) > 0.92


@pytest.mark.parametrize("n", [3, 6, 20])
@pytest.mark.parametrize(("shape", "least"), [("normal", 0.935), ("skewed", 0.88)])
def test_the_mean_is_covered_as_often_as_the_docs_say(shape, least, n, monkeypatch):
    monkeypatch.setattr(intervals, "RESAMPLES", 1000)
    assert coverage(intervals.mean, SAMPLES[shape], SAMPLES[shape].mean(), n, 1000) > least


@pytest.mark.parametrize("n", [6, 10, 31, 100])
def test_the_medians_interval_is_scipys(n):
    sample = np.random.default_rng(n).lognormal(size=n)
    estimate = intervals.median(sample)
    assert estimate.value == pytest.approx(np.median(sample))
    assert (estimate.low, estimate.high) == stats.quantile_test(sample).confidence_interval()


def test_the_means_interval_is_about_students_on_normal_values():
    sample = np.random.default_rng(0).normal(size=200)
    estimate = intervals.mean(sample)
    expected = stats.ttest_1samp(sample, 0).confidence_interval()
    assert (estimate.low, estimate.high) == pytest.approx(tuple(expected), abs=0.005)


@pytest.mark.parametrize("n", [6, 10, 40])
def test_pseudomedian_interval_is_where_scipys_test_stops_rejecting(n):
    sample = np.random.default_rng(n).normal(size=n)
    estimate = intervals.pseudomedian(sample)
    for end, outward in ((estimate.low, -1e-9), (estimate.high, 1e-9)):
        assert stats.wilcoxon(sample - end - outward).pvalue <= 0.05
        assert stats.wilcoxon(sample - end + outward).pvalue > 0.05


@pytest.mark.parametrize("n", [250, 20_000])
def test_pseudomedian_interval_of_many_values_has_scipys_level(n):
    sample = np.random.default_rng(n).normal(size=n)
    estimate = intervals.pseudomedian(sample)
    for end in (estimate.low, estimate.high):
        assert stats.wilcoxon(sample - end).pvalue == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize("estimate", [intervals.median, intervals.mean, intervals.pseudomedian])
def test_five_values_bound_nothing_and_order_does_not_matter(estimate):
    single, five = estimate([3.0]), estimate([1, 1, 1, 2, 8])
    assert (single.value, math.isnan(single.low), math.isnan(single.high)) == (3, True, True)
    assert (five.low, five.high) == (-math.inf, math.inf)
    assert estimate([1, 5, 2, 9, 4, 7]) == estimate([9, 7, 5, 4, 2, 1])


def test_medians_survive_infinite_and_huge_values():
    assert intervals.median([-math.inf, 1, 2] * 2) == intervals.Estimate(1, -math.inf, 2, 6)
    assert intervals.median([1.7e308, 1.7e308]).value == 1.7e308
    assert intervals.median([-math.inf, math.inf]).value == 0
