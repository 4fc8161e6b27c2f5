"""Estimates with 95% intervals. Resampling is seeded, so equal samples get equal intervals."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

TAIL = 0.025
_RESAMPLES = 10_000

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """A statistic of `n` values. The ends are NaN where one value gives no interval."""

    value: float
    low: float
    high: float
    n: int


def rate(successes: int, trials: int) -> Estimate:
    """The share of successes, with Wilson's interval."""
    low, high = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    return Estimate(successes / trials, float(low), float(high), trials)


def rate_difference(first: Estimate, second: Estimate) -> Estimate:
    """`first` less `second`, with Newcombe's interval, which is built from their own."""
    difference = first.value - second.value
    below = math.hypot(first.value - first.low, second.high - second.value)
    above = math.hypot(first.high - first.value, second.value - second.low)
    return Estimate(difference, difference - below, difference + above, first.n)


def mean(values: ArrayLike) -> Estimate:
    """The mean, with a percentile bootstrap interval."""
    sample = np.sort(np.asarray(values, dtype=float))
    if len(sample) == 1:
        return Estimate(float(sample[0]), math.nan, math.nan, 1)
    rng = np.random.default_rng(0)
    with np.errstate(invalid="ignore", over="ignore"):
        # In ten parts, to bound the memory.
        means = [rng.choice(sample, (_RESAMPLES // 10, len(sample))).mean(1) for _ in range(10)]
        low, high = np.quantile(means, [TAIL, 1 - TAIL], method="inverted_cdf")
        return Estimate(float(sample.mean()), float(low), float(high), len(sample))


def median(values: ArrayLike) -> Estimate:
    """The median, with a percentile bootstrap interval."""
    sample = np.asarray(values, dtype=float)
    value, low, high = median_band(sample[:, np.newaxis])[:, 0].tolist()
    return Estimate(value, low, high, len(sample))


def median_band(samples: Floats) -> Floats:
    """(runs, columns) -> (3, columns): each column's median and the ends of its interval."""
    ordered = np.sort(samples, axis=0)
    n = len(ordered)
    medians = midpoint(ordered[(n - 1) // 2], ordered[n // 2])
    if n == 1:
        return np.vstack([medians, np.full((2, len(medians)), np.nan)])
    (lower, upper), counts = _resampled_middle_ranks(n)
    resampled = midpoint(ordered[lower], ordered[upper])
    ends = np.quantile(resampled, [TAIL, 1 - TAIL], axis=0, weights=counts, method="inverted_cdf")
    return np.vstack([medians, ends])


def midpoint(first: Floats, second: Floats) -> Floats:
    """Halfway between, with no overflow, and 0 between opposite infinities."""
    with np.errstate(invalid="ignore"):
        return np.where(first == -second, 0.0, first / 2 + second / 2)


@lru_cache(maxsize=256)
def _resampled_middle_ranks(n: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The distinct (2, pairs) ranks in the middle of resamples of size `n`, and their counts.

    A resample's median depends on these ranks alone, so one draw serves all samples of a size.
    They are order statistics of uniform numbers, which have beta distributions.
    """
    rng = np.random.default_rng(0)
    place = (n + 1) // 2
    lower = rng.beta(place, n + 1 - place, _RESAMPLES)
    upper = lower if n % 2 else lower + (1 - lower) * rng.beta(1, n - place, _RESAMPLES)
    ranks = np.minimum(np.stack([lower, upper]) * n, n - 1).astype(np.intp)
    return np.unique(ranks, axis=1, return_counts=True)
