"""The generation loop that the estimator and the domain share."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from gplearn.fitness import _Fitness, mean_absolute_error
from numpy.typing import NDArray

from dalex_cli.domains.downsampling import near_best
from dalex_cli.domains.regression.cases import Cases, Floats, resample
from dalex_cli.domains.regression.evaluation import predict
from dalex_cli.domains.regression.linear_scaling import scale, scaled
from dalex_cli.domains.regression.programs import Indices, Language, Node, Programs
from dalex_cli.domains.regression.settings import SearchSettings
from dalex_cli.domains.regression.tuning import tune
from dalex_cli.domains.regression.variation import Variation
from dalex_cli.domains.search import Search


class Scores(NamedTuple):
    """How programs did on some rows."""

    losses: Floats
    errors: Floats | None
    """(programs, rows), if the metric has an error for each row."""
    scalings: Floats | None
    """(programs, 2) slopes and intercepts, under linear scaling."""


@dataclass(frozen=True)
class Generation:
    """An evaluated population."""

    number: int
    population: Programs
    losses: Floats
    """Each program's metric without parsimony, signed so that lower is better."""
    penalties: Floats
    """What parsimony adds to each program's loss, and to its error on every case."""
    scalings: Floats | None = None

    @property
    def best(self) -> int:
        """The program with the lowest loss."""
        return int(self.losses.argmin())

    def model(self, language: Language) -> list[Node]:
        """The best program, with its slope and intercept if it was judged after them."""
        program = language.decode(self.population, self.best)
        return program if self.scalings is None else scaled(program, self.scalings[self.best])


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

    def run(self, population: Programs, done: int = 0) -> Iterator[Generation]:
        """Yield `population` and then its descendants.

        If some generations are `done`, it is the last of them, and is scored again but not tuned.
        Whatever the downsampling, the last generation yielded is scored on all cases.
        """
        search, settings, everything = self.search, self.settings, np.arange(len(self.cases))
        variation = Variation(
            **{each.name: getattr(settings, each.name) for each in fields(Variation)}
        )
        for number in itertools.count(max(0, done - 1)):
            search.advance_to(number)
            last = (
                search.budget.share_spent(steps=1, evaluations=len(population) * len(everything))
                == 1
            )
            rows = everything
            if not last:
                solved_by = partial(self._solved_by, population)
                rows = search.draw_cases(solved_by, individuals=len(population), cases=len(rows))
            scores = self._score(population, rows)
            if settings.tune_constants and number >= done:
                population = self._tune_best(population, rows, scores)
            if scores.losses.min() <= self.goal:
                is_whole = len(rows) == len(everything)
                overall = scores if is_whole else self._score(population, everything)
                if overall.losses.min() <= self.goal:
                    scores, rows, last = overall, everything, True
                del overall
            losses, errors, scalings = scores
            del scores

            penalties = self._penalties(population, losses)
            generation = Generation(number, population, losses, penalties, scalings)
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
            elites = population.take(_ranking(population, losses)[: settings.elites])
            population = elites + variation.breed(
                population,
                self.language,
                size=settings.population - len(elites),
                select=partial(search.choose, errors, cases=rows, rng=self.rng, **known),
                rng=self.rng,
            )
            del errors  # or two such matrices would be alive during the next evaluation
            yield generation

    def _cases_of(self, rows: Indices) -> Cases:
        return self.cases if len(rows) == len(self.cases) else self.cases.take(rows)

    def _score(self, population: Programs, rows: Indices) -> Scores:
        self.search.spend(len(population) * len(rows))
        return self._judge(population, self._cases_of(rows), self.metric)

    def _judge(self, population: Programs, cases: Cases, metric: _Fitness) -> Scores:
        outputs = predict(population, self.language, cases.columns)
        scalings = scale(outputs, cases) if self.settings.linear_scaling else None
        return Scores(*cases.score(outputs, metric), scalings)

    def _tune_best(self, population: Programs, rows: Indices, scores: Scores) -> Programs:
        """The population after tuning its best programs that have constants. `scores` follow."""
        is_constant = population.symbols == self.language.constant_symbol
        has_constant = np.logical_or.reduceat(is_constant, population.offsets[:-1])
        best = _ranking(population, np.where(has_constant, scores.losses, np.inf))
        best = best[: self.settings.tune_constants]
        if not len(best):
            return population
        scalings = None if scores.scalings is None else scores.scalings[best]
        tuned, spent = tune(population.take(best), self.language, self._cases_of(rows), scalings)
        self.search.spend(spent)
        # Least squares may do harm by another metric.
        new_scores = self._score(tuned, rows)
        better = np.flatnonzero(new_scores.losses < scores.losses[best])
        for old, new in zip(scores, new_scores, strict=True):
            if old is not None and new is not None:
                old[best[better]] = new[better]
        return population.put(best[better], tuned.take(better))

    def _penalties(self, population: Programs, losses: Floats) -> Floats:
        coefficient = self.parsimony
        if isinstance(coefficient, str):
            coefficient = _covariant_parsimony(population.lengths, -self.metric.sign * losses)
        return population.lengths.astype(np.float64) * coefficient

    def _solved_by(self, population: Programs, programs: Indices) -> NDArray[np.bool_]:
        errors = self._judge(population.take(programs), self.cases, mean_absolute_error).errors
        assert errors is not None
        return near_best(errors)


def _ranking(population: Programs, losses: Floats) -> Indices:
    """The shortest program with each finite loss, from the best down. So clones count once."""
    by_length = population.lengths.argsort(kind="stable")
    distinct, firsts = np.unique(losses[by_length], return_index=True)
    return by_length[firsts[distinct < np.inf]]


def _covariant_parsimony(lengths: Indices, fitnesses: Floats) -> float:
    """gplearn's "auto" coefficient over the finite fitnesses, or 0 where it is undefined."""
    finite = np.isfinite(fitnesses)
    if len(np.unique(lengths[finite])) < 2:
        return 0.0
    with np.errstate(all="ignore"):
        coefficient = np.cov(lengths[finite], fitnesses[finite])[0, 1] / lengths[finite].var()
    return float(coefficient) if np.isfinite(coefficient) else 0.0
