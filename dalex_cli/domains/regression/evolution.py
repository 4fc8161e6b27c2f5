"""The generation loop that the estimator and the domain share."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np
from gplearn.fitness import _Fitness, mean_absolute_error
from numpy.typing import NDArray

from dalex_cli.domains.downsampling import near_best
from dalex_cli.domains.regression.cases import Cases, Floats, resample
from dalex_cli.domains.regression.evaluation import predict
from dalex_cli.domains.regression.programs import Indices, Language, Programs
from dalex_cli.domains.regression.settings import SearchSettings
from dalex_cli.domains.regression.variation import Variation
from dalex_cli.domains.search import Search


@dataclass(frozen=True)
class Generation:
    """An evaluated population."""

    number: int
    population: Programs
    losses: Floats
    """Each program's metric without parsimony, signed so that lower is better."""
    penalties: Floats
    """What parsimony adds to each program's loss, and to its error on every case."""

    @property
    def best(self) -> int:
        """The program with the lowest loss."""
        return int(self.losses.argmin())


@dataclass(kw_only=True)
class Evolution:
    """One run of gplearn's algorithm."""

    language: Language
    settings: SearchSettings
    cases: Cases
    search: Search
    parsimony: float | str
    rng: np.random.Generator
    metric: _Fitness = mean_absolute_error
    by_case: bool = True
    """Otherwise the selector sees one column, the loss, as gplearn's tournament does."""
    goal: float = 0.0
    """A loss at which to stop early."""

    def run(self, population: Programs, first: int = 0) -> Iterator[Generation]:
        """Yield `population` as generation `first`, and then its descendants.

        Whatever the downsampling, the last generation yielded is scored on all cases.
        """
        search, settings, everything = self.search, self.settings, np.arange(len(self.cases))
        variation = Variation(
            **{each.name: getattr(settings, each.name) for each in fields(Variation)}
        )
        for number in itertools.count(first):
            search.advance_to(number)
            last = (
                search.budget.share_spent(steps=1, evaluations=len(population) * len(everything))
                == 1
            )
            rows = everything
            if not last:
                solved_by = partial(self._solved_by, population)
                rows = search.draw_cases(solved_by, individuals=len(population), cases=len(rows))
            losses, errors = self._score(population, rows)
            if losses.min() <= self.goal:
                overall = (
                    (losses, errors)
                    if len(rows) == len(everything)
                    else self._score(population, everything)
                )
                if overall[0].min() <= self.goal:
                    (losses, errors), rows, last = overall, everything, True
                del overall

            penalties = self._penalties(population, losses)
            generation = Generation(number, population, losses, penalties)
            if errors is None or not self.by_case:
                errors, rows = (losses + penalties)[:, None], everything[:1]
            else:
                errors += penalties[:, None]
            # Real errors have equal means only if they are equal, and means are quick to compare.
            known: dict[str, Any] = {
                "sizes": population.lengths,
                "distinct": len(np.unique(losses + penalties)),
            }
            if last:
                search.leave_unchosen(errors, cases=rows, **known)
                yield generation
                search.advance_to(number + 1)
                return

            if self.by_case and self.cases.weights is not None:
                columns = resample(self.cases.weights[rows], self.rng)
                errors, rows = errors.take(columns, axis=1), rows[columns]
            population = variation.breed(
                population,
                self.language,
                size=settings.population,
                select=partial(search.choose, errors, cases=rows, rng=self.rng, **known),
                rng=self.rng,
            )
            del errors  # or two such matrices would be alive during the next evaluation
            yield generation

    def _score(self, population: Programs, rows: Indices) -> tuple[Floats, Floats | None]:
        cases = self.cases if len(rows) == len(self.cases) else self.cases.take(rows)
        self.search.spend(len(population) * len(rows))
        return cases.score(predict(population, self.language, cases.columns), self.metric)

    def _penalties(self, population: Programs, losses: Floats) -> Floats:
        coefficient = self.parsimony
        if isinstance(coefficient, str):
            coefficient = _covariant_parsimony(population.lengths, -self.metric.sign * losses)
        return population.lengths.astype(np.float64) * coefficient

    def _solved_by(self, population: Programs, programs: Indices) -> NDArray[np.bool_]:
        outputs = predict(population.take(programs), self.language, self.cases.columns)
        _, errors = self.cases.score(outputs, mean_absolute_error)
        assert errors is not None
        return near_best(errors)


def _covariant_parsimony(lengths: Indices, fitnesses: Floats) -> float:
    """gplearn's "auto" coefficient over the finite fitnesses, or 0 where it is undefined."""
    finite = np.isfinite(fitnesses)
    if len(np.unique(lengths[finite])) < 2:
        return 0.0
    with np.errstate(all="ignore"):
        coefficient = np.cov(lengths[finite], fitnesses[finite])[0, 1] / lengths[finite].var()
    return float(coefficient) if np.isfinite(coefficient) else 0.0
