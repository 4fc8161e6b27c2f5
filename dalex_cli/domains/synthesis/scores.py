"""An evaluated population."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128_intdigest

from dalex_cli.domains.synthesis.scoring import Errors, Scorer


@dataclass(frozen=True)
class Scores:
    """A population's errors on all training cases, with shared error vectors held once."""

    vectors: Errors
    """(behaviours, cases, measures)"""
    vector_of: NDArray[np.intp]
    """(individuals,)"""

    @classmethod
    def of(cls, programs: NDArray[np.int64], scorer: Scorer) -> Self:
        """Score each distinct program."""
        distinct, program_of = np.unique(programs, return_inverse=True)
        errors = [scorer.errors(program) for program in distinct.tolist()]
        _, firsts, vector_of = np.unique(
            [id(vector) for vector in errors], return_index=True, return_inverse=True
        )
        return cls(np.array([errors[first] for first in firsts]), vector_of[program_of])

    def on(self, cases: NDArray[np.intp]) -> Self:
        """The errors on some of the cases."""
        if len(cases) == self.vectors.shape[1]:
            return self
        return type(self)(self.vectors.take(cases, axis=1), self.vector_of)

    def matrix(self) -> Errors:
        """(individuals, cases x measures), as selectors take it."""
        return self.vectors.reshape(len(self.vectors), -1).take(self.vector_of, axis=0)

    def totals(self) -> Errors:
        """Each individual's summed error."""
        return self.vectors.sum(axis=(1, 2))[self.vector_of]

    @cached_property
    def distinct(self) -> int:
        """The number of different error vectors."""
        return len(set(map(xxh3_128_intdigest, self.vectors)))

    def solved_by(self, individuals: NDArray[np.intp]) -> NDArray[np.bool_]:
        """(individuals, cases): where these have no error."""
        return self.vectors[self.vector_of[individuals]].sum(axis=2) == 0
