"""An expression's values on all rows at once, and calls on them, each computed only once.

Most mutations change an expression but not its values. Equal columns are one object, so
everything above such a mutation is found here instead of being computed.
"""

import marshal
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.functions import Function
from dalex_cli.domains.synthesis.limits import oversized

FAILURES = (ArithmeticError, IndexError, TypeError, ValueError)
EVERY_ROW = -1
"""Sets of rows are the bits of an integer."""

_BYTES_A_VALUE = 40
_BYTES_AN_ENTRY = 400


class Column:
    """A value for each row, or a single one that every row has. Compared by identity."""

    __slots__ = ("values",)

    def __init__(self, values: Iterable[Any]):
        self.values = tuple(values)

    def stream(self) -> Iterable[Any]:
        """The values, without end if they are all the same."""
        return repeat(self.values[0]) if len(self.values) == 1 else self.values

    def listed(self, rows: int) -> Sequence[Any]:
        """A value for each of `rows` rows."""
        return self.values * rows if len(self.values) == 1 else self.values


NOTHING = Column([None])
"""Stands in where every row has failed."""


class Columns:
    """Interns columns and remembers calls. `weight` estimates the bytes that this holds."""

    def __init__(self) -> None:
        self.weight = 0
        self.scores: dict[tuple[Any, ...], NDArray[np.float64]] = {}
        self._by_content: dict[bytes, Column] = {}
        self._calls: dict[tuple[Any, ...], tuple[Column, int]] = {}

    def intern(self, values: list[Any]) -> Column:
        """The one column with these values."""
        # Unlike ==, marshal tells 1 from 1.0 and True; its version 2 ignores object identity.
        content = marshal.dumps(values, 2)
        column = self._by_content.get(content)
        if column is None:
            if _is_constant(values, content):
                column = self.intern(values[:1])
            else:
                column = Column(values)
            self._by_content[content] = column
            self.weight += 4 * len(content) + _BYTES_A_VALUE * len(values) + _BYTES_AN_ENTRY
        return column

    def call(self, function: Function, *arguments: Column) -> tuple[Column, int]:
        """The function's results, and the rows on which it failed."""
        key = (function.compute, *arguments)
        outcome = self._calls.get(key)
        if outcome is None:
            outcome = self._calls[key] = self._compute(function, arguments)
            self.weight += _BYTES_AN_ENTRY
        return outcome

    def remember(self, key: tuple[Any, ...], errors: NDArray[np.float64]) -> None:
        """Keep in `scores` the errors of the columns in `key`, for as long as those are kept."""
        self.scores[key] = errors
        self.weight += errors.nbytes + _BYTES_AN_ENTRY

    def checked(self, values: list[Any]) -> tuple[Column, int]:
        """A column of these values, and the rows on which they pass a limit."""
        return self._without_failures(values, oversized(values))

    def _compute(self, function: Function, arguments: Sequence[Column]) -> tuple[Column, int]:
        if all(len(argument.values) == 1 for argument in arguments):
            streams: list[Iterable[Any]] = [argument.values for argument in arguments]
        else:
            streams = [argument.stream() for argument in arguments]
        values, failed = _each_that_works(map(function.compute, *streams))
        if function.grows and len(failed) < len(values):
            _fill(values, failed)
            failed = list({*failed, *oversized(values)})
        return self._without_failures(values, failed)

    def _without_failures(self, values: list[Any], failed: list[int]) -> tuple[Column, int]:
        if not failed:
            return self.intern(values), 0
        if len(failed) == len(values):
            return NOTHING, EVERY_ROW
        _fill(values, failed)
        return self.intern(values), sum([1 << row for row in failed])


def _each_that_works(calls: Iterator[Any]) -> tuple[list[Any], list[int]]:
    """The results, with None for each call that failed, and the positions of those."""
    values: list[Any] = []
    failed = []
    while True:
        try:
            values.extend(calls)  # keeps what it had, and `map` goes on after an exception
        except FAILURES:
            failed.append(len(values))
            values.append(None)
        else:
            return values, failed


def _fill(values: list[Any], failed: list[int]) -> None:
    """Give failed rows another row's value, so that later calls need not look out for them."""
    if failed:
        lost = set(failed)
        stand_in = next(value for row, value in enumerate(values) if row not in lost)
        for row in failed:
            values[row] = stand_in


def _is_constant(values: list[Any], content: bytes) -> bool:
    if len(values) == 1 or not values[0] == values[len(values) // 2] == values[-1]:
        return False
    return content == marshal.dumps(values[:1] * len(values), 2)
