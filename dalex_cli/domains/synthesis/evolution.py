"""Code-Building GP, generation by generation."""

import gc
import itertools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dalex_cli.domains.contract import Outcome, Row, Trial
from dalex_cli.domains.search import Search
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
    """One run."""

    def __init__(self, trial: Trial[SynthesisSettings, TaskData]):
        self._trial = trial
        settings = trial.settings
        # As in the paper, generations on a share of the cases count as that share of one.
        limit = settings.step_limit
        self._search = Search.of(
            trial, steps=limit and math.floor(round(limit / settings.downsample, 9))
        )
        self.task = task = trial.problem.data.task
        self.train, self.test = trial.problem.data.draw(np.random.default_rng(trial.seeds.data))
        self.expressions = Expressions(task.gene_pool(), task.output_type)
        self._scorer = Scorer(self.expressions, task, self.train)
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
        settings, search, cases = self._trial.settings, self._search, len(self.train)
        checks = 0
        for generation in itertools.count():
            search.advance_to(generation)
            programs = self.expressions.compile(self.genomes)
            scores = Scores.of(programs, self._scorer)
            drawn = search.draw_cases(scores.solved_by, individuals=len(programs), cases=cases)
            sample, sizes = scores.on(drawn), self.expressions.sizes(programs)
            row = self._describe(generation, sample, sizes)
            self._keep_best(scores)

            # As in the paper, checking a sample's solver on all cases comes out of the budget.
            solvers = int(np.count_nonzero(sample.totals() == 0))
            search.spend(len(programs) * len(drawn) + solvers * (cases - len(drawn)))
            checks += solvers
            steps = 1 + checks / (settings.population * settings.downsample)
            last = self._best.error == 0 or search.budget.share_spent(steps=steps) == 1

            measures = len(self.task.measures)
            columns = (drawn[:, np.newaxis] * measures + np.arange(measures)).ravel()
            errors, distinct = sample.matrix(), sample.distinct
            if last:
                search.leave_unchosen(errors, cases=columns, sizes=sizes, distinct=distinct)
                yield search.record(row)
                return
            parents = search.choose(errors, cases=columns, sizes=sizes, distinct=distinct)
            self.genomes = umad(
                self.genomes,
                parents,
                self.expressions.pool,
                addition_rate=settings.addition_rate,
                rng=search.rng,
            )
            yield search.record(row)

    def run(self) -> Outcome:
        """Evolve, then test the best program and write it out."""
        with _collector_paused():
            for _ in self.generations():
                gc.collect(0)  # whatever cycles a selector left
        return self._conclude()

    def _conclude(self) -> Outcome:
        problem = self._trial.problem
        genome = Genomes.from_lists([self._best.genome])
        program = int(self.expressions.compile(genome)[0])
        tester = Scorer(self.expressions, self.task, self.test, cache_bytes=TEST_CACHE_BYTES)
        test_error = float(tester.errors(program).round(TEST_DECIMALS).sum())
        solved = self._best.error == 0 and test_error == 0
        metrics: Row = {
            "solved": solved,
            "generations": len(self._search.log.history),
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
        return self._search.outcome(metrics, artifacts, self._best.position if solved else None)

    def _describe(self, generation: int, sample: Scores, sizes: NDArray[np.int64]) -> Row:
        totals = sample.totals()
        return {
            "generation": generation,
            "best_error": float(totals.min()),
            "median_error": float(np.median(totals)),
            "distinct_errors": sample.distinct,
            "mean_program_size": float(sizes[sizes > 0].mean()) if sizes.any() else None,
            "mean_genome_length": float(self.genomes.lengths.mean()),
        }

    def _keep_best(self, scores: Scores) -> None:
        totals = scores.totals()
        best = int(totals.argmin())
        self._best = min(self._best, BestSoFar(totals[best].item(), self.genomes[best], best))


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
