"""The selection events of one call."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.scores import MAX_BLOCK, Distribution, draw_scores


@dataclass(frozen=True)
class Events:
    """How many there are, and how their cases get weights."""

    count: int
    pressure: float
    distribution: Distribution
    given: NDArray[np.float64] | None
    """(count, cases) scores, if the caller has drawn them."""
    rng: np.random.Generator

    def scores(
        self, block: slice, cases: int, dtype: type[np.float32] | type[np.float64] = np.float64
    ) -> NDArray:
        """(block, cases) the given scores, or new ones of `dtype`."""
        if self.given is not None:
            return self.given[block]
        return draw_scores(self.distribution, (block.stop - block.start, cases), self.rng, dtype)

    def split(self, width: int) -> list["Events"]:
        """Blocks whose events x `width` fit in memory, and which can be decided in any order.

        So each has a generator of its own. Their number is even, to suit two threads.
        """
        length = max(1, MAX_BLOCK // width)
        if self.count <= length:
            return [self]
        length = math.ceil(self.count / (2 * math.ceil(self.count / length / 2)))
        return [
            replace(
                self,
                count=min(length, self.count - start),
                given=None if self.given is None else self.given[start : start + length],
                rng=np.random.default_rng(self.rng.integers(2**63, size=2)),
            )
            for start in range(0, self.count, length)
        ]
