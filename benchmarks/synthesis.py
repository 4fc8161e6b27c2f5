"""Seconds a generation of real synthesis runs, beside a plain interpreter, and peak memory."""

import argparse
import os
import resource
import sys
import time
from itertools import count
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import fastest, print_ratio
from dalex_cli.domains.contract import Problem, Seeds, Trial
from dalex_cli.domains.synthesis.domain import DOMAIN
from dalex_cli.domains.synthesis.evolution import Evolution
from dalex_cli.domains.synthesis.language.genomes import Genomes
from dalex_cli.domains.synthesis.problems.psb1 import BENCHMARKS
from dalex_cli.domains.synthesis.settings import SynthesisSettings, TaskEntry
from dalex_cli.selection import Lexicase
from tests.domains.synthesis import oracle

TARGET_SECONDS = 0.1
TARGET_MEGABYTES = 1000
INTERPRETED_GENOMES = 100


class SampledEvolution(Evolution):
    """Keeps one genome of each generation, for the plain interpreter."""

    def __init__(self, trial: Trial, kept: list[list[int]]):
        super().__init__(trial)
        self._kept = kept

    def generations(self):
        for row in super().generations():
            self._kept.append(self.genomes[0])
            yield row


def whole_runs(problem: Problem, least_generations: int) -> tuple[int, int, float, Genomes]:
    """Runs from seed 0 on: how many, how many solved, their seconds, a genome a generation."""
    kept: list[list[int]] = []
    solved, start = 0, time.perf_counter()
    for seed in count():
        if len(kept) >= least_generations:
            break
        trial = Trial(
            problem=problem,
            settings=SynthesisSettings(),
            selector=Lexicase(),
            seeds=Seeds.derive(seed),
        )
        solved += SampledEvolution(trial, kept).run().metrics["solved"]
    return seed, solved, time.perf_counter() - start, Genomes.from_lists(kept)


def interpreter_seconds(problem: Problem, genomes: Genomes) -> float:
    """To compile and score one population, scaled up from genomes spread over the runs."""
    task, pool = problem.data.task, problem.data.task.gene_pool()
    cases = problem.data.draw(np.random.default_rng(0))[0]
    chosen = np.linspace(0, len(genomes) - 1, INTERPRETED_GENOMES).astype(int)

    def interpret() -> None:
        for index in chosen:
            oracle.errors(oracle.compile_genome(genomes[index], pool, task), task, cases)

    return fastest(interpret, budget=1.0) * SynthesisSettings().population / len(chosen)


def verdict(value: float, most: float) -> str:
    return f"target {most:g}: {'met' if value <= most else 'MISSED'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(BENCHMARKS))
    parser.add_argument("--generations", type=int, default=250, help="at least, on each problem")
    options = parser.parse_args()
    data_dir = Path(os.environ.get("DALEX_DATA", "no-data"))
    DOMAIN.warm_up(SynthesisSettings())
    Lexicase().select([[0.0, 1.0], [1.0, 0.0]])
    print("Whole lexicase runs at the paper's settings, with their test and simplification.")
    for name in options.problems:
        problem = DOMAIN.load(TaskEntry(name=name), data_dir, fetch=False)
        with threadpool_limits(1):
            runs, solved, seconds, genomes = whole_runs(problem, options.generations)
        mean = seconds / len(genomes)
        print(
            f"{name}: {mean:.3f} s a generation ({verdict(mean, TARGET_SECONDS)}), "
            f"over {len(genomes)} generations of {runs} runs, {solved} solved"
        )
        plain = interpreter_seconds(problem, genomes)
        print_ratio(f"{name}: against the plain interpreter's {plain:.2f} s", plain / mean)
    unit = 1e6 if sys.platform == "darwin" else 1e3
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(f"peak memory: {megabytes:.0f} MB ({verdict(megabytes, TARGET_MEGABYTES)})")


if __name__ == "__main__":
    main()
