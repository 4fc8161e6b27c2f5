"""Error functions: each compares what a program gave on all cases with what was expected."""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rapidfuzz.distance import DamerauLevenshtein
from rapidfuzz.process import cpdist

from dalex_cli.domains.synthesis.interpreter.columns import Column, Numbers
from dalex_cli.domains.synthesis.language.static_types import BOOL

PENALTY = 100_000.0
DECIMALS = 4


class Measure(NamedTuple):
    """One error for each case, of the returned values or of the printed texts."""

    errors: Callable[[Column, Column], ArrayLike]
    printed: bool = False


def not_boolean(actual: Column, expected: Column) -> ArrayLike:
    """1 unless the value really is True or False."""
    if isinstance(actual, Numbers):
        return actual.kinds != BOOL
    return _flags([type(value) is not bool for value in actual.values])


def wrong_truth(actual: Column, expected: Column) -> ArrayLike:
    """1 if the value's truthiness is wrong."""
    return _truth(actual) != _truth(expected.packed or expected)


def unequal(actual: Column, expected: Column) -> ArrayLike:
    """1 if the two differ."""
    return _flags(map(operator.ne, actual.stream(), expected.values))


def difference(actual: Column, expected: Column) -> ArrayLike:
    """The absolute difference."""
    return [*map(abs, map(operator.sub, actual.stream(), expected.values))]


def rounded_difference(actual: Column, expected: Column) -> ArrayLike:
    """The absolute difference after rounding both numbers."""
    return np.abs(_rounded(actual) - _rounded(expected.packed or expected))


def edit_distance(actual: Column, expected: Column) -> ArrayLike:
    """The unrestricted Damerau-Levenshtein distance between strings or flat lists."""
    return _distances(actual.listed(expected.rows), expected.values)


def rounded_edit_distance(actual: Column, expected: Column) -> ArrayLike:
    """The edit distance between lists of floats or of lists, with every number rounded."""
    return _distances(_hashable(actual.listed(expected.rows)), _hashable(expected.values))


def prefix_distance(actual: Column, expected: Column) -> ArrayLike:
    """The edit distance between the first ten characters of each text."""
    prefixes = [text[:10] for text in actual.listed(expected.rows)]
    return _distances(prefixes, [text[:10] for text in expected.values])


def escaped_distance(actual: Column, expected: Column) -> ArrayLike:
    """The edit distance with each newline written as two characters; 0 only for equal texts."""
    escaped = [_escaped(column.listed(expected.rows)) for column in (actual, expected)]
    return np.maximum(_distances(*escaped), unequal(actual, expected))


def _escaped(texts: Sequence[str]) -> list[str]:
    return [text.replace("\n", r"\n") if "\n" in text else text for text in texts]


def _distances(actual: Sequence[Any], expected: Sequence[Any]) -> ArrayLike:
    if isinstance(expected[0], str):
        return cpdist(actual, expected, scorer=DamerauLevenshtein.distance)
    # rapidfuzz compares list items by their hashes, which unequal numbers can share.
    distance = DamerauLevenshtein.distance
    return [0 if a == b else distance(a, b) or 1 for a, b in zip(actual, expected, strict=True)]


def _flags(flags: Any) -> NDArray[np.bool_]:
    return np.frombuffer(bytes(flags), dtype=bool)


def _truth(column: Column) -> NDArray[np.bool_]:
    if isinstance(column, Numbers):
        return column.array != 0
    return _flags(map(operator.truth, column.values))


def _rounded(column: Column) -> NDArray[np.float64]:
    array = column.array if isinstance(column, Numbers) else column.values
    return np.asarray(array, dtype=float).round(DECIMALS)


def _hashable(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(map(_hashable, value))
    return value if isinstance(value, str) else round(value, DECIMALS)
