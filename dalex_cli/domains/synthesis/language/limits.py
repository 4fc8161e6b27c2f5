"""What an evolved program may not exceed. Limits count sizes, so runs stay repeatable."""

import operator
from collections.abc import Sequence
from typing import Any

MAX_SIZE = 1_000
"""Of a string, of a list with all that it holds, and of a case's printed text."""
MAX_NUMBER = 1e100
MIN_DIGITS = -1_000
"""Rounding an integer to -n digits computes 10**n."""
MAX_STEPS = 5_000
"""Passes through the bodies of maps and filters, in one case."""
MAX_GENES = 1_000


class LimitError(ArithmeticError):
    """A call would pass a limit. Like any other failure, it costs that case the penalty."""


def oversized(values: Sequence[Any]) -> list[int]:
    """The positions of the values beyond the limits. All are numbers, strings or lists alike."""
    if isinstance(values[0], str | list):
        extents, limit = _sizes(values), float(MAX_SIZE)
    else:
        extents, limit = list(map(abs, values)), MAX_NUMBER
    if max(extents) <= limit:
        return []
    return [position for position, extent in enumerate(extents) if extent > limit]


def _sizes(values: Sequence[Any]) -> list[int]:
    """The characters of each string, or the items of each list plus the sizes of those items."""
    filled = next(filter(None, values), None)
    if not isinstance(filled, list) or not isinstance(filled[0], str | list):
        return list(map(len, values))
    if isinstance(filled[0], str):
        return list(map(operator.add, map(len, values), map(len, map("".join, values))))
    return [len(items) + sum(_sizes(items)) for items in values]
