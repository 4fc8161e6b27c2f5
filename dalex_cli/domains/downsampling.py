"""Choosing a generation's cases before evaluation, which is what saves the work."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Method = Literal["random", "informed"]

SURVEYED_SHARE = 0.01
MIN_SURVEYED = 10
SURVEY_INTERVAL = 10


def sample_size(cases: int, rate: float) -> int:
    """The floor of `rate` x `cases`, and at least 1."""
    return max(1, math.floor(round(rate * cases, 9)))  # 0.29 * 100 is a hair under 29


class Downsampler:
    """Draws each generation's cases, at random or informed by the population.

    Informed sampling (Boldi et al., 2023) tries a few individuals on all cases now and then,
    and prefers cases that different individuals solve.
    """

    def __init__(self, *, cases: int, rate: float, method: Method, rng: np.random.Generator):
        self.size = sample_size(cases, rate)
        self._cases = cases
        self._method = method
        self._rng = rng
        self._draws = 0
        self._solvers = np.empty((cases, 0), dtype=bool)

    def draw(
        self, population: int, solved_by: Callable[[NDArray[np.intp]], NDArray[np.bool_]]
    ) -> NDArray[np.intp]:
        """This generation's cases, in ascending order.

        `solved_by(individuals)` says which of all the cases each solves, as individuals x cases.
        Only informed sampling calls it.
        """
        if self.size == self._cases:
            return np.arange(self._cases)
        order = self._rng.permutation(self._cases)
        if self._method == "informed":
            if self._draws % SURVEY_INTERVAL == 0:
                count = min(population, max(MIN_SURVEYED, round(SURVEYED_SHARE * population)))
                self._solvers = solved_by(self._rng.choice(population, count, replace=False)).T
            order = order[_farthest_first(self._solvers[order], self.size)]
        self._draws += 1
        return np.sort(order[: self.size])


def _farthest_first(solvers: NDArray[np.bool_], count: int) -> NDArray[np.intp]:
    """`count` rows, each the farthest from those before it; ties go to the earlier row."""
    # Once each pattern has been taken all distances are 0, so only first occurrences compete.
    packed = np.ascontiguousarray(np.packbits(solvers, axis=1))
    _, firsts = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True)
    firsts.sort()
    patterns = packed[firsts]
    nearest = np.full(len(firsts), solvers.shape[1] + 1)
    taken = []
    for _ in range(min(count, len(firsts))):
        farthest = nearest.argmax()
        taken.append(firsts[farthest])
        distances = np.bitwise_count(patterns ^ patterns[farthest]).sum(axis=1, dtype=np.intp)
        nearest = np.minimum(nearest, distances)
    return np.concatenate([taken, np.setdiff1d(np.arange(len(solvers)), taken)])[:count]
