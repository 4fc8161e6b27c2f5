"""Weighted sums over the heaviest cases of a ranking, with bounds, at any pressure.

A tally measures weights against its own first term, its anchor, so it never underflows as a whole.
Weights are kept as their roots, so that one too small for a float still counts against 1e308.
"""

import math
from typing import NamedTuple

from dalex_cli.selection.compiling import compiled
from dalex_cli.selection.routes.sums import UNDERFLOW

UNSURE = 2
"""Beside the signs -1, 0 and 1."""

_ANCHOR_ROOT = 2.0**-20
_LEAST_ROOT = 1e-305


class Tally(NamedTuple):
    """A sum in progress."""

    anchor: float
    """The score of the first term; NaN until there is one."""
    root: float
    """Of the latest rank's weight."""
    value: float
    size: float
    """What the rounding of `value` is in proportion to."""


class Bounded(NamedTuple):
    """exp(pressure x anchor) times a number within `error` of `value`."""

    anchor: float
    value: float
    error: float


EMPTY = Tally(math.nan, 0.0, 0.0, 0.0)


@compiled()
def add(tally: Tally, score: float, decay: float, term: float, size: float) -> Tally:
    """Take in the next rank, whose root is `decay` times that of the one before."""
    anchor, root = tally.anchor, tally.root * decay
    if root < _LEAST_ROOT:
        root = 0.0
    if math.isnan(anchor) and size != 0:
        anchor, root = score, _ANCHOR_ROOT
    return Tally(anchor, root, tally.value + term * root * root, tally.size + size * root * root)


@compiled()
def close(
    tally: Tally, score: float, largest: float, left: int, cases: int, tolerance: float
) -> Bounded:
    """The whole sum, if `left` ranks follow the one of `score`, none over 3 x `largest` in size."""
    if math.isnan(tally.anchor):
        return Bounded(score, 0.0, _ANCHOR_ROOT**2 * max(largest, UNDERFLOW) * 3 * left)
    unseen = largest * tally.root * tally.root * 3 * left
    error = tolerance * tally.size + unseen + UNDERFLOW * cases
    return Bounded(tally.anchor, tally.value, error)


@compiled()
def compare_products(a: Bounded, b: Bounded, c: Bounded, d: Bounded, pressure: float) -> int:
    """The sign of a x b - c x d, or UNSURE."""
    first, first_error = a.value * b.value, _product_error(a, b)
    second, second_error = -c.value * d.value, _product_error(c, d)
    if first_error and second_error:
        upper = max(a.anchor, b.anchor) - max(c.anchor, d.anchor)
        lower = min(a.anchor, b.anchor) - min(c.anchor, d.anchor)
        lead, blur = abs(upper + lower), (abs(upper) + abs(lower)) * 2.0**-50
        if upper + lower < 0:
            first, first_error, second, second_error = second, second_error, first, first_error
        if blur:
            least = math.exp(-pressure * (lead + blur) / 2)
            most = math.exp(-pressure * (lead - blur) / 2)
            farthest = (abs(second) + second_error) * most * most
            second = second * least * least
            second_error = farthest - abs(second) + 1e-305
    value, error = first + second, first_error + second_error
    if abs(value) > error:
        return 1 if value > 0 else -1
    return 0 if error == 0 else UNSURE


@compiled()
def _product_error(a: Bounded, b: Bounded) -> float:
    """0 only if a factor is exactly 0."""
    if a.error == 0 or b.error == 0:
        return 0.0
    return abs(a.value) * b.error + a.error * (abs(b.value) + b.error) + 1e-305
