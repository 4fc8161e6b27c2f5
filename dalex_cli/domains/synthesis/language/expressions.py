"""The table in which every distinct expression has one id."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.compiler import (
    ARGUMENTS,
    GENE,
    NODE_WIDTH,
    NONE,
    SIZE,
    compile_genomes,
)
from dalex_cli.domains.synthesis.language.genes import MAX_ARGUMENTS, GenePool
from dalex_cli.domains.synthesis.language.genomes import Genomes

CAPACITY = 2**18


class Tree(NamedTuple):
    """An expression that stands alone, apart from any table."""

    gene: int
    arguments: tuple["Tree", ...] = ()

    @property
    def size(self) -> int:
        """The number of nodes, bodies included."""
        return 1 + sum(argument.size for argument in self.arguments)


class Expressions:
    """Compiles genomes into ids. When full it starts afresh, and `epoch` changes."""

    def __init__(self, pool: GenePool, output_type: int, *, capacity: int = CAPACITY):
        self.pool = pool
        self.epoch = 0
        self._output_type = output_type
        self._start_afresh(capacity)

    def compile(self, genomes: Genomes) -> NDArray[np.int64]:
        """Each genome's program, or NONE. The ids hold until the epoch changes."""
        programs = np.empty(len(genomes), dtype=np.int64)
        scratch = np.empty((6, genomes.lengths.max() + MAX_ARGUMENTS), dtype=np.int64)
        while True:
            was_empty = self._slots[-1] == 0
            if compile_genomes(
                genomes.genes,
                genomes.bounds,
                self._output_type,
                self.pool.signatures,
                self.nodes,
                self._slots,
                scratch,
                self._bodies,
                programs,
            ):
                return programs
            self._start_afresh(len(self.nodes) * (4 if was_empty else 1))

    def sizes(self, programs: NDArray[np.int64]) -> NDArray[np.int64]:
        """The number of nodes in each program, and 0 where there is none."""
        return np.where(programs == NONE, 0, self.nodes[programs, SIZE])

    def tree(self, node: int) -> Tree:
        """The expression with this id."""
        row = self.nodes[node].tolist()
        return Tree(row[GENE], tuple(self.tree(arg) for arg in row[ARGUMENTS:] if arg != NONE))

    def _start_afresh(self, capacity: int) -> None:
        self.epoch += 1
        self.nodes = np.empty((capacity, NODE_WIDTH), dtype=np.int64)
        self._bodies = np.empty((capacity, 4), dtype=np.int64)
        self._slots = np.full(2 * capacity + 1, NONE, dtype=np.int64)
        self._slots[-1] = 0
