"""Any selector as a DEAP selection operator."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from dalex_cli.selection.arguments import as_generator, as_matrix
from dalex_cli.selection.contract import Seed, Selector


class _Individual(Protocol):
    fitness: Any


IndividualT = TypeVar("IndividualT", bound=_Individual)


@dataclass(frozen=True)
class _Operator:
    selector: Selector
    rng: np.random.Generator | None

    def __call__(self, individuals: Sequence[IndividualT], k: int) -> list[IndividualT]:
        for position, individual in enumerate(individuals):
            if not individual.fitness.valid:
                raise ValueError(f"individuals must be evaluated, but number {position} is not")
        # DEAP maximises the values times their weights.
        values = [individual.fitness.wvalues for individual in individuals]
        errors = -as_matrix("fitness", values).astype(float)
        rng = self.rng or np.random.default_rng(random.getrandbits(64))
        return [individuals[parent] for parent in self.selector.select(errors, k, rng=rng)]


def for_deap(selector: Selector, *, rng: Seed = None) -> _Operator:
    """An operator for `toolbox.register("select", ...)`, whose cases are the fitness values.

    A weight's sign says whether to maximise its case, and its size scales that case. Without
    `rng` it draws its seeds as DEAP's own operators do, so `random.seed` repeats a whole run.
    """
    return _Operator(selector, None if rng is None else as_generator(rng))
