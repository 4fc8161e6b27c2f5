"""DALex as its formula is usually coded: the baseline for speed, and a warning."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dalex_cli.selection.arguments import check_choice, check_flag, check_number
from dalex_cli.selection.base import BuiltInSelector
from dalex_cli.selection.grouping import group_clones
from dalex_cli.selection.population import Population
from dalex_cli.selection.scores import DISTRIBUTIONS, Distribution, blocks, draw_scores


@dataclass(frozen=True, kw_only=True)
class TextbookDALex(BuiltInSelector):
    """DALex by a plain float64 product: wrong at high pressure, and here only for comparison.

    A case whose weight is under about 1e-16 of the leading term is lost, and the first of the
    individuals that then seem tied wins. The options are those of `DALex`.
    """

    name = "textbook-dalex"

    pressure: float = 20.0
    distribution: Distribution = "normal"
    relaxed: bool = False

    def __post_init__(self) -> None:
        check_number("pressure", self.pressure)
        check_choice("distribution", self.distribution, DISTRIBUTIONS)
        check_flag("relaxed", self.relaxed)

    @np.errstate(all="ignore")
    def _select(self, population: Population, n: int, rng: np.random.Generator) -> NDArray[np.intp]:
        population = population.with_stand_ins()
        groups = group_clones(population)
        errors = population.floats()
        rows = groups.rows_of(errors)
        if self.relaxed:
            deviations = errors.std(axis=0)
            rows = (rows - errors.mean(axis=0)) / np.where(deviations > 0, deviations, 1)

        winners = np.empty(n, dtype=np.intp)
        for block in blocks(n, max(rows.shape)):
            weights = draw_scores(self.distribution, (len(winners[block]), population.cases), rng)
            weights -= weights.max(axis=1, keepdims=True)
            weights *= self.pressure
            np.exp(weights, out=weights)  # softmax's divisor would change no winner
            totals = weights @ rows.T
            if population.support is not None:
                totals /= weights @ groups.rows_of(population.support).T
            winners[block] = totals.argmin(axis=1)
        return groups.draw_members(winners, rng)
