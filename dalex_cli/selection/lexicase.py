"""Lexicase selection."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.arguments import check_number
from dalex_cli.selection.base import BuiltInSelector
from dalex_cli.selection.grouping import group_clones, groups_worth_making, without_dominated
from dalex_cli.selection.population import Population


@dataclass(frozen=True, kw_only=True)
class Lexicase(BuiltInSelector):
    """Takes the cases in random order, and keeps the best survivors on each.

    An individual passes a case on which it is not defined.

    Args:
        threshold: If given, a case keeps the errors strictly below it instead of the best, and
            a case that leaves nobody makes the pick uniform, as classifier systems do it.
    """

    name = "lexicase"

    threshold: float | None = None

    def __post_init__(self) -> None:
        if self.threshold is not None:
            check_number("threshold", self.threshold, least=-math.inf)

    def _select(self, population: Population, n: int, rng: np.random.Generator) -> NDArray[np.intp]:
        from dalex_cli.selection.kernels import elites, filters, rows
        from dalex_cli.selection.kernels.randomness import seed_from

        if self.threshold is not None:
            groups = groups_worth_making(population, n)
            winners = filters.keep_below(
                population.errors,
                population.support,
                groups.leaders,
                groups.sizes,
                float(self.threshold),
                n,
                seed_from(rng),
            )
        elif population.support is None:
            errors = population.floats()
            groups = without_dominated(group_clones(population), errors, n)
            winners = elites.lexicase(errors, groups.leaders, n, seed_from(rng))
        else:
            groups = group_clones(population)
            columns = rows.columns_of(population.floats(undefined=-np.inf), groups.leaders)
            epsilons = np.zeros(population.cases)
            winners = filters.keep_near_best(columns, groups.sizes, epsilons, n, seed_from(rng))
        return groups.draw_members(winners, rng)
