"""Rows of data in the form that rules are matched against.

Every test in a rule is an open interval. A discrete value is replaced by its rank r and tested
with (r - 1/2, r + 1/2), an ignored attribute has (-inf, inf), and a missing value (NaN) is never
outside an interval. So one comparison serves for all of them.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.errors import InputError

MAX_VALUE = 1e290  # leaves room for intervals to grow without overflowing
MAX_INDEXED_VALUES = 64  # beyond this, a bit set a value would outweigh the column itself
UNSEEN = -1.0


@dataclass(frozen=True, kw_only=True)
class Attribute:
    """A column, as the training rows showed it."""

    values: NDArray[np.float64]
    """Distinct and ascending."""
    discrete: bool

    @property
    def span(self) -> float:
        """The range of a continuous attribute; 0 marks a discrete one."""
        return 0.0 if self.discrete else float(self.values[-1] - self.values[0])

    def encode(self, column: NDArray[np.float64]) -> NDArray[np.float64]:
        """`column` with each discrete value replaced by its rank."""
        if not self.discrete:
            return column
        ranks = np.where(np.isin(column, self.values), self.values.searchsorted(column), UNSEEN)
        return np.where(np.isnan(column), np.nan, ranks)


class Cases(NamedTuple):
    """Encoded rows. In a bit set, row i is bit i % 8 of byte i // 8."""

    columns: NDArray[np.float64]
    """Attributes x rows."""
    spans: NDArray[np.float64]
    value_bits: NDArray[np.uint8]
    """Bit sets: first of all rows, then of those that pass each test of a discrete value."""
    first_value: NDArray[np.int64]
    """Where each attribute's values start in `value_bits`, or 0 if it has none there."""


def check_magnitudes(features: NDArray[np.float64], names: Sequence[str]) -> None:
    """Refuse numbers around which no interval can be drawn."""
    rows, columns = np.nonzero(np.abs(features) > MAX_VALUE)
    if len(rows):
        raise InputError(
            f"column {names[columns[0]]!r} has {features[rows[0], columns[0]]} in data row "
            f"{rows[0] + 1}; numbers must lie within +-{MAX_VALUE}"
        )


def find_attributes(
    features: NDArray[np.float64], *, discrete_limit: int, categorical: Collection[int] = ()
) -> tuple[Attribute, ...]:
    """Describe each column of `features` (rows x attributes)."""
    distinct = (np.unique(column[~np.isnan(column)]) for column in features.T)
    return tuple(
        Attribute(values=values, discrete=index in categorical or len(values) <= discrete_limit)
        for index, values in enumerate(distinct)
    )


def encode_cases(features: NDArray[np.float64], attributes: Sequence[Attribute]) -> Cases:
    """Encode `features` (rows x attributes) and index its discrete values."""
    columns = np.empty(features.shape[::-1])
    first_value = np.zeros(len(attributes), dtype=np.int64)
    bit_sets = [pack(np.ones(len(features), dtype=bool))]
    for index, attribute in enumerate(attributes):
        columns[index] = attribute.encode(features[:, index])
        if attribute.discrete and len(attribute.values) <= MAX_INDEXED_VALUES:
            first_value[index] = len(bit_sets)
            ranks = np.arange(len(attribute.values))[:, np.newaxis]
            bit_sets.extend(pack((columns[index] == ranks) | np.isnan(columns[index])))
    spans = np.array([attribute.span for attribute in attributes])
    return Cases(columns, spans, np.array(bit_sets), first_value)


def pack(flags: NDArray[np.bool_]) -> NDArray[np.uint8]:
    """The last axis as a bit set."""
    return np.packbits(flags, axis=-1, bitorder="little")


def unpack(bits: NDArray[np.uint8], rows: int) -> NDArray[np.bool_]:
    """The first `rows` bits along the last axis."""
    return np.unpackbits(bits, axis=-1, count=rows, bitorder="little").view(np.bool_)
