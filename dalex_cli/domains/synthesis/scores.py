"""An evaluated population."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128_intdigest

from dalex_cli.domains.ranges import running_totals

Errors = NDArray[np.float64]


@dataclass(frozen=True)
class Scores:
    """A population's errors, with most shared error vectors held once."""

    vectors: Errors
    """(behaviours, cases, measures)"""
    vector_of: NDArray[np.intp]
    """(individuals,)"""

    @classmethod
    def joined(cls, groups: Sequence[Self]) -> Self:
        """The individuals of each group in turn."""
        if len(groups) == 1:
            return groups[0]
        firsts = running_totals(np.array([len(group.vectors) for group in groups]))
        positions = [group.vector_of + first for group, first in zip(groups, firsts, strict=False)]
        return cls(np.concatenate([group.vectors for group in groups]), np.concatenate(positions))

    def by_case(self) -> Errors:
        """(individuals, cases, measures)"""
        return self.vectors.take(self.vector_of, axis=0)

    def matrix(self) -> Errors:
        """(individuals, cases x measures), as selectors take it."""
        return self.by_case().reshape(len(self.vector_of), -1)

    @cached_property
    def totals(self) -> Errors:
        """Each individual's summed error."""
        return self.vectors.sum(axis=(1, 2))[self.vector_of]

    @cached_property
    def distinct(self) -> int:
        """The number of different error vectors."""
        return len(set(map(xxh3_128_intdigest, self.vectors)))
