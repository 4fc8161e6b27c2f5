"""A selector of one's own: any class with this `select` method."""

import numpy as np


class Truncation:
    """A random pick from the best `share` of the population, by mean error."""

    def __init__(self, share: float = 0.1) -> None:
        self.share = share

    def select(
        self,
        errors: np.ndarray,
        n: int,
        *,
        rng: np.random.Generator,
        support: np.ndarray | None = None,
    ) -> np.ndarray:
        ranked = np.argsort(errors.mean(axis=1))
        return rng.choice(ranked[: max(1, int(self.share * len(ranked)))], n)
