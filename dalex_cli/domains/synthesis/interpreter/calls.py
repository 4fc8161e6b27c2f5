"""Calls on columns, each computed only once.

Most mutations change an expression but not its values. Equal columns are one object, so
everything above such a mutation is found here instead of being computed.
"""

import marshal
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128_intdigest

from dalex_cli.domains.synthesis.interpreter.bits import EVERY_ROW
from dalex_cli.domains.synthesis.interpreter.columns import NOTHING, Column, Packed, pack
from dalex_cli.domains.synthesis.interpreter.vectorised import call_vectorised
from dalex_cli.domains.synthesis.interpreter.vectorised.assembly import take
from dalex_cli.domains.synthesis.language.functions import Function
from dalex_cli.domains.synthesis.language.limits import oversized

FAILURES = (ArithmeticError, IndexError, TypeError, ValueError)
MANY_ROWS = 250
"""From here on, columns are packed."""

_BYTES_A_VALUE = 40
_BYTES_AN_ENTRY = 500


class CallCache:
    """Interns columns and remembers calls. `weight` estimates the bytes that this holds."""

    def __init__(self) -> None:
        self.weight = 0
        self.scores: dict[tuple[Any, ...], NDArray[Any]] = {}
        self._by_content: dict[Any, Column] = {}
        self._calls: dict[tuple[Any, ...], tuple[Column, int]] = {}

    def call(self, function: Function, *arguments: Column) -> tuple[Column, int]:
        """The function's results, and the rows on which it failed."""
        key = (function.compute, *arguments)
        outcome = self._calls.get(key)
        if outcome is None:
            outcome = self._calls[key] = self._compute(function, arguments)
            self.weight += _BYTES_AN_ENTRY
        return outcome

    def intern(self, values: list[Any]) -> Column:
        """The one column with these values."""
        if len(values) >= MANY_ROWS and (packed := pack(values)):
            return self._intern_packed(packed)
        # Unlike ==, marshal tells 1 from 1.0 and True; its version 2 ignores object identity.
        content = marshal.dumps(values, 2)
        column = self._by_content.get(content)
        if column is None:
            column = self.intern(values[:1]) if _is_constant(values, content) else Column(values)
            self._by_content[content] = column
            copies = 8 if isinstance(values[0], list) else 2
            self.weight += copies * len(content) + _BYTES_A_VALUE * len(values) + _BYTES_AN_ENTRY
        return column

    def checked(self, values: list[Any]) -> tuple[Column, int]:
        """A column of these values, and the rows on which they pass a limit."""
        return self._without_failures(values, oversized(values))

    def remember(self, key: tuple[Any, ...], errors: NDArray[Any]) -> None:
        """Keep in `scores` the errors of the columns in `key`, for as long as those are kept."""
        self.scores[key] = errors
        self.weight += errors.nbytes + _BYTES_AN_ENTRY

    def _intern_packed(self, packed: Packed) -> Column:
        key = (type(packed), *map(xxh3_128_intdigest, packed.content()))
        column = self._by_content.get(key)
        if column is None:
            if packed.is_constant():
                column = self.intern(take(packed, np.zeros(1, dtype=np.int64)).unpack())
            column = self._by_content[key] = column or packed
            self.weight += packed.nbytes + _BYTES_AN_ENTRY
        return column

    def _compute(self, function: Function, arguments: Sequence[Column]) -> tuple[Column, int]:
        rows = max([argument.rows for argument in arguments])
        if rows >= MANY_ROWS:
            if outcome := call_vectorised(function.name, arguments):
                return self._intern_packed(outcome[0]), outcome[1]
            self.weight += _BYTES_A_VALUE * rows * len(arguments)  # they are about to be unpacked
        streams: list[Iterable[Any]] = [
            argument.values if rows == 1 else argument.stream() for argument in arguments
        ]
        values, failed = _each_that_works(map(function.compute, *streams))
        if function.grows and len(failed) < rows:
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
