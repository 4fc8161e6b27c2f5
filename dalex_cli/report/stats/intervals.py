"""Estimates of numbers with their intervals. Reports and claims both use these and `rates.py`.

Each function takes the `tail` that its interval may miss on either side. Too few values give an
unbounded interval, and never a narrow one. Resampling is seeded.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from dalex_cli.report.stats.significance import MAX_EXACT_PAIRS, TAIL, rank_sum_chances

RESAMPLES = 10_000
_MAX_AVERAGED = 2_000

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """A statistic of `n` values. The ends are NaN where one value gives no interval."""

    value: float
    low: float
    high: float
    n: int

    @classmethod
    def unbounded(cls, value: float, n: int) -> "Estimate":
        reach = math.inf if n > 1 else math.nan
        return cls(value, -reach, reach, n)

    @property
    def is_bounded(self) -> bool:
        return self.low > -math.inf or self.high < math.inf


def median(values: ArrayLike, tail: float = TAIL) -> Estimate:
    """The median, between two of the values: this holds whatever their distribution."""
    sample = np.asarray(values, dtype=float)
    value, low, high = median_band(sample[:, np.newaxis], tail)[:, 0].tolist()
    n = len(sample)
    return Estimate(value, low, high, n) if _outer_rank(n, tail) else Estimate.unbounded(value, n)


def median_band(samples: Floats, tail: float = TAIL) -> Floats:
    """(runs, columns) -> (3, columns): the medians and the ends of their intervals, or of the range
    if the runs are too few for an interval.
    """
    ordered = np.sort(samples, axis=0)
    n, rank = len(ordered), max(1, _outer_rank(len(ordered), tail))
    medians = _midpoint(ordered[(n - 1) // 2], ordered[n // 2])
    return np.vstack([medians, ordered[rank - 1], ordered[-rank]])


def pseudomedian(values: ArrayLike, tail: float = TAIL) -> Estimate:
    """The Hodges-Lehmann centre, with the interval that inverts the signed-rank test."""
    sample = np.sort(np.asarray(values, dtype=float))
    n = len(sample)
    if n > _MAX_AVERAGED:  # evenly spaced values have all but the same averages, and fit in memory
        sample = sample[((np.arange(_MAX_AVERAGED) + 0.5) * n / _MAX_AVERAGED).astype(int)]
    first, second = np.triu_indices(len(sample))
    averages = np.sort(_midpoint(sample[first], sample[second]))
    if n > MAX_EXACT_PAIRS:
        deviation = math.sqrt((2 * n + 1) / (6 * n * (n + 1)))  # of the share of averages below
        rank = int(len(averages) * (0.5 + special.ndtri(tail) * deviation))
    else:
        rank = int((np.cumsum(rank_sum_chances(range(1, n + 1))) <= tail).sum())
    centre = float(_midpoint(averages[(len(averages) - 1) // 2], averages[len(averages) // 2]))
    if rank == 0:
        return Estimate.unbounded(centre, n)
    return Estimate(centre, float(averages[rank - 1]), float(averages[-rank]), n)


@np.errstate(all="ignore")
def mean(values: ArrayLike, tail: float = TAIL) -> Estimate:
    """The mean, with the wider on each side of Student's interval and the bootstrap-t's.

    The second allows for skew. No interval of a mean is exact, so this asks for as many values as
    that of a median.
    """
    sample = np.sort(np.asarray(values, dtype=float))
    n, centre = len(sample), float(sample.mean())
    if not (_outer_rank(n, tail) and math.isfinite(spread := float(sample.std(ddof=1)))):
        return Estimate.unbounded(centre, n)
    rng = np.random.default_rng(0)
    parts = (rng.choice(sample, (RESAMPLES // 10, n)) for _ in range(10))  # to bound the memory
    pivots = np.nan_to_num([(part.mean(1) - centre) / part.std(1, ddof=1) for part in parts])
    least, most = np.quantile(pivots, [tail, 1 - tail], method="inverted_cdf")
    student = -special.stdtrit(n - 1, tail) / math.sqrt(n)
    # Resamples of nearly equal values give enormous pivots, which say only that the tail is long.
    below, above = np.clip([most, -least], student, 10 * student) * spread
    return Estimate(centre, centre - float(below), centre + float(above), n)


def _outer_rank(n: int, tail: float) -> int:
    """The greatest rank whose value lies above the true median with a chance of at most `tail`."""
    return int((special.bdtr(np.arange(n), n, 0.5) <= tail).sum())


def _midpoint(first: Floats, second: Floats) -> Floats:
    """Halfway between, with no overflow, and 0 between opposite infinities."""
    with np.errstate(invalid="ignore"):
        return np.where(first == -second, 0.0, first / 2 + second / 2)
