"""Times whole lexicase runs on a problem. It works with the first release's package as well.

Usage: python benchmarks/synthesis_runs.py PROBLEM GENERATIONS SETTINGS
"""

import json
import os
import resource
import sys
import time
from pathlib import Path

from threadpoolctl import threadpool_limits

from dalex_cli.domains.contract import Problem, Seeds, Trial
from dalex_cli.domains.synthesis.domain import DOMAIN
from dalex_cli.domains.synthesis.settings import SynthesisSettings, TaskEntry
from dalex_cli.selection import Lexicase


def generations_of_run(problem: Problem, settings: dict, seed: int) -> int:
    trial = Trial(
        problem=problem,
        settings=SynthesisSettings(**settings),
        selector=Lexicase(),
        seeds=Seeds.derive(seed),
    )
    return len(DOMAIN.run(trial).history)


def measure(name: str, least_generations: int, settings: dict) -> dict[str, float]:
    """Over the runs from seed 0 on, until they have so many generations between them."""
    data_dir = Path(os.environ.get("DALEX_DATA", "no-data"))
    problem = DOMAIN.load(TaskEntry(name=name), data_dir, fetch=False)
    DOMAIN.warm_up(SynthesisSettings(**settings))  # for the first release
    generations_of_run(problem, settings | {"generations": 3}, seed=99)  # compiles
    generations, seed, start = 0, 0, time.process_time()
    while generations < least_generations:
        generations, seed = generations + generations_of_run(problem, settings, seed), seed + 1
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "seconds": (time.process_time() - start) / generations,
        "megabytes": peak / (1e6 if sys.platform == "darwin" else 1e3),
    }


if __name__ == "__main__":
    with threadpool_limits(1):
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3]))))
