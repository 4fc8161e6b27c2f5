"""Individuals with equal errors, taken together: evolved populations are mostly clones."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dalex_cli.selection.population import Population, read_population

FEW_EVENTS = 8
"""For this many parents or fewer, reading the whole matrix costs more than it saves."""
_ONE = np.ones(1, dtype=np.intp)
"""Repeating this is quicker than `np.ones`, which shows in a steady-state run's small calls."""


@dataclass(frozen=True)
class Groups:
    """Disjoint sets of equal individuals. Selectors choose a group, then a member."""

    representatives: NDArray[np.intp]
    """(groups,) the first individual of each."""
    sizes: NDArray[np.intp]
    members: NDArray[np.intp]
    """The individuals, group after group."""

    def rows_of(self, matrix: NDArray) -> NDArray:
        """(groups, cases) one row for each group. Not to be modified."""
        return matrix if len(self.representatives) == len(matrix) else matrix[self.representatives]

    def draw_members(self, groups: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
        """A uniformly random member of each of `groups`."""
        if len(self.representatives) == len(self.members):
            return self.representatives[groups]
        starts = self.sizes.cumsum() - self.sizes
        offsets = (rng.random(len(groups)) * self.sizes[groups]).astype(np.intp)
        return self.members[starts[groups] + offsets]


def group_clones(population: Population) -> Groups:
    """Groups of equal errors and equal support."""
    from dalex_cli.selection.kernels.rows import group_rows

    return Groups(*group_rows(population.floats(undefined=-np.inf), population.eligible))


def without_dominated(groups: Groups, errors: NDArray[np.float64], n: int) -> Groups:
    """Leave out groups that DALex and lexicase never choose, as far as that pays in `n` events.

    Dominated relatives are what keeps an event's survivors tied for longest.
    """
    from dalex_cli.selection.kernels.dominance import find_dominated

    kept = ~find_dominated(errors, groups.representatives, n)
    members = groups.members[kept.repeat(groups.sizes)]
    return Groups(groups.representatives[kept], groups.sizes[kept], members)


def groups_worth_making(population: Population, n: int) -> Groups:
    """Groups of clones; or, for a few events, a group for each individual."""
    return group_clones(population) if n > FEW_EVENTS else ungrouped(population)


def ungrouped(population: Population) -> Groups:
    """A group for each individual."""
    everyone = population.eligible
    return Groups(everyone, _ONE.repeat(len(everyone)), everyone)


def group_labels(errors: ArrayLike) -> NDArray[np.intp]:
    """(individuals,) numbers from 0 that are equal for equal rows."""
    groups = group_clones(read_population(errors))
    labels = np.empty_like(groups.members)
    labels[groups.members] = np.arange(len(groups.sizes)).repeat(groups.sizes)
    return labels
