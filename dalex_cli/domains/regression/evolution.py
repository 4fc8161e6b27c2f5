"""The generation loop that the estimator and the domain share."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial

import numpy as np
from gplearn.fitness import _Fitness, mean_absolute_error
from numpy.typing import NDArray

from dalex_cli.domains.downsampling import Downsampler
from dalex_cli.domains.parents import choose_parents
from dalex_cli.domains.regression.cases import Cases, Floats
from dalex_cli.domains.regression.evaluation import predict
from dalex_cli.domains.regression.programs import Indices, Language, Programs
from dalex_cli.domains.regression.settings import SearchSettings
from dalex_cli.domains.regression.variation import Variation
from dalex_cli.selection import Selector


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
    selector: Selector
    parsimony: float | str
    rng: np.random.Generator
    metric: _Fitness = mean_absolute_error
    by_case: bool = True
    """Otherwise the selector sees one column, the loss, as gplearn's tournament does."""
    goal: float = 0.0
    """A loss at which to stop early."""
    selection_seconds: float = 0.0

    def run(self, population: Programs, numbers: range) -> Iterator[Generation]:
        """Yield `population` as the first of `numbers`, and then its descendants.

        Whatever the downsampling, the last generation yielded is scored on all cases.
        """
        settings = self.settings
        variation = Variation(
            **{each.name: getattr(settings, each.name) for each in fields(Variation)}
        )
        downsampler = Downsampler(
            cases=len(self.cases),
            rate=settings.downsample,
            method=settings.downsample_method,
            rng=self.rng,
        )
        for number in numbers:
            last = number == numbers[-1]
            cases = self.cases
            if not last and downsampler.size < len(cases):
                rows = downsampler.draw(len(population), partial(self._solved_by, population))
                cases = cases.take(rows)
            losses, errors = self._score(population, cases)
            if losses.min() <= self.goal:
                overall = losses if cases is self.cases else self._score(population, self.cases)[0]
                if overall.min() <= self.goal:
                    losses, last = overall, True

            penalties = self._penalties(population, losses)
            yield Generation(number, population, losses, penalties)
            if last:
                return

            if errors is None or not self.by_case:
                errors = (losses + penalties)[:, None]
            else:
                errors += penalties[:, None]
                errors = cases.resample(errors, self.rng)
            population = variation.breed(
                population,
                self.language,
                size=settings.population,
                select=partial(self._select, errors),
                rng=self.rng,
            )
            del errors  # or two such matrices would be alive during the next evaluation

    def _score(self, population: Programs, cases: Cases) -> tuple[Floats, Floats | None]:
        return cases.score(predict(population, self.language, cases.columns), self.metric)

    def _select(self, errors: Floats, count: int) -> Indices:
        start = time.perf_counter()
        parents = choose_parents(self.selector, errors, count, rng=self.rng)
        self.selection_seconds += time.perf_counter() - start
        return parents

    def _penalties(self, population: Programs, losses: Floats) -> Floats:
        coefficient = self.parsimony
        if isinstance(coefficient, str):
            coefficient = _covariant_parsimony(population.lengths, -self.metric.sign * losses)
        return population.lengths.astype(np.float64) * coefficient

    def _solved_by(self, population: Programs, programs: Indices) -> NDArray[np.bool_]:
        """For informed downsampling: real errors are never 0, so near the best counts as solved."""
        outputs = predict(population.take(programs), self.language, self.cases.columns)
        _, errors = self.cases.score(outputs, mean_absolute_error)
        assert errors is not None
        with np.errstate(invalid="ignore"):
            deviations = np.median(np.abs(errors - np.median(errors, axis=0)), axis=0)
        return errors <= errors.min(axis=0) + np.nan_to_num(deviations, posinf=0.0)


def _covariant_parsimony(lengths: Indices, fitnesses: Floats) -> float:
    """gplearn's "auto" coefficient over the finite fitnesses, or 0 where it is undefined."""
    finite = np.isfinite(fitnesses)
    if len(np.unique(lengths[finite])) < 2:
        return 0.0
    with np.errstate(all="ignore"):
        coefficient = np.cov(lengths[finite], fitnesses[finite])[0, 1] / lengths[finite].var()
    return float(coefficient) if np.isfinite(coefficient) else 0.0
