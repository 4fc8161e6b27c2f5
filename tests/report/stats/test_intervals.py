import itertools
import math

import numpy as np
import pytest
from scipy import stats

from dalex_cli.report.stats import intervals


@pytest.mark.parametrize(
    ("successes", "trials", "low", "high"),
    [(81, 263, 0.2553, 0.3662), (0, 20, 0.0, 0.1611), (1, 29, 0.0061, 0.1718)],
)
def test_rate_has_wilsons_interval(successes, trials, low, high):
    rate = intervals.rate(successes, trials)
    assert rate.value == successes / trials
    assert (rate.low, rate.high) == pytest.approx((low, high), abs=5e-5)


@pytest.mark.parametrize(
    ("first", "second", "low", "high"),
    [
        ((56, 70), (48, 80), 0.0524, 0.3339),
        ((9, 10), (3, 10), 0.1705, 0.8090),
        ((0, 10), (0, 20), -0.1611, 0.2775),
    ],
)
def test_rate_difference_has_newcombes_interval(first, second, low, high):
    difference = intervals.rate_difference(intervals.rate(*first), intervals.rate(*second))
    assert (difference.low, difference.high) == pytest.approx((low, high), abs=5e-5)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_median_interval_is_that_of_every_possible_resample(n):
    sample = np.random.default_rng(n).normal(size=n)
    medians = np.median(list(itertools.product(sample, repeat=n)), axis=1)
    expected = np.quantile(medians, [0.025, 0.975], method="inverted_cdf")
    estimate = intervals.median(sample)
    assert estimate.value == pytest.approx(np.median(sample))
    assert [estimate.low, estimate.high] == pytest.approx(expected)


@pytest.mark.parametrize("n", [10, 31, 100])
@pytest.mark.parametrize(("ours", "statistic"), [("median", np.median), ("mean", np.mean)])
def test_interval_ends_cut_off_the_tails_of_scipys_bootstrap(n, ours, statistic):
    sample = np.random.default_rng(n).lognormal(size=n)
    resampled = stats.bootstrap(
        (sample,), statistic, method="percentile", n_resamples=20_000, random_state=1
    ).bootstrap_distribution
    estimate = getattr(intervals, ours)(sample)
    for end, share in ((estimate.low, 0.025), (estimate.high, 0.975)):
        assert np.mean(resampled < end - 1e-12) <= share + 0.006
        assert np.mean(resampled <= end + 1e-12) >= share - 0.006


@pytest.mark.parametrize("estimate", [intervals.median, intervals.mean])
def test_one_value_has_no_interval_and_order_does_not_matter(estimate):
    single = estimate([3.0])
    assert single.value == 3
    assert math.isnan(single.low)
    assert math.isnan(single.high)
    assert estimate([1, 5, 2, 9, 4]) == estimate([9, 5, 4, 2, 1])


def test_medians_survive_infinite_and_huge_values():
    assert intervals.median([-math.inf, 1, 2]) == intervals.Estimate(1, -math.inf, 2, 3)
    assert intervals.median([1.7e308, 1.7e308]).value == 1.7e308
    assert intervals.median([-math.inf, math.inf]).value == 0
