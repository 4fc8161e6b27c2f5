"""The table of expressions, as Python sees it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.synthesis.language.genes import GenePool, Ints
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.language.nodes import (
    NODE,
    NONE,
    Table,
    TableFullError,
    add_node,
    substitute,
)

CAPACITY = 2**15
"""The nodes of a few generations of 1,000. More would not stay in the processor's cache."""


def capacity_for(population: int) -> int:
    """A power of two, in proportion to the population."""
    return CAPACITY << ((population - 1) // 1024).bit_length()


class Node(NamedTuple):
    """Some fields of a node; see `nodes.py`."""

    gene: int
    arguments: list[int]
    kind: int
    type: int
    size: int
    level: int


class Expressions(ABC):
    """Compiles genomes into node ids. When it has many it starts afresh, and `epoch` changes."""

    booleans_are_numbers = False

    def __init__(self, pool: GenePool, capacity: int = CAPACITY):
        self.pool = pool
        self.epoch = 0
        self._capacity = capacity
        buckets = np.full(capacity + 1, NONE, dtype=np.int64)
        buckets[-1] = 0
        nodes = np.empty(2 * capacity, dtype=NODE)
        self.table = Table(nodes, buckets, pool.signatures, self.booleans_are_numbers)

    def compile(self, genomes: Genomes) -> Ints:
        """Each genome's program, or NONE. Ids hold until a later call changes the epoch."""
        if self.table.buckets[-1] > self._capacity:
            self.table.buckets[:-1], self.table.buckets[-1] = NONE, 0
            self.epoch += 1
        programs = np.empty(len(genomes), dtype=np.int64)
        self._compile(genomes, programs)
        return programs

    @abstractmethod
    def _compile(self, genomes: Genomes, programs: Ints) -> None: ...

    @abstractmethod
    def outputs(self, programs: Ints) -> Ints:
        """For each program the node that it returns and the one that it prints, or NONE."""

    @abstractmethod
    def _have_right_types(self, nodes: Ints) -> list[bool]: ...

    def are_programs(self, nodes: Ints) -> NDArray[np.bool_]:
        """Which of these have no open loop, and the types that the task asks for."""
        are_closed = (nodes != NONE) & (self.table.nodes["loop"][nodes] == NONE)
        return are_closed & np.array(self._have_right_types(nodes), dtype=bool)

    def sizes(self, programs: Ints) -> Ints:
        """The number of nodes in each program, bodies included, and 0 where there is none."""
        return np.where(programs == NONE, 0, self.table.nodes["size"][programs]).astype(np.int64)

    def node(self, identity: int) -> Node:
        """The node with this id."""
        gene, arguments, kind, type_, _, size, _, level, *_ = self.table.nodes[identity].item()
        return Node(gene, arguments.tolist(), kind, type_, size, level)

    def parts(self, identity: int) -> list[int]:
        """The ids of an expression and of all within it, in ascending order."""
        arguments, found, latest = self.table.nodes["arguments"], {NONE}, {identity}
        while latest:
            found |= latest
            latest = set(arguments[list(latest)].ravel().tolist()) - found
        return sorted(found - {NONE})

    def add(self, gene: int, argument: int = NONE) -> int:
        """The node of a gene with at most one argument, or NONE if that does not fit."""
        return self._with_room(add_node, gene, argument)

    def substituted(self, parts: list[int], target: int, replacements: list[int]) -> Ints:
        """The expression of these `parts` with each replacement for `target`, or NONE."""

        def attempt(table: Table) -> Ints:
            results = np.array(replacements, dtype=np.int64)
            substitute(table, np.array(parts), target, results)
            return results

        return self._with_room(attempt)

    def _with_room(self, work: Callable[..., Any], *arguments: Any) -> Any:
        while True:
            try:
                return work(self.table, *arguments)
            except TableFullError:
                nodes = np.empty(2 * len(self.table.nodes), dtype=NODE)
                nodes[: len(self.table.nodes)] = self.table.nodes
                self.table = self.table._replace(nodes=nodes)
