"""What an evolved program may not exceed. Limits count sizes, so runs stay repeatable."""

from collections.abc import Sequence
from typing import Any

LARGEST_SIZE = 1_000
"""Of a string, of a list with all that it holds, and of a case's printed text."""
LARGEST_NUMBER = 1e100
FEWEST_DIGITS = -1_000
"""Rounding an integer to -n digits computes 10**n."""
MOST_STEPS = 5_000
"""Passes through the bodies of maps and filters, in one case."""
MOST_GENES = 1_000


class LimitError(ArithmeticError):
    """A call would pass a limit. Like any other failure, it costs that case the penalty."""


def size(value: str | list) -> int:
    """The characters of a string, or the items of a list plus the sizes of those items."""
    if isinstance(value, list) and value and isinstance(value[0], str | list):
        return len(value) + sum(map(size, value))
    return len(value)


def oversized(values: Sequence[Any]) -> list[int]:
    """The positions of the values beyond the limits. All are numbers, strings or lists alike."""
    if isinstance(values[0], str):
        extents, limit = list(map(len, values)), float(LARGEST_SIZE)
    elif isinstance(values[0], list):
        extents, limit = list(map(size, values)), float(LARGEST_SIZE)
    else:
        extents, limit = list(map(abs, values)), LARGEST_NUMBER
    if max(extents) <= limit:
        return []
    return [position for position, extent in enumerate(extents) if extent > limit]
