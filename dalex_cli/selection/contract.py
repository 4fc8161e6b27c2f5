"""The one contract that every selector keeps."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Seed = int | np.random.Generator | None


class Selector(Protocol):
    """Anything that chooses parents from an error matrix."""

    def select(
        self,
        errors: ArrayLike,
        n: int | None = None,
        *,
        rng: Seed = None,
        support: ArrayLike | None = None,
    ) -> NDArray[np.intp]:
        """Choose `n` rows of `errors` (individuals x cases, lower is better)."""
