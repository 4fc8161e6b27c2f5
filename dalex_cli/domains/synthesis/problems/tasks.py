"""A task: what a program is given and must do, and the cases that runs draw from."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dalex_cli.data.psb.examples import Case
from dalex_cli.data.psb.generators import DEFINITIONS
from dalex_cli.domains.synthesis.language.genes import (
    RANDOM_BOOL,
    STANDARD_CONSTANTS,
    GenePool,
    literal,
)
from dalex_cli.domains.synthesis.language.static_types import ANY, type_code
from dalex_cli.domains.synthesis.problems.measures import Measure


@dataclass(frozen=True, kw_only=True)
class Task:
    """`returned` and `printed` are positions among a case's outputs."""

    input_types: tuple[str, ...]
    return_type: str | None
    returned: tuple[int, ...]
    """Several are returned as one list."""
    printed: tuple[int, ...]
    """Several are printed one a line."""
    measures: tuple[Measure, ...]
    constants: tuple[bool | int | float | str, ...] = ()
    standard_constants: bool = True
    """Without them the pool has a random boolean instead."""

    @property
    def output_type(self) -> int:
        """What a program must satisfy."""
        return ANY if self.return_type is None else type_code(self.return_type)

    def gene_pool(self) -> GenePool:
        """The general pool, with this task's inputs and constants."""
        general = STANDARD_CONSTANTS if self.standard_constants else (RANDOM_BOOL,)
        return GenePool(
            [*map(type_code, self.input_types)], [*general, *map(literal, self.constants)]
        )

    def expected(self, case: Case, *, printed: bool) -> Any:
        """The text that a right program prints on a case, or the value that it returns."""
        if printed:
            return "\n".join(str(case.outputs[position]) for position in self.printed)
        values = [case.outputs[position] for position in self.returned]
        return values[0] if len(values) == 1 else values


@dataclass(frozen=True, kw_only=True)
class TaskData:
    """A task with its cases. Runs draw `train_cases` and `test_cases`, beside the edge cases."""

    task: Task
    edge: list[Case]
    """Always trained on."""
    train_cases: int
    test_cases: int
    pool: list[Case]
    """What training cases are drawn from, and test cases too if there is no `test_pool`."""
    test_pool: list[Case] | None = None
    generator: str | None = None
    """The PSB1 definition that stands in for an empty `pool`."""
    tests_edge: bool = False

    def draw(self, rng: np.random.Generator) -> tuple[list[Case], list[Case]]:
        """One run's training and test cases."""
        if self.generator:
            train = DEFINITIONS[self.generator].random_cases(self.train_cases, rng)
            test = DEFINITIONS[self.generator].random_cases(self.test_cases, rng)
        else:
            shuffled = _shuffled(self.pool, rng)
            train, rest = shuffled[: self.train_cases], shuffled[self.train_cases :]
            test = (_shuffled(self.test_pool, rng) if self.test_pool else rest)[: self.test_cases]
        return self.edge + train, self.edge + test if self.tests_edge else test


def _shuffled(cases: list[Case], rng: np.random.Generator) -> list[Case]:
    return [cases[position] for position in rng.permutation(len(cases))]
