"""What it takes to generate a problem's cases."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.random import Generator

from dalex_cli.data.psb.examples import Case

Inputs = tuple[Any, ...]
Draw = Callable[[Generator], Inputs]


@dataclass(frozen=True, kw_only=True)
class Definition:
    """A problem's types, its right answers, and where its inputs come from."""

    input_types: tuple[str, ...]
    output_types: tuple[str, ...]
    reference: Callable[..., tuple[Any, ...]]
    kinds: tuple[tuple[int, Draw], ...] = ()
    """Ways to draw inputs, each with its weight."""
    every_input: Sequence[Inputs] = field(default=(), repr=False)
    """In place of `kinds`, where the inputs are few enough to list. Includes the edge inputs."""
    edge_inputs: tuple[Inputs, ...] = ()

    def case(self, inputs: Inputs) -> Case:
        """These inputs with their right outputs."""
        return Case(inputs, self.reference(*inputs))

    def other_cases(self, edge: Iterable[Case]) -> list[Case]:
        """The cases of `every_input` that are not among these."""
        taken = {case.inputs for case in edge}
        return [self.case(inputs) for inputs in self.every_input if inputs not in taken]

    def random_cases(self, count: int, rng: Generator) -> list[Case]:
        """`count` independent cases of the `kinds`."""
        weights = np.array([weight for weight, _ in self.kinds])
        kinds = rng.choice(len(weights), count, p=weights / weights.sum())
        return [self.case(self.kinds[kind][1](rng)) for kind in kinds]


def singly(values: Iterable[Any]) -> tuple[Inputs, ...]:
    """Each value as the only input of a case."""
    return tuple(zip(values))


def lines(items: Iterable[object]) -> str:
    """As the suite prints them: one a line, with no final newline."""
    return "\n".join(map(str, items))
