"""What stands between every domain and its selector."""

import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dalex_cli.domains.budget import Budget
from dalex_cli.domains.contract import Outcome, Row, Settings, Trial
from dalex_cli.domains.downsampling import Downsampler, Solvers, near_best
from dalex_cli.domains.fidelity import SELF, Observation, Observer, Question
from dalex_cli.domains.parents import choose_parents
from dalex_cli.domains.settings import DownsamplingSettings
from dalex_cli.selection import Context, OnDemandChoice, Selector, select_on_demand
from dalex_cli.selection.contract import takes_context
from dalex_cli.selection.grouping import group_labels
from dalex_cli.selection.on_demand import Evaluate

_MEASURES = ("distinct_errors", "distinct_parents", "top_parent_share")


@dataclass
class Log:
    """What a run has recorded so far, in plain values that a checkpoint can keep."""

    history: list[Row] = field(default_factory=list)
    selection_seconds: float = 0.0
    recorded_seconds: float = 0.0
    """The part of `selection_seconds` that the history has."""
    observations: list[Observation] = field(default_factory=list)
    saved_errors: dict[str, bytes] = field(default_factory=dict)


class Search:
    """One run's bookkeeping: it calls the selector, keeps the budget and writes the history.

    A domain's `run` reads::

        search = Search.of(trial)
        for generation in search:
            errors = search.evaluate(errors_of, individuals=len(population), cases=100)
            parents = search.choose(errors)
            search.record({"generation": generation, "best": ...})
            population = vary(population[parents], search.rng)
        return search.outcome({"best": ...})

    Attributes:
        rng: For the domain's variation. Selection, downsampling and fidelity each have a stream
            of their own, so that none of them disturbs another.
    """

    def __init__(
        self,
        selector: Selector,
        settings: Settings,
        *,
        steps: int | None,
        seed: int = 0,
        observed: Mapping[str, Selector] | None = None,
        run_id: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> None:
        self.selector, self.observed = selector, dict(observed or {})
        self.budget, self.log = Budget(settings, steps), Log()
        streams = np.random.default_rng(seed).spawn(4)
        self._selection_rng, self.rng, self._sampling_rng, observation_rng = streams
        self._observation_seed = int(observation_rng.integers(2**63))
        self._observer = Observer(settings.fidelity_draws)
        self._settings, self._run_id, self._progress = settings, run_id, progress
        self._gives_context = takes_context(selector)
        self._downsampler: Downsampler | None = None
        self._cases: NDArray[np.intp] | None = None
        self._measures: Row = {}

    @classmethod
    def of(cls, trial: Trial, *, steps: int | None = None) -> Self:
        """The search for `trial`. `steps` replaces the step count of its settings."""
        steps = steps or trial.settings.step_limit
        if steps is None and not trial.settings.has_budget:
            raise ValueError(
                f"nothing would end this run: give the domain the setting "
                f"{trial.settings.step_count!r}, or the spec max_evaluations or max_seconds"
            )
        return cls(
            trial.selector,
            trial.settings,
            steps=steps,
            seed=trial.seeds.search,
            observed=trial.observed,
            run_id=trial.run_id,
            progress=trial.progress,
        )

    def __iter__(self) -> Iterator[int]:
        """Each step from 0 until the budget is spent. There is at least one."""
        while not self.budget.steps or self.budget.share_spent() < 1:
            yield self.budget.steps
            self.advance_to(self.budget.steps + 1)
            if self.budget.max_evaluations and not self.budget.evaluations:
                raise ValueError("max_evaluations needs a domain that calls `evaluate` or `spend`")

    def advance_to(self, step: int) -> None:
        """Begin `step`, and say how far the run has come. Iterating does this by itself."""
        self.budget.steps = step
        if self._progress and (share := self.budget.share_spent()):
            self._progress(step, round(step / share))

    def spend(self, evaluations: int) -> None:
        """Count evaluations of an individual on a case, whether or not a cache had them."""
        self.budget.evaluations += int(evaluations)

    def draw_cases(self, solved_by: Solvers, *, individuals: int, cases: int) -> NDArray[np.intp]:
        """This step's cases, downsampled as the settings say. Surveys are paid from the budget."""

        def survey(surveyed: NDArray[np.intp]) -> NDArray[np.bool_]:
            self.spend(len(surveyed) * cases)
            return solved_by(surveyed)

        if not isinstance(self._settings, DownsamplingSettings):
            return np.arange(cases)
        self._downsampler = self._downsampler or Downsampler(
            cases, self._settings, self._sampling_rng
        )
        return self._downsampler.draw(individuals, survey)

    def evaluate(self, evaluate: Evaluate, *, individuals: int, cases: int) -> NDArray:
        """Draw this step's cases, and pay for the errors that `evaluate(rows, cases)` gives."""
        self._cases = self.draw_cases(
            lambda rows: near_best(np.asarray(evaluate(rows, np.arange(cases)), dtype=float)),
            individuals=individuals,
            cases=cases,
        )
        errors = np.asarray(evaluate(np.arange(individuals), self._cases))
        if errors.shape != (individuals, len(self._cases)):
            raise ValueError(
                f"evaluate must return {individuals} x {len(self._cases)} errors, "
                f"got shape {errors.shape}"
            )
        self.spend(errors.size)
        return errors

    def choose(
        self,
        errors: NDArray,
        n: int | None = None,
        *,
        support: NDArray[np.bool_] | None = None,
        cases: ArrayLike | None = None,
        sizes: ArrayLike | Callable[[], ArrayLike] | None = None,
        distinct: int | None = None,
        rng: np.random.Generator | None = None,
    ) -> NDArray[np.intp]:
        """`n` parents from the selector, by default one for each individual, checked and timed.

        The first choice after each `record` is the one that is measured.

        Args:
            cases: An id for each column. By default those of `evaluate`, or else their positions.
            sizes: Each individual's size, or a function that gives them when they are needed.
            distinct: The number of distinct error vectors, if the domain knows it already.
        """
        n = len(errors) if n is None else n
        measuring, context = not self._measures, None
        if measuring or self._gives_context or self._due_steps():
            context = self._context(errors, cases, sizes)
            self._watch(Question(errors, support, n, context), distinct, measuring=measuring)
        # As `selecting` does, which costs too much for a steady-state run's many small calls.
        start = self.budget.seconds
        parents = choose_parents(
            self.selector,
            errors,
            n,
            rng=rng or self._selection_rng,
            support=support,
            context=context if self._gives_context else None,
        )
        self.log.selection_seconds += self.budget.seconds - start
        if measuring and n:
            self._count_parents(parents)
        return parents

    def choose_on_demand(
        self, evaluate: Evaluate, *, individuals: int, cases: int, **options: Any
    ) -> OnDemandChoice:
        """One parent by `select_on_demand`. The whole matrix is made only for those who watch."""
        if self.observed or self._due_steps():
            with self.budget.paused():
                errors = np.asarray(evaluate(np.arange(individuals), np.arange(cases)))
            self._watch(Question(errors, None, 1, self._context(errors)), measuring=True)
        with self.selecting():
            options = {"rng": self._selection_rng} | options
            choice = select_on_demand(
                self.selector, evaluate, individuals=individuals, cases=cases, **options
            )
        self.spend(choice.evaluations)
        self._count_parents(np.array([choice.winner]))
        return choice

    def leave_unchosen(
        self, errors: NDArray, *, cases: ArrayLike, sizes: ArrayLike, distinct: int
    ) -> None:
        """Count and save a last generation's errors, from which no parents are needed."""
        self._measures["distinct_errors"] = distinct
        self._save(Question(errors, None, 0, self._context(errors, cases, sizes)))

    @contextmanager
    def selecting(self) -> Iterator[None]:
        """Count the time within as selection's. This may be nested."""
        start = self.budget.seconds - self.log.selection_seconds
        yield
        self.log.selection_seconds = self.budget.seconds - start

    def record(self, row: Row) -> Row:
        """Add `row` to the history, with the running totals and the latest choice's measures."""
        labels = [SELF, *self.observed] if self.observed else []
        row = {
            **row,
            "evaluations": self.budget.evaluations,
            "seconds": self.budget.seconds,
            "selection_seconds": self.log.selection_seconds - self.log.recorded_seconds,
            **dict.fromkeys([*_MEASURES, *(f"js_divergence_{label}" for label in labels)]),
            **self._measures,
        } | row
        self.log.history.append(row)
        self.log.recorded_seconds, self._measures = self.log.selection_seconds, {}
        return row

    def outcome(
        self, metrics: Row, artifacts: Mapping[str, bytes] | None = None, winner: int | None = None
    ) -> Outcome:
        """The run's result. `winner` is a solution's place among the last parents' children."""
        return Outcome(
            metrics=metrics,
            history=self.log.history,
            seconds=self.budget.seconds,
            selection_seconds=self.log.selection_seconds,
            evaluations=self.budget.evaluations,
            artifacts={**(artifacts or {}), **self.log.saved_errors},
            fidelity=self._observer.summary(self.log.observations, winner),
        )

    def _context(
        self,
        errors: NDArray,
        cases: ArrayLike | None = None,
        sizes: ArrayLike | Callable[[], ArrayLike] | None = None,
    ) -> Context:
        if cases is None:
            drawn = self._cases is not None and len(self._cases) == errors.shape[1]
            cases = self._cases if drawn else np.arange(errors.shape[1])
        return Context(
            step=self.budget.steps,
            progress=self.budget.share_spent(),
            cases=np.array(cases, dtype=np.intp),
            sizes=None if sizes is None else np.array(sizes() if callable(sizes) else sizes),
            run_id=self._run_id,
        )

    def _watch(self, question: Question, distinct: int | None = None, *, measuring: bool) -> None:
        """Before the selector's turn, since it may change its own state and the errors."""
        self._save(question)
        if not measuring:
            return
        self._measures["distinct_errors"] = (
            distinct or int(group_labels(question.behaviours).max()) + 1
        )
        if self.observed:
            rng = np.random.default_rng([self._observation_seed, self.budget.steps])
            with self.budget.paused():
                observation = self._observer.observe(question, self.selector, self.observed, rng)
            self.log.observations.append(observation)
            self._measures |= {
                f"js_divergence_{label}": js for label, (js, _) in observation.items()
            }

    def _count_parents(self, parents: NDArray[np.intp]) -> None:
        counts = np.bincount(parents)
        self._measures["distinct_parents"] = int(np.count_nonzero(counts))
        self._measures["top_parent_share"] = int(counts.max()) / len(parents)
        if self.observed:
            self._observer.follow(parents)

    def _due_steps(self) -> list[int]:
        """A step at which no parents are chosen is served by the next one at which they are."""
        return [
            step
            for step in self._settings.save_errors
            if step <= self.budget.steps and f"errors-{step}.npz" not in self.log.saved_errors
        ]

    def _save(self, question: Question) -> None:
        context = question.context
        arrays = {
            "errors": question.errors,
            "support": question.support,
            "step": context.step,
            "cases": context.cases,
            "sizes": context.sizes,
        }
        for step in self._due_steps():
            with self.budget.paused():
                file = io.BytesIO()
                present: dict[str, Any] = {
                    k: value for k, value in arrays.items() if value is not None
                }
                np.savez_compressed(file, **present)
                self.log.saved_errors[f"errors-{step}.npz"] = file.getvalue()
