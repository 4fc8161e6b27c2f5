"""The gene pool. A gene is one integer: an entry of the pool, and which of its values it took."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.functions import FUNCTIONS, Function
from dalex_cli.domains.synthesis.language.static_types import ANY, BOOL, FLOAT, INT, type_code

CALL, CONSTANT, INPUT, ITEM, MAP, FILTER, OPEN, CLOSE = range(8)
"""Kinds of gene. ITEM is the element that the innermost map or filter is at."""

ENTRY_BITS = 10
ENTRY_MASK = (1 << ENTRY_BITS) - 1
MAX_ARGUMENTS = 4
KIND, RESULT, ARITY, PARAMETERS = range(4)
"""Columns of `GenePool.signatures`; the parameters take up the last `MAX_ARGUMENTS`."""


@dataclass(frozen=True)
class Constant:
    """A literal, or with several `choices` a random constant that is fixed when drawn."""

    type: int
    value: Callable[[int], Any]
    choices: int = 1


def literal(value: bool | int | float | str) -> Constant:
    """The constant that is always `value`."""
    return Constant(type_code(type(value).__name__), lambda _: value)


RANDOM_BOOL = Constant(BOOL, bool, choices=2)
STANDARD_CONSTANTS = (
    *map(literal, (-1, 0, 1, 2, 10, True, False)),
    Constant(FLOAT, lambda choice: choice / 2**53, choices=2**53),
    Constant(INT, lambda choice: choice - 100, choices=201),
)


@dataclass(frozen=True, slots=True)
class Entry:
    """One kind of gene. `meaning` is a function, a constant or an input's position."""

    kind: int
    type: int = ANY
    meaning: Any = None


class GenePool:
    """Every function and structural gene, with one task's inputs and constants."""

    def __init__(self, input_types: Sequence[int], constants: Sequence[Constant]):
        self.entries = (
            *(Entry(CALL, function.result, function) for function in FUNCTIONS.values()),
            *(Entry(kind) for kind in (ITEM, MAP, FILTER, OPEN, CLOSE)),
            *(Entry(INPUT, type_, position) for position, type_ in enumerate(input_types)),
            *(Entry(CONSTANT, constant.type, constant) for constant in constants),
        )
        self.signatures = np.array([_signature(entry) for entry in self.entries], dtype=np.int64)
        self._choices = np.array(
            [entry.meaning.choices if entry.kind == CONSTANT else 1 for entry in self.entries]
        )
        # The paper's pool has three genes for the item, which all behave alike.
        self._lots = np.array([*range(len(self.entries)), *self.genes_of(ITEM) * 2])

    def __len__(self) -> int:
        return len(self._lots)

    def draw(self, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
        """`count` uniformly random genes."""
        entries = rng.choice(self._lots, count)
        return entries | rng.integers(self._choices[entries]) << ENTRY_BITS

    def genes_of(self, kind: int) -> list[int]:
        """A gene for each entry of a kind."""
        return [gene for gene, entry in enumerate(self.entries) if entry.kind == kind]

    def gene_of_function(self, name: str) -> int:
        """The gene that calls a function."""
        return self.genes_of(CALL)[list(FUNCTIONS).index(name)]

    def literals(self) -> list[int]:
        """A gene for each constant that is not a random number."""
        return [
            entry | choice << ENTRY_BITS
            for entry in self.genes_of(CONSTANT)
            if self._choices[entry] <= RANDOM_BOOL.choices
            for choice in range(self._choices[entry])
        ]

    def entry(self, gene: int) -> Entry:
        """What `gene` was drawn from."""
        return self.entries[gene & ENTRY_MASK]

    def value(self, gene: int) -> Any:
        """The value of a constant's gene."""
        return self.entry(gene).meaning.value(gene >> ENTRY_BITS)


def _signature(entry: Entry) -> list[int]:
    parameters = entry.meaning.parameters if isinstance(entry.meaning, Function) else ()
    padding = [ANY] * (MAX_ARGUMENTS - len(parameters))
    return [entry.kind, entry.type, len(parameters), *parameters, *padding]
