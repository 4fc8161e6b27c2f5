"""The selection events of one call."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.scores import Distribution, blocks, draw_scores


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

    def split(self, groups: int, cases: int) -> list["Events"]:
        """Blocks that can be decided in any order, since each has a generator of its own."""
        parts = blocks(self.count, groups, cases)
        if len(parts) == 1:
            return [self]
        return [
            replace(
                self,
                count=part.stop - part.start,
                given=None if self.given is None else self.given[part],
                rng=np.random.default_rng(self.rng.integers(2**63, size=2)),
            )
            for part in parts
        ]
