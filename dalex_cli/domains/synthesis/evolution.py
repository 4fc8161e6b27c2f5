"""Code-Building GP, generation by generation."""

import gc
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.contract import Outcome, Row, Trial
from dalex_cli.domains.downsampling import Downsampler
from dalex_cli.domains.parents import choose_parents
from dalex_cli.domains.synthesis.fidelity import Observer
from dalex_cli.domains.synthesis.language.compiler import NONE
from dalex_cli.domains.synthesis.language.expressions import Expressions
from dalex_cli.domains.synthesis.language.genomes import Genomes, random_genomes, umad
from dalex_cli.domains.synthesis.problems.tasks import TaskData
from dalex_cli.domains.synthesis.rendering import expression_source, script_source
from dalex_cli.domains.synthesis.scores import Scores
from dalex_cli.domains.synthesis.scoring import Scorer
from dalex_cli.domains.synthesis.settings import SynthesisSettings
from dalex_cli.domains.synthesis.simplification import simplify

TEST_DECIMALS = 5
TEST_CACHE_BYTES = 30_000_000


@dataclass(frozen=True, order=True)
class BestSoFar:
    """An individual, ranked by its total error on the whole training set."""

    error: float
    genome: list[int] = field(compare=False)
    position: int = field(compare=False)


class Evolution:
    """One run. Selection, variation, downsampling and observation each have their own stream."""

    def __init__(self, trial: Trial[SynthesisSettings, TaskData]):
        self._trial = trial
        settings = trial.settings
        self.task = task = trial.problem.data.task
        self.train, self.test = trial.problem.data.draw(np.random.default_rng(trial.seeds.data))
        self.expressions = Expressions(task.gene_pool(), task.output_type)
        self._scorer = Scorer(self.expressions, task, self.train)
        streams = np.random.default_rng(trial.seeds.search).spawn(4)
        self._selection_rng, self._variation_rng, sampling_rng, observation_rng = streams
        self._downsampler = Downsampler(
            cases=len(self.train),
            rate=settings.downsample,
            method=settings.downsample_method,
            rng=sampling_rng,
        )
        self._observer = Observer(
            trial.selector, trial.observed, draws=settings.fidelity_draws, rng=observation_rng
        )
        self.genomes = random_genomes(
            self.expressions.pool,
            settings.population,
            shortest=settings.shortest_genome,
            longest=settings.longest_genome,
            rng=np.random.default_rng(trial.seeds.population),
        )
        self._best = BestSoFar(math.inf, [], 0)

    def generations(self) -> Iterator[Row]:
        """Evolve until there is a solution or the budget is spent, giving the history's rows."""
        settings = self._trial.settings
        budget = math.floor(round(settings.generations / settings.downsample, 9))
        checks = 0
        for generation in range(budget):
            programs = self.expressions.compile(self.genomes)
            scores = Scores.of(programs, self._scorer)
            sample = scores.on(self._downsampler.draw(settings.population, scores.solved_by))
            row = self._describe(generation, programs, sample)
            self._keep_best(scores)
            # As in the paper, checking a sample's solver on all cases comes out of the budget.
            checks += int(np.count_nonzero(sample.totals() == 0))
            spent = generation + 1 + checks / (settings.population * settings.downsample)
            self._trial.progress(generation + 1, budget)
            if self._best.error == 0 or spent >= budget:
                yield row
                return
            yield row | self._breed(sample)

    def run(self) -> Outcome:
        """Evolve, then test the best program and write it out."""
        history = []
        with _collector_paused():
            for row in self.generations():
                history.append(row)
                gc.collect(0)  # whatever cycles a selector left
        return self._conclude(history)

    def _conclude(self, history: list[Row]) -> Outcome:
        problem = self._trial.problem
        genome = Genomes.from_lists([self._best.genome])
        program = int(self.expressions.compile(genome)[0])
        tester = Scorer(self.expressions, self.task, self.test, cache_bytes=TEST_CACHE_BYTES)
        test_error = float(tester.errors(program).round(TEST_DECIMALS).sum())
        solved = self._best.error == 0 and test_error == 0
        metrics: Row = {
            "solved": solved,
            "generations": len(history),
            "train_error": self._best.error,
            "test_error": test_error,
            "program": None,
            "program_size": None,
        }
        artifacts = {}
        if program != NONE:
            tree = simplify(program, self.expressions, [self._scorer, tester])
            pool = self.expressions.pool
            metrics |= {"program": expression_source(tree, pool), "program_size": tree.size}
            script = script_source(tree, pool, problem, self._best.error, test_error)
            artifacts["solution.py"] = script.encode()
        return Outcome(
            metrics=metrics,
            history=history,
            selection_seconds=sum(float(row["selection_seconds"] or 0) for row in history),
            artifacts=artifacts,
            fidelity=self._observer.summary(self._best.position if solved else None),
        )

    def _describe(self, generation: int, programs: NDArray[np.int64], sample: Scores) -> Row:
        totals, sizes = sample.totals(), self.expressions.sizes(programs)
        return {
            "generation": generation,
            "best_error": float(totals.min()),
            "median_error": float(np.median(totals)),
            "distinct_errors": sample.count_distinct(),
            "mean_program_size": float(sizes.mean()) if len(sizes) else None,
            "mean_genome_length": float(self.genomes.lengths.mean()),
            "selection_seconds": 0.0,
        } | dict.fromkeys(self._observer.columns)

    def _keep_best(self, scores: Scores) -> None:
        totals = scores.totals()
        best = int(totals.argmin())
        self._best = min(self._best, BestSoFar(totals[best].item(), self.genomes[best], best))

    def _breed(self, sample: Scores) -> Row:
        """Replace the population with its children, and say how selection went."""
        errors = sample.matrix()
        start = time.perf_counter()
        parents = choose_parents(self._trial.selector, errors, len(errors), rng=self._selection_rng)
        seconds = time.perf_counter() - start
        self.genomes = umad(
            self.genomes,
            parents,
            self.expressions.pool,
            addition_rate=self._trial.settings.addition_rate,
            rng=self._variation_rng,
        )
        return {"selection_seconds": seconds, **self._observer.observe(errors, parents)}


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The caches hold no cycles, yet Python would search them for some again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
