"""Two-sided tests, and the correction for making many."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from dalex_cli.report.stats.intervals import TAIL, Estimate, Floats, midpoint

LEVEL = 2 * TAIL
_MIN_EXPECTED_COUNT = 5
_MAX_EXACT_PAIRS = 200


def rates_test(first: Estimate, second: Estimate) -> tuple[str, float]:
    """The test's name and p-value for two independent success rates."""
    shares = np.array([[rate.value, 1 - rate.value] for rate in (first, second)])
    table = np.rint(shares * [[first.n], [second.n]]).astype(int)
    if stats.contingency.expected_freq(table).min() < _MIN_EXPECTED_COUNT:
        return "Fisher", float(stats.fisher_exact(table).pvalue)
    return "chi-squared", float(stats.chi2_contingency(table, correction=False).pvalue)


def sign_test(differences: Floats) -> float:
    """The p-value of the sign test, which on paired successes is McNemar's exact test."""
    changed = np.count_nonzero(differences)
    return float(stats.binomtest(int((differences > 0).sum()), changed).pvalue) if changed else 1.0


def signed_rank_test(differences: Floats) -> float:
    """The p-value of Wilcoxon's test, with zeros dropped.

    SciPy's is exact under ties only by trying every sign pattern, and only up to 13 pairs.
    """
    changed = differences[differences != 0]
    ranks = stats.rankdata(np.abs(changed))
    if len(changed) > _MAX_EXACT_PAIRS:
        return float(stats.wilcoxon(ranks * np.sign(changed)).pvalue)
    doubled = np.rint(2 * ranks).astype(int)  # Tied ranks end in a half.
    smaller_sum = min(doubled[changed > 0].sum(), doubled[changed < 0].sum())
    return min(1.0, 2 * float(_rank_sum_chances(doubled.tolist())[: smaller_sum + 1].sum()))


def signed_rank_sum(differences: Floats) -> float:
    """Positive if the signed-rank test leans towards positive differences."""
    changed = differences[differences != 0]
    return float(stats.rankdata(np.abs(changed)) @ np.sign(changed))


def pseudomedian(values: ArrayLike) -> Estimate:
    """The Hodges-Lehmann centre, with the interval that inverts the signed-rank test.

    A bootstrap is far too sure of a few values. This interval is unbounded below six of them.
    """
    sample = np.asarray(values, dtype=float)
    n = len(sample)
    first, second = np.triu_indices(n)
    averages = np.sort(midpoint(sample[first], sample[second]))
    if n > _MAX_EXACT_PAIRS:
        deviation = math.sqrt(n * (n + 1) * (2 * n + 1) / 24)
        rank = int(len(averages) / 2 + stats.norm.ppf(TAIL) * deviation) + 1
    else:
        rank = int((np.cumsum(_rank_sum_chances(range(1, n + 1))) <= TAIL).sum())
    centre = float(midpoint(averages[(len(averages) - 1) // 2], averages[len(averages) // 2]))
    if rank == 0:
        return Estimate(centre, -math.inf, math.inf, n)
    return Estimate(centre, float(averages[rank - 1]), float(averages[-rank]), n)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's adjusted p-values, in the order given."""
    order = np.argsort(p_values, kind="stable")
    scaled = np.asarray(p_values, dtype=float)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1.0)
    return adjusted.tolist()


def _rank_sum_chances(ranks: Sequence[int]) -> Floats:
    """The chance of each sum from 0 up, when a coin decides whether each rank is counted."""
    chances = np.zeros(sum(ranks) + 1)
    chances[0] = 1.0
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return chances
