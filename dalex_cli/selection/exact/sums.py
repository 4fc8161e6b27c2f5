"""What the methods for weighted sums share: each case's scale, and the bounds on rounding.

They total each error's excess over the best contender's on that case. Terms that all contenders
share are then exactly 0, and no term is negative, so a total's rounding is small beside the total.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.grouping import Groups
from dalex_cli.selection.kernels.intrinsics import greater, lesser
from dalex_cli.selection.kernels.rows import Floats, Indices, highest_by_case, lowest_by_case

UNDERFLOW = 1e-290
"""More than underflow can take from, or `term` add to, any total."""
_LIFT = 1e140
"""Tiny errors would underflow, as would standardised ones beside an outlier of 1e300.
Scaling all cases alike by the square of this changes no winner."""


def rounding_bound(individuals: int, cases: int) -> float:
    """More than the relative error of two float64 totals, or of one running sum."""
    return (individuals + cases + 4000) * 2.0**-50


class Sums(NamedTuple):
    """Distinct rows of finite errors, ready to be weighed."""

    errors: Floats
    rows: Indices
    """(groups,) which rows of `errors` compete."""
    best: Floats
    """(cases,) the lowest error."""
    roots: Floats
    """(cases,) the square root of the factor that standardises; the factor itself may overflow."""
    gaps: Floats
    """(groups,) the largest standardised excess over any case's best."""
    tolerance: float

    @classmethod
    def of(cls, errors: Floats, rows: Indices, *, standardise_over: Groups | None) -> Self | None:
        """None if float64 cannot hold the differences of these errors.

        `rows` must hold each case's best error, as the undominated ones do.
        """
        best = lowest_by_case(errors, rows)
        if best.min() < -1e290:  # only then can a difference overflow
            halves = errors / 2
            if not np.array_equal(halves * 2, errors):
                return None
            errors, best = halves, best / 2
        roots = np.ones(len(best))
        if standardise_over is not None:
            everyone, sizes = standardise_over.representatives, standardise_over.sizes
            roots = _LIFT * _roots(errors, everyone, sizes, best)
        gaps = _gaps(errors, rows, best, roots)
        if standardise_over is None and gaps.max() < 1e-100:
            roots *= _LIFT
            gaps = _gaps(errors, rows, best, roots)
        return cls(errors, rows, best, roots, gaps, rounding_bound(*errors.shape))


@compiled()
def root_weight(score: float, anchor: float, pressure: float) -> float:
    """The root of a case's weight, if the anchor weighs 2**-32: so no total overflows."""
    return 2.0**-16 * (math.exp(pressure * (score - anchor) / 2) if score < anchor else 1.0)


@compiled()
def term(excess: float, root: float) -> float:
    """`excess` times the square of `root`; 0 only if `excess` is.

    In two steps, a weight too small for a float still counts against an error of 1e308.
    """
    return greater(excess * root * root, lesser(excess, 1e-305))


@compiled()
def _roots(errors: Floats, rows: Indices, sizes: Indices, best: Floats) -> Floats:
    """1 / sqrt(deviation), by way of errors scaled to [0, 1], whose squares are safe."""
    cases, members = len(best), sizes.sum()
    roots = highest_by_case(errors, rows)
    for case in range(cases):
        roots[case] = 1 / math.sqrt(roots[case] - best[case]) if roots[case] > best[case] else 1
    means, variances = np.zeros(cases), np.zeros(cases)
    for group, row in enumerate(rows):
        share = sizes[group] / members
        for case in range(cases):
            means[case] += share * ((errors[row, case] - best[case]) * roots[case] * roots[case])
    for group, row in enumerate(rows):
        share = sizes[group] / members
        for case in range(cases):
            off = (errors[row, case] - best[case]) * roots[case] * roots[case] - means[case]
            variances[case] += share * off * off
    for case in range(cases):
        if variances[case]:
            roots[case] /= math.sqrt(math.sqrt(variances[case]))
    return roots


@compiled()
def _gaps(errors: Floats, rows: Indices, best: Floats, roots: Floats) -> Floats:
    gaps = np.empty(len(rows))
    for group, row in enumerate(rows):
        gap = 0.0
        for case in range(len(best)):
            gap = greater(gap, (errors[row, case] - best[case]) * roots[case] * roots[case])
        gaps[group] = gap
    return gaps
