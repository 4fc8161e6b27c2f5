"""An expression's values on all rows: as Python objects, and packed where they allow it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.limits import LARGEST_NUMBER
from dalex_cli.domains.synthesis.static_types import BOOL, FLOAT, INT

Ints = NDArray[np.int64]

SMALL_INTEGER = 2**31
"""Below this no product overflows, and conversion to a float is exact."""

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

    def content(self) -> tuple[bytes, ...]:
        """Equal for columns of one class just when their values are, types included."""
        raise NotImplementedError


class Numbers(Packed):
    """Booleans, small integers and floats. `kinds` says which: once for all, or for each row."""

    def __init__(self, array: NDArray[Any], kinds: Any):
        self.array, self.kinds, self.rows = array, kinds, len(array)

    @classmethod
    def of(cls, array: NDArray[Any], kinds: Any) -> "Numbers | None":
        """These numbers in their one standard form; None if any is too large to pack."""
        if isinstance(kinds, np.ndarray) and kinds.min() == kinds.max():
            kinds = kinds.item(0)
        if not isinstance(kinds, np.ndarray):
            limit = LARGEST_NUMBER if kinds == FLOAT else SMALL_INTEGER
            fits = array.dtype == bool or np.abs(array).max() < limit
            return cls(array.astype(_DTYPES[kinds], copy=False), int(kinds)) if fits else None
        real = kinds == FLOAT
        if not (np.abs(array) < np.where(real, LARGEST_NUMBER, SMALL_INTEGER)).all():
            return None
        return cls(np.where(real, array, array + 0.0), kinds.astype(np.uint8))  # no integer -0

    def unpack(self) -> list[Any]:
        if isinstance(self.kinds, int):
            return self.array.tolist()
        objects = np.empty(self.rows, dtype=object)
        for kind, dtype in _DTYPES.items():
            objects[self.kinds == kind] = self.array[self.kinds == kind].astype(dtype)
        return objects.tolist()

    def content(self) -> tuple[bytes, ...]:
        kinds = bytes([self.kinds]) if isinstance(self.kinds, int) else self.kinds.tobytes()
        return self.array.tobytes(), kinds


class Texts(Packed):
    """ASCII strings, each ended by a zero byte."""

    def __init__(self, buffer: bytes, rows: int):
        self.buffer, self.rows = buffer, rows
        self.codes = np.frombuffer(buffer, dtype=np.uint8)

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

    def content(self) -> tuple[bytes, ...]:
        return (self.buffer,)


class Lists(Packed):
    """Row `i` is the list of `items` from `starts[i]` to `starts[i + 1]`."""

    def __init__(self, items: Packed, lengths: Ints):
        self.items, self.lengths, self.rows = items, lengths, len(lengths)
        self.starts = running_totals(lengths)

    def unpack(self) -> list[Any]:
        items = self.items.unpack()
        return [items[start:end] for start, end in pairwise(self.starts.tolist())]

    def content(self) -> tuple[bytes, ...]:
        return *self.items.content(), type(self.items).__name__.encode(), self.lengths.tobytes()


NOTHING = Column([None])
"""Stands in where every row has failed."""


def running_totals(counts: Ints) -> Ints:
    """0, then the sum of the first count, of the first two, and so on."""
    totals = np.zeros(len(counts) + 1, dtype=np.int64)
    counts.cumsum(out=totals[1:])
    return totals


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
    kinds = np.frombuffer(bytes(map(_KINDS.__getitem__, map(type, values))), dtype=np.uint8)
    return Numbers.of(np.fromiter(values, float, len(values)), kinds)
