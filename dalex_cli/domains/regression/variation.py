"""gplearn's genetic operators, applied to a whole population at once.

Each is a splice: a subtree is cut from the parent, and another is grafted in its place. The graft
comes from a second parent (crossover), from a random program (subtree mutation), from within the
cut (hoist mutation), or is the cut itself (reproduction, and point mutation before its changes).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dalex_cli.domains.ranges import joined_ranges
from dalex_cli.domains.regression.programs import (
    Indices,
    Language,
    Programs,
)
from dalex_cli.selection.compiling import compiled

CROSSOVER, SUBTREE_MUTATION, HOIST_MUTATION, POINT_MUTATION = range(4)
FUNCTION_ODDS = 9
"""A function is nine times as likely as a leaf to be the root of a random subtree."""


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The chance of each operator; what they leave is the chance of a plain copy."""

    crossover: float
    subtree_mutation: float
    hoist_mutation: float
    point_mutation: float
    point_replace: float
    max_length: int
    """A child that would grow beyond this is a copy of its parent instead."""

    def breed(
        self,
        population: Programs,
        language: Language,
        *,
        size: int,
        select: Callable[[int], Indices],
        rng: np.random.Generator,
    ) -> Programs:
        """`size` children of the parents that one call of `select(count)` gives."""
        chances = [self.crossover, self.subtree_mutation, self.hoist_mutation, self.point_mutation]
        operators = np.searchsorted(np.cumsum(chances), rng.random(size), side="right")
        crossing, mutating = operators == CROSSOVER, operators == SUBTREE_MUTATION

        # Shuffled, since a selector may answer in any order. Then siblings are put side by side,
        # so that the subtrees which they share are still in the cache when evaluated.
        chosen = rng.permutation(select(size + int(crossing.sum())))
        parents = np.sort(chosen[:size])
        newcomers = language.grow(int(mutating.sum()), rng)
        donors = parents.copy()
        donors[crossing] = chosen[size:]
        donors[mutating] = len(population) + np.arange(len(newcomers))

        children = self._graft(population + newcomers, language, parents, donors, operators, rng)
        self._mutate_points(children, language, np.flatnonzero(operators == POINT_MUTATION), rng)
        return children

    def _graft(
        self,
        pool: Programs,
        language: Language,
        parents: Indices,
        donors: Indices,
        operators: Indices,
        rng: np.random.Generator,
    ) -> Programs:
        subtrees = Subtrees(pool, language, rng)
        whole = pool.spans
        parent = whole[:, parents]
        cut = subtrees.within(parent)
        graft = subtrees.within(np.where(operators == HOIST_MUTATION, cut, whole[:, donors]))

        growth = (graft[1] - graft[0]) - (cut[1] - cut[0])
        too_long = (growth > 0) & (pool.lengths[parents] + growth > self.max_length)
        graft = np.where((operators >= POINT_MUTATION) | too_long, cut, graft)
        return pool.splice(
            starts=np.column_stack([parent[0], graft[0], cut[1]]),
            ends=np.column_stack([cut[0], graft[1], parent[1]]),
        )

    def _mutate_points(
        self, children: Programs, language: Language, which: Indices, rng: np.random.Generator
    ) -> None:
        nodes = joined_ranges(children.offsets[which], children.lengths[which])
        nodes = nodes[rng.random(len(nodes)) < self.point_replace]
        arities = language.arities[children.symbols[nodes]]
        for arity, symbols in language.symbols_by_arity.items():
            alike = nodes[arities == arity]
            children.symbols[alike] = symbols[rng.integers(len(symbols), size=len(alike))]
        children.constants[nodes] = 0.0
        if language.const_range is not None:
            constants = nodes[children.symbols[nodes] == language.constant_symbol]
            children.constants[constants] = rng.uniform(*language.const_range, len(constants))


class Subtrees:
    """Draws random subtrees. A set of trees is a (2, trees) array of starts and ends."""

    def __init__(
        self,
        pool: Programs,
        language: Language,
        rng: np.random.Generator,
        function_odds: int = FUNCTION_ODDS,
    ):
        self._pool, self._language = pool, language
        self._rng = rng
        odds = np.where(language.arities > 0, function_odds, 1)
        self._odds_before = np.zeros(len(pool.symbols) + 1, np.intp)
        np.cumsum(odds[pool.symbols], out=self._odds_before[1:])

    def within(self, trees: Indices) -> Indices:
        """A subtree of each tree."""
        tickets = self._rng.integers(*self._odds_before[trees])
        roots = np.asarray(self._odds_before.searchsorted(tickets, side="right") - 1)
        return np.array([roots, subtree_ends(self._pool, self._language, roots)])


def subtree_ends(programs: Programs, language: Language, roots: Indices) -> Indices:
    """The position after each subtree."""
    ends = roots.copy()
    _skip_subtrees(programs.symbols, language.arities, ends)
    return ends


def last_arguments(programs: Programs, language: Language, roots: Indices) -> Indices:
    """Where each node's last argument starts, for up to two arguments. A leaf gives itself."""
    arities = language.arities[programs.symbols[roots]]
    firsts = roots + (arities > 0)
    return np.where(arities == 2, subtree_ends(programs, language, firsts), firsts)


@compiled()
def _skip_subtrees(symbols: Indices, arities: Indices, positions: Indices) -> None:
    """Move each position past the subtree that starts there: on until no argument is owed."""
    for index in range(len(positions)):
        position, owed = positions[index], 1
        while owed:
            owed += arities[symbols[position]] - 1
            position += 1
        positions[index] = position
