"""Error functions: each compares what a program gave on one case with what was expected."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rapidfuzz.distance import DamerauLevenshtein

PENALTY = 100_000.0
DECIMALS = 4


class Measure(NamedTuple):
    """One error for each case, of the returned value or of the printed text."""

    error: Callable[[Any, Any], float]
    printed: bool = False


def not_boolean(actual: Any, expected: bool) -> float:
    """1 unless the value really is True or False."""
    return type(actual) is not bool


def wrong_truth(actual: Any, expected: bool) -> float:
    """1 if the value's truthiness is wrong."""
    return bool(actual) is not expected


def unequal(actual: Any, expected: Any) -> float:
    """1 if the two differ."""
    return actual != expected


def difference(actual: float, expected: float) -> float:
    """The absolute difference."""
    return abs(actual - expected)


def rounded_difference(actual: float, expected: float) -> float:
    """The absolute difference after rounding both numbers."""
    return abs(round(actual, DECIMALS) - round(expected, DECIMALS))


def edit_distance(actual: str | list, expected: str | list) -> float:
    """The unrestricted Damerau-Levenshtein distance between two strings or flat lists."""
    if actual == expected:
        return 0
    # rapidfuzz compares list items by their hashes, which unequal numbers can share.
    return DamerauLevenshtein.distance(actual, expected) or 1


def rounded_edit_distance(actual: list, expected: list) -> float:
    """The edit distance between lists of floats or of lists, with every number rounded."""
    return edit_distance([*map(_hashable, actual)], [*map(_hashable, expected)])


def prefix_distance(actual: str, expected: str) -> float:
    """The edit distance between the first ten characters of each text."""
    return edit_distance(actual[:10], expected[:10])


def escaped_distance(actual: str, expected: str) -> float:
    """The edit distance with each newline written as two characters; 0 only for equal texts."""
    if actual == expected:
        return 0
    return edit_distance(actual.replace("\n", r"\n"), expected.replace("\n", r"\n")) or 1


def _hashable(item: Any) -> Any:
    if isinstance(item, list):
        return tuple(map(_hashable, item))
    return item if isinstance(item, str) else round(item, DECIMALS)
