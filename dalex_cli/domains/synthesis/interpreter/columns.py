"""An expression's values on all rows: as Python objects, and packed where they allow it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.ranges import running_totals
from dalex_cli.domains.synthesis.language.static_types import BOOL, FLOAT, INT

Ints = NDArray[np.int64]

SMALL_INTEGER = 2**31
"""Below this, floats do the arithmetic of integers exactly."""

_KINDS = {bool: BOOL, int: INT, float: FLOAT}
_DTYPES = {BOOL: np.bool_, INT: np.int64, FLOAT: np.float64}


class Column:
    """A value for each row, or a single one that every row has. Compared by identity."""

    def __init__(self, values: Iterable[Any]):
        self.values = tuple(values)
        self.rows = len(self.values)

    def stream(self) -> Iterable[Any]:
        """The values, without end if they are all the same."""
        return repeat(self.values[0]) if self.rows == 1 else self.values

    def listed(self, rows: int) -> Sequence[Any]:
        """A value for each of `rows` rows."""
        return self.values * rows if self.rows == 1 else self.values

    @cached_property
    def packed(self) -> "Packed | None":
        """The same values in the form that array operations take, if they have one."""
        return pack(self.values)


class Packed(Column):
    """A column held in arrays. Its Python objects are made when first asked for."""

    nbytes: int

    @property
    def packed(self) -> "Packed":
        """Itself."""
        return self

    @cached_property
    def values(self) -> tuple[Any, ...]:  # type: ignore[override]
        """As Python objects."""
        return tuple(self.unpack())

    def unpack(self) -> list[Any]:
        """As Python objects, which are not kept."""
        raise NotImplementedError

    def content(self) -> tuple[Any, ...]:
        """Buffers, equal for columns of one class just when their values and types are."""
        raise NotImplementedError

    def is_constant(self) -> bool:
        """Whether one row could stand for all. Saying no is always safe."""
        return False


class Numbers(Packed):
    """Booleans, small integers and floats, all as floats; `kinds` says which each is."""

    def __init__(self, array: NDArray[np.float64], kinds: NDArray[np.uint8]):
        self.array, self.kinds, self.rows = array, kinds, len(array)
        self.nbytes = array.nbytes + kinds.nbytes

    @classmethod
    def whole(cls, array: NDArray[Any]) -> "Numbers":
        """The column of an array of booleans or of small integers."""
        kinds = np.zeros(len(array), dtype=np.uint8)
        kinds.fill(BOOL if array.dtype == bool else INT)
        return cls(array.astype(float), kinds)

    def unpack(self) -> list[Any]:
        if (self.kinds == self.kinds[0]).all():
            return self.array.astype(_DTYPES[self.kinds[0]]).tolist()
        objects = np.empty(self.rows, dtype=object)
        for kind, dtype in _DTYPES.items():
            objects[self.kinds == kind] = self.array[self.kinds == kind].astype(dtype)
        return objects.tolist()

    def content(self) -> tuple[Any, ...]:
        return self.array, self.kinds

    def is_constant(self) -> bool:
        return all(_repeats(part.tobytes(), self.rows) for part in self.content())


class Texts(Packed):
    """ASCII strings, each ended by a zero byte."""

    def __init__(self, buffer: bytes, rows: int, starts: Ints | None = None):
        self.buffer, self.rows = buffer, rows
        self.codes = np.frombuffer(buffer, dtype=np.uint8)
        self.nbytes = len(buffer) + 16 * rows
        if starts is not None:
            self.starts = starts

    @cached_property
    def starts(self) -> Ints:
        """(rows + 1,) where each string begins, and the buffer's length."""
        return np.concatenate([[0], np.flatnonzero(self.codes == 0) + 1])

    @cached_property
    def lengths(self) -> Ints:
        """(rows,) the length of each string."""
        return self.starts[1:] - self.starts[:-1] - 1

    def unpack(self) -> list[Any]:
        return self.buffer.decode().split("\0")[:-1]

    def content(self) -> tuple[Any, ...]:
        return (self.buffer,)

    def is_constant(self) -> bool:
        return _repeats(self.buffer, self.rows)


class Lists(Packed):
    """Row `i` is the list of `items` from `starts[i]` to `starts[i + 1]`."""

    def __init__(self, items: Packed, lengths: Ints):
        self.items, self.lengths, self.rows = items, lengths, len(lengths)
        self.starts = running_totals(lengths)
        self.nbytes = items.nbytes + 16 * self.rows

    def unpack(self) -> list[Any]:
        items = self.items.unpack()
        return [items[start:end] for start, end in pairwise(self.starts.tolist())]

    def content(self) -> tuple[Any, ...]:
        return *self.items.content(), type(self.items).__name__.encode(), self.lengths.tobytes()


NOTHING = Column([None])
"""Stands in where every row has failed."""


def _repeats(data: bytes, times: int) -> bool:
    first = data[: len(data) // times]
    return data.endswith(first) and data == first * times


def pack(values: Sequence[Any]) -> Packed | None:
    """The packed column of these values, if they have one."""
    if not values:
        return None
    if isinstance(values[0], str):
        joined = "\0".join(values) + "\0"
        fits = joined.isascii() and joined.count("\0") == len(values)
        return Texts(joined.encode(), len(values)) if fits else None
    if isinstance(values[0], list):
        items = pack([*chain.from_iterable(values)])
        return items and Lists(items, np.fromiter(map(len, values), np.int64, len(values)))
    kinds = np.frombuffer(bytearray(map(_KINDS.__getitem__, map(type, values))), dtype=np.uint8)
    array = np.fromiter(values, float, len(values))
    fits = (kinds == FLOAT) | (np.abs(array) < SMALL_INTEGER)
    return Numbers(array, kinds) if fits.all() else None
